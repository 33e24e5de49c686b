//! Checks `grow` and `bounded` lines, and warns of heads that may be dropped.

use std::collections::BTreeSet;

use sorites_dsl::ast::{Signature, Statement};
use sorites_dsl::{Diagnostic, Span};
use sorites_ir::{Droppable, Pattern, Program, RelationId, Role};

use super::relations::Relations;
use crate::builtins::Growth;

/// What a file says of the heads that build terms.
#[derive(Default)]
pub(super) struct Heads {
    growing: BTreeSet<RelationId>,
    /// These are meant to be dropped where they would build a new term.
    pub bounded: BTreeSet<RelationId>,
}

impl Heads {
    pub fn new(
        statements: &[Statement],
        relations: &Relations,
        out: &mut Vec<Diagnostic>,
    ) -> Heads {
        let mut heads = Heads::default();
        for statement in statements {
            let (signatures, own, others) = match statement {
                Statement::Grow(signatures) => (signatures, &mut heads.growing, &heads.bounded),
                Statement::Bounded(signatures) => (signatures, &mut heads.bounded, &heads.growing),
                _ => continue,
            };
            for Signature { name, arity, span } in signatures {
                let error = |message, help| Diagnostic::error(*span, message).help(help);
                match relations
                    .named(name, *arity)
                    .filter(|&id| matches!(relations[id].role, Role::Model | Role::Chart))
                {
                    None => out.push(error(
                        format!("no rule derives `{name}/{arity}`"),
                        "name the head that builds the terms, with its number of arguments",
                    )),
                    Some(id) if others.contains(&id) => out.push(error(
                        format!("`{name}/{arity}` cannot both grow and be bounded"),
                        "remove one of the two",
                    )),
                    Some(id) => _ = own.insert(id),
                }
            }
        }
        heads
    }

    pub fn growth(&self, head: RelationId) -> Growth {
        match self.growing.contains(&head) {
            true => Growth::Here,
            false if self.growing.is_empty() => Growth::Nowhere,
            false => Growth::Elsewhere,
        }
    }
}

pub(super) fn may_be_dropped(
    program: &Program,
    Droppable { relation, terms, .. }: &Droppable,
    head: Span,
) -> Diagnostic {
    let (signature, kind) = (
        program.relation(*relation).signature(),
        if matches!(terms[0], Pattern::Var(_)) { "an integer" } else { "a term" },
    );
    let message = format!(
        "this head builds {kind}, and is dropped unless the model or the rules mention that"
    );
    Diagnostic::warning(head, message).help(format!(
        "add `grow {signature}.` to keep it, or `bounded {signature}.` if that is meant"
    ))
}
