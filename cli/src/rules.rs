//! Finds the rules that an argument names: those of a shipped algorithm, or a file.

use std::io::{self, IsTerminal};
use std::path::Path;

use sorites::__compiler::{Checked, Report, Source, check, plan};
use sorites::algorithms::{self, Shipped};
use sorites::{Algorithm, TextFile};
use sorites_commands::{Failure, say};

/// This is more than a rule file may have, so the compiler refuses what is cut short.
const MOST_READ: u64 = 1 << 20;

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
    Ok(Source::new(file.name(), String::from_utf8_lossy(&bytes)))
}

/// Checks the rules, and shows any warnings.
pub fn checked(file: &TextFile) -> Result<Checked, Failure> {
    shown(check(&source(file)?))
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
        say(format_args!("{}\n", diagnostic.render(report.source(), colour)));
    }
}
