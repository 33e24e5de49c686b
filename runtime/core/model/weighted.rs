//! A model, and one of its facts.

use std::fmt;
use std::sync::Arc;

use sorites_ir::{Aggregator, Pattern};

use super::format::Format;
use super::provenance::Provenance;
use super::store::{Facts, Signature};
use crate::core::error::{Error, Warning, and_more};
use crate::core::image::{Reader, image};
use crate::core::items::ItemId;
use crate::core::term::{Shape, Term, Terms};

/// The relations that every grammar format yields.
pub(crate) const START: &str = "start";

pub(crate) const RULE: &str = "rule";

/// The relation that ties weights together, under any rules.
pub(crate) const TIE: &str = "tie";

/// The relation that gives facts their features, under any rules.
pub(super) const FEATURE: &str = "feature";

/// The relation that lists what rare words are read as, under any rules.
pub(crate) const STEM: &str = "word_stem";

/// The weighted facts that the parameters of an algorithm stand for.
///
/// A model knows nothing of any algorithm, so one model can serve several. Its copies and its
/// parsers share its facts.
#[derive(Clone, Debug, Default)]
pub struct Model {
    pub(crate) name: String,
    pub(crate) format: Format,
    pub(crate) terms: Terms,
    /// The name and the arity of each signature.
    pub(crate) signatures: Vec<(String, usize)>,
    pub(crate) facts: Arc<Facts>,
    pub(crate) weights: Arc<Vec<f64>>,
    /// For each fact that a file lists. Those that `init` rules made come after them.
    pub(crate) origins: Arc<Vec<Origin>>,
    /// The facts that were listed again, and where.
    pub(crate) repeats: Vec<(ItemId, usize)>,
    pub(crate) provenance: Arc<Provenance>,
    /// The tables that came with it, if it was read from a packed file.
    pub(crate) packed: Option<PackedTables>,
}

/// What a packed model has besides its facts.
#[derive(Clone, Debug)]
pub(crate) struct PackedTables {
    /// What messages call the file.
    pub name: String,
    /// `None` if another build wrote it.
    pub image: Option<Reader>,
    /// The facts and the weights that it is for. A model that has been changed has others.
    pub facts: Arc<Facts>,
    pub weights: Arc<Vec<f64>>,
}

/// One weighted fact. It displays without its weight, as a `.facts` file spells it.
#[derive(Clone, Copy, Debug)]
pub struct Fact<'a> {
    pub(crate) relation: &'a str,
    pub(crate) arguments: &'a [Term],
    pub(crate) terms: &'a Terms,
    pub(crate) weight: f64,
    /// The logarithm of its weight, if that is more exact than the weight.
    pub(crate) logarithm: Option<f64>,
}

impl<'a> Fact<'a> {
    /// The name of its relation.
    pub fn relation(&self) -> &'a str {
        self.relation
    }

    /// Its arguments, as a `.facts` file spells them.
    pub fn arguments(&self) -> Vec<String> {
        self.arguments.iter().map(|&argument| self.terms.symbols().show(argument)).collect()
    }

    /// Those of its arguments that are words.
    #[doc(hidden)]
    pub fn words(&self) -> impl Iterator<Item = &'a str> {
        let symbols = self.terms.symbols();
        self.arguments.iter().filter_map(move |&argument| match symbols.shape(argument) {
            Shape::String(word) => Some(word),
            _ => None,
        })
    }

    /// The whole fact as a term, unless it is more deeply nested than any in a rule file.
    #[doc(hidden)]
    pub fn as_term(&self) -> Option<Pattern> {
        let parts = self.arguments.iter().map(|&it| self.terms.symbols().pattern(it, 100));
        Some(match self.arguments {
            [] => Pattern::Atom(self.relation.to_string()),
            _ => Pattern::Compound(self.relation.to_string(), parts.collect::<Option<_>>()?),
        })
    }

    /// Its weight. For one that lies beyond the range of a float, this is the nearest that does not.
    /// In a model that was just read from `.facts`, it is the number as written, even if that is a
    /// score or a cost.
    pub fn weight(&self) -> f64 {
        self.weight
    }

    pub(crate) fn log_weight(&self) -> f64 {
        self.logarithm.unwrap_or_else(|| self.weight.ln())
    }

    /// The logarithm of its weight, if that lies beyond the range of a float.
    pub(crate) fn beyond_range(&self) -> Option<f64> {
        self.logarithm.filter(|it| !it.exp().is_normal())
    }
}

