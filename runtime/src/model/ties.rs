//! Facts that are trained to one weight. `tie(Name, Fact)` puts a fact in the tie of that name.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{Model, Signature, TIE};
use crate::term::{Shape, Term};

impl Model {
    /// Whether these facts are there for training, though no rule reads them.
    pub(crate) fn is_for_ties(&self, signature: Signature) -> bool {
        matches!(&self.signatures[signature.0], (name, 2) if name == TIE)
    }

    /// The name of each tie, and the numbers of its facts. A fact is in the first that names it.
    pub(crate) fn ties(&self) -> Vec<(Term, Vec<usize>)> {
        let (symbols, mut names) = (self.terms.symbols(), FxHashMap::default());
        for (_, arguments) in self.facts_of(TIE, 2) {
            let (relation, parts) = match symbols.shape(arguments[1]) {
                Shape::Compound(relation, parts) => (relation, parts),
                _ => (arguments[1], &[][..]),
            };
            if let Shape::Atom(relation) = symbols.shape(relation) {
                names.entry((relation, parts)).or_insert(arguments[0]);
            }
        }
        let mut ties = BTreeMap::<_, Vec<_>>::new();
        for (number, fact) in self.facts().enumerate().take_while(|_| !names.is_empty()) {
            if let Some(&name) = names.get(&(fact.relation, fact.arguments)) {
                ties.entry(name).or_default().push(number);
            }
        }
        ties.into_iter().collect()
    }
}
