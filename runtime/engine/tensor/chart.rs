//! The chart of one input, read as the author's items and edges. Nothing here depends on the semiring.

use std::borrow::Cow;
use std::cell::RefCell;
use std::sync::Arc;

use sorites_ir::tensor::{Computed, Folding, Part, Rule};
use sorites_ir::{Linear, Program, RelationId, StoreId};

use super::code::{FLOAT, float_in};
use super::numbering::{Numbering, Sources};
use super::parser::Planned;
use super::run::{Job, Listing, Stop, Workspace};
use super::weights::Encoded;
use crate::core::arrays::Sums;
use crate::core::interrupt;
use crate::core::items::ItemId;
use crate::core::pool::lock;
use crate::core::term::Term;
use crate::engine::ground;
use crate::engine::numeric::{Arithmetic, Scaled, Watch};

pub(super) struct Chart<'a> {
    pub sources: Sources<'a>,
    planned: Arc<Planned>,
    encoded: Arc<Encoded>,
    scores: Vec<Cow<'a, [f64]>>,
    keeps_all: bool,
    /// It goes back to its pool with the chart.
    workspace: RefCell<Workspace>,
}

/// An item of a body.
pub(super) enum Premise {
    Model(ItemId),
    /// A token or an end, by its number among the input's axioms.
    Axiom(u32),
    /// With its arguments and its value.
    Chart(RelationId, Vec<Term>, f64),
    /// A fact of the built-in predicate with this place.
    Computed(usize, Vec<Term>),
}

impl<'a> Chart<'a> {
    /// `None` if it does not fit.
    pub fn new(
        sources: Sources<'a>,
        planned: Arc<Planned>,
        encoded: Arc<Encoded>,
        scores: Vec<Cow<'a, [f64]>>,
        keeps_all: bool,
    ) -> Option<Self> {
        if keeps_all {
            planned.queries(sources.plan)?;
        }
        let workspace = RefCell::new(lock(&encoded.workspaces).pop().unwrap_or_default());
        let chart = Chart { sources, planned, encoded, scores, keeps_all, workspace };
        let prepared = chart.workspace.borrow_mut().prepare(chart.job());
        prepared.ok().map(|()| chart)
    }

    pub fn arithmetic(&self) -> Arithmetic {
        self.encoded.weights.arithmetic
    }

