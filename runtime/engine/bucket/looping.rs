//! Solves a looping bucket that no closure covers, by writing out its equations.
//!
//! This is the slow and general way. It serves empty spans, and items that predict each other.

use rustc_hash::FxHashMap;
use sorites_ir::StepId;
use sorites_ir::StoreId;

use super::chart::Chart;
use super::code::{Cell, Frame, Run, Runs};
use super::pass::Pass;
use super::reverse_chart::Reverse;
use super::table::Group;
use super::weights::Weighted;
use crate::core::budget::too_large;
use crate::core::error::Error;
use crate::core::items::ItemId;
use crate::core::semiring::Semiring;
use crate::engine::graph::{Graph, GraphBuilder, Reached, nothing_below};
use crate::engine::tables::Label;

/// About what a [`Candidate`] takes, with its share of the unknowns and of the graph.
const BYTES_A_CANDIDATE: usize = 160;

/// An item of the bucket.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Unknown {
    store: StoreId,
    label: Label,
    cell: Cell,
}

/// An edge whose premises outside the bucket are derivable. Those inside may turn out not to be.
struct Candidate<S> {
    head: usize,
    unknowns: [Option<usize>; 2],
    /// Its weight and where that comes from.
    weight: (S, Option<u32>),
    /// Where the cell of its premise outside the bucket is, if it has one.
    known: Option<usize>,
}

pub(super) struct Equations<S> {
    unknowns: Vec<Unknown>,
    numbers: FxHashMap<Unknown, usize>,
    candidates: Vec<Candidate<S>>,
    /// For each candidate, its weight times its premises outside the bucket.
    coefficients: Vec<S>,
}

impl<S: Semiring> Equations<S> {
    pub fn new(
        pass: &Pass<S>,
        chart: &Chart<S>,
        steps: &[StepId],
        frame: &Frame,
        runs: &mut Runs,
    ) -> Result<Self, Error> {
        let mut bucket = Equations {
            unknowns: vec![],
            numbers: FxHashMap::default(),
            candidates: vec![],
            coefficients: vec![],
        };
        let room = pass.input.budget() / BYTES_A_CANDIDATE;
        for &step in steps {
            let (table, looping) = (pass.table(step), &pass.plan.steps[step].looping);
            pass.enumerate(step, frame, runs);
            for group in table.table.groups.iter() {
                let is_possible =
                    |(&label, &is_looping)| is_looping || chart.directory.is_live(label);
                if group.premises.iter().zip(looping).all(is_possible) {
                    runs.0
                        .iter()
                        .for_each(|run| bucket.add_edges(chart, table, group, looping, run));
                }
                if bucket.candidates.len() > room {
                    return Err(too_large());
                }
            }
        }
        pass.input.record_size(bucket.candidates.len() * BYTES_A_CANDIDATE);
        Ok(bucket)
    }

    fn add_edges(
        &mut self,
        chart: &Chart<S>,
        weighted: &Weighted<S>,
        group: &Group,
        looping: &[bool],
        run: &Run,
    ) {
        let Weighted { table, weights, .. } = weighted;
        for (term, lane) in
            (0..run.terms).flat_map(|term| (0..run.lanes).map(move |lane| (term, lane)))
        {
            let cell = |premise: usize| run.premises[premise].cell(term, lane);
            // A step of a loop has a premise inside the bucket, so it has at most one outside.
            let outside = looping.iter().position(|&is_looping| !is_looping);
            let outside = outside
                .map(|premise| chart.directory.index(group.premises[premise], cell(premise)));
            let known = outside.map_or_else(S::one, |place| chart.cells[place].clone());
            if known.is_zero() {
                continue;
            }
            let unknowns = [0, 1].map(|premise| {
                let unknown = || Unknown {
                    store: table.premises[premise],
                    label: group.premises[premise],
                    cell: cell(premise),
                };
                (looping.get(premise) == Some(&true)).then(|| self.number(unknown()))
            });
            let cell = Cell { row: run.head.row, lane: run.head.lane + lane };
            for entry in group.entries() {
                let head =
                    self.number(Unknown { store: table.store, label: table.heads[entry], cell });
                let weight = (weights[entry].clone(), table.source(entry));
                self.candidates.push(Candidate { head, unknowns, weight, known: outside });
                self.coefficients.push(known.times(&weights[entry]));
            }
        }
    }

