//! An algorithm with a model: the one way in to every engine.

use std::collections::HashSet;
use std::fmt;
use std::sync::{Arc, OnceLock};

use sorites_ir::{RelationId, ScoreKind};

use super::bucket::Objective;
use super::builtin::DroppedHeads;
use super::packing;
use super::preparation::{Own, Preparation};
use super::reverse::Reversible;
use crate::core::budget;
use crate::core::derivation::Derivation;
use crate::core::error::{Error, Warning};
use crate::core::input::{Field, Input, Listed, Written};
use crate::core::model::Model;
use crate::core::random::Random;
use crate::core::semiring::{Boolean, Count, Entropy, Inside, Semiring, Viterbi};
use crate::core::term::Shape;
use crate::engine::algorithm::Algorithm;
use crate::engine::decode::{self, Link, Outputs, PackedForest, Posteriors, Rescoring};
use crate::engine::forest::{Forest, Inference};
use crate::engine::ground::{self, Ground};
use crate::engine::loaded::Loaded;
use crate::engine::marginals::Marginals;
use crate::engine::numeric::Wanted;
use crate::engine::paths;
use crate::engine::reason::{Lookalikes, no_parse};
use crate::engine::reverse::Counting;
use crate::engine::weighting::Weighting;
use crate::formats::input::InputFormat;

/// An [`Algorithm`] with a [`Model`], ready for inputs.
///
/// Making one does all the work that depends on the model alone, so keep it for as long as the
/// model stays the same. Any number of threads can share it.
pub struct Parser {
    /// With the facts of the model alone.
    base: Loaded,
    preparation: Preparation,
    dropped_heads: DroppedHeads,
    stand_in: Option<String>,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) lookalikes: OnceLock<Lookalikes>,
}

/// Gives the values of the facts that some engines are loaded with.
type Weigh<'a, S> = &'a dyn Fn(&Loaded) -> Result<Arc<Weighting<S>>, Error>;

impl Parser {
    /// Binds the parameters of `algorithm` to the facts of `model`. See [`Parser::warnings`] for
    /// facts that find no use.
    pub fn new(algorithm: &Algorithm, model: &Model) -> Result<Parser, Error> {
        budget::check_setting()?;
        let model = &*model.as_read_by(&algorithm.program)?;
        let (base, warnings) = packing::load(algorithm, model)?;
        Ok(Parser {
            warnings,
            preparation: Preparation::new(&base)?,
            base,
            dropped_heads: DroppedHeads::default(),
            stand_in: None,
            lookalikes: OnceLock::new(),
        })
    }

    /// The model, bound to the rules.
    pub(crate) fn ground(&self) -> &Ground {
        &self.base.ground
    }

    /// The engines of every input that has none of its own.
    pub(crate) fn shared(&self) -> &Loaded {
        if let Preparation::Once(loaded) = &self.preparation { loaded } else { &self.base }
    }

    /// The engines that parse an input.
    pub(crate) fn loaded<'a>(&'a self, input: &'a Input) -> Result<&'a Loaded, Error> {
        Own::of(input, &self.base).map_or(Ok(self.shared()), |own| own.engines(&self.base, input))
    }

    /// The same for a caller that cannot fail. If there is no room for an input's own facts, it goes without them.
    pub(crate) fn loaded_or_shared<'a>(&'a self, input: &'a Input) -> &'a Loaded {
        self.loaded(input).unwrap_or(self.shared())
    }

    /// The engines that the tensor engine is among, for an input.
    pub(crate) fn with_tensor_engine<'a>(&'a self, input: &'a Input) -> &'a Loaded {
        if self.base.computes_formulas() { &self.base } else { self.loaded_or_shared(input) }
    }

