//! A model as bytes, for another process. Unlike a text it keeps everything: the order of the terms,
//! the facts that weigh zero and the format.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use sorites_ir::{MAX_INTEGER, MAX_LOGARITHM};

use crate::core::error::Error;
use crate::core::model::{Facts, Format, Model, Numbers, Origin, Provenance, Signature};
use crate::core::term::{Shape, Term, Terms};
use crate::formats::stored::{self, Stored};

#[derive(Serialize, Deserialize)]
struct Packed {
    name: String,
    format: Format,
    /// Each refers only to those before it, and to integers.
    terms: Vec<Node>,
    integers: Vec<i64>,
    signatures: Vec<(String, usize)>,
    /// The signature of each run of facts, and how many those are.
    runs: Vec<(usize, usize)>,
    arguments: Vec<u32>,
    weights: Arc<Vec<f64>>,
    /// The line of each fact that a file listed, and whether it had a weight there.
    origins: Vec<(u32, bool)>,
}

#[derive(Serialize, Deserialize)]
enum Node {
    Nil,
    Atom(String),
    String(String),
    Cons(u32, u32),
    Compound(u32, Vec<u32>),
}

impl Stored for Packed {
    const FORMAT: &str = "sorites model";
    const VERSION: u32 = 1;
}

impl Stored for (Packed, Provenance) {
    const FORMAT: &str = Packed::FORMAT;
    const VERSION: u32 = 2;
}

impl Stored for (Packed, Provenance, Numbers) {
    const FORMAT: &str = Packed::FORMAT;
    const VERSION: u32 = 3;
}

impl Model {
    /// What [`Model::unpack`] reads.
    #[doc(hidden)]
    pub fn pack(&self) -> Vec<u8> {
        let node = |term| match self.terms.symbols().shape(term) {
            Shape::Nil | Shape::Integer(_) => Node::Nil,
            Shape::Atom(name) => Node::Atom(name.to_string()),
            Shape::String(text) => Node::String(text.to_string()),
            Shape::Cons(first, rest) => Node::Cons(first.bits(), rest.bits()),
            Shape::Compound(name, parts) => {
                Node::Compound(name.bits(), parts.iter().map(|it| it.bits()).collect())
            }
        };
        let (mut runs, mut arguments) = (Vec::<(usize, usize)>::new(), Vec::new());
        for (_, Signature(signature), own) in self.facts.iter() {
            match runs.last_mut().filter(|run| run.0 == signature) {
                Some(run) => run.1 += 1,
                None => runs.push((signature, 1)),
            }
            arguments.extend(own.iter().map(|term| term.bits()));
        }
        let packed = Packed {
            name: self.name.clone(),
            format: self.format.clone(),
            terms: self.terms.iter().map(node).collect(),
            integers: self.terms.integers(),
            signatures: self.signatures.clone(),
            runs,
            arguments,
            weights: self.weights.clone(),
            origins: self.origins.iter().map(|it| (it.line, it.has_weight)).collect(),
        };
        stored::pack(&(
            packed,
            Provenance::clone(&self.provenance),
            self.provenance.numbers.clone(),
        ))
    }

    /// The model that [`Model::pack`] was given.
    #[doc(hidden)]
    pub fn unpack(bytes: &[u8]) -> Result<Model, Error> {
        match stored::version(bytes) {
            Some(1) => stored::unpack(bytes, |packed: Packed| packed.model(Provenance::default())),
            Some(2) => {
                stored::unpack(bytes, |(packed, provenance): (Packed, _)| packed.model(provenance))
            }
            _ => stored::unpack(bytes, |(packed, provenance, numbers): (Packed, Provenance, _)| {
                packed.model(Provenance { numbers, ..provenance })
            }),
        }
    }
}

impl Packed {
    /// Unless its parts do not fit together.
    fn model(self, provenance: Provenance) -> Option<Model> {
        let mut terms = Terms::default();
        for &integer in &self.integers {
            (-MAX_INTEGER..=MAX_INTEGER)
                .contains(&integer)
                .then(|| terms.intern(Shape::Integer(integer)))?;
        }
        let term = |bits: u32, known: usize| {
            Some(Term::from_bits(bits))
                .filter(|it| it.as_integer().is_some() || (bits as usize) < known)
        };
        let all = |bits: &[u32], known| {
            bits.iter().map(|&it| term(it, known)).collect::<Option<Vec<_>>>()
        };
        for (known, node) in self.terms.iter().enumerate() {
            let own = match node {
                Node::Nil => terms.intern(Shape::Nil),
                Node::Atom(name) => terms.intern(Shape::Atom(name)),
                Node::String(text) => terms.intern(Shape::String(text)),
                Node::Cons(first, rest) => {
                    terms.intern(Shape::Cons(term(*first, known)?, term(*rest, known)?))
                }
                Node::Compound(name, parts) => {
                    terms.intern(Shape::Compound(term(*name, known)?, &all(parts, known)?))
                }
            };
            (own.bits() as usize == known).then_some(())?;
        }
        let (arguments, mut facts) = (all(&self.arguments, self.terms.len())?, Facts::default());
        let mut rest = &arguments[..];
        for signature in self.runs.iter().flat_map(|&(it, count)| std::iter::repeat_n(it, count)) {
            (facts.len() < self.weights.len()).then_some(())?;
            facts.push(Signature(signature), rest.split_off(..self.signatures.get(signature)?.1)?);
        }
        let origins = self.origins.iter().map(|&(line, has_weight)| Origin { line, has_weight });
        let is_signed = matches!(provenance.numbers, Numbers::AsWritten { .. });
        let is_whole = facts.len() == self.weights.len()
            && provenance
                .log_weights
                .iter()
                .all(|it| it.0 < facts.len() && it.1.abs() <= MAX_LOGARITHM)
            && self.weights.iter().all(|it| it.is_finite() && (is_signed || *it >= 0.0));
        is_whole.then(|| Model {
            origins: Arc::new(origins.collect()),
            name: self.name,
            format: self.format,
            terms,
            signatures: self.signatures,
            facts: Arc::new(facts),
            weights: self.weights,
            repeats: Vec::new(),
            provenance: Arc::new(provenance),
            packed: None,
        })
    }
}
