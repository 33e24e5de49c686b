//! Runs the decoder's rules on one sentence at a time, with just the facts that the sentence can use.

use std::collections::BTreeSet;
use std::fmt;
use std::path::Path;
use std::sync::{Arc, LazyLock};

use rustc_hash::FxHashMap;
use sorites_grammars::interpreted;
use sorites_runtime::{Algorithm, Derivation, Error, InputFormat, Model, Parser, Rescoring};

use crate::facts::Facts;
use crate::model::{Feature, Features, Folder, Parts};
use crate::spelling;

const POP_LIMIT: usize = 40;
/// A longer line is translated in equal pieces.
const MOST_WORDS: usize = 200;

/// Cube pruning reads every edge, and each sentence has a model of its own. So the engine that stores its edges and makes no
/// tables is the quickest here.
static DECODER: LazyLock<Algorithm> =
    LazyLock::new(|| interpreted("the decoder", "include translate."));
static TRACED: LazyLock<Algorithm> =
    LazyLock::new(|| interpreted("the decoder", include_str!("traced.rules")));

/// A model that is ready to translate. It is cheap to clone, and any number of threads can share it.
#[derive(Clone)]
pub struct Translator {
    pub(crate) parts: Arc<Parts>,
    pub(crate) weights: Features,
    pop_limit: usize,
    format: InputFormat,
}

/// One of the best translations of a line.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Translation {
    /// Its tokens, with a blank between each two.
    pub text: String,
    /// The sum of its features, each times its weight. It also has the logarithm of the weight of any path through a
    /// lattice, and -1,000 for each word that was copied.
    pub score: f64,
    pub(crate) features: Features,
    pub(crate) copies: usize,
}

impl Translation {
    /// The name and the value of each feature.
    pub fn features(&self) -> impl Iterator<Item = (&'static str, f64)> {
        self.features.named()
    }

    fn empty() -> Translation {
        Translation { text: String::new(), score: 0.0, features: Features::default(), copies: 0 }
    }

    fn followed_by(mut self, next: &Translation) -> Translation {
        self.text = format!("{} {}", self.text, next.text).trim_ascii().to_string();
        self.features.add(1.0, &next.features);
        Translation { score: self.score + next.score, copies: self.copies + next.copies, ..self }
    }
}

/// A sentence, or the text of a lattice.
#[derive(Clone, Copy)]
enum Sentence<'a> {
    Words(&'a [&'a str]),
    Lattice(&'a str),
}

impl Translator {
    /// Opens a folder that [`Recipe::train`](crate::Recipe::train) has written.
    pub fn open(folder: impl AsRef<Path>) -> Result<Translator, Error> {
        let (parts, weights) = Folder(folder.as_ref()).read()?;
        Ok(Translator::new(Arc::new(parts), weights))
    }

    pub(crate) fn new(parts: Arc<Parts>, weights: Features) -> Translator {
        Translator { parts, weights, pop_limit: POP_LIMIT, format: InputFormat::Tokens }
    }

    /// Tries so many ways to translate each span. More are slower, and miss fewer good translations.
    pub fn with_pop_limit(self, pop_limit: usize) -> Translator {
        Translator { pop_limit, ..self }
    }

    /// Reads its inputs in another format than tokens, such as lattices.
    pub fn with_format(self, format: InputFormat) -> Translator {
        Translator { format, ..self }
    }

    /// The best translation of a line of tokens. A word that the model cannot translate is copied.
    pub fn translate(&self, line: &str) -> Result<String, Error> {
        Ok(self.search(line, &DECODER, 1)?.pop().map(|it| it.text).unwrap_or_default())
    }

    /// Up to `k` different translations, from the best.
    pub fn k_best(&self, line: &str, k: usize) -> Result<Vec<Translation>, Error> {
        self.search(line, &TRACED, k)
    }

    /// The features are right only if the algorithm is [`TRACED`].
    fn search(
        &self,
        line: &str,
        algorithm: &Algorithm,
        k: usize,
    ) -> Result<Vec<Translation>, Error> {
        let line = spelling::in_model(line);
        let words = Vec::from_iter(line.split_ascii_whitespace());
        if words.is_empty() {
            return Ok(vec![Translation::empty(); k.min(1)]);
        }
        if self.format != InputFormat::Tokens {
            return self.decode(Sentence::Lattice(&line), algorithm, k);
        }
        let mut pieces = words.chunks(words.len().div_ceil(words.len().div_ceil(MOST_WORDS)));
        let last =
            self.decode(Sentence::Words(pieces.next_back().unwrap_or_default()), algorithm, k)?;
        let mut start = Translation::empty();
        for piece in pieces {
            start = self
                .decode(Sentence::Words(piece), algorithm, 1)?
                .iter()
                .fold(start, Translation::followed_by);
        }
        Ok(last.iter().map(|it| start.clone().followed_by(it)).collect())
    }

    fn decode(
        &self,
        source: Sentence,
        algorithm: &Algorithm,
        k: usize,
    ) -> Result<Vec<Translation>, Error> {
        let read = |parser: &Parser| match source {
            Sentence::Words(words) => parser.input_from_tokens(&[words]),
            Sentence::Lattice(text) => parser.input_as(text, self.format),
        };
        let facts = match source {
            Sentence::Words(words) => Facts::new(&self.parts, &self.weights, words, &|place| {
                place + 1..words.len().min(place + 2)
            })?,
            Sentence::Lattice(_) => {
                // Its phrases are among those that its words make in any order.
                let input = read(&Parser::new(algorithm, &Model::default())?)?;
                let words = BTreeSet::from_iter(input.sentences()[0].iter().map(String::as_str));
                let words = Vec::from_iter(words);
                Facts::new(&self.parts, &self.weights, &words, &|_| 0..words.len())?
            }
        };
        let model = Model::from_text("the phrase table", &facts.text)?;
        let parser = Parser::new(algorithm, &model)?;
        let mut rescoring = Rescoring::new(self.parts.language_model.clone());
        (rescoring.weight, rescoring.pop_limit) =
            (self.weights[Feature::LanguageModel], self.pop_limit);
        let derivations = parser.rescored(&read(&parser)?, &rescoring, k)?;
        let features = LazyLock::new(|| {
            FxHashMap::from_iter(model.facts().map(|it| it.to_string()).zip(&facts.features))
        });
        let translation = |derivation: &Derivation| {
            let (text, used) =
                (derivation.result().unwrap_or_default(), derivation.outputs().unwrap_or_default());
            let mut own = Features::default();
            used.iter().for_each(|fact| own.add(1.0, features[fact]));
            own[Feature::LanguageModel] = rescoring.model.log_probability(text);
            Translation {
                text: spelling::in_text(text),
                score: derivation.log_weight(),
                features: own,
                copies: used.iter().filter(|it| *it == "copy").count(),
            }
        };
        Ok(derivations.iter().map(translation).collect())
    }
}

impl fmt::Debug for Translator {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Translator").field("pop_limit", &self.pop_limit).finish_non_exhaustive()
    }
}
