//! The grammar formats of other programs, and writing a model back.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use sorites::{Corpus, Error, Inside, Model, Parser, Settings, Trainer, algorithms};
use sorites_tests::assert_close;

use crate::{best, value};

/// One grammar, in each format that is one file.
const GRAMMARS: [&str; 5] = [
    "start('S'). rule('S', ['S', 'W']) = 0.25. rule('S', ['W']) = 0.75. rule('W', [\"a\"]) = 0.5. rule('W', [\"b\"]) = 0.5.",
    "S -> S W [0.25] | W [0.75]\nW -> 'a' [0.5] | 'b' [0.5]",
    "0.25 S --> S W\n0.75\tS --> W\n\n0.5 W --> a\n5e-1 W --> b\n",
    "S->[S W] : 2.500000e-01\nS->[W] : 0.75\nW->[_a] : 0.5\nW->[_b] : 0.5\n",
    "lang=UNK  format=CSLU start=S\nS -> S W -1.3862943611198906\nS -> W -0.2876820724517809\n===== LEXICON =====\nW -> a -0.6931471805599453\nW -> b -0.6931471805599453\n",
];

fn bits(model: &Model) -> BTreeMap<String, u64> {
    model.facts().map(|fact| (fact.to_string(), fact.weight().to_bits())).collect()
}

fn trained(model: Model) -> Model {
    let corpus = Corpus::from_reader("corpus", &b"a b a\na\nb a a a b a a"[..]).unwrap();
    let mut trainer = Trainer::new(&algorithms::cky(), model, corpus, Settings::default()).unwrap();
    trainer.step(|_| ()).unwrap();
    trainer.model()
}

fn write_berkeley(stem: &Path) {
    let parts = [
        ("binary", "ROOT_0 ROOT_0 W_0 0.25\n"),
        ("unary", "ROOT_0 ROOT_0 1.0\nROOT_0 V_0 0.5\nV_0 V_0 1.0\nV_0 W_1 0.5\nROOT_0 W_1 0.25\n"),
        ("lexicon", "W a [0.5, 1.0E-1]\nW b [0.5, 0.9]\n"),
    ];
    parts.into_iter().for_each(|(part, text)| fs::write(stem.with_extension(part), text).unwrap());
}

#[test]
fn every_format_gives_the_same_weight() {
    for text in GRAMMARS {
        assert_close(
            value::<Inside>(&crate::parser(&algorithms::cky(), text), "a b").ln(),
            (0.25_f64 * 0.75 * 0.25).ln(),
        );
    }
}

/// `ROOT -> V -> W` is already counted in `ROOT -> W`, and must not be again.
#[test]
fn a_berkeley_grammar_applies_one_unary_production_a_span() {
    let folder = tempfile::tempdir().unwrap();
    write_berkeley(&folder.path().join("g"));
    for name in ["g", "g.binary", "g.lexicon"] {
        let parser =
            Parser::new(&algorithms::cky(), &Model::read(folder.path().join(name)).unwrap())
                .unwrap();
        assert_close(value::<Inside>(&parser, "a b").ln(), (0.25_f64 * 0.25 * 0.1 * 0.5).ln());
        assert_eq!(
            best(&parser, "a b").tree().unwrap().restored().to_string(),
            "(ROOT (ROOT (W a)) (W b))"
        );
    }
}

#[test]
fn a_trained_model_is_written_in_its_format_and_reloads_to_the_same_bits() {
    let folder = tempfile::tempdir().unwrap();
    let [own, facts, berkeley] = ["own", "as.facts", "g"].map(|name| folder.path().join(name));
    for (text, mark) in
        GRAMMARS.into_iter().zip(["rule(", "W -> 'a' [", " W --> a", "W->[_a] : ", "===== LEXICON"])
    {
        let model = trained(Model::from_text("model", text).unwrap());
        for (path, mark) in [(&own, mark), (&facts, "rule(")] {
            model.write(path).unwrap();
            assert!(fs::read_to_string(path).unwrap().contains(mark));
            assert_eq!(bits(&Model::read(path).unwrap()), bits(&model));
        }
    }
    write_berkeley(&berkeley);
    let model = trained(Model::read(&berkeley).unwrap());
    model.write(&berkeley).unwrap();
    assert_eq!(bits(&Model::read(&berkeley).unwrap()), bits(&model));
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 6, "no temporary file is left");
}

#[test]
fn awkward_symbols_survive_nltks_format() {
    let facts = r##"start('#'). rule('#', ['\'\'', 'A|B', '[', 'S\\NP', '%', 'X|<\'\'-.>']) = 1e-30.
        rule('\'\'', ["'", "\"", "a'b\"c", "\\", "1\\/2", "|", "#", "[", "->"]) = 0.5."##;
    let (model, folder) = (Model::from_text("model", facts).unwrap(), tempfile::tempdir().unwrap());
    model.write(folder.path().join("g.pcfg")).unwrap();
    assert_eq!(bits(&Model::read(folder.path().join("g.pcfg")).unwrap()), bits(&model));
}

#[test]
fn what_a_format_cannot_hold_is_refused_and_the_old_file_stays() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("g.pcfg");
    fs::write(&path, "old").unwrap();
    for facts in
        ["start(s). stop(s).", "start(s) = 0.5. rule(s, []).", "start(s). rule(s, ['two words'])."]
    {
        assert!(
            matches!(
                Model::from_text("model", facts).unwrap().write(&path),
                Err(Error::Unwritable { .. })
            ),
            "{facts}"
        );
    }
    assert_eq!(fs::read_to_string(&path).unwrap(), "old");
}

#[test]
fn a_malformed_line_is_named_in_every_format() {
    let models = [
        ("0.5 S --> a\n0.5 S b", 2, "WEIGHT PARENT --> CHILDREN"),
        ("0.5 S --> a\n0.5 1 S --> b", 2, "prior"),
        ("S->[_a] : 0.5\nS->[_b] : -1", 2, "negative"),
        ("S->[_a] : 0.5\n\nS->[_b]", 3, "PARENT->[CHILDREN] : WEIGHT"),
        ("start=S\nS -> A B\n===== LEXICON =====", 2, "log weight"),
        ("start=S\nS -> A B -1.0", 2, "LEXICON"),
    ];
    for (text, line, cause) in models {
        let error = Model::from_text("model", text).unwrap_err().to_string();
        assert!(error.starts_with(&format!("model:{line}: ")) && error.contains(cause), "{error}");
    }
}
