//! The entries of the tables, sorted by the classes of their premises and then by that of their head.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use sorites_ir::bucket::Plan;
use sorites_ir::{IndexVec, TableId};

use super::projection::Projection;
use crate::core::lists::Lists;
use crate::engine::bucket::labels::Labels;
use crate::engine::bucket::table::Entry;
use crate::engine::graph::Components;
use crate::engine::tables::Label;

#[derive(Debug)]
pub(crate) struct Blocks {
    pub projection: Projection,
    pub pairs: Vec<Pair>,
    numbers: FxHashMap<(TableId, [Label; 2]), u32>,
    /// For each table and each of its premises, whether some pair has each class there.
    pub premises: IndexVec<TableId, Vec<Vec<bool>>>,
    /// The places of two premises within their classes. A second premise that is lacking has the place zero. A pair
    /// that has half of all the groups that it could have gets the others too, so that its sums go along rows.
    pub groups: Vec<[u32; 2]>,
    pub blocks: Vec<Block>,
    /// For each entry, its group among those of its pair, and the place of its head.
    pub entries: Vec<[u32; 2]>,
    /// Where the weight of each is found.
    pub sources: Vec<u32>,
    /// For each class, its turn within a looping bucket. Those that depend on each other share one.
    pub turns: Vec<u32>,
}

/// The entries of one table whose premises have the same classes.
#[derive(Debug)]
pub(crate) struct Pair {
    pub table: TableId,
    /// A second that is lacking is the default.
    pub premises: [Label; 2],
    /// How many there are.
    pub arity: usize,
    pub groups: Range<usize>,
    pub blocks: Range<usize>,
}

/// Those of a pair whose heads have the same class too.
#[derive(Debug)]
pub(crate) struct Block {
    pub head: Label,
    pub entries: Range<usize>,
}

impl Blocks {
    pub fn new(plan: &Plan, labels: &Labels, projection: Projection) -> Blocks {
        let mut own = Blocks {
            projection,
            pairs: Vec::new(),
            numbers: FxHashMap::default(),
            premises: plan
                .tabulation
                .tables
                .iter()
                .map(|it| vec![vec![false; labels.count()]; it.premises.len()])
                .collect(),
            groups: Vec::new(),
            blocks: Vec::new(),
            entries: Vec::new(),
            sources: Vec::new(),
            turns: vec![0; labels.count()],
        };
        for (id, table) in plan.tabulation.tables.iter_enumerated() {
            let classes = |entry: &Entry| entry.premises.map(|it| own.projection.class(it));
            let entries = labels.entries(table, plan).into_iter();
            let mut entries =
                Vec::from_iter(entries.map(|it| (classes(&it), own.projection.class(it.head), it)));
            entries.sort_unstable_by_key(|it| (it.0, it.1, it.2.source));
            entries
                .chunk_by(|a, b| a.0 == b.0)
                .for_each(|pair| own.add(id, table.premises.len(), pair));
        }
        let looping = plan.loops.iter().flat_map(|it| &it.steps).map(|&it| plan.steps[it].table);
        let looping = Vec::from_iter(looping);
        let edges =
            own.pairs.iter().filter(|pair| looping.contains(&pair.table)).flat_map(|pair| {
                own.blocks[pair.blocks.clone()]
                    .iter()
                    .map(|block| (block.head.0, pair.premises[0].index()))
            });
        let premises = Lists::new(labels.count(), edges);
        let components =
            Components::new(labels.count(), |it| premises.get(it as u32).iter().copied());
        for ((members, _), turn) in components.iter().zip(0..) {
            members.iter().for_each(|&class| own.turns[class as usize] = turn);
        }
        own
    }

    /// Adds a pair. Each of its entries comes with the classes of its premises and of its head.
    fn add(&mut self, table: TableId, arity: usize, entries: &[([Label; 2], Label, Entry)]) {
        let (first_group, first_block) = (self.groups.len(), self.blocks.len());
        let places = |entry: &Entry| entry.premises.map(|it| self.projection.place(it));
        let mut groups = SmallVec::<[_; 8]>::from_iter(entries.iter().map(|it| places(&it.2)));
        groups.sort_unstable();
        groups.dedup();
        let size = |at: usize| {
            if at < arity { self.projection.members(entries[0].0[at]).len() as u32 } else { 1 }
        };
        if 2 * groups.len() as u64 >= u64::from(size(0)) * u64::from(size(1)) {
            groups = (0..size(0))
                .flat_map(|left| (0..size(1)).map(move |right| [left, right]))
                .collect();
        }
        (0..arity).for_each(|at| self.premises[table][at][entries[0].0[at].index()] = true);
        for block in entries.chunk_by(|a, b| a.1 == b.1) {
            let start = self.entries.len();
            for (.., entry) in block {
                let group = groups.partition_point(|&it| it < places(entry));
                self.entries.push([group as u32, self.projection.place(entry.head)]);
                self.sources.push(entry.source.expect("only hooks make entries with no weight"));
            }
            self.blocks.push(Block { head: block[0].1, entries: start..self.entries.len() });
        }
        self.groups.extend(groups);
        self.numbers.insert((table, entries[0].0), self.pairs.len() as u32);
        self.pairs.push(Pair {
            table,
            premises: entries[0].0,
            arity,
            groups: first_group..self.groups.len(),
            blocks: first_block..self.blocks.len(),
        });
    }

    /// The number of a pair, if the table has it.
    #[inline]
    pub fn find(&self, table: TableId, premises: [Label; 2]) -> Option<u32> {
        self.numbers.get(&(table, premises)).copied()
    }
}
