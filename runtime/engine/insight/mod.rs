//! Looks into the work on one input, for the tools that show it to a person.

mod chart;
mod choices;
mod pieces;
mod profile;

pub use chart::{Chart, Item};
pub use choices::choices;
pub use pieces::{Piece, pieces};
pub use profile::{Cost, Profile};
