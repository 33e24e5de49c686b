//! An upper bound on the best log weight of every item of one input.

use rustc_hash::FxHashMap;
use sorites_ir::bucket::Reads;
use sorites_ir::{IndexVec, LoopId, StoreId, TableId};

use super::kernel::{Entries, Head, Job, NOTHING, WIDEST};
use crate::core::error::Error;
use crate::core::input::Input;
use crate::core::interrupt;
use crate::engine::bucket::chart::Directory;
use crate::engine::bucket::code::{BucketParser, Cell, Order, Run, Runs, Task};
use crate::engine::bucket::partial::Axiom;
use crate::engine::bucket::pruned::{Blocks, Index};
use crate::engine::bucket::weights::Weights;
use crate::engine::numeric::MaxSum;
use crate::engine::tables::Label;

/// The bounds that can be trusted lie between minus this and zero.
const LOWEST: f64 = 32000.0;
/// A label that the input cannot derive starts here, where all the cells are [`NOTHING`].
pub(super) const DEAD: u32 = 0;

/// All that is the same for every input.
pub(super) struct Model<'a> {
    pub parser: &'a BucketParser,
    pub blocks: &'a Blocks,
    pub index: &'a Index,
    pub weights: &'a Weights<MaxSum>,
}

#[derive(Default)]
pub(super) struct Bounds {
    /// The rows of one label lie end to end.
    pub cells: Vec<i16>,
    /// For each label, where its cells start.
    pub starts: Vec<u32>,
    /// For each store, where each row starts among those, and whether it has axioms.
    rows: IndexVec<StoreId, Vec<(usize, bool)>>,
    /// For each row of a store, the runs that lead into it.
    pub runs: FxHashMap<(StoreId, i32), Vec<(TableId, Run)>>,
    /// How many units there are to a log weight of one.
    scale: f64,
    /// For each table, by the [kinds](Index::kinds) of their premises.
    tables: IndexVec<TableId, [Entries; 4]>,
    closures: IndexVec<LoopId, Entries>,
    /// For each pair, how many of its premises can be derived.
    counts: Vec<u8>,
}

impl Bounds {
    /// Works out the bounds for log weights down to minus `range`. False if there is no room, or a weight is above one.
    pub fn fill(
        &mut self,
        model: &Model,
        directory: &Directory,
        (input, order): (&Input, &Order),
        axioms: &[Axiom<f64>],
        range: f64,
    ) -> Result<bool, Error> {
        self.scale = LOWEST / range;
        if axioms.iter().any(|it| it.value > 0.0)
            || !self.lay_out(model, directory, axioms, input.budget())
        {
            return Ok(false);
        }
        for axiom in axioms {
            let at =
                self.starts[axiom.label.index()] as usize + self.place(axiom.store, axiom.cell);
            (self.cells[at], self.rows[axiom.store][axiom.cell.row as usize].1) =
                (rounded(axiom.value, self.scale), true);
        }
        let (plan, mut runs, mut terms) = (&model.parser.plan, Runs::default(), Vec::new());
        self.runs.clear();
        for (task, frame) in order.iter(input) {
            let steps = match &task {
                Task::Step(step) if plan.steps[*step].reads != Reads::Premises => continue,
                Task::Step(step) => std::slice::from_ref(step),
                Task::Loop(index) => &plan.loops[*index].steps,
            };
            let id = plan.steps[steps[0]].table;
            let table = &model.weights.tables[id].table;
            runs.0.clear();
            model.parser.loops.runs(steps[0], &frame, &mut runs);
            for run in &runs.0 {
                let own = steps.iter().map(|&step| (plan.steps[step].table, *run));
                self.runs.entry((table.store, run.head.row)).or_default().extend(own);
                let (head, moves) =
                    (self.place(table.store, run.head), run.premises.map(|it| it.moves));
                for kind in 0..4 {
                    let entries = match task {
                        Task::Loop(index) if kind == 0 => &self.closures[index],
                        _ => &self.tables[id][kind],
                    };
                    terms.clear();
                    terms.extend(self.terms(run, 0, &table.premises, kind as u8).map(|it| it.1));
                    if !terms.is_empty() && !entries.groups.is_empty() {
                        let (cells, moves) = (&mut self.cells[..], &moves[..table.premises.len()]);
                        let is_in_order = matches!(task, Task::Loop(_));
                        Job {
                            cells,
                            entries,
                            head,
                            lanes: run.lanes as usize,
                            terms: &terms,
                            moves,
                            is_in_order,
                        }
                        .run();
                    }
                }
            }
            interrupt::check()?;
        }
        Ok(true)
    }

    /// Finds the labels that the axioms lead to if positions are ignored, gives those their cells, and lists their entries.
    fn lay_out(
        &mut self,
        model: &Model,
        directory: &Directory,
        axioms: &[Axiom<f64>],
        budget: usize,
    ) -> bool {
        let Model { blocks, index, .. } = *model;
        let mut stride = 0;
        self.rows.resize_with(directory.stores.len(), Vec::new);
        for (rows, store) in self.rows.iter_mut().zip(&directory.stores) {
            let mut end = 0;
            rows.clear();
            for &length in &store.rows.lengths {
                rows.push((end, false));
                end += length as usize;
            }
            stride = stride.max(end);
        }
        let live = self.mark_live(blocks, index, axioms);
        if (live + 2) * stride * size_of::<i16>() > budget.min(u32::MAX as usize) {
            return false;
        }
        let mut end = 0;
        for start in &mut self.starts {
            end += *start * stride as u32;
            *start *= end;
        }
        self.cells.clear();
        self.cells.resize(end as usize + stride + WIDEST, NOTHING);
        self.list_entries(model)
    }

