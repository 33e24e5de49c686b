//! The k best derivations, samples, forests and entropy, against brute force.

use sorites::{Count, Derivation, Entropy, Inside, Log, PackedForest, Parser, Tropical, Viterbi};
use sorites_tests::{assert_close, cases, random};

use crate::{parsers, tree, value};

pub fn count_derivations(forest: &PackedForest, node: usize) -> usize {
    let edges = &forest.nodes[node].edges;
    edges
        .iter()
        .map(|edge| {
            edge.premises
                .iter()
                .map(|&premise| count_derivations(forest, premise))
                .product::<usize>()
        })
        .sum::<usize>()
        .max(1)
}

fn trees(derivations: &[Derivation]) -> Vec<String> {
    derivations.iter().map(|derivation| derivation.tree().unwrap().to_string()).collect()
}

#[test]
fn decoders_equal_brute_force() {
    for case in cases::all() {
        let algorithm = (case.compiled)();
        random::check(case, 60, if case.sentences() == 1 { 4 } else { 2 }, |sample| {
            let parser = Parser::new(&algorithm, &sample.model()).unwrap();
            let has_parse = |line: &&String| {
                let Some((mut weights, false)) =
                    sorites_brute_force::derivations(&case.as_written(), &sample.facts, line)
                else {
                    return false;
                };
                weights.sort_by(|a, b| b.total_cmp(a));
                let (input, total) = (parser.input(line).unwrap(), weights.iter().sum::<f64>());
                for k in [3, if weights.len() < 500 { usize::MAX } else { 300 }] {
                    let found = parser.k_best(&input, k).unwrap();
                    assert_eq!(found.len(), weights.len().min(k));
                    found
                        .iter()
                        .zip(&weights)
                        .for_each(|(found, weight)| assert_close(found.log_weight(), weight.ln()));
                }
                assert_eq!(
                    parser
                        .packed_forest(&input)
                        .unwrap()
                        .map_or(0, |forest| count_derivations(&forest, 0)),
                    weights.len()
                );
                let entropy = -weights
                    .iter()
                    .map(|weight| weight / total * (weight / total).ln())
                    .sum::<f64>();
                assert_close(value::<Entropy>(&parser, line).nats(), entropy);
                assert_close(value::<Log>(&parser, line).0, total.ln());
                assert_close(
                    -value::<Tropical>(&parser, line).0,
                    weights.first().map_or(f64::NEG_INFINITY, |best| best.ln()),
                );
                !weights.is_empty()
            };
            sample.lines.iter().filter(has_parse).count()
        });
    }
}

#[test]
fn all_engines_decode_alike_cycles_included() {
    for case in cases::all() {
        let engines = case.engines();
        random::check(case, 40, 4, |sample| {
            let parsers = sample.parsers(&engines);
            let has_parse = |line: &&String| {
                let [generated @ .., interpreted] = parsers.each_ref().map(|parser| {
                    let input = parser.input(line).unwrap();
                    let entropy = parser.value(&input).map_or(-1.0, Entropy::nats);
                    let log = parser.value(&input).map_or(f64::INFINITY, |Log(log)| log);
                    assert_close(log, parser.value(&input).map_or(f64::INFINITY, Inside::ln));
                    (
                        parser.k_best(&input, 7).ok(),
                        parser.samples(&input, 3, 5).ok(),
                        parser.max_posterior(&input).ok(),
                        entropy,
                    )
                });
                for compiled in generated {
                    assert_eq!(
                        (&compiled.0, &compiled.1, &compiled.2),
                        (&interpreted.0, &interpreted.1, &interpreted.2)
                    );
                    assert_close(compiled.3, interpreted.3);
                }
                interpreted.0.is_some_and(|found| !found.is_empty())
            };
            sample.lines.iter().filter(has_parse).count()
        });
    }
}

#[test]
fn tied_derivations_are_each_listed_once() {
    for parser in parsers("cky", "S -> S S | 'x'") {
        let mut found =
            trees(&parser.k_best(&parser.input("x x x x x x").unwrap(), 1_000_000_000).unwrap());
        assert_eq!(found[0], tree(&parser, "x x x x x x"));
        found.sort();
        found.dedup();
        assert_eq!(found.len(), 42);
    }
}

#[test]
fn a_cycle_gives_derivations_without_end() {
    for parser in parsers("cky", "S -> S [0.5] | 'x' [0.5]") {
        let input = parser.input("x").unwrap();
        assert_eq!(
            trees(&parser.k_best(&input, 3).unwrap()),
            ["(S x)", "(S (S x))", "(S (S (S x)))"]
        );
        // The number of turns is geometric, which has two bits of entropy.
        assert_close(value::<Entropy>(&parser, "x").nats(), 2.0 * 2.0_f64.ln());
        assert_close(value::<Tropical>(&parser, "x").0, -value::<Viterbi>(&parser, "x").ln());
        assert!(value::<Count>(&parser, "x").is_infinite());
        let forest = parser.packed_forest(&input).unwrap().unwrap();
        let phrase = forest.nodes.iter().position(|node| node.item == "phrase('S', 0, 1)").unwrap();
        assert!(forest.nodes[phrase].edges.iter().any(|edge| edge.premises.contains(&phrase)));
    }
}

#[test]
fn samples_follow_the_posterior_and_the_seed() {
    for parser in parsers("cky", "S -> A [0.1] | B [0.3] | S [0.5]\nA -> 'x' [1]\nB -> 'x' [1]") {
        let draw =
            |seed| trees(&parser.samples(&parser.input("x").unwrap(), 20_000, seed).unwrap());
        let drawn = draw(1);
        for (tree, probability) in
            [("(S (A x))", 0.125), ("(S (B x))", 0.375), ("(S (S (B x)))", 0.1875)]
        {
            let share = drawn.iter().filter(|drawn| *drawn == tree).count() as f64 / 20_000.0;
            // Four standard deviations.
            assert!((share - probability).abs() < 0.014, "{tree}: {share}");
        }
        assert!(drawn == draw(1) && drawn != draw(2));
    }
}

/// The best tree has 0.4 of the weight. The other two share their bracket `R`, and have 0.6
/// together.
#[test]
fn maximum_posterior_decoding_prefers_the_likelier_brackets() {
    let model = "S -> L X [0.4] | X R [0.6]\nL -> X X [1]\nR -> X Y [0.55] | X Z [0.45]\nX -> 'x' [1]\nY -> 'x' [1]\nZ -> 'x' [1]";
    for parser in parsers("cky", model) {
        assert_eq!(tree(&parser, "x x x"), "(S (L (X x) (X x)) (X x))");
        let decoded = parser.max_posterior(&parser.input("x x x").unwrap()).unwrap().unwrap();
        assert_close(decoded.log_weight(), 0.33_f64.ln());
        assert_eq!(trees(&[decoded]), ["(S (X x) (R (X x) (Y x)))"]);
    }
}
