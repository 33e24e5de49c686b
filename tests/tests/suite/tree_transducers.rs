//! Tree grammars and transducers, Tiburon's formats, and tied weights.

use sorites::{Corpus, Count, InputFormat, Inside, Model, Settings, Trainer, algorithms};
use sorites_tests::assert_close;

use crate::{parser, value};

fn results(algorithm: &sorites::Algorithm, model: &str, line: &str) -> Vec<(String, f64)> {
    let parser = parser(algorithm, model);
    let found = parser.k_best(&parser.input(line).unwrap(), 4).unwrap();
    let rounded = |weight: f64| (weight.exp() * 1e9).round() / 1e9;
    found.iter().map(|it| (it.result().unwrap().to_string(), rounded(it.log_weight()))).collect()
}

fn owned<const N: usize>(expected: [(&str, f64); N]) -> Vec<(String, f64)> {
    expected.map(|(text, weight)| (text.to_string(), weight)).to_vec()
}

#[test]
fn a_tree_weighs_the_sum_of_its_derivations() {
    let grammar =
        "q\nq -> f(q r) # 0.5\nq -> f(a a) # 0.125\nq -> r # 0.25\nr -> a # 0.5\nr -> q # 0.5";
    let parser = parser(&algorithms::rtg(), grammar);
    // q and r lead to each other with the weight 1/8.
    let (leaf_from_r, leaf_from_q) = (0.5 * 8.0 / 7.0, 0.125 * 8.0 / 7.0);
    let expected: f64 = (0.5 * leaf_from_q * leaf_from_r + 0.125) * 8.0 / 7.0;
    assert_close(value::<Inside>(&parser, "f(a a)").ln(), expected.ln());
    for other in ["f(a) a", "f(a(a))", "f a a", "f(a a a)"] {
        assert_eq!(value::<Count>(&parser, other), Count::from(0));
    }
}

#[test]
fn a_grammar_lists_its_trees_or_its_strings() {
    let trees = results(&algorithms::rtg_trees(), "q\nq -> f(q b) # 0.25\nq -> a # 0.5", "");
    assert_eq!(trees[..3], owned([("a", 0.5), ("f(a b)", 0.125), ("f(f(a b) b)", 0.03125)]));
    let strings = results(&algorithms::rtg_trees(), "q\nq -> a q b # 0.25\nq -> *e* # 0.5", "");
    assert_eq!(strings[..3], owned([("*e*", 0.5), ("a b", 0.125), ("a a b b", 0.03125)]));
}

#[test]
fn copies_go_their_own_ways_and_deleted_subtrees_weigh_nothing() {
    let transducer = "q\nq.f(g(x0: x1:) x2:b) -> h(p.x1 k(p.x1))\np.a -> u # 0.75\np.a -> v # 0.25";
    let input = "f(g(z(z z) a) b(z))";
    let expected = [
        ("h(u k(u))", 0.5625),
        ("h(u k(v))", 0.1875),
        ("h(v k(u))", 0.1875),
        ("h(v k(v))", 0.0625),
    ];
    let mut found = results(&algorithms::xr_outputs(), transducer, input);
    found.sort_by(|a, b| a.0.cmp(&b.0));
    assert_eq!(found, owned(expected));

    let parser = parser(&algorithms::xr(), transducer);
    for (output, weight) in expected {
        assert_close(value::<Inside>(&parser, &format!("{input} ||| {output}")).ln(), weight.ln());
    }
    assert_eq!(value::<Count>(&parser, "f(g(z a) c) ||| h(u k(u))"), Count::from(0));
}

#[test]
fn rules_that_read_or_write_nothing_are_summed() {
    let transducer = "q\nq.x0: -> q.x0 # 0.5\nq.x0: -> w q.x0 # 0.25\nq.a -> *e* # 0.25";
    let parser = parser(&algorithms::xr(), transducer);
    // The first rule doubles the weight before each of the others.
    for (output, words) in [("*e*", 0), ("w", 1), ("w w w", 3)] {
        let expected = 0.5_f64.powi(words + 1).ln();
        assert_close(value::<Inside>(&parser, &format!("a ||| {output}")).ln(), expected);
    }
}

