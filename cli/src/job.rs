//! `sorites parse`, `train` and their like: finds the algorithm for the rules, and runs the job with it.

use sorites_commands::{EngineName, Failure, Job};

use crate::{native, rules};

/// Only a rule file under `--engine native` is compiled. A shipped algorithm never is.
pub fn run(job: Job) -> Result<(), Failure> {
    let (name, strategy) = job.rules();
    let algorithm = match (rules::shipped(name.path()), strategy.engine) {
        (Some(shipped), _) => (shipped.algorithm)(),
        (None, Some(EngineName::Native)) => {
            return native::hand_over(&native::program(&rules::checked(&name)?)?);
        }
        (None, _) => rules::algorithm(&rules::checked(&name)?),
    };
    job.run(algorithm)
}
