//! Trains a model, and finds links with it.

use std::borrow::Cow;
use std::collections::HashSet;
use std::path::Path;

use sorites_runtime::{
    Algorithm, Error, Input, Link, Model, Parser, Progress, Settings, Trainer, Viterbi, words,
};

use crate::bitext::Bitext;
use crate::method::Method;
use crate::{saved, spelling, stems};

/// A word that no model has, since tokens hold no blanks.
const UNKNOWN: &str = " ";

/// A [`Method`] with a model. Any number of threads can share it.
#[derive(Debug)]
pub struct Aligner {
    method: Method,
    model: Model,
    parser: Parser,
    /// The words that the model has for each side, in their canonical spellings, unless the rules can parse any word.
    vocabularies: Option<Vec<HashSet<String>>>,
}

/// Which links to give.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Decoding {
    /// Those whose posterior reaches the floor of the [`Method`], or else the likeliest one.
    #[default]
    Likely,
    /// Those whose posterior is at least this.
    Posterior(f64),
    /// Those of the best derivation.
    Viterbi,
}

impl Aligner {
    /// Trains on rayon's current thread pool, from a model or else from nothing. `observe` hears of
    /// each line in each iteration.
    pub fn train(
        method: Method,
        start: Option<Model>,
        bitext: &Bitext,
        mut observe: impl FnMut(Progress) + Send,
    ) -> Result<Aligner, Error> {
        let algorithm = method.algorithm()?;
        if bitext.flaws().len() == bitext.lines() {
            return Aligner::new(method, &start.unwrap_or_default());
        }
        let folded = method.folds_case.then(|| bitext.folded()).transpose()?;
        let bitext = folded.as_ref().unwrap_or(bitext);
        let mut train = |algorithm: &Algorithm, model: Model, iterations: usize| {
            let mut trainer = trainer(algorithm, model, bitext, iterations)?;
            while trainer.step(&mut observe)?.is_some() {}
            Ok::<_, Error>(trainer.model())
        };
        let nothing =
            || if method.uses_spelling { stems::choose(bitext) } else { Ok(Model::default()) };
        let start = match start {
            Some(start) => start,
            None if method.warm_up == 0 => nothing()?,
            None => {
                train(&sorites_grammars::two_way_ibm1(), nothing()?, method.warm_up)?.compacted()
            }
        };
        let model = train(&algorithm, start, method.iterations)?;
        Aligner::new(method, &model)
    }

    /// Takes a model as it is.
    pub fn new(method: Method, model: &Model) -> Result<Aligner, Error> {
        let model = model.compacted();
        let parser = Parser::new(&method.algorithm()?, &model)?;
        let unknown: Viterbi = parser.value(&parser.input_from_tokens(&[[UNKNOWN], [UNKNOWN]])?)?;
        let canonical =
            |own: HashSet<String>| own.iter().map(|it| words::canonical(it).into()).collect();
        let vocabularies = (!unknown.ln().is_finite())
            .then(|| parser.vocabularies().into_iter().map(canonical).collect());
        Ok(Aligner { method, model, parser, vocabularies })
    }

    /// Its facts.
    #[doc(hidden)]
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The parser that it runs, whose warnings tell of a model that does not fit the rules.
    pub fn parser(&self) -> &Parser {
        &self.parser
    }

    /// Saves the model as facts, after a line that [`Method::saved_in`] reads.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        saved::write(path.as_ref(), &self.method, &self.model)
    }

    /// The links between two sentences in ascending order, unless the pair has no parse.
    ///
    /// A word that the model lacks goes unaligned, unless the rules have a way to align it.
    pub fn align(
        &self,
        first: &[&str],
        second: &[&str],
        decoding: Decoding,
    ) -> Result<Option<Vec<(usize, usize)>>, Error> {
        let (input, places) = self.input(first, second)?;
        let links = match decoding {
            Decoding::Viterbi => {
                self.parser.best(&input)?.map(|it| it.links().unwrap_or_default().to_vec())
            }
            Decoding::Posterior(floor) => {
                self.parser.link_posteriors(&input, floor)?.map(positions)
            }
            Decoding::Likely => match self.parser.link_posteriors(&input, self.method.floor)? {
                Some(links) if links.is_empty() => {
                    self.parser.link_posteriors(&input, 0.0)?.map(|all| {
                        let likeliest =
                            all.into_iter().min_by(|a, b| b.posterior.total_cmp(&a.posterior));
                        positions(likeliest)
                    })
                }
                links => links.map(positions),
            },
        };
        Ok(links.map(|links| links.into_iter().filter_map(|it| original(&places, it)).collect()))
    }

    /// The same links with their posteriors, for those that reach `floor`.
    pub fn posteriors(
        &self,
        first: &[&str],
        second: &[&str],
        floor: f64,
    ) -> Result<Option<Vec<Link>>, Error> {
        let (input, places) = self.input(first, second)?;
        let mut links = self.parser.link_posteriors(&input, floor)?;
        for links in links.iter_mut() {
            links.retain_mut(|link| {
                original(&places, link.positions).map(|it| link.positions = it).is_some()
            });
        }
        Ok(links)
    }

    /// A token as the model has it, which is in lower case if the method folds that.
    #[doc(hidden)]
    pub fn word<'a>(&self, token: &'a str) -> Cow<'a, str> {
        if self.method.folds_case { token.to_lowercase().into() } else { token.into() }
    }

    /// The words that can be parsed, and the place of each in its sentence.
    fn input(&self, first: &[&str], second: &[&str]) -> Result<(Input, [Vec<usize>; 2]), Error> {
        let sides =
            [first, second].map(|side| Vec::from_iter(side.iter().map(|word| self.word(word))));
        let places = [0, 1].map(|side| {
            let is_known = |word: &str| {
                self.vocabularies.as_ref().is_none_or(|vocabularies| {
                    let has = |word: &str| vocabularies[side].contains(&*words::canonical(word));
                    has(word)
                        || self.model.has_stems() && words::stems(&word.to_lowercase()).any(has)
                })
            };
            Vec::from_iter((0..sides[side].len()).filter(|&place| is_known(&sides[side][place])))
        });
        let known =
            [0, 1].map(|side| Vec::from_iter(places[side].iter().map(|&it| &*sides[side][it])));
        Ok((self.parser.input_from_tokens(&known)?, places))
    }
}

/// Only a model with stems is smoothed. Others are trained as they were when they were saved.
fn trainer(
    algorithm: &Algorithm,
    model: Model,
    bitext: &Bitext,
    iterations: usize,
) -> Result<Trainer, Error> {
    let mut settings = Settings::default();
    // The prior keeps a way for every known word to go unaligned, and is too small to change much else.
    (settings.iterations, settings.prior, settings.prune) = (iterations, 1e-9, 0.001);
    if !model.has_stems() {
        return Trainer::new(algorithm, model, bitext.corpus()?, settings);
    }
    (settings.prune, settings.prune_init) = (1e-4, 0.002);
    // Under 400 pairs even the commonest words are rare, and the whole reserve would outweigh them.
    settings.reserve = 5.0 * (bitext.lines() as f64 / 400.0).min(1.0);
    let trainer = Trainer::new(algorithm, model, bitext.corpus()?, settings)?;
    Ok(trainer.with_prior(Box::new(spelling::prior)))
}

fn original(places: &[Vec<usize>; 2], (i, j): (usize, usize)) -> Option<(usize, usize)> {
    Some((*places[0].get(i)?, *places[1].get(j)?))
}

fn positions(links: impl IntoIterator<Item = Link>) -> Vec<(usize, usize)> {
    links.into_iter().map(|link| link.positions).collect()
}
