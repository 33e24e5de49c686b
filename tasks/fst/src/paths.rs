//! The operations that sum or search over paths, for which rule files do the work.

use std::fmt::Write;

use sorites_ir::IndexVec;
use sorites_ir::text::last_numbers;
use sorites_runtime::Error;

use crate::automaton::{Arc, Fst, NEVER, START, Semiring, State, merge_parallel, room};
use crate::error::Refusal;
use crate::rules::{log_weights, parser};

impl Fst {
    /// An equivalent one in which every arc reads or writes something.
    pub fn without_empty_arcs(self, semiring: Semiring) -> Result<Fst, Refusal> {
        let (fst, room) = (self.trimmed(), room());
        let (closures, mut result, mut arcs) =
            (fst.closures(semiring)?, Fst::default(), Vec::new());
        for (state, closure) in closures.iter_enumerated() {
            let mut final_cost = NEVER;
            for &(via, cost) in [(state, 0.0)].iter().chain(closure) {
                let others = fst.leaving(via).iter().filter(|arc| !arc.is_empty());
                arcs.extend(others.map(|&arc| Arc { cost: cost + arc.cost, ..arc }));
                final_cost = semiring.plus(final_cost, cost + fst.finals[via]);
            }
            merge_parallel(&mut arcs, semiring);
            result.arcs.append(&mut arcs);
            result.finish_state(final_cost);
            if result.arcs.len() > room {
                return Err(Refusal::too_large());
            }
        }
        result.numbers = fst.states().map(|it| fst.number(it)).collect();
        Ok(result.trimmed())
    }

    /// For each state that will still be reached, those that empty arcs lead to, with the cost of getting there.
    fn closures(&self, semiring: Semiring) -> Result<IndexVec<State, Vec<(State, f64)>>, Refusal> {
        let mut is_source = IndexVec::<State, _>::from_iter(self.states().map(|it| it == START));
        self.arcs.iter().filter(|arc| !arc.is_empty()).for_each(|arc| is_source[arc.to] = true);
        let mut facts = String::new();
        for from in self.states() {
            let mut arcs = Vec::from_iter(self.leaving(from).iter().copied().filter(Arc::is_empty));
            merge_parallel(&mut arcs, semiring);
            if is_source[from] && !arcs.is_empty() {
                _ = writeln!(facts, "source({}).", from.0);
            }
            arcs.iter().for_each(|arc| {
                _ = writeln!(facts, "empty({}, {}) = {:?}.", from.0, arc.to.0, arc.cost)
            });
        }
        let parser = parser("closure.rules", include_str!("closure.rules"), &facts)?;
        let mut closures = IndexVec::from(vec![Vec::new(); self.finals.len()]);
        for (item, log_weight) in
            log_weights(&parser, "closure", semiring).map_err(|it| self.explain(it, true))?
        {
            let [from, to] =
                last_numbers(&item).expect("its arguments are states").map(State::from);
            closures[from].push((to, -log_weight));
        }
        Ok(closures)
    }

    /// The union of the `count` paths of least cost, from the best. Several may have the same labels.
    pub fn shortest_paths(self, count: usize) -> Result<Fst, Refusal> {
        let (fst, mut facts) = (self.trimmed(), String::new());
        for (number, (from, arc)) in fst.all_arcs().enumerate() {
            _ = writeln!(facts, "arc({number}, {}, {}) = {:?}.", from.0, arc.to.0, arc.cost);
        }
        fst.stops().for_each(|(state, cost)| _ = writeln!(facts, "stop({}) = {cost:?}.", state.0));
        let parser = parser("paths.rules", include_str!("paths.rules"), &facts)?;
        let best = parser.k_best(&parser.input("")?, count).map_err(|it| fst.explain(it, false))?;

        let (mut finals, mut arcs) = (IndexVec::from(vec![NEVER; best.len().min(1)]), Vec::new());
        for path in &best {
            let (mut old, mut new) = (START, START);
            for step in path.outputs().unwrap_or_default() {
                let [number] = last_numbers(step).expect("its argument is the number of an arc");
                let to = finals.push_and_get_key(NEVER);
                arcs.push((new, Arc { to, ..fst.arcs[number] }));
                (old, new) = (fst.arcs[number].to, to);
            }
            finals[new] = fst.finals[old];
        }
        Ok(Fst::new(finals, arcs))
    }

    /// Names the states of a cycle that diverges. Each item of one is derived from the next, which lies behind it if the rules go forwards.
    fn explain(&self, error: Error, goes_forwards: bool) -> Refusal {
        let Error::Diverges { cycle, .. } = &error else { return error.into() };
        let states = cycle.iter().filter_map(|item| last_numbers(item));
        let mut states = Vec::from_iter(states.map(|[state]| self.number(state.into())));
        if goes_forwards {
            states.reverse();
        }
        Refusal::Diverges(states)
    }
}
