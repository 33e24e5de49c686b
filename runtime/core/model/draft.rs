//! A model while its facts are being added.

use std::sync::Arc;

use super::format::Format;
use super::provenance::{Provenance, nearest_weight};
use super::store::{Facts, Index, Signature};
use super::weighted::{Fact, Model, Origin, START};
use crate::core::error::{Error, Fault};
use crate::core::items::ItemId;
use crate::core::term::{Shape, Term, Terms};

/// What a file says of one fact.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    /// `None` where the file gives none, which counts as one.
    pub weight: Option<f64>,
    pub line: usize,
}

/// The fields are those of a [`Model`].
#[derive(Debug, Default)]
pub(crate) struct Draft {
    pub terms: Terms,
    signatures: Vec<(String, usize)>,
    facts: Facts,
    weights: Vec<f64>,
    origins: Vec<Origin>,
    repeats: Vec<(ItemId, usize)>,
    pub provenance: Provenance,
    /// How many lines the files that have been read had.
    pub lines_before: usize,
    index: Index,
    /// For the body of one production after another.
    pub(crate) scratch: Vec<Term>,
}

impl Draft {
    /// Starts from those facts of a model whose signatures `keep` accepts. None may be added again.
    pub fn from_model(model: &Model, terms: Terms, keep: impl Fn(Signature) -> bool) -> Draft {
        let mut draft = Draft { terms, signatures: model.signatures.clone(), ..Draft::default() };
        let Provenance { later_files, first_prior, numbers, .. } = &*model.provenance;
        draft.provenance = Provenance {
            later_files: later_files.clone(),
            first_prior: *first_prior,
            numbers: numbers.clone(),
            ..Provenance::default()
        };
        for (fact, signature, arguments) in model.facts.iter().filter(|it| keep(it.1)) {
            let weight = model.weights[fact.index()];
            draft.push(signature, arguments, weight);
            draft.note_last(model.provenance.log_weight(fact.index(), weight));
            draft.origins.extend(model.origins.get(fact.index()));
        }
        if draft.len() == model.weights.len() {
            draft.repeats.clone_from(&model.repeats);
        }
        draft
    }

    pub fn signature(&mut self, name: &str, arity: usize) -> Signature {
        let known = self.signatures.iter().position(|known| known.0 == name && known.1 == arity);
        Signature(known.unwrap_or_else(|| {
            self.signatures.push((name.to_string(), arity));
            self.signatures.len() - 1
        }))
    }

    /// Whether it has facts of a relation.
    pub fn has(&self, name: &str, arity: usize) -> bool {
        self.signatures.iter().any(|known| known.0 == name && known.1 == arity)
    }

    pub fn len(&self) -> usize {
        self.weights.len()
    }

    /// Adds a fact of a file. One that is listed twice is one fact, and draws a warning. Weights
    /// that are written out add up.
    pub fn add(&mut self, name: &str, arguments: &[Term], entry: Entry) -> Result<(), Fault> {
        let (signature, weight) =
            (self.signature(name, arguments.len()), entry.weight.unwrap_or(1.0));
        let (fact, is_new) = self.index.insert(&mut self.facts, signature, arguments);
        if is_new {
            self.weights.push(weight);
            self.origins.push(Origin {
                line: (self.lines_before + entry.line) as u32,
                has_weight: entry.weight.is_some(),
            });
            return Ok(());
        }
        self.repeats.push((fact, self.lines_before + entry.line));
        let (first, total) = (&mut self.origins[fact.index()], &mut self.weights[fact.index()]);
        let earlier = if first.has_weight { *total } else { 0.0 };
        self.provenance.numbers.note_repeat(fact.index(), earlier, entry.weight.unwrap_or(0.0));
        first.has_weight |= entry.weight.is_some();
        *total += if first.has_weight { weight } else { 0.0 };
        if total.is_finite() {
            return Ok(());
        }
        let fact = self.terms.symbols().show_item(name, arguments);
        Err(Fault::new(entry.line, format!("the weight of {fact} overflows")))
    }

    /// The same for a fact whose weight is given as a logarithm, and so may lie beyond the range of a
    /// float.
    pub fn add_by_logarithm(
        &mut self,
        name: &str,
        arguments: &[Term],
        log_weight: f64,
        line: usize,
    ) -> Result<(), Fault> {
        if log_weight == f64::NEG_INFINITY || log_weight.exp().is_normal() {
            return self.add(name, arguments, Entry { weight: Some(log_weight.exp()), line });
        }
        let before = self.len();
        self.add(name, arguments, Entry { weight: Some(nearest_weight(log_weight)), line })?;
        if self.len() == before {
            let fact = self.terms.symbols().show_item(name, arguments);
            return Err(Fault::new(
                line,
                format!(
                    "{fact} is repeated, with a weight that is too far from one to add up; list it once"
                ),
            ));
        }
        self.note_last(Some(log_weight));
        Ok(())
    }

    /// Keeps the logarithm of the last fact's weight, if that is more exact than the weight.
    fn note_last(&mut self, logarithm: Option<f64>) {
        self.provenance.log_weights.extend(logarithm.map(|it| (self.weights.len() - 1, it)));
    }

    /// Adds a fact that no file lists and that is known to be new.
    #[inline]
    pub fn push(&mut self, signature: Signature, arguments: &[Term], weight: f64) {
        self.facts.push(signature, arguments);
        self.weights.push(weight);
    }

    /// Adds to the weight of a fact that no file lists, and that [`Draft::push`] has not added.
    #[inline]
    pub fn accumulate(&mut self, signature: Signature, arguments: &[Term], weight: f64) {
        match self.index.insert(&mut self.facts, signature, arguments) {
            (_, true) => self.weights.push(weight),
            (fact, false) => self.weights[fact.index()] += weight,
        }
    }

    pub fn finish(self, name: &str, format: Format) -> Model {
        let Draft { terms, signatures, facts, weights, origins, repeats, provenance, .. } = self;
        let (name, facts, weights) = (name.to_string(), Arc::new(facts), Arc::new(weights));
        Model {
            name,
            format,
            terms,
            signatures,
            facts,
            weights,
            origins: Arc::new(origins),
            repeats,
            provenance: Arc::new(provenance),
            packed: None,
        }
    }
}

impl Model {
    /// The facts that weigh more than zero, as they are once written and read again. Terms are
    /// then in another order, and that order breaks ties.
    #[doc(hidden)]
    pub fn compacted(&self) -> Model {
        let (mut draft, mut terms) = (Draft::default(), Vec::new());
        draft.provenance.numbers = self.provenance.numbers.clone();
        draft.provenance.numbers.forget_repeats();
        for Fact { relation, arguments, weight, logarithm, .. } in
            self.facts().filter(|it| it.weight > 0.0)
        {
            terms.clear();
            terms.extend(arguments.iter().map(|&it| draft.terms.import(it, self.terms.symbols())));
            let signature = draft.signature(relation, terms.len());
            draft.push(signature, &terms, weight);
            draft.note_last(logarithm);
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
}
