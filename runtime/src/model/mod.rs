//! Models: weighted facts, in whatever format they were written.

mod berkeley;
mod bubs;
mod draft;
mod earleyx;
mod facts;
mod format;
mod generate;
mod grammar;
mod johnson;
mod nltk;
mod notes;
mod openfst;
mod packed;
mod store;
pub(crate) mod text;
mod tiburon;
mod transduction;

use std::fmt;
use std::sync::Arc;

use sorites_ir::Pattern;

use crate::error::{Error, Warning, and_more};
use crate::logic::ItemId;
use crate::term::{Shape, Term, Terms};
use crate::text::TextFile;
pub(crate) use berkeley::BELOW_UNARY;
pub(crate) use draft::{Draft, Entry};
pub(crate) use facts::Speller;
pub(crate) use format::Format;
pub use generate::Generator;
pub(crate) use grammar::Symbol;
pub(crate) use store::{Facts, Signature};

/// The relations that every grammar format yields.
const START: &str = "start";
const RULE: &str = "rule";
/// The relation that ties weights together, under any rules.
const TIE: &str = "tie";
/// The relation that gives facts their features, under any rules.
const FEATURE: &str = "feature";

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
}

/// One weighted fact. It displays without its weight, as a `.facts` file spells it.
#[derive(Clone, Copy, Debug)]
pub struct Fact<'a> {
    pub(crate) relation: &'a str,
    pub(crate) arguments: &'a [Term],
    pub(crate) terms: &'a Terms,
    pub(crate) weight: f64,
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

    /// The whole fact as a term, unless it is more deeply nested than any in a rule file.
    #[doc(hidden)]
    pub fn as_term(&self) -> Option<Pattern> {
        let parts = self.arguments.iter().map(|&it| self.terms.symbols().pattern(it, 100));
        Some(match self.arguments {
            [] => Pattern::Atom(self.relation.to_string()),
            _ => Pattern::Compound(self.relation.to_string(), parts.collect::<Option<_>>()?),
        })
    }

    /// Its weight.
    pub fn weight(&self) -> f64 {
        self.weight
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
    line: u32,
    pub has_weight: bool,
}

impl Model {
    /// Reads a `.facts` file, a transduction grammar, or a file in the format of NLTK, Johnson,
    /// earleyx, BUBS, Tiburon or OpenFst. The content tells which it is, not the name.
    ///
    /// A grammar of the Berkeley Parser is several files. Name any of them, or what their names
    /// share.
    pub fn read(file: impl Into<TextFile>) -> Result<Model, Error> {
        let file = file.into();
        if berkeley::recognises(file.path()) {
            let [binary, unary, lexicon, _] =
                berkeley::paths(file.path()).map(|it| file.sibling(it));
            return berkeley::read(
                file.path(),
                [&binary.bytes()?, &unary.bytes()?, &lexicon.bytes()?],
            );
        }
        Model::from_bytes(&file.name(), &file.bytes()?)
    }

    /// The same as [`Model::read`] for text at hand. Messages call it `name`.
    pub fn from_text(name: &str, text: &str) -> Result<Model, Error> {
        Model::from_bytes(name, text.as_bytes())
    }

    fn from_bytes(name: &str, bytes: &[u8]) -> Result<Model, Error> {
        let mut draft = Draft::default();
        let format = text::decode(bytes).and_then(|text| format::read(&text, &mut draft));
        Ok(draft.finish(name, format.map_err(|fault| fault.in_file(name))?))
    }

    /// The facts, in the order of the file.
    pub fn facts(&self) -> impl Iterator<Item = Fact<'_>> {
        self.facts.iter().map(|(fact, signature, arguments)| Fact {
            relation: &self.signatures[signature.0].0,
            arguments,
            terms: &self.terms,
            weight: self.weights[fact.index()],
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

    /// The same facts with other weights, in the order of [`Model::facts`].
    pub fn with_weights(&self, weights: Vec<f64>) -> Result<Model, Error> {
        let is_weight = |weight: &f64| (0.0..f64::INFINITY).contains(weight);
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
        Model { weights, origins: Arc::new(origins.collect()), ..self.clone() }
    }

    /// The facts that weigh more than zero, as they are once written and read again. Terms are
    /// then in another order, and that order breaks ties.
    #[doc(hidden)]
    pub fn compacted(&self) -> Model {
        let (mut draft, mut terms) = (Draft::default(), Vec::new());
        for Fact { relation, arguments, weight, .. } in self.facts().filter(|it| it.weight > 0.0) {
            terms.clear();
            terms.extend(arguments.iter().map(|&it| draft.terms.import(it, self.terms.symbols())));
            let signature = draft.signature(relation, terms.len());
            draft.push(signature, &terms, weight);
        }
        draft.finish(&self.name, self.format.clone())
    }

    /// Makes `start(symbol)` the one `start` fact, with weight one.
    pub fn set_start(&mut self, symbol: &str) -> Result<(), Error> {
        let unknown = || Error::UnknownStart(symbol.to_string());
        let symbol = self.terms.find(Shape::Atom(symbol)).ok_or_else(unknown)?;
        if self.facts_of(START, 1).all(|(_, arguments)| arguments != [symbol]) {
            let mut draft = Draft::from_model(self, self.terms.clone(), |_| true);
            let start = draft.signature(START, 1);
            draft.push(start, &[symbol], 1.0);
            *self = draft.finish(&self.name, self.format.clone());
        }
        let starts: Vec<_> =
            self.facts_of(START, 1).map(|(it, own)| (it, own == [symbol])).collect();
        for (fact, is_chosen) in starts {
            Arc::make_mut(&mut self.weights)[fact.index()] = f64::from(is_chosen);
        }
        Ok(())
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
        Warning { file: self.name.clone(), line, message }
    }

    /// Facts that are repeated, and nonterminals of a grammar that have no production.
    pub fn warnings(&self) -> Vec<Warning> {
        self.repeats_warning().into_iter().chain(self.undefined_warning()).collect()
    }

    fn repeats_warning(&self) -> Option<Warning> {
        let &(fact, line) = self.repeats.first()?;
        let (first, more) = (self.line(fact), and_more(self.repeats.len()));
        let message = format!(
            "{} repeats line {first}{more}; it counts once, with the sum of any weights",
            self.show(fact)
        );
        Some(self.warning(line, message))
    }
}
