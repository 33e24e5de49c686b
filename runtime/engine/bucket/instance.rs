//! One input with all that its chart is filled from, and the ways to fill that which the numeric
//! policy chooses among.

use std::borrow::Cow;
use std::sync::Arc;

use sorites_ir::StoreId;

use super::chart::Place;
use super::code::{Cell, Frame, Position};
use super::engine::{Engine, Tables};
use super::fill::Workspace;
use super::kernel::{Scalar, Vectorised};
use super::pass::Pass;
use super::queries::home_of;
use super::reverse_chart::Reverse;
use super::weights::{AllWeights, Weights};
use crate::core::error::Error;
use crate::core::input::{Input, Scores};
use crate::core::items::ItemId;
use crate::core::pool::Pooled;
use crate::core::semiring::{Inside, Semiring};
use crate::core::term::Term;
use crate::engine::ground::{self, Ground};
use crate::engine::numeric::{
    Backward, Fill, FloatSemiring, MaxSum, Scaled, SumProduct, Wanted, Watch, WithGoal,
};
use crate::engine::reverse::{Counting, Outflow};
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

impl Engine {
    pub(super) fn instance<'a, S: Semiring>(
        &'a self,
        ground: &'a Ground,
        weighting: &Arc<Weighting<S>>,
        input: &'a Input,
        wanted: Wanted,
    ) -> Result<Instance<'a, S>, Error> {
        let plan = &self.parser.plan;
        let tables = self.tables.get(&plan.tabulation, ground, input, |it| Tables::new(plan, it));
        let weights = self.weights(&tables, weighting)?;
        Ok(Instance {
            engine: self,
            ground,
            weighting: weighting.clone(),
            tables,
            weights,
            input,
            wanted,
        })
    }
}

impl<S: Semiring> Instance<'_, S> {
    /// Where the goal lies, if any rule can derive it.
    pub fn goal(&self) -> Option<Place> {
        let plan = &self.engine.parser.plan;
        let home = home_of(plan, self.ground.program.goal)?;
        self.tables.labels.numbering.find(plan.homes[home].labels, &[]).zip(self.cell(home, &[]))
    }

    pub fn goal_store(&self) -> Option<StoreId> {
        let plan = &self.engine.parser.plan;
        Some(plan.homes[home_of(plan, self.ground.program.goal)?].store)
    }

    /// The cell for these positions, unless no item of the home can have them.
    pub fn cell(&self, home: usize, positions: &[Position]) -> Option<Cell> {
        let (parser, frame) = (&self.engine.parser, Frame { input: self.input, bucket: &[] });
        parser.loops.find(parser.plan.homes[home].store, &frame, positions)
    }

    /// The arguments of the item of a home that has this label and these positions.
    pub fn arguments(
        &self,
        home: usize,
        label: ItemId,
        positions: impl Iterator<Item = Term>,
    ) -> Vec<Term> {
        let relation = self.ground.program.relation(self.engine.parser.plan.homes[home].relation);
        ground::arguments(
            relation,
            self.tables.labels.numbering.derived.items.get(label).1,
            positions,
        )
    }

    fn pass<'p, T: Clone>(
        &'p self,
        weights: &'p Weights<T>,
        scores: Vec<Cow<'p, [T]>>,
    ) -> Pass<'p, T> {
        let parser = &self.engine.parser;
        Pass {
            parser,
            plan: &parser.plan,
            labels: &self.tables.labels,
            weights,
            input: self.input,
            scores,
        }
    }

    pub fn exact_pass(&self) -> Pass<'_, S> {
        let scores = self.input.scores.iter().map(|scores| scores.values().collect());
        self.pass(&self.weights.exact, scores.collect())
    }

    fn float_pass<'p, F: FloatSemiring>(
        &'p self,
        weights: &'p Option<Weights<F>>,
    ) -> Option<Pass<'p, F>> {
        let scores = self.input.scores.iter().map(Scores::floats::<S, F>);
        Some(self.pass(weights.as_ref()?, scores.collect::<Option<_>>()?))
    }

    /// Names the entries by their items, since their offsets could pass for the agenda engine's.
    pub fn by_items(&self, Outflow { counts, tables, entries, .. }: Outflow) -> Outflow {
        let items =
            entries.into_iter().map(|(at, flow)| (self.tables.labels.numbering.item(at), flow));
        Outflow { counts, items: items.collect(), tables, entries: Vec::new() }
    }
}

impl<'a, S: Semiring> Fill<S> for Instance<'a, S> {
    type Chart<T: Semiring> = Pooled<'a, Workspace<T>>;

    /// The equations of a looping bucket have no factors.
    fn can_rescale(&self) -> bool {
        self.engine.parser.has_only_closures()
    }