fn trained(model: &str, corpus: &str, normalize: Option<&str>) -> Vec<f64> {
    let corpus = Corpus::from_reader("pairs", corpus.as_bytes())
        .unwrap()
        .with_format(InputFormat::Tiburon(2));
    let mut settings = Settings::default();
    settings.normalize = normalize.map(String::from);
    let model = Model::from_text("model", model).unwrap();
    let mut trainer = Trainer::new(&algorithms::xr(), model, corpus, settings).unwrap();
    assert!(trainer.warnings().is_empty());
    trainer.step(|_| ()).unwrap();
    trainer.model().facts().filter(|it| it.relation() == "rule").map(|it| it.weight()).collect()
}

#[test]
fn em_gives_relative_frequencies_jointly_conditionally_and_with_ties() {
    let (model, corpus) = (
        "q\nq.a -> u\nq.a -> v\nq.b -> u\nq.b -> w",
        "% counts\n3\na\nu\na\nv\nb ||| u\n5\nb\nw\n",
    );
    let tied = model.replace("-> u", "-> u @ 1");
    for (model, normalize, expected) in [
        (model, None, [0.75, 0.25, 1.0 / 6.0, 5.0 / 6.0]),
        (model, Some("joint"), [0.3, 0.1, 0.1, 0.5]),
        (model, Some("conditional"), [0.75, 0.25, 1.0 / 6.0, 5.0 / 6.0]),
        (&tied, Some("conditional"), [0.4, 0.6, 0.4, 0.6]),
        (&tied, Some("joint"), [0.2, 0.1, 0.2, 0.5]),
    ] {
        let weights = trained(model, corpus, normalize);
        expected.iter().enumerate().for_each(|(rule, &it)| assert_close(weights[rule], it));
    }
}

#[test]
fn what_is_written_is_what_was_read() {
    let folder = tempfile::tempdir().unwrap();
    for text in [
        "% TYPE RTG\nq\nq -> \"(\"(q \"a b\" 9.5) # 0.25 @ 3\nq -> \"\"\" # 1.0 @ 3\n",
        "q\nq.f(x0:g h(x1: \".\")) -> r.x1 k(q.x0 r.x1) # 1e-7\nr.x0: -> *e* # 0.0\n",
    ] {
        let (model, [facts, path]) = (
            Model::from_text("model", text).unwrap(),
            ["m.facts", "m.xr"].map(|it| folder.path().join(it)),
        );
        model.write(&path).unwrap();
        assert_eq!(std::fs::read_to_string(&path).unwrap(), text);
        model.write(&facts).unwrap();
        Model::read(&facts).unwrap().write(&path).unwrap();
        assert_eq!(std::fs::read_to_string(&path).unwrap(), text.replace("% TYPE RTG\n", ""));
    }
}

#[test]
fn a_malformed_rule_or_tree_gets_its_line_and_cause() {
    let deep = format!("q.a -> {}b{}", "f(".repeat(5000), ")".repeat(5000));
    let rules = [
        "q.f(x0: -> a",
        "q.f(x0:) -> a)",
        "q.f(x0: x0:) -> a",
        "q.f(x0:) -> q.x1",
        "q.a b -> c",
        "q.a -> U.S.",
        "q.x0:(a) -> b",
        "q -> a",
        "q.a -> \"b",
        "q.a -> b # -1",
        "q.a -> b # 0,5",
        "q.a -> b @ x",
        "q.a -> b -> c",
        &deep,
    ];
    let refusal =
        |rule| Model::from_text("m.xr", &format!("q\nq.z -> z\n{rule}")).unwrap_err().to_string();
    let parser = parser(&algorithms::rtg(), "q\nq -> a");
    let trees = ["f(a", "a)", "(S (NP a))"].map(|tree| parser.input(tree).unwrap_err().to_string());
    insta::assert_snapshot!([rules.map(refusal).join("\n"), trees.join("\n")].join("\n"));
}
