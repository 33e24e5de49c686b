//! One input with all that its chart is filled from, and the ways to fill that which the numeric
//! policy chooses among.

use std::sync::Arc;

use sorites_ir::{RelationId, StoreId};

use super::beam::Pruning;
use super::checks::Checks;
use super::directory::Positions;
use super::engine::Engine;
use super::fill::Chart;
use super::pass::{AllWeights, Pass, Weights};
use super::site::Site;
use super::sites::Sites;
use super::tables::Tables;
use crate::core::error::Error;
use crate::core::input::Input;
use crate::core::pool::Pooled;
use crate::core::semiring::{Inside, Semiring};
use crate::engine::ground::Ground;
use crate::engine::numeric::{
    Backward, Fill, FloatSemiring, MaxSum, Scaled, SumProduct, Wanted, Watch, WithGoal,
};
use crate::engine::reverse::{Counting, Outflow};
use crate::engine::search::{self, Search};
use crate::engine::weighting::Weighting;

pub(super) struct Instance<'a, S> {
    pub engine: &'a Engine,
    pub ground: &'a Ground,
    pub weighting: Arc<Weighting<S>>,
    pub tables: Arc<Tables>,
    pub weights: Arc<AllWeights<S>>,
    pub input: &'a Input,
    pub wanted: Wanted,
}

impl<'a, S: Semiring> Instance<'a, S> {
    pub fn store_of(&self, relation: RelationId) -> Option<StoreId> {
        self.engine.parser.plan.stores.position(|store| store.relation == Some(relation))
    }

    pub fn goal_site(&self, sites: &Sites) -> Option<Site> {
        sites.lookup(self.store_of(self.ground.program.goal)?, Positions::EMPTY)
    }

    /// The cell of the goal, if it is derivable.
    pub fn goal<T: Semiring>(&self, chart: &Chart<T>) -> Option<usize> {
        Some(chart.row(self.goal_site(&chart.sites)?, &self.tables.sizes).next()?.1)
    }

    fn pass<'p, T>(&'p self, weights: &'p Weights<T>, axioms: Option<Vec<T>>) -> Pass<'p, T> {
        let parser = &self.engine.parser;
        Pass {
            plan: &parser.plan,
            joins: &*parser.joins,
            affine: parser.affine.as_deref(),
            stencils: &parser.stencils,
            tables: &self.tables,
            weights,
            input: self.input,
            axioms,
        }
    }

    fn exact_pass(&self) -> Pass<'_, S> {
        self.pass(&self.weights.exact, self.input.weights())
    }

    fn float_pass<'p, F: FloatSemiring>(
        &'p self,
        weights: &'p Option<Weights<F>>,
    ) -> Option<Pass<'p, F>> {
        let (weights, encode) = (weights.as_ref()?, F::encoder::<S>()?);
        let axioms = match self.input.weights::<S>() {
            Some(axioms) => Some(axioms.iter().map(encode).collect::<Option<_>>()?),
            None => None,
        };
        Some(self.pass(weights, axioms))
    }

    /// Fills the chart as far as a best-first search takes it.
    pub fn search(&self) -> Result<Pooled<'a, Chart<MaxSum>>, Error> {
        let (pass, search) = (self.float_pass(&self.weights.max_sum), self.engine.search);
        search.check_result(MaxSum::encoder::<S>().is_some())?;
        let pass = pass.ok_or_else(|| search::too_heavy("an estimate has no bound"))?;
        if pass.axioms.iter().flatten().any(|axiom| axiom.0 > 0.0) {
            return Err(search::too_heavy("a lattice or a score of the input has a greater one"));
        }
        let (mut chart, goal) =
            (self.engine.charts.take(), self.store_of(self.ground.program.goal));
        search_max_sum(&mut chart, &pass, search, goal).map(|()| chart)
    }
}

