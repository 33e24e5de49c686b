//! The native half of the Python package. `sorites/_native.pyi` has its types and its documentation.
//!
//! Whatever may take long runs with the GIL released.

mod algorithm;
mod align;
mod errors;
mod model;
mod parser;
mod results;
mod training;

use pyo3::prelude::*;

use errors::{Error, Result};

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

/// Runs a job without the GIL, on so many threads or else on one for each core.
fn in_parallel<T: Send>(
    py: Python,
    threads: Option<usize>,
    job: impl FnOnce() -> Result<T> + Send,
) -> Result<T> {
    // A pool of its own survives a fork, which rayon's global one does not.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).build();
    let pool =
        pool.map_err(|cause| Error::new_err(format!("cannot start the threads: {cause}")))?;
    py.detach(|| pool.install(job))
}

/// What `__reduce__` returns: a function of the class, and its one argument.
type Reduced<'py, T> = PyResult<(Bound<'py, PyAny>, (T,))>;
