//! Word alignment: from a bitext to the links between its words.
//!
//! Everything that parses or estimates here is a rule file. This crate reads bitexts, says which
//! rules to train and for how long, and scores the result.
//!
//! ```
//! # use sorites_align::{Aligner, Bitext, Decoding, Method};
//! let text = "a heron ||| un héron\na fish ||| un poisson\nthe heron ||| le héron";
//! let bitext = Bitext::from_reader("bitext", text.as_bytes())?;
//! let aligner = Aligner::train(Method::default(), None, &bitext, |_| ())?;
//! let links = aligner.align(&["the", "fish"], &["le", "poisson"], Decoding::default())?;
//! assert_eq!(links, Some(vec![(0, 0), (1, 1)]));
//! # Ok::<(), sorites_runtime::Error>(())
//! ```

mod aligner;
mod bitext;
mod gold;
mod lexicon;
mod method;
mod saved;
mod spelling;
mod stems;

pub use aligner::{Aligner, Decoding};
pub use bitext::{Bitext, Flaw, Pair};
pub use gold::{Accuracy, Gold};
pub use lexicon::Lexicon;
pub use method::Method;
