//! The `sorites` command.

mod check;
mod common;
mod compile;
mod failure;
mod induce;
mod parse;
mod progress;
mod record;
mod rules;
mod score;
mod train;

use std::process::ExitCode;

use clap::Parser;

/// Compiles weighted inference rules into fast parsers.
#[derive(Parser)]
#[command(name = "sorites", version)]
enum Command {
    Parse(parse::Parse),
    Train(train::Train),
    Induce(induce::Induce),
    Score(score::Score),
    Check(check::Check),
    Compile(compile::Compile),
}

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Parse(parse) => parse.run(),
        Command::Train(train) => train.run(),
        Command::Induce(induce) => induce.run(),
        Command::Score(score) => score.run(),
        Command::Check(check) => check.run(),
        Command::Compile(compile) => compile.run(),
    };
    outcome.map_or_else(failure::Failure::exit, |()| ExitCode::SUCCESS)
}
