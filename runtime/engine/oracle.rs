//! The interpreter, which is the oracle for the other engines.
//!
//! It takes the rules as their author wrote them. For each input an agenda derives every item and
//! records every edge, and the semiring itself is evaluated over that hypergraph. No pass of the
//! compiler after the checks has a part in it, and no float stands in for a value.

use std::borrow::Borrow;
use std::collections::BTreeMap;
use std::sync::Arc;

use sorites_ir::RelationId;

use crate::core::error::Error;
use crate::core::input::Input;
use crate::core::items::ItemId;
use crate::core::semiring::{Inside, Semiring};
use crate::core::term::Term;
use crate::engine::forest::{Edge, Solved, stored_edges};
use crate::engine::ground::Ground;
use crate::engine::logic::Derived;
use crate::engine::reverse::{Counting, Outflow, Reversible, Visitor};
use crate::engine::weighting::Weighting;

/// `D` is a [`Derived`] or a reference to one.
pub(crate) struct StoredGraph<'a, S, D = Derived> {
    ground: &'a Ground,
    weighting: Arc<Weighting<S>>,
    derived: D,
    values: Vec<S>,
    reverse: Vec<S>,
    goal: Option<ItemId>,
    is_acyclic: bool,
}

impl<'a, S: Semiring, D: Borrow<Derived>> StoredGraph<'a, S, D> {
    pub fn new(
        derived: D,
        ground: &'a Ground,
        weighting: &Arc<Weighting<S>>,
        input: &Input,
    ) -> Result<Self, Error> {
        let axioms = input.weights().unwrap_or_default();
        let values = derived.borrow().values_from(
            axioms,
            &|it| weighting.value(it),
            &ground.program.rules,
        )?;
        let goal = derived.borrow().items.of(ground.program.goal).first().copied();
        Ok(StoredGraph {
            ground,
            weighting: weighting.clone(),
            reverse: Vec::new(),
            is_acyclic: derived.borrow().graph.is_acyclic(),
            derived,
            values,
            goal,
        })
    }

    fn any_value(&self, item: ItemId) -> S {
        if self.weighting.holds(item) {
            self.weighting.value(item)
        } else {
            self.value(item).clone()
        }
    }
}

impl<S: Semiring, D: Borrow<Derived>> Solved<S> for StoredGraph<'_, S, D> {
    fn each_item(&self, relation: RelationId, visit: &mut dyn FnMut(Vec<Term>, S)) {
        let items = &self.derived.borrow().items;
        items
            .of(relation)
            .iter()
            .for_each(|&item| visit(items.get(item).1.to_vec(), self.value(item).clone()));
    }

    fn goal_value(&self) -> S {
        self.goal.map_or_else(S::zero, |goal| self.value(goal).clone())
    }

    fn is_acyclic(&self) -> bool {
        self.is_acyclic
    }

    fn goal(&mut self) -> ItemId {
        self.goal.expect("the goal is derivable")
    }

    fn item(&self, item: ItemId) -> (RelationId, &[Term]) {
        self.derived.borrow().items.get(item)
    }

    fn value(&self, item: ItemId) -> &S {
        &self.values[self.derived.borrow().items.offset(item)]
    }

    fn edges(&mut self, item: ItemId, keep: &dyn Fn(&S) -> bool) -> Vec<Edge> {
        stored_edges(
            &self.derived.borrow().graph,
            &self.ground.program.rules,
            item,
            |it| self.any_value(it),
            keep,
        )
    }
}

impl<D: Borrow<Derived>> StoredGraph<'_, Inside, D> {
    /// Each fact that the rules of a relation find, with the product of the posteriors of all
    /// that they find for the same tokens.
    fn agreed(&self, relation: RelationId) -> Vec<(ItemId, f64)> {
        let mut by_tokens = BTreeMap::<Vec<ItemId>, (Vec<ItemId>, f64)>::new();
        for &item in self.derived.borrow().items.of(relation) {
            let reverse = self.reverse[self.derived.borrow().items.offset(item)];
            for edge in self.derived.borrow().graph.edges_into(item) {
                let posterior = edge
                    .premises
                    .iter()
                    .fold(reverse, |so_far, &it| so_far.times(&self.any_value(it)));
                let (fact, tokens): (Vec<_>, _) =
                    edge.premises.iter().partition(|&&it| self.weighting.holds(it));
                if fact.is_empty() {
                    continue;
                }
                let (facts, product) = by_tokens.entry(tokens).or_insert((Vec::new(), 1.0));
                facts.extend(fact);
                *product *= posterior.to_f64();
            }
        }
        let counts = |(facts, product): (Vec<_>, _)| facts.into_iter().map(move |it| (it, product));
        by_tokens.into_values().flat_map(counts).collect()
    }
}

impl<D: Borrow<Derived>> Reversible for StoredGraph<'_, Inside, D> {
    fn total(&self) -> Inside {
        self.goal_value()
    }

    fn reverse(&mut self, counting: Counting) -> Result<Outflow, Error> {
        let (program, seed) = (&self.ground.program, self.total().reciprocal());
        self.reverse = vec![Inside::zero(); self.values.len()];
        self.goal
            .into_iter()
            .for_each(|goal| self.reverse[self.derived.borrow().items.offset(goal)] = seed);
        let agreeing = if counting == Counting::Agreed { &program.agreements[..] } else { &[] };
        let items = self.derived.borrow().outflow(
            &|item| self.weighting.value(item),
            &self.values,
            &program.rules,
            &mut self.reverse,
            |rule| !agreeing.contains(&program.rules[rule].head.relation),
        );
        if self.reverse.iter().any(Inside::has_diverged) {
            return Err(Error::InfiniteExpectation);
        }
        let counts = agreeing.iter().flat_map(|&relation| self.agreed(relation)).collect();
        Ok(Outflow { counts, items, ..Outflow::default() })
    }

    fn visit(&self, relation: RelationId, visit: Visitor) {
        let items = &self.derived.borrow().items;
        for &item in items.of(relation) {
            visit(&|| items.get(item).1.to_vec(), self.values[items.offset(item)], &|| {
                self.reverse[items.offset(item)]
            });
        }
    }
}
