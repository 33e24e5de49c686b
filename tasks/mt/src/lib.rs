//! Translation: from a bitext to a model, and from a model to translations and their scores.
//!
//! The decoder is the rule file `translate`, and word alignment and biparsing are rule files too. This crate counts phrase
//! pairs, gives the decoder the facts that a sentence needs, and tunes their weights.
//!
//! ```
//! # use sorites_align::Bitext;
//! # use sorites_mt::{Recipe, Translator};
//! # let folder = tempfile::tempdir()?;
//! let text = "a heron ||| un héron\na fish ||| un poisson\nthe heron ||| le héron";
//! let bitext = Bitext::from_reader("bitext", text.as_bytes())?;
//! Recipe::default().train(&bitext, None, &folder, |_| ())?;
//!
//! let translator = Translator::open(&folder)?;
//! assert_eq!(translator.translate("the fish")?, "le poisson");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | module | job |
//! | --- | --- |
//! | `metrics` | BLEU, NIST and chrF |
//! | `model` | the parts of a model, and the folder that holds them |
//! | `spelling` | the few characters that a model spells otherwise |
//! | `facts`, `translator` | find the decoder's facts for a sentence, and run it |
//! | `grammar` | phrasal grammars, and the ways to get one from a bitext |
//! | `generator` | draws sentence pairs from such a grammar |
//! | `training` | the stages from a bitext to a folder |

mod facts;
mod generator;
mod grammar;
mod metrics;
mod model;
mod spelling;
mod training;
mod translator;

pub use generator::PairGenerator;
pub use grammar::Induction;
pub use metrics::{Scores, Tokenization};
#[doc(hidden)]
pub use training::induce;
pub use training::{Recipe, Stage};
pub use translator::{Translation, Translator};
