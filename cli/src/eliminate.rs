//! `sorites eliminate`

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Mutex;

use sorites::__runtime::io::{check_replaceable, replace};
use sorites::__tasks::mk::Representation;
use sorites_commands::{Failure, Reading, Threads, spare_inputs};

use crate::text::answer_each;

/// Turn packed representations into the diagrams that the rules of `mk` read, by variable elimination
#[derive(clap::Args)]
pub struct Eliminate {
    /// One representation a line. Any gold after a `|||` is passed on
    #[arg(default_value = "-")]
    input: PathBuf,
    /// Write a model here in which every feature weighs one, for `fit` to start from
    #[arg(long, value_name = "FILE")]
    features: Option<PathBuf>,
    /// The most cases in one factor
    #[arg(long, value_name = "N", default_value_t = 1 << 18)]
    max_cases: usize,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    reading: Reading,
}

impl Eliminate {
    pub fn run(self) -> Result<(), Failure> {
        if let Some(path) = &self.features {
            spare_inputs(path, [&self.input])?;
            check_replaceable(path)?;
        }
        let features = Mutex::new(BTreeSet::new());
        let diagram = |line: &str| {
            let (facts, gold) = line.split_at(line.rfind("|||").unwrap_or(line.len()));
            if facts.trim().is_empty() {
                return Ok(line.to_string());
            }
            let representation = Representation::read(facts)?;
            let own = representation.features().map(|name| format!("weight({name}) = 1.\n"));
            features.lock().expect("no thread panics").extend(own);
            Ok(format!("{} {gold}", representation.eliminate(self.max_cases)?)
                .trim_end()
                .to_string())
        };
        self.threads.run(|| answer_each(&self.reading.file(&self.input), diagram))?;
        let model = String::from_iter(features.into_inner().expect("no thread panics"));
        Ok(self.features.iter().try_for_each(|path| replace(path, &model))?)
    }
}
