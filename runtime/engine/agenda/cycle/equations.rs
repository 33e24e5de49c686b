//! The edges between the items of a cycle of sites. Most items are in none, and are left out.

use crate::core::error::Error;
use crate::core::items::ItemId;
use crate::core::semiring::Semiring;
use crate::engine::graph::{Graph, GraphBuilder, Reached, nothing_below};

/// What the coefficient of an edge is made of.
#[derive(Clone, Copy)]
pub(super) struct Origin {
    /// Where its weight is, unless that is one.
    pub source: Option<u32>,
    /// Its premise outside the cycle, or the unit.
    pub cell: usize,
}

pub(super) struct Equations<S> {
    /// The item of each unknown, and the unknown of each item that has one.
    items: Vec<usize>,
    unknowns: Vec<Option<ItemId>>,
    edges: GraphBuilder,
    coefficients: Vec<S>,
    origins: Vec<Origin>,
}

impl<S> Default for Equations<S> {
    fn default() -> Self {
        Equations {
            items: vec![],
            unknowns: vec![],
            edges: GraphBuilder::default(),
            coefficients: vec![],
            origins: vec![],
        }
    }
}

impl<S: Semiring> Equations<S> {
    pub fn clear(&mut self) {
        self.items.drain(..).for_each(|item| self.unknowns[item] = None);
        self.edges.clear();
        self.coefficients.clear();
        self.origins.clear();
    }

    #[inline]
    fn unknown(&mut self, item: usize) -> ItemId {
        if self.unknowns.len() <= item {
            self.unknowns.resize(2 * item + 1, None);
        }
        *self.unknowns[item].get_or_insert_with(|| {
            self.items.push(item);
            ItemId::new(self.items.len() - 1)
        })
    }

    /// Adds an edge with one premise or two.
    pub fn add(&mut self, head: usize, premises: &[usize], coefficient: S, origin: Origin) {
        let unknowns = [premises[0], premises[premises.len() - 1]].map(|item| self.unknown(item));
        let head = self.unknown(head);
        self.edges.push(head, self.origins.len(), &unknowns[..premises.len()]);
        self.coefficients.push(coefficient);
        self.origins.push(origin);
    }

    fn graph(&self) -> Option<Graph> {
        (!self.items.is_empty()).then(|| self.edges.finish(0..self.items.len()))
    }

    fn of_unknowns(&self, all: &[S]) -> Vec<S> {
        self.items.iter().map(|&item| all[item].clone()).collect()
    }

    fn put_back(&self, own: Vec<S>, all: &mut [S]) {
        self.items.iter().zip(own).for_each(|(&item, value)| all[item] = value);
    }

    /// Adds to the value of each item what its edges give, and says whether a sum diverged.
    pub fn solve(&self, values: &mut [S]) -> Result<bool, Error> {
        let Some(graph) = self.graph() else { return Ok(false) };
        let mut own = self.of_unknowns(values);
        graph.solve(&self.coefficients, &nothing_below, &mut own)?;
        let has_diverged = own.iter().any(S::has_diverged);
        self.put_back(own, values);
        Ok(has_diverged)
    }

    /// Completes the reverse value of each item, and gives `reach` that of each coefficient.
    pub fn reverse(&self, values: &[S], flows: &mut [S], mut reach: impl FnMut(Origin, S)) {
        let Some(graph) = self.graph() else { return };
        let mut own = self.of_unknowns(flows);
        graph.reverse(
            &self.coefficients,
            &nothing_below,
            &self.of_unknowns(values),
            &mut own,
            |reached, flow| {
                if let Reached::Constant(edge) = reached {
                    reach(self.origins[edge], flow);
                }
            },
        );
        self.put_back(own, flows);
    }
}