impl fmt::Display for Fact<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.terms.symbols().show_item(self.relation, self.arguments))
    }
}

/// Where a file lists a fact.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Origin {
    pub(crate) line: u32,
    pub has_weight: bool,
}

image!(Origin { line, has_weight });

impl Model {
    /// The tables that it was packed with, unless it has been changed since.
    pub(crate) fn packed_tables(&self) -> Option<&PackedTables> {
        self.packed.as_ref().filter(|it| {
            Arc::ptr_eq(&it.facts, &self.facts) && Arc::ptr_eq(&it.weights, &self.weights)
        })
    }

    /// The facts, in the order of the file.
    pub fn facts(&self) -> impl Iterator<Item = Fact<'_>> {
        self.facts.iter().map(|(fact, signature, arguments)| Fact {
            relation: &self.signatures[signature.0].0,
            arguments,
            terms: &self.terms,
            weight: self.weights[fact.index()],
            logarithm: self.provenance.log_weight(fact.index(), self.weights[fact.index()]),
        })
    }

    /// The facts that are written. One that an `init` rule made is left out once it weighs zero.
    pub(crate) fn listed_facts(&self) -> impl Iterator<Item = Fact<'_>> {
        let facts = self.facts().enumerate();
        facts.filter(|(number, it)| it.weight > 0.0 || *number < self.origins.len()).map(|it| it.1)
    }

    /// The facts of one relation.
    pub(crate) fn facts_of(
        &self,
        name: &str,
        arity: usize,
    ) -> impl Iterator<Item = (ItemId, &[Term])> + use<'_> {
        let signature = self.signatures.iter().position(|it| it.0 == name && it.1 == arity);
        self.facts.of(Signature(signature.unwrap_or(usize::MAX)))
    }

    /// The same facts with other weights, in the order of [`Model::facts`]. They may be negative only
    /// in a model that has a negative score or cost already.
    pub fn with_weights(&self, weights: Vec<f64>) -> Result<Model, Error> {
        let is_signed = self.weights.iter().any(|&it| it < 0.0);
        let is_weight = |weight: &f64| weight.is_finite() && (is_signed || *weight >= 0.0);
        match weights.len() == self.weights.len() && weights.iter().all(is_weight) {
            true => Ok(self.reweighed(Arc::new(
                weights.into_iter().map(|it| self.format.representable(it)).collect(),
            ))),
            false => Err(Error::Setting("give one weight for each fact, finite and not negative")),
        }
    }

    /// The same for weights that are known to be good.
    pub(crate) fn reweighed(&self, weights: Arc<Vec<f64>>) -> Model {
        let origins = self.origins.iter().map(|&origin| Origin { has_weight: true, ..origin });
        let mut provenance = Provenance { automaton: None, ..Provenance::clone(&self.provenance) };
        provenance.numbers.forget_repeats();
        Model {
            weights,
            origins: Arc::new(origins.collect()),
            provenance: Arc::new(provenance),
            ..self.clone()
        }
    }

    pub(crate) fn show(&self, fact: ItemId) -> String {
        let (signature, arguments) = self.facts.get(fact);
        self.terms.symbols().show_item(&self.signatures[signature.0].0, arguments)
    }

    /// The line that lists a fact, or else the first.
    pub(crate) fn line(&self, fact: ItemId) -> usize {
        self.origins.get(fact.index()).map_or(1, |origin| origin.line as usize)
    }

    pub(crate) fn warning(&self, line: usize, message: String) -> Warning {
        let (file, line) = self.provenance.locate(&self.name, line);
        Warning { file: file.into(), line, message }
    }

    pub(super) fn repeats_warning(&self) -> Option<Warning> {
        let &(fact, line) = self.repeats.first()?;
        let [(file, first), (own, _)] =
            [self.line(fact), line].map(|it| self.provenance.locate(&self.name, it));
        let place = if file == own { String::new() } else { format!(" of {file}") };
        let more = and_more(self.repeats.len());
        let kept = match self.provenance.numbers.aggregator() {
            Aggregator::Max if self.format == Format::Facts => "its greatest score",
            Aggregator::Min if self.format == Format::Facts => "its least cost",
            _ => "the sum of any weights",
        };
        let message = format!(
            "{} repeats line {first}{place}{more}; it counts once, with {kept}",
            self.show(fact)
        );
        Some(self.warning(line, message))
    }
}
