//! The native half of the Python package. `sorites/_native.pyi` has its types and its documentation.
//!
//! Whatever may take long runs with the GIL released, and Ctrl-C stops it.

mod algorithm;
mod align;
mod arrays;
mod errors;
mod layer;
mod model;
mod mt;
mod parser;
mod pickles;
mod results;
mod threads;
mod training;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        algorithm::Algorithm,
        align::{Alignment, align},
        errors::{Error, ModelWarning, RuleError},
        layer::Kernel,
        model::Model,
        mt::{LanguageModel, Translator, score_translations, train_translator},
        parser::Parser,
        results::{Derivation, Gradients, Tree},
        training::{Corpus, Counts, Fitter, Trainer},
    };
}
