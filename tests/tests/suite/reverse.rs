//! Reverse values against finite differences, the expectation semiring and the interpreter.

use std::collections::BTreeMap;

use sorites::{Error, Expectation, Inside, Marginal, Parser};
use sorites_tests::random::{self, Sample};
use sorites_tests::{assert_close, cases};

use crate::{engines, parser, parsers, value};

fn log_weight(algorithm: &sorites::Algorithm, sample: &Sample, line: &str) -> f64 {
    value::<Inside>(&Parser::new(algorithm, &sample.model()).unwrap(), line).ln()
}

/// The first line that has a parse and no sum that diverges, with the marginals of the parameters.
fn parameters<'a>(
    parser: &Parser,
    sample: &'a Sample,
) -> Option<(&'a str, BTreeMap<String, Marginal>)> {
    sample.lines.iter().find_map(|line| match parser.marginals(&parser.input(line).unwrap()) {
        Err(Error::Diverges { .. } | Error::InfiniteExpectation) => None,
        marginals => Some((
            line.as_str(),
            marginals
                .unwrap()?
                .parameters()
                .into_iter()
                .map(|fact| (fact.item.clone(), fact))
                .collect(),
        )),
    })
}

#[test]
fn reverse_values_equal_finite_differences() {
    for case in cases::all() {
        let algorithm = (case.compiled)();
        random::check(case, 50, 4, |sample| {
            let model = sample.model();
            let Some((line, marginals)) =
                parameters(&Parser::new(&algorithm, &model).unwrap(), sample)
            else {
                return 0;
            };
            let total = log_weight(&algorithm, sample, line);
            for (fact, written) in
                model.facts().zip(sample.facts.keys()).filter(|(fact, _)| fact.weight() > 0.0)
            {
                let step = 1e-6 * fact.weight();
                let [below, above] = [-step, step].map(|change| {
                    let mut changed = sample.clone();
                    changed.facts.insert(written.clone(), fact.weight() + change);
                    log_weight(&algorithm, &changed, line)
                });
                let slope = (above - below) / (2.0 * step);
                let found = marginals
                    .get(&fact.to_string())
                    .map_or(0.0, |marginal| (marginal.log_reverse - total).exp());
                assert!(
                    (found - slope).abs() <= 1e-5 * (1.0 + slope),
                    "{fact}: {found}, not {slope}"
                );
            }
            1
        });
    }
}

#[test]
fn expected_counts_equal_those_of_the_expectation_semiring() {
    for case in cases::all() {
        let engines = case.engines();
        random::check(case, 50, 4, |sample| {
            let parsers = sample.parsers(&engines);
            let Some((line, marginals)) = parameters(&parsers[0], sample) else { return 0 };
            for (parser, counted) in
                parsers.iter().cycle().zip(sample.model().facts().map(|fact| fact.to_string()))
            {
                let evaluator = parser.evaluator(|fact| {
                    Expectation::new(fact.weight(), f64::from(fact.to_string() == counted))
                });
                let expectation = evaluator.unwrap().value(&parser.input(line).unwrap()).unwrap();
                assert_close(
                    marginals.get(&counted).map_or(0.0, |marginal| marginal.posterior),
                    expectation.mean(),
                );
            }
            1
        });
    }
}

fn assert_same(compiled: &[Marginal], interpreted: &[Marginal]) {
    let items = |marginals: &[Marginal]| {
        marginals.iter().map(|marginal| marginal.item.clone()).collect::<Vec<_>>()
    };
    assert_eq!(items(compiled), items(interpreted));
    for (compiled, interpreted) in compiled.iter().zip(interpreted) {
        assert_close(compiled.log_value, interpreted.log_value);
        assert_close(compiled.log_reverse, interpreted.log_reverse);
    }
}

/// The marginals of every relation that the rules name.
fn everything(parser: &Parser, rules: &str, line: &str) -> Option<Vec<Marginal>> {
    let input = parser.input(line).unwrap();
    let marginals = parser.marginals(&input).ok()??;
    let names = std::collections::BTreeSet::from_iter(
        rules.split(|c: char| !c.is_alphanumeric() && c != '_'),
    );
    Some(names.into_iter().flat_map(|name| marginals.of(name)).collect())
}

