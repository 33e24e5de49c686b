//! The incremental engine and Leo's method. Random rule files try it too, in `random_programs.rs`.

use sorites::{Algorithm, Count, Engine, Inside, Parser, algorithms};
use sorites_tests::{assert_close, cases, random};

use crate::{best, parser, tree, value};

fn incremental(algorithm: Algorithm) -> Algorithm {
    algorithm.with_engine(Engine::Agenda).unwrap().with_incremental_engine()
}

fn context_free() -> [Algorithm; 3] {
    [algorithms::earley(), algorithms::ghr(), algorithms::left_corner()]
}

fn counts(parser: &Parser, line: &str) -> Vec<f64> {
    let input = parser.input(line).unwrap();
    parser.marginals(&input).unwrap().unwrap().counts().to_vec()
}

#[test]
fn it_agrees_with_the_interpreter() {
    for case in cases::all().filter(|case| case.sentences() == 1) {
        let engines = [incremental((case.compiled)()), case.interpreted()];
        random::check(case, 60, 6, |sample| {
            let parsers = sample.parsers(&engines);
            let has_parse = |line: &&String| {
                let [found, expected] = parsers.each_ref().map(|it| {
                    let input = it.input(line).unwrap();
                    (it.value::<Count>(&input).unwrap(), it.k_best(&input, 3).ok())
                });
                assert_eq!(found, expected);
                found.0.to_u64() != Some(0)
            };
            sample.lines.iter().filter(has_parse).count()
        });
    }
}

/// The recursion goes through two symbols and a unary production, and each `x y` can be read in two ways.
const MUTUAL: &str = "A -> 'x' B [0.5] | P C [0.25] | 'z' [0.125]
                      B -> 'y' C [0.75]\nC -> A [0.5]\nP -> 'x' 'y' [1]";

#[test]
fn skipped_items_count_in_every_result() {
    for algorithm in context_free() {
        let oracle = algorithm.clone().with_engine(Engine::Interpreter).unwrap();
        let [own, oracle] = [incremental(algorithm), oracle].map(|it| parser(&it, MUTUAL));
        let line = "x y ".repeat(12) + "z";
        assert_eq!(value::<Count>(&own, &line).to_u64(), Some(1 << 12));
        assert_close(value::<Inside>(&own, &line).ln(), (0.3125_f64.powi(12) * 0.125).ln());
        assert_eq!(best(&own, &line), best(&oracle, &line));
        let [found, expected] = [&own, &oracle].map(|it| counts(it, &line));
        found.into_iter().zip(expected).for_each(|(found, expected)| assert_close(found, expected));

        let inputs = [&own, &oracle].map(|it| (it, it.input(&line).unwrap()));
        let [found, expected] = inputs.each_ref().map(|(parser, input)| {
            let marginals = parser.marginals(input).unwrap().unwrap();
            Vec::from_iter(marginals.of("phrase").into_iter().map(|it| (it.item, it.log_reverse)))
        });
        assert_eq!(found.len(), expected.len());
        for (found, expected) in found.into_iter().zip(expected) {
            assert_eq!(found.0, expected.0);
            assert_close(found.1, expected.1);
        }
    }
}

#[test]
fn right_recursion_takes_a_linear_number_of_items() {
    let grammar = "A -> 'x' B [0.5] | 'x' [0.5]\nB -> 'y' C [0.5] | 'y' [0.5]\nC -> A [1]";
    for algorithm in context_free() {
        let parser = parser(&algorithm, grammar);
        let [few, many] = [1000, 10_000].map(|pairs| {
            let input = parser.input(&"x y ".repeat(pairs)).unwrap();
            assert_close(
                parser.value::<Inside>(&input).unwrap().ln(),
                pairs as f64 * 0.25_f64.ln(),
            );
            input.items()
        });
        assert!(many <= 11 * few, "{few}, {many}");
        let nested = "(A x (B y (C ".repeat(999) + "(A x (B y))" + &")))".repeat(999);
        assert_eq!(tree(&parser, &"x y ".repeat(1000)), nested);
    }
}

/// Every span has an item here, so the agenda engine takes over. The weight is a Catalan number.
#[test]
fn a_dense_chart_is_left_to_the_agenda_engine() {
    let parser = parser(&algorithms::earley(), "S -> S S [1] | 'x' [1]");
    let catalan: f64 = (2..=299).map(|k| (f64::from(299 + k) / f64::from(k)).ln()).sum();
    assert_close(value::<Inside>(&parser, &"x ".repeat(300)).ln(), catalan);
}
