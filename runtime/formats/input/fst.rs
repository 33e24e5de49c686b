//! Reads an acyclic automaton in OpenFst's text format. A weight there is minus a logarithm.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use crate::core::error::Fault;
use crate::core::input::{Arc, Lattice, lattice};

/// Lines are counted from `first_line`. `labels` says how many an arc has, if that is known.
pub(super) fn read(text: &str, first_line: usize, labels: Option<usize>) -> Result<Lattice, Fault> {
    let lines = text.lines().map(|line| line.split_ascii_whitespace().collect::<Vec<_>>());
    let mut lines: Vec<_> = (first_line..).zip(lines).filter(|line| !line.1.is_empty()).collect();
    // An archive names each of its automata on a line of its own.
    if matches!(&lines[..], [(_, name), _, ..] if name.len() == 1 && state(name[0]).is_err()) {
        lines.remove(0);
    }
    let (label, mut written) =
        (labels.map_or_else(|| label_column(&lines), |it| it + 1), Written::default());
    for (line, fields) in &lines {
        written.add(fields, label, *line).map_err(|cause| Fault::new(*line, cause))?;
    }
    let (Some((_, first)), Some(&(last, _))) = (lines.first(), lines.last()) else {
        return Ok(Lattice::default());
    };
    if !written.has_final {
        return Err(Fault::new(last, "the lattice has no final state; give one a line of its own"));
    }
    written.sorted(state(first[0]).unwrap_or(0))
}

/// Where the word stands: in a transducer, that is the output label.
pub(crate) fn label_column(lines: &[(usize, Vec<&str>)]) -> usize {
    let has_length = |length| lines.iter().any(|line| line.1.len() == length);
    let arcs = || lines.iter().map(|line| &line.1).filter(|fields| fields.len() == 4);
    let are_weighted =
        || arcs().all(|it| it[3].parse::<f64>().is_ok()) && arcs().any(|it| it[2] != it[3]);
    if !has_length(5) && (has_length(3) || are_weighted()) { 2 } else { 3 }
}

fn state(field: &str) -> Result<usize, String> {
    field.parse().map_err(|_| format!("`{field}` is not the number of a state"))
}

/// An arc or a final state.
pub(crate) struct Line<'a> {
    pub from: usize,
    /// Where an arc leads, and its one or two labels.
    pub arc: Option<(usize, &'a [&'a str])>,
    /// The logarithm of its weight, if one is written.
    pub log_weight: Option<f64>,
}

impl<'a> Line<'a> {
    /// `label` is the column of the last label.
    pub fn read(fields: &'a [&'a str], label: usize) -> Result<Self, String> {
        let from = state(fields[0])?;
        let (arc, weight) = if fields.len() <= 2 {
            (None, fields.get(1))
        } else if (label + 1..=label + 2).contains(&fields.len()) {
            (Some((state(fields[1])?, &fields[2..=label])), fields.get(label + 1))
        } else {
            let labels = if label == 2 { "a word" } else { "two labels" };
            return Err(format!(
                "this line has {} fields; an arc here is two states, {labels} and any weight",
                fields.len()
            ));
        };
        let log_weight = |written: &&str| {
            let cost: f64 = written.parse().map_err(|_| format!("`{written}` is not a weight"))?;
            lattice::log_weight(0.0 - cost, written).map(|it| it.unwrap_or(f64::NEG_INFINITY))
        };
        Ok(Line { from, arc, log_weight: weight.map(log_weight).transpose()? })
    }
}

/// An automaton with the states of its file.
#[derive(Default)]
struct Written {
    /// Those that leave each state, with their lines.
    arcs: BTreeMap<usize, Vec<(Arc, usize)>>,
    finals: BTreeMap<usize, f64>,
    has_final: bool,
}

impl Written {
    fn add(&mut self, fields: &[&str], label: usize, line: usize) -> Result<(), String> {
        let Line { from, arc, log_weight } = Line::read(fields, label)?;
        let log_weight = Some(log_weight.unwrap_or(0.0)).filter(|it| it.is_finite());
        self.has_final |= arc.is_none();
        match (arc, log_weight) {
            (None, Some(log_weight)) => _ = self.finals.insert(from, log_weight),
            (None, None) => _ = self.finals.remove(&from),
            (Some((to, _)), _) => {
                let word = lattice::word(fields[label]);
                let arc = log_weight.map(|log_weight| (Arc { from, to, word, log_weight }, line));
                self.arcs.entry(from).or_default().extend(arc);
            }
        }
        Ok(())
    }

    fn leaving(&self, state: usize) -> &[(Arc, usize)] {
        self.arcs.get(&state).map_or(&[], Vec::as_slice)
    }

    /// How many arcs enter each state that `start` leads to, or else an arc that closes a cycle.
    fn entering(&self, start: usize) -> Result<BTreeMap<usize, usize>, Fault> {
        let (mut entering, mut is_open) =
            (BTreeMap::from([(start, 0)]), BTreeMap::from([(start, true)]));
        let mut path = vec![(start, self.leaving(start).iter())];
        while let Some((state, arcs)) = path.last_mut() {
            let Some(&(Arc { from, to, .. }, line)) = arcs.next() else {
                is_open.insert(*state, false);
                path.pop();
                continue;
            };
            *entering.entry(to).or_default() += 1;
            match is_open.get(&to) {
                Some(true) => {
                    let cause = format!(
                        "the arc from state {from} to state {to} closes a cycle, which a lattice cannot have"
                    );
                    return Err(Fault::new(line, cause));
                }
                Some(false) => {}
                None => {
                    is_open.insert(to, true);
                    path.push((to, self.leaving(to).iter()));
                }
            }
        }
        Ok(entering)
    }

    /// The states that `start` leads to, renumbered. Those that are in order already stay so.
    fn sorted(&self, start: usize) -> Result<Lattice, Fault> {
        let (mut entering, mut ready) = (self.entering(start)?, BinaryHeap::from([Reverse(start)]));
        let (mut numbers, mut arcs) = (BTreeMap::new(), Vec::new());
        while let Some(Reverse(state)) = ready.pop() {
            numbers.insert(state, numbers.len());
            for (arc, _) in self.leaving(state) {
                let waiting =
                    entering.entry(arc.to).and_modify(|waiting| *waiting -= 1).or_default();
                ready.extend((*waiting == 0).then_some(Reverse(arc.to)));
                arcs.push(arc);
            }
        }
        let renumbered =
            |arc: &Arc| Arc { from: numbers[&arc.from], to: numbers[&arc.to], ..arc.clone() };
        let finals =
            self.finals.iter().filter_map(|(state, &weight)| Some((*numbers.get(state)?, weight)));
        Ok(Lattice {
            last: numbers.len() - 1,
            arcs: arcs.into_iter().map(renumbered).collect(),
            finals: finals.collect(),
        })
    }
}
