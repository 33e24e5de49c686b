//! Cuts a trial down for as long as it still fails.

use sorites::__compiler::{Source, check};

use super::generate::builtins::is_finite;
use super::trial::Trial;

/// A trial that `fails`, and from which no one part can be taken.
pub fn shrink(mut trial: Trial, mut fails: impl FnMut(&Trial) -> bool) -> Trial {
    while let Some(smaller) = simpler(&trial).into_iter().find(&mut fails) {
        trial = smaller;
    }
    trial
}

/// The trials that lack one part, or have one plainer weight. Those that lose most come first.
fn simpler(trial: &Trial) -> Vec<Trial> {
    let mut all = Vec::new();
    let mut each = |count: usize, change: &dyn Fn(&mut Trial, usize)| {
        for place in 0..count {
            all.push(trial.clone());
            all.last_mut().into_iter().for_each(|copy| change(copy, place));
        }
    };
    each(trial.inputs.len(), &|it, place| _ = it.inputs.remove(place));
    each(trial.rules.len(), &|it, place| _ = it.rules.remove(place));
    each(trial.declarations.len(), &|it, place| _ = it.declarations.remove(place));
    each(trial.facts.len(), &|it, place| _ = it.facts.remove(place));
    for (number, rule) in trial.rules.iter().enumerate() {
        each(rule.conditions.len(), &|it, place| _ = it.rules[number].conditions.remove(place));
        each(rule.factors.as_ref().map_or(0, Vec::len), &|it, place| {
            it.rules[number].factors.iter_mut().for_each(|factors| _ = factors.remove(place))
        });
    }
    for (line, fields) in trial.inputs.iter().enumerate() {
        for (field, tokens) in fields.iter().enumerate() {
            each(tokens.len(), &|it, place| _ = it.inputs[line][field].remove(place));
        }
    }
    for (fact, _) in trial.facts.iter().enumerate().filter(|(_, fact)| fact.1 != 0.5) {
        each(1, &|it, _| it.facts[fact].1 = 0.5);
    }
    // Without its bounds, a count would grow for ever.
    let bounds = |it: &Trial| {
        Vec::from_iter(
            it.rules
                .iter()
                .map(|rule| rule.conditions.iter().filter(|it| it.starts_with(['C', 'D'])).count()),
        )
    };
    all.retain(|it| it.rules.len() < trial.rules.len() || bounds(it) == bounds(trial));
    all.retain(|it| {
        check(&Source::new("random", it.rules())).ok().is_none_or(|it| is_finite(&it.program))
    });
    all
}
