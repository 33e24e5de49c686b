//! All the derivations of one input, explored from the goal downwards.

use std::sync::Arc;

use sorites_ir::{RelationId, Rule};

use super::divergence;
use crate::error::Error;
use crate::graph::Graph;
use crate::ground::Ground;
use crate::input::Input;
use crate::logic::{Derived, ItemId};
use crate::semiring::{self, Semiring};
use crate::term::{Symbols, Term};

/// One way to derive an item.
#[derive(Clone, Debug)]
pub(crate) struct Edge {
    /// The index of the author's rule.
    pub rule: usize,
    /// The items of its body, in the author's order.
    pub premises: Vec<ItemId>,
}

/// What an engine knows of an input's items once it has run.
pub(crate) trait Solved<S> {
    fn goal_value(&self) -> S;

    /// The goal, given that it is derivable.
    fn goal(&mut self) -> ItemId;

    fn item(&self, item: ItemId) -> (RelationId, &[Term]);

    fn value(&self, item: ItemId) -> &S;

    /// The edges into `item` whose values `keep` accepts, in any order and possibly repeated.
    fn edges(&mut self, item: ItemId, keep: &dyn Fn(&S) -> bool) -> Vec<Edge>;
}

/// The items of an input and of the model, with their values and edges.
pub(crate) struct Forest<'a, S> {
    pub ground: &'a Ground,
    pub input: &'a Input,
    ground_values: Arc<Vec<S>>,
    solved: Box<dyn Solved<S> + 'a>,
}

impl<'a, S: Semiring> Forest<'a, S> {
    pub fn new(
        ground: &'a Ground,
        ground_values: Arc<Vec<S>>,
        input: &'a Input,
        solved: Box<dyn Solved<S> + 'a>,
    ) -> Self {
        Forest { ground, input, ground_values, solved }
    }

    /// The value of the input, or the cycle that keeps it from having one.
    pub fn goal_value(&mut self) -> Result<S, Error> {
        let value = self.solved.goal_value();
        if value.has_diverged() {
            let goal = self.solved.goal();
            return Err(divergence::explain(self, goal));
        }
        Ok(value)
    }

    /// The goal, if it is derivable.
    pub fn goal(&mut self) -> Result<Option<ItemId>, Error> {
        Ok((!self.goal_value()?.is_zero()).then(|| self.solved.goal()))
    }

    pub fn item(&self, item: ItemId) -> (RelationId, &[Term]) {
        self.ground.item(item).unwrap_or_else(|| self.solved.item(item))
    }

    pub fn value(&self, item: ItemId) -> &S {
        self.ground_values.get(item.index()).unwrap_or_else(|| self.solved.value(item))
    }

    /// Whether the item is where derivations end: an axiom, or only true or false.
    pub fn is_leaf(&self, item: ItemId) -> bool {
        let relation = self.ground.program.relation(self.item(item).0);
        relation.boolean
            || matches!(relation.role, sorites_ir::Role::Parameter | sorites_ir::Role::Input)
    }

    /// The edges into an item that is no leaf and whose values `keep` accepts.
    ///
    /// They are ordered by rule and then by the arguments of their premises, which depends on neither
    /// the engine nor the order in which it found them.
    pub fn edges(&mut self, item: ItemId, keep: &dyn Fn(&S) -> bool) -> Vec<Edge> {
        let derived = &self.ground.derived;
        let mut edges = match derived.items.holds(item) {
            true => stored_edges(
                &derived.graph,
                &self.ground.program.rules,
                item,
                |i| self.value(i),
                keep,
            ),
            false => self.solved.edges(item, keep),
        };
        edges.sort_by(|a, b| {
            let arguments = |&premise: &ItemId| self.item(premise).1;
            a.rule.cmp(&b.rule).then_with(|| {
                a.premises.iter().map(arguments).cmp(b.premises.iter().map(arguments))
            })
        });
        edges.dedup_by(|a, b| a.rule == b.rule && a.premises == b.premises);
        edges
    }

    pub fn symbols(&self) -> Symbols<'a> {
        self.input.symbols(&self.ground.terms)
    }

    pub fn show(&self, item: ItemId) -> String {
        let (relation, arguments) = self.item(item);
        self.symbols().show_item(&self.ground.program.relation(relation).name, arguments)
    }
}

fn stored_edges<'v, S: Semiring>(
    graph: &Graph,
    rules: &[Rule],
    item: ItemId,
    value: impl Fn(ItemId) -> &'v S,
    keep: &dyn Fn(&S) -> bool,
) -> Vec<Edge> {
    let edges = graph.edges_into(item).filter_map(|edge| {
        let constant: S = semiring::constant(rules[edge.tag].weight);
        let value =
            edge.premises.iter().fold(constant, |so_far, &premise| so_far.times(value(premise)));
        keep(&value).then(|| Edge { rule: edge.tag, premises: edge.premises.to_vec() })
    });
    edges.collect()
}

/// The result of an engine that keeps every edge.
pub(crate) struct StoredGraph<'a, S> {
    ground: &'a Ground,
    ground_values: Arc<Vec<S>>,
    derived: Derived,
    values: Vec<S>,
    goal: Option<ItemId>,
}

impl<'a, S: Semiring> StoredGraph<'a, S> {
    pub fn new(
        derived: Derived,
        ground: &'a Ground,
        ground_values: &Arc<Vec<S>>,
    ) -> Result<Self, Error> {
        let values = derived.values(ground_values, &ground.program.rules)?;
        let goal = derived.items.find(ground.program.goal, &[]);
        Ok(StoredGraph { ground, ground_values: ground_values.clone(), derived, values, goal })
    }
}

impl<S: Semiring> Solved<S> for StoredGraph<'_, S> {
    fn goal_value(&self) -> S {
        self.goal.map_or_else(S::zero, |goal| self.value(goal).clone())
    }

    fn goal(&mut self) -> ItemId {
        self.goal.expect("the goal is derivable")
    }

    fn item(&self, item: ItemId) -> (RelationId, &[Term]) {
        self.derived.items.get(item)
    }

    fn value(&self, item: ItemId) -> &S {
        self.ground_values
            .get(item.index())
            .unwrap_or_else(|| &self.values[self.derived.items.offset(item)])
    }

    fn edges(&mut self, item: ItemId, keep: &dyn Fn(&S) -> bool) -> Vec<Edge> {
        stored_edges(&self.derived.graph, &self.ground.program.rules, item, |i| self.value(i), keep)
    }
}
