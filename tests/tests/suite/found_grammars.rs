//! Grammars as treebanks, other programs and people write them.

use sorites::{Model, Parser, Viterbi, algorithms};
use sorites_tests::assert_close;

use crate::{parser, value};

fn facts(model: &Model) -> Vec<String> {
    let mut facts = Vec::from_iter(model.facts().map(|fact| format!("{fact} = {}", fact.weight())));
    facts.sort();
    facts
}

/// The grammar has these facts, and has them again once it is written in any way.
fn assert_read(text: &str, expected: &str) {
    let (model, folder) =
        (Model::from_text("grammar", text).unwrap(), tempfile::tempdir().unwrap());
    assert_eq!(facts(&model), facts(&Model::from_text("facts", expected).unwrap()), "{text}");
    for path in ["copy", "copy.facts", "copy.pcfg.gz"].map(|name| folder.path().join(name)) {
        model.write(&path).unwrap();
        assert_eq!(facts(&Model::read(&path).unwrap()), facts(&model), "{text}");
    }
}

#[test]
fn treebank_labels_are_read_in_every_format() {
    for label in [
        "PRP$",
        ",",
        "-NONE-",
        "#",
        "#^QP",
        "''",
        "``",
        "NP|<JJ-NN>",
        "S|<''-.>",
        "QP|<#-CD>",
        ".",
        ":",
    ] {
        let atom = format!("'{}'", label.replace('\'', "\\'"));
        let expected = format!(
            "start('S'). rule('S', [{atom}, {atom}]) = 0.00001. rule({atom}, [\"w\"]) = 1."
        );
        assert_read(
            &format!("# A comment.\nS -> {label} {label} [1e-05]\n{label} -> 'w' [1.0]"),
            &expected,
        );
        assert_read(&format!("1e-05 S --> {label} {label}\n1 {label} --> w"), &expected);
        assert_read(&format!("S->[{label} {label}] : 1e-05\n{label}->[_w] : 1"), &expected);
    }
}

#[test]
fn the_ways_of_nltk_are_read() {
    for (text, expected) in [
        (
            r#"S -> 'it\'s' "it's" '"' "a\"b""#,
            r#"start('S'). rule('S', ["it's", "it's", "\"", "a\"b"])."#,
        ),
        ("S -> 'a' |", r#"start('S'). rule('S', ["a"]). rule('S', [])."#),
        ("S -> | 'a'", r#"start('S'). rule('S', ["a"]). rule('S', [])."#),
        (
            "S -> 'a' \\\n  | 'b' \\\n 'c'",
            r#"start('S'). rule('S', ["a"]). rule('S', ["b", "c"])."#,
        ),
        (
            "S -> 'a'\n  | 'b'\n  | 'c'",
            r#"start('S'). rule('S', ["a"]). rule('S', ["b"]). rule('S', ["c"])."#,
        ),
        ("%start T\nS → 'a'\nT→S # why not", r#"start('T'). rule('S', ["a"]). rule('T', ['S'])."#),
        ("S -> 'a'\n#S -> 'b'\n# -> is the arrow", r#"start('S'). rule('S', ["a"])."#),
    ] {
        assert_read(text, expected);
    }
}

#[test]
fn counts_draw_a_warning_and_can_be_normalised() {
    let model = Model::from_text("counts", "S -> 'a' [30] | 'b' [10]").unwrap();
    let as_given = Parser::new(&algorithms::cky(), &model).unwrap();
    assert!(
        as_given.warnings()[0].to_string().starts_with("counts:1: the weights look like counts")
    );
    assert_close(value::<Viterbi>(&as_given, "a").ln(), 30_f64.ln());
    let normalised =
        Parser::new(&algorithms::cky(), &model.normalized(&algorithms::cky())).unwrap();
    assert!(normalised.warnings().is_empty());
    assert_close(value::<Viterbi>(&normalised, "a").ln(), 0.75_f64.ln());
}

#[test]
fn a_weight_that_is_no_weight_gets_its_line_and_cause_in_every_format() {
    let formats = [
        "start(s).\nrule(s, [\"a\"]) = WEIGHT.",
        "S -> 'b' [0.5]\nS -> 'a' [WEIGHT]",
        "0.5 S --> b\nWEIGHT S --> a",
        "S->[_b] : 0.5\nS->[_a] : WEIGHT",
        "A -> [A A] 0.5\nA -> a/b WEIGHT",
        "q\nq -> a # WEIGHT",
    ];
    for (weight, cause) in [
        ("0,5", "decimal comma"),
        ("-0.69", "not its logarithm"),
        ("inf", "not finite"),
        ("NaN", "not finite"),
    ] {
        for text in formats.map(|format| format.replace("WEIGHT", weight)) {
            // In `.facts` a negative number could be a score, until the rules are known.
            let bound = Model::from_text("model", &text)
                .and_then(|it| Parser::new(&algorithms::cky(), &it));
            let error = bound.unwrap_err().to_string();
            assert!(error.starts_with("model:2: ") && error.contains(cause), "{text}: {error}");
        }
    }
}

#[test]
fn a_word_that_differs_only_in_case_or_composition_is_pointed_out() {
    let parser = parser(&algorithms::cky(), "S -> 'iPhone' 'café'");
    let reason = |line| parser.no_parse_reason(&parser.input(line).unwrap());
    assert_eq!(
        reason("iphone café"),
        r#"unknown word "iphone" (the model has "iPhone", in another case)"#
    );
    assert_eq!(
        reason("iPhone cafe\u{301}"),
        "unknown word \"cafe\u{301}\" (the model has it in another Unicode composition)"
    );
    assert_eq!(reason("iPhone cafe"), r#"unknown word "cafe""#);
}

#[test]
fn a_bare_weight_is_not_taken_for_a_nonterminal() {
    let error = Model::from_text("model", "S -> NP VP 0.9").unwrap_err().to_string();
    assert!(error.contains("square brackets"), "{error}");
}
