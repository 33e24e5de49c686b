//! Presents a filled chart as the author's items and edges, worked out as they are asked for.

use sorites_ir::RelationId;
use sorites_ir::agenda::Step;

use super::filled::Filled;
use super::pass::{row, tokens};
use super::site;
use super::site::Site;
use super::tables::Entry;
use crate::core::items::ItemId;
use crate::core::semiring::{self, Semiring};
use crate::core::term::Term;
use crate::engine::forest::{Edge, Named, Solved};

/// An item of the chart.
#[derive(Clone, Copy)]
struct Place {
    site: Site,
    cell: usize,
}

pub(crate) struct Explorer<'a, S: Semiring> {
    filled: Filled<'a, S>,
    named: Named<S>,
    /// Those of the named items that come after the axioms.
    places: Vec<Place>,
    axioms: usize,
}

impl<'a, S: Semiring> Explorer<'a, S> {
    pub fn new(filled: Filled<'a, S>) -> Self {
        Explorer {
            filled: filled.with_edge_lists(),
            named: Named::default(),
            places: Vec::new(),
            axioms: 0,
        }
    }

    fn name(&mut self, place: Place) -> ItemId {
        let (relation, arguments) =
            self.filled.item(place.site, self.filled.outline().labels[place.cell]);
        let item = self.named.name(relation, &arguments, &self.filled.get(place.cell));
        if self.named.items.offset(item) == self.axioms + self.places.len() {
            self.places.push(place);
        }
        item
    }
}

impl<S: Semiring> Solved<S> for Explorer<'_, S> {
    fn each_item(&self, relation: RelationId, visit: &mut dyn FnMut(Vec<Term>, S)) {
        self.filled.each_item(relation, &mut |arguments, value, _| visit(arguments(), value));
    }

    fn goal_value(&self) -> S {
        self.filled.goal_value()
    }

    fn goal(&mut self) -> ItemId {
        let (instance, sites) = (&self.filled.instance, self.filled.outline().sites);
        if self.places.is_empty() {
            self.named = Named::axioms(
                instance.ground,
                instance.input,
                &instance.tables.numbering.derived.items,
            );
            self.axioms = self.named.items.ids().len();
        }
        let site = instance.goal_site(sites).expect("the goal is derivable");
        self.name(Place { site, cell: sites[site].all.cells().start })
    }

    fn item(&self, item: ItemId) -> (RelationId, &[Term]) {
        self.named.items.get(item)
    }

    fn value(&self, item: ItemId) -> &S {
        self.named.value(item)
    }

    fn edges(&mut self, item: ItemId, keep: &dyn Fn(&S) -> bool) -> Vec<Edge> {
        let place = self.places[self.named.items.offset(item) - self.axioms];
        let mut search = Search {
            filled: &self.filled,
            named: &self.named,
            keep,
            rule: None,
            body: vec![],
            partial: vec![place],
            found: vec![],
        };
        search.expand(S::one());
        let found = search.found.into_iter().map(|(rule, body)| {
            let premises = body.into_iter().map(|premise| match premise {
                Premise::Named(item) => item,
                Premise::Chart(place) => self.name(place),
            });
            Edge { rule, premises: premises.collect() }
        });
        found.collect()
    }
}

#[derive(Clone, Copy)]
enum Premise {
    /// An item of the model or of the input.
    Named(ItemId),
    Chart(Place),
}

/// Undoes the folding: tries every edge into each partial result, until a whole body is known.
struct Search<'a, 'f, S: Semiring> {
    filled: &'a Filled<'f, S>,
    named: &'a Named<S>,
    keep: &'a dyn Fn(&S) -> bool,
    rule: Option<usize>,
    /// As far as it is known.
    body: Vec<Premise>,
    /// The items that are yet to be given an edge.
    partial: Vec<Place>,
    found: Vec<(usize, Vec<Premise>)>,
}

