//! Reading rare words by how they start, so that the forms of one word share their facts.
//!
//! A model that lists `word_stem("presid")` reads `Presidential`, which it lacks, as `presid`. It does so under any rules
//! that have no relation of that name.

use super::draft::Draft;
use super::format::Format;
use super::weighted::{Model, STEM};
use crate::core::term::Shape;

impl Model {
    /// A model that has nothing but these stems. Each is one that [`stems`](crate::words::stems) gives for some word.
    #[doc(hidden)]
    pub fn of_stems<'a>(stems: impl IntoIterator<Item = &'a str>) -> Model {
        let mut draft = Draft::default();
        let signature = draft.signature(STEM, 1);
        for stem in stems {
            let stem = draft.terms.intern(Shape::String(stem));
            draft.accumulate(signature, &[stem], 1.0);
        }
        draft.finish("", Format::Facts)
    }

    /// Whether it lists any stem.
    #[doc(hidden)]
    pub fn has_stems(&self) -> bool {
        self.facts_of(STEM, 1).next().is_some()
    }
}
