//! The items of a bucket or agenda chart that have been asked about, after the input's axioms.

use sorites_ir::RelationId;

use crate::core::input::Input;
use crate::core::items::{ItemId, Items};
use crate::core::semiring::Semiring;
use crate::core::term::Term;
use crate::engine::ground::Ground;

pub(crate) struct Named<S> {
    pub items: Items,
    values: Vec<S>,
}

impl<S> Default for Named<S> {
    fn default() -> Self {
        Named { items: Items::default(), values: Vec::new() }
    }
}

impl<S: Semiring> Named<S> {
    /// Only the axioms of the sentences, numbered after the items `below`.
    pub fn axioms(ground: &Ground, input: &Input, below: &Items) -> Self {
        Named { items: ground.tokens(input, below), values: input.token_weights() }
    }

    pub fn name(&mut self, relation: RelationId, arguments: &[Term], value: &S) -> ItemId {
        let (item, is_new) = self.items.insert(relation, arguments);
        if is_new {
            self.values.push(value.clone());
        }
        item
    }

    pub fn value(&self, item: ItemId) -> &S {
        &self.values[self.items.offset(item)]
    }
}
