//! `sorites parse`, `train` and their like: finds code for the rules, and runs the job with it.

use std::io::{self, IsTerminal};
use std::thread;
use std::time::Duration;

use sorites_commands::{EngineName, Failure, Job, say};
use sorites_interpreter::interpret_checked;

use crate::{native, rules};

/// A job that has run for this long would have been worth compiling.
const LONG: Duration = Duration::from_secs(5);

/// With no choice of engine, a shipped algorithm runs its compiled parser and a file is
/// interpreted.
pub fn run(job: Job) -> Result<(), Failure> {
    let (name, strategy) = job.rules();
    let algorithm = match (rules::shipped(name.path()), strategy.engine) {
        (None, Some(EngineName::Native | EngineName::Bucket)) => {
            return native::hand_over(&native::program(&rules::checked(&name)?)?);
        }
        (None, _) | (_, Some(EngineName::Interpret)) => {
            // Time at a keyboard says nothing of the job.
            let is_typed = job.reads_standard_input() && io::stdin().is_terminal();
            if strategy.engine != Some(EngineName::Agenda) && !is_typed {
                thread::spawn(suggest_native);
            }
            interpret_checked(rules::checked(&name)?)
        }
        (Some(shipped), _) => (shipped.algorithm)(),
    };
    job.run(algorithm)
}

fn suggest_native() {
    thread::sleep(LONG);
    say(
        "note: these rules are being interpreted; `--engine native` runs them as compiled code, which is far faster",
    );
}
