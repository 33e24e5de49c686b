//! Fills a chart in plain floats where that gives the right answer, and in the semiring itself
//! where it does not.

use std::borrow::Cow;

use sorites_ir::bucket::Plan;

use super::chart::Directory;
use super::code::{Cell, Code};
use super::fill::{Pass, Workspace};
use super::kernel::{Scalar, Vectorised};
use super::labels::Labels;
use super::unfill::Reverse;
use super::weights::Weights;
use crate::error::Error;
use crate::input::{Input, Scores};
use crate::pool::{Pool, Pooled};
use crate::reverse::{Counting, Outflow};
use crate::semiring::float::{FloatSemiring, MaxSum, SumProduct};
use crate::semiring::{Inside, Semiring, range_flags};
use crate::tables::{Label, TableValues};
use crate::weighting::Weighting;

/// Where an item lies.
pub(super) type Place = (Label, Cell);

/// The weights of the tables in `S`, and as floats if they all can be.
#[derive(Debug)]
pub(super) struct AllWeights<S> {
    pub exact: Weights<S>,
    sum_product: Option<Weights<SumProduct>>,
    max_sum: Option<Weights<MaxSum>>,
}

impl<S: Semiring> AllWeights<S> {
    pub fn new(plan: &Plan, labels: &Labels, weighting: &Weighting<S>) -> Result<Self, Error> {
        let values = TableValues::new(&plan.tabulation, &labels.numbering, weighting)?;
        let exact = Weights::new(plan, labels, values);
        Ok(AllWeights {
            sum_product: exact.encode(weighting),
            max_sum: exact.encode(weighting),
            exact,
        })
    }
}

/// A filled chart, read as values of `S`.
pub(super) enum Values<'a, S: Semiring> {
    Exact(Pooled<'a, Workspace<S>>),
    SumProduct(Pooled<'a, Workspace<SumProduct>>),
    MaxSum(Pooled<'a, Workspace<MaxSum>>),
}

/// What a chart is filled from.
pub(super) struct Source<'a, S> {
    pub code: &'a Code,
    pub plan: &'a Plan,
    pub labels: &'a Labels,
    pub weights: &'a AllWeights<S>,
    pub input: &'a Input,
    /// Where the goal lies, if any rule can derive it.
    pub goal: Option<Place>,
    pub is_normalized: &'a dyn Fn() -> bool,
}

impl<'a, S: Semiring> Source<'a, S> {
    fn with<T: Clone>(&self, weights: &'a Weights<T>, scores: Vec<Cow<'a, [T]>>) -> Pass<'a, T> {
        let Source { code, plan, labels, input, .. } = *self;
        Pass { code, plan, labels, weights, input, scores }
    }

    fn exact_pass(&self) -> Pass<'a, S> {
        let scores = self.input.scores.iter().map(|scores| scores.values().collect());
        self.with(&self.weights.exact, scores.collect())
    }

    fn float_pass<F: FloatSemiring>(&self, weights: &'a Option<Weights<F>>) -> Option<Pass<'a, F>> {
        let scores = self.input.scores.iter().map(Scores::floats::<S, F>);
        Some(self.with(weights.as_ref()?, scores.collect::<Option<_>>()?))
    }

    /// Names the entries by their items, since their offsets could pass for the agenda engine's.
    fn by_items(&self, Outflow { counts, tables, entries, .. }: Outflow) -> Outflow {
        let items = entries.into_iter().map(|(at, flow)| (self.labels.numbering.item(at), flow));
        Outflow { counts, items: items.collect(), tables, entries: Vec::new() }
    }
}

impl<'a, S: Semiring> Values<'a, S> {
    pub fn fill(source: &Source<S>, pool: &'a Pool) -> Result<Self, Error> {
        if let Some(pass) = source.float_pass(&source.weights.max_sum)
            && let Some(workspace) = fill_max_sum(&pass, pool)?
        {
            return Ok(Values::MaxSum(workspace));
        }
        if let Some(pass) = source.float_pass(&source.weights.sum_product)
            && let Some(workspace) =
                fill_sum_product(&pass, source.goal, source.is_normalized, pool)?
            && let values = Values::SumProduct(workspace)
            && source.goal.is_none_or(|(label, cell)| values.decode(label, cell).is_some())
        {
            return Ok(values);
        }
        Values::fill_exactly(source, pool)
    }