#[test]
fn all_engines_give_every_item_the_same_reverse_value() {
    for case in cases::all() {
        let (engines, longest) = (
            case.engines(),
            if ["cky", "hmm", "half_spans", "edit_distance"].contains(&case.name) { 20 } else { 5 },
        );
        random::check(case, 40, longest, |sample| {
            let parsers = sample.parsers(&engines);
            let has_parse = |line: &&String| {
                let [generated @ .., interpreted] =
                    parsers.each_ref().map(|parser| everything(parser, case.rules, line));
                for compiled in generated {
                    assert_eq!(compiled.is_some(), interpreted.is_some());
                    compiled
                        .iter()
                        .zip(&interpreted)
                        .for_each(|(own, expected)| assert_same(own, expected));
                }
                interpreted.is_some()
            };
            sample.lines.iter().filter(has_parse).count()
        });
    }
}

/// The first grammar takes the dense kernels, the second takes hooks, and the third leaves the
/// range of a float.
#[test]
fn every_kernel_gives_the_reverse_values_of_the_interpreter() {
    let production =
        |n: usize| format!("x{} -> x{} x{} [0.00{}]\n", n / 81, n / 9 % 9, n % 9, 1 + n * n % 17);
    let dense = (0..729).map(production).collect::<String>()
        + "x0 -> 'x' [0.3]\nx4 -> 'y' [0.2]\nx8 -> 'x' [0.1]";
    let hooked = "s -> s a [0.1] | s b [0.2] | s c [0.15] | 'x' [0.3] | 'y' [0.2]\na -> s s [1]\nb -> s s [0.5] | 'x' [0.5]\nc -> s a [0.7] | 'y' [0.3]";
    for model in [&dense, hooked, "s -> s s [0.5] | 'x' [1e-60] | 'y' [1e-50]"] {
        let line = "x y x x y x x x y y x x y x y x x x y";
        let [generated @ .., interpreted] = parsers("cky", model)
            .map(|parser| everything(&parser, "phrase rule start", line).unwrap());
        generated.iter().for_each(|compiled| assert_same(compiled, &interpreted));
    }
}

/// Each of the two trees over `x x x` in Liu's example has its own middle constituent.
#[test]
fn posteriors_in_a_worked_example() {
    for parser in parsers("cky", "S -> X X [1.0]\nX -> X X [0.2] | 'x' [0.8]") {
        let found = everything(&parser, "phrase rule", "x x x").unwrap();
        let posterior = |item: &str| {
            found.iter().find(|marginal| marginal.item == item).map(|marginal| marginal.posterior)
        };
        assert_close(posterior("phrase('X', 0, 2)").unwrap(), 0.5);
        assert_close(posterior("rule('X', [\"x\"])").unwrap(), 3.0);
        assert_eq!(posterior("phrase('X', 0, 3)"), None);
    }
}

#[test]
fn a_critical_cycle_is_refused_even_where_it_has_no_parameter() {
    for algorithm in engines("e(I) += end(I). e(I) += 0.25 * e(I) * e(I). goal += e(_).") {
        let parser = parser(&algorithm, "");
        let input = parser.input("a").unwrap();
        assert!(matches!(parser.marginals(&input), Err(Error::InfiniteExpectation)));
    }
}

/// `e` weighs the least root of `x = p x² + q`. With `q = 1 - p` and `p` up to a half that is 1, and a tree
/// has `p / (1 - 2p)` binary nodes on average.
#[test]
fn a_critical_cycle_has_a_weight_but_no_expected_counts() {
    let rules = "e += p * e * e. e += q. goal += e * end(_).";
    let chart = "e(I) += p * e(I) * e(I). e(I) += q * end(I). goal += e(_).";
    for algorithm in [rules, chart].into_iter().flat_map(engines) {
        let critical = parser(&algorithm, "p = 0.5. q = 0.5.");
        assert!((value::<Inside>(&critical, "a").ln()).abs() < 1e-6);
        let input = critical.input("a").unwrap();
        assert!(matches!(critical.marginals(&input), Err(Error::InfiniteExpectation)));
        let near = everything(&parser(&algorithm, "p = 0.499. q = 0.501."), "p", "a").unwrap();
        assert!((near[0].posterior - 249.5).abs() < 1e-6, "{near:?}");
    }
}
