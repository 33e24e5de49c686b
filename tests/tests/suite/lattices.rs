//! Lattices, against the sum over their paths.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use sorites::{Count, Error, InputFormat, Inside, Parser, Viterbi, algorithms};
use sorites_tests::{assert_close, cases};

use crate::{parser, parsers, value};

const GRAMMAR: &str =
    "S -> S S [0.2] | 'x' [0.3] | A 'y' [0.4]\nA -> S [0.5] | 'y' [0.25] | 'x' A 'x' [0.1]";
const TAGGER: &str = r#"start(a) = 0.5. stop(b) = 0.3. stop(a) = 0.1. transition(a, b) = 0.4. transition(b, a) = 0.6.
    emission(a, "x") = 0.7. emission(a, "y") = 0.3. emission(b, "y") = 0.9."#;

/// For each node, its arcs as a word, a score and a distance.
type Nodes = Vec<Vec<(&'static str, f64, usize)>>;

fn nodes() -> impl Strategy<Value = Nodes> {
    let word = select(vec!["x", "x", "x", "y", "y", "*EPS*", "u"]);
    vec(vec((word, -3.0..0.0, 1..4_usize), 1..4), 0..6).prop_map(|mut nodes| {
        for (arcs, left) in nodes.iter_mut().rev().zip(1..) {
            arcs.iter_mut().for_each(|arc| arc.2 = arc.2.min(left));
        }
        nodes
    })
}

fn plf(nodes: &Nodes) -> String {
    let arc = |(word, score, distance): &(_, _, _)| format!("('{word}', {score}, {distance}),");
    format!(
        "({})",
        nodes
            .iter()
            .map(|arcs| format!("({}),", arcs.iter().map(arc).collect::<String>()))
            .collect::<String>()
    )
}

/// With its states numbered backwards, and a second final state.
fn fst(nodes: &Nodes) -> String {
    let arcs = nodes.iter().enumerate().flat_map(|(from, arcs)| {
        arcs.iter().map(move |(word, score, distance)| {
            format!(
                "{} {} 7 {} {}\n",
                50 - from,
                50 - from - distance,
                word.replace("*EPS*", "<eps>"),
                -score
            )
        })
    });
    arcs.collect::<String>() + &format!("{}\n49 1.5\n", 50 - nodes.len())
}

/// The words, the log weight and the last node of every path from the start.
fn paths(nodes: &Nodes) -> Vec<(String, f64, usize)> {
    let mut paths = vec![(String::new(), 0.0, 0)];
    for (node, arcs) in nodes.iter().enumerate() {
        for (words, weight, _) in paths.clone().into_iter().filter(|path| path.2 == node) {
            let longer = |&(word, score, distance): &(&str, f64, usize)| {
                (format!("{words} {word}").replace(" *EPS*", ""), weight + score, node + distance)
            };
            paths.extend(arcs.iter().map(longer));
        }
    }
    paths
}

fn assert_sums_paths(parser: &Parser, text: &str, format: InputFormat, paths: &[(String, f64)]) {
    let input = parser.input_as(text, format).unwrap();
    let inside: f64 = paths
        .iter()
        .map(|(words, score)| (value::<Inside>(parser, words).ln() + score).exp())
        .sum();
    assert_close(parser.value::<Inside>(&input).unwrap().ln(), inside.ln());
    let counts: Option<u64> =
        paths.iter().map(|(words, _)| value::<Count>(parser, words).to_u64()).sum();
    assert_eq!(parser.value::<Count>(&input).unwrap().to_u64(), counts);

    let weight = |(words, score): &(String, f64)| value::<Viterbi>(parser, words).ln() + score;
    let Some(best) = parser.best(&input).unwrap() else { return assert_eq!(inside, 0.0) };
    assert_close(best.log_weight(), paths.iter().map(weight).fold(f64::MIN, f64::max));
    let own =
        parser.best(&parser.input(&best.paths().unwrap()[0].join(" ")).unwrap()).unwrap().unwrap();
    assert_eq!(best.tree(), own.tree());

    let marginals = parser.marginals(&input).unwrap().unwrap();
    let fact = marginals.parameters().pop().unwrap();
    let count = |(words, score): &(String, f64)| {
        let input = parser.input(words).unwrap();
        let own = parser.marginals(&input).unwrap()?;
        let posterior = own.parameters().into_iter().find(|it| it.item == fact.item)?.posterior;
        Some(posterior * (own.log_weight() + score).exp() / inside)
    };
    assert_close(fact.posterior, paths.iter().filter_map(count).sum());
}

#[test]
fn a_lattice_weighs_the_sum_of_its_paths() {
    let empties = format!("{GRAMMAR} | [0.1]");
    let models = [
        ("cky", GRAMMAR),
        ("earley", &empties),
        ("ghr", &empties),
        ("left_corner", &empties),
        ("hmm", TAGGER),
    ];
    let parsers: Vec<_> =
        models.into_iter().flat_map(|(name, model)| parsers(name, model)).collect();
    let config = ProptestConfig {
        cases: 60,
        rng_seed: proptest::test_runner::RngSeed::Fixed(4),
        failure_persistence: None,
        ..ProptestConfig::default()
    };
    proptest!(config, |(nodes in nodes())| {
        let ending = |at: usize, cost: f64| paths(&nodes).into_iter().filter(move |it| it.2 == at).map(move |it| (it.0, it.1 - cost));
        let whole: Vec<_> = ending(nodes.len(), 0.0).collect();
        let both: Vec<_> = ending(nodes.len(), 0.0).filter(|_| nodes.len() != 1).chain(ending(1, 1.5)).collect();
        for parser in &parsers {
            assert_sums_paths(parser, &plf(&nodes), InputFormat::Auto, &whole);
            assert_sums_paths(parser, &fst(&nodes), InputFormat::Fst, &both);
        }
    });
}

#[test]
fn either_sentence_of_a_pair_can_be_a_lattice() {
    for parser in
        parsers("edit_distance", "copy = 0.9. substitute = 0.1. delete = 0.05. insert = 0.02.")
    {
        let lattice = "((('a', -1, 1), ('c', -2, 2)), (('b', 0, 1),))";
        let path = |words, score: f64| {
            (value::<Inside>(&parser, &format!("c d ||| {words}")).ln() + score).exp()
        };
        let line = format!("c d ||| {lattice}");
        assert_close(
            value::<Inside>(&parser, &line).ln(),
            (path("a b", -1.0) + path("c", -2.0)).ln(),
        );
        let best = crate::best(&parser, &format!("{lattice} ||| d c"));
        assert_eq!(
            (best.links().unwrap(), &best.paths().unwrap()[0]),
            (&[(0, 0), (1, 1)][..], &vec!["a".to_string(), "b".into()])
        );
        assert_eq!(crate::best(&parser, &format!("{lattice} ||| c")).links().unwrap(), [(0, 0)]);
    }
}

#[test]
fn every_way_to_write_a_lattice_gives_its_weight() {
    let parser = parser(&algorithms::earley(), "S -> 'x' \"it's\" [0.5] | '1' '2' [0.25]");
    for (format, text, expected) in [
        (
            InputFormat::Auto,
            r#"( ( ("x", -1, 1) ), ( ('it\'s', -2e0, 1,), ), )"#,
            -3.0 + 0.5_f64.ln(),
        ),
        (
            InputFormat::Auto,
            r#"((('x', -4000, 1),), (("it's", 900, 1),),)"#,
            -3100.0 + 0.5_f64.ln(),
        ),
        (
            InputFormat::Moses,
            r#"((('x', 0.5, 1), ('y', 0, 1)), (("it's", 1, 1),),)"#,
            0.25_f64.ln(),
        ),
        (InputFormat::Fst, "0 1 x\n1 2 it's 2\n2 1", -3.0 + 0.5_f64.ln()),
        (InputFormat::Fst, "name\n0\t1\tx\tx\r\n1 2 it's it's\n2\n", 0.5_f64.ln()),
        (InputFormat::Fst, "0 1 x 1\n1 2 it's 2\n1 2 it's Infinity\n2", -3.0 + 0.5_f64.ln()),
        (InputFormat::Fst, "0 1 1 1\n1 2 2 2\n2", 0.25_f64.ln()),
    ] {
        assert_close(
            parser.value::<Inside>(&parser.input_as(text, format).unwrap()).unwrap().ln(),
            expected,
        );
    }
    assert!(!parser.input("( ( ( ' x").unwrap().has_lattice());
}

#[test]
fn a_broken_lattice_gets_its_line_and_cause() {
    let parser = parser(&algorithms::earley(), GRAMMAR);
    for (format, text, expected_line, expected) in [
        (InputFormat::Auto, "((('x', 0, 0),),)", 1, "can have no cycle"),
        (
            InputFormat::Auto,
            "((('x', 0, 2),),)",
            1,
            "from node 0 to node 2, but the lattice ends at 1",
        ),
        (InputFormat::Auto, "((('x', 0, 1),)", 1, "at character 16 of the lattice, found its end"),
        (InputFormat::Auto, "((('x', 0, 1),),) x", 1, "expected nothing after the lattice"),
        (InputFormat::Auto, "((('x, 0, 1),),)", 1, "expected a closing quote"),
        (InputFormat::Auto, "((('x', nan, 1),),)", 1, "`nan` is out of range"),
        (InputFormat::Auto, "((('x', 0.5, 1),),)", 1, "look like probabilities"),
        (InputFormat::Moses, "((('x', -0.5, 1),),)", 1, "`-0.5` is out of range"),
        (InputFormat::Plf, "x y", 1, "expected `(` to open the lattice"),
        (InputFormat::Fst, "0 1 x\n1 2 x\n2 1 y\n2", 3, "from state 2 to state 1 closes a cycle"),
        (InputFormat::Fst, "0 1 x\n1 one x\n1", 2, "`one` is not the number of a state"),
        (InputFormat::Fst, "0 1 x\n1 0,5", 2, "`0,5` is not a weight"),
        (InputFormat::Fst, "0 1 x x 1\n1 2 x\n2", 2, "this line has 3 fields"),
        (InputFormat::Fst, "0 1 x\n1 2 x", 2, "no final state"),
    ] {
        let Err(Error::Example { line, cause, .. }) = parser.input_as(text, format) else {
            panic!("{text}")
        };
        assert!(line == expected_line && cause.contains(expected), "{text}: {line}: {cause}");
    }
}

#[test]
fn rules_that_add_to_positions_refuse_an_arc_that_skips_one() {
    let parser = parser(&cases::named("open_words").interpreted(), "plain.");
    assert!(parser.input("((('x', 0, 1), ('y', 0, 1)),)").is_ok());
    let refused = parser.input("((('x', 0, 1), ('y', 0, 2)), (('x', 0, 1),))");
    assert!(refused.unwrap_err().to_string().contains("the rules add to positions"));
}

/// With `lex(a, x) = 0.5` and `lex(b, x) = 0.25`, each `x` weighs 0.5 under `a` and 0.25 under `b`.
#[test]
fn rules_that_read_a_string_sum_over_the_paths_of_a_lattice() {
    use sorites::{Corpus, Count, Inside, Model, Parser, Settings, Trainer, algorithms};

    let model = Model::from_text(
        "model",
        r#"lex("a", "x") = 0.5. lex("b", "x") = 0.25. lex("b", "y") = 0.75."#,
    )
    .unwrap();
    let (parser, line) = (
        Parser::new(&algorithms::ibm1(), &model).unwrap(),
        format!("((('a', {}, 1), ('b', {}, 1)),) ||| x x", 0.2_f64.ln(), 0.8_f64.ln()),
    );
    let (input, by_path) = (parser.input(&line).unwrap(), [0.2 * 0.5 * 0.5, 0.8 * 0.25 * 0.25]);
    let is_near = |found: f64, weight: f64| (found - weight.ln()).abs() < 1e-12;
    assert!(is_near(parser.value::<Inside>(&input).unwrap().ln(), by_path[0] + by_path[1]));
    assert_eq!(parser.value::<Count>(&input).unwrap(), Count::from(2));

    let best = parser.k_best(&input, 5).unwrap();
    assert!(best.len() == 2 && best.iter().all(|it| is_near(it.log_weight(), 0.05)));
    let samples = parser.samples(&input, 400, 1).unwrap();
    let through_a = samples.iter().filter(|it| it.paths().unwrap()[0] == ["a"]).count();
    assert!((160..240).contains(&through_a), "{through_a}");
    assert!(
        parser
            .marginals(&input)
            .unwrap_err()
            .to_string()
            .contains("each path of a lattice by itself")
    );

    // `b` is the path half of the time, and so gives one `x`, beside the `y` of the second line.
    let corpus = Corpus::from_examples("corpus", [line, "b ||| y".into()]);
    let mut trainer =
        Trainer::new(&algorithms::ibm1(), model, corpus, Settings::default()).unwrap();
    trainer.step(|_| ()).unwrap();
    assert!(
        trainer
            .model()
            .facts()
            .zip([1.0, 0.5, 0.5])
            .all(|(fact, expected)| is_near(fact.weight().ln(), expected))
    );

    let many = format!("({}) ||| x", "(('a', 0, 1), ('b', 0, 1)),".repeat(20));
    assert!(parser.input(&many).unwrap_err().to_string().contains("prune the lattice"));
}
