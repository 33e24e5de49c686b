//! All the derivations of one input, explored from the goal downwards.

use std::cell::Cell;
use std::cmp::Ordering;
use std::sync::Arc;

use smallvec::SmallVec;
use sorites_ir::{RelationId, Role, Rule};

use crate::core::input::Input;
use crate::core::items::ItemId;
use crate::core::semiring::{self, Inside, Semiring};
use crate::core::sorting;
use crate::core::term::{Symbols, Term};
use crate::engine::graph::Graph;
use crate::engine::ground::Ground;
use crate::engine::weighting::Weighting;

/// One way to derive an item.
#[derive(Clone, Debug)]
pub(crate) struct Edge {
    /// The index of the author's rule.
    pub rule: usize,
    /// The items of its body, in the author's order.
    pub premises: SmallVec<[ItemId; 4]>,
}

/// What an engine knows of an input's items once it has run.
pub(crate) trait Solved<S> {
    fn goal_value(&self) -> S;

    /// The goal, given that it is derivable.
    fn goal(&mut self) -> ItemId;

    fn item(&self, item: ItemId) -> (RelationId, &[Term]);

    /// The value of an item that depends on the input.
    fn value(&self, item: ItemId) -> &S;

    /// Visits the arguments and the value of each item of a relation that rules derive from the input.
    fn each_item(&self, relation: RelationId, visit: &mut dyn FnMut(Vec<Term>, S));

    /// The edges into `item` whose values `keep` accepts, in any order and possibly repeated.
    fn edges(&mut self, item: ItemId, keep: &dyn Fn(&S) -> bool) -> Vec<Edge>;

    /// Whether it is known that no item of the chart depends on itself.
    fn is_acyclic(&self) -> bool {
        false
    }

    /// The logarithm of a weight in braces that the engine has worked out itself, so that the model has no fact for it.
    fn computed_log_weight(&self, _: ItemId) -> Option<f64> {
        None
    }
}

/// The items of an input and of the model, with their values and edges.
pub(crate) struct Forest<'a, S> {
    pub ground: &'a Ground,
    pub input: &'a Input,
    pub(super) weighting: Arc<Weighting<S>>,
    pub(super) solved: Box<dyn Solved<S> + 'a>,
}

impl<'a, S: Semiring> Forest<'a, S> {
    pub fn new(
        ground: &'a Ground,
        weighting: Arc<Weighting<S>>,
        input: &'a Input,
        solved: Box<dyn Solved<S> + 'a>,
    ) -> Self {
        Forest { ground, input, weighting, solved }
    }

    /// The same, even if its value has diverged.
    pub fn derivable_goal(&mut self) -> Option<ItemId> {
        (!self.solved.goal_value().is_zero()).then(|| self.solved.goal())
    }

    pub fn item(&self, item: ItemId) -> (RelationId, &[Term]) {
        self.ground.item(item).unwrap_or_else(|| self.solved.item(item))
    }

    pub fn value(&self, item: ItemId) -> S {
        match self.weighting.holds(item) {
            true => self.weighting.value(item),
            false => self.solved.value(item).clone(),
        }
    }

    /// Each item of a relation as it is spelt, with its value, in the order of their terms.
    pub fn values(&self, relation: RelationId) -> Vec<(String, S)> {
        let (Ground { program, parameters, derived, .. }, mut items, mut values) =
            (self.ground, Vec::new(), Vec::new());
        let mut add = |arguments, value| {
            items.push((arguments, values.len()));
            values.push(value);
        };
        parameters
            .of(relation)
            .for_each(|(fact, arguments)| add(arguments.to_vec(), self.value(fact)));
        derived
            .items
            .of(relation)
            .iter()
            .for_each(|&item| add(self.item(item).1.to_vec(), self.value(item)));
        match program.relation(relation).role {
            Role::Chart => self.solved.each_item(relation, &mut add),
            Role::Input => self.ground.each_axiom(self.input, relation, &mut add),
            _ => {}
        }
        let spelt = spelt_in_order(&program.relation(relation).name, items, self.symbols());
        spelt.into_iter().map(|(item, place)| (item, values[place].clone())).collect()
    }

    /// Whether an item is known to lie on no cycle.
    pub fn is_on_no_cycle(&self, item: ItemId) -> bool {
        !self.weighting.holds(item) && self.solved.is_acyclic()
    }

