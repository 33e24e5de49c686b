//! Finds the words that a model has for one sentence of the input.

use std::collections::HashSet;

use rustc_hash::FxHashSet;
use sorites_ir::{Role, Tape};

use super::bound::Ground;
use crate::core::items::Layer;
use crate::core::term::Shape;
use crate::engine::logic::Matcher;

/// The words that a rule spells out for its tokens, or looks up among the items of the model.
pub(crate) fn vocabulary(ground: &Ground, tape: &Tape) -> HashSet<String> {
    let (symbols, mut words, mut bound) =
        (ground.terms.symbols(), FxHashSet::default(), Vec::new());
    for (_, rule) in ground.program.rules_for(Role::Chart) {
        for word in
            rule.premises().filter(|it| it.relation == tape.token).map(|it| &it.arguments[0])
        {
            words.extend(ground.terms.find_pattern(word));
            for atom in rule.premises() {
                let (matcher, vars) = Matcher::new(&atom.arguments, &ground.terms);
                let Some(place) = vars.iter().position(|&var| Some(var) == word.var()) else {
                    continue;
                };
                for layer in [&ground.parameters as &dyn Layer, &ground.derived.items] {
                    layer.visit(atom.relation, &mut |_, arguments| {
                        if matcher.matches(arguments, symbols, &mut bound) {
                            words.insert(bound[place]);
                        }
                    });
                }
            }
        }
    }
    let text =
        |term| if let Shape::String(word) = symbols.shape(term) { Some(word.into()) } else { None };
    words.into_iter().filter_map(text).collect()
}
