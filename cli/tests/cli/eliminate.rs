//! `sorites eliminate`, with the rules of `mk`.

use crate::script;

const CHOICE: &str = "variable(x, [a, b]). feature(f, is(x, a)).";

/// Three of four examples choose `a`, so its feature should weigh 3.
#[test]
fn fitting_gives_a_feature_the_odds_that_it_has_in_the_gold() {
    let corpus = ["a", "b", "a", "a"].map(|it| format!("{CHOICE} ||| is(x, {it})\n")).concat();
    let line = "sorites eliminate corpus --features first.facts > diagrams
        sorites fit mk --model first.facts diagrams --l2 0 --tolerance 0 --output fitted.facts > /dev/null; cat fitted.facts";
    let model = script(&[("corpus", corpus)], line).success().stdout;
    let weight: f64 =
        model.trim().trim_start_matches("weight(f) = ").trim_end_matches('.').parse().unwrap();
    assert!((weight - 3.0).abs() < 1e-3, "{model}");
}

#[test]
fn a_bad_line_is_reported_and_the_others_keep_their_places() {
    let lines = format!(
        "{CHOICE} constraint(is(y, a)).\n{CHOICE}\nvariable(x, [a, a]).\n{CHOICE} constraint(is(x, c)).\nvariable(\n"
    );
    let outcome = script(&[("lines", lines)], "sorites eliminate lines");
    for cause in [
        "lines:1: constraint(is(y, a)): there is no variable y",
        "lines:3: variable(x, [a, a]): expected a list of different",
        "c is no value of x",
        "lines:5: ",
    ] {
        outcome.shows("\nroot(", cause);
    }
    assert_eq!((outcome.status, outcome.stdout.lines().count()), (1, 5));
}