    fn number(&mut self, unknown: Unknown) -> usize {
        *self.numbers.entry(unknown).or_insert_with(|| {
            self.unknowns.push(unknown);
            self.unknowns.len() - 1
        })
    }

    /// Adds to the chart all that the bucket's edges derive from what is there, and says whether a
    /// sum diverged.
    pub fn solve(&self, chart: &mut Chart<S>) -> Result<bool, Error> {
        let mut values: Vec<S> =
            self.unknowns.iter().map(|u| chart.get(u.label, u.cell).clone()).collect();
        self.derivable_graph(chart, &mut values).solve(
            &self.coefficients,
            &nothing_below,
            &mut values,
        )?;
        let has_diverged = values.iter().any(S::has_diverged);
        for (unknown, value) in
            self.unknowns.iter().zip(values).filter(|(_, value)| !value.is_zero())
        {
            *chart.get_mut(unknown.store, unknown.label, unknown.cell) = value;
        }
        Ok(has_diverged)
    }

    /// Completes the reverse values of the bucket's items, and passes them on.
    pub fn reverse(&self, chart: &Chart<S>, Reverse { cells, gradient, .. }: &mut Reverse<S>) {
        let places: Vec<_> =
            self.unknowns.iter().map(|u| chart.directory.index(u.label, u.cell)).collect();
        let mut values: Vec<S> = places.iter().map(|&place| chart.cells[place].clone()).collect();
        let flow = |(value, &place): (&S, &usize)| {
            if value.is_zero() { S::zero() } else { cells[place].clone() }
        };
        let mut flows: Vec<S> = values.iter().zip(&places).map(flow).collect();
        let graph = self.derivable_graph(chart, &mut values);
        graph.reverse(&self.coefficients, &nothing_below, &values, &mut flows, |reached, flow| {
            let Reached::Constant(candidate) = reached else { return };
            let Candidate { weight: (weight, source), known, .. } = &self.candidates[candidate];
            let to_weight =
                known.map_or_else(|| flow.clone(), |known| flow.times(&chart.cells[known]));
            gradient.entries.extend(source.map(|source| (source, to_weight)));
            known.iter().for_each(|&known| cells[known] = cells[known].plus(&flow.times(weight)));
        });
        places.into_iter().zip(flows).for_each(|(place, flow)| cells[place] = flow);
    }

    /// The edges whose premises are all derivable. An item that is only true or false needs no
    /// edges, and has its value set here.
    fn derivable_graph(&self, chart: &Chart<S>, values: &mut [S]) -> Graph {
        let mut waiting = vec![Vec::new(); values.len()];
        let mut missing = vec![0_u8; self.candidates.len()];
        for (index, candidate) in self.candidates.iter().enumerate() {
            for &unknown in candidate.unknowns.iter().flatten() {
                waiting[unknown].push(index);
                missing[index] += 1;
            }
        }
        let mut agenda: Vec<_> =
            (0..values.len()).filter(|&unknown| !values[unknown].is_zero()).collect();
        let mut edges = GraphBuilder::default();
        while let Some(unknown) = agenda.pop() {
            for index in std::mem::take(&mut waiting[unknown]) {
                missing[index] -= 1;
                if missing[index] > 0 {
                    continue;
                }
                let Candidate { head, unknowns, .. } = self.candidates[index];
                agenda.push(head);
                if chart.directory.stores[self.unknowns[head].store].is_boolean {
                    values[head] = S::one();
                } else {
                    let premises: Vec<_> =
                        unknowns.into_iter().flatten().map(ItemId::new).collect();
                    edges.push(ItemId::new(head), index, &premises);
                }
            }
        }
        edges.finish(0..values.len())
    }
}
