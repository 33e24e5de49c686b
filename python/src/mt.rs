//! Language models and translation.

use std::collections::BTreeMap;
use std::io::Cursor;
use std::path::PathBuf;

use pyo3::prelude::*;
use sorites::align::{Bitext, Method};
use sorites::mt::{Induction, Recipe, Scores, Tokenization};
use sorites::{InputFormat, map_in_order};

use crate::align::{method, plain_pairs};
use crate::errors::{Error, Result, invalid, warn};
use crate::threads::{detached, in_parallel};

#[pyclass(frozen, module = "sorites.mt")]
pub struct LanguageModel(pub sorites::LanguageModel);

#[pymethods]
impl LanguageModel {
    #[staticmethod]
    fn read(py: Python, path: PathBuf) -> Result<Self> {
        Ok(LanguageModel(py.detach(|| sorites::LanguageModel::read(path))?))
    }

    #[staticmethod]
    #[pyo3(signature = (sentences, order = 5))]
    fn estimate(py: Python, sentences: Vec<String>, order: usize) -> Result<Self> {
        Ok(LanguageModel(py.detach(|| sorites::LanguageModel::estimate(sentences, order))?))
    }

    fn write(&self, py: Python, path: PathBuf) -> Result<()> {
        Ok(py.detach(|| self.0.write(path))?)
    }

    fn log_probability(&self, sentence: &str) -> f64 {
        self.0.log_probability(sentence)
    }
}

#[pyclass(frozen, module = "sorites.mt")]
pub struct Translator(sorites::mt::Translator);

/// The text, the score and the features.
type Translation = (String, f64, BTreeMap<&'static str, f64>);

#[pymethods]
impl Translator {
    #[new]
    #[pyo3(signature = (folder, *, pop_limit = None, lattices = false))]
    fn new(py: Python, folder: PathBuf, pop_limit: Option<usize>, lattices: bool) -> Result<Self> {
        let translator = in_parallel(py, None, || Ok(sorites::mt::Translator::open(folder)?))?;
        let translator =
            pop_limit.into_iter().fold(translator, |it, limit| it.with_pop_limit(limit));
        Ok(Translator(if lattices { translator.with_format(InputFormat::Plf) } else { translator }))
    }

    fn translate(&self, py: Python, line: &str) -> Result<String> {
        detached(py, || Ok(self.0.translate(line)?))
    }

    #[pyo3(signature = (lines, *, threads = None))]
    fn translate_many(
        &self,
        py: Python,
        lines: Vec<String>,
        threads: Option<usize>,
    ) -> Result<Vec<String>> {
        let mut found = Vec::new();
        let work = |(place, line): (usize, &String)| {
            self.0
                .translate(line)
                .map_err(|error| Error::new_err(format!("lines[{place}]: {error}")))
        };
        let keep = |text: PyResult<String>| text.map(|it| found.push(it));
        in_parallel(py, threads, || Ok(map_in_order(lines.iter().enumerate(), work, keep)?))?;
        Ok(found)
    }

    fn k_best(&self, py: Python, line: &str, k: usize) -> Result<Vec<Translation>> {
        let found = detached(py, || Ok(self.0.k_best(line, k)?))?;
        Ok(found.iter().map(|it| (it.text.clone(), it.score, it.features().collect())).collect())
    }
}

/// From a path, or from pairs of sentences.
fn bitext(given: &Bound<PyAny>, name: &str) -> Result<Bitext> {
    let bitext = match given.extract::<PathBuf>() {
        Ok(path) => Bitext::open(path),
        Err(_) => Bitext::from_reader(name, Cursor::new(plain_pairs(given)?.1)),
    }?;
    warn(given.py(), bitext.flaws())?;
    Ok(bitext)
}

/// The keywords of `sorites.mt.train`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Options<'py> {
    dev: Option<Bound<'py, PyAny>>,
    induction: Vec<String>,
    rounds: Option<usize>,
    mix_rounds: bool,
    save_rounds: bool,
    aligner: Option<String>,
    links: Option<PathBuf>,
    order: Option<usize>,
    language_model: Option<Py<LanguageModel>>,
    tuning_rounds: Option<usize>,
    threads: Option<usize>,
    progress: Option<Py<PyAny>>,
}

impl Options<'_> {
    fn recipe(&self) -> Result<Recipe> {
        let names = || Vec::from_iter(Induction::ALL.iter().map(|it| it.0)).join(", ");
        let named = |name: &String| {
            Induction::named(name)
                .ok_or_else(|| invalid(format!("`{name}` is none of {}", names())))
        };
        let mut recipe = Recipe::default();
        recipe.inductions = self.induction.iter().map(named).collect::<Result<_>>()?;
        recipe.rounds = self.rounds.unwrap_or(recipe.rounds);
        recipe.mixes_rounds = self.mix_rounds;
        recipe.saves_rounds = self.save_rounds;
        recipe.aligner = self.aligner.as_deref().map_or_else(|| Ok(Method::default()), method)?;
        recipe.links = self.links.clone().map(Into::into);
        recipe.order = self.order.unwrap_or(recipe.order);
        recipe.language_model = self.language_model.as_ref().map(|it| it.get().0.clone());
        recipe.tuning_rounds = self.tuning_rounds.unwrap_or(recipe.tuning_rounds);
        Ok(recipe)
    }
}

/// An exception from `progress` is raised once the model is written.
#[pyfunction]
pub fn train_translator(pairs: &Bound<PyAny>, folder: PathBuf, options: Options) -> Result<()> {
    let (recipe, training) = (options.recipe()?, bitext(pairs, "pairs")?);
    let development = options.dev.as_ref().map(|it| bitext(it, "dev")).transpose()?;
    let (progress, mut outcome) = (&options.progress, Ok(()));
    in_parallel(pairs.py(), options.threads, || {
        Ok(recipe.train(&training, development.as_ref(), folder, |stage| {
            if let (Some(progress), Ok(())) = (progress, &outcome) {
                outcome = Python::attach(|py| progress.call1(py, (stage.to_string(),)).map(drop));
            }
        })?)
    })?;
    Ok(outcome?)
}

#[pyfunction]
pub fn score_translations(
    translations: Vec<String>,
    references: Vec<Vec<String>>,
    tokenize: &str,
) -> Result<[f64; 4]> {
    let tokenization = match tokenize {
        "none" => Tokenization::None,
        "13a" => Tokenization::Mteval13a,
        _ => return Err(invalid(format!("`{tokenize}` is neither none nor 13a"))),
    };
    let Scores { bleu, nist, chrf, length_ratio, .. } =
        Scores::new(&translations, &references, tokenization)?;
    Ok([bleu, nist, chrf, length_ratio])
}
