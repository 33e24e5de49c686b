//! Expectation maximisation, for any rule file on either engine.

mod checkpoint;
mod corpus;
mod counts;
mod expect;
mod init;
mod maximise;
mod settings;
mod stepwise;
pub(crate) mod stored;
mod ties;
mod trainer;

pub use corpus::Corpus;
pub(crate) use corpus::Example;
pub use counts::Counts;
pub(crate) use expect::Observer;
pub use expect::Progress;
pub(crate) use init::initialise;
pub use settings::{Initial, Settings};
pub use trainer::{Iteration, Trainer};
