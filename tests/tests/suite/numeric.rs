//! Weights that leave the range of a float, against closed forms and sums of logarithms.

use std::f64::consts::LN_10;

use sorites::{Corpus, Initial, Inside, Log, Model, Settings, Trainer};
use sorites_tests::assert_close;

use crate::{engines, parser, value};

const PATH: &str = "normalize p(_).  path(0) += 1.  path(J) += path(I) * word(W, I, J) * p(W).";
const RARE: &str = r#"p("a") = 1e-100. p("b") = 1."#;

#[test]
fn a_condition_holds_however_light_its_item_is() {
    let conditions = [
        "goal += 0.5 * end(N) for path(N).",
        "goal += 0.5 * end(N) * reached(N).  reached(N) :- path(N).",
        "goal += 0.5 * end(N) for reached(N).  reached(N) :- path(N).  filter reached(_).",
    ];
    for algorithm in conditions.iter().flat_map(|it| engines(&format!("{PATH} goal += 0.5. {it}")))
    {
        let parser = parser(&algorithm, RARE);
        for length in [5, 200] {
            assert_close(value::<Inside>(&parser, &"a ".repeat(length)).ln(), 0.0);
            assert_close(value::<Log>(&parser, &"a ".repeat(length)).0, 0.0);
        }
    }
}

#[test]
fn a_light_item_is_in_the_forest_and_among_the_marginals() {
    for algorithm in engines(&format!("{PATH} goal += 0.5.  goal += path(N) * end(N).")) {
        let parser = parser(&algorithm, RARE);
        let input = parser.input("a a a a a").unwrap();
        let forest = parser.packed_forest(&input).unwrap().unwrap();
        assert_eq!(forest.nodes[0].edges.len(), 2);
        let paths = parser.marginals(&input).unwrap().unwrap().of("path");
        assert_eq!(paths.len(), 6);
        for (path, length) in paths.iter().zip(0..) {
            assert_close(path.log_value, -100.0 * LN_10 * f64::from(length));
            assert_close(path.log_reverse, -100.0 * LN_10 * f64::from(5 - length));
        }
    }
}

/// The path first shrinks to 1e-400, and then doubles with each of 1500 words.
#[test]
fn a_light_item_is_kept_where_it_has_very_many_contexts() {
    let rules = format!(
        r#"{PATH} path(J) += path(I) * word("b", I, J).  goal += 0.5.  goal += path(N) * end(N)."#
    );
    for algorithm in engines(&rules) {
        let total: Inside =
            value(&parser(&algorithm, RARE), &("a ".repeat(4) + &"b ".repeat(1500)));
        assert_close(total.ln(), 1500.0 * 2_f64.ln() - 400.0 * LN_10);
    }
}

fn ln_choose(n: usize, k: usize) -> f64 {
    (1..=k).map(|step| ((n - k + step) as f64 / step as f64).ln()).sum()
}

/// The log weight of a line and the expected count of each fact, on the bucket engine.
fn expectations(rules: &str, model: &str, line: &str) -> (f64, Vec<f64>) {
    let ([bucket, ..], mut settings) = (engines(rules), Settings::default());
    settings.initial = Initial::Given;
    let corpus = || Corpus::from_reader("line", line.as_bytes()).unwrap();
    let trainer =
        Trainer::new(&bucket, Model::from_text("model", model).unwrap(), corpus(), settings)
            .unwrap();
    let counts = trainer.counts(&corpus(), |_| ()).unwrap();
    assert_close(value::<Inside>(&parser(&bucket, model), line).ln(), counts.log_likelihood());
    (counts.log_likelihood(), counts.values().to_vec())
}

