//! Lists the sums between some nodes, in the order in which they can be made.

use std::ops::Range;

use sorites_ir::bucket::Reads;
use sorites_ir::{StoreId, TableId};

use super::blocks::Blocks;
use super::nodes::Nodes;
use crate::core::budget::too_large;
use crate::core::error::Error;
use crate::core::input::Input;
use crate::core::interrupt;
use crate::core::sorting;
use crate::engine::bucket::code::{BucketParser, Cell, Order, Run, Runs, Task};
use crate::engine::bucket::labels::Labels;
use crate::engine::tables::Label;

/// What one pair of classes adds to the nodes of one cell.
pub(crate) struct Sum {
    pub pair: usize,
    terms: Range<usize>,
    heads: Range<usize>,
}

pub(crate) struct Sums {
    pub nodes: Nodes,
    pub all: Vec<Sum>,
    /// The sums are made in turns. Each has a range of them, and says whether they depend on each other.
    pub turns: Vec<(Range<usize>, bool)>,
    terms: Vec<[u32; 2]>,
    heads: Vec<[u32; 2]>,
}

impl Sums {
    /// `order` is that of the tasks for `input`.
    pub fn new(
        nodes: Nodes,
        blocks: &Blocks,
        (parser, labels): (&BucketParser, &Labels),
        (input, order): (&Input, &Order),
    ) -> Result<Sums, Error> {
        let mut sums = Sums { nodes, all: vec![], turns: vec![], terms: vec![], heads: vec![] };
        let (plan, mut runs) = (&parser.plan, Runs::default());
        for (task, frame) in order.iter(input) {
            let steps = match &task {
                Task::Step(step) if plan.steps[*step].reads != Reads::Premises => continue,
                Task::Step(step) => std::slice::from_ref(step),
                Task::Loop(index) => &plan.loops[*index].steps,
            };
            let tables = Vec::from_iter(steps.iter().map(|&step| plan.steps[step].table));
            let table = &labels.tables[usize::from(tables[0])];
            runs.0.clear();
            parser.loops.runs(steps[0], &frame, &mut runs);
            for (run, lane) in
                runs.0.iter().flat_map(|run| (0..run.lanes).map(move |lane| (run, lane)))
            {
                let heads =
                    sums.nodes.at(table.store, Cell { lane: run.head.lane + lane, ..run.head });
                match task {
                    _ if heads.is_empty() => {}
                    Task::Step(_) => {
                        sums.add_step(blocks, (tables[0], &table.premises), (run, lane), heads)
                    }
                    Task::Loop(_) => sums.add_loop(blocks, &tables, heads),
                }
            }
            interrupt::check()?;
            if size_of_val(&sums.all[..])
                + size_of_val(&sums.terms[..])
                + size_of_val(&sums.heads[..])
                > input.budget()
            {
                return Err(too_large());
            }
        }
        Ok(sums)
    }

    /// Adds the sums of a step into the nodes of one lane of a run.
    fn add_step(
        &mut self,
        blocks: &Blocks,
        (table, stores): (TableId, &[StoreId]),
        (run, lane): (&Run, i32),
        heads: Range<usize>,
    ) {
        let (nodes, mut found) = (&self.nodes, Vec::new());
        for term in 0..run.terms {
            let [lefts, rights] = [0, 1].map(|premise| {
                let own = stores
                    .get(premise)
                    .map(|&store| nodes.at(store, run.premises[premise].cell(term, lane)));
                let is_used = blocks.premises[table].get(premise);
                let all = own
                    .unwrap_or(nodes.unit()..nodes.unit() + 1)
                    .map(|it| (it as u32, nodes.all[it].choice.class));
                all.filter(move |it| is_used.is_none_or(|is_used| is_used[it.1.index()]))
            });
            for (left, first) in lefts {
                found.extend(rights.clone().filter_map(|(right, second)| {
                    Some((blocks.find(table, [first, second])?, [left, right]))
                }));
            }
        }
        found.sort_unstable_by_key(|it| u64::from(it.0) << 32 | u64::from(it.1[0]));
        let first = self.all.len();
        for terms in found.chunk_by(|a, b| a.0 == b.0) {
            self.add(blocks, terms[0].0, terms.iter().map(|it| it.1), heads.clone(), |_| true);
        }
        self.end_turn(first, false);
    }

    /// Adds the sums of a looping bucket, which only relabel the nodes of one cell.
    fn add_loop(&mut self, blocks: &Blocks, tables: &[TableId], cell: Range<usize>) {
        let turn_of = |class: Label| blocks.turns[class.index()];
        let mut nodes = Vec::from_iter(
            cell.clone().map(|node| (self.nodes.all[node].choice.class, node as u32)),
        );
        sorting::sort_by_key(&mut nodes, |it| turn_of(it.0));
        let unit = self.nodes.unit() as u32;
        for together in nodes.chunk_by(|a, b| turn_of(a.0) == turn_of(b.0)) {
            for is_cyclic in [true, false] {
                let first = self.all.len();
                for (&(class, node), &table) in
                    together.iter().flat_map(|it| tables.iter().map(move |table| (it, table)))
                {
                    let Some(pair) = blocks.find(table, [class, Label::default()]) else {
                        continue;
                    };
                    let is_due = |head| (turn_of(head) == turn_of(class)) == is_cyclic;
                    self.add(blocks, pair, [[node, unit]].into_iter(), cell.clone(), is_due);
                }
                self.end_turn(first, is_cyclic);
            }
        }
    }

    /// Adds a sum, unless none of its heads is among the nodes of the cell and is due.
    fn add(
        &mut self,
        blocks: &Blocks,
        pair: u32,
        terms: impl Iterator<Item = [u32; 2]>,
        cell: Range<usize>,
        is_due: impl Fn(Label) -> bool,
    ) {
        let (first_term, first_head) = (self.terms.len(), self.heads.len());
        for block in blocks.pairs[pair as usize].blocks.clone() {
            let head = blocks.blocks[block].head;
            let node = self.nodes.find(cell.clone(), head).filter(|_| is_due(head));
            self.heads.extend(node.map(|node| [node as u32, block as u32]));
        }
        if self.heads.len() > first_head {
            self.terms.extend(terms);
            let (terms, heads) = (first_term..self.terms.len(), first_head..self.heads.len());
            self.all.push(Sum { pair: pair as usize, terms, heads });
        }
    }

    fn end_turn(&mut self, first: usize, is_cyclic: bool) {
        self.turns.extend((first < self.all.len()).then_some((first..self.all.len(), is_cyclic)));
    }

    /// The nodes of the two premises of each term.
    #[inline]
    pub fn terms(&self, sum: &Sum) -> impl Iterator<Item = [usize; 2]> {
        self.terms[sum.terms.clone()].iter().map(|term| term.map(|it| it as usize))
    }

    /// The node of each head, and its block.
    #[inline]
    pub fn heads(&self, sum: &Sum) -> impl Iterator<Item = [usize; 2]> {
        self.heads[sum.heads.clone()].iter().map(|head| head.map(|it| it as usize))
    }

    /// The power of two that brings a term to the exponent of its heads. What is only true or false needs none.
    #[inline]
    pub fn exponent(&self, sum: &Sum, [left, right]: [usize; 2]) -> i64 {
        let (nodes, head) = (&self.nodes.all, self.heads[sum.heads.start][0] as usize);
        let exponent = nodes[left].choice.exponent + nodes[right].choice.exponent
            - nodes[head].choice.exponent;
        if nodes[head].is_boolean { 0 } else { exponent }
    }
}
