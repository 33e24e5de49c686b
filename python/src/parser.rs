//! An algorithm with a model.

use std::collections::BTreeMap;

use numpy::ndarray::Array2;
use numpy::{PyArray1, PyArray2};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict, PyFloat, PyInt};
use sorites::__ir::ScoreKind;
use sorites::{Boolean, Count, Input, Inside, Rescoring, Semiring, Viterbi, map_in_order};

use crate::algorithm::Algorithm;
use crate::arrays::floats;
use crate::errors::{Error, Failure, Result, invalid, warn};
use crate::model::Model;
use crate::mt::LanguageModel;
use crate::pickles::{self, Reduced, Versioned, versioned};
use crate::results::{Derivation, Gradients};
use crate::threads::{detached, in_parallel};

#[pyclass(frozen, module = "sorites")]
pub struct Parser(sorites::Parser, Recipe);

/// What it was made of: an algorithm or its name, a model, and any token for unknown words.
type Recipe = (Py<PyAny>, Py<Model>, Option<String>);

/// An input as Python gives it.
enum Example {
    Line(String),
    Sentences(Vec<Vec<String>>),
}

/// A log weight for each two positions.
type Scores<'py> = Option<Bound<'py, PyAny>>;

impl Example {
    fn of(given: &Bound<PyAny>) -> PyResult<Example> {
        let tokens = || given.extract().map(|tokens| Example::Sentences(vec![tokens]));
        let example = given.extract().map(Example::Line).or_else(|_: PyErr| tokens());
        let example = example.or_else(|_: PyErr| given.extract().map(Example::Sentences));
        example.map_err(|_: PyErr| {
            PyTypeError::new_err(
                "an input is a line, a list of tokens, or such a list for each sentence",
            )
        })
    }
}

impl Parser {
    fn of(py: Python, recipe: Recipe) -> Result<Parser> {
        let (algorithm, model) = (Algorithm::of(recipe.0.bind(py))?, &recipe.1.get().0);
        let parser = py.detach(|| sorites::Parser::new(&algorithm, model))?;
        Ok(Parser(
            recipe.2.as_deref().into_iter().try_fold(parser, sorites::Parser::with_unknown)?,
            recipe,
        ))
    }

    fn read(&self, example: &Example) -> std::result::Result<Input, sorites::Error> {
        match example {
            Example::Line(line) => self.0.input(line),
            Example::Sentences(sentences) => self.0.input_from_tokens(sentences),
        }
    }

    /// Runs a job on one input, without the GIL.
    fn with_input<T: Send>(
        &self,
        given: &Bound<PyAny>,
        scores: Scores,
        job: impl FnOnce(&Input) -> Result<T> + Send,
    ) -> Result<T> {
        let (example, scores) =
            (Example::of(given)?, scores.map(|it| floats("scores", &it)).transpose()?);
        let (result, warnings) = detached(given.py(), || {
            let input = self.read(&example)?;
            let input =
                scores.map(|it| self.scored(input.sentences(), &it)).unwrap_or(Ok(input))?;
            Ok((job(&input), self.0.dropped_heads(&input)))
        })?;
        warn(given.py(), warnings)?;
        result
    }

    /// What is no arc or no span has a place in the matrix, and is passed over.
    fn scored(&self, sentences: Vec<&[String]>, scores: &Array2<f64>) -> Result<Input> {
        let [(sentence, kind)] = self.0.scored()[..] else {
            return Err(invalid(
                "scores are for rules with one `input arcs` or `input spans` line",
            ));
        };
        let size = sentences[sentence].len() + 1;
        if scores.dim() != (size, size) {
            return Err(invalid(format!(
                "the scores must have the shape ({size}, {size}), not {:?}",
                scores.dim()
            )));
        }
        let entries = scores.indexed_iter().map(|((from, to), &score)| (from, to, score));
        let entries = entries
            .filter(|&(from, to, _)| from < to || kind == ScoreKind::Arcs && from > to && to > 0);
        Ok(self.0.input_with_scores(&sentences, vec![entries.collect()])?)
    }

