//! Behaviour across the crates. It is one program, so that it is linked once.

mod agreement;
mod aligning;
mod architecture;
mod automata;
mod beyond_context_free;
mod biparsing;
mod builtins;
mod coarse_to_fine;
mod context_free;
mod damage;
mod decoders;
mod dependencies;
mod downstream;
mod engines;
mod example_facts;
mod explaining;
mod fitting;
mod formats;
mod formatting;
mod found_grammars;
mod generation;
mod incremental;
mod inlining;
mod known_answers;
mod language_models;
mod lattices;
mod layers;
mod lengths;
mod models;
mod numeric;
mod oversized;
mod packed;
mod posteriors;
mod random_programs;
mod rescoring;
mod reverse;
mod scores;
mod search;
mod semirings;
mod snapshots;
mod stencils;
mod streaming;
mod tensor;
mod training;
mod transduction;
mod tree_transducers;
mod treebanks;

use sorites::{Algorithm, Engine, Error, Model, Parser, Semiring};

fn parser(algorithm: &Algorithm, model: &str) -> Parser {
    Parser::new(algorithm, &Model::from_text("model", model).unwrap()).unwrap()
}

/// A rule file on each engine.
fn engines(rules: &str) -> [Algorithm; 3] {
    let algorithm = sorites::from_rules("rules", rules).unwrap();
    [Engine::Bucket, Engine::Agenda, Engine::Interpreter]
        .map(|it| algorithm.clone().with_engine(it).unwrap())
}

/// A parser on each engine.
fn parsers(case: &str, model: &str) -> [Parser; 5] {
    sorites_tests::cases::named(case).engines().map(|algorithm| parser(&algorithm, model))
}

fn try_value<S: Semiring>(parser: &Parser, line: &str) -> Result<S, Error> {
    parser.value(&parser.input(line)?)
}

fn value<S: Semiring>(parser: &Parser, line: &str) -> S {
    try_value(parser, line).unwrap()
}

fn best(parser: &Parser, line: &str) -> sorites::Derivation {
    parser.best(&parser.input(line).unwrap()).unwrap().expect("there is a parse")
}

fn tree(parser: &Parser, line: &str) -> String {
    best(parser, line).tree().unwrap().to_string()
}
