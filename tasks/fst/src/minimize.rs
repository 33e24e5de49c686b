//! Merges the states that have the same future.
//!
//! Two futures may differ by a constant cost, so the weights are pushed first. Then the two labels and the cost of an arc count as one
//! label, and the states are refined as by Valmari and Lehtinen (2008).

use std::collections::VecDeque;

use sorites_ir::IndexVec;

use crate::automaton::{Arc, Fst, START, State, quantized};
use crate::partition::Partition;

impl Fst {
    /// An equivalent one with no more states, in either semiring. If it is a deterministic acceptor, none such has fewer.
    ///
    /// Costs that round to the same multiple of `delta` count as equal.
    pub fn minimize(self, delta: f64) -> Fst {
        let mut fst = self.trimmed();
        if fst.finals.is_empty() {
            return fst;
        }
        let initial_cost = fst.push_weights();
        let blocks = fst.equivalent_states(delta);
        let (mut states, mut kept) = (vec![None; blocks.count()], Vec::new());
        for state in fst.states() {
            states[blocks.block_of(state.into())].get_or_insert_with(|| {
                kept.push(state);
                State::from(kept.len() - 1)
            });
        }
        let merged =
            |state: State| states[blocks.block_of(state.into())].expect("each has a member");
        let mut result = Fst::default();
        for state in kept {
            result
                .arcs
                .extend(fst.leaving(state).iter().map(|&arc| Arc { to: merged(arc.to), ..arc }));
            result.finish_state(fst.finals[state]);
        }
        result.add_to_every_path(initial_cost);
        result
    }

    /// Makes the first path from each state cost nothing, and returns what that of the start did cost.
    ///
    /// The first is the one with the fewest arcs, and then with the least labels. Unlike the best path or the sum of all, it
    /// exists whatever the cycles cost (Eisner, 2003).
    fn push_weights(&mut self) -> f64 {
        let (entering, mut depths) =
            (self.entering(), IndexVec::from(vec![usize::MAX; self.finals.len()]));
        let (mut queue, mut potentials) =
            (VecDeque::from_iter(self.stops().map(|it| it.0)), self.finals.clone());
        queue.iter().for_each(|&state| depths[state] = 0);
        while let Some(state) = queue.pop_front() {
            let nearer = self.leaving(state).iter().filter(|arc| depths[arc.to] < depths[state]);
            if let Some(first) = nearer.min_by_key(|arc| (arc.input, arc.output)) {
                potentials[state] = first.cost + potentials[first.to];
            }
            for &(from, _) in entering.of(state) {
                if depths[from] == usize::MAX {
                    depths[from] = depths[state] + 1;
                    queue.push_back(from);
                }
            }
        }
        for state in self.states() {
            self.finals[state] -= potentials[state];
            self.leaving_mut(state)
                .iter_mut()
                .for_each(|arc| arc.cost += potentials[arc.to] - potentials[state]);
        }
        potentials[START]
    }

    /// The cost goes at the start of the paths, unless they may come back there.
    fn add_to_every_path(&mut self, cost: f64) {
        if self.arcs.iter().any(|arc| arc.to == START) {
            self.finals.iter_mut().for_each(|own| *own += cost);
        } else {
            self.finals[START] += cost;
            self.leaving_mut(START).iter_mut().for_each(|arc| arc.cost += cost);
        }
    }

    fn equivalent_states(&mut self, delta: f64) -> Partition {
        let label = |arc: &Arc| (arc.input, arc.output, quantized(arc.cost, delta));
        let (mut labels, mut sources) = (Vec::new(), Vec::new());
        for state in self.states() {
            self.leaving_mut(state).sort_by_key(label);
            // Numbering the arcs that are alike makes any automaton deterministic.
            let alike = self.leaving(state).chunk_by(|a, b| label(a) == label(b));
            labels.extend(alike.flat_map(|arcs| arcs.iter().map(label).zip(0u32..)));
            sources.resize(labels.len(), usize::from(state));
        }
        let finals = Vec::from_iter(self.finals.iter().map(|&cost| quantized(cost, delta)));
        let (mut states, mut arcs) = (Partition::by_keys(&finals), Partition::by_keys(&labels));
        let (entering, mut next_states, mut next_arcs) = (self.entering(), 0, 0);
        // A block of arcs parts the states that have one from those that have none. A block of states parts the arcs that enter it.
        while next_arcs < arcs.count() {
            states.split(arcs.members(next_arcs).iter().map(|&arc| sources[arc]));
            next_arcs += 1;
            for block in std::mem::replace(&mut next_states, states.count())..states.count() {
                let own = states.members(block).iter().flat_map(|&state| entering.of(state.into()));
                arcs.split(own.map(|it| it.1 as usize));
            }
        }
        states
    }
}
