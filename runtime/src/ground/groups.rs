//! Sorts parameters into the groups whose weights sum to one.

use rustc_hash::FxHashMap;

use super::Ground;
use crate::logic::Matcher;

/// What the `normalize` lines say of one model.
#[derive(Debug)]
pub(crate) struct Groups {
    /// The group of each parameter, by the first line that matches it.
    pub of: Vec<Option<usize>>,
    pub count: usize,
}

impl Groups {
    pub(super) fn new(ground: &Ground) -> Groups {
        let (mut of, mut numbers, mut bound) =
            (vec![None; ground.weights.len()], FxHashMap::default(), Vec::new());
        for (line, group) in ground.program.groups.iter().enumerate() {
            for pattern in &group.patterns {
                let (matcher, vars) = Matcher::new(&pattern.arguments, &ground.terms);
                let places: Vec<_> = group
                    .keys
                    .iter()
                    .filter_map(|key| vars.iter().position(|var| var == key))
                    .collect();
                for &item in ground.parameters.of(pattern.relation) {
                    let arguments = ground.parameters.get(item).1;
                    if of[item.index()].is_none()
                        && matcher.matches(arguments, ground.terms.symbols(), &mut bound)
                    {
                        let (key, next): (Vec<_>, _) =
                            (places.iter().map(|&place| bound[place]).collect(), numbers.len());
                        of[item.index()] = Some(*numbers.entry((line, key)).or_insert(next));
                    }
                }
            }
        }
        Groups { of, count: numbers.len() }
    }

    /// The sum for each group, of a number for each parameter.
    pub fn totals(&self, numbers: impl Iterator<Item = f64>) -> Vec<f64> {
        let mut totals = vec![0.0; self.count];
        for (group, number) in self.of.iter().zip(numbers) {
            group.iter().for_each(|&group| totals[group] += number);
        }
        totals
    }
}
