//! `sorites check`

use std::io::{self, Write};
use std::path::PathBuf;

use serde::Serialize;
use sorites::__compiler::Severity;
use sorites::Report;
use sorites_commands::{Failure, Reading, json};

use crate::rules;

/// Report what is wrong with a rule file
#[derive(clap::Args)]
pub struct Check {
    /// A rule file, or the name of a shipped algorithm
    rules: PathBuf,
    /// Print one JSON object for each diagnostic
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Serialize)]
struct Record<'a> {
    severity: &'static str,
    message: &'a str,
    file: &'a str,
    line: usize,
    column: usize,
    help: Option<&'a str>,
}

impl Check {
    pub fn run(self) -> Result<(), Failure> {
        if !self.json {
            return rules::checked(&self.rules, &self.reading).map(drop);
        }
        match rules::check(&self.rules, &self.reading)? {
            Ok(checked) => print_json(&checked.warnings),
            Err(report) => print_json(&report).and(Err(Failure::Reported)),
        }
    }
}

pub fn print_json(report: &Report) -> Result<(), Failure> {
    for diagnostic in report.diagnostics() {
        let source = report.sources().of(diagnostic.span);
        let (line, column) = source.locate(diagnostic.span);
        let severity = if diagnostic.severity == Severity::Error { "error" } else { "warning" };
        let (file, help) = (source.name(), diagnostic.help.as_deref());
        let record = Record { severity, message: &diagnostic.message, file, line, column, help };
        writeln!(io::stdout(), "{}", json(&record))?;
    }
    Ok(())
}
