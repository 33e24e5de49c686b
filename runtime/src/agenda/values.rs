//! Fills a chart in plain floats where that gives the right answer, and in the semiring itself
//! where it does not.

use sorites_ir::agenda::Plan;

use super::beam::{Outline, Pruning};
use super::fill::Chart;
use super::pass::{Pass, Weights};
use super::sites::Site;
use super::tables::Tables;
use super::{Engine, Setting};
use crate::error::Error;
use crate::pool::Pooled;
use crate::reverse::{Counting, Outflow};
use crate::search;
use crate::semiring::float::{FloatSemiring, MaxSum, SumProduct};
use crate::semiring::{Inside, Semiring, range_flags};
use crate::tables::TableValues;
use crate::weighting::Weighting;

/// The weights of the tables in `S`, and as floats if they all can be.
#[derive(Debug)]
pub(super) struct AllWeights<S> {
    pub exact: Weights<S>,
    sum_product: Option<Weights<SumProduct>>,
    max_sum: Option<Weights<MaxSum>>,
}

impl<S: Semiring> AllWeights<S> {
    pub fn new(plan: &Plan, tables: &Tables, weighting: &Weighting<S>) -> Result<Self, Error> {
        let values = TableValues::new(&plan.tabulation, &tables.numbering, weighting)?;
        Ok(AllWeights {
            sum_product: values.encode(weighting).map(|values| Weights::new(plan, tables, values)),
            max_sum: values.encode(weighting).map(|values| Weights::new(plan, tables, values)),
            exact: Weights::new(plan, tables, values),
        })
    }
}

fn encode<S: Semiring, F: FloatSemiring>(values: &[S]) -> Option<Vec<F>> {
    values.iter().map(F::encoder::<S>()?).collect()
}

/// A filled chart, read as values of `S`.
pub(super) enum Values<'a, S: Semiring> {
    Exact(Pooled<'a, Chart<S>>),
    SumProduct(Pooled<'a, Chart<SumProduct>>),
    MaxSum(Pooled<'a, Chart<MaxSum>>),
}

impl<'a, S: Semiring> Setting<'a, S> {
    fn pass<'p, T>(&'p self, weights: &'p Weights<T>, axioms: Option<Vec<T>>) -> Pass<'p, T> {
        let parser = &*self.engine.parser;
        Pass {
            plan: &parser.plan,
            joins: &*parser.joins,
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
        let weights = weights.as_ref()?;
        let axioms = self.input.weights::<S>().map(|axioms| encode(&axioms).ok_or(())).transpose();
        Some(self.pass(weights, axioms.ok()?))
    }

    /// Whether an item that underflows is too light to matter to a goal that is far from doing so.
    fn can_underflow(&self) -> bool {
        !self.engine.parser.plan.has_weighted_conditions
            && !self.input.is_weighted()
            && self.weighting.is_normalized(self.ground)
    }

    pub(super) fn fill(&self, pruning: Pruning) -> Result<Values<'a, S>, Error> {
        let (engine, search) = (self.engine, self.engine.search);
        if search.is_best_first() {
            return self.search();
        }
        if let Some(pass) = self.float_pass(&self.weights.max_sum)
            && let Some(chart) = fill_max_sum(engine, &pass, pruning)?
        {
            return Ok(Values::MaxSum(chart));
        }
        if let Some(pass) = self.float_pass(&self.weights.sum_product)
            && let Some(chart) = fill_sum_product(engine, &pass, pruning, &|| self.can_underflow())?
            && let goal = self.goal(&chart).map_or(0.0, |cell| chart.cells.values[cell].0)
            && range_flags::can_trust(goal)
            && S::ENCODING.and_then(|encoding| (encoding.decode)(goal)).is_some()
        {
            return Ok(Values::SumProduct(chart));
        }
        self.fill_exactly(pruning)
    }

    fn fill_exactly(&self, pruning: Pruning) -> Result<Values<'a, S>, Error> {
        let mut chart = self.engine.charts.take::<Chart<S>>();
        chart.fill(&self.exact_pass(), self.engine.search, pruning, &|_| false)?;
        Ok(Values::Exact(chart))
    }

    fn search(&self) -> Result<Values<'a, S>, Error> {
        let (pass, search) = (self.float_pass(&self.weights.max_sum), self.engine.search);
        search.check_result(MaxSum::encoder::<S>().is_some())?;
        let pass = pass.ok_or_else(|| search::too_heavy("an estimate has no bound"))?;
        if pass.axioms.iter().flatten().any(|axiom| axiom.0 > 0.0) {
            return Err(search::too_heavy("a lattice or a score of the input has a greater one"));
        }
        search_max_sum(self.engine, &pass, self.store_of(self.ground.program.goal))
            .map(Values::MaxSum)
    }
}

// These are not generic, so that the code for floats is compiled once, and not for each semiring.

