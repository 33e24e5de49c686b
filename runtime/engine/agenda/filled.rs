//! A filled chart, read as values of the semiring that was asked for.

use std::sync::Arc;

use sorites_ir::RelationId;

use super::beam::{Outline, Pruning, Width};
use super::engine::Engine;
use super::fill::Chart;
use super::instance::{Instance, Pruned};
use super::pass::AllWeights;
use super::site::Site;
use super::tables::Tables;
use crate::core::error::Error;
use crate::core::input::Input;
use crate::core::pool::Pooled;
use crate::core::semiring::{Inside, Semiring};
use crate::core::term::Term;
use crate::engine::ground::{self, Ground};
use crate::engine::numeric::{self, MaxSum, Scaled, SumProduct, Values, Wanted, with_chart};
use crate::engine::reverse::{Counting, ItemVisitor, Outflow, Reversible, Visitor};
use crate::engine::search::Search;
use crate::engine::weighting::Weighting;

/// By what factor a beam that leaves no parse is widened.
const WIDER: i32 = 4;

type Borrowed<'a, S> = Pooled<'a, Chart<S>>;

pub(crate) struct Filled<'a, S: Semiring> {
    pub(super) instance: Instance<'a, S>,
    values: Values<Borrowed<'a, S>, Borrowed<'a, SumProduct>, Borrowed<'a, MaxSum>>,
    /// That of the beam, if it was filled under one of its own.
    width: Option<Width>,
}

impl Engine {
    pub fn fill<'a, S: Semiring>(
        &'a self,
        ground: &'a Ground,
        weighting: &Arc<Weighting<S>>,
        input: &'a Input,
        wanted: Wanted,
    ) -> Result<Filled<'a, S>, Error> {
        let (mut instance, mut retries) =
            (self.instance(ground, weighting, input, wanted)?, 0..self.retries);
        let Search::Beam { mut count, mut threshold } = self.search else {
            return Filled::new(instance, Pruning::None);
        };
        loop {
            let filled = Filled::new(instance, Pruning::Beam(Width { count, threshold }))?;
            let was_pruned = with_chart!(&filled.values, chart => chart.was_pruned);
            if retries.next().is_none() || !filled.goal_value().is_zero() || !was_pruned {
                return Ok(filled);
            }
            instance = filled.instance;
            (count, threshold) =
                (count.saturating_mul(WIDER as usize), threshold.powi(WIDER) / f64::from(WIDER));
        }
    }

    /// Fills a chart with the items that another has, for a semiring whose values do not compare.
    pub fn fill_like<'a, S: Semiring, G: Semiring>(
        &'a self,
        guide: Filled<'a, G>,
        weighting: &Arc<Weighting<S>>,
    ) -> Result<Filled<'a, S>, Error> {
        let guide = guide.with_edge_lists();
        let Instance { ground, input, wanted, .. } = guide.instance;
        Filled::new(
            self.instance(ground, weighting, input, wanted)?,
            Pruning::Like(guide.outline()),
        )
    }

    fn instance<'a, S: Semiring>(
        &'a self,
        ground: &'a Ground,
        weighting: &Arc<Weighting<S>>,
        input: &'a Input,
        wanted: Wanted,
    ) -> Result<Instance<'a, S>, Error> {
        let plan = &self.parser.plan;
        let tables = self.tables.get(&plan.tabulation, ground, input, |it| Tables::new(plan, it));
        let weights =
            self.tables.weights(weighting, || AllWeights::new(plan, &tables, weighting))?;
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

impl<'a, S: Semiring> Filled<'a, S> {
    fn new(instance: Instance<'a, S>, pruning: Pruning) -> Result<Self, Error> {
        let Instance { engine, ground, weighting, input, wanted, .. } = &instance;
        let values = match engine.search.is_best_first() {
            true => Values::MaxSum(instance.search()?),
            false => numeric::fill(
                &Pruned(&instance, pruning),
                weighting.circumstances(ground, input, *wanted),
            )?,
        };
        with_chart!(&values, chart => input.record_effort(chart.items(), chart.was_pruned));
        with_chart!(&values, chart => input.record_size(chart.sites.bytes() + chart.cells.bytes()));
        let width = if let Pruning::Beam(width) = pruning { Some(width) } else { None };
        Ok(Filled { instance, values, width })
    }

