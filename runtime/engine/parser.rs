//! An algorithm with a model: the one way in to every engine.

use std::collections::HashSet;
use std::fmt;
use std::sync::{Arc, OnceLock};

use sorites_ir::ScoreKind;

use crate::core::budget;
use crate::core::derivation::Derivation;
use crate::core::error::{Error, Warning};
use crate::core::input::{Field, Input, Listed, Written};
use crate::core::model::{Fact, Model};
use crate::core::random::Random;
use crate::core::semiring::{Boolean, Count, Entropy, Inside, Semiring, Viterbi};
use crate::core::term::Shape;
use crate::engine::algorithm::Algorithm;
use crate::engine::decode::{self, Link, Outputs, PackedForest, Posteriors};
use crate::engine::evaluator::Evaluator;
use crate::engine::forest::{Forest, Inference};
use crate::engine::ground::{self, Ground};
use crate::engine::loaded::Loaded;
use crate::engine::marginals::Marginals;
use crate::engine::numeric::Wanted;
use crate::engine::paths;
use crate::engine::reason::{Lookalikes, no_parse};
use crate::engine::reverse::Counting;
use crate::engine::weighting::{FactValues, Weighting};
use crate::formats::input::InputFormat;

/// An [`Algorithm`] with a [`Model`], ready for inputs.
///
/// Making one does all the work that depends on the model alone, so keep it for as long as the
/// model stays the same. Any number of threads can share it.
pub struct Parser {
    pub(crate) loaded: Loaded,
    stand_in: Option<String>,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) lookalikes: OnceLock<Lookalikes>,
}

impl Parser {
    /// Binds the parameters of `algorithm` to the facts of `model`. See [`Parser::warnings`] for
    /// facts that find no use.
    pub fn new(algorithm: &Algorithm, model: &Model) -> Result<Parser, Error> {
        budget::check_setting()?;
        let model = &*model.as_read_by(&algorithm.program)?;
        let loaded = Loaded::new(algorithm, Ground::new(&algorithm.program, model))?;
        let warnings = ground::warnings(&loaded.ground, model);
        Ok(Parser { loaded, stand_in: None, warnings, lookalikes: OnceLock::new() })
    }

    /// The model, bound to the rules.
    pub(crate) fn ground(&self) -> &Ground {
        &self.loaded.ground
    }

    /// Takes the weights of `model`, which has the same facts as its own.
    ///
    /// The tables are made anew if other facts now weigh zero. A parser thus depends on nothing but
    /// its present weights, which is what lets training resume exactly.
    pub(crate) fn reweigh(&mut self, algorithm: &Algorithm, model: &Model) -> Result<(), Error> {
        let old =
            std::mem::replace(&mut self.loaded.ground.parameters.weights, model.weights.clone());
        let is_same =
            old.iter().zip(&*model.weights).all(|(&old, &new)| (old > 0.0) == (new > 0.0));
        drop((old, std::mem::take(&mut self.loaded.weightings)));
        if is_same {
            return algorithm.search.check_weights(&self.loaded.ground);
        }
        let ground = Ground::new(&algorithm.program, model).with_groups_of(&self.loaded.ground);
        self.loaded = Loaded::new(algorithm, ground)?;
        Ok(())
    }

    /// Reads each word that the model lacks as `token`. Trees still show the word.
    ///
    /// If the model has classes of unknown words, such as `UNK-LC-ing` beside `UNK`, a word is read
    /// as the finest that fits it.
    pub fn with_unknown(self, token: &str) -> Result<Parser, Error> {
        self.loaded
            .ground
            .terms
            .find(Shape::String(token))
            .ok_or_else(|| Error::UnknownStandIn(token.to_string()))?;
        Ok(Parser { stand_in: Some(token.to_string()), ..self })
    }

    /// Facts that are repeated or that no rule can use, and parameters that have no facts.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// For each sentence, the words that some rule can find in the model.
    #[doc(hidden)]
    pub fn vocabularies(&self) -> Vec<HashSet<String>> {
        self.loaded
            .ground
            .program
            .tapes
            .iter()
            .map(|tape| ground::vocabulary(&self.loaded.ground, tape))
            .collect()
    }

    /// The sentence and the kind of each `input arcs` or `input spans` line.
    #[doc(hidden)]
    pub fn scored(&self) -> Vec<(usize, ScoreKind)> {
        self.loaded
            .ground
            .program
            .scored
            .iter()
            .map(|scored| (scored.tape.0, scored.kind))
            .collect()
    }

