//! Applies the `output` lines of the rules to one derivation.

use sorites_ir::{Argument, Output, Pattern, Program, RelationId};

use super::tree::{Constituent, Tree};
use super::{Derivation, Forest, Step};
use crate::ground::Ground;
use crate::input::Input;
use crate::logic::{Bindings, Matcher};
use crate::semiring::Semiring;
use crate::term::{Shape, Symbols, Term};

const TREE: &str = "tree";
const LINK: &str = "link";

/// The `output` lines, ready to match the items of one input.
pub(crate) struct Outputs<'a> {
    pub program: &'a Program,
    input: &'a Input,
    symbols: Symbols<'a>,
    matchers: Vec<Matcher>,
}

impl<'a> Outputs<'a> {
    pub fn new(ground: &'a Ground, input: &'a Input) -> Self {
        // An output numbers its variables as its item first mentions them, and so does a matcher.
        let matchers = ground
            .program
            .outputs
            .iter()
            .map(|output| Matcher::new(&output.from.arguments, &ground.terms).0);
        Outputs {
            program: &ground.program,
            input,
            symbols: input.symbols(&ground.terms),
            matchers: matchers.collect(),
        }
    }

    /// What the outputs make of a derivation.
    pub fn present<S: Semiring>(&self, forest: &Forest<S>, steps: &[Step]) -> Derivation {
        let (mut constituents, mut links, mut others) = (vec![], vec![], vec![]);
        let matches = |step: &Step| {
            let (relation, arguments) = forest.item(step.item);
            self.matches(relation, arguments)
        };
        // The steps whose premises are not yet done: how many remain, and the constituent they lie
        // in.
        let mut open: Vec<(&Step, usize, Option<usize>)> = Vec::new();
        for step in steps {
            let mut parent = open.last().and_then(|above| above.2);
            open.last_mut().into_iter().for_each(|above| above.1 -= 1);
            for found in matches(step).filter(|found| found.output.name == TREE) {
                constituents.extend(found.constituent(parent));
                parent = constituents.len().checked_sub(1);
            }
            open.push((step, step.premises, parent));
            while let Some((done, ..)) = open.pop_if(|above| above.1 == 0) {
                matches(done).for_each(|found| match found.output.name.as_str() {
                    TREE => {}
                    LINK => links.extend(found.index(0).zip(found.index(1))),
                    _ => others.push(found.show()),
                });
            }
        }
        links.sort_unstable();
        links.dedup();
        let declared = |wanted: &dyn Fn(&str) -> bool| {
            self.program.outputs.iter().find(|output| wanted(&output.name))
        };
        let words = |output: &Output| &self.input.words[output.tape.0];
        Derivation {
            log_weight: forest.log_weight(steps),
            tree: declared(&|name| name == TREE)
                .map(|output| Tree::new(constituents, words(output))),
            links: declared(&|name| name == LINK).map(|_| links),
            outputs: declared(&|name| name != TREE && name != LINK).map(|_| others),
        }
    }

    pub(super) fn matches(
        &self,
        relation: RelationId,
        arguments: &[Term],
    ) -> impl Iterator<Item = Found<'a>> {
        let outputs = self
            .program
            .outputs
            .iter()
            .zip(&self.matchers)
            .filter(move |(output, _)| output.from.relation == relation);
        outputs.filter_map(|(output, matcher)| {
            let (mut bindings, symbols) = (Bindings::default(), self.symbols);
            matcher.matches(arguments, symbols, &mut bindings.values).then_some(Found {
                output,
                bindings,
                symbols,
            })
        })
    }
}

/// An output whose item has been matched.
pub(super) struct Found<'a> {
    output: &'a Output,
    bindings: Bindings,
    symbols: Symbols<'a>,
}

impl Found<'_> {
    fn index(&self, argument: usize) -> Option<usize> {
        let value = match &self.output.arguments[argument] {
            Argument::Integer(sum) => self.bindings.evaluate(sum),
            Argument::Term(Pattern::Integer(value)) => Some(*value),
            Argument::Term(_) => None,
        };
        value?.try_into().ok()
    }

    fn constituent(&self, parent: Option<usize>) -> Option<Constituent> {
        let label = &self.output.arguments[0];
        let (label, is_word) = match label {
            Argument::Term(Pattern::Var(var)) => {
                let term = self.bindings.values[var.0];
                (self.symbols.plain(term), matches!(self.symbols.shape(term), Shape::String(_)))
            }
            Argument::Term(Pattern::Atom(name) | Pattern::String(name)) => (name.clone(), false),
            _ => (self.argument(label), false),
        };
        Some(Constituent { label, is_word, span: self.index(1)?..self.index(2)?, parent })
    }

    fn argument(&self, argument: &Argument) -> String {
        match argument {
            Argument::Term(pattern) => {
                pattern.show_with(&|var| self.symbols.show(self.bindings.values[var.0]))
            }
            Argument::Integer(sum) => {
                self.bindings.evaluate(sum).map_or("_".to_string(), |n| n.to_string())
            }
        }
    }

    pub fn show(&self) -> String {
        let arguments = self.output.arguments.iter().map(|argument| self.argument(argument));
        sorites_ir::text::applied(&self.output.name, arguments)
    }
}
