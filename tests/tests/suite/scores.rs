//! `max=` and `min=`, against textbook loops and sums by hand.

use sorites::{Corpus, Count, Inside, Model, Parser, Settings, Trainer, Tropical, Viterbi};
use sorites_tests::assert_close;

use crate::{best, engines, parser, try_value, value};

const PATHS: &str = "distance(V) min= word(V, 0, _).
    distance(V) min= distance(U) + edge(U, V).
    goal min= distance(V) + word(V, 1, _).";

const WORDS: &str = "normalize score(_).
    path(0) max= 0.
    path(J) max= path(I) + word(W, I, J) + score(W).
    goal max= path(N) + end(N).";

fn levenshtein(source: &[&str], target: &[&str]) -> usize {
    let mut row = Vec::from_iter(0..=target.len());
    for (at, own) in source.iter().enumerate() {
        let mut next = vec![at + 1];
        for (column, other) in target.iter().enumerate() {
            let diagonal = row[column] + usize::from(own != other);
            next.push(diagonal.min(row[column + 1] + 1).min(next[column] + 1));
        }
        row = next;
    }
    row[target.len()]
}

#[test]
fn whole_costs_add_up_exactly_to_the_edit_distance() {
    let rules = "input tokens(a, a_end).  input tokens(b, b_end).
        edit(0, 0) min= 0.
        edit(J, T) min= edit(I, S) + a(W, I, J) + b(W, S, T).
        edit(J, T) min= edit(I, S) + a(_, I, J) + b(_, S, T) + 3000.
        edit(J, S) min= edit(I, S) + a(_, I, J) + 3000.
        edit(I, T) min= edit(I, S) + b(_, S, T) + 3001 - 1.
        goal min= edit(N, M) + a_end(N) + b_end(M).";
    let (parsers, mut random) =
        (engines(rules).map(|it| parser(&it, "")), fastrand::Rng::with_seed(0));
    for _ in 0..40 {
        let [source, target] = [(); 2].map(|()| {
            Vec::from_iter((0..random.usize(..14)).map(|_| ["x", "y", "z"][random.usize(..3)]))
        });
        let line = format!("{} ||| {}", source.join(" "), target.join(" "));
        let cost = 3000.0 * levenshtein(&source, &target) as f64;
        for parser in &parsers {
            assert_eq!(value::<Tropical>(parser, &line).0, cost, "{line}");
            assert_eq!(best(parser, &line).log_weight(), -cost, "{line}");
        }
    }
}

#[test]
fn costs_of_any_sign_give_the_distances_of_floyd_and_warshall() {
    const NODES: usize = 6;
    let (algorithms, mut random) = (engines(PATHS), fastrand::Rng::with_seed(0));
    for _ in 0..20 {
        // A difference of potentials makes edges negative, and leaves every cycle as it was.
        let potentials = [(); NODES].map(|()| random.i32(0..2000));
        let (mut model, mut distances) = (String::new(), [[f64::INFINITY; NODES]; NODES]);
        (0..NODES).for_each(|node| distances[node][node] = 0.0);
        for _ in 0..14 {
            let (from, to) = (random.usize(..NODES), random.usize(..NODES));
            let cost = random.i32(0..4) + potentials[from] - potentials[to];
            model += &format!("edge(\"{from}\", \"{to}\") = {cost}.\n");
            distances[from][to] = distances[from][to].min(cost.into());
        }
        let pairs = || (0..NODES).flat_map(|from| (0..NODES).map(move |to| (from, to)));
        for via in 0..NODES {
            for (from, to) in pairs() {
                distances[from][to] =
                    distances[from][to].min(distances[from][via] + distances[via][to]);
            }
        }
        for parser in algorithms.iter().map(|it| parser(it, &model)) {
            for (from, to) in pairs() {
                assert_eq!(
                    value::<Tropical>(&parser, &format!("{from} {to}")).0,
                    distances[from][to],
                    "{model}"
                );
            }
        }
    }
}

