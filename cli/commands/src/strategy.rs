//! The options that say how the rules are run: on which engine, and by which search.

use std::num::NonZeroUsize;

use clap::ValueEnum;
use sorites_runtime::{Algorithm, Engine, Search};

use crate::failure::Failure;

/// The engine and the search.
#[derive(clap::Args)]
pub struct Strategy {
    /// How to run the rules [default: the engine that the compiler chooses]
    #[arg(long, value_enum)]
    pub engine: Option<EngineName>,
    /// The order in which items are built [default: exhaustive]
    #[arg(long, value_enum, conflicts_with = "beam")]
    search: Option<SearchName>,
    /// Go on with only the B best items of each bucket
    #[arg(long, value_name = "B")]
    beam: Option<NonZeroUsize>,
    /// Go on with only the items that weigh at least this part of their bucket's best, such as 1e-4; for coarse-to-fine, the least posterior [default there: 1e-3]
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    threshold: Option<f64>,
    /// Where the beam leaves no parse, try again with one that is 4, 16 and 64 times as wide
    #[arg(long)]
    widen: bool,
}

/// A value of `--engine`.
#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum EngineName {
    /// The compiler's choice, in generated code; a rule file is compiled and cached, which needs Rust
    Native,
    /// The engine for dense charts
    Bucket,
    /// The engine that runs each rule as nested loops, chosen for the sizes of the model and the input
    Tensor,
    /// The engine for sparse charts
    Agenda,
    /// The rules as they are written, slowly, to check the other engines
    Interpret,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum SearchName {
    /// Every item
    Exhaustive,
    /// From the heaviest item until the goal is reached, by Knuth's algorithm
    #[value(alias = "knuth")]
    BestFirst,
    /// The same, guided by the `estimate` rules, or else by a pass in low precision
    #[value(alias = "a-star")]
    Astar,
    /// Only the items that a pass over classes of labels finds likely
    CoarseToFine,
}

impl Strategy {
    pub(crate) fn search(&self) -> Search {
        match (self.search, self.beam, self.threshold) {
            (Some(SearchName::BestFirst), ..) => Search::BestFirst,
            (Some(SearchName::Astar), ..) => Search::AStar,
            (Some(SearchName::CoarseToFine), _, None) => Search::COARSE_TO_FINE,
            (Some(SearchName::CoarseToFine), _, Some(threshold)) => {
                Search::CoarseToFine { threshold }
            }
            (_, None, None) => Search::Exhaustive,
            (_, count, threshold) => Search::Beam {
                count: count.map_or(usize::MAX, NonZeroUsize::get),
                threshold: threshold.unwrap_or(0.0),
            },
        }
    }

    /// For decoding over classes: makes the search coarse-to-fine, unless another has been asked for.
    pub(crate) fn prefer_coarse_to_fine(&mut self) -> Result<(), Failure> {
        if self.beam.is_some() {
            return Err(Failure::Usage("max-rule and min-risk cannot be used with --beam".into()));
        }
        self.search = self.search.or(Some(SearchName::CoarseToFine));
        Ok(())
    }

    /// The algorithm with this search, and on any engine that is asked for.
    pub fn apply(&self, algorithm: Algorithm) -> Result<Algorithm, Failure> {
        if self.threshold.is_some() && self.search.is_some_and(|it| it != SearchName::CoarseToFine)
        {
            return Err(Failure::Usage(
                "--threshold cannot be used with any --search but coarse-to-fine".into(),
            ));
        }
        let algorithm = algorithm.with_search(self.search())?;
        let algorithm = if self.widen { algorithm.with_widening() } else { algorithm };
        Ok(match self.engine {
            Some(EngineName::Bucket) => algorithm.with_engine(Engine::Bucket)?,
            Some(EngineName::Tensor) => algorithm.with_engine(Engine::Tensor)?,
            Some(EngineName::Agenda) => algorithm.with_engine(Engine::Agenda)?,
            Some(EngineName::Interpret) if self.search() == Search::Exhaustive => {
                algorithm.with_engine(Engine::Interpreter)?
            }
            _ => algorithm,
        })
    }
}
