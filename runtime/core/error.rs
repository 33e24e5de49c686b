//! What can go wrong, and what is merely worth saying.

use std::path::PathBuf;
use std::{fmt, io};

/// Why a file could not be used, or an input could not be given a value.
///
/// An input with no parse is a result, not an error.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read.
    #[error("cannot read {}: {source}", path.display())]
    #[non_exhaustive]
    Read {
        /// The file.
        path: PathBuf,
        /// What the system said.
        source: io::Error,
    },
    /// A file could not be written.
    #[error("cannot write {}: {source}", path.display())]
    #[non_exhaustive]
    Write {
        /// The file.
        path: PathBuf,
        /// What the system said.
        source: io::Error,
    },
    /// A model holds something that its format cannot spell.
    #[error("cannot write {} in this format: {cause}; a name that ends in .facts can hold any model", path.display())]
    #[non_exhaustive]
    Unwritable {
        /// The file.
        path: PathBuf,
        /// What cannot be spelt.
        cause: String,
    },
    /// A checkpoint, a file of counts or a translation model is damaged, or belongs to something else.
    #[error("cannot use {}: {cause}", path.display())]
    #[non_exhaustive]
    Stored {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// Counts were made under other facts or other weights.
    #[error("these counts were made under another model")]
    ForeignCounts,
    /// Two sums of counts have some of their shards in common, and not all.
    #[error("these counts are for some shards that are counted already, and for some that are not")]
    OverlappingCounts,

    /// A setting is out of its range, or does not go with another.
    #[error("{0}")]
    Setting(&'static str),
    /// The rules, the model and the corpus leave nothing to train.
    #[error("cannot train: {0}")]
    CannotTrain(String),
    /// The model is not a grammar, or has no sentence that is short enough.
    #[error("cannot generate: {0}")]
    CannotGenerate(String),
    /// A line of a file is not in its format, or its example has no value.
    #[error("{file}:{line}: {cause}")]
    #[non_exhaustive]
    Malformed {
        /// The name of the file.
        file: String,
        /// The line, from 1.
        line: usize,
        /// What is wrong there.
        cause: String,
    },
    /// A start symbol was asked for that the model lacks.
    #[error("the start symbol `{0}` does not occur in the model")]
    UnknownStart(String),
    /// A stand-in for unknown words was asked for that the model lacks.
    #[error("the token {0:?}, which is to stand for unknown words, does not occur in the model")]
    UnknownStandIn(String),
    /// An input has more or fewer sentences than the rules have `input` lines.
    #[error(
        "the rules read {expected} of the fields that `|||` separates, but the line has {found}"
    )]
    #[non_exhaustive]
    Fields {
        /// How many the rules read.
        expected: usize,
        /// How many there are.
        found: usize,
    },
    /// An example is not in its format, or the rules cannot read it.
    #[error("{cause}")]
    #[non_exhaustive]
    Example {
        /// The line within its example, from 1.
        line: usize,
        /// What is wrong there.
        cause: String,
    },
    /// The arrays that a layer was given do not fit its rules, or one of their examples has no value.
    #[error("{0}")]
    Batch(String),
    /// The search would give a wrong result.
    #[error("{0}")]
    Search(String),
    /// An input was given to a parser other than the one that made it.
    #[error("this input was made by another parser")]
    ForeignInput,
    /// The weights around a cycle add up without bound.
    #[error("the weight diverges around the cycle {}", abridged(cycle))]
    #[non_exhaustive]
    Diverges {
        /// The items of the cycle, each derived from the next. The last is the first again.
        cycle: Vec<String>,
    },
    /// The weights put a cycle exactly at the edge of divergence.
    #[error("an expected count is infinite, because a cycle is at the edge of divergence")]
    InfiniteExpectation,
    /// A part of a rule has no meaning for some values: braces that give a negative weight, say, or a
    /// `grow` that does not stop.
    #[error("{file}:{line}: {cause}")]
    #[non_exhaustive]
    Rule {
        /// The name of the rule file.
        file: String,
        /// The line of the rule, from 1.
        line: usize,
        /// What went wrong, and for which values.
        cause: String,
    },
    /// Values were asked for by a name that no relation has.
    #[error("the rules have no relation named `{0}`")]
    UnknownRelation(String),
    /// The semiring does not declare a law that the computation relies on.
    #[error("{needed_by} needs a {law} semiring")]
    #[non_exhaustive]
    MissingLaw {
        /// The law.
        law: &'static str,
        /// What relies on it.
        needed_by: &'static str,
    },
    /// The chart for an input would not fit in memory.
    #[error(
        "the input is too long: its chart would take more than the budget of {limit_mib} MiB; split it, or raise SORITES_MEMORY"
    )]
    #[non_exhaustive]
    TooLarge {
        /// The budget for one chart.
        limit_mib: usize,
    },
    /// A front end has stopped the work, as Ctrl-C does in Python.
    #[error("interrupted")]
    Interrupted,
}

/// A cycle, without its middle if it is long.
fn abridged(cycle: &[String]) -> String {
    match cycle {
        [start @ .., last] if start.len() > 12 => {
            format!("{} <- ({} more) <- {last}", start[..10].join(" <- "), start.len() - 10)
        }
        _ => cycle.join(" <- "),
    }
}

impl Error {
    #[doc(hidden)]
    pub fn unreadable(path: impl Into<PathBuf>, source: io::Error) -> Error {
        Error::Read { path: path.into(), source }
    }

    #[doc(hidden)]
    pub fn unwritable(path: impl Into<PathBuf>, source: io::Error) -> Error {
        Error::Write { path: path.into(), source }
    }

    #[doc(hidden)]
    pub fn unusable(path: impl Into<PathBuf>, cause: String) -> Error {
        Error::Stored { path: path.into(), cause }
    }

    #[doc(hidden)]
    pub fn malformed(file: &str, line: usize, cause: String) -> Error {
        Fault::new(line, cause).in_file(file)
    }

    /// The line of a file that is to blame, if the example that failed starts at `first_line`.
    #[doc(hidden)]
    pub fn line(&self, first_line: usize) -> usize {
        if let Error::Example { line, .. } = self { first_line + line - 1 } else { first_line }
    }
}

/// Something about a model that its author would want to know.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    pub(crate) file: String,
    pub(crate) line: usize,
    pub(crate) message: String,
}

impl Warning {
    /// One about a whole file.
    pub(crate) fn about(file: &std::path::Path, message: &str) -> Warning {
        Warning { file: String::new(), line: 0, message: format!("{}: {message}", file.display()) }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.file.is_empty() {
            true => f.write_str(&self.message),
            false => write!(f, "{}:{}: {}", self.file, self.line, self.message),
        }
    }
}

/// What is wrong with a line of a file whose name the reader does not know.
pub(crate) struct Fault {
    pub line: usize,
    pub cause: String,
}

impl Fault {
    pub fn new(line: usize, cause: impl Into<String>) -> Self {
        Fault { line, cause: cause.into() }
    }

    pub fn in_file(self, file: &str) -> Error {
        Error::Malformed { file: file.to_string(), line: self.line, cause: self.cause }
    }
}

/// A fault within one example.
impl From<Fault> for Error {
    fn from(Fault { line, cause }: Fault) -> Error {
        Error::Example { line, cause }
    }
}

/// " (and 3 more)", or nothing where there is only the one.
pub(crate) fn and_more(count: usize) -> String {
    if count > 1 { format!(" (and {} more)", count - 1) } else { String::new() }
}
