//! The `sorites` command.

mod align;
mod check;
mod common;
mod compile;
mod decode;
mod explain;
mod failure;
mod generate;
mod induce;
mod parse;
mod progress;
mod record;
mod rules;
mod score;
mod strategy;
mod train;

use std::process::ExitCode;

use clap::Parser;

/// Compiles weighted inference rules into fast parsers.
#[derive(Parser)]
#[command(name = "sorites", version)]
enum Command {
    Parse(parse::Parse),
    Train(train::Train),
    Align(align::Align),
    Generate(generate::Generate),
    Induce(induce::Induce),
    Score(score::Score),
    Check(check::Check),
    Explain(explain::Explain),
    Compile(compile::Compile),
}

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Parse(parse) => parse.run(),
        Command::Train(train) => train.run(),
        Command::Align(align) => align.run(),
        Command::Generate(generate) => generate.run(),
        Command::Induce(induce) => induce.run(),
        Command::Score(score) => score.run(),
        Command::Check(check) => check.run(),
        Command::Explain(explain) => explain.run(),
        Command::Compile(compile) => compile.run(),
    };
    outcome.map_or_else(failure::Failure::exit, |()| ExitCode::SUCCESS)
}
