//! The `sorites` command.

mod check;
mod compile;
mod failure;
mod lines;
mod parse;
mod record;
mod rules;

use std::process::ExitCode;

use clap::Parser;

/// Compiles weighted inference rules into fast parsers.
#[derive(Parser)]
#[command(name = "sorites", version)]
enum Command {
    Parse(parse::Parse),
    Check(check::Check),
    Compile(compile::Compile),
}

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Parse(parse) => parse.run(),
        Command::Check(check) => check.run(),
        Command::Compile(compile) => compile.run(),
    };
    outcome.map_or_else(failure::Failure::exit, |()| ExitCode::SUCCESS)
}
