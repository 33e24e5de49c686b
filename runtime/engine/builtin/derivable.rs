//! Finds the rules that no input can set off, because the model lacks the facts that they need.
//!
//! Their built-in predicates are never asked, so a part of a rule file that a model does not use costs nothing.

use std::collections::BTreeSet;

use sorites_ir::{Atom, RelationId, Role, Rule};

use crate::engine::ground::Ground;
use crate::engine::logic::Matcher;

/// The relations that may have items.
pub(super) struct Derivable<'a> {
    ground: &'a Ground,
    relations: BTreeSet<RelationId>,
}

impl<'a> Derivable<'a> {
    pub fn new(ground: &'a Ground) -> Self {
        let mut derivable = Derivable { ground, relations: BTreeSet::new() };
        let mut rules = Vec::from_iter(
            ground.program.rules.iter().filter(|it| derivable.has_its_parameters(it)),
        );
        while let Some(place) = rules.iter().position(|it| derivable.has_its_items(it)) {
            derivable.relations.insert(rules.swap_remove(place).head.relation);
        }
        derivable
    }

    pub fn may_apply(&self, rule: &Rule) -> bool {
        self.has_its_items(rule) && self.has_its_parameters(rule)
    }

    fn role(&self, atom: &Atom) -> Role {
        self.ground.program.relation(atom.relation).role
    }

    fn has_its_items(&self, rule: &Rule) -> bool {
        rule.premises()
            .filter(|it| matches!(self.role(it), Role::Model | Role::Chart))
            .all(|it| self.relations.contains(&it.relation))
    }

    fn has_its_parameters(&self, rule: &Rule) -> bool {
        let (Ground { terms, parameters, .. }, mut bound) = (self.ground, Vec::new());
        rule.premises().filter(|it| self.role(it) == Role::Parameter).all(|atom| {
            let matcher = Matcher::new(&atom.arguments, terms).0;
            parameters
                .of(atom.relation)
                .any(|fact| matcher.matches(fact.1, terms.symbols(), &mut bound))
        })
    }
}
