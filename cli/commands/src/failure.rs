//! How a command ends when it does not succeed, and how it speaks on standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use sorites_runtime::Error;

/// Why a command ends without success.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    /// A file is missing or malformed.
    #[error("{0}")]
    Input(String),
    /// The library has refused something.
    #[error(transparent)]
    Library(#[from] Error),
    /// The input is bad, and that has been said already.
    #[error("see above")]
    Reported,
    /// The command line is wrong in a way that only shows once files are read.
    #[error("{0}")]
    Usage(String),
    /// Standard output cannot be written.
    #[error("cannot write the output: {0}")]
    Output(#[from] io::Error),
}

impl Failure {
    /// For a file that cannot be read.
    pub fn unreadable(path: &Path, cause: impl Display) -> Failure {
        Failure::Input(format!("cannot read {}: {cause}", path.display()))
    }
}

/// Says why a command has failed, if it has, and gives its exit status.
pub fn exit(outcome: Result<(), Failure>) -> ExitCode {
    let failure = match outcome {
        Ok(()) => return ExitCode::SUCCESS,
        // Whoever reads the output has all that they want.
        Err(Failure::Output(cause)) if cause.kind() == io::ErrorKind::BrokenPipe => {
            return ExitCode::SUCCESS;
        }
        Err(Failure::Reported) => return ExitCode::FAILURE,
        Err(failure) => failure,
    };
    say(format_args!("error: {failure}"));
    let is_usage = matches!(failure, Failure::Usage(_) | Failure::Library(Error::Setting(_)));
    ExitCode::from(if is_usage { 2 } else { 1 })
}

/// Writes a line to standard error. If that fails, there is nowhere left to say so.
pub fn say(message: impl Display) {
    let _ = writeln!(io::stderr(), "{message}");
}
