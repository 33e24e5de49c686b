//! The interface between the joins, which know positions, and the engine, which knows labels and
//! values.

use std::cell::RefCell;

use sorites_ir::agenda::Plan;

use super::pass::Pass;
use super::sites::{Site, Sites};
use super::tables::Tables;
use crate::input::{Input, Token};
use crate::packed::Packed;
use crate::tables::Found;
use crate::term::Term;

/// Finds which sites combine.
pub trait Joins: Send + Sync {
    /// Offers the edges of a step that has no premises.
    fn start(&self, sites: &mut Sites, step: usize, axioms: &Axioms);

    /// Offers the edges among some sites of `store`, and between them and those that came before.
    fn arrive(&self, sites: &mut Sites, store: usize, arrivals: &[Site]);
}

/// An agenda parser without a model.
pub struct Parser {
    /// What is done with labels.
    pub plan: Plan,
    /// What is done with positions.
    pub joins: Box<dyn Joins>,
}

type Initial = fn(&mut Sites, &Axioms);

/// Generated joins.
#[derive(Debug)]
pub struct Code {
    /// Each step that has no premises, with its join.
    pub initial: &'static [(usize, Initial)],
    /// One for each store.
    pub arrivals: &'static [fn(&mut Sites, &[Site])],
    /// The plan, in JSON.
    pub plan: &'static str,
}

impl Joins for &'static Code {
    fn start(&self, sites: &mut Sites, step: usize, axioms: &Axioms) {
        self.initial.iter().filter(|it| it.0 == step).for_each(|(_, join)| join(sites, axioms));
    }

    fn arrive(&self, sites: &mut Sites, store: usize, arrivals: &[Site]) {
        self.arrivals[store](sites, arrivals);
    }
}

/// The items of an input, and what the model has for them.
pub struct Axioms<'a> {
    input: &'a Input,
    tables: &'a Tables,
    /// Where the keys are noted, if they are not to be looked up yet.
    wanted: Option<&'a RefCell<Vec<Packed>>>,
}

/// The entries of one step's table that have one key.
#[derive(Clone, Copy, Debug)]
pub struct Entries(pub(super) Found);

impl<'a> Axioms<'a> {
    /// The tokens of a sentence.
    #[inline]
    pub fn tokens(&self, sentence: usize) -> &'a [Token] {
        &self.input.sentences[sentence].tokens
    }

    /// Those that start at a position.
    pub fn tokens_from(&self, sentence: usize, from: i64) -> &'a [Token] {
        let tokens = self.tokens(sentence);
        let later = &tokens[tokens.partition_point(|token| token.from < from)..];
        &later[..later.iter().take_while(|token| token.from == from).count()]
    }

    /// The arcs or the spans of one scored relation.
    #[inline]
    pub fn scores(&self, place: usize) -> &'a [Token] {
        self.input.scores[place].tokens()
    }

    /// Where a sentence can end.
    #[inline]
    pub fn ends(&self, sentence: usize) -> &'a [Token] {
        &self.input.sentences[sentence].ends
    }

    /// The entries that a step has for these words and integers, if it has any.
    #[inline]
    pub fn find(&self, step: usize, key: &[Term]) -> Option<Entries> {
        let lexicon = self.tables.steps[step].lexicon.as_ref()?;
        let key = lexicon.pack(key)?;
        match self.wanted {
            Some(wanted) => wanted.borrow_mut().push(key),
            None => return lexicon.find(key).map(Entries),
        }
        None
    }
}

/// Offers the edges of the steps that have no premises.
///
/// A step with a large lexicon is first run with nothing found, to see which keys it will want.
pub(super) fn start<S>(pass: &Pass<S>, sites: &mut Sites, wanted: &RefCell<Vec<Packed>>) {
    let axioms = |wanted| Axioms { input: pass.input, tables: pass.tables, wanted };
    for (step, table) in pass.tables.steps.iter().enumerate() {
        let Some(lexicon) = table.lexicon.as_ref().filter(|_| sites.applies(step)) else {
            continue;
        };
        if lexicon.is_large() {
            pass.joins.start(sites, step, &axioms(Some(wanted)));
            lexicon.warm(wanted.borrow_mut().drain(..));
        }
        pass.joins.start(sites, step, &axioms(None));
    }
}
