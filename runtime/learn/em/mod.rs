//! Expectation maximisation, for any rule file on either engine.

mod checkpoint;
mod counts;
mod expect;
mod maximise;
mod settings;
mod state;
mod stepwise;
mod ties;
mod trainer;

pub use counts::Counts;
pub use settings::{Initial, Settings};
pub use trainer::Trainer;