    pub(super) fn goal_value(&self) -> S {
        let goal = with_chart!(&self.values, chart => self.instance.goal(chart));
        goal.map_or_else(S::zero, |cell| self.get(cell))
    }

    /// The value in a cell.
    pub(super) fn get(&self, cell: usize) -> S {
        match &self.values {
            Values::Exact(chart) => chart.cells.values[cell].clone(),
            Values::SumProduct(chart) => chart.cells.get(cell).value(),
            Values::MaxSum(chart) => Scaled::plain(chart.cells.values[cell].0).value(),
        }
    }

    /// The same, with the edges into each site at hand, as [`Filled::outline`] needs them.
    pub(super) fn with_edge_lists(mut self) -> Self {
        with_chart!(&mut self.values, chart => chart.list_edges(&self.instance.tables.sizes));
        self
    }

    /// Visits each item of a relation.
    pub(super) fn each_item(&self, relation: RelationId, visit: ItemVisitor<S, usize>) {
        let Some(store) = self.instance.store_of(relation) else { return };
        let sites = self.outline().sites;
        for site in sites.all().filter(|&site| sites.store(site) == store) {
            let mut item =
                |(label, cell)| visit(&|| self.item(site, label).1, self.get(cell), cell);
            with_chart!(&self.values, chart => chart.row(site, &self.instance.tables.sizes).for_each(&mut item));
        }
    }

    pub(super) fn outline(&self) -> Outline<'_> {
        with_chart!(&self.values, chart => Outline { sites: &chart.sites, labels: &chart.cells.labels })
    }

    /// The item that has a label at a site of one of the author's relations.
    pub(super) fn item(&self, site: Site, label: u32) -> (RelationId, Vec<Term>) {
        let (Instance { engine, ground, tables, .. }, sites) =
            (&self.instance, self.outline().sites);
        let (plan, store) = (&engine.parser.plan, sites.store(site));
        let relation = plan.stores[store].relation.expect("partial results are never shown");
        let (label, positions) =
            (tables.terms(plan, store, label), sites.all_positions(site).map(Term::position));
        (relation, ground::arguments(ground.program.relation(relation), label, positions))
    }
}

impl Reversible for Filled<'_, Inside> {
    fn total(&self) -> Inside {
        self.goal_value()
    }

    fn reverse(&mut self, counting: Counting) -> Result<Outflow, Error> {
        let Instance { engine, ground, tables, weighting, weights, input, wanted } = &self.instance;
        let pruned = Pruned(&self.instance, self.width.map_or(Pruning::None, Pruning::Beam));
        let outflow = numeric::backward(
            &pruned,
            &mut self.values,
            counting,
            weighting.circumstances(ground, input, *wanted),
        )?;
        let may_be_critical = engine.parser.plan.stores.iter().any(|store| store.looping);
        let has_diverged = || {
            with_chart!(&self.values, chart => {
                chart.reverse.iter().zip(&chart.cells.values).any(|(reverse, value)| reverse.has_diverged() && !value.is_zero())
            })
        };
        if may_be_critical && has_diverged() {
            return Err(Error::InfiniteExpectation);
        }
        if engine.tables.shared().is_some() {
            return Ok(outflow);
        }
        // These tables go with this input, so their reverse values are passed down at once.
        let numbering = &tables.numbering;
        let flows = outflow.entries.iter().map(|&(entry, flow)| (numbering.item(entry), flow));
        let items = numbering.outflow(
            &engine.parser.plan.tabulation,
            weighting,
            &weights.exact.values,
            flows,
        );
        Ok(Outflow { counts: outflow.counts, items, ..Outflow::default() })
    }

    fn visit(&self, relation: RelationId, visit: Visitor) {
        let reverse = |cell: usize| match &self.values {
            Values::Exact(chart) => chart.reverse[cell],
            Values::SumProduct(chart) => {
                Scaled { float: chart.reverse[cell].0, exponent: -chart.cells.exponent(cell) }
                    .value()
            }
            Values::MaxSum(_) => unreachable!("inside weights are sums of products"),
        };
        self.each_item(relation, &mut |arguments, value, cell| {
            visit(arguments, value, &|| reverse(cell))
        });
    }
}
