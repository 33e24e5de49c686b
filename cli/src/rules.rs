//! Finds the rules that an argument names: those of a shipped algorithm, or a file.

use std::io::{self, IsTerminal};
use std::path::Path;

use sorites::algorithms::{self, Shipped};
use sorites_commands::{Failure, say};
use sorites_compiler::{Checked, Report, Source, check};

pub fn shipped(name: &Path) -> Option<&'static Shipped> {
    algorithms::ALL.iter().find(|shipped| name == Path::new(shipped.name))
}

pub fn source(name: &Path) -> Result<Source, Failure> {
    if let Some(shipped) = shipped(name) {
        return Ok(Source::new(format!("{}.rules", shipped.name), shipped.rules));
    }
    let bytes = std::fs::read(name).map_err(|cause| {
        let names: Vec<_> = algorithms::ALL.iter().map(|shipped| shipped.name).collect();
        Failure::unreadable(
            name,
            format_args!("{cause}; the shipped algorithms are {}", names.join(", ")),
        )
    })?;
    decode(name, bytes)
}

pub fn decode(name: &Path, bytes: Vec<u8>) -> Result<Source, Failure> {
    let text = String::from_utf8(bytes).map_err(|error| {
        let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
        let line = 1 + valid.iter().filter(|&&byte| byte == b'\n').count();
        Failure::Input(format!("{}:{line}: this is not UTF-8 text", name.display()))
    })?;
    Ok(Source::new(name.display().to_string(), text))
}

/// Checks the rules, and shows any warnings.
pub fn checked(name: &Path) -> Result<Checked, Failure> {
    shown(check(&source(name)?))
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
