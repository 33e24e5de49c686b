//! What the command says of braces, `not`, `grow`, passes and the facts of examples.

use crate::script;

#[test]
fn each_mistake_has_a_diagnostic_with_its_place() {
    let mistakes = [
        "win(X) :- move(X, Y), not win(Y). goal += win(_).",
        "goal += end(_) for not seen(X).",
        "goal += {1 / X}.",
        "part += end(_). goal += {2 * part}.",
        "goal += {pow(2)}.",
        "goal += {2 ^ 3}.",
        "goal += end(_) * {1 +}.",
        "input facts(emit). goal += emit(_).",
        "input facts(emit/2). goal += emit(_).",
        "input facts(emit/1). emit(a) += 1. goal += emit(_).",
        "input facts(emit/1). normalize emit(_). goal += emit(_).",
        "grow gaol/0. goal += 1.",
        "grow p/1. bounded p/1. p(a) += 1. goal += p(_).",
        "p({}) += 1. p({W|S}) += p(S) * word(W, _, _). goal += p(_).",
        "p(f(W)) += word(W, _, _). goal += p(_).",
        "init p(W) += word(W, _, _) * {2}. goal += p(_).",
        "q(W) :- word(W, _, _), not r(W). init p(W) += q(W). goal += p(_).",
        "first += end(_) * likely. posterior likely from first in first. goal += first.",
        "first += end(_). posterior likely(X) from first in first. goal += likely(_).",
        "posterior likely from first. goal += 1.",
    ];
    let reports =
        mistakes.map(|rules| script(&[("r.rules", rules)], "sorites check r.rules").stderr);
    insta::assert_snapshot!(reports.concat());
}

const RULES: &str = "input facts(bonus/1).
grow seen/2.
seen({},0)+=1.
seen({W|S},J)+=seen(S,I)*word(W,I,J)*{ -log( 1/(2+J) )*pow(bonus(I)+1,2) }for not W in S,not word(W,J,_),{J*2<=9}.
first+=seen(_,N)*end(N).
posterior likely(S)from seen(S,_)in first.
goal+=likely(_).";

#[test]
fn the_tools_show_every_part() {
    let shown = script(&[("r.rules", RULES)], "sorites fmt r.rules; cat r.rules; sorites explain r.rules --latex; sorites explain r.rules").success();
    insta::assert_snapshot!(shown.stdout);
}

#[test]
fn compare_draws_example_facts_numerals_and_facts_in_braces() {
    let text = |name: &str| {
        std::fs::read_to_string(crate::root().join(format!("grammars/{name}.rules"))).unwrap()
    };
    for (name, right, wrong) in [
        ("ctc", ", P != L", ""),
        ("dtw", "abs(number(A) - number(B))", "number(A)"),
        ("held_karp", "distance(J, 0)", "distance(0, J)"),
    ] {
        let files = [("same.rules", text(name)), ("wrong.rules", text(name).replace(right, wrong))];
        let status =
            |file| script(&files, &format!("sorites compare {name} {file} --models 100")).status;
        assert_eq!([status("same.rules"), status("wrong.rules")], [0, 1], "{name}");
    }
    let files = [
        ("a.rules", "goal += word(W, _, _) * {1 - p(W)} for not q(W)."),
        ("b.rules", "goal += word(W, _, _) for not q(W)."),
    ];
    script(&files, "sorites compare a.rules b.rules").shows("p(\"x\")", "");
}

#[test]
fn a_runaway_stops_at_the_budget_and_names_the_rule_in_its_own_file() {
    let files = [
        ("main.rules", "include \"count.rules\".\ngoal += n(_, _)."),
        ("count.rules", "grow n/2.\nn(0, 0) += end(_).\nn(X + 1, 0) += n(X, 0)."),
    ];
    let outcome = script(&files, "echo a | SORITES_MEMORY=8 sorites parse main.rules");
    outcome.shows("", "count.rules:3: `n(X + 1, 0)` has built more terms than fit in the memory budget of 8 MiB, such as ");
}

#[test]
fn a_malformed_fact_spoils_only_its_line() {
    let lines = "1 ||| emit(0, a) = 2.\n1 ||| emit(0, a = 2.\n1 ||| emit(0, b) = 3.\n";
    let outcome = script(&[("in", lines)], "sorites parse linear_chain in --json");
    let weights = Vec::from_iter(outcome.json().iter().map(|it| it["log_weight"].as_f64()));
    assert_eq!((outcome.status, weights), (1, vec![Some(2.0), None, Some(3.0)]));
    outcome.shows("", "in:2: expected `,` or `)`");
}

#[test]
fn a_dropped_head_is_reported_in_parsing_and_in_training() {
    let rules =
        "normalize p(_).\npair(f(W)) += word(W, _, _) * p(W).\ngoal += pair(_). goal += end(_).";
    let files = [("r.rules", rules), ("m", "p(\"a\")."), ("in", "a\na\n")];
    for job in ["parse r.rules in", "train r.rules in -o out"] {
        let outcome = script(&files, &format!("sorites {job} --model m")).success();
        let warning = "r.rules:2: the head `pair(f(W))` was dropped, since neither the model nor the rules mention f(\"a\"); add `grow pair/1.`";
        assert_eq!(outcome.stderr.matches(warning).count(), 1, "{}", outcome.stderr);
    }
}

#[test]
fn values_follow_the_semiring() {
    let files = [
        ("r.rules", "p(J) += word(_, _, J) * 0.5. p(J) += word(_, _, J) * 0.25. goal += p(1)."),
        ("in", "a b\n"),
    ];
    let job =
        |options: &str| script(&files, &format!("sorites parse r.rules in --values {options}"));
    job("p --semiring count --json").shows(r#""values":{"p(1)":"2","p(2)":"2"}"#, "");
    job("p --semiring inside").shows(&format!("p(2) = {:.9}", 0.75_f64.ln()), "");
    job("p --semiring tropical").shows(&format!("p(2) = {:.9}", 2_f64.ln()), "");
    job("p --semiring expectation --json").shows(r#""values":{"p(1)":1.0}"#, "");
    job("q").shows("", "the rules have no relation named `q`");
}
