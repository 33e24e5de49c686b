//! `sorites build`

use std::fs::{self, File};
use std::io;
use std::path::PathBuf;

use sorites::__runtime::io::{check_replaceable, is_stream, replace_with};
use sorites_commands::{Failure, ModelOptions, Reading, spare_inputs};

use crate::{native, pack, rules};

/// Compile a rule file, and any model, into a stand-alone program that parses and trains
#[derive(clap::Args)]
pub struct Build {
    /// A rule file, or the name of a shipped algorithm
    rules: PathBuf,
    /// Write the program here
    #[arg(short, long, value_name = "PROGRAM")]
    output: PathBuf,
    #[command(flatten)]
    model: ModelOptions,
    #[command(flatten)]
    reading: Reading,
}

impl Build {
    pub fn run(self) -> Result<(), Failure> {
        let checked = rules::checked(&self.rules, &self.reading)?;
        rules::spare(&self.output, &self.rules, &checked)?;
        spare_inputs(&self.output, &self.model.model)?;
        check_replaceable(&self.output)?;
        let packed = || pack::packed(&rules::algorithm(&checked), &self.model, &self.reading);
        let model = (!self.model.is_empty()).then(packed).transpose()?;
        let path = native::program(&checked, model.as_deref())?;
        let mut program = File::open(&path).map_err(|cause| Failure::unreadable(&path, cause))?;
        replace_with(&self.output, |out| io::copy(&mut program, out).map(drop))?;
        if !is_stream(&self.output) {
            fs::set_permissions(&self.output, program.metadata()?.permissions())?;
        }
        Ok(())
    }
}
