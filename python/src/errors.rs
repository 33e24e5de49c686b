//! From the library's errors and warnings to Python's.

use std::ffi::CString;
use std::fmt::Display;

use pyo3::exceptions::{PyException, PyUserWarning, PyValueError};
use pyo3::prelude::*;
use pyo3::{create_exception, import_exception};

create_exception!(sorites, Error, PyException, "Bad input, or a result that does not exist.");
create_exception!(sorites, RuleError, Error, "Rules that do not compile, with the diagnostics.");
create_exception!(sorites, ModelWarning, PyUserWarning, "Something about a model or a corpus.");
import_exception!(sorites.layer, BatchError);

pub type Result<T> = std::result::Result<T, Failure>;

/// Lets `?` take both kinds of error.
pub struct Failure(PyErr);

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Failure {
        Failure(error)
    }
}

impl From<sorites::Error> for Failure {
    fn from(error: sorites::Error) -> Failure {
        Failure(match error {
            sorites::Error::Setting(cause) => PyValueError::new_err(cause),
            sorites::Error::Batch(cause) => BatchError::new_err(cause),
            error => Error::new_err(error.to_string()),
        })
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> PyErr {
        failure.0
    }
}

/// For an argument that is out of its range.
pub fn invalid(cause: impl Into<String>) -> Failure {
    Failure(PyValueError::new_err(cause.into()))
}

pub fn warn(py: Python, warnings: impl IntoIterator<Item = impl Display>) -> PyResult<()> {
    warnings.into_iter().try_for_each(|warning| {
        let message = CString::new(warning.to_string().replace('\0', ""))?;
        PyErr::warn(py, &py.get_type::<ModelWarning>(), &message, 1)
    })
}
