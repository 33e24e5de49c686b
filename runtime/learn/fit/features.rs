//! The linear map from coefficients to the logarithms of the facts' weights.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use sorites_ir::Role;

use crate::core::error::Error;
use crate::core::lists::Lists;
use crate::core::model::Model;
use crate::core::term::Term;
use crate::engine::ground::Ground;
use crate::engine::logic::Matcher;

/// No weight moves further than this, in logarithms, so none becomes zero or infinite.
const REACH: f64 = 200.0;

pub(super) struct Features {
    first_weights: Arc<Vec<f64>>,
    /// For each fact, the number and the value of each of its features.
    of_facts: Lists<(u32, f64)>,
    count: usize,
}

#[derive(PartialEq, Eq, Hash)]
enum Name {
    Fact(usize),
    Feature(Term),
    Tie(Term),
}

impl Features {
    /// A fact that the model gives no features has one of its own, and those of its ancestors.
    pub fn new(
        ground: &Ground,
        model: &Model,
        parents: &[Option<usize>],
    ) -> Result<Features, Error> {
        let is_free = free_facts(ground);
        let features =
            model.features().into_iter().map(|(name, fact, it)| (fact, Name::Feature(name), it));
        let ties = model.ties().into_iter().flat_map(|(name, facts)| {
            facts.into_iter().map(move |fact| (fact, Name::Tie(name), 1.0))
        });
        let mut named = Vec::from_iter(features.chain(ties));
        let mut is_plain = is_free.clone();
        named.iter().for_each(|note| is_plain[note.0] = false);
        for fact in (0..is_plain.len()).filter(|&fact| is_plain[fact]) {
            let line = std::iter::successors(Some(fact), |&own| parents[own]);
            named.extend(line.map(|own| (fact, Name::Fact(own), 1.0)));
        }

        let mut numbers = FxHashMap::default();
        let numbered = named.into_iter().filter(|it| is_free[it.0]).map(|(fact, name, value)| {
            let next = numbers.len() as u32;
            (fact as u32, (*numbers.entry(name).or_insert(next), value))
        });
        let numbered = Vec::from_iter(numbered);
        if numbered.is_empty() {
            let cause = "no fact is free to change; give a model, or add `init` rules";
            return Err(Error::CannotTrain(cause.into()));
        }
        let of_facts = Lists::new(is_free.len(), numbered.iter().copied());
        Ok(Features { first_weights: model.weights.clone(), of_facts, count: numbers.len() })
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// The weight of each fact.
    pub fn weights(&self, coefficients: &[f64]) -> impl Iterator<Item = f64> {
        self.first_weights.iter().zip(0..).map(|(first, fact)| {
            let terms = self
                .of_facts
                .get(fact)
                .iter()
                .map(|&(it, value)| value * coefficients[it as usize]);
            first * terms.sum::<f64>().clamp(-REACH, REACH).exp()
        })
    }

    /// The derivatives by the coefficients, from those by the logarithms of the weights.
    pub fn gather(&self, by_fact: &[f64]) -> Vec<f64> {
        let mut gradient = vec![0.0; self.count];
        for (slope, fact) in by_fact.iter().zip(0..) {
            for &(feature, value) in self.of_facts.get(fact) {
                gradient[feature as usize] += value * slope;
            }
        }
        gradient
    }
}

/// Whether each fact is one that rules multiply, and that no `fixed` line names.
fn free_facts(ground: &Ground) -> Vec<bool> {
    let (program, mut is_free) = (&ground.program, vec![false; ground.parameters.len()]);
    let factors = program.rules.iter().flat_map(|rule| &rule.body).chain(program.facts_in_braces());
    let factors = factors.filter(|it| program.relation(it.relation).role == Role::Parameter);
    let mut bound = Vec::new();
    for (atom, mark) in
        factors.map(|it| (it, true)).chain(program.fixed.iter().map(|it| (it, false)))
    {
        let matcher = Matcher::new(&atom.arguments, &ground.terms).0;
        for (fact, arguments) in ground.parameters.of(atom.relation) {
            if matcher.matches(arguments, ground.terms.symbols(), &mut bound) {
                is_free[fact.index()] = mark;
            }
        }
    }
    is_free
}