    fn fill_exactly(source: &Source<S>, pool: &'a Pool) -> Result<Self, Error> {
        let mut workspace = pool.take::<Workspace<S>>();
        workspace.fill::<Scalar>(&source.exact_pass(), &|_| false)?;
        Ok(Values::Exact(workspace))
    }

    /// The value of an item. A float that cannot be decoded has no part in the goal's value, which
    /// could be, so it may as well be zero.
    #[inline(always)]
    pub fn get(&self, label: Label, cell: Cell) -> S {
        self.decode(label, cell).unwrap_or_else(S::zero)
    }

    #[inline(always)]
    fn decode(&self, label: Label, cell: Cell) -> Option<S> {
        match self {
            Values::Exact(workspace) => Some(workspace.chart.get(label, cell).clone()),
            Values::SumProduct(workspace) => {
                (S::ENCODING?.decode)(workspace.chart.get(label, cell).0)
            }
            Values::MaxSum(workspace) => (S::ENCODING?.decode)(workspace.chart.get(label, cell).0),
        }
    }

    #[inline(always)]
    pub fn directory(&self) -> &Directory {
        match self {
            Values::Exact(workspace) => &workspace.chart.directory,
            Values::SumProduct(workspace) => &workspace.chart.directory,
            Values::MaxSum(workspace) => &workspace.chart.directory,
        }
    }
}

impl<'a> Values<'a, Inside> {
    /// Finds the reverse values over the goal's value, and returns those of the plan's items.
    pub fn unfill(
        &mut self,
        source: &Source<Inside>,
        counting: Counting,
        pool: &'a Pool,
    ) -> Result<Outflow, Error> {
        let Some(goal) = source.goal else { return Ok(Outflow::default()) };
        let seed = self.get(goal.0, goal.1).reciprocal();
        if let Values::SumProduct(workspace) = self
            && let Some(pass) = source.float_pass(&source.weights.sum_product)
        {
            range_flags::clear();
            let seed = SumProduct(seed.to_f64());
            workspace.unfill::<Vectorised>(&pass, goal, seed, counting)?;
            if !range_flags::are_spoilt(source.is_normalized) {
                let Reverse { harvest, entries, .. } = &mut workspace.reverse;
                let floats = |flows: Vec<SumProduct>| flows.into_iter().map(|it| it.0).collect();
                let tables = entries.drain(..).map(floats).collect();
                return Ok(source.by_items(Outflow { tables, ..Outflow::of_floats(harvest) }));
            }
            *self = Values::fill_exactly(source, pool)?;
        }
        let Values::Exact(workspace) = self else {
            unreachable!("inside weights are sums of products")
        };
        workspace.unfill::<Scalar>(&source.exact_pass(), goal, seed, counting)?;
        let Reverse { harvest, entries, .. } = &mut workspace.reverse;
        harvest.entries.extend(source.labels.by_source(entries).map(|(at, &flow)| (at, flow)));
        Ok(source.by_items(Outflow::of(harvest)))
    }

    /// The reverse value of a derivable item, once they have been found.
    pub fn reverse(&self, label: Label, cell: Cell) -> Inside {
        let index = self.directory().index(label, cell);
        match self {
            Values::Exact(workspace) => workspace.reverse.cells[index],
            Values::SumProduct(workspace) => Inside::from_weight(workspace.reverse.cells[index].0),
            Values::MaxSum(_) => unreachable!("inside weights are sums of products"),
        }
    }
}

fn fill_max_sum<'a>(
    pass: &Pass<MaxSum>,
    pool: &'a Pool,
) -> Result<Option<Pooled<'a, Workspace<MaxSum>>>, Error> {
    let mut workspace = pool.take::<Workspace<MaxSum>>();
    Ok(workspace.fill::<Vectorised>(pass, &|has_diverged| has_diverged)?.then_some(workspace))
}

fn fill_sum_product<'a>(
    pass: &Pass<SumProduct>,
    goal: Option<Place>,
    is_normalized: &dyn Fn() -> bool,
    pool: &'a Pool,
) -> Result<Option<Pooled<'a, Workspace<SumProduct>>>, Error> {
    let mut workspace = pool.take::<Workspace<SumProduct>>();
    range_flags::clear();
    let is_filled = workspace.fill::<Vectorised>(pass, &|has_diverged| {
        has_diverged || range_flags::are_spoilt(is_normalized)
    })?;
    let goal = goal.map_or(0.0, |(label, cell)| workspace.chart.get(label, cell).0);
    Ok((is_filled && range_flags::can_trust(goal)).then_some(workspace))
}
