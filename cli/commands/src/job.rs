//! The commands with their rules named, and the command line of a program that has its own.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use sorites_runtime::{Algorithm, TextFile};

use crate::common::Common;
use crate::failure::{Failure, exit};
use crate::fit::Fit;
use crate::parse::Parse;
use crate::shards::{Count, Update};
use crate::strategy::Strategy;
use crate::train::Train;

/// Comes before the arguments of `sorites`, where that hands them on to a program it has built.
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
            #[command(subcommand, hide = true, name = ON_BEHALF)]
            OnBehalf(Job),
        }

        impl Job {
            /// The argument that names the rules, and the options.
            fn parts(&self) -> (&Path, &Common) {
                match self {
                    $(Job::$name { algorithm, options } => (algorithm, &options.common),)*
                }
            }

            /// Runs the command with the algorithm of those rules.
            pub fn run(self, algorithm: Algorithm) -> Result<(), Failure> {
                match self {
                    $(Job::$name { algorithm: rules, options } => options.run(algorithm, Some(&rules)),)*
                }
            }
        }

        /// The `main` of a program that has one algorithm.
        pub fn standalone(algorithm: Algorithm) -> ExitCode {
            exit(match Standalone::parse() {
                $(Standalone::$name(options) => options.run(algorithm, None),)*
                Standalone::OnBehalf(job) => job.run(algorithm),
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
    /// The rules, and how they are to be run.
    pub fn rules(&self) -> (TextFile, &Strategy) {
        let (rules, common) = self.parts();
        (common.loading.reading.file(rules), &common.strategy)
    }
}
