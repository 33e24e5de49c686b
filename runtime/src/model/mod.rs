//! Models: weighted facts, in whatever format they were written.

mod facts;
mod nltk;
mod text;

use std::path::Path;

use crate::error::{Error, Fault, Warning, and_more};
use crate::logic::{ItemId, Items};
use crate::term::{Shape, Term, Terms};
use sorites_ir::RelationId;

/// The relations that every grammar format yields.
const START: &str = "start";
const RULE: &str = "rule";

/// The weighted facts that the parameters of an algorithm stand for.
///
/// A model knows nothing of any algorithm, so one model can serve several.
#[derive(Clone, Debug, Default)]
pub struct Model {
    pub(crate) name: String,
    pub(crate) terms: Terms,
    /// The names and arities that the facts' relation ids refer to.
    pub(crate) signatures: Vec<(String, usize)>,
    pub(crate) facts: Items,
    pub(crate) entries: Vec<Entry>,
    /// The facts that were listed again, and where.
    repeats: Vec<(ItemId, usize)>,
}

/// What a file says of one fact.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    /// `None` where the file gives none, which counts as one.
    pub weight: Option<f64>,
    pub line: usize,
}

impl Entry {
    pub fn weight(self) -> f64 {
        self.weight.unwrap_or(1.0)
    }
}

impl Model {
    /// Reads a `.facts` file, or a grammar in NLTK's `.cfg` or `.pcfg` format. The content tells
    /// which it is, not the name.
    pub fn read(path: impl AsRef<Path>) -> Result<Model, Error> {
        let path = path.as_ref();
        let bytes =
            std::fs::read(path).map_err(|source| Error::Read { path: path.into(), source })?;
        Model::from_bytes(&path.display().to_string(), &bytes)
    }

    /// The same as [`Model::read`] for text at hand. Messages call it `name`.
    pub fn from_text(name: &str, text: &str) -> Result<Model, Error> {
        Model::from_bytes(name, text.as_bytes())
    }

    fn from_bytes(name: &str, bytes: &[u8]) -> Result<Model, Error> {
        let mut model = Model { name: name.to_string(), ..Model::default() };
        let read = text::decode(bytes).and_then(|text| match nltk::recognises(&text) {
            true => nltk::read(&text, &mut model),
            false => facts::read(&text, &mut model),
        });
        read.map_err(|fault| fault.in_file(name))?;
        Ok(model)
    }

    /// Makes `start(symbol)` the one `start` fact, with weight one.
    pub fn set_start(&mut self, symbol: &str) -> Result<(), Error> {
        let unknown = || Error::UnknownStart(symbol.to_string());
        let symbol = self.terms.find(Shape::Atom(symbol)).ok_or_else(unknown)?;
        let start = self.relation(START, 1);
        for &fact in self.facts.of(start) {
            self.entries[fact.index()].weight = Some(0.0);
        }
        let (fact, is_new) = self.facts.insert(start, &[symbol]);
        if is_new {
            self.entries.push(Entry { weight: None, line: 1 });
        }
        self.entries[fact.index()].weight = None;
        Ok(())
    }

    fn relation(&mut self, name: &str, arity: usize) -> RelationId {
        let known = self.signatures.iter().position(|known| known.0 == name && known.1 == arity);
        RelationId(known.unwrap_or_else(|| {
            self.signatures.push((name.to_string(), arity));
            self.signatures.len() - 1
        }))
    }

    /// A fact that is listed twice is one fact. Weights that are written out add up.
    fn add(&mut self, name: &str, arguments: &[Term], entry: Entry) -> Result<(), Fault> {
        let relation = self.relation(name, arguments.len());
        let (fact, is_new) = self.facts.insert(relation, arguments);
        if is_new {
            self.entries.push(entry);
            return Ok(());
        }
        self.repeats.push((fact, entry.line));
        let first = &mut self.entries[fact.index()];
        if first.weight.or(entry.weight).is_some() {
            first.weight = Some(first.weight() + entry.weight());
        }
        match first.weight().is_finite() {
            true => Ok(()),
            false => Err(Fault::new(entry.line, "the weights of this repeated fact overflow")),
        }
    }

    pub(crate) fn show(&self, fact: ItemId) -> String {
        let (relation, arguments) = self.facts.get(fact);
        self.terms.symbols().show_item(&self.signatures[relation.0].0, arguments)
    }

    pub(crate) fn warning(&self, line: usize, message: String) -> Warning {
        Warning { file: self.name.clone(), line, message }
    }

    pub(crate) fn repeats_warning(&self) -> Option<Warning> {
        let &(fact, line) = self.repeats.first()?;
        let (first, more) = (self.entries[fact.index()].line, and_more(self.repeats.len()));
        let message = format!(
            "{} repeats line {first}{more}; it counts once, with the sum of any weights",
            self.show(fact)
        );
        Some(self.warning(line, message))
    }
}
