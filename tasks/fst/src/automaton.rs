//! A weighted transducer, with the arcs of each state side by side.

use sorites_ir::{IndexVec, index_types};
use sorites_runtime::budget;

index_types! {
    pub(crate),
    State;
    /// The number of a word.
    Label;
}

/// The label of an arc that reads or writes nothing.
pub(crate) const EMPTY: Label = Label(0);

/// A weight is a cost: minus a natural logarithm. This one is the semiring's zero.
pub(crate) const NEVER: f64 = f64::INFINITY;

/// How the costs of different paths combine. Along a path, they add up in both.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Semiring {
    /// The least counts.
    Tropical,
    /// The probabilities that they stand for add up.
    Log,
}

impl Semiring {
    pub(crate) fn plus(self, a: f64, b: f64) -> f64 {
        match self {
            Semiring::Log if a.max(b) < NEVER => a.min(b) - (-(a - b).abs()).exp().ln_1p(),
            _ => a.min(b),
        }
    }
}

/// One of the two labels of every arc.
#[derive(Clone, Copy, Debug)]
pub enum Side {
    /// What it reads.
    Input,
    /// What it writes.
    Output,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Arc {
    pub input: Label,
    pub output: Label,
    pub to: State,
    pub cost: f64,
}

impl Arc {
    pub fn empty(to: State, cost: f64) -> Arc {
        Arc { input: EMPTY, output: EMPTY, to, cost }
    }

    pub fn is_empty(&self) -> bool {
        (self.input, self.output) == (EMPTY, EMPTY)
    }

    pub fn label(&self, side: Side) -> Label {
        match side {
            Side::Input => self.input,
            Side::Output => self.output,
        }
    }
}

/// The start of every automaton.
pub(crate) const START: State = State(0);

/// A weighted transducer. An acceptor is one whose arcs write what they read.
#[derive(Clone, Debug, Default)]
pub struct Fst {
    /// The cost of stopping in each state. With no states, it accepts nothing.
    pub(crate) finals: IndexVec<State, f64>,
    pub(crate) arcs: Vec<Arc>,
    /// Where the arcs of each state end.
    ends: IndexVec<State, usize>,
    /// The number that each state has in its file, if it comes from one.
    pub(crate) numbers: IndexVec<State, usize>,
}

impl Fst {
    /// `arcs` have the states that they leave, in any order.
    pub(crate) fn new(finals: IndexVec<State, f64>, mut arcs: Vec<(State, Arc)>) -> Fst {
        arcs.sort_by_key(|it| it.0);
        let (mut fst, mut arcs) = (Fst::default(), arcs.into_iter().peekable());
        for (state, &cost) in finals.iter_enumerated() {
            fst.arcs.extend(std::iter::from_fn(|| arcs.next_if(|it| it.0 == state)).map(|it| it.1));
            fst.finish_state(cost);
        }
        fst
    }

    /// Adds a state, which gets the arcs that were pushed since the last one.
    pub(crate) fn finish_state(&mut self, final_cost: f64) {
        self.finals.push(final_cost);
        self.ends.push(self.arcs.len());
    }

    pub(crate) fn states(&self) -> impl Iterator<Item = State> + use<> {
        (0..self.finals.len()).map(State::from)
    }

    fn range(&self, state: State) -> std::ops::Range<usize> {
        state.0.checked_sub(1).map_or(0, |before| self.ends[State(before)])..self.ends[state]
    }

    pub(crate) fn leaving(&self, state: State) -> &[Arc] {
        &self.arcs[self.range(state)]
    }

    pub(crate) fn leaving_mut(&mut self, state: State) -> &mut [Arc] {
        let range = self.range(state);
        &mut self.arcs[range]
    }

    /// Every arc, with the state that it leaves.
    pub(crate) fn all_arcs(&self) -> impl Iterator<Item = (State, Arc)> {
        self.states().flat_map(|state| self.leaving(state).iter().map(move |&arc| (state, arc)))
    }

    /// The final states, with their costs.
    pub(crate) fn stops(&self) -> impl Iterator<Item = (State, f64)> {
        self.states().map(|state| (state, self.finals[state])).filter(|it| it.1 < NEVER)
    }

