//! Packed models.

use std::fs;

use sorites::{Algorithm, Engine, Error, Inside, Model, Parser, Search, algorithms};
use sorites_tests::{assert_close, cases, random};
use tempfile::{NamedTempFile, TempPath};

use crate::{tree, try_value};

const GRAMMAR: &str = "S -> S S [0.25] | 'x' [0.75]";

fn packed(model: &Model, algorithm: &Algorithm) -> TempPath {
    let path = NamedTempFile::new().unwrap().into_temp_path();
    model.write_packed(algorithm, &path).unwrap();
    path
}

fn sample() -> Vec<u8> {
    fs::read(packed(&Model::from_text("grammar", GRAMMAR).unwrap(), &algorithms::cky())).unwrap()
}

fn open(bytes: &[u8], algorithm: &Algorithm) -> Result<Parser, Error> {
    let file = NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    Parser::new(algorithm, &Model::read(&file)?)
}

fn refusal(bytes: &[u8]) -> String {
    open(bytes, &algorithms::cky()).unwrap_err().to_string()
}

#[test]
fn a_packed_model_gives_the_results_of_the_interpreter() {
    for case in cases::all() {
        let (compiled, oracle) = ((case.compiled)(), case.interpreted());
        random::check(case, 15, 5, |sample| {
            let model = Model::read(&*packed(&sample.model(), &compiled)).unwrap();
            let parsers = [Parser::new(&compiled, &model), Parser::new(&oracle, &sample.model())]
                .map(Result::unwrap);
            let has_parse = |line: &&String| {
                let [found, expected] = parsers.each_ref().map(|it| {
                    let total = try_value(it, line).map_or(f64::INFINITY, Inside::ln);
                    (total, it.best(&it.input(line).unwrap()).ok())
                });
                assert_close(found.0, expected.0);
                assert_eq!(found.1, expected.1);
                found.0.is_finite()
            };
            sample.lines.iter().filter(has_parse).count()
        });
    }
}

#[test]
fn it_serves_any_engine_and_search_and_the_text_of_its_rules() {
    let cky = algorithms::cky;
    let algorithms = [
        cky().with_engine(Engine::Agenda),
        cky().with_engine(Engine::Interpreter),
        cky().with_search(Search::AStar),
        cky().with_search(Search::COARSE_TO_FINE),
        cky().with_search(Search::Beam { count: 5, threshold: 0.0 }),
        Ok(sorites::from_rules("mine", "include cky.").unwrap()),
    ];
    for algorithm in algorithms {
        let parser = open(&sample(), &algorithm.unwrap()).unwrap();
        assert_eq!(
            (tree(&parser, "x x").as_str(), parser.warnings()),
            ("(S (S x) (S x))", &[][..])
        );
    }
}

#[test]
fn a_change_to_the_model_leaves_its_old_tables_behind() {
    let model = Model::from_text("grammar", "S -> 'x' [3] | 'y' [1]\nT -> 'x' [1]").unwrap();
    let mut model = Model::read(&*packed(&model, &algorithms::cky())).unwrap();
    let normalized =
        Parser::new(&algorithms::cky(), &model.normalized(&algorithms::cky())).unwrap();
    assert_close(crate::value::<Inside>(&normalized, "x").ln(), 0.75_f64.ln());
    model.set_start("T").unwrap();
    assert_eq!(tree(&Parser::new(&algorithms::cky(), &model).unwrap(), "x"), "(T x)");
}

#[test]
fn what_is_wrong_with_a_file_is_named() {
    let bytes = sample();
    for length in (14..bytes.len()).step_by(7) {
        assert!(refusal(&bytes[..length]).contains("is cut short"), "{length}");
    }
    for at in (14..bytes.len()).step_by(3) {
        let mut damaged = bytes.clone();
        damaged[at] ^= 0x10;
        let cause = match at {
            16..20 => "upgrade Sorites",
            24..32 if damaged[at] > bytes[at] => "is cut short",
            _ => "is damaged",
        };
        assert!(refusal(&damaged).contains(cause), "{at}");
    }
    assert!(refusal(&[&bytes[..], b"\n"].concat()).contains("is damaged"));
    let other = open(&bytes, &algorithms::earley()).unwrap_err();
    assert!(other.to_string().contains("packed for other rules"), "{other}");
}

/// Another build wrote this file in version 1 of its format, and every later release must open it.
#[test]
fn a_stored_model_of_version_1_opens() {
    let model = Model::read(concat!(env!("CARGO_MANIFEST_DIR"), "/stored/packed-1.model")).unwrap();
    let parser = Parser::new(&algorithms::cky(), &model).unwrap();
    assert_close(crate::value::<Inside>(&parser, "x x").ln(), (0.25_f64 * 0.75 * 0.75).ln());
    assert!(parser.warnings()[0].to_string().contains("its tables are made again"));
}
