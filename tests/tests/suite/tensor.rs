//! The tensor engine against the interpreter, under its own choices and under random ones.

use sorites::__runtime::cost_model::{Choice, Override};
use sorites::{
    Algorithm, Corpus, Engine, Initial, Inside, Model, Parser, Settings, Trainer, Viterbi,
};
use sorites_tests::cases::{self, Case};
use sorites_tests::{assert_close, random};

use crate::try_value;

fn assert_equals_the_interpreter(case: Case, samples: u32, longest: usize) {
    let compiled = (case.compiled)();
    let at_random = |seed| compiled.clone().with_override(Override::Random(seed)).unwrap();
    let cheapest = compiled.clone().with_engine(Engine::Tensor).unwrap();
    let algorithms = [cheapest, at_random(0), at_random(1), case.interpreted()];
    random::check(case, samples, longest, |sample| {
        let [found @ .., expected] = sample.parsers(&algorithms);
        let has_parse = |line: &&String| {
            let values = |parser: &Parser| {
                let best = try_value(parser, line).map_or(f64::INFINITY, Viterbi::ln);
                (best, try_value(parser, line).map_or(f64::INFINITY, Inside::ln))
            };
            let expected = values(&expected);
            for found in found.iter().map(values) {
                assert_close(found.0, expected.0);
                assert_close(found.1, expected.1);
            }
            expected.0 > f64::NEG_INFINITY
        };
        sample.lines.iter().filter(has_parse).count()
    });
}

#[test]
fn every_case_that_it_can_run_equals_the_interpreter() {
    let runnable = Vec::from_iter(
        cases::all().filter(|it| (it.compiled)().with_engine(Engine::Tensor).is_ok()),
    );
    assert!(runnable.len() >= 10, "it runs only {} cases", runnable.len());
    runnable.into_iter().for_each(|case| assert_equals_the_interpreter(case, 150, 5));
}

/// Rows of these sentences take several vectors.
#[test]
fn it_equals_the_interpreter_on_long_sentences() {
    for (name, longest) in [("cky", 30), ("hmm", 60), ("eisner", 30), ("edit_distance", 60)] {
        assert_equals_the_interpreter(cases::named(name), 20, longest);
    }
}

/// By hand, `one` has two items at the first place of `f`, and seven at the second.
#[test]
fn the_goal_sums_over_all_of_a_recursion_with_nested_buckets() {
    let rules = "input tokens(e, e_end).  input tokens(f, f_end).
        one(Y, Y, I, S) :- e_end(I + 1), rule(Y, _), S >= 0.
        one(Z, Y, J - 1, T) :- one(_, Z, J, T - 1), e(Y, _, J).
        one(Z, Z, 0, S + 1) :- p(Z), not f_end(S).
        one(Y, Z, J, T) :- one(Y, Z, I, T), e(_, I, J).
        goal += one(_, _, _, _).";
    let algorithm =
        sorites::from_rules("rules", rules).unwrap().with_engine(Engine::Tensor).unwrap();
    let parser = crate::parser(&algorithm, "rule(a, [\"y\"]) = 0.5.");
    assert_close(crate::value::<Inside>(&parser, "y x ||| y").ln(), 9f64.ln());
}

/// Those of an E-step, for every fact.
fn expected_counts(algorithm: &Algorithm, model: &str, line: &str) -> Vec<f64> {
    let corpus = || Corpus::from_reader("line", line.as_bytes()).unwrap();
    let (model, mut settings) = (Model::from_text("model", model).unwrap(), Settings::default());
    settings.initial = Initial::Given;
    let trainer = Trainer::new(algorithm, model, corpus(), settings).unwrap();
    trainer.counts(&corpus(), |_| ()).unwrap().values().to_vec()
}

/// The weights and the best derivation of a line, under the engine's own choices, random ones and forced ones. Its expected counts are
/// compared too, if the rules have a `normalize` line.
fn assert_line_equals_the_interpreter(rules: &str, model: &str, line: &str) {
    let planned = sorites::from_rules("rules", rules).unwrap();
    let results = |algorithm: Algorithm| {
        let parser = crate::parser(&algorithm, model);
        let input = parser.input(line).unwrap();
        let best = parser.best(&input).unwrap().expect("the line has a parse");
        (
            parser.value::<Inside>(&input).unwrap().ln(),
            parser.value::<Viterbi>(&input).unwrap().ln(),
            best,
            if rules.contains("normalize") {
                expected_counts(&algorithm, model, line)
            } else {
                Vec::new()
            },
        )
    };
    let expected = results(sorites::interpret("rules", rules).unwrap());
    let cheapest = planned.clone().with_engine(Engine::Tensor).unwrap();
    let overrides = (0..6).map(Override::Random).chain(Choice::ALL.map(Override::Force));
    for algorithm in
        overrides.map(|it| planned.clone().with_override(it).unwrap()).chain([cheapest])
    {
        let found = results(algorithm);
        assert_close(found.0, expected.0);
        assert_close(found.1, expected.1);
        assert_eq!((&found.2, found.3.len()), (&expected.2, expected.3.len()));
        found.3.iter().zip(&expected.3).for_each(|(&own, &other)| assert_close(own, other));
    }
}

