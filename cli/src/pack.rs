//! `sorites pack`

use std::path::PathBuf;

use sorites::__runtime::io::{check_replaceable, replace_with};
use sorites::Algorithm;
use sorites_commands::{Failure, ModelOptions, Reading, show_warnings, spare_inputs};

use crate::rules;

/// Write a model together with its tables for some rules, so that a parser starts at once
#[derive(clap::Args)]
#[command(mut_arg("model", |it| it.required(true)))]
pub struct Pack {
    /// The name of a shipped algorithm, or a rule file
    algorithm: PathBuf,
    /// Write the packed model here
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    model: ModelOptions,
    #[command(flatten)]
    reading: Reading,
}

impl Pack {
    pub fn run(self) -> Result<(), Failure> {
        let checked = rules::checked(&self.algorithm, &self.reading)?;
        rules::spare(&self.output, &self.algorithm, &checked)?;
        spare_inputs(&self.output, &self.model.model)?;
        check_replaceable(&self.output)?;
        let bytes = packed(&rules::algorithm(&checked), &self.model, &self.reading)?;
        Ok(replace_with(&self.output, |out| out.write_all(&bytes))?)
    }
}

/// The bytes of the packed model, whose warnings have been shown.
pub fn packed(
    algorithm: &Algorithm,
    model: &ModelOptions,
    reading: &Reading,
) -> Result<Vec<u8>, Failure> {
    let (bytes, warnings) = model.read(algorithm, reading)?.packed_for(algorithm)?;
    show_warnings(&warnings);
    Ok(bytes)
}
