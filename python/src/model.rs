//! Weighted facts.

use std::path::PathBuf;

use numpy::{Ix1, PyArray1};
use pyo3::prelude::*;
use sorites::TextFile;

use crate::arrays::floats;
use crate::errors::Result;
use crate::pickles::{Reduced, reduced};

#[pyclass(frozen, module = "sorites")]
pub struct Model(pub sorites::Model);

pub fn text_file(path: PathBuf, encoding: Option<&str>) -> Result<TextFile> {
    Ok(encoding.map(str::parse).transpose()?.into_iter().fold(path.into(), TextFile::with_encoding))
}

impl Model {
    /// Takes an instance, a grammar of NLTK's, or nothing for the empty model.
    pub fn of(given: Option<&Bound<PyAny>>) -> Result<sorites::Model> {
        let Some(given) = given else { return Ok(sorites::Model::default()) };
        match given.cast::<Model>() {
            Ok(own) => Ok(own.get().0.clone()),
            Err(_) => Model::from_nltk(given).map(|own| own.0),
        }
    }
}

#[pymethods]
impl Model {
    #[staticmethod]
    #[pyo3(signature = (path, encoding = None))]
    fn read(py: Python, path: &Bound<PyAny>, encoding: Option<&str>) -> Result<Self> {
        let paths: Vec<PathBuf> =
            path.extract().or_else(|_: PyErr| path.extract().map(|it| vec![it]))?;
        let files =
            paths.into_iter().map(|it| text_file(it, encoding)).collect::<Result<Vec<_>>>()?;
        Ok(Model(py.detach(|| sorites::Model::read_all(&files))?))
    }

    #[staticmethod]
    #[pyo3(signature = (text, name = "<model>"))]
    fn from_text(py: Python, text: &str, name: &str) -> Result<Self> {
        Ok(Model(py.detach(|| sorites::Model::from_text(name, text))?))
    }

    #[staticmethod]
    fn from_nltk(grammar: &Bound<PyAny>) -> Result<Self> {
        let py = grammar.py();
        let facts: String =
            py.import("sorites._nltk")?.call_method1("facts", (grammar,))?.extract()?;
        Model::from_text(py, &facts, "<grammar>")
    }

    fn write(&self, py: Python, path: PathBuf) -> Result<()> {
        Ok(py.detach(|| self.0.write(path))?)
    }

    #[getter]
    fn facts(&self) -> Vec<String> {
        self.0.facts().map(|fact| fact.to_string()).collect()
    }

    #[getter]
    fn weights<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<f64>> {
        PyArray1::from_iter(py, self.0.facts().map(|fact| fact.weight()))
    }

    fn with_weights(&self, weights: &Bound<PyAny>) -> Result<Self> {
        Ok(Model(self.0.with_weights(floats::<Ix1>("weights", weights)?.to_vec())?))
    }

    #[staticmethod]
    fn _restore(py: Python, bytes: &[u8]) -> Result<Self> {
        Ok(Model(py.detach(|| sorites::Model::unpack(bytes))?))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> Reduced<'py, Vec<u8>> {
        reduced::<Self, _>(py, py.detach(|| self.0.pack()))
    }

    fn __len__(&self) -> usize {
        self.0.facts().count()
    }

    fn __repr__(&self) -> String {
        format!("<Model of {} facts>", self.__len__())
    }
}
