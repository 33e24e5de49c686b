//! Fills a chart in plain floats where that gives the right answer, and in the semiring itself where
//! it does not.

use sorites_ir::plan::Plan;

use super::chart::Directory;
use super::code::{Cell, Code};
use super::fill::{Pass, Workspace};
use super::labels::{Label, Labels};
use super::lanes::Scalar;
use super::range_flags;
use super::simd::Vectorised;
use super::weights::Weights;
use crate::error::Error;
use crate::input::Input;
use crate::pool::{Pool, Pooled};
use crate::semiring::Semiring;
use crate::semiring::float::{Float, MaxSum, SumProduct};

/// The weights of the tables in `S`, and as floats if they all can be.
#[derive(Debug)]
pub(super) struct AllWeights<S> {
    exact: Weights<S>,
    sum_product: Option<Weights<SumProduct>>,
    max_sum: Option<Weights<MaxSum>>,
}

impl<S: Semiring> AllWeights<S> {
    pub fn new(plan: &Plan, labels: &Labels, ground_values: &[S]) -> Result<Self, Error> {
        let exact = Weights::new(plan, labels, ground_values)?;
        let encoder = |float| {
            S::ENCODING.filter(|encoding| encoding.float == float).map(|encoding| encoding.encode)
        };
        let sum_product = encoder(Float::SumProduct).filter(|_| *range_flags::ARE_RELIABLE);
        Ok(AllWeights {
            sum_product: sum_product
                .and_then(|encode| exact.convert(|value| encode(value).map(SumProduct))),
            max_sum: encoder(Float::MaxSum)
                .and_then(|encode| exact.convert(|value| encode(value).map(MaxSum))),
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

/// What a chart is filled from, but for the weights.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub code: &'a Code,
    pub plan: &'a Plan,
    pub labels: &'a Labels,
    pub input: &'a Input,
    /// Where the goal lies, if any rule can derive it.
    pub goal: Option<(Label, Cell)>,
}

impl<'a> Source<'a> {
    fn with<S>(self, weights: &'a Weights<S>) -> Pass<'a, S> {
        let Source { code, plan, labels, input, .. } = self;
        Pass { code, plan, labels, weights, input }
    }
}

impl<'a, S: Semiring> Values<'a, S> {
    pub fn fill(source: Source, weights: &AllWeights<S>, pool: &'a Pool) -> Result<Self, Error> {
        if let Some(weights) = &weights.max_sum
            && let Some(workspace) = fill_max_sum(&source.with(weights), pool)?
        {
            return Ok(Values::MaxSum(workspace));
        }
        if let Some(weights) = &weights.sum_product
            && let Some(values) =
                fill_sum_product(&source.with(weights), pool)?.map(Values::SumProduct)
            && source.goal.is_none_or(|(label, cell)| values.decode(label, cell).is_some())
        {
            return Ok(values);
        }
        let mut workspace = pool.take::<Workspace<S>>();
        workspace.fill::<Scalar>(&source.with(&weights.exact), |_| false)?;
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

fn fill_max_sum<'a>(
    pass: &Pass<MaxSum>,
    pool: &'a Pool,
) -> Result<Option<Pooled<'a, Workspace<MaxSum>>>, Error> {
    let mut workspace = pool.take::<Workspace<MaxSum>>();
    Ok(workspace.fill::<Vectorised>(pass, |has_diverged| has_diverged)?.then_some(workspace))
}

fn fill_sum_product<'a>(
    pass: &Pass<SumProduct>,
    pool: &'a Pool,
) -> Result<Option<Pooled<'a, Workspace<SumProduct>>>, Error> {
    let mut workspace = pool.take::<Workspace<SumProduct>>();
    range_flags::clear();
    let gives_up = |has_diverged| has_diverged || range_flags::are_raised();
    Ok(workspace.fill::<Vectorised>(pass, gives_up)?.then_some(workspace))
}