fn fill_max_sum<'a>(
    engine: &'a Engine,
    pass: &Pass<MaxSum>,
    pruning: Pruning,
) -> Result<Option<Pooled<'a, Chart<MaxSum>>>, Error> {
    let mut chart = engine.charts.take::<Chart<MaxSum>>();
    Ok(chart.fill(pass, engine.search, pruning, &|has_diverged| has_diverged)?.then_some(chart))
}

fn fill_sum_product<'a>(
    engine: &'a Engine,
    pass: &Pass<SumProduct>,
    pruning: Pruning,
    can_underflow: &dyn Fn() -> bool,
) -> Result<Option<Pooled<'a, Chart<SumProduct>>>, Error> {
    let mut chart = engine.charts.take::<Chart<SumProduct>>();
    let gives_up = |has_diverged| has_diverged || range_flags::are_spoilt(can_underflow);
    range_flags::clear();
    Ok(chart.fill(pass, engine.search, pruning, &gives_up)?.then_some(chart))
}

fn search_max_sum<'a>(
    engine: &'a Engine,
    pass: &Pass<MaxSum>,
    goal: Option<usize>,
) -> Result<Pooled<'a, Chart<MaxSum>>, Error> {
    let mut chart = engine.charts.take::<Chart<MaxSum>>();
    chart.fill(pass, engine.search, Pruning::None, &|_| false)?;
    chart.search(pass, goal, engine.search.uses_estimates())?;
    Ok(chart)
}

/// Evaluates `$body` with whichever chart it is.
macro_rules! with_chart {
    ($values:expr, $chart:ident => $body:expr) => {
        match $values {
            Values::Exact($chart) => $body,
            Values::SumProduct($chart) => $body,
            Values::MaxSum($chart) => $body,
        }
    };
}

impl<S: Semiring> Values<'_, S> {
    /// Makes ready for [`Values::outline`].
    pub fn untape(&mut self, tables: &Tables) {
        with_chart!(self, chart => chart.untape(&tables.sizes))
    }

    /// The cell of the goal, if it is derivable.
    pub fn goal(&self, setting: &Setting<S>) -> Option<usize> {
        with_chart!(self, chart => setting.goal(chart))
    }

    /// Visits the site, the label and the cell of each item of a store.
    pub fn visit(&self, tables: &Tables, store: usize, visit: &mut dyn FnMut(Site, u32, usize)) {
        with_chart!(self, chart => {
            for site in chart.sites.all().filter(|&site| chart.sites.store(site) == store) {
                chart.row(site, &tables.sizes).for_each(|(label, cell)| visit(site, label, cell));
            }
        })
    }

    pub fn outline(&self) -> Outline<'_> {
        with_chart!(self, chart => Outline { sites: &chart.sites, labels: &chart.cells.labels })
    }

    /// How many items there are, and whether a beam dropped any.
    pub fn effort(&self) -> (usize, bool) {
        with_chart!(self, chart => (chart.items(), chart.was_pruned))
    }

    /// The value in a cell. A float that cannot be decoded has no part in the goal's value, which
    /// could be, so it may as well be zero.
    pub fn get(&self, cell: usize) -> S {
        let float = match self {
            Values::Exact(chart) => return chart.cells.values[cell].clone(),
            Values::SumProduct(chart) => chart.cells.values[cell].0,
            Values::MaxSum(chart) => chart.cells.values[cell].0,
        };
        S::ENCODING.and_then(|encoding| (encoding.decode)(float)).unwrap_or_else(S::zero)
    }
}

impl<'a> Values<'a, Inside> {
    /// Finds the reverse values over the goal's value, and returns what flows out of the chart.
    pub fn unfill(
        &mut self,
        setting: &Setting<'a, Inside>,
        counting: Counting,
    ) -> Result<Outflow, Error> {
        if let Values::SumProduct(chart) = self
            && let Some(pass) = setting.float_pass(&setting.weights.sum_product)
            && let Some(goal) = setting.goal(chart)
        {
            range_flags::clear();
            let seed = SumProduct(1.0 / chart.cells.values[goal].0);
            chart.unfill(&pass, goal, seed, counting)?;
            if !range_flags::are_spoilt(&|| setting.can_underflow()) {
                return Ok(Outflow::of_floats(&chart.harvest));
            }
            *self = setting.fill_exactly(setting.pruning())?;
        }
        let Values::Exact(chart) = self else { return Ok(Outflow::default()) };
        let Some(goal) = setting.goal(chart) else { return Ok(Outflow::default()) };
        let seed = chart.cells.values[goal].reciprocal();
        chart.unfill(&setting.exact_pass(), goal, seed, counting)?;
        Ok(Outflow::of(&chart.harvest))
    }

    /// The reverse value in a cell, once they have been found.
    pub fn reverse(&self, cell: usize) -> Inside {
        match self {
            Values::Exact(chart) => chart.reverse[cell],
            Values::SumProduct(chart) => Inside::from_weight(chart.reverse[cell].0),
            Values::MaxSum(_) => unreachable!("inside weights are sums of products"),
        }
    }
}
