//! The option that says how text files are encoded.

use sorites_runtime::{Encoding, TextFile};

/// How to read text files.
#[derive(clap::Args)]
pub struct Reading {
    /// The encoding of any file that is not in UTF-8 or UTF-16, such as latin1 or euc-jp
    #[arg(long, value_name = "NAME")]
    encoding: Option<Encoding>,
}

impl Reading {
    /// The file at a path, or standard input for `-`.
    pub fn file(&self, path: impl Into<TextFile>) -> TextFile {
        self.encoding.into_iter().fold(path.into(), TextFile::with_encoding)
    }
}
