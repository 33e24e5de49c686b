//! Reading models, and what is said of those that do not fit.

use sorites::{Count, Error, Inside, Model, Parser, algorithms};
use sorites_tests::assert_close;

use crate::{parser, tree, value};

#[test]
fn one_grammar_reads_the_same_however_it_is_written() {
    let spellings = [
        "S -> NP 'ran' [0.25]\nNP -> \"it's\" [0.5]",
        "\u{feff}# A comment -> here.\r\n\r\n%start S\r\n\tNP->\"it's\"[5e-1]| 'we' [0.1]  # more\r\nS  →  NP \\\r\n 'ran' [ .25 ]",
        "start('S').\nrule('S', ['NP', \"ran\"]) = 0.25.\nrule('NP', [\"it's\"]) = 0.5.",
        "% A comment -> here.\nstart('S') = 1. rule('S', ['NP'|[\"ran\"]])=2.5e-1.% more\nrule(\n'NP', [\"it\\'s\"]\n) = 0.5.\n",
    ];
    for text in spellings {
        let parser = parser(&algorithms::cky(), text);
        assert_eq!(parser.warnings(), []);
        assert_eq!(tree(&parser, "it's ran"), "(S (NP it's) ran)");
        assert_close(value::<Inside>(&parser, "it's ran").ln(), 0.125_f64.ln());
    }
}

#[test]
fn treebank_labels_are_nonterminals() {
    let parser = parser(
        &algorithms::cky(),
        "S -> PRP$ NP|<JJ-NN> , -NONE-\nPRP$ -> 'a'\nNP|<JJ-NN> -> 'b'\n, -> ','\n-NONE- -> '#'",
    );
    assert_eq!(tree(&parser, "a b , #"), "(S (PRP$ a) (NP|<JJ-NN> b) (, ,) (-NONE- #))");
}

#[test]
fn a_malformed_model_gets_its_line_and_cause() {
    let models = [
        "S -> A\nA B -> 'x'",
        "S -> A\nA -> 'x",
        "S -> A [0.5]\nA -> 'x'",
        "S -> A [0,5]",
        "S -> A [-2.3]",
        "S -> A [NaN]",
        "S -> A [1e-999]",
        "S -> A [0.5",
        "S -> A [0.5] B",
        "S -> A A -> 'x'",
        "S -> A\n% note",
        "# nothing else",
        "start(s)\nstop(s).",
        "start(s).\nstart(S).",
        "start(s).\n\nrule(s, [a, b).",
        "rule(s, 0.5).",
        "start(s) = high.",
        "start(\"s).",
        "start('\\s').",
        "start(s",
        "a\0b",
        &format!("deep({}", "[".repeat(100_000)),
    ];
    let report = |text: &&str| {
        let shown: String = text.chars().take(40).collect();
        format!("{shown:?}\n    {}\n", Model::from_text("model", text).unwrap_err())
    };
    insta::assert_snapshot!(models.iter().map(report).collect::<String>());
}

#[test]
fn facts_that_do_not_fit_are_reported_with_a_remedy() {
    let models = [
        "S -> A 'x'\nA -> 'y' |\nB ->",
        "start(s).\nrule(s, \"x\").\nrules(s, []).\nrule(s, a, b).",
        "rule(s, [\"x\"]).",
        "S -> 'x'\nS -> 'y' | 'x'",
    ];
    let report = |text: &&str| {
        let warnings = parser(&algorithms::cky(), text)
            .warnings()
            .iter()
            .map(|warning| format!("    {warning}\n"))
            .collect::<String>();
        format!("{text:?}\n{warnings}")
    };
    insta::assert_snapshot!(models.iter().map(report).collect::<String>());
}

#[test]
fn a_repeated_fact_counts_once_with_the_sum_of_its_weights() {
    let weighted = parser(&algorithms::cky(), "S -> 'x' [0.25] | 'x' [0.5]");
    assert_close(value::<Inside>(&weighted, "x").ln(), 0.75_f64.ln());
    assert_eq!(value::<Count>(&weighted, "x"), Count::from(1));
    assert_close(value::<Inside>(&parser(&algorithms::cky(), "S -> 'x' | 'x'"), "x").ln(), 0.0);
}

#[test]
fn the_start_symbol_and_unknown_words_can_be_set() {
    let mut model = Model::from_text("model", "S -> NP NP\nNP -> 'UNK'").unwrap();
    assert!(matches!(model.set_start("VP"), Err(Error::UnknownStart(_))));
    model.set_start("NP").unwrap();
    let new = || Parser::new(&algorithms::cky(), &model).unwrap();
    assert!(matches!(new().with_unknown("<unk>"), Err(Error::UnknownStandIn(_))));
    assert_eq!(new().input("zebra UNK yak zebra").unwrap().unknown_words(), ["zebra", "yak"]);

    let parser = new().with_unknown("UNK").unwrap();
    assert_eq!(tree(&parser, "zebra"), "(NP zebra)");
    assert_eq!(value::<Count>(&parser, "zebra zebra"), Count::from(0));
}

#[test]
fn an_input_belongs_to_its_parser() {
    let [one, other] = ["S -> 'x'", "S -> 'y'"].map(|model| parser(&algorithms::cky(), model));
    assert!(matches!(other.best(&one.input("x").unwrap()), Err(Error::ForeignInput)));
}
