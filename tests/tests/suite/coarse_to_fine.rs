//! Coarse-to-fine search, decoding over classes of labels, and rare words.

use sorites::{
    Algorithm, Count, Derivation, Error, Input, Inside, Model, Parser, Search, algorithms,
};
use sorites_tests::{assert_close, cases, random};

use crate::{parser, tree, try_value, value};

fn pruning(algorithm: Algorithm, threshold: f64) -> Algorithm {
    algorithm.with_search(Search::CoarseToFine { threshold }).unwrap()
}

/// The random models have these nonterminals.
const CLASSES: &str = "\ncoarsen class_of/2. class_of(b, a). class_of(d, c).";

/// Each case that can be pruned, with two classes of labels, and then on the interpreter.
fn prunable(threshold: f64) -> Vec<(cases::Case, [Algorithm; 2])> {
    let engines = |case: cases::Case| {
        let rules = sorites::from_rules(case.name, &format!("{}{CLASSES}", case.rules)).ok()?;
        let pruned = rules.with_search(Search::CoarseToFine { threshold }).ok()?;
        Some((case, [pruned, case.interpreted()]))
    };
    let all = Vec::from_iter(cases::all().filter_map(engines));
    assert!(all.len() >= 10, "{}", all.len());
    all
}

#[test]
fn a_threshold_of_zero_is_exhaustive() {
    assert_nothing_is_lost(0.0);
}

/// Unlike zero, this one takes both passes.
#[test]
fn a_threshold_below_every_posterior_loses_no_derivation() {
    assert_nothing_is_lost(1e-300);
}

fn assert_nothing_is_lost(threshold: f64) {
    for (case, engines) in prunable(threshold) {
        random::check(case, 40, 5, |sample| {
            let parsers = sample.parsers(&engines);
            let has_parse = |line: &&String| {
                let [found, expected] = parsers.each_ref().map(|parser| {
                    let input = parser.input(line).unwrap();
                    let marginals = parser.marginals(&input).ok().flatten();
                    let counts = marginals.map(|it| [it.counts(), &[it.log_weight()]].concat());
                    assert!(threshold > 0.0 || !input.was_pruned());
                    (counts.unwrap_or_default(), parser.best(&input).ok())
                });
                assert_eq!((found.0.len(), &found.1), (expected.0.len(), &expected.1));
                found.0.iter().zip(&expected.0).for_each(|(&a, &b)| assert_close(a, b));
                !found.0.is_empty()
            };
            sample.lines.iter().filter(has_parse).count()
        });
    }
}

#[test]
fn pruning_leaves_some_derivations_and_says_so() {
    let pruned = std::cell::Cell::new(0);
    for (case, engines) in prunable(0.3) {
        random::check(case, 40, 5, |sample| {
            let [parser, exhaustive] = sample.parsers(&engines);
            let has_parse = |line: &&String| {
                let Ok(all) = try_value::<Inside>(&exhaustive, line).map(Inside::ln) else {
                    return false;
                };
                let input = parser.input(line).unwrap();
                let total = parser.value::<Inside>(&input).unwrap().ln();
                assert_eq!(total.is_finite(), all.is_finite());
                assert!(total <= all + 1e-9 && (input.was_pruned() || total >= all - 1e-9));
                pruned.set(pruned.get() + usize::from(total < all - 1e-6));
                all.is_finite()
            };
            sample.lines.iter().filter(has_parse).count()
        });
    }
    assert!(pruned.get() > 100, "{}", pruned.get());
}

/// The coarse pass finds a parse through `A` and `B`, but no substates of those fit together.
const MISLEADING: &str = "S -> A_0 B_0 [1] | C D [1e-5] | E D [1e-30]
                          A_0 -> 'z' [1]\nA_1 -> 'x' [1]\nB_0 -> 'y' [1]
                          C -> 'x' [1]\nD -> 'y' [1]\nE -> 'x' [1]\nS -> A_1 A_1 [1]";