    /// What a message calls a state.
    pub(crate) fn number(&self, state: State) -> usize {
        self.numbers.get(state).copied().unwrap_or(state.into())
    }

    pub(crate) fn sort_by(&mut self, side: Side) {
        self.states().for_each(|state| self.leaving_mut(state).sort_by_key(|arc| arc.label(side)));
    }

    /// The arcs that enter each state, by their places in `arcs`.
    pub(crate) fn entering(&self) -> Entering {
        let mut starts = vec![0; self.finals.len() + 1];
        self.arcs.iter().for_each(|arc| starts[usize::from(arc.to)] += 1);
        (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        let mut arcs = vec![(START, 0); self.arcs.len()];
        for (place, (from, arc)) in self.all_arcs().enumerate() {
            starts[usize::from(arc.to)] -= 1;
            arcs[starts[usize::from(arc.to)]] = (from, place as u32);
        }
        Entering { starts, arcs }
    }

    /// The same without the states that lie on no path from the start to a final state.
    pub(crate) fn trimmed(self) -> Fst {
        let count = self.finals.len();
        let start = self.states().take(1);
        let is_reached = reach(count, start, |state| self.leaving(state).iter().map(|it| it.to));
        let (entering, stops) = (self.entering(), self.stops().map(|it| it.0));
        let leads_on = reach(count, stops, |state| entering.of(state).iter().map(|it| it.0));
        let kept = Vec::from_iter(self.states().filter(|&it| is_reached[it] && leads_on[it]));
        if kept.len() == count {
            return self;
        }
        let mut places = IndexVec::<State, _>::from(vec![None; count]);
        kept.iter().zip(0..).for_each(|(&state, place)| places[state] = Some(State(place)));
        let mut fst = Fst::default();
        for state in kept {
            let arcs = self.leaving(state).iter();
            fst.arcs.extend(arcs.filter_map(|&arc| Some(Arc { to: places[arc.to]?, ..arc })));
            fst.finish_state(self.finals[state]);
            fst.numbers.push(self.number(state));
        }
        fst
    }
}

pub(crate) struct Entering {
    starts: Vec<usize>,
    arcs: Vec<(State, u32)>,
}

impl Entering {
    /// The state that each arc comes from, and its place.
    pub fn of(&self, state: State) -> &[(State, u32)] {
        &self.arcs[self.starts[usize::from(state)]..self.starts[usize::from(state) + 1]]
    }
}

/// Which of so many states can be reached from some.
fn reach<I: Iterator<Item = State>>(
    count: usize,
    from: impl Iterator<Item = State>,
    next: impl Fn(State) -> I,
) -> IndexVec<State, bool> {
    let (mut is_reached, mut queue) = (IndexVec::from(vec![false; count]), Vec::from_iter(from));
    queue.iter().for_each(|&state| is_reached[state] = true);
    let mut done = 0;
    while let Some(&state) = queue.get(done) {
        queue.extend(next(state).filter(|&it| !std::mem::replace(&mut is_reached[it], true)));
        done += 1;
    }
    is_reached
}

/// How many arcs the memory budget holds, with what it takes to trim them. A state takes about as much as two.
pub(crate) fn room() -> usize {
    budget::bytes() / (2 * size_of::<Arc>() + 8)
}

/// Makes one arc of those that differ only in their costs.
pub(crate) fn merge_parallel(arcs: &mut Vec<Arc>, semiring: Semiring) {
    let key = |arc: &Arc| (arc.input, arc.output, arc.to);
    arcs.sort_by_key(key);
    arcs.dedup_by(|later, kept| {
        let is_parallel = key(later) == key(kept);
        kept.cost = if is_parallel { semiring.plus(kept.cost, later.cost) } else { kept.cost };
        is_parallel
    });
}

/// Costs that are nearer than `delta` mostly get the same key.
pub(crate) fn quantized(cost: f64, delta: f64) -> u64 {
    // Adding zero turns minus zero into zero.
    ((cost / delta).round() + 0.0).to_bits()
}