    /// Leaves a one in `starts` for each label that can be derived, and says how many there are.
    fn mark_live(&mut self, blocks: &Blocks, index: &Index, axioms: &[Axiom<f64>]) -> usize {
        let Bounds { starts, counts, .. } = self;
        starts.clear();
        starts.resize(blocks.projection.len(), DEAD);
        counts.clear();
        counts.resize(blocks.pairs.len(), 0);
        let mut live = Vec::new();
        let mut mark = |label: Label, live: &mut Vec<Label>| {
            if std::mem::replace(&mut starts[label.index()], 1) == DEAD {
                live.push(label);
            }
        };
        axioms.iter().for_each(|axiom| mark(axiom.label, &mut live));
        let mut done = 0;
        while let Some(label) = live.get(done) {
            for &number in index.by_premise.get(label.0) {
                let (pair, count) = (&blocks.pairs[number as usize], &mut counts[number as usize]);
                *count += 1;
                if usize::from(*count) == pair.arity {
                    blocks.blocks[pair.blocks.clone()]
                        .iter()
                        .for_each(|it| mark(it.head, &mut live));
                }
            }
            done += 1;
        }
        done
    }

    /// False if an entry weighs more than one.
    fn list_entries(&mut self, Model { parser, blocks, index, weights }: &Model) -> bool {
        let Bounds { starts, scale, tables, closures, counts, .. } = self;
        tables.resize_with(parser.plan.tabulation.tables.len(), Default::default);
        closures.resize_with(parser.plan.loops.len(), Default::default);
        for Entries { groups, heads } in tables.iter_mut().flatten().chain(closures.iter_mut()) {
            groups.clear();
            heads.clear();
        }
        let (own, mut heaviest) = (weights.in_order_of(&blocks.sources), 0);
        let mut add = |entries: &mut Entries, head: Label, weight: MaxSum| {
            let (group, weight) = (entries.groups.len() as u32 - 1, rounded(weight.0, *scale));
            entries.heads.push(Head { group, label: starts[head.index()], weight });
            heaviest = heaviest.max(weight);
        };
        for ((pair, &count), &kind) in blocks.pairs.iter().zip(&*counts).zip(&index.kinds) {
            if usize::from(count) == pair.arity && !index.is_looping[usize::from(pair.table)] {
                let entries = &mut tables[pair.table][usize::from(kind)];
                entries.groups.push(pair.premises.map(|it| starts[it.index()]));
                pair.blocks.clone().for_each(|it| add(entries, blocks.blocks[it].head, own[it]));
            }
        }
        for (entries, closure) in closures.iter_mut().zip(&weights.closures) {
            for weighted in closure.iter().flatten().map(|&table| &weights.tables[table]) {
                for group in
                    weighted.table.groups.iter().filter(|it| starts[it.premises[0].index()] != DEAD)
                {
                    entries.groups.push([starts[group.premises[0].index()], DEAD]);
                    group.entries().for_each(|it| {
                        add(entries, weighted.table.heads[it], weighted.weights[it])
                    });
                }
            }
        }
        heaviest == 0
    }

    /// Those terms of one lane of a run that premises of this kind can have, each with where those lie among their labels' cells.
    pub fn terms(
        &self,
        run: &Run,
        lane: i32,
        stores: &[StoreId],
        kind: u8,
    ) -> impl Iterator<Item = (i32, [usize; 2])> {
        (0..run.terms).filter_map(move |term| {
            let mut places = [0; 2];
            for (premise, &store) in stores.iter().enumerate() {
                let cell = run.premises[premise].cell(term, lane);
                (kind >> premise & 1 == 0 || self.rows[store][cell.row as usize].1).then_some(())?;
                places[premise] = self.place(store, cell);
            }
            Some((term, places))
        })
    }

    #[inline(always)]
    fn place(&self, store: StoreId, cell: Cell) -> usize {
        self.rows[store][cell.row as usize].0 + cell.lane as usize
    }

    /// The bound of an item. If it is minus infinity, the true weight may instead be too low to show.
    pub fn get(&self, store: StoreId, label: Label, cell: Cell) -> f64 {
        match self.cells[self.starts[label.index()] as usize + self.place(store, cell)] {
            NOTHING => f64::NEG_INFINITY,
            units => f64::from(units) / self.scale,
        }
    }

    /// The step from one bound to the next.
    pub fn unit(&self) -> f64 {
        self.scale.recip()
    }

    /// Whether every derivation with this log weight or more has bounds for all its items.
    pub fn covers(&self, log_weight: f64) -> bool {
        log_weight * self.scale >= -LOWEST
    }
}

/// A conversion rounds towards zero, which for a weight of at most one is upwards. Any other becomes positive.
#[inline(always)]
fn rounded(log_weight: f64, scale: f64) -> i16 {
    (log_weight * scale) as i16 + i16::from(log_weight > 1e-12 && log_weight * scale < 1.0)
}
