//! The tensor engine against the interpreter, under its own choices and under random ones.

use sorites::{Engine, Inside, Parser, Viterbi};
use sorites_tests::cases::{self, Case};
use sorites_tests::{assert_close, random};

use crate::try_value;

fn assert_equals_the_interpreter(case: Case, samples: u32, longest: usize) {
    let compiled = (case.compiled)();
    let at_random = |seed| compiled.clone().with_random_costs(seed).unwrap();
    let cheapest = compiled.clone().with_engine(Engine::Tensor).unwrap();
    let algorithms = [cheapest, at_random(0), at_random(1), case.interpreted()];
    random::check(case, samples, longest, |sample| {
        let [found @ .., expected] = sample.parsers(&algorithms);
        let has_parse = |line: &&String| {
            let values = |parser: &Parser| {
                let best = try_value(parser, line).map_or(f64::INFINITY, Viterbi::ln);
                (best, try_value(parser, line).map_or(f64::INFINITY, Inside::ln))
            };
            let expected = values(&expected);
            for found in found.iter().map(values) {
                assert_close(found.0, expected.0);
                assert_close(found.1, expected.1);
            }
            expected.0 > f64::NEG_INFINITY
        };
        sample.lines.iter().filter(has_parse).count()
    });
}

#[test]
fn every_case_that_it_can_run_equals_the_interpreter() {
    let runnable = Vec::from_iter(
        cases::all().filter(|it| (it.compiled)().with_engine(Engine::Tensor).is_ok()),
    );
    assert!(runnable.len() >= 10, "it runs only {} cases", runnable.len());
    runnable.into_iter().for_each(|case| assert_equals_the_interpreter(case, 150, 5));
}

/// Rows of these sentences take several vectors.
#[test]
fn it_equals_the_interpreter_on_long_sentences() {
    for (name, longest) in [("cky", 30), ("hmm", 60), ("eisner", 30), ("edit_distance", 60)] {
        assert_equals_the_interpreter(cases::named(name), 20, longest);
    }
}

/// By hand, `one` has two items at the first place of `f`, and seven at the second.
#[test]
fn the_goal_sums_over_all_of_a_recursion_with_nested_buckets() {
    let rules = "input tokens(e, e_end).  input tokens(f, f_end).
        one(Y, Y, I, S) :- e_end(I + 1), rule(Y, _), S >= 0.
        one(Z, Y, J - 1, T) :- one(_, Z, J, T - 1), e(Y, _, J).
        one(Z, Z, 0, S + 1) :- p(Z), not f_end(S).
        one(Y, Z, J, T) :- one(Y, Z, I, T), e(_, I, J).
        goal += one(_, _, _, _).";
    let algorithm =
        sorites::from_rules("rules", rules).unwrap().with_engine(Engine::Tensor).unwrap();
    let parser = crate::parser(&algorithm, "rule(a, [\"y\"]) = 0.5.");
    assert_close(crate::value::<Inside>(&parser, "y x ||| y").ln(), 9f64.ln());
}