    /// Takes the weights of `model`, which has the same facts as its own.
    ///
    /// The tables are made anew if other facts now weigh zero. A parser thus depends on nothing but
    /// its present weights, which is what lets training resume exactly.
    pub(crate) fn reweigh(&mut self, algorithm: &Algorithm, model: &Model) -> Result<(), Error> {
        let old =
            std::mem::replace(&mut self.base.ground.parameters.weights, model.weights.clone());
        let is_same =
            old.iter().zip(&*model.weights).all(|(&old, &new)| (old > 0.0) == (new > 0.0));
        drop((old, std::mem::take(&mut self.base.weightings)));
        if is_same {
            algorithm.search.check_weights(&self.base.ground)?;
        } else {
            let ground = Ground::new(&algorithm.program, model).with_groups_of(&self.base.ground);
            self.base = Loaded::new(algorithm, ground)?;
        }
        self.preparation = Preparation::new(&self.base)?;
        Ok(())
    }

    /// Reads each word that the model lacks as `token`. Trees still show the word.
    ///
    /// If the model has classes of unknown words, such as `UNK-LC-ing` beside `UNK`, a word is read
    /// as the finest that fits it.
    pub fn with_unknown(self, token: &str) -> Result<Parser, Error> {
        self.base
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

    /// A warning for each rule that drops a head on this input, because the head would build a term
    /// that occurs nowhere and is not declared to `grow`. A parser warns of each rule once.
    ///
    /// The search takes a few hundredths of a second at most, over all inputs, so it can miss a head
    /// that is seldom dropped. It takes nothing if the compiler found no such rule.
    pub fn dropped_heads(&self, input: &Input) -> Vec<Warning> {
        let input = input.paths.iter().flatten().next().map_or(input, |path| &path.0);
        if input.owner == self.base.id && !self.ground().program.droppable.is_empty() {
            self.dropped_heads.search(&self.loaded_or_shared(input).ground, input)
        } else {
            Vec::new()
        }
    }

    /// For each sentence, the words that some rule can find in the model.
    #[doc(hidden)]
    pub fn vocabularies(&self) -> Vec<HashSet<String>> {
        self.base
            .ground
            .program
            .tapes
            .iter()
            .map(|tape| ground::vocabulary(&self.base.ground, tape))
            .collect()
    }

    /// The sentence and the kind of each `input arcs` or `input spans` line.
    #[doc(hidden)]
    pub fn scored(&self) -> Vec<(usize, ScoreKind)> {
        self.base.ground.program.scored.iter().map(|scored| (scored.tape.0, scored.kind)).collect()
    }

    /// Reads a line of tokens that are separated by blanks, with `|||` between sentences. A lattice
    /// in PLF can stand for any sentence. If the rules have `input facts`, those are the last field.
    pub fn input(&self, line: &str) -> Result<Input, Error> {
        self.input_as(line, InputFormat::Auto)
    }

    /// Reads an example in one format.
    pub fn input_as(&self, text: &str, format: InputFormat) -> Result<Input, Error> {
        let written = format.read(text, &self.ground().program, &self.ground().terms)?;
        self.preparation.input(&self.base, written, self.stand_in.as_deref())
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
            facts: None,
        };
        self.preparation.input(&self.base, written, self.stand_in.as_deref())
    }

    /// The value of `goal` in the semiring `S`, which is zero where there is no parse.
    #[inline(never)]
    pub fn value<S: Semiring>(&self, input: &Input) -> Result<S, Error> {
        match input.paths {
            None => self.forest(input, Wanted::Goal)?.goal_value(),
            Some(_) => self.value_by(input, &Loaded::weighting),
        }
    }

    /// The same, where `weighting` gives the values of the facts.
    pub(crate) fn value_by<S: Semiring>(
        &self,
        input: &Input,
        weighting: Weigh<S>,
    ) -> Result<S, Error> {
        let Some(paths) = &input.paths else {
            let loaded = self.loaded(input)?;
            return loaded.forest(&weighting(loaded)?, input, Wanted::Goal)?.goal_value();
        };
        paths.iter().try_fold(S::zero(), |sum, (path, log_weight)| {
            Ok(sum.plus(&S::from_log_weight(*log_weight).times(&self.value_by(path, weighting)?)))
        })
    }

