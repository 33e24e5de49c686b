//! The stages from a bitext to the folder of a model.
//!
//! | module | job |
//! | --- | --- |
//! | `stage` | what training says as it goes |
//! | `checkpoints` | keeps the result of each stage, so that a run can resume |
//! | `data` | divides the bitext, and links its words |
//! | `lexicon`, `scoring` | give each phrase pair its features |
//! | `mixture` | an induced grammar by itself, for other tasks |
//! | `orientation` | learns which words tell of an inversion |
//! | `tuning` | sets the weights of the features |
//! | `recipe` | the settings, and the order of the stages |

mod checkpoints;
mod data;
mod lexicon;
mod mixture;
mod orientation;
mod recipe;
mod scoring;
mod stage;
mod tuning;

pub use mixture::induce;
pub use recipe::Recipe;
pub use stage::Stage;
