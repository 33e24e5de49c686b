//! The interface between the joins, which know positions, and the engine, which knows labels and
//! values.

use sorites_ir::StepId;
use sorites_ir::StoreId;
use std::sync::Arc;

use std::cell::RefCell;

use sorites_ir::agenda::Plan;

use super::offers::Entries;
use super::site::Site;
use super::sites::Sites;
use super::tables::Tables;
use crate::core::input::{Input, Token};
use crate::core::packed_map::Packed;
use crate::core::term::Term;

/// Finds which sites combine. Generated code implements this, and so does a plan that is run as it is.
pub trait Joins: Send + Sync {
    /// Offers the edges of a step that has no premises.
    fn start(&self, sites: &mut Sites, step: StepId, axioms: &Axioms);

    /// Offers the edges among some sites of `store`, and between them and those that came before.
    fn arrive(&self, sites: &mut Sites, store: StoreId, arrivals: &[Site]);
}

/// An agenda parser without a model.
#[derive(Clone)]
pub struct AgendaParser {
    /// What is done with labels.
    pub(super) plan: Arc<Plan>,
    /// What is done with positions.
    pub(super) joins: Arc<dyn Joins>,
}

impl AgendaParser {
    /// The joins must have been made for this plan.
    pub fn new(plan: Plan, joins: impl Joins + 'static) -> AgendaParser {
        AgendaParser { plan: Arc::new(plan), joins: Arc::new(joins) }
    }

    pub(crate) fn plan(&self) -> &Plan {
        &self.plan
    }
}

/// The items of an input, and what the model has for them.
pub struct Axioms<'a> {
    pub(super) input: &'a Input,
    pub(super) tables: &'a Tables,
    /// Where the keys are noted, if they are not to be looked up yet.
    pub(super) wanted: Option<&'a RefCell<Vec<Packed>>>,
}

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
    pub fn find(&self, step: StepId, key: &[Term]) -> Option<Entries> {
        let lexicon = self.tables.steps[step].lexicon.as_ref()?;
        let key = lexicon.pack(key)?;
        match self.wanted {
            Some(wanted) => wanted.borrow_mut().push(key),
            None => return lexicon.find(key).map(Entries),
        }
        None
    }
}
