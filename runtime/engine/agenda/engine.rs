//! The agenda engine with a model.

use std::sync::Arc;

use super::code::AgendaParser;
use super::pass::AllWeights;
use super::tables::Tables;
use crate::core::error::Error;
use crate::core::image::{Image, Reader};
use crate::core::pool::Pool;
use crate::engine::ground::Ground;
use crate::engine::reverse::Flows;
use crate::engine::search::Search;
use crate::engine::tables::TableSource;

/// How often a beam that leaves no parse is widened, where it is at all.
const RETRIES: usize = 3;

/// An agenda parser with a model.
pub(crate) struct Engine {
    pub(super) parser: AgendaParser,
    pub(super) search: Search,
    pub(super) retries: usize,
    pub(super) tables: TableSource<Tables>,
    pub(super) charts: Pool,
}

impl Engine {
    pub fn new(parser: &AgendaParser, search: Search, widens: bool, ground: &Ground) -> Engine {
        let lay_out = |numbering| Tables::new(&parser.plan, numbering);
        let tables =
            TableSource::new(&parser.plan.tabulation, search.uses_estimates(), ground, lay_out);
        Engine::with_tables(parser, search, widens, tables)
    }

    fn with_tables(
        parser: &AgendaParser,
        search: Search,
        widens: bool,
        tables: TableSource<Tables>,
    ) -> Engine {
        let retries = if widens { RETRIES } else { 0 };
        Engine { parser: parser.clone(), search, retries, tables, charts: Pool::default() }
    }

    /// Writes the labels and the entries of its tables, unless it makes those for each input. It says whether it did.
    pub fn write(&self, out: &mut Vec<u8>) -> bool {
        self.tables.shared().map(|tables| tables.numbering.write(out)).is_some()
    }

    /// The same engine with the tables of an image, which it lays out again.
    pub fn read(
        parser: &AgendaParser,
        search: Search,
        widens: bool,
        from: &mut Reader,
    ) -> Option<Engine> {
        let tables = TableSource::Shared(Arc::new(Tables::new(&parser.plan, Image::read(from)?)));
        Some(Engine::with_tables(parser, search, widens, tables))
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
