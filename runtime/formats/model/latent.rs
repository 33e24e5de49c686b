//! Grammars with latent substates, as the Berkeley Parser trains them: binary productions, unary ones
//! and a lexicon. Its own files and Puck's differ only in how they lay these out.
//!
//! The unary productions are closed under chains already, so exactly one applies to each span. To
//! keep them from chaining again, each of their parents `A` has a second symbol `A~` that stands
//! below them.

use std::collections::{BTreeMap, BTreeSet};

use crate::core::error::Fault;
use crate::core::model::{BELOW_UNARY, Draft, Entry, Grammar, Symbol};
use crate::formats::spelling::weight;

const START: &str = "ROOT_0";

/// The fields of a line, without any arrow, and its number.
pub(super) type Row<'a> = (Vec<&'a str>, usize);

/// Takes the unary productions first.
pub(super) struct Reader<'a> {
    model: &'a mut Draft,
    unary_parents: BTreeSet<String>,
}

impl<'a> Reader<'a> {
    pub fn new(model: &'a mut Draft) -> Self {
        Reader { model, unary_parents: BTreeSet::new() }
    }

    fn below(&self, symbol: &str) -> String {
        if self.unary_parents.contains(symbol) {
            format!("{symbol}{BELOW_UNARY}")
        } else {
            symbol.to_string()
        }
    }

    fn add(
        &mut self,
        parent: &str,
        body: &[Symbol],
        given: &str,
        line: usize,
    ) -> Result<(), Fault> {
        let weight = Some(weight(given).map_err(|cause| Fault::new(line, cause))?);
        self.model.add_production(parent, body.iter().copied(), Entry { weight, line })
    }

    pub fn unary(&mut self, rows: Vec<Row>) -> Result<(), Fault> {
        self.unary_parents.extend(rows.iter().map(|(fields, _)| fields[0].to_string()));
        let mut without_identity = self.unary_parents.clone();
        for (fields, line) in rows {
            let [parent, child, given] = fields[..] else {
                return Err(Fault::new(line, "expected `PARENT CHILD WEIGHT`"));
            };
            if parent == child {
                without_identity.remove(parent);
            }
            self.add(parent, &[Symbol::Nonterminal(&self.below(child))], given, line)?;
        }
        for parent in without_identity {
            self.add(&parent, &[Symbol::Nonterminal(&self.below(&parent))], "1", 1)?;
        }
        self.model.add_start(START, 1)
    }

    pub fn binary(&mut self, rows: Vec<Row>) -> Result<(), Fault> {
        rows.into_iter().try_for_each(|(fields, line)| {
            let [parent, left, right, given] = fields[..] else {
                return Err(Fault::new(line, "expected `PARENT LEFT RIGHT WEIGHT`"));
            };
            self.add(&self.below(parent), &[left, right].map(Symbol::Nonterminal), given, line)
        })
    }

    pub fn lexicon(&mut self, rows: Vec<Row>) -> Result<(), Fault> {
        rows.into_iter().try_for_each(|(fields, line)| {
            let list = fields.get(2..).unwrap_or_default().concat();
            let weights = list.strip_prefix('[').and_then(|list| list.strip_suffix(']'));
            let weights = weights
                .ok_or_else(|| Fault::new(line, "expected `TAG WORD [WEIGHT, WEIGHT, ...]`"))?;
            weights.split(',').enumerate().try_for_each(|(state, given)| {
                self.add(
                    &self.below(&format!("{}_{state}", fields[0])),
                    &[Symbol::Word(fields[1])],
                    given,
                    line,
                )
            })
        })
    }
}

/// The binary productions, the unary ones, the lexicon, and the number of each label's substates. `arrow`
/// stands between a parent and its children.
pub(super) fn write(grammar: &Grammar, arrow: &str) -> [String; 4] {
    let (mut binary, mut unary) = (String::new(), String::new());
    let (mut lexicon, mut states) = (BTreeMap::<_, Vec<f64>>::new(), BTreeMap::<_, usize>::new());
    for production in &grammar.productions {
        let parent = production.parent.trim_end_matches(BELOW_UNARY);
        let split =
            parent.rsplit_once('_').and_then(|(label, state)| Some((label, state.parse().ok()?)));
        let (label, state): (_, usize) = split.unwrap_or((parent, 0));
        states
            .entry(label)
            .and_modify(|count| *count = (state + 1).max(*count))
            .or_insert(state + 1);
        let body = production.spell(|symbol| symbol.text().trim_end_matches(BELOW_UNARY).into());
        let line = format!("{parent}{arrow}{body} {:?}\n", production.weight);
        match production.body[..] {
            [Symbol::Word(word)] => {
                let weights = lexicon.entry((label, word)).or_default();
                weights.resize(weights.len().max(state + 1), 0.0);
                weights[state] = production.weight;
            }
            [_] => unary += &line,
            _ => binary += &line,
        }
    }
    let lexicon =
        lexicon.iter().map(|((tag, word), weights)| format!("{tag} {word} {weights:?}\n"));
    [
        binary,
        unary,
        lexicon.collect(),
        states.iter().map(|(label, count)| format!("{label}\t{count}\n")).collect(),
    ]
}
