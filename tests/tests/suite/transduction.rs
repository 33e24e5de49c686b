//! Transduction grammars in the notation of the papers.

use std::collections::BTreeMap;

use sorites::{Corpus, Error, Inside, Model, Settings, Trainer};
use sorites_tests::{assert_close, cases};

use crate::{best, parsers, value};

fn facts(model: &Model) -> BTreeMap<String, f64> {
    model.facts().map(|fact| (fact.to_string(), fact.weight())).collect()
}

fn read(text: &str) -> Model {
    Model::from_text("grammar", text).unwrap()
}

/// Each kind as it may be written, and as facts.
const GRAMMARS: [(&str, &str); 4] = [
    (
        "# Two orders.\nS -> [A B] 0.5\nS → ⟨ A B ⟩ [0.25]\nA->a/x = 1\nB -> \"1/2\"/ε : 0.5\nB -> /\"ε\"",
        r#"start('S'). rule('S', straight, 'A', 'B') = 0.5. rule('S', inverted, 'A', 'B') = 0.25.
           lex('A', "a", "x"). lex('B', "1/2", []) = 0.5. lex('B', [], "ε")."#,
    ),
    (
        "b -> ε\n%start a\na -> [a/x b] 0.1\na -> [b a/] 0.2\na -> <ε/x b> 0.3\na -> <b 1/2> 0.4",
        r#"start(a). stop(b). rule(a, straight_left, "a", "x", b) = 0.1. rule(a, straight_right, "a", [], b) = 0.2.
           rule(a, inverted_left, [], "x", b) = 0.3. rule(a, inverted_right, "1", "2", b) = 0.4."#,
    ),
    (
        "a -> p/ε a ε/q 0.5\na -> p/q a r/ε 0.25\na -> ε/ε 0.25",
        r#"start(a). stop(a) = 0.25. rule(a, "p", [], a, [], "q") = 0.5.
           rule(a, "p", "q", then(a, "r", []), [], []) = 0.25. rule(then(a, "r", []), [], [], a, "r", [])."#,
    ),
    (
        "a -> [x a] 0.5\na -> <a x> 0.25\na -> ε/ε 0.25\nx -> e/f",
        r#"start(a). stop(a) = 0.25. move(a, straight_left, x, a) = 0.5. move(a, inverted_right, x, a) = 0.25.
           lex(x, "e", "f")."#,
    ),
];

#[test]
fn each_kind_becomes_the_facts_of_its_algorithm_and_is_written_back() {
    let folder = tempfile::tempdir().unwrap();
    for (notation, expected) in GRAMMARS {
        assert_eq!(facts(&read(notation)), facts(&read(expected)));
        for (model, name) in [(read(notation), "any.txt"), (read(expected), "grammar.itg")] {
            let path = folder.path().join(name);
            model.write(&path).unwrap();
            assert!(std::fs::read_to_string(&path).unwrap().contains(" -> "));
            assert_eq!(facts(&Model::read(&path).unwrap()), facts(&model));
        }
    }
}

#[test]
fn any_word_reads_back() {
    let words = [
        "/", "[", "]", "<s>", "\\\"", "\\\\", "ε", "0.5", "=", ":", "#", "%", "->", "→", "a b",
        "|", "", "nan",
    ];
    let lexicon = words.map(|word| {
        format!("lex('{}', \"{word}\", \"{word}\") = 0.5.\n", word.replace("\\\"", "\""))
    });
    let model = read(&format!("start('#').\n{}", lexicon.concat()));
    let path = tempfile::Builder::new().suffix(".itg").tempfile().unwrap().into_temp_path();
    model.write(&path).unwrap();
    assert_eq!(facts(&Model::read(&path).unwrap()), facts(&model));
}

#[test]
fn a_production_of_an_ltg_can_have_four_words_and_be_trained() {
    let grammar = "A -> a/x A b/y 0.5\nA -> a/ε A ε/y 0.25\nA -> ε/ε 0.25";
    for parser in parsers("ltg", grammar) {
        assert_close(value::<Inside>(&parser, "a a b ||| x y y").ln(), (2.0_f64 / 32.0).ln());
        assert_eq!(best(&parser, "a b ||| x y").links().unwrap(), [(0, 0), (1, 1)]);
    }
    let corpus = Corpus::from_reader("corpus", "a a b b ||| x x y y".as_bytes()).unwrap();
    let algorithm = (cases::named("ltg").compiled)();
    let mut trainer = Trainer::new(&algorithm, read(grammar), corpus, Settings::default()).unwrap();
    trainer.step(|_| ()).unwrap();
    let path = tempfile::NamedTempFile::new().unwrap().into_temp_path();
    trainer.model().write(&path).unwrap();
    let text = std::fs::read_to_string(&path).unwrap();
    assert!(
        text.contains("\nA -> a/x A b/y 0.66666") && text.contains("\nA -> ε/ε 0.33333"),
        "{text}"
    );
}

#[test]
fn context_free_grammars_with_slashes_and_angles_stay_what_they_are() {
    for text in ["S -> S/NP NP\nS/NP -> 'x'\nNP ->", "<s> -> <np> <vp>\n<np> -> 'and/or'"] {
        assert!(read(text).facts().all(|fact| fact.arguments().len() <= 2), "{text}");
    }
}

#[test]
fn a_malformed_grammar_gets_its_line_and_cause() {
    let errors = [
        ("A -> [B C]\nA -> [B C 0.5", 2, "expected `]`"),
        ("A -> [B C]\nA B", 2, "expected a production"),
        ("A -> [B C] 0,5\nA -> <B C>", 1, "decimal comma"),
        ("A -> [B C]\nA -> a/b/c", 2, "goes in double quotes"),
        ("A -> [B C]\nA -> \"a/b", 2, "not closed"),
        ("A -> [B C]\nA -> [B C D]", 2, "an ITG has only"),
        ("A -> [a/b A]\nA -> a/b", 2, "an LITG has only"),
        ("A -> ε/ε\nA -> a/b A\nA -> A", 3, "an LTG has only"),
        ("A -> ε/ε\nX -> a/b\nA -> [X X]", 3, "a PLITG has only"),
        ("A -> [B C]\n%start", 2, "after `%start`"),
    ];
    for (text, line, cause) in errors {
        let error = Model::from_text("g", text).unwrap_err().to_string();
        assert!(error.starts_with(&format!("g:{line}: ")) && error.contains(cause), "{error}");
    }
}

#[test]
fn a_model_that_would_not_read_back_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let models = [
        r#"start(a). lex("e", "f")."#,
        r#"start(a). start(b). lex(a, "e", "f")."#,
        r#"start(a). stop(a). lex(a, "e", "f"). move(a, straight_left, a, a)."#,
        r#"start(a). stop(a). rule(a, "e", [], a, "g", [])."#,
        r#"start(a). stop(a). rule(a, sideways, "e", "f", a)."#,
    ];
    for model in models {
        let path = folder.path().join("grammar.ltg");
        assert!(matches!(read(model).write(&path), Err(Error::Unwritable { .. })), "{model}");
        assert!(!path.exists());
    }
}
