//! Finds the rules that an argument names: those of a shipped algorithm, or a file.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use sorites::__compiler::{Checked, MOST_READ, Report, Source, check_reading, plan};
use sorites::algorithms::{self, Shipped};
use sorites::{Algorithm, TextFile};
use sorites_commands::{Failure, Reading, say, spare_inputs};

pub fn shipped(name: &Path) -> Option<&'static Shipped> {
    algorithms::ALL.iter().find(|shipped| name == Path::new(shipped.name))
}

/// A byte that is not UTF-8 becomes U+FFFD, which only a comment may hold.
pub fn source(file: &TextFile) -> Result<Source, Failure> {
    if let Some(shipped) = shipped(file.path()) {
        return Ok(Source::new(format!("{}.rules", shipped.name), shipped.rules));
    }
    let bytes = file.first_bytes(MOST_READ).map_err(|error| match file.path().exists() {
        true => Failure::from(error),
        false => {
            let names = Vec::from_iter(algorithms::ALL.iter().map(|shipped| shipped.name));
            Failure::Input(format!("{error}; the shipped algorithms are {}", names.join(", ")))
        }
    })?;
    Ok(Source::new(file.name(), String::from_utf8_lossy(&bytes)).at(file.path()))
}

/// Checks the rules. Any files that they include are read in the same way.
pub fn check(name: &Path, reading: &Reading) -> Result<Result<Checked, Report>, Failure> {
    let read = |path: &Path| match reading.file(path).first_bytes(MOST_READ) {
        Ok(bytes) => Ok(String::from_utf8_lossy(&bytes).into_owned()),
        Err(error) => Err(error.to_string()),
    };
    Ok(check_reading(&source(&reading.file(name))?, &read))
}

/// The same, and shows any warnings.
pub fn checked(name: &Path, reading: &Reading) -> Result<Checked, Failure> {
    shown(check(name, reading)?)
}

/// Refuses an output that would replace the rule file, or a file that it includes.
pub fn spare(output: &Path, name: &PathBuf, checked: &Checked) -> Result<(), Failure> {
    spare_inputs(output, checked.sources().included_paths().iter().chain([name]))
}

/// The algorithm whose plans the engines run as they are.
pub fn algorithm(checked: &Checked) -> Algorithm {
    Algorithm::planned(checked.program.clone(), plan)
}

/// Shows the errors or the warnings.
pub fn shown(checked: Result<Checked, Report>) -> Result<Checked, Failure> {
    checked.inspect(|checked| show(&checked.warnings)).map_err(refusal)
}

/// Shows the errors.
pub fn refusal(report: Report) -> Failure {
    show(&report);
    Failure::Reported
}

fn show(report: &Report) {
    let colour = io::stderr().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    for diagnostic in report.diagnostics() {
        say(format_args!("{}\n", diagnostic.render(report.sources(), colour)));
    }
}
