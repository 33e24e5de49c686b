//! `sorites build`

use std::fs::{self, File};
use std::io;
use std::path::PathBuf;

use sorites::__runtime::io::{check_replaceable, is_stream, replace_with};
use sorites_commands::{Failure, Reading};

use crate::{native, rules};

/// Compile a rule file into a stand-alone program that parses and trains
#[derive(clap::Args)]
pub struct Build {
    /// A rule file, or the name of a shipped algorithm
    rules: PathBuf,
    /// Write the program here
    #[arg(short, long, value_name = "PROGRAM")]
    output: PathBuf,
    #[command(flatten)]
    reading: Reading,
}

impl Build {
    pub fn run(self) -> Result<(), Failure> {
        let checked = rules::checked(&self.rules, &self.reading)?;
        rules::spare(&self.output, &self.rules, &checked)?;
        check_replaceable(&self.output)?;
        let path = native::program(&checked)?;
        let mut program = File::open(&path).map_err(|cause| Failure::unreadable(&path, cause))?;
        replace_with(&self.output, |out| io::copy(&mut program, out).map(drop))?;
        if !is_stream(&self.output) {
            fs::set_permissions(&self.output, program.metadata()?.permissions())?;
        }
        Ok(())
    }
}
