//! The native half of the Python package. `sorites/_native.pyi` has its types and its documentation.
//!
//! Whatever may take long runs with the GIL released.

mod algorithm;
mod align;
mod errors;
mod model;
mod parser;
mod results;
mod support;
mod training;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        algorithm::Algorithm,
        align::{Alignment, align},
        errors::{Error, ModelWarning, RuleError},
        model::Model,
        parser::Parser,
        results::{Derivation, Gradients, Tree},
        training::{Corpus, Counts, Fitter, Trainer},
    };
}