/// There are as many trees as the Catalan number says, and each uses every fact equally often.
#[test]
fn spans_stay_right_far_beyond_the_range_of_a_float() {
    let rules = "normalize leaf, branch.  s(I, J) += leaf * word(_, I, J).  s(I, K) += branch * s(I, J) * s(J, K).  goal += s(0, N) * end(N).";
    for leaf in [1e-9_f64, 1e9, 1e-120] {
        let (total, counts) =
            expectations(rules, &format!("leaf = {leaf:e}. branch = 0.25."), &"a ".repeat(150));
        assert_close(
            total,
            ln_choose(298, 149) - 150_f64.ln() + 150.0 * leaf.ln() + 149.0 * 0.25_f64.ln(),
        );
        counts
            .into_iter()
            .zip([150.0, 149.0])
            .for_each(|(found, expected)| assert_close(found, expected));
    }
}

/// Along one row of this grid the values differ by thousands of orders of magnitude, and it is the
/// lightest that lead to the goal.
#[test]
fn a_row_can_hold_values_of_any_sizes() {
    let rules = "input tokens(e, e_end).  input tokens(f, f_end).  normalize stay, go.
        at(0, 0) += 1.  at(I + 1, J) += at(I, J) * stay.  at(I + 1, J + 1) += at(I, J) * go.
        goal += at(N, M) * e_end(N) * f_end(M).";
    let line = format!("{} ||| {}", "a ".repeat(400), "b ".repeat(300));
    let (total, counts) = expectations(rules, "stay = 0.5. go = 1e-12.", &line);
    assert_close(total, ln_choose(400, 300) + 100.0 * 0.5_f64.ln() - 300.0 * 12.0 * LN_10);
    counts
        .into_iter()
        .zip([100.0, 300.0])
        .for_each(|(found, expected)| assert_close(found, expected));
}

/// A path stays at 0 or leaves it for good. Staying soon weighs next to nothing, yet it is the only way
/// to the first goal, and has no part to speak of in the second.
#[test]
fn a_term_that_is_far_lighter_than_its_sum_is_not_lost() {
    let steps = "input tokens(e, e_end).  input tokens(f, f_end).  normalize stay, go.
        at(0, 0) += 1.  at(0, J + 1) += at(0, J) * stay.
        at(I, J + 1) += at(H, J) * jump(H, I).  jump(H, I) += go * e(_, _, I) for H >= 0.";
    let line = format!("{} ||| {}", "a ".repeat(20), "b ".repeat(100));
    let total =
        |goal| expectations(&format!("{steps} {goal}"), "stay = 1e-20. go = 0.01.", &line).0;
    assert_close(total("goal += at(0, M) * f_end(M)."), -2000.0 * LN_10);
    assert_close(total("goal += at(_, M) * f_end(M)."), 100.0 * 0.2_f64.ln());
}

#[test]
fn a_cycle_diverges_however_light_the_item_that_feeds_it() {
    let rules = format!(
        "{PATH} goal += 0.5.  goal += round(_).  round(N) += path(N) * end(N).  round(N) += round(N)."
    );
    for algorithm in engines(&rules) {
        let found = crate::try_value::<Inside>(&parser(&algorithm, RARE), "a a a a a");
        assert!(matches!(found, Err(sorites::Error::Diverges { .. })), "{found:?}");
    }
}

#[test]
fn a_huge_weight_keeps_its_expected_count() {
    let rules = "normalize jump(_).  span(I, I) += jump(_).
        span(J, K) += span(I, K) * word(W, I, J) * p(W) * 1.5e-40.
        goal += end(N) * span(_, N).";
    let model = Model::from_text("model", r#"jump(2) = 1.89e294. p("y") = 1.81e108."#).unwrap();
    for algorithm in engines(rules) {
        let mut settings = Settings::default();
        settings.initial = Initial::Given;
        let corpus = || Corpus::from_reader("corpus", &b"y"[..]).unwrap();
        let trainer = Trainer::new(&algorithm, model.clone(), corpus(), settings).unwrap();
        // Every derivation has `jump(2)` once.
        assert_close(trainer.counts(&corpus(), |_| ()).unwrap().values()[0], 1.0);
    }
}
