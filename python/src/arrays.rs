//! From whatever NumPy can make an array of to floats in Rust.

use numpy::ndarray::{Array, Dimension};
use numpy::{PyArrayDescrMethods, PyReadonlyArrayDyn, PyUntypedArray, PyUntypedArrayMethods};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;

/// A copy of an array of real numbers, which messages call `name`.
///
/// NumPy makes the copy, since an array may be unaligned or have its bytes in another order.
pub fn floats<D: Dimension>(name: &str, given: &Bound<PyAny>) -> PyResult<Array<f64, D>> {
    let numpy = given.py().import("numpy")?;
    if given.hasattr("mask")?
        && numpy.getattr("ma")?.call_method1("is_masked", (given,))?.is_truthy()?
    {
        return Err(PyValueError::new_err(format!(
            "the {name} are masked; say what the masked ones are, with `filled`"
        )));
    }
    let array = numpy.call_method1("asarray", (given,))?.cast_into::<PyUntypedArray>()?;
    if b"cSUMm".contains(&array.dtype().kind()) {
        return Err(PyTypeError::new_err(format!(
            "the {name} must be real numbers, not {}",
            array.dtype()
        )));
    }
    let copy: PyReadonlyArrayDyn<f64> =
        array.call_method1("astype", ("float64", "C"))?.extract()?;
    copy.as_array().to_owned().into_dimensionality().map_err(|_| {
        PyTypeError::new_err(format!(
            "the {name} must have {} axes, not {}",
            D::NDIM.unwrap_or(0),
            array.ndim()
        ))
    })
}
