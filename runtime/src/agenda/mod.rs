//! The agenda engine: only the items that are derived, exhaustively, within a beam or best-first.

mod beam;
mod best_first;
pub(crate) mod code;
mod cycle;
pub(crate) mod directory;
mod estimate;
mod explore;
mod fill;
mod filled;
pub(crate) mod offers;
mod pairs;
mod pass;
mod queue;
mod row;
pub(crate) mod sites;
mod sums;
mod tables;
mod tape;
mod unfill;
mod values;
mod web;

use std::sync::Arc;

use beam::{Pruning, Width};
pub(crate) use explore::Explorer;
pub(crate) use filled::Filled;
use filled::Setting;
use tables::Tables;
use values::AllWeights;

use crate::error::Error;
use crate::ground::Ground;
use crate::input::Input;
use crate::pool::Pool;
use crate::reverse::Flows;
use crate::search::Search;
use crate::semiring::{self, Semiring};
use crate::tables::TableSource;
use crate::weighting::Weighting;

/// How often a beam that leaves no parse is widened, where it is at all, and by what factor.
const RETRIES: usize = 3;
const WIDER: i32 = 4;

/// An agenda parser with a model.
pub(crate) struct Engine {
    parser: Arc<code::Parser>,
    search: Search,
    retries: usize,
    tables: TableSource<Tables>,
    charts: Pool,
}

impl Engine {
    pub fn new(
        parser: &Arc<code::Parser>,
        search: Search,
        widens: bool,
        ground: &Ground,
    ) -> Engine {
        let lay_out = |numbering| Tables::new(&parser.plan, numbering);
        let tables =
            TableSource::new(&parser.plan.tabulation, search.uses_estimates(), ground, lay_out);
        let retries = if widens { RETRIES } else { 0 };
        Engine { parser: parser.clone(), search, retries, tables, charts: Pool::default() }
    }

    pub fn fill<'a, S: Semiring>(
        &'a self,
        ground: &'a Ground,
        weighting: &Arc<Weighting<S>>,
        input: &'a Input,
    ) -> Result<Filled<'a, S>, Error> {
        let mut setting = self.setting(ground, weighting, input)?;
        let mut retries = 0..self.retries;
        loop {
            let pruning = setting.pruning();
            let filled = setting.filled(pruning)?;
            if retries.next().is_none()
                || !filled.goal_value().is_zero()
                || !filled.values.effort().1
            {
                return Ok(filled);
            }
            setting = filled.setting;
            setting.width = setting.width.map(|Width { count, threshold }| Width {
                count: count.saturating_mul(WIDER as usize),
                threshold: threshold.powi(WIDER) / f64::from(WIDER),
            });
        }
    }

    /// Fills a chart with the items that another has, for a semiring whose values do not compare.
    pub fn fill_like<'a, S: Semiring, G: Semiring>(
        &'a self,
        guide: Filled<'a, G>,
        weighting: &Arc<Weighting<S>>,
    ) -> Result<Filled<'a, S>, Error> {
        let Filled { setting: Setting { ground, input, .. }, values } = guide.untaped();
        self.setting(ground, weighting, input)?.filled(Pruning::Like(values.outline()))
    }

    fn setting<'a, S: Semiring>(
        &'a self,
        ground: &'a Ground,
        weighting: &Arc<Weighting<S>>,
        input: &'a Input,
    ) -> Result<Setting<'a, S>, Error> {
        semiring::check_generated_laws::<S>()?;
        let plan = &self.parser.plan;
        let tables = self.tables.get(&plan.tabulation, ground, input, |it| Tables::new(plan, it));
        let weights =
            self.tables.weights(weighting, || AllWeights::new(plan, &tables, weighting))?;
        let width = match self.search {
            Search::Beam { count, threshold } => Some(Width { count, threshold }),
            _ => None,
        };
        Ok(Setting {
            engine: self,
            ground,
            weighting: weighting.clone(),
            tables,
            weights,
            input,
            width,
        })
    }

    /// Passes on to the model what has flowed to the entries of shared tables.
    pub fn reverse_tables(&self, flows: &mut Flows) -> Result<(), Error> {
        let Some(tables) = self.tables.shared().filter(|_| !flows.entries.is_empty()) else {
            return Ok(());
        };
        let (plan, weighting) = (&self.parser.plan, flows.weighting);
        let weights =
            self.tables.weights(weighting, || AllWeights::new(plan, tables, weighting))?;
        let reverse = std::mem::take(&mut flows.entries);
        tables.numbering.pass_down(&plan.tabulation, &weights.exact.values, reverse, flows);
        Ok(())
    }
}
