//! Beams, best-first search and A*, against exhaustive search.

use sorites::{
    Algorithm, Count, Engine, Entropy, Error, Inside, Model, Parser, Search, Tropical, Viterbi,
    algorithms,
};
use sorites_tests::{assert_close, cases, random};

use crate::{parser, tree, try_value, value};

fn beam(count: usize) -> Search {
    Search::Beam { count, threshold: 0.0 }
}

fn with(algorithm: Algorithm, search: Search) -> Algorithm {
    algorithm.with_search(search).unwrap()
}

#[test]
fn best_first_search_finds_the_best_derivation() {
    for case in cases::all() {
        let searches =
            [Search::BestFirst, Search::AStar].map(|it| (case.compiled)().with_search(it));
        let suits_buckets = (case.compiled)().with_search(Search::COARSE_TO_FINE).is_ok();
        assert_eq!(searches[1].is_ok(), suits_buckets || case.rules.contains("\nestimate "));
        for algorithm in searches.into_iter().flatten() {
            let engines = [algorithm, case.interpreted()];
            random::check(case, 100, 6, |sample| {
                let mut sample = sample.clone();
                sample.facts.values_mut().for_each(|weight| *weight = weight.min(1.0));
                let parser = match Parser::new(&engines[0], &sample.model()) {
                    Err(Error::Search(cause)) => {
                        return usize::from(cause.contains("has the constant"));
                    }
                    parser => parser.unwrap(),
                };
                let exhaustive = Parser::new(&engines[1], &sample.model()).unwrap();
                let has_parse = |line: &&String| {
                    // Scores too must be at most one.
                    let line = line.replace(":1.", ":0.1").replace(":2.", ":0.2");
                    let [found, expected] = [&parser, &exhaustive]
                        .map(|it| it.best(&it.input(&line).unwrap()).unwrap());
                    assert_eq!(found, expected);
                    found.is_some()
                };
                sample.lines.iter().filter(has_parse).count()
            });
        }
    }
}

#[test]
fn best_first_search_saves_items_and_a_star_saves_more() {
    // An `A` is lighter than the whole parse. A `B` is so only with the words outside it.
    let grammar = "S -> S S [0.1] | A A [0.1] | B B [0.1] | 'x' [0.3] | 'y' [0.01]
                   A -> S S [1e-60] | A S [0.1]\nB -> S S [1e-28] | B S [0.1]";
    let [all, knuth, guided] =
        [Search::Exhaustive, Search::BestFirst, Search::AStar].map(|search| {
            let parser = parser(&with(algorithms::earley(), search), grammar);
            let input = parser.input(&"x y x ".repeat(8)).unwrap();
            let expected = 23.0 * 0.1_f64.ln() + 16.0 * 0.3_f64.ln() + 8.0 * 0.01_f64.ln();
            assert_close(parser.value::<Viterbi>(&input).unwrap().ln(), expected);
            assert!(!input.was_pruned());
            input.items()
        });
    assert!(all > knuth && knuth > guided, "{all}, {knuth}, {guided}");
}

/// The only support for the condition is far lighter than a wrong answer.
#[test]
fn best_first_search_sees_conditions_however_light() {
    let rules =
        "rare(I) += 0.000001 * word(_, I, _).  goal += 0.5 for rare(0).  goal += 0.1 * end(_).";
    let parser = parser(&with(sorites::interpret("rules", rules).unwrap(), Search::BestFirst), "");
    assert_close(value::<Viterbi>(&parser, "x").ln(), 0.5_f64.ln());
}

#[test]
fn best_first_search_is_refused_where_it_would_be_wrong() {
    let algorithm = with(algorithms::earley(), Search::BestFirst);
    let refusal = |result: Result<(), Error>| match result {
        Err(Error::Search(cause)) => cause,
        other => panic!("{other:?}"),
    };
    let heavy = Parser::new(&algorithm, &Model::from_text("g", "S -> 'x' [1.5]").unwrap());
    assert!(refusal(heavy.map(drop)).ends_with("rule('S', [\"x\"]) weighs 1.5"));

    let parser = parser(&algorithm, "S -> 'x' [0.5]");
    let input = parser.input("x").unwrap();
    let sums = [
        try_value::<Inside>(&parser, "x").map(drop),
        try_value::<Count>(&parser, "x").map(drop),
        parser.k_best(&input, 2).map(drop),
        parser.marginals(&input).map(drop),
    ];
    sums.into_iter().for_each(|sum| assert!(refusal(sum).contains("stops at the best derivation")));
    assert!(
        refusal(try_value::<Viterbi>(&parser, "((('x', 2.5, 1),),)").map(drop)).contains("lattice")
    );
    assert_close(value::<Tropical>(&parser, "x").0, 2.0_f64.ln());
}

#[test]
fn a_wide_beam_is_exhaustive() {
    for case in cases::all() {
        let engines = [with((case.compiled)(), beam(1000)), case.interpreted()];
        random::check(case, 40, 5, |sample| {
            let parsers = sample.parsers(&engines);
            let has_parse = |line: &&String| {
                let [found, expected] = parsers
                    .each_ref()
                    .map(|it| try_value(it, line).map_or(f64::INFINITY, Inside::ln));
                assert_close(found, expected);
                found.is_finite()
            };
            sample.lines.iter().filter(has_parse).count()
        });
    }
}

