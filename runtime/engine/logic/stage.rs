//! Derives everything that a set of rules can, with an agenda, and records each edge once.

use rustc_hash::FxHashSet;
use sorites_ir::{RelationId, Rule, Var};

use super::join::{Bindings, Join, Scope};
use super::query::{Operand, Query};
use super::view::{Catalog, Known, LiveViews, ViewId};
use crate::core::budget;
use crate::core::error::Error;
use crate::core::input::Input;
use crate::core::interrupt;
use crate::core::items::{ItemId, Items};

use super::derived::Derived;
use crate::core::term::{Symbols, Term, Terms};
use crate::engine::graph::GraphBuilder;

/// Rules that are ready to run over the items below them, as often as need be.
#[derive(Debug)]
pub struct Stage {
    catalog: Catalog,
    clauses: Vec<Clause>,
    /// The joins of the rules that no derived item can set off.
    initial: Vec<(usize, Join)>,
    /// What a new row of each live view sets off.
    triggers: Vec<Vec<Trigger>>,
}

#[derive(Debug)]
struct Clause {
    /// What its edges are tagged with.
    tag: usize,
    relation: RelationId,
    head: Vec<Operand>,
    /// `None` where the head is only true or false, and so needs no edges.
    body_length: Option<usize>,
    may_repeat: bool,
}

#[derive(Debug)]
struct Trigger {
    clause: usize,
    lookup: usize,
    vars: Vec<Var>,
    join: Join,
}

/// Takes the edges that a [`Stage`] finds.
pub(crate) trait Sink {
    /// There is no body where the head is only true or false.
    fn add(&mut self, head: ItemId, tag: usize, body: Option<&[ItemId]>);

    /// Whether an item may be derived at all, or an axiom be used.
    fn admits(&self, _relation: RelationId, _arguments: &[Term]) -> bool {
        true
    }

    /// Whether to stop short.
    fn is_full(&self) -> bool {
        false
    }

    /// Runs one join of the rule with this tag.
    fn during(&mut self, _tag: usize, join: impl FnOnce(&mut Self)) {
        join(self)
    }
}

impl Sink for GraphBuilder {
    fn add(&mut self, head: ItemId, tag: usize, body: Option<&[ItemId]>) {
        body.into_iter().for_each(|body| self.push(head, tag, body));
    }
}

/// Says whether an item may be derived.
pub(crate) type Gate<'a> = &'a dyn Fn(RelationId, &[Term]) -> bool;

/// The edges of one input.
struct Budgeted<'a> {
    edges: GraphBuilder,
    gate: Gate<'a>,
    /// How many more there is room for.
    room: usize,
}

/// About what an edge takes in the end, with its share of the items and their indexes.
const BYTES_AN_EDGE: usize = 96;

impl Sink for Budgeted<'_> {
    fn add(&mut self, head: ItemId, tag: usize, body: Option<&[ItemId]>) {
        self.room -= 1;
        if self.room.is_multiple_of(1 << 12) && interrupt::check().is_err() {
            self.room = 0;
        }
        self.edges.add(head, tag, body);
    }

    fn admits(&self, relation: RelationId, arguments: &[Term]) -> bool {
        !self.is_full() && (self.gate)(relation, arguments)
    }

    fn is_full(&self) -> bool {
        self.room == 0
    }
}

impl Stage {
    /// Plans `rules`, each given with the tag for its edges.
    pub(crate) fn new<'a>(rules: impl Iterator<Item = (usize, &'a Rule)>, known: Known) -> Stage {
        let mut stage = Stage {
            catalog: Catalog::default(),
            clauses: vec![],
            initial: vec![],
            triggers: vec![],
        };
        for (tag, rule) in rules.filter(|(_, rule)| !rule.weight.is_zero()) {
            let (clause, query) =
                (stage.clauses.len(), Query::new(rule, &[], &mut stage.catalog, known));
            let is_weighted = !known.relations[rule.head.relation.0].boolean;
            stage.clauses.push(Clause {
                tag,
                relation: rule.head.relation,
                head: rule
                    .head
                    .arguments
                    .iter()
                    .map(|a| Operand::new(a, known.symbols.terms))
                    .collect(),
                body_length: is_weighted.then_some(rule.body.len()),
                may_repeat: query.may_repeat(rule),
            });
            for (lookup, goal) in query.lookups.iter().enumerate() {
                let ViewId::Live(view) = goal.view else { continue };
                let join = query.join_from(lookup, &mut stage.catalog);
                stage.triggers.resize_with(stage.triggers.len().max(view + 1), Vec::new);
                stage.triggers[view].push(Trigger {
                    clause,
                    lookup,
                    vars: goal.vars.clone(),
                    join,
                });
            }
            if query.lookups.iter().all(|goal| matches!(goal.view, ViewId::Frozen(_))) {
                stage.initial.push((clause, query.join(&[], &mut stage.catalog)));
            }
        }
        stage
    }

    /// Adds to `axioms` all that follows from them. `lengths` are those of the sentences.
    pub fn run(&self, axioms: Items, symbols: Symbols, lengths: &[i64]) -> Derived {
        let mut edges = GraphBuilder::default();
        let items = self.run_into(axioms, symbols, lengths, &mut edges);
        Derived { graph: edges.finish(items.first()..items.end()), items }
    }

    /// The same for one input, and for only the items that pass `gate`.
    pub(crate) fn run_within_budget(
        &self,
        axioms: Items,
        terms: &Terms,
        input: &Input,
        gate: Gate,
    ) -> Result<Derived, Error> {
        let room = input.budget() / BYTES_AN_EDGE;
        let mut sink = Budgeted { edges: GraphBuilder::default(), gate, room };
        let items = self.run_into(axioms, input.symbols(terms), &input.lengths, &mut sink);
        input.record_size((room - sink.room) * BYTES_AN_EDGE);
        if sink.is_full() {
            return interrupt::check().and(Err(budget::too_large()));
        }
        Ok(Derived { graph: sink.edges.finish(items.first()..items.end()), items })
    }

    /// The same as [`Stage::run`], but the edges go to `sink`.
    pub(crate) fn run_into(
        &self,
        axioms: Items,
        symbols: Symbols,
        lengths: &[i64],
        sink: &mut impl Sink,
    ) -> Items {
        let mut run = Run::start(self, axioms, symbols, lengths, sink);
        run.advance(symbols, sink);
        run.found.items
    }
}

