//! Rules with their search.

use std::path::PathBuf;

use pyo3::prelude::*;
use sorites::__compiler::{Source, check};
use sorites::{Search, TextFile, algorithms};

use crate::errors::{Result, RuleError, invalid};
use crate::pickles::{Reduced, reduced};

/// All that it takes to make it again: a name, the text unless it is shipped, and a beam.
type Recipe = (String, Option<String>, Option<(usize, f64)>);

#[pyclass(frozen, module = "sorites")]
pub struct Algorithm {
    inner: sorites::Algorithm,
    recipe: Recipe,
}

impl Algorithm {
    /// The recipe gets the text of the included files too, so a pickle opens where those are absent.
    fn of_source(source: Source) -> Result<Algorithm> {
        let checked = check(&source).map_err(|report| RuleError::new_err(report.to_string()))?;
        Algorithm::_restore((source.name().into(), Some(checked.sources().expanded()), None))
    }

    /// Takes an instance, or the name of a shipped one.
    pub fn of(given: &Bound<PyAny>) -> Result<sorites::Algorithm> {
        match given.cast::<Algorithm>() {
            Ok(own) => Ok(own.get().inner.clone()),
            Err(_) => Algorithm::new(given.extract()?).map(|own| own.inner),
        }
    }
}

#[pymethods]
impl Algorithm {
    #[new]
    fn new(name: String) -> Result<Self> {
        Algorithm::_restore((name, None, None))
    }

    #[staticmethod]
    #[pyo3(signature = (text, name = "<rules>".to_string()))]
    fn from_rules(text: String, name: String) -> Result<Self> {
        Algorithm::of_source(Source::new(name, text))
    }

    #[staticmethod]
    fn read(path: PathBuf) -> Result<Self> {
        let file = TextFile::from(path);
        let source = Source::new(file.name(), String::from_utf8_lossy(&file.bytes()?));
        Algorithm::of_source(source.at(file.path()))
    }

    #[staticmethod]
    fn shipped() -> Vec<&'static str> {
        algorithms::ALL.iter().map(|shipped| shipped.name).collect()
    }

    #[pyo3(signature = (count = None, threshold = 0.0))]
    fn with_beam(&self, count: Option<usize>, threshold: f64) -> Result<Self> {
        let (name, text, _) = self.recipe.clone();
        Algorithm::_restore((name, text, Some((count.unwrap_or(usize::MAX), threshold))))
    }

    #[staticmethod]
    fn _restore(recipe: Recipe) -> Result<Self> {
        let (name, text, beam) = &recipe;
        let inner = match (text, algorithms::ALL.iter().find(|shipped| shipped.name == name)) {
            (Some(text), _) => sorites::from_rules(name, text)
                .map_err(|report| RuleError::new_err(report.to_string()))?,
            (None, Some(shipped)) => (shipped.algorithm)(),
            (None, None) => {
                let names = Algorithm::shipped().join(", ");
                return Err(invalid(format!(
                    "`{name}` is none of {names}; `Algorithm.read` takes a rule file"
                )));
            }
        };
        let search = beam.map(|(count, threshold)| Search::Beam { count, threshold });
        Ok(Algorithm {
            inner: inner.with_search(search.unwrap_or_default())?.with_widening(),
            recipe,
        })
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> Reduced<'py, Recipe> {
        reduced::<Self, _>(py, self.recipe.clone())
    }

    fn __repr__(&self) -> String {
        format!("<Algorithm {}>", self.recipe.0)
    }
}
