//! Damaged rule files and models give a result or an error that points into them, and never a
//! panic.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};
use sorites::align::Bitext;
use sorites::{
    Column, Count, Engine, Error, Induction, InputFormat, LanguageModel, Model, Parser, Treebank,
    algorithms,
};
use sorites_compiler::{FACADE_RUNTIME, Source, check, compile, format};
use sorites_tests::cases;

const MODELS: [&str; 11] = [
    "0.5 S --> S she\n0.5 S --> saw\n",
    "S->[S _she] : 0.5\nS->[_saw] : 0.5\n",
    "lang=en start=S\nS -> S S -0.7\n===== LEXICON =====\nS -> she -0.7\n",
    include_str!("../../../grammars/samples/cky.pcfg"),
    "A -> x/\"y\" A z/ε 0.5\nA -> ε/ε 0.5\n",
    include_str!("../../../grammars/samples/itg.itg"),
    include_str!("../../../grammars/samples/rtg.rtg"),
    include_str!("../../../grammars/samples/xr.xrs"),
    include_str!("../../../grammars/samples/wfst.fst"),
    include_str!("../../../grammars/samples/hmm.facts"),
    include_str!("../../../grammars/samples/litg.facts"),
];

/// One of `texts`, with a few characters replaced by something that means a lot to a reader.
fn damaged(texts: Vec<&'static str>) -> impl Strategy<Value = String> {
    let insertions = vec![
        "", "", "(", ")", "[", "]", "|", ",", ".", "'", "\"", "\\", "_", "I", "X", "0", "-", "+1",
        "=", "%", "\n", "é", "→", "[]",
    ];
    (select(texts), prop::collection::vec((any::<Index>(), 0..3_usize, select(insertions)), 1..3))
        .prop_map(|(text, edits)| {
            let mut chars: Vec<_> = text.chars().collect();
            for (at, removed, inserted) in edits {
                let at = at.index(chars.len() - removed);
                chars.splice(at..at + removed, inserted.chars());
            }
            chars.into_iter().collect()
        })
}

proptest! {
    #![proptest_config(Config { cases: 1500, rng_seed: RngSeed::Fixed(2004), failure_persistence: None, ..Config::default() })]

    #[test]
    fn rule_files(text in damaged(cases::all().map(|case| case.rules).collect())) {
        if let Ok(once) = format(&Source::new("damaged.rules", &text)) {
            prop_assert_eq!(format(&Source::new("damaged.rules", &once)).unwrap(), once);
        }
        match check(&Source::new("damaged.rules", &text)).map(|checked| compile(&checked, FACADE_RUNTIME)) {
            Ok(generated) => {
                prop_assert!(generated.to_source().contains("pub fn algorithm()"));
                prop_assert!(sorites::snapshot::plan(&text).unwrap().contains("as written"));
                let algorithm = sorites::from_rules("damaged.rules", &text).unwrap();
                let on = |engine| algorithm.clone().with_engine(engine);
                for algorithm in [on(Engine::Interpreter).unwrap(), on(Engine::Agenda).unwrap()].into_iter().chain(on(Engine::Bucket)) {
                    prop_assert!(Parser::new(&algorithm, &Model::default()).is_ok());
                }
            }
            Err(report) => prop_assert!(report.to_string().contains("--> damaged.rules:")),
        }
    }

    #[test]
    fn lattices(text in damaged(vec![include_str!("../../../grammars/samples/earley.plf"), include_str!("../../../grammars/samples/earley.fst")])) {
        let parser = crate::parser(&algorithms::earley(), include_str!("../../../grammars/samples/earley.pcfg"));
        for format in [InputFormat::Auto, InputFormat::Moses, InputFormat::Fst] {
            match parser.input_as(&text, format) {
                Ok(input) => prop_assert!(parser.best(&input).is_ok()),
                Err(Error::Example { line, .. }) => prop_assert!((1..=text.lines().count()).contains(&line)),
                Err(error) => prop_assert!(matches!(error, Error::Fields { .. }), "{error}"),
            }
        }
    }

    #[test]
    fn scores_and_conllu(text in damaged(vec![include_str!("../../../grammars/samples/brackets.txt"), "a [ b c ] d", include_str!("../../../grammars/samples/english.conllu").split("\n\n").next().unwrap()])) {
        let parser = crate::parser(&algorithms::brackets(), "");
        for format in [InputFormat::Auto, InputFormat::Conllu(Column::Form)] {
            match parser.input_as(&text, format) {
                Ok(input) => prop_assert!(parser.best(&input).is_ok()),
                Err(error) => prop_assert!((1..=text.matches('\n').count() + 1).contains(&error.line(1)), "{error}"),
            }
        }
    }

    #[test]
    fn bitexts(text in damaged(vec![include_str!("../../../grammars/samples/bitext.txt")])) {
        let bitext = Bitext::from_reader("damaged", text.as_bytes()).unwrap();
        let whole = bitext.pairs().unwrap().filter(|pair| !pair.as_ref().unwrap().sides()[0].is_empty());
        prop_assert_eq!(whole.count() + bitext.flaws().len(), text.lines().count());
    }

    #[test]
    fn language_models(text in damaged(vec![include_str!("../../../grammars/samples/translate.arpa")])) {
        match LanguageModel::from_text("damaged", &text) {
            Ok(model) => prop_assert!(model.log_probability("le héron gris nage").is_finite()),
            Err(error) => prop_assert!(matches!(error, Error::Malformed { line, .. } if (1..=text.lines().count()).contains(&line)), "{error}"),
        }
    }

    #[test]
    fn treebanks(text in damaged(vec![include_str!("../../../grammars/samples/trees.ptb")])) {
        match Treebank::from_text("damaged", &text) {
            Ok(treebank) => {
                prop_assert!(treebank.induce(&Induction::default()).is_ok());
                prop_assert!(treebank.score(&treebank).is_ok_and(|score| score.predicted <= score.gold));
            }
            Err(error) => prop_assert!(error.to_string().starts_with("damaged:")),
        }
    }

    #[test]
    fn models(text in damaged(MODELS.to_vec())) {
        match Model::from_text("damaged", &text) {
            Ok(model) => {
                let parser = Parser::new(&algorithms::cky(), &model).unwrap();
                prop_assert!(parser.value::<Count>(&parser.input("she saw the heron").unwrap()).is_ok());
            }
            Err(error) => prop_assert!(matches!(error, Error::Malformed { line, .. } if (1..=text.lines().count()).contains(&line)), "{error}"),
        }
    }
}
