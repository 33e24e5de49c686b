//! Applies the `output` lines of the rules to one derivation.

use std::collections::BTreeSet;

use sorites_ir::{Argument, Output, Pattern, Program, RelationId, TapeId};

use super::path::Path;
use super::votes::{Vote, count_votes};
use crate::core::derivation::{Derivation, HEAD, LINK, Mark, RESULT, SURPRISAL, TAG, TREE};
use crate::core::input::Input;
use crate::core::semiring::{Inside, Semiring};
use crate::core::term::{Shape, Symbols, Term};
use crate::core::tree::{Constituent, Tree};
use crate::engine::forest::{Forest, Inference};
use crate::engine::ground::Ground;
use crate::engine::logic::{Bindings, Matcher};
use crate::engine::reverse::Reversible;
use crate::formats::tree_text;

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
    pub fn present<S: Semiring>(&self, forest: &Forest<S>, steps: &[Inference]) -> Derivation {
        let (mut constituents, mut links, mut others) = (vec![], vec![], vec![]);
        let mut marks = Vec::new();
        let paths =
            (0..self.program.tapes.len()).map(|tape| Path::new(forest, steps, TapeId(tape)));
        let paths: Vec<_> = paths.collect();
        let matches = |step: &Inference| {
            let (relation, arguments) = forest.item(step.item);
            self.matches(relation, arguments)
        };
        // The steps whose premises are not yet done: how many remain, and the constituent they lie
        // in.
        let mut open: Vec<(&Inference, u32, Option<usize>)> = Vec::new();
        let has_only_trees = self.program.outputs.iter().all(|output| output.name == TREE);
        for step in steps {
            let mut parent = open.last().and_then(|above| above.2);
            open.last_mut().into_iter().for_each(|above| above.1 -= 1);
            for found in matches(step).filter(|found| found.output.name == TREE) {
                constituents.extend(found.constituent(parent, &paths));
                parent = constituents.len().checked_sub(1);
            }
            open.push((step, step.premises, parent));
            while let Some((done, ..)) = open.pop_if(|above| above.1 == 0) {
                if has_only_trees {
                    continue;
                }
                matches(done).for_each(|found| match found.output.name.as_str() {
                    TREE | SURPRISAL | RESULT => {}
                    name if self.is_rescored(name) => {}
                    LINK => {
                        let link = found.index(0, &paths).zip(found.index(1, &paths));
                        let relation = found.output.from.relation;
                        links.extend(link.map(|link| Vote { link, relation, posterior: 1.0 }));
                    }
                    _ => {
                        others.push(found.show());
                        marks.extend(found.mark());
                    }
                });
            }
        }
        let links = count_votes(links, &self.program.agreements).into_iter().map(|it| it.positions);
        let declared = |wanted: &dyn Fn(&str) -> bool| {
            self.program.outputs.iter().find(|output| wanted(&output.name))
        };
        let words = |output: &Output| &paths[output.tape().0].words;
        Derivation {
            log_weight: forest.log_weight(steps),
            tree: declared(&|name| name == TREE)
                .map(|output| Tree::new(constituents, words(output))),
            links: declared(&|name| name == LINK).map(|_| links.collect()),
            outputs: declared(&|name| {
                ![TREE, LINK, SURPRISAL, RESULT].contains(&name) && !self.is_rescored(name)
            })
            .map(|_| others),
            marks,
            result: match self.program.rescored {
                Some(_) => Some(self.string(forest, steps)),
                None => declared(&|name| name == RESULT).map(|_| self.result(forest, steps)),
            },
            paths: self
                .input
                .has_lattice()
                .then(|| paths.iter().map(|it| it.words.to_vec()).collect()),
        }
    }

    fn is_rescored(&self, name: &str) -> bool {
        self.program.rescored.as_deref() == Some(name)
    }

    /// The words that an item gives to the string of the `rescore` line.
    pub fn words(&self, relation: RelationId, arguments: &[Term]) -> Vec<String> {
        let mut words = Vec::new();
        for found in
            self.matches(relation, arguments).filter(|it| self.is_rescored(&it.output.name))
        {
            match &found.output.arguments[0] {
                Argument::Term(pattern) => found.spell(pattern, &mut words),
                sum => words.push(found.argument(sum)),
            }
        }
        words
    }

    /// That string, in which the words of an item come before those of its premises.
    fn string<S: Semiring>(&self, forest: &Forest<S>, steps: &[Inference]) -> String {
        let items = steps.iter().map(|step| forest.item(step.item));
        Vec::from_iter(items.flat_map(|(relation, arguments)| self.words(relation, arguments)))
            .join(" ")
    }

    /// The trees whose nodes are the matches of `output result`, nested and ordered as the steps are.
    fn result<S: Semiring>(&self, forest: &Forest<S>, steps: &[Inference]) -> String {
        // The depth for each step that is still to come, with the next one last.
        let (mut nodes, mut depths) = (Vec::new(), Vec::new());
        for step in steps {
            let ((relation, arguments), mut depth) =
                (forest.item(step.item), depths.pop().unwrap_or(0));
            for found in self.matches(relation, arguments).filter(|it| it.output.name == RESULT) {
                nodes.push((depth, found.label(0).0));
                depth += 1;
            }
            depths.extend(std::iter::repeat_n(depth, step.premises as usize));
        }
        tree_text::spell(&nodes)
    }

    /// The total weight at each position of the items that `output surprisal` names, if there is
    /// such a line.
    pub fn prefixes(&self, chart: &dyn Reversible) -> Option<Vec<Inside>> {
        let lines = || self.program.outputs.iter().filter(|output| output.name == SURPRISAL);
        let mut totals =
            vec![Inside::zero(); self.input.lengths[lines().next()?.tape().0] as usize + 1];
        for relation in BTreeSet::from_iter(lines().map(|output| output.from.relation)) {
            chart.visit(relation, &mut |arguments, value, _| {
                let arguments = arguments();
                let found =
                    self.matches(relation, &arguments).filter(|it| it.output.name == SURPRISAL);
                for at in found.filter_map(|found| found.position(0)) {
                    totals.get_mut(at).into_iter().for_each(|total| *total = total.plus(&value));
                }
            });
        }
        Some(totals)
    }

    pub fn matches(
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
pub(crate) struct Found<'a> {
    pub output: &'a Output,
    bindings: Bindings,
    symbols: Symbols<'a>,
}

