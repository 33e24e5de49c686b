//! CoNLL-U in and out: each sentence again, with the heads or the tags of its derivation.

use sorites_runtime::io::conllu::Sentence;
use sorites_runtime::{Algorithm, Derivation};

/// Which columns the rules have outputs for.
#[derive(Clone, Copy)]
pub struct Annotator {
    has_heads: bool,
    has_tags: bool,
}

impl Annotator {
    /// Unless they have none.
    pub fn new(algorithm: &Algorithm) -> Option<Annotator> {
        let (has_heads, has_tags) = (algorithm.outputs("head"), algorithm.outputs("tag"));
        (has_heads || has_tags).then_some(Annotator { has_heads, has_tags })
    }

    /// The lines of a sentence. Without a derivation those columns are emptied, so that what they
    /// held is not taken for a result. What is malformed stays as it is.
    pub(crate) fn apply(self, text: Option<&str>, derivation: Option<&Derivation>) -> String {
        let Some(mut sentence) = text.and_then(Sentence::from_text) else {
            return format!("{}\n", text.unwrap_or("# This sentence could not be read."));
        };
        if self.has_heads {
            sentence.set_heads(derivation);
        }
        if self.has_tags {
            sentence.set_tags(derivation);
        }
        sentence.to_string()
    }
}