/// So many of some words, in no simple order.
fn line(words: &[&str], length: usize) -> String {
    let mut random = fastrand::Rng::with_seed(length as u64);
    Vec::from_iter((0..length).map(|_| words[random.usize(..words.len())])).join(" ")
}

const NUMBERS: [&str; 6] = ["2", "0.5", "7", "3.25", "11", "1e-2"];

#[test]
fn braces_are_worked_out_from_words_and_positions() {
    let pair = format!("{} ||| {}", line(&NUMBERS, 45), line(&NUMBERS, 50));
    assert_line_equals_the_interpreter(include_str!("../../../grammars/dtw.rules"), "", &pair);
    let chain = include_str!("../../../benches/zoo/matrix_chain/algorithm.rules");
    assert_line_equals_the_interpreter(chain, "", &line(&NUMBERS, 40));
    for formula in [
        "number(A) * bonus(B) / (J - I)",
        "exp(-pow(number(A) - scale * number(B), 2) - I)",
        "max(J - I - 3, 0) + sqrt(I)",
    ] {
        let rules = format!(
            "cut(0) += 1.  cut(J) += cut(I) * word(A, I, _) * word(B, _, J) * {{{formula}}} for I < J.
             goal += cut(N) * end(N) * any. "
        );
        let model =
            NUMBERS.map(|it| format!("bonus(\"{it}\") = {it}. ")).concat() + "scale = 0.75. any.";
        assert_line_equals_the_interpreter(&rules, &model, &line(&NUMBERS, 40));
    }
}

