//! The two commands with their rules named, and the command line of a program that has its own.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use sorites_runtime::Algorithm;

use crate::failure::{Failure, exit};
use crate::parse::Parse;
use crate::strategy::Strategy;
use crate::train::Train;

/// Comes before the arguments of `sorites`, where that hands them on to a program it has built.
pub const ON_BEHALF: &str = "on-behalf-of-sorites";

/// A command that runs rules over many inputs.
#[derive(clap::Subcommand)]
pub enum Job {
    /// Parse each line of a file, and print one result for each
    Parse {
        /// The name of a shipped algorithm, or a rule file
        algorithm: PathBuf,
        /// The rest of the command line.
        #[command(flatten)]
        options: Parse,
    },
    /// Train a model on a corpus by expectation maximisation
    Train {
        /// The name of a shipped algorithm, or a rule file
        algorithm: PathBuf,
        /// The rest of the command line.
        #[command(flatten)]
        options: Train,
    },
}

impl Job {
    /// The argument that names the rules, and how they are to be run.
    pub fn rules(&self) -> (&Path, &Strategy) {
        match self {
            Job::Parse { algorithm, options } => (algorithm, &options.common.strategy),
            Job::Train { algorithm, options } => (algorithm, &options.common.strategy),
        }
    }

    /// Whether its inputs come from there.
    pub fn reads_standard_input(&self) -> bool {
        match self {
            Job::Parse { options, .. } => {
                options.input.as_ref().is_none_or(|path| path == Path::new("-"))
            }
            Job::Train { options, .. } => options.corpus == Path::new("-"),
        }
    }

    /// Runs the command with the algorithm of those rules.
    pub fn run(self, algorithm: Algorithm) -> Result<(), Failure> {
        match self {
            Job::Parse { options, .. } => options.run(algorithm),
            Job::Train { algorithm: rules, options } => options.run(algorithm, Some(&rules)),
        }
    }
}

/// A parser that Sorites compiled from a rule file.
#[derive(Parser)]
#[command(name = "sorites", version)]
enum Standalone {
    /// Parse each line of a file, and print one result for each
    Parse(Parse),
    /// Train a model on a corpus by expectation maximisation
    Train(Train),
    #[command(subcommand, hide = true, name = ON_BEHALF)]
    OnBehalf(Job),
}

/// The `main` of a program that has one algorithm.
pub fn standalone(algorithm: Algorithm) -> ExitCode {
    exit(match Standalone::parse() {
        Standalone::Parse(parse) => parse.run(algorithm),
        Standalone::Train(train) => train.run(algorithm, None),
        Standalone::OnBehalf(job) => job.run(algorithm),
    })
}
