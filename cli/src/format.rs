//! `sorites fmt`

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use sorites::__compiler::format;
use sorites::__runtime::io::replace;
use sorites_commands::{Failure, say};

use crate::rules;

/// Lay rule files out in the standard way, with their comments
#[derive(clap::Args)]
pub struct Format {
    /// Files to rewrite. Standard input, as `-`, and a shipped algorithm are printed instead
    #[arg(default_value = "-")]
    rules: Vec<PathBuf>,
    /// Change nothing, and fail if any file is not laid out so
    #[arg(long)]
    check: bool,
}

impl Format {
    /// A bad file does not keep the others from being formatted.
    pub fn run(self) -> Result<(), Failure> {
        let mut outcome = Ok(());
        for name in &self.rules {
            match self.format(name) {
                Ok(()) => continue,
                Err(failure @ Failure::Output(_)) => return Err(failure),
                Err(Failure::Reported) => {}
                Err(failure) => say(format_args!("error: {failure}")),
            }
            outcome = Err(Failure::Reported);
        }
        outcome
    }

    fn format(&self, name: &Path) -> Result<(), Failure> {
        let source = rules::source(&name.into())?;
        let is_stored = rules::shipped(name).is_none() && name != "-" && name.is_file();
        let is_plain =
            || std::fs::read(name).is_ok_and(|it| !it.contains(&0) && str::from_utf8(&it).is_ok());
        if source.text().contains(char::REPLACEMENT_CHARACTER) || is_stored && !is_plain() {
            let cause = "only plain UTF-8 is formatted, so that nothing in the file is lost";
            return Err(Failure::Input(format!("{}: {cause}", source.name())));
        }
        let (old, new) = (source.text(), format(&source).map_err(rules::refusal)?);
        if self.check && old != new {
            let lines = old.split_inclusive('\n').zip(new.split_inclusive('\n'));
            let line = 1 + lines.take_while(|(old, new)| old == new).count();
            Err(Failure::Input(format!("{}:{line}: this is not formatted", source.name())))
        } else if self.check {
            Ok(())
        } else if !is_stored {
            Ok(io::stdout().write_all(new.as_bytes())?)
        } else if old == new {
            Ok(())
        } else {
            Ok(replace(name, &new)?)
        }
    }
}
