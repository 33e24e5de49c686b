//! The `sorites` command.

mod align;
mod build;
mod check;
mod compare;
mod compile;
mod dependencies;
mod eliminate;
mod explain;
mod figures;
mod format;
mod freestyle;
mod fst;
mod generate;
mod induce;
mod inspect;
mod job;
mod lsp;
mod mt;
mod native;
mod pack;
mod rerank;
mod rules;
mod score;
mod text;
mod yamada_knight;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use clap_complete::Shell;
use sorites_commands::{Failure, Job, exit};

/// Compiles weighted inference rules into fast parsers.
#[derive(Parser)]
#[command(name = "sorites", version)]
enum Command {
    #[command(flatten)]
    Job(Box<Job>),
    Align(align::Align),
    #[command(subcommand)]
    Mt(mt::Mt),
    Inspect(inspect::Inspect),
    Generate(generate::Generate),
    Induce(induce::Induce),
    Project(dependencies::Project),
    Blend(dependencies::Blend),
    #[command(subcommand)]
    Rerank(rerank::Rerank),
    Score(score::Score),
    #[command(subcommand)]
    Fst(fst::Operation),
    Eliminate(eliminate::Eliminate),
    YamadaKnight(yamada_knight::YamadaKnight),
    #[command(subcommand)]
    Freestyle(freestyle::Freestyle),
    Check(check::Check),
    Compare(compare::Compare),
    Explain(explain::Explain),
    Fmt(format::Format),
    Lsp(lsp::Lsp),
    Compile(compile::Compile),
    Pack(pack::Pack),
    Build(build::Build),
    /// Print a script that completes these commands in a shell
    Completions {
        shell: Shell,
    },
}

fn main() -> ExitCode {
    exit(match Command::parse() {
        Command::Job(job) => job::run(*job),
        Command::Align(align) => align.run(),
        Command::Mt(mt) => mt.run(),
        Command::Inspect(inspect) => inspect.run(),
        Command::Generate(generate) => generate.run(),
        Command::Induce(induce) => induce.run(),
        Command::Project(project) => project.run(),
        Command::Blend(blend) => blend.run(),
        Command::Score(score) => score.run(),
        Command::Rerank(rerank) => rerank.run(),
        Command::Fst(operation) => operation.run(),
        Command::Eliminate(eliminate) => eliminate.run(),
        Command::YamadaKnight(yamada_knight) => yamada_knight.run(),
        Command::Freestyle(freestyle) => freestyle.run(),
        Command::Check(check) => check.run(),
        Command::Compare(compare) => compare.run(),
        Command::Explain(explain) => explain.run(),
        Command::Fmt(format) => format.run(),
        Command::Lsp(lsp) => lsp.run(),
        Command::Compile(compile) => compile.run(),
        Command::Pack(pack) => pack.run(),
        Command::Build(build) => build.run(),
        Command::Completions { shell } => completions(shell),
    })
}

fn completions(shell: Shell) -> Result<(), Failure> {
    // Writing straight to a closed pipe would make the generator panic.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Command::command(), "sorites", &mut script);
    Ok(io::stdout().write_all(&script)?)
}
