//! Finds the rules that an argument names: those of a shipped algorithm, or a file.

use std::path::Path;

use clap::ValueEnum;
use sorites::Algorithm;
use sorites::algorithms::{self, Shipped};
use sorites_compiler::{Checked, Source, check};
use sorites_interpreter::interpret_checked;

use crate::failure::{self, Failure};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Engine {
    /// Generated code
    Native,
    /// The interpreter
    Interpret,
}

fn shipped(name: &Path) -> Option<&'static Shipped> {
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
    let text = String::from_utf8(bytes).map_err(|error| {
        let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
        let line = 1 + valid.iter().filter(|&&byte| byte == b'\n').count();
        Failure::Input(format!("{}:{line}: this is not UTF-8 text", name.display()))
    })?;
    Ok(Source::new(name.display().to_string(), text))
}

/// Checks the rules, and shows any warnings.
pub fn checked(name: &Path) -> Result<Checked, Failure> {
    let checked = check(&source(name)?)?;
    failure::show(&checked.warnings);
    Ok(checked)
}

/// With no choice of engine, a shipped algorithm runs its compiled parser and a file is
/// interpreted.
pub fn algorithm(name: &Path, engine: Option<Engine>) -> Result<Algorithm, Failure> {
    match (shipped(name), engine) {
        (Some(shipped), None | Some(Engine::Native)) => Ok((shipped.algorithm)()),
        (None, Some(Engine::Native)) => Err(Failure::Usage(
            "only shipped algorithms have a native engine here; to compile a rule file, use `sorites::include_rules!` or `sorites::Build` in a Rust crate".to_string(),
        )),
        _ => checked(name).map(interpret_checked),
    }
}