#[test]
fn braces_that_it_works_out_fail_only_where_their_rule_applies() {
    let rules =
        "goal += word(A, I, _) * word(B, _, J) * starts(A) * {number(A) / number(B)} for I < J.";
    let algorithm =
        sorites::from_rules("rules", rules).unwrap().with_engine(Engine::Tensor).unwrap();
    let parser = crate::parser(&algorithm, "starts(\"4\").");
    assert_close(crate::value::<Inside>(&parser, "0 x 4 2").ln(), 3f64.ln());
    for (line, cause) in
        [("4 0", "gives an infinite weight"), ("4 x", "not a number"), ("4 -1", "negative weight")]
    {
        let error = parser.input(line).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

/// Their rules for the edges of a grid have work in some buckets only, and in some of the lanes.
#[test]
fn steps_that_share_a_loop_each_keep_to_their_own_lanes() {
    let bases = ["a", "c", "g"];
    let pair = format!("{} ||| {}", line(&bases, 37), line(&bases, 58));
    let table = |name: &str| {
        let pairs = bases.iter().flat_map(|a| bases.map(|b| format!("{name}(\"{a}\", \"{b}\")")));
        String::from_iter(pairs.zip(11..).map(|(fact, weight)| format!("{fact} = 0.{weight}3. ")))
    };
    let moves = "open = 0.031. extend = 0.23. stay = 0.89. close = 0.61. ";
    let gotoh = include_str!("../../../benches/zoo/gotoh/algorithm.rules");
    assert_line_equals_the_interpreter(gotoh, &(table("score") + moves), &pair);
    let likelihood = concat!(
        include_str!("../../../benches/zoo/pair_hmm/algorithm.rules"),
        "normalize agree(A, _)."
    );
    assert_line_equals_the_interpreter(likelihood, &(table("agree") + moves), &pair);
    let with_an_island =
        format!("{gotoh} m(20, J) += y(\"c\", _, J) * open. gap_x(I, 30) += m(I, 29) for I > 12.");
    assert_line_equals_the_interpreter(&with_an_island, &(table("score") + moves), &pair);
    let banded =
        include_str!("../../../benches/zoo/banded_warping/algorithm.rules").replace("50", "21");
    assert_line_equals_the_interpreter(
        &banded,
        "",
        &format!("{} ||| {}", line(&NUMBERS, 60), line(&NUMBERS, 70)),
    );
}

const BANDED: &str = "input tokens(x, x_end). input tokens(y, y_end).
    near(I, J) :- I - J <= 3, J - I <= 4, x(_, _, I), y(_, _, J).
    f(S, 0, 0) += start(S).
    f(T, I + 1, J + 1) += f(S, I, J) * move(S, T) * x(A, I, _) * y(B, J, _) * pair(A, B) for near(I + 1, J + 1).
    f(S, I + 1, J) += f(S, I, J) * gap for near(I + 1, J).
    f(S, I, J + 1) += f(S, I, J) * gap for near(I, J + 1).
    goal += f(_, M, N) * x_end(M) * y_end(N).
    normalize move(S, _).";

const BANDED_MODEL: &str = r#"start(s) = 0.7. start(t) = 0.3. gap = 0.0013.
    move(s, s) = 0.61. move(s, t) = 0.37. move(t, s) = 0.11. move(t, t) = 0.83.
    pair("a", "a") = 0.0047. pair("a", "b") = 0.0019. pair("b", "a") = 0.0023. pair("b", "b") = 0.0059."#;

#[test]
fn a_band_holds_every_item_of_a_grid() {
    let pair = format!("{} ||| {}", line(&["a", "b"], 200), line(&["a", "b"], 203));
    assert_line_equals_the_interpreter(BANDED, BANDED_MODEL, &pair);
    let unlabelled = BANDED.replace("f(S, ", "f(").replace("f(T, ", "f(").replace("f(_, ", "f(");
    assert_line_equals_the_interpreter(&unlabelled, BANDED_MODEL, &pair);
}

/// Each derivation takes one step for each token, so the counts of `stay` and `swap` add up to their number.
#[test]
fn a_long_chain_is_counted_through_its_rescalings() {
    let rules = "f(S, 0) += start(S).
        f(S, J) += f(S, I) * word(W, I, J) * stay(S, W, _).
        f(T, J) += f(S, I) * word(_, I, J) * swap(S, T).
        g(S, I) += f(S, I).
        g(T, I) += g(S, I) * skip(S, T).
        goal += g(s, N) * end(N).
        normalize start(_).";
    let model = r#"stay(s, "a", 1) = 0.011. stay(s, "a", 2) = 0.023. stay(t, "b", 1) = 0.005.
        swap(s, t) = 0.007. swap(t, s) = 0.013. start(s) = 0.6. start(t) = 0.4. skip(s, t) = 0.5. skip(t, s) = 0.3."#;
    let tokens = line(&["a", "b"], 900);
    assert_line_equals_the_interpreter(rules, model, &tokens);
    let tensor = sorites::from_rules("rules", rules).unwrap().with_engine(Engine::Tensor).unwrap();
    assert_close(expected_counts(&tensor, model, &tokens)[..5].iter().sum(), 900.0);
}

/// `h` has no rule outside the cycle, so only the closure writes it.
#[test]
fn every_relation_of_a_cycle_is_rescaled() {
    let rules = "f(S, 0) += start(S).
        f(S, J) += h(S, I) * word(_, I, J).
        h(T, I) += f(S, I) * skip(S, T).
        f(T, I) += h(S, I) * back(S, T).
        goal += f(s, N) * end(N).
        normalize start(_).";
    let model =
        "start(s) = 0.6. start(t) = 0.4. skip(s, t) = 0.05. skip(t, s) = 0.03. skip(s, s) = 0.021.
        back(s, t) = 0.5. back(t, s) = 0.27.";
    for length in [3, 9, 17, 900] {
        assert_line_equals_the_interpreter(rules, model, &line(&["a"], length));
    }
}

#[test]
fn counts_are_rescaled_where_only_the_goal_reads_the_model() {
    let rules = "f(0) += 1.  f(J) += f(I) * word(_, I, J).  goal += p(_) * f(_).  normalize p(_).";
    assert_line_equals_the_interpreter(rules, "p(a) = 0.5. p(b) = 0.25.", &line(&["a"], 20));
}

#[test]
fn a_row_may_have_thousands_of_lanes() {
    let rules = concat!(
        include_str!("../../../benches/zoo/knapsack/algorithm.rules"),
        "normalize item(_, _)."
    );
    let loads = String::from_iter((0..2500).map(|load| format!("load({load}). ")));
    let model = loads + "item(\"a\", 7) = 2. item(\"b\", 1020) = 5. item(\"c\", 433) = 3.";
    assert_line_equals_the_interpreter(rules, &model, &line(&["a", "b", "c"], 14));
}

#[test]
fn a_sparse_store_that_outgrows_its_room_loses_no_item() {
    let rules = concat!(
        include_str!("../../../benches/zoo/unigram/algorithm.rules"),
        "normalize piece(_)."
    );
    let piece = |length: usize| format!("piece([{}]) = 0.5. ", vec!["\"a\""; length].join(", "));
    assert_line_equals_the_interpreter(
        rules,
        &[1, 7, 8, 9, 17].map(piece).concat(),
        &line(&["a"], 60),
    );
}

/// Twelve can be paid in coins of 1, 2 and 5 in 13 ways: 7 with no five, 4 with one, and 2 with two.
#[test]
fn a_cycle_over_integers_may_depend_on_the_words() {
    let rules = "ways(0, 0) += 1.
        ways(J, C) += ways(I, C) * word(_, I, J).
        ways(J, C + V) += ways(J, C) * word(X, _, J) * coin(X, V) for amount(C + V).
        goal += ways(N, 12) * end(N).";
    let amounts = String::from_iter((0..=12).map(|amount| format!("amount({amount}). ")));
    let model = amounts + "coin(\"a\", 1). coin(\"b\", 2). coin(\"c\", 5).";
    let parser = crate::parser(&sorites::from_rules("rules", rules).unwrap(), &model);
    assert_close(crate::value::<Inside>(&parser, "b c a").ln(), 13f64.ln());
    let with_cycles = model + "coin(\"d\", -3) = 0.01. coin(\"d\", 1) = 0.5.";
    assert_line_equals_the_interpreter(rules, &with_cycles, "a d c d b");
}