impl Found<'_> {
    /// An argument that is a position, as the number of words before it.
    fn index(&self, argument: usize, paths: &[Path]) -> Option<usize> {
        let position = self.position(argument)?;
        Some(self.output.tapes[argument].map_or(position, |tape| paths[tape.0].index(position)))
    }

    /// Its two positions, if it is a link.
    pub fn link(&self) -> Option<(usize, usize)> {
        (self.output.name == LINK).then(|| self.position(0).zip(self.position(1)))?
    }

    /// The number of a word and what it says of that, if it is a head or a tag.
    pub fn mark(&self) -> Option<(usize, Mark)> {
        let mark = match (self.output.name.as_str(), self.output.arguments.len()) {
            (HEAD, 2) => Mark::Head(self.position(1)?),
            (TAG, 2) => Mark::Tag(self.label(1).0),
            _ => return None,
        };
        Some((self.position(0)?, mark))
    }

    pub fn position(&self, argument: usize) -> Option<usize> {
        let value = match &self.output.arguments[argument] {
            Argument::Integer(sum) => self.bindings.evaluate(sum),
            Argument::Term(Pattern::Integer(value)) => Some(*value),
            Argument::Term(_) => None,
        };
        value?.try_into().ok()
    }

    /// An argument without quotes, and whether it is a word.
    pub fn label(&self, argument: usize) -> (String, bool) {
        let label = &self.output.arguments[argument];
        match label {
            Argument::Term(Pattern::Var(var)) => {
                let term = self.bindings.values[var.0];
                (self.symbols.plain(term), matches!(self.symbols.shape(term), Shape::String(_)))
            }
            Argument::Term(Pattern::Atom(name) | Pattern::String(name)) => (name.clone(), false),
            _ => (self.argument(label), false),
        }
    }

    /// Adds the elements of a list, or any other term as one word.
    fn spell(&self, pattern: &Pattern, words: &mut Vec<String>) {
        match pattern {
            Pattern::Nil => {}
            Pattern::Cons(parts) => parts.iter().for_each(|part| self.spell(part, words)),
            Pattern::Atom(word) | Pattern::String(word) => words.push(word.clone()),
            Pattern::Var(var) => {
                let term = self.bindings.values[var.0];
                let elements = self.symbols.elements(term).unwrap_or_else(|| vec![term]);
                words.extend(elements.into_iter().map(|it| self.symbols.plain(it)));
            }
            _ => words.push(self.argument(&Argument::Term(pattern.clone()))),
        }
    }

    fn constituent(&self, parent: Option<usize>, paths: &[Path]) -> Option<Constituent> {
        let (label, is_word) = self.label(0);
        Some(Constituent {
            label,
            is_word,
            span: self.index(1, paths)?..self.index(2, paths)?,
            parent,
        })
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
