//! Looks for heads that are dropped because they would build a term that occurs nowhere.
//!
//! The engines never see such a head, so only the interpreter can find one. It is slow, and gets a
//! fixed amount of work. Small items come first there, so a head that is often dropped is soon found.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use sorites_ir::{Droppable, Pattern, RelationId, Role};

use super::answers::bindings;
use super::terms::{abridged, occurs};
use crate::core::error::Warning;
use crate::core::input::Input;
use crate::core::items::ItemId;
use crate::core::term::Term;
use crate::engine::ground::Ground;
use crate::engine::logic::Sink;

/// How many inferences one input may take, and all the inputs of a parser together.
const STEPS_AN_INPUT: usize = 50_000;
const STEPS: usize = 200_000;

/// The search of one parser.
#[derive(Default)]
pub(crate) struct DroppedHeads(Mutex<Progress>);

#[derive(Default)]
struct Progress {
    steps: usize,
    /// The places among [`sorites_ir::Program::droppable`] that have had their warning.
    reported: BTreeSet<usize>,
}

impl DroppedHeads {
    /// A warning for each rule that is first seen to drop a head on this input.
    pub fn search(&self, ground: &Ground, input: &Input) -> Vec<Warning> {
        let program = &ground.program;
        if program.droppable.is_empty() {
            return Vec::new();
        }
        let mut progress = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let suspects = Vec::from_iter(
            program.droppable.iter().enumerate().filter(|it| !progress.reported.contains(&it.0)),
        );
        if suspects.is_empty() || progress.steps >= STEPS {
            return Vec::new();
        }
        let calls = suspects.iter().map(|it| &it.1.calls);
        let below = program.below(calls.clone().flat_map(|it| it.premises()).map(|it| it.relation));
        let rules = program
            .rules_for(Role::Chart)
            .map(|it| it.1)
            .filter(|it| below.contains(&it.head.relation));
        let (stage, mut steps) = (ground.stage(calls.chain(rules).enumerate()), Steps(0));
        let items = stage.run_into(
            ground.axioms(input, &ground.derived.items),
            input.symbols(&ground.terms),
            &input.lengths,
            &mut steps,
        );
        // Planning the joins takes about a step for each fact.
        progress.steps += steps.0 + ground.parameters.len() + 100;
        let warnings = suspects.into_iter().filter_map(|(place, suspect)| {
            let mut calls = items
                .of(suspect.calls.head.relation)
                .iter()
                .map(|&it| bindings(&suspect.calls, items.get(it).1));
            let warning = calls.find_map(|bindings| {
                let is_absent = |term: &&Pattern| {
                    !ground
                        .terms
                        .find_instance(term, &bindings)
                        .is_some_and(|it| occurs(it, &ground.terms, ground.mentioned))
                };
                Some(warning(
                    ground,
                    input,
                    suspect,
                    suspect.terms.iter().find(is_absent)?,
                    &bindings,
                ))
            })?;
            progress.reported.insert(place);
            Some(warning)
        });
        warnings.collect()
    }
}

fn warning(
    ground: &Ground,
    input: &Input,
    Droppable { relation, place, .. }: &Droppable,
    term: &Pattern,
    bindings: &[Option<Term>],
) -> Warning {
    let mut terms = ground.terms.clone();
    input.intern_unknown_words(&mut terms);
    let term = terms.instantiate(term, bindings).expect("its variables are inputs");
    let (term, relation) = (abridged(terms.symbols(), term), ground.program.relation(*relation));
    let message = format!(
        "the head `{}` was dropped, since neither the model nor the rules mention {term}; add `grow {}.` to keep it",
        place.text,
        relation.signature()
    );
    Warning { file: place.file.clone(), line: place.line, message }
}

/// Counts inferences.
struct Steps(usize);

impl Sink for Steps {
    fn add(&mut self, _: ItemId, _: usize, _: Option<&[ItemId]>) {
        self.0 += 1;
    }

    fn admits(&self, _: RelationId, _: &[Term]) -> bool {
        !self.is_full()
    }

    fn is_full(&self) -> bool {
        self.0 >= STEPS_AN_INPUT
    }
}
