//! The tensor engine for examples whose weights are arrays. Each result is `None` if another engine should be asked.

use std::sync::{Arc, OnceLock};

use sorites_ir::tensor::Plan;
use sorites_ir::{Array, StoreId};

use super::chart::Chart;
use super::derivatives::{Derivatives, twin};
use super::engine::Engine;
use super::explore::Explorer;
use super::model::Model;
use super::numbering::Arrays;
use super::parser::TensorParser;
use super::planner::Goal;
use super::{extents, uses};
use crate::core::arrays::{ArrayExample, Floats, Sums};
use crate::core::error::Error;
use crate::core::input::{Input, Written};
use crate::core::pool::Cache;
use crate::core::semiring::{Inside, Semiring};
use crate::engine::forest::Forest;
use crate::engine::formula::TokenValues;
use crate::engine::ground::Ground;
use crate::engine::numeric::{Arithmetic, Wanted, exponentials};
use crate::engine::weighting::Weighting;

/// It serves the examples whose axes of labels have the same extents.
pub(crate) struct ArrayEngine {
    ground: Ground,
    plan: Plan,
    model: Arc<Model>,
    goal: Goal,
    /// For each array, see [`uses::of`].
    uses: Vec<Option<Vec<f64>>>,
    /// For each order of [`Derivatives`].
    engines: [OnceLock<Engine>; 3],
    /// The model in each semiring that has been asked for.
    weightings: Cache,
}

/// An example that is ready for an [`ArrayEngine`].
pub(crate) struct Prepared<'a> {
    engine: &'a ArrayEngine,
    example: &'a ArrayExample<'a>,
    input: Input,
    token_values: Option<TokenValues>,
    /// See [`Arrays::offsets`].
    offsets: Vec<f64>,
}

impl ArrayEngine {
    pub fn new(mut plan: Plan, ground: Ground, example: &ArrayExample, goal: Goal) -> Option<Self> {
        let indices = extents::fit(&mut plan, example)?;
        let model = Arc::new(Model::new(&plan, &ground, Some(&indices))?);
        let store = |array: &Array| {
            plan.foldings[0].stores.position(|it| it.relation == Some(array.relation))
        };
        let uses = example.arrays.iter().map(|it| uses::of(store(it)?, &plan)).collect();
        let (engines, weightings) = Default::default();
        Some(ArrayEngine { ground, plan, model, goal, uses, engines, weightings })
    }

    pub fn prepare<'a>(&'a self, example: &'a ArrayExample) -> Result<Option<Prepared<'a>>, Error> {
        let written = Written { sentences: example.sentences()?, ..Written::default() };
        let (input, formulas) =
            (self.ground.input(0, written, None)?, self.model.formulas.as_ref());
        let token_values = formulas.map(|it| it.token_values(&self.ground, &input));
        let mut both = formulas.iter().zip(&token_values);
        let is_safe = both.all(|(own, values)| own.cannot_fail(values, &self.ground, &input));
        let offset = |(array, uses): (usize, &Option<_>)| {
            uses.as_ref()
                .and_then(|_| example.typical_score(array))
                .map_or(0.0, exponentials::offset)
        };
        let offsets = self.uses.iter().enumerate().map(offset).collect();
        Ok(is_safe.then_some(Prepared { engine: self, example, input, token_values, offsets }))
    }

    fn with<S: Semiring>(
        &self,
        derivatives: Derivatives,
    ) -> Result<(&Engine, Arc<Weighting<S>>), Error> {
        let engine = self.engines[derivatives.order()].get_or_init(|| {
            let parser = Arc::new(TensorParser::new(self.plan.clone(), derivatives));
            Engine::with_model(parser, self.model.clone(), self.goal)
        });
        Ok((engine, self.weightings.get(|| Weighting::new(&self.ground))?))
    }
}

