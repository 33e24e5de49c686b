//! The order in which the ways to fill a chart are tried.

use super::arithmetic::Arithmetic;
use super::float::{FloatSemiring, MaxSum, Scaled, SumProduct};
use super::watch::{Circumstances, Wanted, Watch};
use crate::core::error::Error;
use crate::core::semiring::{FloatEncoding, Inside, Semiring};

/// A filled chart, in whichever numbers it took.
pub(crate) enum Values<Exact, Sums, Maxima> {
    /// In the semiring itself.
    Exact(Exact),
    /// In [`SumProduct`].
    SumProduct(Sums),
    /// In [`MaxSum`].
    MaxSum(Maxima),
}

/// Evaluates `$body` with whichever chart some [`Values`] hold.
macro_rules! with_chart {
    ($values:expr, $chart:ident => $body:expr) => {
        match $values {
            Values::Exact($chart) => $body,
            Values::SumProduct($chart) => $body,
            Values::MaxSum($chart) => $body,
        }
    };
}
pub(crate) use with_chart;

/// A chart, and the value of its goal.
pub(crate) type WithGoal<Chart> = (Chart, Scaled);

/// The ways in which an engine can fill the chart of one input, for the semiring `S`.
///
/// Those in floats give `None` if a weight is no float, if a sum diverges, or if the watch says to
/// give up.
pub(crate) trait Fill<S: Semiring> {
    type Chart<T: Semiring>;

    /// Whether the engine can rescale the floats of this chart.
    fn can_rescale(&self) -> bool;

    fn in_max_sum(&self) -> Result<Option<Self::Chart<MaxSum>>, Error>;

    fn in_sum_product(
        &self,
        watch: &Watch,
    ) -> Result<Option<WithGoal<Self::Chart<SumProduct>>>, Error>;

    fn exactly(&self) -> Result<Self::Chart<S>, Error>;
}

/// The ways in which an engine can run a chart of inside weights backwards.
pub(crate) trait Backward: Fill<Inside> {
    /// What is asked of the pass.
    type Request: Copy;
    /// What flows out of the chart.
    type Outflow;

    fn is_rescaled(chart: &Self::Chart<SumProduct>) -> bool;

    fn backward_in_floats(
        &self,
        chart: &mut Self::Chart<SumProduct>,
        request: Self::Request,
    ) -> Result<Self::Outflow, Error>;

    fn backward_exactly(
        &self,
        chart: &mut Self::Chart<Inside>,
        request: Self::Request,
    ) -> Result<Self::Outflow, Error>;
}

type Filled<S, F> = Values<
    <F as Fill<S>>::Chart<S>,
    <F as Fill<S>>::Chart<SumProduct>,
    <F as Fill<S>>::Chart<MaxSum>,
>;

/// Fills a chart in the fastest way that gives the right result.
///
/// Maxima of logarithms never leave their range. Sums of products are first tried as they are, with
/// rescaling to start if they drift far. If they leave their range too suddenly for that, they are
/// tried with rescaling from the start. The semiring itself comes last, and always serves.
pub(crate) fn fill<S: Semiring, F: Fill<S>>(
    engine: &F,
    circumstances: Circumstances,
) -> Result<Filled<S, F>, Error> {
    if MaxSum::encoder::<S>().is_some()
        && let Some(chart) = engine.in_max_sum()?
    {
        return Ok(Values::MaxSum(chart));
    }
    if const { matches!(S::ENCODING, Some(FloatEncoding { is_total: true, .. })) } {
        unreachable!("every value is a float, and no sum diverges");
    }
    if may_sum_floats::<S>(circumstances.wanted) {
        let may_rescale =
            engine.can_rescale() && S::ENCODING.is_some_and(|it| it.rescale.is_some());
        for from_the_start in [false, true] {
            let watch = Watch::start(circumstances, may_rescale, from_the_start);
            if let Some((chart, goal)) = engine.in_sum_product(&watch)?
                && watch.trusts(goal)
                && goal.decode::<S>().is_some()
            {
                return Ok(Values::SumProduct(chart));
            }
            if !may_rescale || watch.is_rescaling() {
                break;
            }
        }
    }
    engine.exactly().map(Values::Exact)
}

fn may_sum_floats<S: Semiring>(wanted: Wanted) -> bool {
    // An item that the goal does not use may have a count that no float holds, and nothing flags that.
    let needs_exact_items =
        wanted.includes_light_items() && S::ENCODING.is_some_and(|it| it.rescale.is_none());
    SumProduct::encoder::<S>().is_some() && !needs_exact_items
}

/// An engine that has only floats, and that fills a chart for the semiring `S`.
pub(crate) trait FillInFloats<S> {
    type Chart;

    /// A chart that is ready to be filled, unless a weight is no float or it does not fit.
    fn prepare(&self, arithmetic: Arithmetic) -> Option<Self::Chart>;

    /// It gives the value of the goal, or `None` if a sum diverges or the watch says to give up.
    fn fill(&self, chart: &mut Self::Chart, watch: Option<&Watch>)
    -> Result<Option<Scaled>, Error>;
}

/// The same as [`fill`] for such an engine, with sums of logarithms in place of the semiring itself. It gives the value of
/// the goal too, and `None` if no floats serve.
pub(crate) fn fill_in_floats<S: Semiring, F: FillInFloats<S>>(
    engine: &F,
    circumstances: Circumstances,
) -> Result<Option<(F::Chart, S)>, Error> {
    let usable = [
        (Arithmetic::MaxSum, MaxSum::encoder::<S>().is_some()),
        (Arithmetic::SumProduct, may_sum_floats::<S>(circumstances.wanted)),
        (Arithmetic::LogSum, S::ENCODING.is_some_and(|it| it.logarithm.is_some())),
    ];
    for (arithmetic, _) in usable.into_iter().filter(|it| it.1) {
        let Some(mut chart) = engine.prepare(arithmetic) else { continue };
        let may_rescale = S::ENCODING.is_some_and(|it| it.rescale.is_some());
        let watch = (arithmetic == Arithmetic::SumProduct)
            .then(|| Watch::start(circumstances, may_rescale, false));
        let goal = engine
            .fill(&mut chart, watch.as_ref())?
            .filter(|&goal| watch.is_none_or(|it| it.trusts(goal)));
        if let Some(value) = goal.and_then(|goal| arithmetic.decode(goal)) {
            return Ok(Some((chart, value)));
        }
    }
    Ok(None)
}

/// Runs a chart backwards. If its floats cannot be trusted for that, it is first filled again.
pub(crate) fn backward<F: Backward>(
    engine: &F,
    values: &mut Filled<Inside, F>,
    request: F::Request,
    circumstances: Circumstances,
) -> Result<F::Outflow, Error> {
    if let Values::SumProduct(chart) = values {
        let watch = Watch::start(circumstances, false, F::is_rescaled(chart));
        let outflow = engine.backward_in_floats(chart, request)?;
        if watch.trusts_backward() {
            return Ok(outflow);
        }
        *values = Values::Exact(engine.exactly()?);
    }
    let Values::Exact(chart) = values else { unreachable!("inside weights are sums of products") };
    engine.backward_exactly(chart, request)
}
