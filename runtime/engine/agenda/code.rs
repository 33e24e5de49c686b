//! The interface between the joins, which know positions, and the engine, which knows labels and
//! values.

use std::sync::Arc;

use sorites_ir::agenda::{Arrival, Plan};
use sorites_ir::{IndexVec, StepId, StoreId};

use super::affine::AffineJoins;
use super::offers::Entries;
use super::site::Site;
use super::sites::Sites;
use super::stencil::Stencil;
use crate::core::input::{Input, Token};
use crate::core::term::Term;
use crate::engine::tables::Lexicon;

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
    /// The same in the form that is quickest for dense rows, if the joins have that.
    pub(super) affine: Option<Arc<AffineJoins>>,
    pub(super) stencils: Arc<[Stencil]>,
}

impl AgendaParser {
    /// The joins must have been made for this plan.
    pub fn new(plan: Plan, joins: impl Joins + 'static) -> AgendaParser {
        let (plan, joins) = (Arc::new(plan), Arc::new(joins));
        AgendaParser { plan, joins, affine: None, stencils: Arc::new([]) }
    }

    /// The same parser, given the data that its joins were made from.
    pub fn with_arrivals(self, sentences: usize, arrivals: &IndexVec<StoreId, Arrival>) -> Self {
        let affine = AffineJoins::new(&self.plan, sentences, arrivals).map(Arc::new);
        let stencils = affine.iter().flat_map(|it| Stencil::all(&self.plan, sentences, it));
        AgendaParser { stencils: stencils.collect(), affine, ..self }
    }

    pub(crate) fn plan(&self) -> &Plan {
        &self.plan
    }
}

/// The items of an input, and what the table of one step has for them.
pub struct Axioms<'a> {
    pub(super) input: &'a Input,
    pub(super) lexicon: &'a Lexicon,
    /// Whether the keys are only to be brought into the cache, and nothing is found yet.
    pub(super) is_prefetching: bool,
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

    /// The entries that the step has for these words and integers, if it has any.
    #[inline(always)]
    pub fn find(&self, key: &[Term]) -> Option<Entries> {
        let key = self.lexicon.pack(key)?;
        if self.is_prefetching {
            self.lexicon.prefetch(key);
            return None;
        }
        self.lexicon.find(key).map(Entries)
    }
}
