//! The complexity that the compiler states is that of the literature.

use sorites::snapshot::plan;
use sorites_tests::cases;

/// The line of the plan that starts so, without its start.
fn stated(rules: &str, what: &str) -> String {
    plan(rules)
        .unwrap()
        .lines()
        .find_map(|line| line.strip_prefix(what))
        .unwrap()
        .trim()
        .to_string()
}

#[test]
fn cky_sums_over_split_points_before_it_applies_productions() {
    let rules = cases::named("cky").rules;
    assert_eq!(stated(rules, "time:"), "O(n³·k³) as written, O(n³·k² + n²·k³) folded");
    assert_eq!(stated(rules, "space:"), "O(n²·k) as written, O(n²·k) folded");
}

#[test]
fn bilexical_parsing_loses_a_degree() {
    let rules = cases::named("bilexical").rules;
    assert_eq!(stated(rules, "time:"), "O(n⁵) as written, O(n⁴) folded");
}

#[test]
fn a_product_of_four_matrices_is_cubic() {
    let over_positions = "m(I, J) += entry(I, J) * word(_, I, _) * word(_, J, _).
        product(I, M) += m(I, J) * m(J, K) * m(K, L) * m(L, M).
        goal += product(_, _).";
    assert_eq!(stated(over_positions, "time:"), "O(n⁵) as written, O(n³) folded");

    let over_labels = "m(A, B, I) += entry(A, B, W) * word(W, I, _).
        product(A, E) += m(A, B, 0) * m(B, C, 1) * m(C, D, 2) * m(D, E, 3).
        goal += product(_, _).";
    assert_eq!(stated(over_labels, "time:"), "O(n·k² + k⁵) as written, O(n·k² + k³) folded");
}

#[test]
fn tokens_and_narrow_spans_add_no_degree() {
    for (name, degree) in [
        ("hmm", "O(n·k²)"),
        ("edit_distance", "O(n²)"),
        ("litg", "O(n⁴·k² + "),
        ("itg", "O(n⁶·k³)"),
    ] {
        assert!(stated(cases::named(name).rules, "time:").starts_with(degree), "{name}");
    }
    let segments = "path(0) += 1. path(J) += path(I) * end(_) for I < J, J - I <= 4. goal += path(N) * end(N).";
    assert_eq!(stated(segments, "time:"), "O(n) as written, O(n) folded");
}

#[test]
fn plans() {
    for name in ["cky", "earley", "bilexical", "litg", "empty_spans"] {
        insta::assert_snapshot!(name, plan(cases::named(name).rules).unwrap());
    }
}
