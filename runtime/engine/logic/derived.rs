//! The values and the reverse values of what a set of rules derived.

use rustc_hash::FxHashMap;
use sorites_ir::Rule;

use crate::core::error::Error;
use crate::core::image::image;
use crate::core::items::{ItemId, Items};
use crate::core::semiring::{self, Semiring};
use crate::engine::graph::{Below, Graph, Reached};

/// The items that some rules derived, and the mul/add graph over them.
#[derive(Debug)]
pub struct Derived {
    pub(crate) items: Items,
    pub(crate) graph: Graph,
}

image!(Derived { items, graph });

impl Derived {
    /// The value of each item, given those of the items below and the rules that edges are tagged
    /// with. An item with no edges is an axiom or is only true or false, and has the value one.
    pub(crate) fn values<S: Semiring>(
        &self,
        below: Below<S>,
        rules: &[Rule],
    ) -> Result<Vec<S>, Error> {
        self.values_from(Vec::new(), below, rules)
    }

    /// The same, where the first items are axioms with these values.
    pub(crate) fn values_from<S: Semiring>(
        &self,
        mut values: Vec<S>,
        below: Below<S>,
        rules: &[Rule],
    ) -> Result<Vec<S>, Error> {
        let start =
            |item| if self.graph.edges_into(item).len() == 0 { S::one() } else { S::zero() };
        values.extend(self.items.ids().skip(values.len()).map(start));
        self.graph.solve(&constants(rules), below, &mut values)?;
        Ok(values)
    }

    /// Completes the reverse values of the items, and gives `reach` each part of what flows to
    /// those below, with the tag of the edge that it comes through.
    pub(crate) fn reverse<S: Semiring>(
        &self,
        below: Below<S>,
        values: &[S],
        rules: &[Rule],
        reverse: &mut [S],
        mut reach: impl FnMut(ItemId, usize, S),
    ) {
        self.graph.reverse(&constants(rules), below, values, reverse, |reached, flow| {
            if let Reached::Below { item, tag } = reached {
                reach(item, tag, flow);
            }
        });
    }

    /// The same, with what flows to each item below added up, over the tags that `keep` accepts.
    pub(crate) fn outflow<S: Semiring>(
        &self,
        below: Below<S>,
        values: &[S],
        rules: &[Rule],
        reverse: &mut [S],
        keep: impl Fn(usize) -> bool,
    ) -> Vec<(ItemId, S)> {
        let mut flows = FxHashMap::default();
        self.reverse(below, values, rules, reverse, |item, tag, flow| {
            if keep(tag) {
                flows.entry(item).and_modify(|sum: &mut S| *sum = sum.plus(&flow)).or_insert(flow);
            }
        });
        flows.into_iter().collect()
    }
}

fn constants<S: Semiring>(rules: &[Rule]) -> Vec<S> {
    rules
        .iter()
        .map(|rule| if rule.weight.is_zero() { S::zero() } else { semiring::constant(rule.weight) })
        .collect()
}
