//! The option that says how text files are encoded.

use std::path::PathBuf;

use sorites_runtime::{Encoding, Error, Model, TextFile};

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

    /// The same for several.
    pub fn files(&self, paths: &[PathBuf]) -> Vec<TextFile> {
        paths.iter().map(|path| self.file(path)).collect()
    }

    /// The model that some files add up to.
    pub fn model(&self, paths: &[PathBuf]) -> Result<Model, Error> {
        Model::read_all(&self.files(paths))
    }
}
