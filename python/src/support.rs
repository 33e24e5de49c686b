//! What the classes share: their threads, and the form in which they are pickled.

use pyo3::prelude::*;

use crate::errors::{Error, Result};

/// Runs a job without the GIL, on so many threads or else on one for each core.
pub fn in_parallel<T: Send>(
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
pub type Reduced<'py, T> = PyResult<(Bound<'py, PyAny>, (T,))>;