    /// Reads a line of tokens that are separated by blanks, with `|||` between sentences. A lattice
    /// in PLF can stand for any sentence.
    pub fn input(&self, line: &str) -> Result<Input, Error> {
        self.input_as(line, InputFormat::Auto)
    }

    /// Reads an example in one format.
    pub fn input_as(&self, text: &str, format: InputFormat) -> Result<Input, Error> {
        self.loaded.ground.read_input(self.loaded.id, text, format, self.stand_in.as_deref())
    }

    /// Takes one list of tokens for each sentence that the rules read.
    pub fn input_from_tokens<W: AsRef<str>>(
        &self,
        sentences: &[impl AsRef<[W]>],
    ) -> Result<Input, Error> {
        self.input_with_scores(sentences, Vec::new())
    }

    /// The same, with a list for each `input arcs` or `input spans` line. An entry is two positions
    /// and a log weight. Where there is no list, every arc or span has the weight one.
    pub fn input_with_scores<W: AsRef<str>>(
        &self,
        sentences: &[impl AsRef<[W]>],
        scores: Vec<Vec<(usize, usize, f64)>>,
    ) -> Result<Input, Error> {
        budget::check_tokens(sentences.iter().map(|words| words.as_ref().len()).sum())?;
        let written = Written {
            sentences: sentences.iter().map(|words| Field::of_words(words.as_ref())).collect(),
            scores: scores.into_iter().map(Listed::Only).collect(),
        };
        self.ground().input(self.loaded.id, written, self.stand_in.as_deref())
    }

    /// The value of `goal` in the semiring `S`, which is zero where there is no parse.
    #[inline(never)]
    pub fn value<S: Semiring>(&self, input: &Input) -> Result<S, Error> {
        self.loaded.value(&self.loaded.weighting()?, input)
    }

