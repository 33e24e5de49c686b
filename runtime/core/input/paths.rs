//! Spells out the paths of a lattice, for rules that can read only strings.

use sorites_ir::{Program, TapeKind};

use super::lattice::Lattice;
use super::written::Field;
use crate::core::budget;
use crate::core::error::{Error, Fault};

/// Each is parsed by itself, so more would take too long.
const MAX_PATHS: usize = 10_000;

/// Some sentences, and the logarithm of their weight.
type Choice = (Vec<Field>, f64);

/// The sentences of an example, once for each choice of a path through those lattices that the rules
/// read as strings. It is `None` if there are no such lattices.
pub(super) fn spell_out(fields: &[Field], program: &Program) -> Result<Option<Vec<Choice>>, Error> {
    let lattice = |place: usize| match &fields[place] {
        Field::Lattice(lattice) if program.tapes[place].kind == TapeKind::String => Some(lattice),
        _ => None,
    };
    let counts = (0..fields.len()).filter_map(lattice).map(|it| it.paths_from_each_state()[0]);
    let Some(count) = counts.reduce(usize::saturating_mul) else { return Ok(None) };
    let refuse = |cause: &str| {
        Err(Fault::new(1, format!("these rules parse each path of a lattice by itself, {cause}"))
            .into())
    };
    if count > MAX_PATHS {
        return refuse(&format!("and there are more than {MAX_PATHS}; prune the lattice"));
    }
    if !program.scored.is_empty() {
        return refuse("so they cannot take one with arcs or spans");
    }
    budget::check_tokens(count.saturating_mul(fields.iter().map(Field::length).sum()))?;
    let mut choices = vec![(Vec::new(), 0.0)];
    for (place, field) in fields.iter().enumerate() {
        let own = lattice(place).map_or_else(|| vec![(field.clone(), 0.0)], Lattice::paths);
        let mut longer = Vec::new();
        for (earlier, so_far) in &choices {
            for (field, log_weight) in &own {
                longer.push((
                    [&earlier[..], std::slice::from_ref(field)].concat(),
                    so_far + log_weight,
                ));
            }
        }
        choices = longer;
    }
    Ok(Some(choices))
}

impl Lattice {
    /// How many paths lead from each state to an end.
    fn paths_from_each_state(&self) -> Vec<usize> {
        let mut counts = vec![0_usize; self.last + 1];
        self.finals.keys().for_each(|&state| counts[state] = 1);
        for arc in self.arcs.iter().rev() {
            counts[arc.from] = counts[arc.from].saturating_add(counts[arc.to]);
        }
        counts
    }

    /// The words of each path, and the logarithm of its weight.
    fn paths(&self) -> Vec<(Field, f64)> {
        let (counts, mut paths, mut words) = (self.paths_from_each_state(), Vec::new(), Vec::new());
        // Each is a state, the word that leads there, how many come before that, and a log weight.
        let mut pending = vec![(0, None, 0, 0.0)];
        while let Some((state, word, before, so_far)) = pending.pop() {
            words.truncate(before);
            words.extend(word);
            paths.extend(
                self.finals.get(&state).map(|last| (Field::of_words(&words), so_far + last)),
            );
            let [first, end] =
                [state, state + 1].map(|at| self.arcs.partition_point(|arc| arc.from < at));
            let arcs = self.arcs[first..end].iter().rev().filter(|arc| counts[arc.to] > 0);
            pending.extend(
                arcs.map(|arc| (arc.to, arc.word.as_deref(), words.len(), so_far + arc.log_weight)),
            );
        }
        paths
    }
}
