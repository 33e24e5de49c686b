//! Says which stencils run on one input, and keeps a grid for each.

use sorites_ir::StoreId;

use super::grid::Grid;
use crate::core::semiring::Semiring;
use crate::engine::agenda::pass::Pass;
use crate::engine::numeric::scale;

pub(super) struct Grids<S> {
    /// One for each stencil of the plan, with its store if it runs.
    all: Vec<(Option<StoreId>, Grid<S>)>,
}

impl<S> Default for Grids<S> {
    fn default() -> Self {
        Grids { all: vec![] }
    }
}

impl<S: Semiring> Grids<S> {
    /// A stencil runs where its store has one label, and only on sums of floats. Other semirings mostly want the edges.
    pub fn reset(&mut self, pass: &Pass<S>, is_affine: bool) {
        self.all.resize_with(pass.stencils.len(), Default::default);
        for ((store, grid), stencil) in self.all.iter_mut().zip(pass.stencils) {
            let runs =
                scale::applies_to::<S>() && is_affine && pass.tables.sizes[stencil.store] == 1;
            *store = runs.then_some(stencil.store);
            grid.reset();
        }
    }

    /// Each with the number of its stencil.
    pub fn all(&self) -> impl Iterator<Item = (usize, &Grid<S>)> {
        let all = self.all.iter().enumerate().filter(|_| scale::applies_to::<S>());
        all.filter_map(|(number, (store, grid))| store.and(Some((number, grid))))
    }

    #[inline(always)]
    pub fn of(&mut self, store: StoreId) -> Option<(usize, &mut Grid<S>)> {
        let is_own = |it: &(_, _)| scale::applies_to::<S>() && it.0 == Some(store);
        self.all.iter().position(is_own).map(|number| (number, &mut self.all[number].1))
    }

    pub fn bytes(&self) -> usize {
        self.all().map(|(_, grid)| grid.bytes()).sum()
    }
}
