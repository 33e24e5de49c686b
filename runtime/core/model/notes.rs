//! Facts about other facts, which training reads under any rules: `tie(Name, Fact)` and
//! `feature(Name, Fact)`.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::store::Signature;
use super::weighted::{FEATURE, Fact, Model, STEM, TIE};
use crate::core::term::{Shape, Term};

/// A name, the number of the fact that it is given to, and the weight of the note.
pub(crate) type Note = (Term, usize, f64);

fn is_note(name: &str, arity: usize) -> bool {
    arity == 2 && (name == TIE || name == FEATURE)
}

impl Fact<'_> {
    pub(crate) fn is_note(&self) -> bool {
        is_note(self.relation, self.arguments.len())
    }
}

impl Model {
    /// Whether these facts have a use though no rule reads them.
    pub(crate) fn is_note(&self, signature: Signature) -> bool {
        let (name, arity) = &self.signatures[signature.0];
        is_note(name, *arity) || (name.as_str(), *arity) == (STEM, 1)
    }

    /// The name of each tie, and the numbers of its facts. A fact is in the first that names it.
    pub(crate) fn ties(&self) -> Vec<(Term, Vec<usize>)> {
        let (mut notes, mut ties) = (self.notes(TIE), BTreeMap::<_, Vec<_>>::new());
        notes.dedup_by_key(|note| note.1);
        notes.into_iter().for_each(|(name, fact, _)| ties.entry(name).or_default().push(fact));
        ties.into_iter().collect()
    }

    /// Each feature of each fact, with its value.
    pub(crate) fn features(&self) -> Vec<Note> {
        self.notes(FEATURE)
    }

    /// In the order of the facts that they are about, and then in their own.
    fn notes(&self, relation: &str) -> Vec<Note> {
        let (symbols, mut about) = (self.terms.symbols(), FxHashMap::<_, Vec<_>>::default());
        for (note, arguments) in self.facts_of(relation, 2) {
            let (relation, parts) = match symbols.shape(arguments[1]) {
                Shape::Compound(relation, parts) => (relation, parts),
                _ => (arguments[1], &[][..]),
            };
            if let Shape::Atom(relation) = symbols.shape(relation) {
                let note = (arguments[0], self.weights[note.index()]);
                about.entry((relation, parts)).or_default().push(note);
            }
        }
        let facts = self.facts().enumerate().take_while(|_| !about.is_empty());
        let notes = facts.flat_map(|(number, fact)| {
            let own = about.get(&(fact.relation, fact.arguments)).into_iter().flatten();
            own.map(move |&(name, value)| (name, number, value))
        });
        notes.collect()
    }
}
