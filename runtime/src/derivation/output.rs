//! Applies the `output` lines of the rules to one derivation.

use sorites_ir::{Argument, Output, Pattern};

use super::tree::{Constituent, Tree};
use super::{Derivation, Forest};
use crate::logic::{Bindings, ItemId, Matcher};
use crate::semiring::Viterbi;
use crate::term::{Shape, Symbols};

const TREE: &str = "tree";
const LINK: &str = "link";

/// An item of a derivation and how it is derived there.
pub(super) struct Step<Node> {
    pub item: ItemId,
    /// `None` for a leaf.
    pub rule: Option<usize>,
    pub premises: Vec<Node>,
}

/// Turns derivations from one forest into [`Derivation`]s.
pub(super) struct Presenter<'a> {
    forest: &'a Forest<'a, Viterbi>,
    outputs: Vec<(&'a Output, Matcher)>,
}

enum Task<Node> {
    Enter(Node, Option<usize>),
    Leave(ItemId),
}

impl<'a> Presenter<'a> {
    pub fn new(forest: &'a Forest<'a, Viterbi>) -> Self {
        let outputs = forest.ground.program.outputs.iter();
        // An output numbers its variables as its item first mentions them, and so does a matcher.
        let outputs = outputs
            .map(|output| (output, Matcher::new(&output.from.arguments, &forest.ground.terms).0));
        Presenter { forest, outputs: outputs.collect() }
    }

    /// Presents the derivation that `step` unfolds from `root`.
    ///
    /// The weight is added up here, in one fixed order, so that it is the same to the bit whichever
    /// engine found the derivation.
    pub fn present<Node>(&self, root: Node, step: impl Fn(Node) -> Step<Node>) -> Derivation {
        let (mut log_weight, mut constituents, mut links, mut others) =
            (0.0, vec![], vec![], vec![]);
        let mut tasks = vec![Task::Enter(root, None)];
        while let Some(task) = tasks.pop() {
            match task {
                Task::Enter(node, mut parent) => {
                    let Step { item, rule, premises } = step(node);
                    log_weight += match rule {
                        Some(rule) => self.forest.ground.program.rules[rule].weight.ln(),
                        None => self.forest.value(item).ln(),
                    };
                    for found in self.matches(item).filter(|found| found.output.name == TREE) {
                        constituents.extend(found.constituent(parent));
                        parent = constituents.len().checked_sub(1);
                    }
                    tasks.push(Task::Leave(item));
                    tasks.extend(
                        premises.into_iter().rev().map(|premise| Task::Enter(premise, parent)),
                    );
                }
                Task::Leave(item) => {
                    self.matches(item).for_each(|found| match found.output.name.as_str() {
                        TREE => {}
                        LINK => links.extend(found.index(0).zip(found.index(1))),
                        _ => others.push(found.show()),
                    })
                }
            }
        }
        links.sort_unstable();
        links.dedup();
        let declared = |wanted: &dyn Fn(&str) -> bool| {
            self.outputs.iter().map(|o| o.0).find(|o| wanted(&o.name))
        };
        let words = |output: &Output| &self.forest.input.words[output.tape.0];
        Derivation {
            log_weight,
            tree: declared(&|name| name == TREE)
                .map(|output| Tree::new(constituents, words(output))),
            links: declared(&|name| name == LINK).map(|_| links),
            outputs: declared(&|name| name != TREE && name != LINK).map(|_| others),
        }
    }

    fn matches(&self, item: ItemId) -> impl Iterator<Item = Found<'_>> {
        let ((relation, arguments), symbols) = (self.forest.item(item), self.forest.symbols());
        let outputs =
            self.outputs.iter().filter(move |(output, ..)| output.from.relation == relation);
        outputs.filter_map(move |(output, matcher)| {
            let mut bindings = Bindings::default();
            matcher.matches(arguments, symbols, &mut bindings.values).then_some(Found {
                output,
                bindings,
                symbols,
            })
        })
    }
}

/// An output whose item has been matched.
struct Found<'a> {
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

    fn show(&self) -> String {
        let arguments = self.output.arguments.iter().map(|argument| self.argument(argument));
        sorites_ir::text::applied(&self.output.name, arguments)
    }
}
