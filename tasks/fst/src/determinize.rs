//! The weighted subset construction.
//!
//! A state of the result is the set of states that some input leads to. Each has a *residual*: the cost and the output that
//! its paths have beyond what the result has paid and written so far. The empty label counts as any other, as in OpenFst.

use rustc_hash::FxHashMap;

use crate::automaton::{Arc, EMPTY, Fst, Label, NEVER, START, Semiring, State, quantized};
use crate::error::Refusal;

#[derive(Clone)]
struct Element {
    state: State,
    output: Vec<Label>,
    cost: f64,
}

/// In the order of their states. A subset with no state but [`FLUSH`] only has some output left to write.
type Subset = Vec<Element>;

const FLUSH: State = State(u32::MAX);

struct Determinizer<'a> {
    fst: &'a Fst,
    semiring: Semiring,
    delta: f64,
    subsets: Vec<Subset>,
    states: FxHashMap<Vec<u64>, State>,
    /// How many elements and labels those have in all.
    size: usize,
}

impl Fst {
    /// An equivalent one in which no two arcs of a state read the same label.
    ///
    /// Residual costs that round to the same multiple of `delta` count as equal. It gives up once its arcs and the elements of its subsets
    /// are more than `limit`, which by default grows with the automaton.
    pub fn determinize(
        self,
        semiring: Semiring,
        delta: f64,
        limit: Option<usize>,
    ) -> Result<Fst, Refusal> {
        let (fst, mut result) = (&self.trimmed(), Fst::default());
        let limit = limit.unwrap_or(4_000_000 + 20 * fst.arcs.len());
        let (subsets, states) = Default::default();
        let mut own = Determinizer { fst, semiring, delta, subsets, states, size: 0 };
        if !fst.finals.is_empty() {
            own.state(vec![Element { state: START, output: Vec::new(), cost: 0.0 }]);
        }
        while let Some(subset) = own.subsets.get_mut(result.finals.len()).map(std::mem::take) {
            if own.size + result.arcs.len() > limit {
                return Err(Refusal::Endless(own.subsets.len(), own.cause(&subset)));
            }
            own.follow(&subset, &mut result.arcs)?;
            let final_cost = own.stop(&subset, &mut result.arcs)?;
            result.finish_state(final_cost);
        }
        Ok(result)
    }
}

impl Determinizer<'_> {
    fn state(&mut self, subset: Subset) -> State {
        let mut key = Vec::new();
        for Element { state, output, cost } in &subset {
            key.extend([
                u64::from(state.0) << 32 | output.len() as u64,
                quantized(*cost, self.delta),
            ]);
            key.extend(output.iter().map(|it| u64::from(it.0)));
        }
        let size = key.len() - subset.len();
        *self.states.entry(key).or_insert_with(|| {
            self.size += size;
            self.subsets.push(subset);
            State::from(self.subsets.len() - 1)
        })
    }

    /// Adds an arc for each label that some state of the subset reads.
    fn follow(&mut self, subset: &Subset, arcs: &mut Vec<Arc>) -> Result<(), Refusal> {
        let mut moves = Vec::new();
        for element in subset.iter().filter(|it| it.state != FLUSH) {
            for arc in self.fst.leaving(element.state) {
                let mut output = element.output.clone();
                output.extend((arc.output != EMPTY).then_some(arc.output));
                moves.push((
                    arc.input,
                    Element { state: arc.to, output, cost: element.cost + arc.cost },
                ));
            }
        }
        moves.sort_by_key(|(input, element)| (*input, element.state));
        for moves in moves.chunk_by(|a, b| a.0 == b.0) {
            let paths = moves.chunk_by(|a, b| a.1.state == b.1.state);
            let next = paths.map(|own| self.sum(own.iter().map(|it| it.1.clone())));
            arcs.push(self.arc(moves[0].0, next.collect::<Result<_, _>>()?));
        }
        Ok(())
    }

    /// The cost of stopping in a subset. Where some output is left, it adds an arc that writes that instead.
    fn stop(&mut self, subset: &Subset, arcs: &mut Vec<Arc>) -> Result<f64, Refusal> {
        let ended = subset.iter().map(|it| {
            let cost = it.cost + self.fst.finals.get(it.state).unwrap_or(&0.0);
            Element { cost, ..it.clone() }
        });
        let ended = Vec::from_iter(ended.filter(|it| it.cost < NEVER));
        if ended.is_empty() {
            return Ok(NEVER);
        }
        let sum = self.sum(ended.into_iter())?;
        if sum.output.is_empty() {
            return Ok(sum.cost);
        }
        arcs.push(self.arc(EMPTY, vec![Element { state: FLUSH, ..sum }]));
        Ok(NEVER)
    }

    /// Of some paths that have read the same, and have the same future. So they must have written the same too.
    fn sum(&self, mut paths: impl Iterator<Item = Element>) -> Result<Element, Refusal> {
        let first = paths.next().expect("there is a path");
        paths.try_fold(first, |sum, path| match sum.output == path.output {
            true => Ok(Element { cost: self.semiring.plus(sum.cost, path.cost), ..sum }),
            false => Err(Refusal::NotFunctional(self.fst.number(path.state))),
        })
    }

    /// The arc to a subset takes over its total cost, and the first label of its outputs if they all share that.
    fn arc(&mut self, input: Label, mut subset: Subset) -> Arc {
        let cost = subset.iter().fold(NEVER, |sum, it| self.semiring.plus(sum, it.cost));
        let is_shared = |label: &Label| subset.iter().all(|it| it.output.first() == Some(label));
        let output = subset[0].output.first().copied().filter(is_shared);
        for element in &mut subset {
            element.cost -= cost;
            element.output.drain(..usize::from(output.is_some()));
        }
        Arc { input, output: output.unwrap_or(EMPTY), to: self.state(subset), cost }
    }

    /// What keeps making new subsets, to judge by the latest.
    fn cause(&self, latest: &Subset) -> String {
        let name = |element: &Element| self.fst.number(element.state);
        let by_cost = |a: &&Element, b: &&Element| a.cost.total_cmp(&b.cost);
        let (least, most) = (latest.iter().min_by(by_cost), latest.iter().max_by(by_cost));
        let longest = latest.iter().max_by_key(|it| it.output.len());
        match (longest.filter(|it| !it.output.is_empty()), least.zip(most)) {
            (Some(it), _) => format!(
                "what the paths to state {} write depends on input that is {} or more labels ahead",
                name(it),
                it.output.len()
            ),
            (_, Some((least, most))) if most.cost - least.cost > self.delta => format!(
                "paths that read the same labels reach the states {} and {} with ever new differences in weight, lately {:.3}",
                name(least),
                name(most),
                most.cost - least.cost
            ),
            _ => format!("the input leads to ever new sets of states, lately of {}", latest.len()),
        }
    }
}
