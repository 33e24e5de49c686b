//! Braces, `not`, `grow` and sets, against values by hand.

use sorites::__compiler::{Source, check};
use sorites::{
    Corpus, Count, Error, FitSettings, Fitter, Inside, Model, Parser, Settings, Trainer, Viterbi,
};
use sorites_tests::assert_close;

use crate::{engines, parser, try_value, value};

fn parsers(rules: &str, model: &str) -> [Parser; 3] {
    engines(rules).map(|algorithm| parser(&algorithm, model))
}

fn assert_weighs(rules: &str, model: &str, line: &str, weight: f64) {
    parsers(rules, model)
        .iter()
        .for_each(|it| assert_close(value::<Inside>(it, line).ln().exp(), weight));
}

fn refusals(rules: &str, model: &str, line: &str) -> [String; 3] {
    parsers(rules, model).map(|it| try_value::<Inside>(&it, line).unwrap_err().to_string())
}

#[test]
fn every_function_has_its_usual_value() {
    let formulas = [
        ("1 + 2 * 3 - 4 / 8", 6.5),
        ("10 - 3 - 2", 5.0),
        ("8 / 4 / 2 * -(1 - 4)", 3.0),
        ("exp(log(N) * 2) + sqrt(abs(-16))", 8.0),
        ("pow(N, 3) * min(1, 0.5) + max(N, -7)", 6.0),
        ("number(W) * p + absent", 0.625),
    ];
    for (formula, weight) in formulas {
        assert_weighs(
            &format!("goal += word(W, 0, _) * end(N) * {{{formula}}}."),
            "p = 0.25.",
            "2.5 x",
            weight,
        );
    }
}

#[test]
fn an_outermost_exp_neither_underflows_nor_overflows() {
    for parser in
        parsers("goal += word(A, 0, 1) * word(B, 1, 2) * {exp(number(A))} * {exp(number(B))}.", "")
    {
        assert_close(value::<Inside>(&parser, "-5000 -2.5").ln(), -5002.5);
        assert_close(value::<Viterbi>(&parser, "1e6 1").ln(), 1e6 + 1.0);
    }
}

#[test]
fn braces_give_scores_and_costs_of_any_sign() {
    let rules = "goal min= word(W, _, J) + {J * price(W)} - {J}.";
    for parser in parsers(rules, r#"price("a") = 3. price("b") = -2."#) {
        assert_close(value::<Viterbi>(&parser, "a b c").ln(), 6.0);
        assert_eq!(value::<Count>(&parser, "a b c"), Count::from(2), "c has no price");
    }
}

#[test]
fn braces_with_no_value_are_an_error_only_where_the_rule_applies() {
    let rules =
        "pick(I, J) += word(\"a\", I, _) * word(\"b\", J, _).\ngoal += pick(I, J) * {J - I}.";
    assert_weighs(rules, "", "a x b", 2.0);
    assert_eq!(
        refusals(rules, "", "b a"),
        ["rules:2: `{J - I}` gives the negative weight -1 where I = 1, J = 0"; 3]
    );
    let rules = "goal += word(W, _, _) * {sqrt(number(W))}.";
    assert_eq!(
        refusals(rules, "", "-4"),
        ["rules:1: `{sqrt(number(W))}` is not a number where W = \"-4\""; 3]
    );
    assert!(refusals(rules, "", "four")[0].contains("reads a term that is not a number"));
    assert!(refusals("goal += end(N) * {1 / N}.", "", "")[0].contains("infinite weight"));
    // The model has a word for which the braces fail, and only the chart tells whether it is used.
    let rules = "seen(W) :- word(W, _, _). goal += {1 - p(W)} for known(W), seen(W).";
    let model = r#"known("a"). known("b"). p("a") = 0.25. p("b") = 2."#;
    assert_weighs(rules, model, "a", 0.75);
    assert!(refusals(rules, model, "b")[0].contains("negative weight -1"));
}

const COIN: &str =
    "flip(h, I, J) += word(_, I, J) * {heads}. flip(t, I, J) += word(_, I, J) * {1 - heads}.
    upto(0) += 1. upto(J) += upto(I) * flip(_, I, J). goal += upto(N) * end(N).
    output tag(J, Side) from flip(Side, _, J).";

#[test]
fn a_parameter_in_braces_has_a_gradient_of_either_sign() {
    for parser in parsers("goal += end(N) * {pow(1 - p, N)} * p * {exp(q)}.", "p = 0.4. q = 2.") {
        let input = parser.input("a a a").unwrap();
        let marginals = parser.marginals(&input).unwrap().unwrap();
        assert_close(marginals.counts()[0], 1.0 - 3.0 * 0.4 / 0.6);
        assert_close(marginals.counts()[1], 2.0);
        assert_close(marginals.of("p")[0].posterior, -1.0);
    }
}

