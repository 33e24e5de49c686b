//! The options that several commands share.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use crate::failure::Failure;
use crate::loading::Loading;
use crate::strategy::Strategy;

#[derive(clap::Args)]
pub struct Common {
    #[command(flatten)]
    pub loading: Loading,
    /// Print one JSON object a line
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub threads: Threads,
    #[command(flatten)]
    pub strategy: Strategy,
    /// The seed of any random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
}

/// How many threads to use.
#[derive(clap::Args)]
pub struct Threads {
    /// Parse this many lines at once [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

impl Threads {
    /// Runs a job on a pool of that many.
    pub fn run(&self, job: impl FnOnce() -> Result<(), Failure> + Send) -> Result<(), Failure> {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(self.threads.map_or(0, NonZeroUsize::get))
            .build();
        pool.map_err(|cause| Failure::Usage(format!("cannot start the threads: {cause}")))?
            .install(job)
    }
}

/// Refuses an output that is one of the inputs.
pub fn spare_inputs<'a>(
    output: &Path,
    inputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<(), Failure> {
    let Ok(target) = output.canonicalize() else { return Ok(()) };
    match inputs
        .into_iter()
        .find(|input| input.is_file() && input.canonicalize().is_ok_and(|input| input == target))
    {
        Some(input) => {
            Err(Failure::Usage(format!("the output would replace the input {}", input.display())))
        }
        None => Ok(()),
    }
}
