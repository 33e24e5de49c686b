//! `sorites compile`

use std::io::{self, Write};
use std::path::PathBuf;

use sorites::__compiler::{FACADE_RUNTIME, compile};
use sorites::__runtime::io::replace;
use sorites_commands::{Failure, Reading, json};

use crate::{check, rules};

/// Print the Rust that a rule file compiles to
#[derive(clap::Args)]
pub struct Compile {
    /// A rule file, or the name of a shipped algorithm
    rules: PathBuf,
    /// Write the Rust to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Print errors as `check --json` does, or else one JSON object with the Rust in `code`
    #[arg(long, conflicts_with = "output")]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

impl Compile {
    pub fn run(self) -> Result<(), Failure> {
        let checked = match rules::check(&self.rules, &self.reading)? {
            Err(report) if self.json => {
                return check::print_json(&report).and(Err(Failure::Reported));
            }
            checked => rules::shown(checked)?,
        };
        let code = compile(&checked, FACADE_RUNTIME).to_source();
        match &self.output {
            Some(path) => {
                rules::spare(path, &self.rules, &checked).and_then(|()| Ok(replace(path, &code)?))
            }
            None if self.json => {
                Ok(writeln!(io::stdout(), "{}", json(&serde_json::json!({ "code": code })))?)
            }
            None => Ok(io::stdout().write_all(code.as_bytes())?),
        }
    }
}