    fn job(&self) -> Job<'_> {
        Job {
            sources: self.sources,
            weights: &self.encoded.weights,
            planned: &self.planned,
            keeps_all: self.keeps_all,
        }
    }

    pub fn folding(&self) -> &Folding {
        &self.planned.strategy.folding
    }

    /// The store of a relation, unless it can have no items.
    pub fn store_of(&self, relation: RelationId) -> Option<StoreId> {
        let store = self.folding().stores.position(|it| it.relation == Some(relation));
        store.filter(|&it| self.has_items(it))
    }

    pub fn has_items(&self, store: StoreId) -> bool {
        let is_false = |sum: &Linear| sum.terms.is_empty() && sum.constant < 0;
        !self.folding().stores[store].invariant.iter().any(is_false)
    }

    /// The value in a store that has one cell, over that of the goal.
    pub fn share_of(&self, store: StoreId) -> f64 {
        let [own, goal] =
            [store, self.sources.plan.goal].map(|it| self.workspace.borrow().float_of(it));
        self.arithmetic().ratio(own, goal)
    }

    /// See [`Workspace::each_count`].
    pub fn each_count(&self, visit: &mut dyn FnMut(ItemId, f64)) {
        self.workspace.borrow().each_count(self.job(), visit);
    }

    /// See [`Workspace::add_shares`].
    pub fn add_shares(&self, array: usize, products: &[([StoreId; 2], f64)], sums: &mut Sums) {
        self.workspace.borrow().add_shares(self.job(), array, products, sums);
    }

    /// It returns the value of the goal.
    pub fn fill(&mut self, watch: Option<&Watch>) -> Result<Scaled, Stop> {
        self.workspace.borrow_mut().fill(self.job(), &self.scores, watch)
    }

    /// The arguments of an item, from its labels and its positions at the start of some outputs. It returns the rest too.
    fn arguments<'o>(
        &self,
        store: StoreId,
        outputs: &'o [i32],
        numbering: &Numbering,
        program: &Program,
    ) -> (Vec<Term>, &'o [i32]) {
        let store = &self.folding().stores[store];
        let (own, rest) = outputs.split_at(store.domains.len() + store.positions);
        let label = Vec::from_iter(
            store
                .domains
                .iter()
                .zip(own)
                .map(|(&domain, &it)| numbering.term(domain, it, self.sources.model)),
        );
        let positions = own[label.len()..].iter().map(|&at| Term::position(at.into()));
        (
            store.relation.map_or_else(Vec::new, |it| {
                ground::arguments(program.relation(it), &label, positions)
            }),
            rest,
        )
    }

    pub fn each_item(
        &self,
        relation: RelationId,
        program: &Program,
        visit: &mut dyn FnMut(Vec<Term>, f64),
    ) {
        let (Some(store), mut workspace) = (self.store_of(relation), self.workspace.borrow_mut())
        else {
            return;
        };
        let listing = to_the_end(|| workspace.items(self.job(), store));
        listing.iter().for_each(|(value, outputs)| {
            visit(self.arguments(store, outputs, listing.numbering, program).0, value)
        });
    }

    /// The edges into an item whose values `keep` accepts, each with the index of its rule.
    pub fn edges(
        &self,
        relation: RelationId,
        arguments: &[Term],
        program: &Program,
        keep: &dyn Fn(f64) -> bool,
    ) -> Vec<(usize, Vec<Premise>)> {
        let (Some(store), mut workspace) = (self.store_of(relation), self.workspace.borrow_mut())
        else {
            return Vec::new();
        };
        let labels = program.relation(relation).labels().zip(&self.folding().stores[store].domains);
        let labels = labels.filter_map(|(column, &domain)| {
            workspace.numbering.number(domain, arguments[column], self.sources.model)
        });
        let positions = program
            .relation(relation)
            .positions()
            .filter_map(|(column, _)| arguments[column].as_integer());
        let (head, mut edges) =
            (Vec::from_iter(labels.map(i64::from).chain(positions)), Vec::new());
        for (place, rule) in
            self.sources.plan.rules.iter().enumerate().filter(|it| it.1.step.head.store == store)
        {
            let listing = to_the_end(|| workspace.edges(self.job(), place, &head));
            edges.extend(
                listing
                    .iter()
                    .filter(|it| keep(it.0))
                    .map(|(_, outputs)| (rule.index, self.body(rule, outputs, &listing, program))),
            );
        }
        edges
    }

    /// The outputs are the labels and positions of the premises, the rows of the tables, the positions that the tokens
    /// and the formulas are at, and the values of the premises.
    fn body(
        &self,
        Rule { step, body, .. }: &Rule,
        mut outputs: &[i32],
        listing: &Listing,
        program: &Program,
    ) -> Vec<Premise> {
        let (Sources { model, input, .. }, values) =
            (self.sources, &outputs[outputs.len() - FLOAT * step.premises.len()..]);
        let mut premises = Vec::from_iter(step.premises.iter().map(|premise| {
            let arguments;
            (arguments, outputs) =
                self.arguments(premise.store, outputs, listing.numbering, program);
            arguments
        }));
        let (rows, mut starts) = (outputs, outputs[step.lookups.len()..].iter());
        let parts = body.iter().filter_map(|part| match *part {
            Part::Premise(place) => {
                let relation = self.folding().stores[step.premises[place].store].relation?;
                Some(Premise::Chart(
                    relation,
                    std::mem::take(&mut premises[place]),
                    float_in(&values[FLOAT * place..]),
                ))
            }
            Part::Factor(lookup, place) => Some(Premise::Model(
                model.tables[step.lookups[lookup].0].factors(rows[lookup] as usize)[place],
            )),
            Part::Formula(place) => {
                let Computed { builtin, arguments } = &step.formulas[place];
                let terms = arguments.iter().zip(&mut starts).map(|((tape, _), &at)| {
                    tape.map_or(Term::position(at.into()), |it| {
                        input.sentences[it.0].tokens[at as usize].word
                    })
                });
                Some(Premise::Computed(*builtin, terms.collect()))
            }
            Part::Token(tape, _) => Some(Premise::Axiom(
                input.sentences[tape.0].tokens[*starts.next()? as usize].number,
            )),
            Part::End(tape) => Some(Premise::Axiom(input.sentences[tape.0].ends[0].number)),
        });
        parts.collect()
    }
}

/// Runs a query on a chart that is filled. Its caller has no way to fail, so it is not interrupted.
fn to_the_end<'a>(query: impl FnOnce() -> Result<Listing<'a>, Stop>) -> Listing<'a> {
    let watcher = interrupt::watch(None);
    let listing = query().expect("only an interrupt stops a query");
    interrupt::watch(watcher);
    listing
}

impl Drop for Chart<'_> {
    fn drop(&mut self) {
        lock(&self.encoded.workspaces).push(self.workspace.take());
    }
}
