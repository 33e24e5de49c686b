//! Composition: a state of the result is a state of each automaton.
//!
//! Between two matching labels, the first automaton may take arcs that write nothing, and the second arcs that read nothing.
//! Each way to interleave those would count as a path of its own. So the first takes all of its own before the second takes any.

use rustc_hash::FxHashMap;

use crate::automaton::{Arc, EMPTY, Fst, Label, NEVER, START, Side, State, room};
use crate::error::Refusal;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Pair {
    first: State,
    second: State,
    /// Whether the second has taken an empty arc since the last match, so that the first must wait.
    is_waiting: bool,
}

#[derive(Default)]
struct Pairs {
    all: Vec<Pair>,
    states: FxHashMap<Pair, State>,
}

impl Pairs {
    fn state(&mut self, first: State, second: State, is_waiting: bool) -> State {
        let pair = Pair { first, second, is_waiting };
        *self.states.entry(pair).or_insert_with(|| {
            self.all.push(pair);
            State::from(self.all.len() - 1)
        })
    }
}

impl Fst {
    /// Maps what this one reads to what the other makes of its output.
    pub fn compose(mut self, mut other: Fst) -> Result<Fst, Refusal> {
        let (mut result, mut pairs, room) = (Fst::default(), Pairs::default(), room());
        if self.finals.is_empty() || other.finals.is_empty() {
            return Ok(result);
        }
        self.sort_by(Side::Output);
        other.sort_by(Side::Input);
        pairs.state(START, START, false);
        while let Some(&Pair { first, second, is_waiting }) = pairs.all.get(result.finals.len()) {
            let (silent, writing) = split(self.leaving(first), Side::Output);
            let (unprompted, reading) = split(other.leaving(second), Side::Input);
            for &arc in silent.iter().filter(|_| !is_waiting) {
                result.arcs.push(Arc { to: pairs.state(arc.to, second, false), ..arc });
            }
            // Waiting leads nowhere if the first has nothing else to do, and changes nothing if it has no such arcs.
            if !writing.is_empty() || self.finals[first] < NEVER {
                for &arc in unprompted {
                    let to = pairs.state(first, arc.to, !silent.is_empty());
                    result.arcs.push(Arc { to, ..arc });
                }
            }
            each_match(writing, reading, |a, b| {
                if result.arcs.len() <= room {
                    let (to, cost) = (pairs.state(a.to, b.to, false), a.cost + b.cost);
                    result.arcs.push(Arc { input: a.input, output: b.output, to, cost });
                }
            });
            if result.arcs.len() + 2 * pairs.all.len() > room {
                return Err(Refusal::too_large());
            }
            result.finish_state(self.finals[first] + other.finals[second]);
        }
        drop(pairs);
        Ok(result.trimmed())
    }

    /// The same for two acceptors.
    pub fn intersect(self, other: Fst) -> Result<Fst, Refusal> {
        self.check_acceptor()?;
        other.check_acceptor()?;
        self.compose(other)
    }

    pub(crate) fn check_acceptor(&self) -> Result<(), Refusal> {
        let odd = self.all_arcs().find(|(_, arc)| arc.input != arc.output);
        odd.map_or(Ok(()), |(from, _)| Err(Refusal::Transducer(self.number(from))))
    }
}

/// Of some arcs that are sorted by a side, those whose label there is empty, and the rest.
fn split(arcs: &[Arc], side: Side) -> (&[Arc], &[Arc]) {
    arcs.split_at(arcs.iter().take_while(|arc| arc.label(side) == EMPTY).count())
}

/// Visits each arc that writes a label with each that reads it. It searches the longer list, so the time follows the shorter.
fn each_match(writing: &[Arc], reading: &[Arc], mut visit: impl FnMut(&Arc, &Arc)) {
    if writing.len() <= reading.len() {
        for a in writing {
            labelled(reading, Side::Input, a.output).for_each(|b| visit(a, b));
        }
    } else {
        for b in reading {
            labelled(writing, Side::Output, b.input).for_each(|a| visit(a, b));
        }
    }
}

fn labelled(arcs: &[Arc], side: Side, label: Label) -> impl Iterator<Item = &Arc> {
    let first = arcs.partition_point(|arc| arc.label(side) < label);
    arcs[first..].iter().take_while(move |arc| arc.label(side) == label)
}