    /// Gives each fact the value that `value` says, for a semiring that needs more than its weight.
    /// No such value may be zero.
    pub fn evaluator<S: Semiring>(
        &self,
        mut value: impl FnMut(Fact) -> S,
    ) -> Result<Evaluator<'_, S>, Error> {
        let Ground { program, terms, parameters, .. } = &self.loaded.ground;
        let mut values = vec![S::zero(); parameters.len()];
        for (fact, relation, arguments) in parameters.iter() {
            let (relation, weight) =
                (&program.relation(relation).name, parameters.weights[fact.index()]);
            values[fact.index()] =
                value(Fact { relation, arguments, terms, weight, logarithm: None });
        }
        let weighting =
            Weighting::from_values(&self.loaded.ground, FactValues::Given(Arc::new(values)))?;
        Ok(Evaluator { loaded: &self.loaded, weighting: Arc::new(weighting) })
    }

    /// The derivation of greatest weight, if there is any.
    ///
    /// Of several that are equal to within rounding, it is the one that takes the earliest rule and
    /// then the earliest body items at each step. That is the same on every engine and every run.
    pub fn best(&self, input: &Input) -> Result<Option<Derivation>, Error> {
        Ok(self.k_best(input, 1)?.pop())
    }

    /// The `k` derivations of greatest weight, from the best, or all if there are fewer. The work
    /// grows with the number found.
    pub fn k_best(&self, input: &Input, k: usize) -> Result<Vec<Derivation>, Error> {
        self.loaded.algorithm.search.check_result(k <= 1)?;
        if let Some(paths) = &input.paths {
            return paths::k_best(paths, k, &|path| self.k_best(path, k));
        }
        let mut forest =
            self.loaded.forest(&self.loaded.weighting()?, input, Wanted::LikelyItems)?;
        let found = decode::k_best(&mut forest, k)?;
        let (mut derivations, mut ceiling) = (present(&forest, &found), f64::INFINITY);
        // Rounding must not put tied derivations out of order.
        for derivation in &mut derivations {
            ceiling = ceiling.min(derivation.log_weight);
            derivation.log_weight = ceiling;
        }
        Ok(derivations)
    }

    /// `count` derivations, drawn independently in proportion to their weights, or none if there is
    /// no parse. One seed always gives the same ones.
    pub fn samples(
        &self,
        input: &Input,
        count: usize,
        seed: u64,
    ) -> Result<Vec<Derivation>, Error> {
        if let Some(paths) = &input.paths {
            let total = |(path, own): &(Input, f64)| Ok(own + self.value::<Inside>(path)?.ln());
            let (_, posteriors) =
                paths::shares(&paths.iter().map(total).collect::<Result<Vec<_>, Error>>()?);
            return paths::samples(paths, &posteriors, count, seed, &|path, seed| {
                self.samples(path, 1, seed)
            });
        }
        let mut forest =
            self.loaded.forest(&self.loaded.weighting()?, input, Wanted::LikelyItems)?;
        let found = decode::samples(&mut forest, count, Random::new(seed, 0))?;
        Ok(present(&forest, &found))
    }

    /// The derivation whose outputs, such as constituents or links, have the greatest total of
    /// their posteriors less one half each. It has the fewest that are expected to be wrong or
    /// missing.
    ///
    /// Only edges with a posterior of at least 0.0001 are tried, and the heaviest into each item.
    pub fn max_posterior(&self, input: &Input) -> Result<Option<Derivation>, Error> {
        let outputs = Outputs::new(&self.loaded.ground, input);
        let Some(posteriors) = Marginals::new(&self.loaded, input, Wanted::LikelyItems)?
            .map(|marginals| Posteriors::new(&marginals, &outputs))
        else {
            return Ok(None);
        };
        let mut forest =
            self.loaded.forest(&self.loaded.weighting()?, input, Wanted::LikelyItems)?;
        match decode::consensus(&mut forest, &posteriors)? {
            Some(steps) => Ok(Some(outputs.present(&forest, &steps))),
            None => self.best(input),
        }
    }

    /// Every derivation, if there is any. This can be very large.
    pub fn packed_forest(&self, input: &Input) -> Result<Option<PackedForest>, Error> {
        Ok(decode::packed(&mut self.loaded.forest(
            &self.loaded.weighting()?,
            input,
            Wanted::AllItems,
        )?))
    }

    /// The reverse values and posteriors of the items and the facts, if there is a parse.
    pub fn marginals<'a>(&'a self, input: &'a Input) -> Result<Option<Marginals<'a>>, Error> {
        Marginals::new(&self.loaded, input, Wanted::AllItems)
    }

    /// The links whose posteriors are at least `floor`, each with its posterior and in ascending
    /// order, if there is a parse. Their positions are those of the input, even in a lattice.
    pub fn link_posteriors(&self, input: &Input, floor: f64) -> Result<Option<Vec<Link>>, Error> {
        let Some(mut chart) =
            self.loaded.reversible(&self.loaded.weighting()?, input, Wanted::LikelyItems)?
        else {
            return Ok(None);
        };
        chart.reverse(Counting::Nothing)?;
        Ok(Some(decode::link_posteriors(&*chart, &Outputs::new(&self.loaded.ground, input), floor)))
    }

    /// The input's inside weight, and that of each of its prefixes from the empty one, as the
    /// rules' `output surprisal` line presents them. The list is empty if they have no such line.
    pub fn prefixes(&self, input: &Input) -> Result<(Inside, Vec<Inside>), Error> {
        let chart = self.loaded.inside_chart(&self.loaded.weighting()?, input, Wanted::AllItems)?;
        Ok((
            chart.total(),
            Outputs::new(&self.loaded.ground, input).prefixes(&*chart).unwrap_or_default(),
        ))
    }
}

/// [`Parser::value`] in the semirings that the command offers.
///
/// Nothing calls this. It has the engines compiled for those here, once and optimised, and other
/// crates then share these copies.
#[doc(hidden)]
#[inline(never)]
pub fn shipped_values(
    parser: &Parser,
    input: &Input,
) -> Result<(Boolean, Count, Entropy, Inside, Viterbi), Error> {
    Ok((
        parser.value(input)?,
        parser.value(input)?,
        parser.value(input)?,
        parser.value(input)?,
        parser.value(input)?,
    ))
}

fn present<S: Semiring>(forest: &Forest<S>, derivations: &[Vec<Inference>]) -> Vec<Derivation> {
    let outputs = Outputs::new(forest.ground, forest.input);
    derivations.iter().map(|steps| outputs.present(forest, steps)).collect()
}

impl fmt::Debug for Parser {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Parser")
            .field("facts", &self.loaded.ground.parameters.len())
            .finish_non_exhaustive()
    }
}

impl Parser {
    /// Why an input has no parse, given that it has none. It points out a word that the model has
    /// in another case, in another Unicode composition or without its quotes.
    pub fn no_parse_reason(&self, input: &Input) -> String {
        no_parse(input, self.ground(), &self.lookalikes)
    }
}
