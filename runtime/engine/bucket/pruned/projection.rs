//! Sorts labels into the classes that a coarse pass cannot tell apart.

use rustc_hash::FxHashMap;
use sorites_ir::bucket::Plan;

use crate::core::items::Items;
use crate::core::lists::Lists;
use crate::core::model::BELOW_UNARY;
use crate::core::term::{Shape, Symbols, Term, Terms};
use crate::engine::bucket::labels::Labels;
use crate::engine::ground::Ground;
use crate::engine::tables::Label;

/// A class goes by the label of its first member.
#[derive(Debug)]
pub(crate) struct Projection {
    /// For each label, its class and its place there.
    places: Vec<(Label, u32)>,
    members: Lists<Label>,
}

impl Projection {
    /// Each label is a class of its own.
    pub fn identity(labels: &Labels) -> Projection {
        Projection::new((0..labels.count() as u32).map(Label).collect())
    }

    /// Labels share a class if their terms are the same once they are made coarse: as the rules' `coarsen` line says,
    /// or else by taking the annotations off their names.
    pub fn coarse(plan: &Plan, labels: &Labels, ground: &Ground, symbols: Symbols) -> Projection {
        let mut coarsener = Coarsener { symbols, given: None, terms: Terms::default() };
        if let Some(relation) = ground.program.coarsening {
            let given = coarsener.given.insert(FxHashMap::default());
            ground.visit(relation, &mut |_, pair| _ = given.entry(pair[0]).or_insert(pair[1]));
        }
        let (items, mut seen, mut firsts) =
            (&labels.numbering.derived.items, Items::default(), Vec::new());
        let mut classes = Vec::from_iter((0..labels.count() as u32).map(Label));
        for &item in plan.stores.iter().flat_map(|it| &it.labels).flat_map(|&it| items.of(it)) {
            let ((relation, terms), label) = (items.get(item), labels.numbering.number(item));
            let terms = Vec::from_iter(terms.iter().map(|&term| coarsener.coarsen(term)));
            let (class, is_new) = seen.insert(relation, &terms);
            firsts.extend(is_new.then_some(label));
            classes[label.index()] = firsts[class.index()];
        }
        Projection::new(classes)
    }

    fn new(classes: Vec<Label>) -> Projection {
        let mut sizes = vec![0; classes.len()];
        let places = classes.iter().map(|&class| {
            sizes[class.index()] += 1;
            (class, sizes[class.index()] - 1)
        });
        let members = classes.iter().zip(0..).map(|(class, label)| (class.0, Label(label)));
        Projection { places: places.collect(), members: Lists::new(classes.len(), members) }
    }

    /// How many labels there are.
    pub fn len(&self) -> usize {
        self.places.len()
    }

    #[inline]
    pub fn class(&self, label: Label) -> Label {
        self.places[label.index()].0
    }

    /// Where a label is among the members of its class.
    #[inline]
    pub fn place(&self, label: Label) -> u32 {
        self.places[label.index()].1
    }

    #[inline]
    pub fn members(&self, class: Label) -> &[Label] {
        self.members.get(class.0)
    }
}

struct Coarsener<'a> {
    symbols: Symbols<'a>,
    /// The pairs of the relation that the rules name, if they name one.
    given: Option<FxHashMap<Term, Term>>,
    /// The coarse terms.
    terms: Terms,
}

impl Coarsener<'_> {
    fn coarsen(&mut self, mut term: Term) -> Term {
        let (symbols, mut elements) = (self.symbols, Vec::new());
        let last = loop {
            if let Some(&coarse) = self.given.as_ref().and_then(|it| it.get(&term)) {
                break self.terms.import(coarse, symbols);
            }
            match symbols.shape(term) {
                Shape::Cons(first, rest) => {
                    elements.push(self.coarsen(first));
                    term = rest;
                }
                Shape::Compound(name, parts) => {
                    let name = self.terms.import(name, symbols);
                    let parts = Vec::from_iter(parts.iter().map(|&part| self.coarsen(part)));
                    break self.terms.intern(Shape::Compound(name, &parts));
                }
                Shape::Atom(name) if self.given.is_none() => {
                    break self.terms.intern(Shape::Atom(&without_annotations(name)));
                }
                other => break self.terms.intern(other),
            }
        };
        self.terms.list(&elements, Some(last))
    }
}

/// A name without its substate, its parent and its siblings. It still shows that it comes from binarising, or
/// stands below a unary production, since such symbols have productions of their own kind.
fn without_annotations(name: &str) -> String {
    let mut cuts = name.match_indices(['_', '^', '|']).map(|it| it.0);
    let (base, rest) = name.split_at(cuts.find(|&at| at > 0).unwrap_or(name.len()));
    let marks = [(rest.contains('|'), '|'), (rest.ends_with(BELOW_UNARY), BELOW_UNARY)];
    base.chars().chain(marks.into_iter().filter(|it| it.0).map(|it| it.1)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_keeps_only_the_marks_of_its_kind() {
        let names = ["NP_12", "@NP_3~", "NP^S", "NP|<DT-NN>^<S>", "NP^S|<DT>", "_x", "PRP$"];
        assert_eq!(
            names.map(without_annotations),
            ["NP", "@NP~", "NP", "NP|", "NP|", "_x", "PRP$"]
        );
    }
}
