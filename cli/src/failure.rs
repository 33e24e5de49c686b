//! How a command ends when it does not succeed, and how it speaks on standard error.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;

use sorites::Report;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    /// A file is missing or malformed.
    #[error("{0}")]
    Input(String),
    #[error(transparent)]
    Library(#[from] sorites::Error),
    #[error(transparent)]
    Rules(#[from] Report),
    /// The input is bad, and that has been said already.
    #[error("see above")]
    Reported,
    /// The command line is wrong in a way that only shows once files are read.
    #[error("{0}")]
    Usage(String),
    #[error("cannot write the output: {0}")]
    Output(#[from] io::Error),
}

impl Failure {
    pub fn unreadable(path: &Path, cause: impl Display) -> Failure {
        Failure::Input(format!("cannot read {}: {cause}", path.display()))
    }

    pub fn exit(self) -> ExitCode {
        match &self {
            // Whoever reads the output has all that they want.
            Failure::Output(cause) if cause.kind() == io::ErrorKind::BrokenPipe => {
                return ExitCode::SUCCESS;
            }
            Failure::Reported => {}
            Failure::Rules(report) => show(report),
            _ => say(format_args!("error: {self}")),
        }
        ExitCode::from(
            if matches!(self, Failure::Usage(_) | Failure::Library(sorites::Error::Setting(_))) {
                2
            } else {
                1
            },
        )
    }
}

/// Writes a line to standard error. If that fails, there is nowhere left to say so.
pub fn say(message: impl Display) {
    let _ = writeln!(io::stderr(), "{message}");
}

/// Writes the diagnostics of a rule file to standard error.
pub fn show(report: &Report) {
    let colour = io::stderr().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    for diagnostic in report.diagnostics() {
        say(format_args!("{}\n", diagnostic.render(report.source(), colour)));
    }
}
