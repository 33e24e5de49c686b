//! The files that hold models. `dispatch` tells the formats apart, and each has a module of its own.

mod berkeley;
mod bubs;
mod dispatch;
mod earleyx;
mod facts;
mod johnson;
mod nltk;
mod openfst;
mod packed;
mod productions;
mod tiburon;
mod transduction;

pub(crate) use facts::Speller;
