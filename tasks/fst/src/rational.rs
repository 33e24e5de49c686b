//! The operations that only add empty arcs, turn arcs round or change their labels.

use sorites_ir::IndexVec;

use crate::automaton::{Arc, Fst, NEVER, START, Side, State};

/// An automaton that is being put together from others.
#[derive(Default)]
struct Parts {
    finals: IndexVec<State, f64>,
    arcs: Vec<(State, Arc)>,
}

impl Parts {
    fn with_start(final_cost: f64) -> Parts {
        Parts { finals: vec![final_cost].into(), arcs: Vec::new() }
    }

    /// Adds a copy of an automaton with no final states. It returns its start, and the states that were final with their costs.
    fn add(&mut self, fst: &Fst) -> (State, Vec<(State, f64)>) {
        let first = self.finals.len();
        let moved = |state: State| State::from(first + usize::from(state));
        self.finals.resize(first + fst.finals.len().max(1), NEVER);
        let arcs =
            fst.all_arcs().map(|(from, arc)| (moved(from), Arc { to: moved(arc.to), ..arc }));
        self.arcs.extend(arcs);
        (moved(START), fst.stops().map(|(state, cost)| (moved(state), cost)).collect())
    }

    fn link(&mut self, from: &[(State, f64)], to: State) {
        self.arcs.extend(from.iter().map(|&(from, cost)| (from, Arc::empty(to, cost))));
    }

    fn stop(&mut self, stops: &[(State, f64)]) {
        stops.iter().for_each(|&(state, cost)| self.finals[state] = cost);
    }

    fn finish(self) -> Fst {
        Fst::new(self.finals, self.arcs)
    }
}

impl Fst {
    /// Has the paths of both.
    pub fn union(&self, other: &Fst) -> Fst {
        let mut parts = Parts::with_start(NEVER);
        for fst in [self, other] {
            let (start, stops) = parts.add(fst);
            parts.link(&[(START, 0.0)], start);
            parts.stop(&stops);
        }
        parts.finish()
    }

    /// Has each path of this one followed by each of the other.
    pub fn concat(&self, other: &Fst) -> Fst {
        let mut parts = Parts::default();
        let ((_, ends), (start, stops)) = (parts.add(self), parts.add(other));
        parts.link(&ends, start);
        parts.stop(&stops);
        parts.finish()
    }

    /// Has its paths one after another, once or more. Unless `is_plus`, it has the empty path too.
    pub fn closure(&self, is_plus: bool) -> Fst {
        let mut parts = Parts::with_start(if is_plus { NEVER } else { 0.0 });
        let (start, stops) = parts.add(self);
        parts.link(&[(START, 0.0)], start);
        parts.link(&stops, start);
        parts.stop(&stops);
        parts.finish()
    }

    /// Has its paths backwards.
    pub fn reverse(&self) -> Fst {
        let mut parts = Parts::with_start(NEVER);
        let (start, stops) = parts.add(self);
        parts.arcs.iter_mut().for_each(|(from, arc)| std::mem::swap(from, &mut arc.to));
        parts.arcs.extend(stops.iter().map(|&(state, cost)| (START, Arc::empty(state, cost))));
        parts.stop(&[(start, 0.0)]);
        parts.finish()
    }

    /// Writes what it read, and reads what it wrote.
    pub fn invert(mut self) -> Fst {
        self.arcs.iter_mut().for_each(|arc| std::mem::swap(&mut arc.input, &mut arc.output));
        self
    }

    /// The acceptor of one side.
    pub fn project(mut self, side: Side) -> Fst {
        self.arcs.iter_mut().for_each(|arc| [arc.input, arc.output] = [arc.label(side); 2]);
        self
    }
}
