//! The image of the bucket engine with a model: all that it takes to find a best derivation.

use std::sync::{Arc, OnceLock};

use sorites_ir::{IndexVec, LoopId, TableId};

use super::code::BucketParser;
use super::engine::{Engine, Tables};
use super::labels::Labels;
use super::queries::Queries;
use super::table::Table;
use super::weights::{AllWeights, Weighted, Weights};
use crate::core::error::Error;
use crate::core::image::{Array, Image, Reader, write_array};
use crate::core::pages;
use crate::core::pool::Pool;
use crate::core::semiring::{Semiring, Viterbi};
use crate::engine::ground::Ground;
use crate::engine::logic::Catalog;
use crate::engine::numeric::MaxSum;
use crate::engine::search::Search;
use crate::engine::tables::{TableSource, TableValues};
use crate::engine::weighting::{FactValues, Weighting};

impl Engine {
    /// Writes its image, unless it makes its tables for each input or a sum diverges. It says whether it did.
    pub fn write(
        &self,
        ground: &Ground,
        weighting: &Weighting<Viterbi>,
        out: &mut Vec<u8>,
    ) -> Result<bool, Error> {
        let Some(tables) = self.tables.shared() else { return Ok(false) };
        let (all, Tables { labels, .. }) = (self.weights(tables, weighting)?, &**tables);
        let Some(weights) = &all.max_sum else { return Ok(false) };
        labels.write(out);
        Queries::new(&self.parser.plan, ground, labels, ground.terms.symbols(), Catalog::default())
            .catalog
            .write(out);
        Vec::from_iter(weights.tables.iter().skip(labels.tables.len()).map(|it| it.table.clone()))
            .write(out);
        weights.closures.write(out);
        write_array(&weights.values.entries, out);
        weights.tables.iter().for_each(|table| write_array(&table.weights, out));
        Ok(true)
    }

    /// The engine that wrote an image. `weighting` gets the weights of its tables.
    pub fn read(
        parser: &BucketParser,
        search: Search,
        (ground, weighting): (&Ground, &Weighting<Viterbi>),
        from: &mut Reader,
    ) -> Option<Engine> {
        let ((labels, catalog), (own, closures)): ((Labels, Catalog), (Vec<Arc<Table>>, _)) =
            Image::read(from)?;
        let entries = Array::read(from)?;
        let tables =
            labels.tables.iter().cloned().chain(own).map(|table| Some((table, Array::read(from)?)));
        let logarithms = Logarithms { entries, tables: tables.collect::<Option<_>>()?, closures };
        let weights = AllWeights {
            exact: logarithms.weights(&labels, weighting.facts.clone()),
            sum_product: None,
            max_sum: Some(logarithms.weights::<MaxSum>(&labels, weighting.floats()?)),
            coarse: OnceLock::new(),
        };
        weighting.tables.get(|| Ok::<_, Error>(weights)).ok()?;
        let queries =
            Queries::new(&parser.plan, ground, &labels, ground.terms.symbols(), catalog).into();
        let tables = TableSource::Shared(Arc::new(Tables { queries, ..Tables::of(labels) }));
        Some(Engine { parser: parser.clone(), search, tables, workspaces: Pool::default() })
    }
}

/// The parts of some [`Weights`], with a log weight for each value.
struct Logarithms {
    entries: Array<f64>,
    tables: Vec<(Arc<Table>, Array<f64>)>,
    closures: IndexVec<LoopId, Option<[TableId; 2]>>,
}

impl Logarithms {
    fn weights<S: Semiring>(&self, labels: &Labels, facts: FactValues<S>) -> Weights<S> {
        let values = |logarithms: &[f64]| {
            let mut values = pages::with_capacity(logarithms.len());
            values.extend(logarithms.iter().map(|&it| S::from_log_weight(it)));
            values
        };
        let tables = self.tables.iter().map(|(table, own)| Weighted {
            table: table.clone(),
            weights: values(own),
            matrix: OnceLock::new(),
        });
        let entries = TableValues::given(values(&self.entries), &labels.numbering.derived, facts);
        Weights::given(tables.collect(), self.closures.clone(), entries)
    }
}