/// A [`Stage`] at work. Items can be added from outside whenever it has run dry.
pub(crate) struct Run<'a> {
    stage: &'a Stage,
    lengths: &'a [i64],
    found: Found,
    views: LiveViews,
    bindings: Bindings,
    /// The items are their own agenda: each enters the views when its turn comes.
    next: usize,
    first_derived: usize,
}

impl<'a> Run<'a> {
    /// Applies the rules that read no derived item.
    pub fn start(
        stage: &'a Stage,
        axioms: Items,
        symbols: Symbols,
        lengths: &'a [i64],
        sink: &mut impl Sink,
    ) -> Self {
        let (next, first_derived, views) = (axioms.first(), axioms.end(), stage.catalog.start());
        let (mut found, mut bindings) =
            (Found { items: axioms, seen: Default::default(), head: vec![] }, Bindings::default());
        for (clause, join) in &stage.initial {
            bindings.start(join, &[], &[]);
            let scope = Scope { catalog: &stage.catalog, live: &views, symbols, lengths };
            found.join(&stage.clauses[*clause], join, (&scope, &mut bindings), sink);
        }
        Run { stage, lengths, found, views, bindings, next, first_derived }
    }

    /// Derives all that follows from the items so far.
    pub fn advance(&mut self, symbols: Symbols, sink: &mut impl Sink) {
        let Run { stage, lengths, found, views, bindings, next, first_derived } = self;
        let mut grown = Vec::new();
        while *next < found.items.end() && !sink.is_full() {
            let item = ItemId::new(*next);
            *next += 1;
            let (relation, arguments) = found.items.get(item);
            if item.index() < *first_derived && !sink.admits(relation, arguments) {
                continue;
            }
            views.add(item, &found.items, symbols, |view| grown.push(view));
            let scope = Scope { catalog: &stage.catalog, live: views, symbols, lengths };
            for view in grown.drain(..) {
                let (item, row) = views.get(ViewId::Live(view), &stage.catalog).last_row();
                for Trigger { clause, lookup, vars, join } in &stage.triggers[view] {
                    bindings.start(join, vars, row);
                    bindings.items[*lookup] = item;
                    found.join(&stage.clauses[*clause], join, (&scope, bindings), sink);
                }
            }
        }
    }

    pub fn items(&mut self) -> &mut Items {
        &mut self.found.items
    }
}

struct Found {
    items: Items,
    seen: FxHashSet<(usize, ItemId, Vec<ItemId>)>,
    head: Vec<Term>,
}

impl Found {
    fn join(
        &mut self,
        clause: &Clause,
        join: &Join,
        (scope, bindings): (&Scope, &mut Bindings),
        sink: &mut impl Sink,
    ) {
        sink.during(clause.tag, |sink| {
            join.run(scope, bindings, &mut |edge| self.add(clause, edge, sink))
        });
    }

    fn add(&mut self, clause: &Clause, bindings: &Bindings, sink: &mut impl Sink) {
        self.head.clear();
        self.head.extend(clause.head.iter().map(|operand| operand.get(&bindings.values)));
        if !sink.admits(clause.relation, &self.head) {
            return bindings.is_stopped.set(sink.is_full());
        }
        let (head, _) = self.items.insert(clause.relation, &self.head);
        let body = clause.body_length.map(|length| &bindings.items[..length]);
        if body.is_none_or(|it| {
            !clause.may_repeat || self.seen.insert((clause.tag, head, it.to_vec()))
        }) {
            sink.add(head, clause.tag, body);
        }
    }
}
