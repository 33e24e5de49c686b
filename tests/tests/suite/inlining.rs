//! `inline` changes no result.

use sorites::{Count, Inside, Model, Parser};
use sorites_tests::assert_close;
use sorites_tests::programs::Trial;

use crate::try_value;

#[test]
fn a_random_program_has_the_same_values_with_any_relation_inlined() {
    let mut compared = 0;
    for trial in (0..600).map(Trial::new) {
        let model = Model::from_text("random", &trial.model()).unwrap();
        let parser =
            |rules: &str| Parser::new(&sorites::interpret("random", rules).ok()?, &model).ok();
        // An output needs the items of its relation, which inlining does away with.
        let rules = String::from_iter(
            trial.rules().split_inclusive('\n').filter(|line| !line.starts_with("output ")),
        );
        let Some(whole) = parser(&rules) else { continue };
        // Only the true number of arguments is accepted, and only for a relation that can be inlined.
        let declarations = ["one", "two", "three", "four"]
            .into_iter()
            .flat_map(|name| (0..5).map(move |arity| format!("inline {name}/{arity}.\n")));
        for inlined in declarations.filter_map(|line| parser(&(rules.clone() + &line))) {
            for line in trial.lines() {
                let values = |parser| {
                    Some((
                        try_value::<Count>(parser, &line).ok()?,
                        try_value::<Inside>(parser, &line).ok()?.ln(),
                    ))
                };
                let Some(expected) = values(&whole) else { continue };
                let found =
                    values(&inlined).unwrap_or_else(|| panic!("it fails on {line:?}:\n{trial}"));
                assert_eq!(found.0, expected.0, "{line:?}:\n{trial}");
                assert_close(found.1, expected.1);
                compared += usize::from(expected.1.is_finite());
            }
        }
    }
    assert!(compared > 150, "only {compared} inputs had a parse");
}
