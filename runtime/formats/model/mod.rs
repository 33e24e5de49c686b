//! The files that hold models. `reading` and `writing` choose among the formats, and each of
//! those has a module of its own.

mod berkeley;
mod bubs;
mod earleyx;

mod johnson;
mod latent;
pub(crate) mod mapped;
mod meaning;
mod nltk;
mod openfst;
mod packed;
mod productions;
mod puck;
mod reading;
mod tiburon;
mod transduction;
mod writing;
