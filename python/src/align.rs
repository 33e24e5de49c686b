//! Word alignment.

use std::io::Cursor;

use pyo3::prelude::*;
use sorites::__inspect::svg;
use sorites::align::{Aligner, Bitext, Decoding, Method};
use sorites::map_in_order;

use crate::errors::{Result, invalid, warn};
use crate::pickles::{self, Reduced, Versioned, versioned};
use crate::threads::in_parallel;

#[pyclass(frozen, get_all, module = "sorites")]
pub struct Alignment {
    first: Vec<String>,
    second: Vec<String>,
    links: Vec<(usize, usize)>,
}

#[pymethods]
impl Alignment {
    #[staticmethod]
    fn _restore(state: Versioned) -> PyResult<Self> {
        let (first, second, links) = pickles::state(state)?.extract()?;
        Ok(Alignment { first, second, links })
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> Reduced<'py, Versioned<'py>> {
        versioned::<Self>(py, (&self.first, &self.second, &self.links))
    }

    fn _repr_svg_(&self) -> String {
        svg::links(&self.links, [&self.first, &self.second])
    }

    fn __str__(&self) -> String {
        Vec::from_iter(self.links.iter().map(|(i, j)| format!("{i}-{j}"))).join(" ")
    }

    fn __repr__(&self) -> String {
        format!("<Alignment {}>", self.__str__())
    }
}

fn tokens(side: &Bound<PyAny>) -> PyResult<Vec<String>> {
    match side.extract::<&str>() {
        Ok(line) => Ok(line.split_ascii_whitespace().map(String::from).collect()),
        Err(_) => side.extract(),
    }
}

/// A token as one word of a line, whatever it holds.
fn plain(token: &str) -> String {
    let word = token.replace(|c: char| c.is_whitespace() || c.is_control() || c == '|', "␣");
    if word.is_empty() { "␣".into() } else { word }
}

pub fn method(name: &str) -> Result<Method> {
    let names = || Vec::from_iter(Method::names()).join(", ");
    Method::named(name).ok_or_else(|| invalid(format!("`{name}` is none of {}", names())))
}

/// Each pair with no links, and all of them as the text of a bitext.
pub fn plain_pairs(pairs: &Bound<PyAny>) -> PyResult<(Vec<Alignment>, String)> {
    let read = |pair: Bound<PyAny>| {
        let [first, second] = pair.extract::<[Bound<PyAny>; 2]>()?;
        Ok(Alignment { first: tokens(&first)?, second: tokens(&second)?, links: Vec::new() })
    };
    let all: Vec<_> = pairs.try_iter()?.map(|pair| read(pair?)).collect::<PyResult<_>>()?;
    let side = |words: &[String]| Vec::from_iter(words.iter().map(|word| plain(word))).join(" ");
    let text = String::from_iter(
        all.iter().map(|it| format!("{} ||| {}\n", side(&it.first), side(&it.second))),
    );
    Ok((all, text))
}

#[pyfunction]
#[pyo3(signature = (pairs, *, algorithm = "two_way_hmm", iterations = None, posterior = None, lowercase = false, whole_words = false, threads = None))]
pub fn align(
    pairs: &Bound<PyAny>,
    algorithm: &str,
    iterations: Option<usize>,
    posterior: Option<f64>,
    lowercase: bool,
    whole_words: bool,
    threads: Option<usize>,
) -> Result<Vec<Alignment>> {
    let mut method = method(algorithm)?;
    method.iterations = iterations.unwrap_or(method.iterations);
    method.folds_case = lowercase;
    method.uses_spelling &= !whole_words;
    let (mut all, text) = plain_pairs(pairs)?;
    let bitext = Bitext::from_reader("pairs", Cursor::new(text))?;
    warn(pairs.py(), bitext.flaws())?;

    let decoding = posterior.map(Decoding::Posterior).unwrap_or_default();
    in_parallel(pairs.py(), threads, || {
        let aligner = Aligner::train(method, None, &bitext, |_| ())?;
        let work = |(pair, own): (std::result::Result<sorites::align::Pair, _>, &mut Alignment)| {
            let pair = pair?;
            let [first, second] = pair.sides();
            own.links =
                if first.is_empty() { None } else { aligner.align(&first, &second, decoding)? }
                    .unwrap_or_default();
            Ok::<_, sorites::Error>(())
        };
        Ok(map_in_order(bitext.pairs()?.zip(&mut all), work, |done| done)?)
    })?;
    Ok(all)
}
