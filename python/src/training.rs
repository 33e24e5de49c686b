//! The steps of training. `sorites/training.py` and `sorites/cluster.py` drive them.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyBytes;
use sorites::{Column, FitSettings, InputFormat, Settings};

use crate::algorithm::Algorithm;
use crate::errors::{Failure, Result, invalid, warn};
use crate::model::{Model, text_file};
use crate::pickles::{Reduced, reduced};
use crate::threads::in_parallel;

#[pyclass(frozen, module = "sorites._native")]
pub struct Corpus(sorites::Corpus);

#[pyclass(frozen, module = "sorites._native")]
pub struct Counts(sorites::Counts);

#[pyclass(module = "sorites._native")]
pub struct Trainer {
    inner: sorites::Trainer,
    threads: Option<usize>,
}

#[pyclass(module = "sorites._native")]
pub struct Fitter {
    inner: sorites::Fitter,
    threads: Option<usize>,
}

/// The log likelihood before an update, and how many examples were left out of it.
type Step = Option<(f64, usize)>;

fn figures(iteration: Option<sorites::Iteration>) -> Step {
    iteration.map(|it| (it.log_likelihood, it.skipped))
}

#[pymethods]
impl Corpus {
    #[new]
    fn new(
        source: &Bound<PyAny>,
        algorithm: &Bound<PyAny>,
        weighted: bool,
        column: &str,
        encoding: Option<&str>,
    ) -> Result<Self> {
        let corpus = match source.extract::<PathBuf>() {
            Ok(path) => sorites::Corpus::open(text_file(path, encoding)?)?,
            Err(_) => {
                let lines: Vec<_> =
                    source.try_iter()?.map(|it| it?.extract()).collect::<PyResult<_>>()?;
                sorites::Corpus::from_examples("corpus", lines)
            }
        };
        let columns = [
            ("form", Column::Form),
            ("lemma", Column::Lemma),
            ("upos", Column::Upos),
            ("xpos", Column::Xpos),
        ];
        let column = columns
            .iter()
            .find(|it| it.0 == column)
            .ok_or_else(|| invalid("the column is form, lemma, upos or xpos"))?;
        let format = match corpus.format() {
            InputFormat::Conllu(_) => InputFormat::Conllu(column.1),
            other => {
                Algorithm::of(algorithm)?.sentences_with_trees().map_or(other, InputFormat::Tiburon)
            }
        };
        Ok(Corpus(if weighted { corpus.weighted() } else { corpus }.with_format(format)))
    }

    fn split<'py>(&self, py: Python<'py>, count: usize) -> Result<Vec<Bound<'py, PyBytes>>> {
        Ok(py.detach(|| self.0.pack(count))?.iter().map(|part| PyBytes::new(py, part)).collect())
    }

    #[staticmethod]
    fn from_part(bytes: &[u8]) -> Result<Self> {
        Ok(Corpus(sorites::Corpus::unpack(bytes)?))
    }
}

#[pymethods]
impl Counts {
    fn __add__(&self, py: Python, other: &Counts) -> Result<Counts> {
        py.detach(|| {
            let mut sum = self.0.clone();
            Ok(sum.add(&other.0).map(|_| Counts(sum))?)
        })
    }

    #[staticmethod]
    fn _restore(py: Python, bytes: &[u8]) -> Result<Self> {
        Ok(Counts(py.detach(|| sorites::Counts::unpack(bytes))?))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> Reduced<'py, Vec<u8>> {
        reduced::<Self, _>(py, py.detach(|| self.0.pack()))
    }
}

#[pymethods]
impl Trainer {
    /// `options` is a `training.Settings`.
    #[new]
    fn new(
        algorithm: &Bound<PyAny>,
        model: Option<&Bound<PyAny>>,
        corpus: Option<&Corpus>,
        options: &Bound<PyAny>,
        threads: Option<usize>,
    ) -> Result<Self> {
        let (py, mut settings) = (algorithm.py(), Settings::default());
        macro_rules! copy {
            ($($name:ident)*) => { $(settings.$name = options.getattr(stringify!($name))?.extract()?;)* };
        }
        copy!(iterations tolerance prior variational prune viterbi batch normalize restarts seed unknown);
        let (algorithm, model) = (Algorithm::of(algorithm)?, Model::of(model)?);
        let own = corpus.map_or_else(|| sorites::Corpus::from_examples("", []), |it| it.0.clone());
        let inner = in_parallel(py, threads, || {
            Ok(sorites::Trainer::new(&algorithm, model, own, settings)?)
        })?;
        warn(py, inner.warnings().iter().filter(|_| corpus.is_some()))?;
        Ok(Trainer { inner, threads })
    }

    fn step(&mut self, py: Python) -> Result<Step> {
        in_parallel(py, self.threads, || Ok(figures(self.inner.step(|_| ())?)))
    }

    /// The callback runs on this thread, where Python can interrupt it.
    fn step_by(&mut self, py: Python, count: Py<PyAny>) -> Result<Step> {
        let count = |model| {
            Python::attach(|py| {
                let counts = count.bind(py).call1((Model(model),))?;
                Ok::<_, Failure>(counts.cast::<Counts>().map_err(PyErr::from)?.get().0.clone())
            })
        };
        py.detach(|| self.inner.step_by(count).map(figures))
    }

    fn counts(&self, py: Python, shard: &Corpus) -> Result<Counts> {
        in_parallel(py, self.threads, || Ok(Counts(self.inner.counts(&shard.0, |_| ())?)))
    }

    fn model(&self) -> Model {
        Model(self.inner.model())
    }

    fn checkpoint(&self, py: Python, path: PathBuf) -> Result<()> {
        Ok(py.detach(|| self.inner.checkpoint(path))?)
    }

    fn resume(&mut self, py: Python, path: PathBuf) -> Result<()> {
        let shown = self.inner.warnings().len();
        py.detach(|| self.inner.resume(path))?;
        Ok(warn(py, &self.inner.warnings()[shown..])?)
    }
}

#[pymethods]
impl Fitter {
    #[new]
    fn new(
        algorithm: &Bound<PyAny>,
        model: Option<&Bound<PyAny>>,
        corpus: &Corpus,
        options: (usize, f64, f64, Option<String>),
        threads: Option<usize>,
    ) -> Result<Self> {
        let (py, mut settings) = (algorithm.py(), FitSettings::default());
        (settings.iterations, settings.tolerance, settings.l2, settings.unknown) = options;
        let (algorithm, model) = (Algorithm::of(algorithm)?, Model::of(model)?);
        let inner = in_parallel(py, threads, || {
            Ok(sorites::Fitter::new(&algorithm, model, &corpus.0, settings, |_| ())?)
        })?;
        warn(py, inner.warnings())?;
        Ok(Fitter { inner, threads })
    }

    fn step(&mut self, py: Python) -> Result<Step> {
        in_parallel(py, self.threads, || Ok(figures(self.inner.step()?)))
    }

    fn model(&self) -> Model {
        Model(self.inner.model())
    }

    fn checkpoint(&self, py: Python, path: PathBuf) -> Result<()> {
        Ok(py.detach(|| self.inner.checkpoint(path))?)
    }

    fn resume(&mut self, py: Python, path: PathBuf) -> Result<()> {
        in_parallel(py, self.threads, || Ok(self.inner.resume(path)?))
    }
}
