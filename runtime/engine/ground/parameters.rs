//! The facts of a model as the items of a program. They are shared with the model, and not copied.

use std::sync::Arc;

use sorites_ir::{Program, RelationId, Role, Weight};

use crate::core::items::{ItemId, Layer};
use crate::core::model::{Facts, Model, Provenance, Signature, nearest_weight};
use crate::core::term::Term;

/// Each fact has its number in the model. One that weighs zero, or that belongs to no parameter,
/// keeps that number and is otherwise absent. After them come any facts of one example, and any that
/// were computed.
#[derive(Clone, Debug)]
pub(crate) struct Parameters {
    facts: Arc<Facts>,
    /// The parameter that each of the model's signatures names, if any.
    pub relations: Vec<Option<RelationId>>,
    pub weights: Arc<Vec<f64>>,
    provenance: Arc<Provenance>,
    /// How many of the facts are the model's.
    pub from_model: usize,
    /// A computed fact, a fact that its braces read, and the derivative of the first's log weight by the second's.
    pub derivatives: Vec<(ItemId, ItemId, f64)>,
}

impl Parameters {
    pub fn new(program: &Program, model: &Model) -> Parameters {
        let parameter = |(name, arity): &(String, usize)| {
            program.relations_with(Role::Parameter).find(|&id| {
                program.relation(id).name == *name && program.relation(id).columns.len() == *arity
            })
        };
        let relations = model.signatures.iter().map(parameter).collect();
        Parameters {
            facts: model.facts.clone(),
            relations,
            weights: model.weights.clone(),
            provenance: model.provenance.clone(),
            from_model: model.weights.len(),
            derivatives: Vec::new(),
        }
    }

    /// Adds a fact that is not the model's, and that is known to be new.
    pub fn push(&mut self, relation: RelationId, arguments: &[Term], weight: Weight) -> ItemId {
        let signature =
            self.relations.iter().rposition(|&own| own == Some(relation)).unwrap_or_else(|| {
                self.relations.push(Some(relation));
                self.relations.len() - 1
            });
        let fact = self.len();
        Arc::make_mut(&mut self.facts).push(Signature(signature), arguments);
        Arc::make_mut(&mut self.weights).push(match weight {
            Weight::Plain(weight) => weight,
            Weight::Log(log_weight) => {
                Arc::make_mut(&mut self.provenance).log_weights.push((fact, log_weight));
                nearest_weight(log_weight)
            }
        });
        ItemId::new(fact)
    }

    /// Makes the facts of a relation absent.
    pub fn forget(&mut self, relation: RelationId) {
        self.relations.iter_mut().filter(|it| **it == Some(relation)).for_each(|it| *it = None);
    }

    /// Passes the counts of computed facts on to the facts in their braces, by the chain rule.
    pub fn add_derivatives(&self, counts: &mut [f64]) {
        for &(computed, fact, derivative) in &self.derivatives {
            if counts[computed.index()] != 0.0 {
                counts[fact.index()] += counts[computed.index()] * derivative;
            }
        }
    }

    /// The facts whose weights are known exactly only as logarithms, by their numbers and with those.
    pub fn logarithms(&self) -> impl Iterator<Item = (usize, f64)> {
        self.provenance.logarithms(&self.weights)
    }

    /// The logarithm of the weight of a leaf of a derivation, which is zero unless it is a parameter.
    pub fn log_weight(&self, leaf: ItemId) -> f64 {
        let Some(&weight) = self.weights.get(leaf.index()) else { return 0.0 };
        self.provenance.log_weight(leaf.index(), weight).unwrap_or_else(|| weight.ln())
    }

    /// How many numbers they take.
    pub fn len(&self) -> usize {
        self.weights.len()
    }

    #[inline]
    pub fn holds(&self, item: ItemId) -> bool {
        item.index() < self.len()
    }

    pub fn get(&self, item: ItemId) -> (RelationId, &[Term]) {
        let (signature, arguments) = self.facts.get(item);
        (self.relations[signature.0].expect("only the facts of parameters are used"), arguments)
    }

    pub fn iter(&self) -> impl Iterator<Item = (ItemId, RelationId, &[Term])> {
        let facts = self.facts.iter().filter(|fact| self.weights[fact.0.index()] > 0.0);
        facts.filter_map(|(item, signature, it)| Some((item, self.relations[signature.0]?, it)))
    }

    pub fn of(&self, relation: RelationId) -> impl Iterator<Item = (ItemId, &[Term])> {
        self.listed(relation).filter(|fact| self.weights[fact.0.index()] > 0.0)
    }

    /// The same with those that weigh zero.
    pub fn listed(&self, relation: RelationId) -> impl Iterator<Item = (ItemId, &[Term])> {
        let signature = self.relations.iter().position(|&own| own == Some(relation));
        self.facts.of(Signature(signature.unwrap_or(usize::MAX)))
    }

    pub fn has_any(&self, relation: RelationId) -> bool {
        self.of(relation).next().is_some()
    }
}

impl Layer for Parameters {
    fn visit(&self, relation: RelationId, visit: &mut dyn FnMut(ItemId, &[Term])) {
        self.of(relation).for_each(|(item, arguments)| visit(item, arguments));
    }
}