#[test]
fn a_threshold_that_leaves_no_parse_is_loosened() {
    let parser = parser(&pruning(algorithms::cky(), 1e-3), MISLEADING);
    let input = parser.input("x y").unwrap();
    assert_eq!(parser.value::<Count>(&input).unwrap().to_u64(), Some(1));
    assert!(input.was_pruned());
    assert_eq!(tree(&parser, "x y"), "(S (C x) (D y))");
}

/// An `A` is likelier than the `B`, but only if its two labels are taken together.
const SPLIT: &str =
    "S -> A_0 [0.3] | A_1 [0.3] | B [0.4]\nA_0 -> 'x' [1]\nA_1 -> 'x' [0.9]\nB -> 'x' [1]";

#[test]
fn a_coarsen_line_replaces_the_classes_that_names_give() {
    let total = |classes: &str| {
        let rules = sorites::from_rules("rules", &format!("include cky. {classes}")).unwrap();
        value::<Inside>(&parser(&pruning(rules, 0.5), SPLIT), "x").ln()
    };
    assert_close(total(""), 0.57_f64.ln());
    assert_close(total("coarsen kind/2. kind('A_1', 'B')."), 0.67_f64.ln());
}

type Decoder = fn(&Parser, &Input) -> Result<Option<Derivation>, Error>;

fn decoded(grammar: &str, line: &str, decoder: Decoder) -> String {
    let parser = parser(&algorithms::cky(), grammar);
    decoder(&parser, &parser.input(line).unwrap()).unwrap().unwrap().tree().unwrap().to_string()
}

#[test]
fn decoding_over_classes_adds_up_their_labels() {
    assert_eq!(decoded(SPLIT, "x", Parser::best), "(S (B x))");
    assert_eq!(decoded(SPLIT, "x", Parser::max_rule), "(S (A_0 x))");
    assert_eq!(decoded(SPLIT, "x", Parser::min_risk), "(S (A_0 x))");
}

/// The three trees weigh 0.4 for `A D`, 0.31 for `B C` and 0.29 for `B E`. By their edges the first has 0.4³ = 0.064, and the second
/// 0.31 × 0.6 × 0.31 = 0.058. By their constituents the first has 0.4 + 0.4, and the second 0.6 + 0.31.
#[test]
fn max_rule_multiplies_edges_and_minimum_risk_adds_constituents() {
    let grammar = "S -> A D [0.4] | B C [0.31] | B E [0.29]
                   A -> 'x' [1]\nB -> 'x' [1]\nC -> 'y' [1]\nD -> 'y' [1]\nE -> 'y' [1]";
    assert_eq!(decoded(grammar, "x y", Parser::max_rule), "(S (A x) (D y))");
    assert_eq!(decoded(grammar, "x y", Parser::min_risk), "(S (B x) (C y))");
}

#[test]
fn rules_that_predict_are_refused() {
    let refusal = algorithms::earley().with_search(Search::COARSE_TO_FINE).unwrap_err();
    assert!(refusal.to_string().contains("suit the bucket engine"), "{refusal}");
}

#[test]
fn a_rare_word_can_take_the_tags_of_its_class() {
    let grammar = "S -> N V [1]\nN -> 'herons' [0.5] | 'fishing' [0.5]
                   V -> 'UNK-LC-ing' [0.25] | 'UNK' [0.125]";
    let model = Model::from_text("model", grammar).unwrap();
    let parser =
        Parser::new(&algorithms::cky(), &model.with_rare_words("UNK", 0.1).unwrap()).unwrap();
    assert_close(value::<Inside>(&parser, "herons fishing").ln(), (0.5_f64 * 0.25 * 0.1).ln());
    assert_close(value::<Inside>(&parser, "fishing herons").ln(), (0.5_f64 * 0.125 * 0.1).ln());
    let best = crate::best(&parser, "herons fishing");
    assert_eq!(best.tree().unwrap().restored().to_string(), "(S (N herons) (V fishing))");
    assert!(
        model.with_rare_words("UNK", 0.0).is_err() && model.with_rare_words("OOV", 0.1).is_err()
    );
}