/// An instance, and which of its items go on.
pub(super) struct Pruned<'i, 'a, S>(pub &'i Instance<'a, S>, pub Pruning<'i>);

impl<'a, S: Semiring> Fill<S> for Pruned<'_, 'a, S> {
    type Chart<T: Semiring> = Pooled<'a, Chart<T>>;

    /// Without a beam, the items of one bucket can be too far apart for one exponent. Sparse rows lose little
    /// by giving each value an exponent of its own.
    fn can_rescale(&self) -> bool {
        let Pruned(instance, pruning) = self;
        matches!(pruning, Pruning::Beam(_))
            && instance.pass(&instance.weights.exact, None).suits_dense_rows(true)
    }

    fn in_max_sum(&self) -> Result<Option<Self::Chart<MaxSum>>, Error> {
        let Pruned(instance, pruning) = *self;
        let Some(pass) = instance.float_pass(&instance.weights.max_sum) else { return Ok(None) };
        let mut chart = instance.engine.charts.take();
        Ok(fill_max_sum(&mut chart, &pass, instance.engine.search, pruning)?.then_some(chart))
    }

    fn in_sum_product(
        &self,
        watch: &Watch,
    ) -> Result<Option<WithGoal<Self::Chart<SumProduct>>>, Error> {
        let Pruned(instance, pruning) = *self;
        let Some(pass) = instance.float_pass(&instance.weights.sum_product) else {
            return Ok(None);
        };
        let mut chart = instance.engine.charts.take();
        Ok(fill_sum_product(&mut chart, &pass, instance.engine.search, pruning, watch)?.then(
            || {
                let goal =
                    instance.goal(&chart).map_or(Scaled::plain(0.0), |it| chart.cells.get(it));
                (chart, goal)
            },
        ))
    }

    fn exactly(&self) -> Result<Self::Chart<S>, Error> {
        let Pruned(instance, pruning) = *self;
        let mut chart = instance.engine.charts.take::<Chart<S>>();
        chart
            .fill(&instance.exact_pass(), instance.engine.search, pruning, Checks::None)
            .map(|_| chart)
    }
}

// These are not generic, so that the code for floats is compiled once, and not for each semiring.
#[inline(never)]
fn fill_max_sum(
    chart: &mut Chart<MaxSum>,
    pass: &Pass<MaxSum>,
    search: Search,
    pruning: Pruning,
) -> Result<bool, Error> {
    chart.fill(pass, search, pruning, Checks::Divergence)
}

#[inline(never)]
fn fill_sum_product(
    chart: &mut Chart<SumProduct>,
    pass: &Pass<SumProduct>,
    search: Search,
    pruning: Pruning,
    watch: &Watch,
) -> Result<bool, Error> {
    chart.fill(pass, search, pruning, Checks::Range(watch))
}

#[inline(never)]
fn search_max_sum(
    chart: &mut Chart<MaxSum>,
    pass: &Pass<MaxSum>,
    search: Search,
    goal: Option<StoreId>,
) -> Result<(), Error> {
    chart.fill(pass, search, Pruning::None, Checks::None)?;
    chart.search(pass, goal, search.uses_estimates())
}

/// The reverse values are found over the goal's value.
impl Backward for Pruned<'_, '_, Inside> {
    type Request = Counting;
    type Outflow = Outflow;

    fn is_rescaled(chart: &Self::Chart<SumProduct>) -> bool {
        chart.cells.is_rescaled()
    }

    fn backward_in_floats(
        &self,
        chart: &mut Self::Chart<SumProduct>,
        counting: Counting,
    ) -> Result<Outflow, Error> {
        let Some(goal) = self.0.goal(chart) else { return Ok(Outflow::default()) };
        let pass = self
            .0
            .float_pass(&self.0.weights.sum_product)
            .expect("it was filled from these floats");
        let seed = SumProduct(chart.cells.values[goal].0.recip());
        chart.backward(&pass, goal, seed, counting).map(|()| Outflow::of_floats(&chart.gradient))
    }

    fn backward_exactly(
        &self,
        chart: &mut Self::Chart<Inside>,
        counting: Counting,
    ) -> Result<Outflow, Error> {
        let Some(goal) = self.0.goal(chart) else { return Ok(Outflow::default()) };
        let seed = chart.cells.values[goal].reciprocal();
        chart
            .backward(&self.0.exact_pass(), goal, seed, counting)
            .map(|()| Outflow::of(&chart.gradient))
    }
}