/// Whatever a beam leaves is a set of derivations, on which every semiring and decoder agrees.
#[test]
fn a_narrow_beam_leaves_a_consistent_part_of_the_derivations() {
    let pruned = std::cell::Cell::new(0);
    for case in cases::all() {
        let engines = [with((case.compiled)(), beam(2)), case.interpreted()];
        random::check(case, 80, 5, |sample| {
            let [parser, exhaustive] = sample.parsers(&engines);
            let has_parse = |line: &&String| {
                let input = parser.input(line).unwrap();
                let (Ok(all), Ok(Some(marginals))) =
                    (try_value::<Inside>(&exhaustive, line), parser.marginals(&input))
                else {
                    return false;
                };
                let total = marginals.log_weight();
                assert!(
                    total <= all.ln() + 1e-9 && (input.was_pruned() || total >= all.ln() - 1e-9)
                );
                pruned.set(pruned.get() + usize::from(total < all.ln() - 1e-6));
                assert_close(parser.value::<Entropy>(&input).unwrap().ln(), total);

                if let Some(count) = parser.value::<Count>(&input).unwrap().to_u64() {
                    let forest = parser.packed_forest(&input).unwrap().unwrap();
                    assert_eq!(crate::decoders::count_derivations(&forest, 0) as u64, count);
                }
                for fact in marginals.parameters().into_iter().take(3) {
                    let counter = parser.evaluator(|it| {
                        sorites::Expectation::new(
                            it.weight(),
                            f64::from(it.to_string() == fact.item),
                        )
                    });
                    assert_close(counter.unwrap().value(&input).unwrap().mean(), fact.posterior);
                }
                true
            };
            sample.lines.iter().filter(has_parse).count()
        });
    }
    assert!(pruned.get() > 200, "{}", pruned.get());
}

/// Over `x`, the word itself weighs 1, `A` 0.5 and `B` 0.01. Only `B` leads to the best parse.
#[test]
fn a_beam_drops_the_lighter_items_by_count_or_by_threshold() {
    let grammar = "S -> A 'y' [0.001] | B 'y' [0.9]\nA -> 'x' [0.5]\nB -> 'x' [0.01]";
    let threshold = |threshold| Search::Beam { count: usize::MAX, threshold };
    for (search, expected, is_pruned) in [
        (beam(3), "B", false),
        (beam(2), "A", true),
        (threshold(0.005), "B", false),
        (threshold(0.02), "A", true),
    ] {
        for algorithm in [algorithms::cky(), cases::named("cky").interpreted()] {
            let parser = parser(&with(algorithm, search), grammar);
            let input = parser.input("x y").unwrap();
            assert_eq!(
                parser.value::<Count>(&input).unwrap(),
                Count::from(if is_pruned { 1 } else { 2 })
            );
            assert_eq!(
                (tree(&parser, "x y"), input.was_pruned()),
                (format!("(S ({expected} x) y)"), is_pruned)
            );
        }
    }
}

#[test]
fn a_beam_ranks_by_the_estimate() {
    let rules = "path(T, J) += first(T) * word(_, 0, J).  path(T, J) += path(T, I) * word(_, I, J).
                 goal += path(T, N) * end(N) * last(T).";
    let facts = "first(a) = 0.9. first(b) = 0.1. last(a) = 0.001. last(b) = 0.5.";
    for (estimate, expected) in [("", 0.0009_f64), ("estimate path(T, _) += last(T).", 0.05)] {
        let algorithm = sorites::interpret("rules", &format!("{rules} {estimate}")).unwrap();
        assert_close(
            value::<Inside>(&parser(&with(algorithm, beam(1)), facts), "x x").ln(),
            expected.ln(),
        );
    }
}

/// By the root of `last`, `a` leads with 0.9 × 0.1 against 0.1 × 0.7. By `last` itself it would not.
#[test]
fn an_estimate_can_take_a_square_root() {
    let rules = "path(T, J) += first(T) * word(_, 0, J).  path(T, J) += path(T, I) * word(_, I, J).
                 final(T) += last(T) * end(_).  goal += path(T, N) * end(N) * final(T).";
    let facts = "first(a) = 0.9. first(b) = 0.1. last(a) = 0.01. last(b) = 0.49.";
    for (factor, expected) in [("sqrt(final(T))", 0.009_f64), ("final(T)", 0.049)] {
        let algorithm =
            sorites::interpret("rules", &format!("{rules} estimate path(T, _) += {factor}."));
        let parser = parser(&with(algorithm.unwrap(), beam(1)), facts);
        assert_close(value::<Inside>(&parser, "x x").ln(), expected.ln());
        assert_close(value::<Viterbi>(&parser, "x x").ln(), expected.ln());
    }
}

#[test]
fn the_compiler_chooses_an_engine_and_can_be_overruled() {
    let (cky, earley) = (algorithms::cky(), algorithms::earley());
    assert_eq!((cky.engine(), earley.engine()), (Engine::Bucket, Engine::Agenda));
    assert_eq!(earley.with_engine(Engine::Bucket).unwrap().engine(), Engine::Bucket);
    assert_eq!(with(cky.clone(), beam(5)).engine(), Engine::Agenda);
    assert!(with(cky.clone(), beam(5)).with_engine(Engine::Bucket).is_err());
    assert_eq!(cky.clone().with_engine(Engine::Interpreter).unwrap().engine(), Engine::Interpreter);
    assert!(with(cky.clone(), beam(5)).with_engine(Engine::Interpreter).is_err());
    assert!(cky.with_search(beam(0)).is_err());
}