#[test]
fn a_negative_cycle_is_an_error_that_names_it() {
    for algorithm in engines(PATHS) {
        let parser = parser(&algorithm, r#"edge("a", "b") = 1. edge("b", "a") = -2."#);
        let message = try_value::<Tropical>(&parser, "a b").unwrap_err().to_string();
        assert!(message.contains("cycle") && message.contains("distance(\"b\")"), "{message}");
    }
}

#[test]
fn other_semirings_read_scores_as_log_weights() {
    let rules = "input spans(span).  goal max= span(0, 1) + p(_) - 1.";
    for algorithm in engines(rules) {
        let parser = parser(&algorithm, "p(a) = 0. p(b). p(c) = -2. p(c) = 2. p(d) = -3.");
        let (line, total) = ("x ||| 0-1:-0.5", 2.0 + 2_f64.exp() + (-3_f64).exp());
        assert_eq!(value::<Viterbi>(&parser, line).ln(), 0.5);
        assert_close(value::<Inside>(&parser, line).ln(), total.ln() - 1.5);
        assert_eq!(value::<Count>(&parser, line).to_string(), "4");
        assert!(parser.warnings()[0].to_string().contains("its greatest score"));
    }
}

#[test]
fn a_format_that_says_what_its_numbers_mean_keeps_that_meaning() {
    let rules = "goal min= start(X) + rule(X, [W]) + word(W, 0, 1).";
    let parser = parser(&engines(rules)[0], "S -> 'a' [0.25] | 'b' [0.75]");
    assert_close(value::<Tropical>(&parser, "a").0, 4_f64.ln());
}

#[test]
fn a_trained_model_is_written_as_it_was_read() {
    for (sign, aggregator) in [(1.0, "max="), (-1.0, "min=")] {
        let algorithm = &engines(&WORDS.replace("max=", aggregator))[0];
        let model =
            Model::from_text("model", r#"score("a") = -7. score("b") = 0. score("c") = 3."#)
                .unwrap();
        let corpus = Corpus::from_reader("corpus", "a a b\na".as_bytes()).unwrap();
        let mut trainer = Trainer::new(algorithm, model, corpus, Settings::default()).unwrap();
        while trainer.step(|_| ()).unwrap().is_some() {}
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("trained.facts");
        trainer.model().write(&path).unwrap();
        let written = Model::read(&path).unwrap();
        let numbers = Vec::from_iter(written.facts().map(|fact| fact.weight()));
        assert_eq!(numbers.len(), 2);
        assert_close(numbers[0], sign * 0.75_f64.ln());
        for model in [&written, &Model::unpack(&trainer.model().pack()).unwrap()] {
            let parser = Parser::new(algorithm, model).unwrap();
            assert_close(value::<Inside>(&parser, "a b").ln(), (0.75_f64 * 0.25).ln());
        }
    }
}

#[test]
fn a_packed_model_keeps_its_signs_and_its_repeats() {
    let model = Model::from_text("model", r#"score("a") = -7. score("a") = -2."#).unwrap();
    let parser = Parser::new(&engines(WORDS)[0], &Model::unpack(&model.pack()).unwrap()).unwrap();
    assert_eq!(value::<Viterbi>(&parser, "a").ln(), -2.0);
}

#[test]
fn a_number_that_the_rules_cannot_take_is_refused_with_its_line() {
    for (rules, model, cause) in [
        ("goal += p(_).", "p(a).\np(b) = -1.", "model:2: the weight -1 is negative"),
        ("goal += p(_).", "p(a) = 3. p(a) = -1.", "model:1: the weight -1 is negative"),
        ("goal min= p(_).", "p(a).\np(b) = 1e10.", "model:2: the cost 1e10 is not within"),
        ("goal max= p(_).", "p(a). feature(f, p(a)) = -1.", "model:1: the weight -1 is negative"),
    ] {
        let model = Model::from_text("model", model).unwrap();
        let message = Parser::new(&engines(rules)[0], &model).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    let grammar = Model::from_text("model", r#"start(s). rule(s, ["a"]) = -1."#).unwrap();
    let folder = tempfile::tempdir().unwrap();
    assert!(
        grammar.write(folder.path().join("out.pcfg")).unwrap_err().to_string().contains("negative")
    );
}