impl<S: Semiring> Search<'_, '_, S> {
    /// `value` is the product of the body so far.
    fn expand(&mut self, value: S) {
        let Some(place) = self.partial.pop() else {
            return self.found.extend(
                self.rule.filter(|_| (self.keep)(&value)).map(|it| (it, self.body.clone())),
            );
        };
        let (instance, outline) = (&self.filled.instance, self.filled.outline());
        let (plan, label, is_whole) =
            (&instance.engine.parser.plan, outline.labels[place.cell], self.rule.is_none());
        for edge in outline.sites.edges_into(place.site) {
            let (step, mut value) = (&plan.steps[edge.step], value.clone());
            if is_whole {
                let rule = &instance.ground.program.rules[step.rule];
                (self.rule, value) = (Some(step.rule), semiring::constant(rule.weight));
                self.body.resize(rule.body.len(), Premise::Chart(place));
            }
            if step.premises.is_empty() {
                let (lexicon, found) = (
                    &instance.tables.steps[edge.step].lexicon,
                    outline.sites.offered.lookups[edge.operands[0] as usize],
                );
                value = self.add_tokens(step, edge, value);
                let entries =
                    lexicon.iter().flat_map(|it| it.entries(found)).filter(|it| it.0.0 == label);
                entries.for_each(|(_, item)| self.add_factors(step, item, &value));
            } else {
                let entries = instance.tables.by_head(plan, edge.step, label);
                entries.iter().for_each(|&entry| self.add_premises(step, edge, entry, &value));
            }
        }
        self.partial.push(place);
    }

    fn add_tokens(&mut self, step: &Step, edge: &site::Edge, mut value: S) -> S {
        for (&slot, &token) in
            step.axioms.iter().zip(tokens(self.filled.outline().sites, step, edge.operands))
        {
            let item = ItemId::new(self.named.items.first() + token as usize);
            (self.body[slot], value) = (Premise::Named(item), value.times(self.named.value(item)));
        }
        value
    }

    fn add_premises(&mut self, step: &Step, edge: &site::Edge, entry: Entry, value: &S) {
        let (values, mut cells) = (self.filled, [0; 2]);
        let (outline, stores) = (values.outline(), &self.filled.instance.engine.parser.plan.stores);
        for (at, cell) in cells.iter_mut().enumerate().take(step.premises.len()) {
            let Some(found) =
                row(outline.sites, step, edge, at).find(outline.labels, entry.premises[at])
            else {
                return;
            };
            *cell = found;
        }
        let (mut value, waiting) = (value.clone(), self.partial.len());
        for ((premise, cell), site) in step.premises.iter().zip(cells).zip(edge.operands.map(Site))
        {
            match premise.slot {
                Some(slot) => {
                    (self.body[slot], value) =
                        (Premise::Chart(Place { site, cell }), value.times(&values.get(cell)))
                }
                None if stores[premise.store].boolean => {}
                None => self.partial.push(Place { site, cell }),
            }
        }
        self.add_factors(step, self.filled.instance.tables.numbering.item(entry.source), &value);
        self.partial.truncate(waiting);
    }

    /// An entry of a table is a fact, or has an edge for each choice of the items of the model that
    /// it sums over.
    fn add_factors(&mut self, step: &Step, entry: ItemId, value: &S) {
        let instance = &self.filled.instance;
        let mut multiply = |factors: &[ItemId]| {
            let mut value = value.clone();
            for (slots, &factor) in step.factors.iter().zip(factors) {
                slots.iter().for_each(|&slot| self.body[slot] = Premise::Named(factor));
                value = value.times(&instance.weighting.value(factor));
            }
            self.expand(value);
        };
        if instance.ground.parameters.holds(entry) {
            return multiply(&[entry]);
        }
        instance
            .tables
            .numbering
            .derived
            .graph
            .edges_into(entry)
            .for_each(|it| multiply(it.premises));
    }
}
