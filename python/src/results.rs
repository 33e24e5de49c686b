//! What parsing gives, and how it draws itself in a notebook.

use numpy::{PyArray1, PyArray2};
use pyo3::prelude::*;
use sorites::__inspect::svg;
use sorites::__runtime::trees::Part;
use sorites::Input;

use crate::errors::Result;
use crate::pickles::{self, Reduced, Versioned, reduced, versioned};

#[pyclass(frozen, module = "sorites")]
pub struct Derivation {
    inner: sorites::Derivation,
    /// The words that its links join, if it has any.
    sentences: Vec<Vec<String>>,
}

#[pyclass(frozen, eq, module = "sorites")]
#[derive(PartialEq)]
pub struct Tree(sorites::Tree);

#[pyclass(frozen, get_all, module = "sorites")]
pub struct Gradients {
    pub log_weight: f64,
    pub facts: Py<PyArray1<f64>>,
    pub scores: Option<Py<PyArray2<f64>>>,
}

impl Derivation {
    pub fn new(inner: sorites::Derivation, input: &Input) -> Derivation {
        let own = || input.sentences().into_iter().map(<[_]>::to_vec).collect();
        let sentences = inner.links().map(|_| inner.paths().map_or_else(own, <[_]>::to_vec));
        Derivation { sentences: sentences.unwrap_or_default(), inner }
    }
}

/// One value for each word, in order.
fn by_word<T: Ord>(marks: impl Iterator<Item = (usize, T)>) -> Vec<T> {
    let mut marks = Vec::from_iter(marks);
    marks.sort();
    marks.into_iter().map(|mark| mark.1).collect()
}

#[pymethods]
impl Derivation {
    #[getter]
    fn log_weight(&self) -> f64 {
        self.inner.log_weight()
    }

    #[getter]
    fn tree(&self) -> Option<Tree> {
        self.inner.tree().cloned().map(Tree)
    }

    #[getter]
    fn links(&self) -> Option<Vec<(usize, usize)>> {
        self.inner.links().map(<[_]>::to_vec)
    }

    #[getter]
    fn heads(&self) -> Vec<usize> {
        by_word(self.inner.heads())
    }

    #[getter]
    fn tags(&self) -> Vec<&str> {
        by_word(self.inner.tags())
    }

    #[getter]
    fn outputs(&self) -> Option<Vec<String>> {
        self.inner.outputs().map(<[_]>::to_vec)
    }

    #[getter]
    fn result(&self) -> Option<&str> {
        self.inner.result()
    }

    #[staticmethod]
    fn _restore(state: Versioned) -> Result<Self> {
        let (packed, sentences): (Vec<u8>, _) = pickles::state(state)?.extract()?;
        Ok(Derivation { inner: sorites::Derivation::unpack(&packed)?, sentences })
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> Reduced<'py, Versioned<'py>> {
        versioned::<Self>(py, (self.inner.pack(), &self.sentences))
    }

    fn _repr_svg_(&self) -> Option<String> {
        let links = || {
            Some(svg::links(self.inner.links()?, [self.sentences.first()?, self.sentences.last()?]))
        };
        self.inner.tree().map(svg::tree).or_else(links)
    }

    fn __repr__(&self) -> String {
        let tree = self.inner.tree().map(|tree| format!(" {tree}")).unwrap_or_default();
        format!("<Derivation {:.6}{tree}>", self.inner.log_weight())
    }
}

#[pymethods]
impl Tree {
    #[getter]
    fn words(&self) -> Vec<String> {
        self.0.words().to_vec()
    }

    #[getter]
    fn constituents(&self) -> Vec<(&str, usize, usize)> {
        self.0.constituents().map(|(label, span)| (label, span.start, span.end)).collect()
    }

    fn restored(&self) -> Tree {
        Tree(self.0.restored())
    }

    fn to_nltk<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let parts = self.0.parts().into_iter().map(|(depth, part)| match part {
            Part::Label(label) => (depth, label, false),
            Part::Word(word) => (depth, word, true),
        });
        py.import("sorites._nltk")?.call_method1("tree", (Vec::from_iter(parts),))
    }

    #[staticmethod]
    fn _restore(bytes: &[u8]) -> Result<Self> {
        Ok(Tree(sorites::Tree::unpack(bytes)?))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> Reduced<'py, Vec<u8>> {
        reduced::<Self, _>(py, self.0.pack())
    }

    fn _repr_svg_(&self) -> String {
        svg::tree(&self.0)
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }

    fn __repr__(&self) -> String {
        format!("<Tree {}>", self.0)
    }
}

#[pymethods]
impl Gradients {
    #[staticmethod]
    fn _restore(state: Versioned) -> PyResult<Self> {
        let (log_weight, facts, scores) = pickles::state(state)?.extract()?;
        Ok(Gradients { log_weight, facts, scores })
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> Reduced<'py, Versioned<'py>> {
        versioned::<Self>(py, (self.log_weight, &self.facts, &self.scores))
    }
}
