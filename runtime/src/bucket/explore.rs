//! Presents a filled chart as items and edges, which are worked out only as they are asked for.

use std::sync::Arc;

use sorites_ir::RelationId;

use super::code::{Frame, Position};
use super::queries::{Probe, Queries, Question, RuleQuery};
use super::values::Values;
use super::{Engine, Tables};
use crate::derivation::{Edge, Solved};
use crate::ground::Ground;
use crate::input::Input;
use crate::logic::{Bindings, ItemId, Items, LiveViews, Scope, Visitor};
use crate::semiring::{self, Semiring};
use crate::term::Term;

/// A filled chart and what it was filled from.
pub(super) struct Filled<'a, S: Semiring> {
    pub engine: &'a Engine,
    pub ground: &'a Ground,
    pub ground_values: Arc<Vec<S>>,
    pub tables: Arc<Tables>,
    pub input: &'a Input,
    pub values: Values<'a, S>,
}

/// The items of a chart that have been asked about, after the axioms of the input.
struct Named<S> {
    items: Items,
    values: Vec<S>,
}

pub(crate) struct Explorer<'a, S: Semiring> {
    filled: Filled<'a, S>,
    goal_value: S,
    named: Named<S>,
    views: Option<LiveViews>,
}

impl<'a, S: Semiring> Explorer<'a, S> {
    pub(super) fn new(filled: Filled<'a, S>, goal_value: S) -> Self {
        Explorer {
            filled,
            goal_value,
            named: Named { items: Items::default(), values: Vec::new() },
            views: None,
        }
    }
}

impl<S: Semiring> Filled<'_, S> {
    fn queries(&self) -> &Queries {
        let (plan, symbols) = (&self.engine.plan, self.input.symbols(&self.ground.terms));
        self.tables
            .queries
            .get_or_init(|| Queries::new(plan, self.ground, &self.tables.labels, symbols))
    }

    fn value(
        &self,
        probe: &Probe,
        label: ItemId,
        bindings: &Bindings,
        positions: &mut Vec<Position>,
    ) -> S {
        positions.clear();
        positions
            .extend(probe.positions.iter().filter_map(|var| bindings.values[var.0].as_integer()));
        let store = &self.engine.code.stores[self.engine.plan.homes[probe.home].store];
        let cell = (positions.len() == probe.positions.len())
            .then(|| (store.cell)(&Frame { input: self.input, bucket: &[] }, positions));
        cell.flatten()
            .map_or_else(S::zero, |cell| self.values.get(self.tables.labels.number(label), cell))
    }
}

impl<S: Semiring> Named<S> {
    fn name(&mut self, relation: RelationId, arguments: &[Term], value: &S) -> ItemId {
        let (item, is_new) = self.items.insert(relation, arguments);
        if is_new {
            self.values.push(value.clone());
        }
        item
    }
}

impl<S: Semiring> Solved<S> for Explorer<'_, S> {
    fn goal_value(&self) -> S {
        self.goal_value.clone()
    }

    fn goal(&mut self) -> ItemId {
        let Filled { ground, input, tables, .. } = &self.filled;
        if self.views.is_none() {
            let items = ground.axioms(input, &tables.labels.derived.items);
            let views = self.views.insert(self.filled.queries().catalog.start());
            items
                .ids()
                .for_each(|axiom| views.add(axiom, &items, input.symbols(&ground.terms), |_| ()));
            self.named = Named { values: vec![S::one(); items.ids().len()], items };
        }
        self.named.name(ground.program.goal, &[], &self.goal_value)
    }

    fn item(&self, item: ItemId) -> (RelationId, &[Term]) {
        self.named.items.get(item)
    }

    fn value(&self, item: ItemId) -> &S {
        &self.named.values[self.named.items.offset(item)]
    }

    fn edges(&mut self, item: ItemId, keep: &dyn Fn(&S) -> bool) -> Vec<Edge> {
        let Explorer { filled, named, views, .. } = self;
        let (queries, rules) = (filled.queries(), &filled.ground.program.rules);
        let scope = Scope {
            catalog: &queries.catalog,
            live: views.as_ref().expect("every item is reached from the goal"),
            symbols: filled.input.symbols(&filled.ground.terms),
            lengths: &filled.input.lengths,
        };
        let (relation, arguments) = named.items.get(item);
        let arguments = arguments.to_vec();
        let (mut edges, mut bindings, mut given) = (Vec::new(), Bindings::default(), Vec::new());
        for query in
            queries.rules.iter().filter(|query| rules[query.rule].head.relation == relation)
        {
            if query.head.matches(&arguments, scope.symbols, &mut given) {
                bindings.start(&query.join, &query.head_vars, &given);
                let values = vec![S::one(); query.probes.len()];
                let mut search = Search {
                    filled,
                    named,
                    query,
                    keep,
                    values,
                    positions: vec![],
                    edges: &mut edges,
                };
                query.join.run(&scope, &mut bindings, &mut search);
            }
        }
        edges
    }
}

/// Collects the edges of one rule into one item.
struct Search<'a, 'f, S: Semiring> {
    filled: &'a Filled<'f, S>,
    named: &'a mut Named<S>,
    query: &'a RuleQuery,
    keep: &'a dyn Fn(&S) -> bool,
    /// What each probe last read.
    values: Vec<S>,
    positions: Vec<Position>,
    edges: &'a mut Vec<Edge>,
}

impl<S: Semiring> Search<'_, '_, S> {
    fn name(&mut self, premise: usize, probe: &Probe, bindings: &Bindings) -> ItemId {
        let id = self.filled.engine.plan.homes[probe.home].relation;
        let relation = self.filled.ground.program.relation(id);
        let label = self.filled.tables.labels.derived.items.get(bindings.items[premise]).1;
        let mut arguments = vec![Term::default(); relation.columns.len()];
        relation.labels().zip(label).for_each(|(column, &term)| arguments[column] = term);
        relation
            .positions()
            .zip(&probe.positions)
            .for_each(|((column, _), var)| arguments[column] = bindings.values[var.0]);
        self.named.name(id, &arguments, &self.values[premise])
    }
}

impl<S: Semiring> Visitor for Search<'_, '_, S> {
    #[inline]
    fn accepts(&mut self, tag: usize, label: ItemId, bindings: &Bindings) -> bool {
        let Question::Item(premise) = Question::from_tag(tag) else {
            return self.filled.values.directory().is_live(self.filled.tables.labels.number(label));
        };
        let probe = self.query.probes[premise].as_ref().expect("only probes ask");
        self.values[premise] = self.filled.value(probe, label, bindings, &mut self.positions);
        !self.values[premise].is_zero()
    }

    fn found(&mut self, bindings: &Bindings) {
        let (query, rule) = (self.query, &self.filled.ground.program.rules[self.query.rule]);
        let body = || query.probes[..rule.body.len()].iter().enumerate();
        let value =
            body().fold(semiring::constant::<S>(rule.weight), |so_far, (premise, probe)| {
                let of_model = self
                    .filled
                    .ground_values
                    .get(bindings.items[premise].index())
                    .filter(|_| probe.is_none());
                so_far.times(of_model.unwrap_or(&self.values[premise]))
            });
        if (self.keep)(&value) {
            let premises = body().map(|(premise, probe)| match probe {
                Some(probe) => self.name(premise, probe, bindings),
                None => bindings.items[premise],
            });
            let premises = premises.collect();
            self.edges.push(Edge { rule: query.rule, premises });
        }
    }
}