    /// Whether the item is where derivations end: an axiom, or only true or false.
    pub fn is_leaf(&self, item: ItemId) -> bool {
        let relation = self.ground.program.relation(self.item(item).0);
        relation.boolean || relation.role.has_facts() || relation.role == Role::Input
    }

    /// The edges into an item whose values `keep` accepts. A leaf has none.
    ///
    /// They are ordered by rule and then by the arguments of their premises, which depends on
    /// neither the engine nor the order in which it found them.
    pub fn edges(&mut self, item: ItemId, keep: &dyn Fn(&S) -> bool) -> Vec<Edge> {
        if self.is_leaf(item) {
            return Vec::new();
        }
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
        put_in_order(&mut edges, self.ground, &|&premise| self.item(premise).1);
        edges
    }

    /// The product of an edge's constant and the values of its premises.
    pub fn edge_value(&self, edge: &Edge) -> S {
        let constant: S = semiring::constant(self.ground.program.rules[edge.rule].weight);
        edge.premises.iter().fold(constant, |so_far, &premise| so_far.times(&self.value(premise)))
    }

    pub fn symbols(&self) -> Symbols<'a> {
        self.input.symbols(&self.ground.terms)
    }

    pub fn show(&self, item: ItemId) -> String {
        let (relation, arguments) = self.item(item);
        self.symbols().show_item(&self.ground.program.relation(relation).name, arguments)
    }
}

impl Forest<'_, Inside> {
    /// The edges into an item, each with its share of the item's weight. Those with less than
    /// `floor` are left out, but for the heaviest.
    pub fn shares(&mut self, item: ItemId, floor: f64) -> Vec<(f64, Edge)> {
        let (scale, heaviest) = (self.value(item).reciprocal(), Cell::new(0.0));
        let share = |value: &Inside| value.times(&scale).to_f64();
        let is_kept = |share: f64| share >= floor.min(heaviest.get() * (1.0 - 1e-9));
        let edges = self.edges(item, &|value| {
            heaviest.set(share(value).max(heaviest.get()));
            is_kept(share(value))
        });
        edges
            .into_iter()
            .map(|edge| (share(&self.edge_value(&edge)), edge))
            .filter(|edge| is_kept(edge.0))
            .collect()
    }
}

/// `items` are the arguments of each, and a number that goes with it.
fn spelt_in_order(
    name: &str,
    mut items: Vec<(Vec<Term>, usize)>,
    symbols: Symbols,
) -> Vec<(String, usize)> {
    sorting::sort_by(&mut items, |a, b| {
        let orderings = a.0.iter().zip(&b.0).map(|(&a, &b)| symbols.compare(a, b));
        orderings.fold(Ordering::Equal, Ordering::then)
    });
    items
        .into_iter()
        .map(|(arguments, number)| (symbols.show_item(name, &arguments), number))
        .collect()
}

fn put_in_order<'a>(
    edges: &mut Vec<Edge>,
    ground: &Ground,
    arguments: &dyn Fn(&ItemId) -> &'a [Term],
) {
    sorting::sort_by(edges, |a, b| {
        let [these, those] = [a, b].map(|edge| edge.premises.iter().map(arguments));
        let orderings = these.zip(those).map(|(a, b)| ground.compare(a, b));
        a.rule
            .cmp(&b.rule)
            .then_with(|| { orderings }.find(|it| it.is_ne()).unwrap_or(Ordering::Equal))
    });
    edges.dedup_by(|a, b| a.rule == b.rule && a.premises == b.premises);
}

pub(crate) fn stored_edges<S: Semiring>(
    graph: &Graph,
    rules: &[Rule],
    item: ItemId,
    value: impl Fn(ItemId) -> S,
    keep: &dyn Fn(&S) -> bool,
) -> Vec<Edge> {
    let edges = graph.edges_into(item).filter_map(|edge| {
        let constant: S = semiring::constant(rules[edge.tag].weight);
        let value =
            edge.premises.iter().fold(constant, |so_far, &premise| so_far.times(&value(premise)));
        keep(&value).then(|| Edge { rule: edge.tag, premises: SmallVec::from_slice(edge.premises) })
    });
    edges.collect()
}