    fn values_as<S: Semiring, T: Send>(
        &self,
        input: &Bound<PyAny>,
        relation: &str,
        scores: Scores,
        convert: fn(S) -> T,
    ) -> Result<Vec<(String, T)>> {
        self.with_input(input, scores, |input| {
            Ok(self
                .0
                .values(input, relation)?
                .into_iter()
                .map(|(item, value)| (item, convert(value)))
                .collect())
        })
    }

    fn no_parse(&self, input: &Input) -> Failure {
        Error::new_err(format!("there is no parse: {}", self.0.no_parse_reason(input))).into()
    }
}

#[pymethods]
impl Parser {
    #[new]
    #[pyo3(signature = (algorithm, model = None, *, unknown = None))]
    fn new(
        algorithm: &Bound<PyAny>,
        model: Option<&Bound<PyAny>>,
        unknown: Option<&str>,
    ) -> Result<Self> {
        let py = algorithm.py();
        let model = Py::new(py, Model(Model::of(model)?))?;
        let parser =
            Parser::of(py, (algorithm.clone().unbind(), model, unknown.map(String::from)))?;
        warn(py, parser.0.warnings())?;
        Ok(parser)
    }

    #[staticmethod]
    fn _restore(py: Python, state: Versioned) -> Result<Self> {
        Parser::of(py, pickles::state(state)?.extract()?)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> Reduced<'py, Versioned<'py>> {
        versioned::<Self>(py, &self.1)
    }

    #[pyo3(signature = (input, scores = None))]
    fn parse(&self, input: &Bound<PyAny>, scores: Scores) -> Result<Option<Derivation>> {
        Ok(self.k_best(input, 1, scores)?.pop())
    }

    #[pyo3(signature = (inputs, *, threads = None))]
    fn parse_many(
        &self,
        inputs: &Bound<PyAny>,
        threads: Option<usize>,
    ) -> Result<Vec<Option<Derivation>>> {
        if inputs.extract::<&str>().is_ok() {
            return Err(
                PyTypeError::new_err("give a list of inputs, or call `parse` with one").into()
            );
        }
        let examples: Vec<_> =
            inputs.try_iter()?.map(|it| Example::of(&it?)).collect::<PyResult<_>>()?;
        let mut found = Vec::new();
        let work = |(place, example): (usize, &Example)| {
            let best = self.read(example).and_then(|input| {
                Ok((
                    self.0.best(&input)?.map(|it| Derivation::new(it, &input)),
                    self.0.dropped_heads(&input),
                ))
            });
            best.map_err(|error| Error::new_err(format!("inputs[{place}]: {error}")))
        };
        let keep = |best: PyResult<_>| best.map(|best| found.push(best));
        in_parallel(inputs.py(), threads, || {
            Ok(map_in_order(examples.iter().enumerate(), work, keep)?)
        })?;
        warn(inputs.py(), found.iter().flat_map(|it| &it.1))?;
        Ok(found.into_iter().map(|it| it.0).collect())
    }

    #[pyo3(signature = (input, k, scores = None))]
    fn k_best(&self, input: &Bound<PyAny>, k: usize, scores: Scores) -> Result<Vec<Derivation>> {
        self.with_input(input, scores, |input| {
            Ok(self.0.k_best(input, k)?.into_iter().map(|it| Derivation::new(it, input)).collect())
        })
    }

    #[pyo3(signature = (input, language_model, k = 1, *, weight = 1.0, pop_limit = None))]
    fn rescored(
        &self,
        input: &Bound<PyAny>,
        language_model: &LanguageModel,
        k: usize,
        weight: f64,
        pop_limit: Option<usize>,
    ) -> Result<Vec<Derivation>> {
        let mut rescoring = Rescoring::new(language_model.0.clone());
        (rescoring.weight, rescoring.pop_limit) =
            (weight, pop_limit.unwrap_or(rescoring.pop_limit));
        self.with_input(input, None, |input| {
            Ok(self
                .0
                .rescored(input, &rescoring, k)?
                .into_iter()
                .map(|it| Derivation::new(it, input))
                .collect())
        })
    }

    #[pyo3(signature = (input, scores = None))]
    fn log_weight(&self, input: &Bound<PyAny>, scores: Scores) -> Result<f64> {
        self.with_input(input, scores, |input| Ok(self.0.value::<Inside>(input)?.ln()))
    }

    #[pyo3(signature = (input, scores = None))]
    fn count<'py>(&self, input: &Bound<'py, PyAny>, scores: Scores) -> Result<Bound<'py, PyAny>> {
        let count =
            self.with_input(input, scores, |input| Ok(self.0.value::<Count>(input)?.to_string()))?;
        Ok(integer(input.py(), count)?)
    }

    #[pyo3(signature = (input, relation, scores = None, *, semiring = "inside"))]
    fn values<'py>(
        &self,
        input: &Bound<'py, PyAny>,
        relation: &str,
        scores: Scores,
        semiring: &str,
    ) -> Result<Bound<'py, PyDict>> {
        let py = input.py();
        Ok(match semiring {
            "inside" => self.values_as(input, relation, scores, Inside::ln)?.into_py_dict(py),
            "viterbi" => self.values_as(input, relation, scores, Viterbi::ln)?.into_py_dict(py),
            "boolean" => {
                self.values_as(input, relation, scores, |Boolean(it)| it)?.into_py_dict(py)
            }
            "count" => {
                let counts = self
                    .values_as(input, relation, scores, |it: Count| it.to_string())?
                    .into_iter();
                counts
                    .map(|(item, count)| Ok((item, integer(py, count)?)))
                    .collect::<PyResult<Vec<_>>>()?
                    .into_py_dict(py)
            }
            _ => return Err(invalid("the semiring is 'inside', 'viterbi', 'count' or 'boolean'")),
        }?)
    }

    #[pyo3(signature = (input, relation, scores = None))]
    fn posteriors(
        &self,
        input: &Bound<PyAny>,
        relation: &str,
        scores: Scores,
    ) -> Result<BTreeMap<String, f64>> {
        self.with_input(input, scores, |input| {
            let marginals = self.0.marginals(input)?.ok_or_else(|| self.no_parse(input))?;
            Ok(marginals.of(relation).into_iter().map(|it| (it.item, it.posterior)).collect())
        })
    }

    #[pyo3(signature = (input, scores = None))]
    fn gradients(&self, input: &Bound<PyAny>, scores: Scores) -> Result<Gradients> {
        let (log_weight, facts, scores) = self.with_input(input, scores, |input| {
            let marginals = self.0.marginals(input)?.ok_or_else(|| self.no_parse(input))?;
            let matrix = self.0.scored().into_iter().zip(marginals.scores()).next().map(
                |((sentence, _), entries)| {
                    let size = entries
                        .iter()
                        .map(|it| it.0.max(it.1))
                        .fold(input.sentences()[sentence].len(), usize::max)
                        + 1;
                    let mut matrix = Array2::zeros((size, size));
                    entries
                        .into_iter()
                        .for_each(|(from, to, posterior)| matrix[[from, to]] = posterior);
                    matrix
                },
            );
            Ok((marginals.log_weight(), marginals.counts().to_vec(), matrix))
        })?;
        let py = input.py();
        let scores = scores.map(|matrix| PyArray2::from_owned_array(py, matrix).unbind());
        Ok(Gradients { log_weight, facts: PyArray1::from_vec(py, facts).unbind(), scores })
    }

    fn why_no_parse(&self, input: &Bound<PyAny>) -> Result<Option<String>> {
        self.with_input(input, None, |input| {
            Ok(self.0.best(input)?.is_none().then(|| self.0.no_parse_reason(input)))
        })
    }
}

/// A count as Python's `int`, or else as infinity.
fn integer(py: Python, count: String) -> PyResult<Bound<PyAny>> {
    let kind = if count == "inf" { py.get_type::<PyFloat>() } else { py.get_type::<PyInt>() };
    kind.call1((count,))
}
