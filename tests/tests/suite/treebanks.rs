//! Reading a grammar off trees, and scoring parses.

use std::collections::BTreeMap;

use sorites::{Induction, Model, Parser, Treebank, algorithms};

use crate::best;

const TREES: &str = "( (S (NP-SBJ-1 (DT the) (JJ old) (JJ grey) (NN heron))
     (VP (VBD was) (VP (VBN sleeping) (NP (-NONE- *-1))))))
(S (NP (DT the) (NN heron)) (VP (VBD was)))";

fn induce(horizontal: Option<usize>, parents: usize, rare: usize) -> Model {
    let mut induction = Induction::default();
    (induction.horizontal, induction.parents, induction.rare) = (horizontal, parents, rare);
    Treebank::from_text("trees", TREES).unwrap().induce(&induction).unwrap()
}

/// The productions whose parents start so, without their quotes.
fn productions(model: &Model, parent: &str) -> BTreeMap<String, f64> {
    let rules = model
        .facts()
        .filter(|fact| fact.relation() == "rule")
        .map(|fact| (fact.arguments().join(" ").replace(['\'', '"'], ""), fact.weight()));
    rules.filter(|(production, _)| production.starts_with(parent)).collect()
}

#[test]
fn weights_are_relative_frequencies() {
    let third = 1.0 / 3.0;
    let cases = [
        (induce(None, 0, 0), "NP", vec![("NP [DT, JJ, JJ, NN]", 0.5), ("NP [DT, NN]", 0.5)]),
        (
            induce(None, 0, 0),
            "VP",
            vec![("VP [VBD, VP]", third), ("VP [VBD]", third), ("VP [VBN]", third)],
        ),
        (induce(None, 0, 0), "ROOT", vec![("ROOT [S]", 1.0)]),
        (induce(None, 2, 0), "VP^VP", vec![("VP^VP^S [VBN]", 1.0)]),
        (
            induce(Some(1), 1, 0),
            "NP^S|",
            vec![("NP^S|<JJ> [JJ, NN]", 0.5), ("NP^S|<JJ> [JJ, NP^S|<JJ>]", 0.5)],
        ),
        (
            induce(Some(2), 0, 0),
            "NP|",
            vec![("NP|<JJ-JJ> [JJ, NP|<JJ-NN>]", 1.0), ("NP|<JJ-NN> [JJ, NN]", 1.0)],
        ),
        (
            induce(None, 0, 1),
            "VBN",
            vec![("VBN [UNK-LC-ing]", 1.0 / 1.01), ("VBN [UNK]", 0.01 / 1.01)],
        ),
    ];
    for (model, parent, expected) in cases {
        assert_eq!(
            productions(&model, parent),
            expected
                .into_iter()
                .map(|(production, weight)| (production.to_string(), weight))
                .collect()
        );
    }
}

#[test]
fn new_words_are_parsed_into_the_treebanks_labels() {
    let parser = Parser::new(&algorithms::cky(), &induce(Some(2), 1, 1))
        .unwrap()
        .with_unknown("UNK")
        .unwrap();
    let tree = best(&parser, "the tall 3-year heron was fishing").tree().unwrap().restored();
    assert_eq!(
        tree.to_string(),
        "(ROOT (S (NP (DT the) (JJ tall) (JJ 3-year) (NN heron)) (VP (VBD was) (VP (VBN fishing)))))"
    );
}

#[test]
fn a_word_is_read_as_the_finest_class_that_the_model_has() {
    let classes = [
        "UNK",
        "UNK-INITC",
        "UNK-INITC-KNOWNLC",
        "UNK-CAPS",
        "UNK-LC",
        "UNK-LC-s",
        "UNK-LC-ity",
        "UNK-NUM",
        "-LRB-",
        "known",
    ];
    let model: String = classes
        .iter()
        .map(|class| format!("S -> {class} | {class} S\n{class} -> '{class}'\n"))
        .collect();
    let parser = crate::parser(&algorithms::cky(), &model).with_unknown("UNK").unwrap();
    let cases = [
        ("Zed Known IBM", "UNK-INITC UNK-CAPS UNK-CAPS"),
        ("Known cats glass", "UNK-INITC-KNOWNLC UNK-LC-s UNK-LC"),
        ("sanity 1-2 ? (", "UNK-LC-ity UNK-NUM UNK -LRB-"),
    ];
    for (line, expected) in cases {
        let parse = best(&parser, line);
        let labels: Vec<_> = parse
            .tree()
            .unwrap()
            .constituents()
            .map(|(label, _)| label)
            .filter(|&label| label != "S")
            .collect();
        assert_eq!(labels.join(" "), expected);
    }
}

#[test]
fn labelled_brackets_are_scored_as_evalb_does() {
    let gold = "(ROOT (S (NP-SBJ (NN a)) (VP (VB b) (PRT (RP c))) (. .)))\n(ROOT (NP (NP (NN a)) (NN b)))\n(ROOT (NP (NN a)))";
    let parses = "-1.5\t(ROOT (S^ROOT (NP^S (VB a)) (S|<VP> (VP (VB b) (ADVP (RP c)) (. .)))))
        {\"log_weight\":-2.0,\"tree\":\"(ROOT (NP (NP (NN a) (NN b))))\"}
        -inf\tno parse: unknown word \"(\"";
    let score = Treebank::from_text("gold", gold)
        .unwrap()
        .score(&Treebank::from_text("parses", parses).unwrap())
        .unwrap();
    assert_eq!(
        [score.sentences, score.unparsed, score.exact, score.gold, score.predicted, score.matched],
        [3, 1, 1, 7, 6, 5]
    );
    assert_eq!(
        [score.precision(), score.recall(), score.f1()],
        [5.0 / 6.0, 5.0 / 7.0, 10.0 / 13.0]
    );
}

#[test]
fn malformed_and_mismatched_trees_get_their_line() {
    let read = |text| Treebank::from_text("trees", text);
    let gold = read("(S (A a))\n(S (A b))").unwrap();
    let errors = [
        (read("(S a)\n(S (A a)\n(S b)").unwrap_err(), "trees:2: the tree that starts here lacks 1"),
        (read("(S a)\n(S a))").unwrap_err(), "trees:2: `)` stands outside any tree"),
        (read("(S a)\nplain words").unwrap_err(), "trees:2: expected `(`"),
        (gold.score(&read("(S (A a))").unwrap()).unwrap_err(), "trees:1: there are 1 parses"),
        (
            gold.score(&read("(S (A a))\n(S (A c))").unwrap()).unwrap_err(),
            "trees:2: the words are not those",
        ),
    ];
    errors
        .into_iter()
        .for_each(|(error, start)| assert!(error.to_string().starts_with(start), "{error}"));
}
