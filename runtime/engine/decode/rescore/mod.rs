//! Finds the best derivations where a language model weighs the string that each one spells (Huang and Chiang, 2007).
//!
//! That weight does not factor over items, since a word's probability depends on words that other items give. So the chart is
//! filled without it, and its forest is then searched from the leaves upwards.
//!
//! | module | job |
//! | --- | --- |
//! | `hypergraph` | copies the part of the forest that spells words, with each item after its premises |
//! | `cube` | keeps the best few hypotheses for each item, by cube pruning |
//! | `distinct` | lists the best derivations of a hypothesis, with no string twice |
//! | `rescoring` | the settings, and the way through those three |

mod cube;
mod distinct;
mod hypergraph;
mod rescoring;

pub use rescoring::Rescoring;