    fn in_max_sum(&self) -> Result<Option<Self::Chart<MaxSum>>, Error> {
        let Some(pass) = self.float_pass(&self.weights.max_sum) else { return Ok(None) };
        let mut workspace = self.engine.workspaces.take();
        Ok(fill_max_sum(&mut workspace, &pass)?.then_some(workspace))
    }

    fn in_sum_product(
        &self,
        watch: &Watch,
    ) -> Result<Option<WithGoal<Self::Chart<SumProduct>>>, Error> {
        let Some(pass) = self.float_pass(&self.weights.sum_product) else { return Ok(None) };
        let mut workspace = self.engine.workspaces.take();
        Ok(fill_sum_product(&mut workspace, &pass, watch)?.then(|| {
            let goal = self.goal().map_or(Scaled::plain(0.0), |goal| workspace.get(goal));
            (workspace, goal)
        }))
    }

    fn exactly(&self) -> Result<Self::Chart<S>, Error> {
        let mut workspace = self.engine.workspaces.take::<Workspace<S>>();
        workspace.fill::<Scalar>(&self.exact_pass(), None).map(|_| workspace)
    }
}

// These are not generic, so that the code for floats is compiled once, and not for each semiring.
#[inline(never)]
fn fill_max_sum(workspace: &mut Workspace<MaxSum>, pass: &Pass<MaxSum>) -> Result<bool, Error> {
    workspace.fill::<Vectorised>(pass, None)
}

#[inline(never)]
fn fill_sum_product(
    workspace: &mut Workspace<SumProduct>,
    pass: &Pass<SumProduct>,
    watch: &Watch,
) -> Result<bool, Error> {
    workspace.fill::<Vectorised>(pass, Some(watch))
}

impl Workspace<SumProduct> {
    /// The value of an item.
    #[inline(always)]
    pub fn get(&self, (label, cell): Place) -> Scaled {
        Scaled { float: self.chart.get(label, cell).0, exponent: self.exponent((label, cell)) }
    }

    /// Its reverse value, once those have been found.
    pub fn get_reverse(&self, (label, cell): Place) -> Scaled {
        let float = self.reverse.cells[self.chart.directory.index(label, cell)].0;
        Scaled { float, exponent: -self.exponent((label, cell)) }
    }

    /// The product of the two, in which their exponents cancel.
    #[inline(always)]
    pub fn posterior(&self, (label, cell): Place) -> f64 {
        let index = self.chart.directory.index(label, cell);
        self.chart.cells[index].0 * self.reverse.cells[index].0
    }

    #[inline(always)]
    fn exponent(&self, (label, cell): Place) -> i64 {
        let directory = &self.chart.directory;
        match self.exponents.are_in_use() && directory.is_live(label) {
            true => self.exponents.of(directory.owners[label.index()], cell),
            false => 0,
        }
    }
}

/// The reverse values are found over the goal's value.
impl Backward for Instance<'_, Inside> {
    type Request = (Place, Counting);
    type Outflow = Outflow;

    fn is_rescaled(workspace: &Self::Chart<SumProduct>) -> bool {
        workspace.exponents.are_in_use()
    }

    fn backward_in_floats(
        &self,
        workspace: &mut Self::Chart<SumProduct>,
        (goal, counting): Self::Request,
    ) -> Result<Outflow, Error> {
        let pass =
            self.float_pass(&self.weights.sum_product).expect("it was filled from these floats");
        let seed = SumProduct(workspace.get(goal).float.recip());
        workspace.backward::<Vectorised>(&pass, &self.ground.program, (goal, seed), counting)?;
        let Reverse { gradient, entries, .. } = &mut workspace.reverse;
        let floats = |flows: Vec<SumProduct>| flows.into_iter().map(|it| it.0).collect();
        let tables = entries.drain(..).map(floats).collect();
        Ok(self.by_items(Outflow { tables, ..Outflow::of_floats(gradient) }))
    }

    fn backward_exactly(
        &self,
        workspace: &mut Self::Chart<Inside>,
        (goal, counting): Self::Request,
    ) -> Result<Outflow, Error> {
        let seed = workspace.chart.get(goal.0, goal.1).reciprocal();
        workspace.backward::<Scalar>(
            &self.exact_pass(),
            &self.ground.program,
            (goal, seed),
            counting,
        )?;
        let Reverse { gradient, entries, .. } = &mut workspace.reverse;
        gradient
            .entries
            .extend(self.tables.labels.by_source(&entries.raw).map(|(at, &flow)| (at, flow)));
        Ok(self.by_items(Outflow::of(gradient)))
    }
}