    /// The items or facts of the relations with this name, each as a rule file would spell it and
    /// with its value in the semiring `S`. They are in the order of their terms. The goal need not use them.
    pub fn values<S: Semiring>(
        &self,
        input: &Input,
        name: &str,
    ) -> Result<Vec<(String, S)>, Error> {
        let relations = self.ground().program.relations.iter().zip((0..).map(RelationId));
        let named = Vec::from_iter(relations.filter(|it| it.0.name == name).map(|it| it.1));
        if named.is_empty() {
            return Err(Error::UnknownRelation(name.to_string()));
        }
        self.base.algorithm.search.check_result(false)?;
        // Tables leave out the words that the model lacks, wherever those cannot matter to the goal.
        let (loaded, has_all_words) = (
            self.loaded(input)?,
            input.unknown_words().is_empty() || Own::of(input, &self.base).is_some(),
        );
        let own = (!has_all_words)
            .then(|| loaded.with_ground(loaded.ground.with_words_of(input)))
            .transpose()?;
        let loaded = own.as_ref().unwrap_or(loaded);
        let forest = loaded.forest(&loaded.weighting()?, input, Wanted::AllItems)?;
        Ok(named.into_iter().flat_map(|relation| forest.values(relation)).collect())
    }

    pub(crate) fn forest<'a, S: Semiring>(
        &'a self,
        input: &'a Input,
        wanted: Wanted,
    ) -> Result<Forest<'a, S>, Error> {
        if let Some(Own { token_values: Some(values), .. }) = Own::of(input, &self.base)
            && !wanted.includes_light_items()
            && let Some(forest) =
                self.base.tensor_forest(&self.base.weighting()?, input, Some(values), wanted)?
        {
            return Ok(forest);
        }
        let loaded = self.loaded(input)?;
        loaded.forest(&loaded.weighting()?, input, wanted)
    }

    /// The chart of inside weights, even where there is no parse.
    pub(crate) fn inside_chart<'a>(
        &'a self,
        input: &'a Input,
        wanted: Wanted,
    ) -> Result<Box<dyn Reversible + 'a>, Error> {
        let loaded = self.loaded(input)?;
        loaded.inside_chart(&loaded.weighting()?, input, wanted)
    }

    pub(crate) fn outputs<'a>(&'a self, input: &'a Input) -> Outputs<'a> {
        Outputs::new(&self.loaded_or_shared(input).ground, input)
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
        self.base.algorithm.search.check_result(k <= 1)?;
        if let Some(paths) = &input.paths {
            return paths::k_best(paths, k, &|path| self.k_best(path, k));
        }
        let mut forest = self.forest(input, Wanted::LikelyItems)?;
        let found = decode::k_best(&mut forest, k)?;
        let (mut derivations, mut ceiling) = (present(&forest, &found), f64::INFINITY);
        // Rounding must not put tied derivations out of order.
        for derivation in &mut derivations {
            ceiling = ceiling.min(derivation.log_weight);
            derivation.log_weight = ceiling;
        }
        Ok(derivations)
    }

    /// The `k` best derivations with different strings, where a language model also weighs the string that the rules'
    /// `rescore` line names. [`Derivation::result`] is that string.
    ///
    /// The search is cube pruning, so it can miss some: see [`Input::was_pruned`].
    pub fn rescored(
        &self,
        input: &Input,
        rescoring: &Rescoring,
        k: usize,
    ) -> Result<Vec<Derivation>, Error> {
        rescoring.check(&self.ground().program)?;
        self.base.algorithm.search.check_result(false)?;
        let Some(paths) = &input.paths else {
            return rescoring.k_best(&mut self.forest(input, Wanted::UsedItems)?, k);
        };
        let mut found =
            paths::k_best(paths, usize::MAX, &|path| self.rescored(path, rescoring, k))?;
        let mut strings = HashSet::new();
        found.retain(|it| strings.len() < k && strings.insert(it.result.clone()));
        Ok(found)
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
        let mut forest = self.forest(input, Wanted::LikelyItems)?;
        let found = decode::samples(&mut forest, count, Random::new(seed, 0))?;
        Ok(present(&forest, &found))
    }

    /// The derivation whose outputs, such as constituents or links, have the greatest total of
    /// their posteriors less one half each. It has the fewest that are expected to be wrong or
    /// missing.
    ///
    /// Only edges with a posterior of at least 0.0001 are tried, and the heaviest into each item.
    pub fn max_posterior(&self, input: &Input) -> Result<Option<Derivation>, Error> {
        let outputs = self.outputs(input);
        let Some(posteriors) = Marginals::new(self.loaded(input)?, input, Wanted::LikelyItems)?
            .map(|marginals| Posteriors::new(&marginals, &outputs))
        else {
            return Ok(None);
        };
        let mut forest = self.forest(input, Wanted::LikelyItems)?;
        match decode::consensus(&mut forest, &posteriors)? {
            Some(steps) => Ok(Some(outputs.present(&forest, &steps))),
            None => self.best(input),
        }
    }

    /// The derivation whose edges have the greatest product of posteriors, where all the labels of a class count as
    /// one. For a latent grammar this gives better trees than [`Parser::best`]. Within those classes it has the best labels.
    ///
    /// The classes are those of [`Search::CoarseToFine`](crate::Search::CoarseToFine), which is the search to use with it.
    pub fn max_rule(&self, input: &Input) -> Result<Option<Derivation>, Error> {
        self.best_by(Objective::MaxRule, input)
    }

    /// The same for the objective of [`Parser::max_posterior`]: it has the fewest outputs that are expected to be missing,
    /// or to have the wrong class.
    pub fn min_risk(&self, input: &Input) -> Result<Option<Derivation>, Error> {
        self.best_by(Objective::MinRisk, input)
    }

    fn best_by(&self, objective: Objective, input: &Input) -> Result<Option<Derivation>, Error> {
        let mut forest = self.loaded(input)?.forest_by(objective, input)?;
        let found = decode::k_best(&mut forest, 1)?;
        Ok(present(&forest, &found).pop())
    }

    /// Every derivation, if there is any. This can be very large.
    pub fn packed_forest(&self, input: &Input) -> Result<Option<PackedForest>, Error> {
        Ok(decode::packed(&mut self.forest(input, Wanted::UsedItems)?))
    }

    /// The reverse values and posteriors of the items and the facts, if there is a parse.
    pub fn marginals<'a>(&'a self, input: &'a Input) -> Result<Option<Marginals<'a>>, Error> {
        Marginals::new(self.loaded(input)?, input, Wanted::UsedItems)
    }

    /// The links whose posteriors are at least `floor`, each with its posterior and in ascending
    /// order, if there is a parse. Their positions are those of the input, even in a lattice.
    pub fn link_posteriors(&self, input: &Input, floor: f64) -> Result<Option<Vec<Link>>, Error> {
        let mut chart = self.inside_chart(input, Wanted::LikelyItems)?;
        if chart.total().is_zero() {
            return Ok(None);
        }
        chart.reverse(Counting::Links)?;
        Ok(Some(decode::link_posteriors(&*chart, &self.outputs(input), floor)))
    }

    /// The input's inside weight, and that of each of its prefixes from the empty one, as the
    /// rules' `output surprisal` line presents them. The list is empty if they have no such line.
    pub fn prefixes(&self, input: &Input) -> Result<(Inside, Vec<Inside>), Error> {
        let chart = self.inside_chart(input, Wanted::AllItems)?;
        Ok((chart.total(), self.outputs(input).prefixes(&*chart).unwrap_or_default()))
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
            .field("facts", &self.base.ground.parameters.len())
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
