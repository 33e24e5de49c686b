//! Sorts parameters into the groups whose weights sum to one.

use sorites_ir::Program;

use super::parameters::Parameters;
use crate::core::keys::Keys;
use crate::core::term::Terms;
use crate::engine::logic::Matcher;

const NONE: u32 = u32::MAX;

/// What the `normalize` lines say of the facts of one model, whatever their weights.
#[derive(Debug)]
pub(crate) struct Groups {
    /// The group of each fact, by the first line that matches it.
    of: Vec<u32>,
    pub count: usize,
}

impl Groups {
    pub(super) fn new(program: &Program, terms: &Terms, parameters: &Parameters) -> Groups {
        let mut groups = Groups { of: vec![NONE; parameters.len()], count: 0 };
        let (mut bound, mut key) = (Vec::new(), Vec::new());
        for group in program.groups.iter().filter(|group| group.name.is_none()) {
            let mut keys = Keys::default();
            for pattern in &group.patterns {
                let (matcher, vars) = Matcher::new(&pattern.arguments, terms);
                let place = |key| vars.iter().position(|var| var == key);
                let places: Vec<_> = group.keys.iter().filter_map(place).collect();
                parameters.listed(pattern.relation).for_each(|(item, arguments)| {
                    let own = &mut groups.of[item.index()];
                    if *own == NONE && matcher.matches(arguments, terms.symbols(), &mut bound) {
                        key.clear();
                        key.extend(places.iter().map(|&place| bound[place]));
                        *own = groups.count as u32 + keys.number(&key);
                    }
                });
            }
            groups.count += keys.len();
        }
        groups
    }

    #[inline]
    pub fn of(&self, fact: usize) -> Option<usize> {
        Some(self.of[fact]).filter(|&group| group != NONE).map(|group| group as usize)
    }

    /// The sum for each group, of a number for each fact.
    pub fn totals(&self, number: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut totals = vec![0.0; self.count];
        for (fact, &group) in self.of.iter().enumerate().filter(|it| *it.1 != NONE) {
            totals[group as usize] += number(fact);
        }
        totals
    }
}