impl Prepared<'_> {
    fn fill<'a, S: Semiring>(
        &'a self,
        derivatives: Derivatives,
        (direction, sign): (&'a [Floats], f64),
        wanted: Wanted,
    ) -> Result<Option<(Chart<'a>, S)>, Error> {
        let (engine, weighting) = self.engine.with(derivatives)?;
        let arrays =
            Some(Arrays { example: self.example, offsets: &self.offsets, direction, sign });
        let sources = (&self.input, self.token_values.as_ref(), arrays);
        engine.fill(&self.engine.ground, &weighting, sources, wanted)
    }

    /// The value of the goal, given the one that a chart has for it.
    fn total<S: Semiring>(&self, chart: &Chart, goal: S) -> S {
        let sizes = || [1].iter().chain(&self.example.lengths).map(|&it| it as f64);
        let uses = self.engine.uses.iter().zip(&self.offsets);
        let terms = uses.flat_map(|(uses, offset)| {
            uses.iter().flatten().zip(sizes()).map(move |it| offset * it.0 * it.1)
        });
        match chart.arithmetic() {
            Arithmetic::SumProduct => goal.times(&S::from_log_weight(terms.sum())),
            _ => goal,
        }
    }

    pub fn value<S: Semiring>(&self) -> Result<Option<S>, Error> {
        let filled = self.fill(Derivatives::None, (&[], 0.0), Wanted::Goal)?;
        Ok(filled.map(|(chart, goal)| self.total(&chart, goal)))
    }

    /// Its inside weights are right only in proportion to each other.
    pub fn forest<S: Semiring>(&self) -> Result<Option<Forest<'_, S>>, Error> {
        let (ground, weighting) = (&self.engine.ground, self.engine.with(Derivatives::None)?.1);
        let filled = self.fill(Derivatives::None, (&[], 0.0), Wanted::LikelyItems)?;
        Ok(filled.map(|(chart, goal)| {
            Forest::new(
                ground,
                weighting,
                &self.input,
                Box::new(Explorer::new(chart, goal, ground)),
            )
        }))
    }

    /// The place of each array that has a share in the goal, with its store.
    fn stores<'c>(
        &'c self,
        chart: &'c Chart,
        goal: Inside,
    ) -> impl Iterator<Item = (usize, StoreId)> {
        let arrays = self.example.arrays.iter().enumerate().filter(move |_| !goal.is_zero());
        arrays.filter_map(|(place, it)| Some((place, chart.store_of(it.relation)?)))
    }

    /// Adds the marginals times a factor, and gives the inside weight.
    pub fn marginals(&self, factor: f64, sums: &mut [Sums]) -> Result<Option<Inside>, Error> {
        let filled = self.fill(Derivatives::First, (&[], 0.0), Wanted::Goal)?;
        let Some((chart, goal)) = filled else { return Ok(None) };
        for (array, store) in self.stores(&chart, goal) {
            let reverse = twin(store, chart.folding().stores.len() / 2);
            chart.add_shares(array, &[([store, reverse], factor)], &mut sums[array]);
        }
        Ok(Some(self.total(&chart, goal)))
    }

    /// Adds the slopes of the marginals in some direction, times a factor. It gives the inside weight and the slope of its logarithm.
    pub fn covariances(
        &self,
        direction: &[Floats],
        factor: f64,
        sums: &mut [Sums],
    ) -> Result<Option<(Inside, f64)>, Error> {
        let fill = |sign| self.fill::<Inside>(Derivatives::Second, (direction, sign), Wanted::Goal);
        let (Some(rising), Some(falling)) = (fill(1.0)?, fill(-1.0)?) else { return Ok(None) };
        let (goal, mut total) = (self.total(&rising.0, rising.1), 0.0);
        for (chart, sign) in [(rising.0, 1.0), (falling.0, -1.0)] {
            let count = chart.folding().stores.len() / 4;
            let tangent = |store| twin(store, 2 * count);
            let slope =
                if goal.is_zero() { 0.0 } else { chart.share_of(tangent(self.engine.plan.goal)) };
            // A marginal is a weight times its reverse value, over the goal's value.
            for (array, store) in self.stores(&chart, goal) {
                let (reverse, factor) = (twin(store, count), sign * factor);
                let mut products = vec![
                    ([store, reverse], -slope * factor),
                    ([tangent(store), reverse], factor),
                    ([store, tangent(reverse)], factor),
                ];
                products.retain(|it| chart.has_items(it.0[1]));
                chart.add_shares(array, &products, &mut sums[array]);
            }
            total += sign * slope;
        }
        Ok(Some((goal, total)))
    }
}
