//! Generated CKY against other ways to write it, on a treebank grammar and one thread.
//!
//! Every time includes reading the grammar.

mod datalog;
mod grammar;
mod plain;

use sorites::{Algorithm, Inside, Model, Parser, algorithms, include_rules};
use sorites_benches::{data, race};

use grammar::Grammar;

const GRAMMAR: &str = "gum-pcfg/grammar.pcfg";

fn main() {
    let text = std::fs::read_to_string(data("gum-pcfg/sentences.txt")).unwrap();
    let all: Vec<_> = text.lines().collect();
    let (renamed, textbook) =
        (include_rules!("rules/renamed.rules"), include_rules!("rules/textbook.rules"));
    let viterbi: fn(&Parser, &str) -> f64 =
        |parser, line| parser.best(&parser.input(line).unwrap()).unwrap().unwrap().log_weight();
    let inside: fn(&Parser, &str) -> f64 =
        |parser, line| parser.value::<Inside>(&parser.input(line).unwrap()).unwrap().ln();

    for (semiring, parse) in [("viterbi", viterbi), ("inside", inside)] {
        race(
            &format!("rule files, {semiring}"),
            9,
            &[
                ("cky", &|| generated(&algorithms::cky(), &all, parse)),
                ("renamed and reordered", &|| generated(&renamed, &all, parse)),
                ("textbook", &|| generated(&textbook, &all, parse)),
            ],
        );
    }
    let ten_best: fn(&Parser, &str) -> f64 =
        |parser, line| parser.k_best(&parser.input(line).unwrap(), 10).unwrap()[0].log_weight();
    race(
        "k best",
        9,
        &[
            ("the best", &|| generated(&algorithms::cky(), &all, viterbi)),
            ("the 10 best", &|| generated(&algorithms::cky(), &all, ten_best)),
        ],
    );
    race(
        "plain Rust, viterbi",
        3,
        &[
            ("cky", &|| generated(&algorithms::cky(), &all, viterbi)),
            ("hand-written", &|| by_hand(&all, plain::viterbi)),
        ],
    );
    let few = &all[..20];
    race(
        "Ascent, viterbi, first 20 sentences",
        3,
        &[
            ("cky", &|| generated(&algorithms::cky(), few, viterbi)),
            ("Ascent lattice program", &|| by_hand(few, datalog::viterbi)),
        ],
    );
}

fn generated(algorithm: &Algorithm, lines: &[&str], parse: fn(&Parser, &str) -> f64) -> f64 {
    let parser = Parser::new(algorithm, &Model::read(data(GRAMMAR)).unwrap()).unwrap();
    lines.iter().map(|line| parse(&parser, line)).sum()
}

fn by_hand(lines: &[&str], parse: fn(&Grammar, &[&str]) -> f64) -> f64 {
    let grammar = Grammar::read(&std::fs::read_to_string(data(GRAMMAR)).unwrap());
    lines.iter().map(|line| parse(&grammar, &line.split(' ').collect::<Vec<_>>())).sum()
}
