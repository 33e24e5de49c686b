//! Expectation maximisation, for any rule file on either engine.

mod checkpoint;
mod corpus;
mod counts;
mod expect;
mod init;
mod maximise;
mod settings;
mod stepwise;
mod stored;
mod ties;
mod trainer;

pub use corpus::Corpus;
pub use counts::Counts;
pub use expect::Progress;
pub use settings::{Initial, Settings};
pub use trainer::{Iteration, Trainer};
