//! The form in which objects are pickled.

use pyo3::PyTypeInfo;
use pyo3::prelude::*;

use crate::errors::Error;

/// What `__reduce__` returns: a function of the class, and its one argument.
pub type Reduced<'py, T> = PyResult<(Bound<'py, PyAny>, (T,))>;

/// The class's `_restore`, with the state to call that with.
pub fn reduced<Class: PyTypeInfo, T>(py: Python<'_>, state: T) -> Reduced<'_, T> {
    Ok((py.get_type::<Class>().getattr("_restore")?, (state,)))
}

/// That of the states which are tuples. Those which are bytes have their own.
const VERSION: u32 = 1;

/// A state of Python's objects, after the version of its layout.
pub type Versioned<'py> = (u32, Bound<'py, PyAny>);

pub fn versioned<'py, Class: PyTypeInfo>(
    py: Python<'py>,
    state: impl IntoPyObject<'py>,
) -> Reduced<'py, Versioned<'py>> {
    reduced::<Class, _>(py, (VERSION, pyo3::IntoPyObjectExt::into_bound_py_any(state, py)?))
}

/// The state, unless a later release has written it.
pub fn state((version, state): Versioned<'_>) -> PyResult<Bound<'_, PyAny>> {
    let cause = || {
        format!(
            "this pickle is at version {version}, and this release reads up to {VERSION}; upgrade Sorites"
        )
    };
    if version > VERSION { Err(Error::new_err(cause())) } else { Ok(state) }
}
