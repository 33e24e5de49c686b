//! `sorites parse`, `train` and their like: finds the algorithm for the rules, and runs the job with it.

use sorites_commands::{EngineName, Failure, Job};

use crate::{native, rules};

/// Only a rule file under `--engine native` is compiled. A shipped algorithm never is.
pub fn run(job: Job) -> Result<(), Failure> {
    let (name, reading, strategy) = job.rules();
    if let Some(shipped) = rules::shipped(name) {
        return job.run((shipped.algorithm)(), &[]);
    }
    let checked = rules::checked(name, reading)?;
    let included = checked.sources().included_paths();
    match strategy.engine {
        Some(EngineName::Native) => native::hand_over(&native::program(&checked, None)?, included),
        _ => job.run(rules::algorithm(&checked), included),
    }
}
