//! The commands with their rules named, and the command line of a program that has its own.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use sorites_runtime::{Algorithm, Error, Model};

use crate::common::Common;
use crate::failure::{Failure, exit};
use crate::fit::Fit;
use crate::parse::Parse;
use crate::reading::Reading;
use crate::shards::{Count, Update};
use crate::strategy::Strategy;
use crate::train::Train;

/// Comes before the arguments of `sorites`, where that hands them on to a program it has built.
/// An `--included=PATH` follows it for each file that the rules include.
pub const ON_BEHALF: &str = "on-behalf-of-sorites";

/// Each command has the name of the type of its options.
macro_rules! commands {
    ($($(#[$about:meta])* $name:ident,)*) => {
        /// A command that runs rules over many inputs.
        #[derive(clap::Subcommand)]
        pub enum Job {$(
            $(#[$about])*
            $name {
                /// The name of a shipped algorithm, or a rule file
                algorithm: PathBuf,
                /// The rest of the command line.
                #[command(flatten)]
                options: $name,
            },
        )*}

        /// A parser that Sorites compiled from a rule file.
        #[derive(Parser)]
        #[command(name = "sorites", version)]
        enum Standalone {
            $($(#[$about])* $name($name),)*
            #[command(hide = true, name = ON_BEHALF)]
            OnBehalf {
                #[arg(long)]
                included: Vec<PathBuf>,
                #[command(subcommand)]
                job: Job,
            },
        }

        impl Job {
            /// The argument that names the rules, and the options.
            fn parts(&self) -> (&Path, &Common) {
                match self {
                    $(Job::$name { algorithm, options } => (algorithm, &options.common),)*
                }
            }

            /// Runs the command with the algorithm of those rules. No output may replace their file, or
            /// one of those that it includes.
            pub fn run(self, algorithm: Algorithm, included: &[PathBuf]) -> Result<(), Failure> {
                match self {
                    $(Job::$name { algorithm: rules, options } => options.run(algorithm, &[&[rules], included].concat()),)*
                }
            }
        }

        /// The `main` of a program that has one algorithm, and perhaps a model.
        pub fn standalone(algorithm: Algorithm, model: Option<Result<Model, Error>>) -> ExitCode {
            exit(match Standalone::parse() {
                $(Standalone::$name(mut options) => model.transpose().map_err(Failure::from).and_then(|model| {
                    options.common.loading.options.built_in = model;
                    options.run(algorithm, &[])
                }),)*
                Standalone::OnBehalf { included, job } => job.run(algorithm, &included),
            })
        }
    };
}

commands! {
    /// Parse each line of a file, and print one result for each
    Parse,
    /// Train a model on a corpus by expectation maximisation
    Train,
    /// Fit log-linear weights to gold outputs, as for a conditional random field
    Fit,
    /// Write the expected counts of one shard of a corpus
    Count,
    /// Add up the counts of the shards, and write the next model
    Update,
}

impl Job {
    /// The argument that names the rules, how they are to be read, and how they are to be run.
    pub fn rules(&self) -> (&Path, &Reading, &Strategy) {
        let (rules, common) = self.parts();
        (rules, &common.loading.reading, &common.strategy)
    }
}
