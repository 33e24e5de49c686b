//! The tables of a model with their weights in one semiring.

use sorites_ir::IndexVec;
use sorites_ir::LoopId;
use sorites_ir::TableId;
use std::sync::{Arc, OnceLock};

use sorites_ir::bucket::{LoopingBucket, Plan};

use super::labels::Labels;
use super::matrix::Matrix;
use super::table::{Entry, Table};
use crate::core::error::Error;
use crate::core::semiring::Semiring;
use crate::engine::graph::{Elimination, Update};
use crate::engine::numeric::{FloatSemiring, MaxSum, SumProduct};
use crate::engine::tables::{Label, TableValues};
use crate::engine::weighting::Weighting;

/// A table and the weight of each of its entries.
#[derive(Debug)]
pub(super) struct Weighted<S> {
    pub table: Arc<Table>,
    pub weights: Vec<S>,
    /// The same in another shape, if that is ever wanted and would pay.
    pub matrix: OnceLock<Option<Matrix<S>>>,
}

#[derive(Debug)]
pub(super) struct Weights<S> {
    pub values: TableValues<S>,
    /// The tables of the labels, and after them those of the closures.
    pub tables: IndexVec<TableId, Weighted<S>>,
    /// For each loop that is a closure, the two tables that apply it, one after the other.
    pub closures: IndexVec<LoopId, Option<[TableId; 2]>>,
    /// If the tables are those of a coarse pass, the class of each label and its share in that.
    pub classes: Option<Vec<(Label, S)>>,
    /// See [`Weights::in_order_of`].
    reordered: OnceLock<Vec<S>>,
}

impl<S: Semiring> Weighted<S> {
    fn new(table: Arc<Table>, values: &[S]) -> Self {
        let weights = table
            .sources()
            .map(|source| source.map_or_else(S::one, |source| values[source as usize].clone()))
            .collect();
        Weighted { table, weights, matrix: OnceLock::new() }
    }
}

impl<S: Semiring> Weights<S> {
    /// `labels` says how many there are.
    pub fn new(plan: &Plan, tables: &[Arc<Table>], labels: usize, values: TableValues<S>) -> Self {
        let tables = tables.iter().map(|table| Weighted::new(table.clone(), &values.entries));
        let mut weights = Weights::given(tables.collect(), IndexVec::new(), values);
        for looping in &plan.loops {
            let first = weights.tables.len();
            if looping.closure {
                weights.tables.extend(weights.closure(looping, plan, labels));
            }
            weights.closures.push(looping.closure.then_some([first, first + 1].map(TableId::from)));
        }
        weights
    }

    /// Solves a loop that only relabels items. Most labels there are only ever premises, words for
    /// instance. They need no order, so they get a table that visits only those in the chart.
    fn closure(&self, looping: &LoopingBucket, plan: &Plan, labels: usize) -> [Weighted<S>; 2] {
        let tables = looping.steps.iter().map(|&step| &self.tables[plan.steps[step].table]);
        let store = self.tables[plan.steps[looping.steps[0]].table].table.store;
        let mut updates = Vec::new();
        for Weighted { table, weights, .. } in tables {
            for group in table.groups.iter() {
                updates.extend(group.entries().map(|entry| Update {
                    to: table.heads[entry].index(),
                    from: group.premises[0].index(),
                    weight: weights[entry].clone(),
                }));
            }
        }
        let mut is_head = vec![false; labels];
        updates.iter().for_each(|update| is_head[update.to] = true);
        let (inner, outer): (Vec<_>, Vec<_>) =
            updates.into_iter().partition(|update| is_head[update.from]);
        let Elimination(inner) = Elimination::new(labels, inner);
        [
            weighted(outer, |entries| Table::sorted(store, vec![store], entries)),
            weighted(inner, |entries| Table::in_order(store, vec![store], &entries)),
        ]
    }

    /// With the tables and the closures of other weights, which have already been worked out.
    pub fn given(
        tables: IndexVec<TableId, Weighted<S>>,
        closures: IndexVec<LoopId, Option<[TableId; 2]>>,
        values: TableValues<S>,
    ) -> Self {
        Weights { values, tables, closures, classes: None, reordered: OnceLock::new() }
    }

    /// The weights that have these sources, which must be the same on every call.
    pub fn in_order_of(&self, sources: &[u32]) -> &[S] {
        self.reordered.get_or_init(|| {
            sources.iter().map(|&it| self.values.entries[it as usize].clone()).collect()
        })
    }

    /// The same weights as floats, if every one can be.
    pub fn encode<F: FloatSemiring>(&self, weighting: &Weighting<S>) -> Option<Weights<F>> {
        let (encode, values) = (F::encoder::<S>()?, self.values.encode(weighting)?);
        let tables = self.tables.iter().map(|Weighted { table, weights, .. }| {
            Some(Weighted {
                table: table.clone(),
                weights: weights.iter().map(&encode).collect::<Option<_>>()?,
                matrix: OnceLock::new(),
            })
        });
        let classes = match &self.classes {
            Some(all) => Some(
                all.iter().map(|(class, it)| Some((*class, encode(it)?))).collect::<Option<_>>()?,
            ),
            None => None,
        };
        Some(Weights {
            classes,
            reordered: OnceLock::new(),
            tables: tables.collect::<Option<_>>()?,
            closures: self.closures.clone(),
            values,
        })
    }
}

fn weighted<S: Semiring>(
    updates: Vec<Update<S>>,
    table: impl FnOnce(Vec<Entry>) -> Table,
) -> Weighted<S> {
    let entries = updates.iter().enumerate().map(|(source, update)| Entry {
        head: Label(update.to as u32),
        premises: [Label(update.from as u32), Label::default()],
        source: Some(source as u32),
    });
    let table = Arc::new(table(entries.collect()));
    Weighted::new(table, &updates.into_iter().map(|update| update.weight).collect::<Vec<_>>())
}

/// The weights of the tables in `S`, and as floats if they all can be.
#[derive(Debug)]
pub(super) struct AllWeights<S> {
    pub exact: Weights<S>,
    pub sum_product: Option<Weights<SumProduct>>,
    pub max_sum: Option<Weights<MaxSum>>,
    /// Those of a coarse pass, made when first needed.
    pub coarse: OnceLock<Arc<AllWeights<S>>>,
}

impl<S: Semiring> AllWeights<S> {
    pub fn new(plan: &Plan, labels: &Labels, weighting: &Weighting<S>) -> Result<Self, Error> {
        let values = TableValues::new(&plan.tabulation, &labels.numbering.derived, weighting)?;
        Ok(AllWeights::of(Weights::new(plan, &labels.tables, labels.count(), values), weighting))
    }

    pub fn of(exact: Weights<S>, weighting: &Weighting<S>) -> Self {
        AllWeights {
            sum_product: exact.encode(weighting),
            max_sum: exact.encode(weighting),
            exact,
            coarse: OnceLock::new(),
        }
    }
}
