//! From facts to Tiburon's rules. Variables are named `x0`, `x1` and so on, from the left.

use rustc_hash::FxHashMap;

use super::names::{ANY, CALL, DOWN, RIGHT, TREE};
use crate::core::model::{Model, RULE, START, TIE};
use crate::core::term::{Shape, Symbols, Term};
use crate::formats::tree_text::spell;

pub(crate) fn write(model: &Model, header: Option<&str>) -> Result<String, String> {
    let (symbols, ties) = (model.terms.symbols(), model.ties());
    let ties = FxHashMap::from_iter(
        ties.iter().flat_map(|(name, facts)| facts.iter().map(move |it| (*it, *name))),
    );
    let (mut starts, mut rules) = (Vec::new(), Vec::new());
    for (number, fact) in model.facts().enumerate() {
        let misfit = || format!("{fact} is no rule of a tree grammar or transducer");
        match (fact.relation, fact.arguments) {
            (START, [state]) => starts.extend((fact.weight > 0.0).then(|| symbols.plain(*state))),
            (TIE, [_, _]) => {}
            (RULE, arguments) => {
                let rule = Writer { symbols, paths: Vec::new(), nodes: Vec::new() }
                    .rule(arguments)
                    .ok_or_else(misfit)?;
                let tie = ties
                    .get(&number)
                    .map(|&tie| format!(" @ {}", symbols.show(tie)))
                    .unwrap_or_default();
                rules.push(format!("{rule} # {:?}{tie}\n", fact.weight));
            }
            _ => return Err(misfit()),
        }
    }
    let [start] = &starts[..] else { return Err("it must have exactly one start state".into()) };
    Ok(format!(
        "{}{start}\n{}",
        header.map(|it| format!("{it}\n")).unwrap_or_default(),
        rules.concat()
    ))
}

struct Writer<'a> {
    symbols: Symbols<'a>,
    /// The path to each variable of the left side.
    paths: Vec<Vec<&'a str>>,
    /// Those of the side that is being written, with their depths.
    nodes: Vec<(usize, String)>,
}

impl<'a> Writer<'a> {
    fn rule(mut self, arguments: &[Term]) -> Option<String> {
        let (state, right) = (self.atom(*arguments.first()?)?, *arguments.last()?);
        let left = match arguments[1..] {
            [_] => String::new(),
            [left, _] => {
                self.left(left, 0, &mut Vec::new())?;
                format!(".{}", spell(&std::mem::take(&mut self.nodes)))
            }
            _ => return None,
        };
        self.right(right, 0)?;
        Some(format!("{state}{left} -> {}", spell(&self.nodes)))
    }

    fn left(&mut self, tree: Term, depth: usize, path: &mut Vec<&'a str>) -> Option<()> {
        let label = match self.parts(tree)? {
            (ANY, []) => String::new(),
            (ANY, &[label]) => self.symbols.plain(label),
            (TREE, &[label, children]) => {
                self.nodes.push((depth, self.symbols.plain(label)));
                let length = path.len();
                for child in self.symbols.elements(children)? {
                    path.push(if path.len() == length { DOWN } else { RIGHT });
                    self.left(child, depth + 1, path)?;
                }
                path.truncate(length);
                return Some(());
            }
            _ => return None,
        };
        self.nodes.push((depth, format!("x{}:{label}", self.paths.len())));
        self.paths.push(path.clone());
        Some(())
    }

    fn right(&mut self, row: Term, depth: usize) -> Option<()> {
        for tree in self.symbols.elements(row)? {
            match self.parts(tree)? {
                (state, []) => self.nodes.push((depth, state.to_string())),
                (TREE, &[label, children]) => {
                    self.nodes.push((depth, self.symbols.plain(label)));
                    self.right(children, depth + 1)?;
                }
                (CALL, &[state, path]) => {
                    let steps =
                        self.symbols.elements(path)?.into_iter().map(|step| self.atom(step));
                    let steps: Vec<_> = steps.collect::<Option<_>>()?;
                    let variable = self.paths.iter().position(|path| *path == steps)?;
                    self.nodes.push((depth, format!("{}.x{variable}", self.atom(state)?)));
                }
                _ => return None,
            }
        }
        Some(())
    }

    /// The name and the arguments of an atom or a compound term.
    fn parts(&self, term: Term) -> Option<(&'a str, &'a [Term])> {
        match self.symbols.shape(term) {
            Shape::Compound(name, parts) => Some((self.atom(name)?, parts)),
            _ => Some((self.atom(term)?, &[])),
        }
    }

    fn atom(&self, term: Term) -> Option<&'a str> {
        if let Shape::Atom(name) = self.symbols.shape(term) { Some(name) } else { None }
    }
}
