//! Phrasal bracketing grammars, and the ways to get one from a bitext.
//!
//! | module | job |
//! | --- | --- |
//! | `corpus` | the sentence pairs, with their words numbered |
//! | `rules` | a grammar, and the mixture of several |
//! | `extraction` | the phrase pairs that agree with word links |
//! | `length` | the description length of a grammar |
//! | `biparsing` | the bispans of a phrase pair under a grammar of words, and EM for a phrasal one |
//! | `splitting` | cuts rules up where that shortens the description |
//! | `hypotheses` | the three ways to find such cuts |
//! | `induction` | the rounds of each kind |

mod biparsing;
mod corpus;
mod extraction;
mod hypotheses;
mod induction;
mod length;
mod rules;
mod splitting;

pub(crate) use corpus::{Corpus, Links, Phrase, Word};
pub(crate) use extraction::Projections;
pub use induction::Induction;
pub(crate) use induction::{Inducer, Round};
pub(crate) use rules::Grammar;