#[test]
fn fitting_trains_a_parameter_in_braces_and_em_says_that_it_cannot() {
    let (model, corpus) = (Model::from_text("model", "heads = 0.5.").unwrap(), || {
        Corpus::from_reader("flips", &b"x x x x ||| h h t h\n"[..]).unwrap()
    });
    for algorithm in engines(COIN) {
        let mut settings = FitSettings::default();
        (settings.l2, settings.tolerance) = (0.0, 1e-12);
        let mut fitter =
            Fitter::new(&algorithm, model.clone(), &corpus(), settings, |_| ()).unwrap();
        while fitter.step().unwrap().is_some() {}
        assert!((fitter.model().facts().next().unwrap().weight() - 0.75).abs() < 1e-4);
    }
    let algorithm = sorites::from_rules("coin", &format!("normalize heads. {COIN}")).unwrap();
    let error = Trainer::new(
        &algorithm,
        model,
        Corpus::from_reader("x", &b"x\n"[..]).unwrap(),
        Settings::default(),
    )
    .unwrap_err();
    assert!(error.to_string().contains("`heads` is read within braces"), "{error}");
}

#[test]
fn em_counts_through_braces_and_negation() {
    let for_each_input =
        "normalize p(_). goal += word(W, I, _) * p(W) * {I} for not word(W, I - 1, _).";
    let once =
        r#"normalize p(_). goal += word(W, _, _) * p(W) * {2 * bonus(W)} for not banned(W)."#;
    let model = Model::from_text(
        "model",
        r#"p("a") = 0.5. p("b") = 0.5. bonus("a") = 1. bonus("b") = 1.5. banned("c")."#,
    )
    .unwrap();
    for (rules, share) in [(for_each_input, 3.0 / 4.0), (once, 2.0 / 5.0)] {
        for algorithm in engines(rules) {
            let corpus = Corpus::from_reader("corpus", &b"a b b a\n"[..]).unwrap();
            let mut trainer =
                Trainer::new(&algorithm, model.clone(), corpus, Settings::default()).unwrap();
            trainer.step(|_| ()).unwrap();
            assert_close(trainer.model().facts().next().unwrap().weight(), share);
        }
    }
}

#[test]
fn negation_waits_for_all_that_it_depends_on() {
    let rules = "reached(V) :- word(V, 0, _). reached(V) :- reached(U), edge(U, V).
        lost(V) :- edge(V, _), not reached(V).
        goal += edge(_, V) for not lost(V), not edge(V, V).";
    let model = r#"edge("a", "b") = 1. edge("b", "c") = 2. edge("c", "d") = 4. edge("e", "e") = 8. edge("d", "a") = 0."#;
    assert_weighs(rules, model, "a", 7.0);
    assert_weighs(rules, model, "c", 6.0);
}

#[test]
fn what_lies_outside_the_sentence_is_not_derivable() {
    assert_weighs(
        "goal += word(_, I, J) for not word(_, I - 1, _), not word(_, J + 1, _).",
        "",
        "a b",
        1.0,
    );
}

#[test]
fn a_bound_is_enough_to_make_a_position() {
    assert_weighs("step(K) += end(N) * {K} for K < N. goal += step(_).", "", "a b c d", 6.0);
}

#[test]
fn not_is_still_a_name() {
    assert_weighs("goal += end(_) for not(X), in, not, X = grow.", "not(grow). in. not.", "a", 1.0);
}

const SUBSETS: &str = "sum(0, 0) += 1. sum(S, J) += sum(S, I) * word(_, I, J).
sum(S + K, J) += sum(S, I) * word(W, I, J) for worth(W, K).
goal += sum(S, N) * end(N) for S > 4.";

#[test]
fn a_head_that_is_not_declared_to_grow_is_dropped_with_one_warning() {
    let model = r#"worth("a", 2). worth("b", 3)."#;
    assert_weighs(&format!("grow sum/2. {SUBSETS}"), model, "a b b", 4.0);
    for parser in parsers(SUBSETS, model) {
        let warnings = |line| {
            Vec::from_iter(
                parser.dropped_heads(&parser.input(line).unwrap()).iter().map(ToString::to_string),
            )
        };
        assert_eq!(value::<Count>(&parser, "a b b"), Count::from(0));
        assert!(warnings("a").is_empty());
        let expected = "rules:2: the head `sum(S + K, J)` was dropped, since neither the model nor the rules mention 5; add `grow sum/2.` to keep it";
        assert_eq!([warnings("a b"), warnings("a b")], [vec![expected.to_string()], vec![]]);
    }
    for parser in parsers(&format!("bounded sum/2. {SUBSETS}"), model) {
        assert!(parser.dropped_heads(&parser.input("a b").unwrap()).is_empty());
    }
}

#[test]
fn a_sum_that_the_body_holds_draws_no_warning() {
    let rules = SUBSETS.replace("worth(W, K)", "worth(W, K), total(S + K)");
    let model = r#"worth("a", 2). worth("b", 3). total(2). total(3). total(5)."#;
    assert_weighs(&rules, model, "a b b", 2.0);
    assert!(check(&Source::new("rules", rules)).unwrap().program.droppable.is_empty());
}

#[test]
fn only_the_declared_heads_grow() {
    let rules = "grow new/1. new(f(W)) += word(W, _, _). copy(f(W)) += new(f(W)). old(f(W)) += word(W, _, _).
        goal += copy(_). goal += old(_) * 10.";
    assert_weighs(rules, r#"known(f("a"))."#, "a b c", 13.0);
}

#[test]
fn growth_that_leaves_the_range_of_terms_is_an_error() {
    let error = |rules| {
        Parser::new(&engines(rules)[0], &Model::default()).and_then(|it| it.input("a")).unwrap_err()
    };
    let deep = error("grow n/1. n(z) += 1.\nn(s(X)) += n(X). goal += n(_).");
    assert!(
        matches!(&deep, Error::Rule { line: 2, cause, .. } if cause.contains("nested more than 1000 deep where X = s(s(")),
        "{deep}"
    );
    let large = error("grow n/1. n(1) += 1. n(X + X) += n(X). goal += n(_).").to_string();
    assert!(large.contains("builds the integer 1073741824"), "{large}");
}

#[test]
fn a_set_has_no_order_and_no_repeats() {
    let rules =
        "grow seen/2. seen({}, 0) += 1. seen(S, J) += seen(S, I) * word(W, I, J) for W in S.
        seen({W|S}, J) += seen(S, I) * word(W, I, J). goal += seen(S, N) * end(N) * worth(S).";
    let model = r#"worth({"b", "a", "b"}) = 2. worth({}) = 3. worth({"a"}) = 5."#;
    for (line, weight) in [("a b a", 2.0), ("b b a", 2.0), ("", 3.0), ("a a", 5.0), ("c", 0.0)] {
        assert_weighs(rules, model, line, weight);
    }
    let facts =
        Vec::from_iter(Model::from_text("model", model).unwrap().facts().map(|it| it.to_string()));
    assert_eq!(facts[..2], [r#"worth({"a", "b"})"#, "worth({})"]);
    assert_weighs("part(X, Rest) += worth({X|Rest}). goal += part(_, _) * end(_).", model, "", 9.0);
}

#[test]
fn any_relation_has_values_even_where_there_is_no_parse() {
    let rules = "span(I, J) += word(_, I, J) * p. span(I, K) += span(I, J) * span(J, K). twice += 2 * p. goal += span(5, 6).";
    for parser in parsers(rules, "p = 0.5.") {
        let input = parser.input("a a a").unwrap();
        let counts = parser.values::<Count>(&input, "span").unwrap();
        assert_eq!((counts.len(), &counts[2]), (6, &("span(0, 3)".to_string(), Count::from(2))));
        for (name, weight) in [("span", 0.5), ("twice", 1.0), ("p", 0.5), ("word", 1.0)] {
            assert_close(parser.values::<Inside>(&input, name).unwrap()[0].1.ln().exp(), weight);
        }
        assert!(matches!(parser.values::<Count>(&input, "spam"), Err(Error::UnknownRelation(_))));
    }
}

#[test]
fn the_count_of_an_unused_item_is_exact_beyond_a_float() {
    let rules = "n(0) += 1. n(J) += n(I) * word(_, I, J) * p(_). goal += n(0).";
    for parser in parsers(rules, "p(a). p(b). p(c).") {
        let counts = parser.values::<Count>(&parser.input(&"x ".repeat(40)).unwrap(), "n").unwrap();
        assert_eq!(counts[40].1, Count::from(3_u64.pow(40)));
    }
}

/// `f` stands between `g` and its three arguments, so only crossed composition of the third degree joins them.
#[test]
fn ccg_composes_to_the_degrees_that_a_model_allows() {
    let lexicon = r#"start(s). lex(a, "a"). lex(b, "b"). lex(c, "c"). lex(fun(s, right, t), "f").
        lex(fun(fun(fun(t, left, a), left, b), left, c), "g")."#;
    let count = |compose: &str| {
        crate::parsers("ccg", &format!("{lexicon} {compose}"))
            .map(|it| value::<Count>(&it, "a b c f g").to_string())
    };
    assert_eq!(count("compose(right, left). compose(right, [left, left])."), ["0"; 5]);
    assert_eq!(count("compose(right, [left, left, left])."), ["1"; 5]);
    assert_eq!(count("compose(right, [right, left, left])."), ["0"; 5]);
}
