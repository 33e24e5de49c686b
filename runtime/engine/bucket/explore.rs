//! Presents a filled chart as items and edges, which are worked out only as they are asked for.

use std::collections::BTreeMap;

use sorites_ir::RelationId;

use super::code::Cell;
use super::filled::Filled;
use super::instance::Instance;
use super::queries::{Premise, Queries, RuleQuery};
use crate::core::items::ItemId;
use crate::core::semiring::{self, Semiring};
use crate::core::term::Term;
use crate::engine::forest::{Edge, Named, Solved};
use crate::engine::logic::{Bindings, Catalog, LiveViews, Scope};
use crate::engine::tables::Label;

pub(crate) struct Explorer<'a, S: Semiring> {
    filled: Filled<'a, S>,
    goal_value: S,
    named: Named<S>,
    views: Option<LiveViews>,
}

impl<'a, S: Semiring> Explorer<'a, S> {
    pub fn new(filled: Filled<'a, S>) -> Self {
        let goal_value = filled.goal_value();
        Explorer { filled, goal_value, named: Named::default(), views: None }
    }
}

impl<S: Semiring> Instance<'_, S> {
    fn queries(&self) -> &Queries {
        let (plan, symbols) = (&self.engine.parser.plan, self.input.symbols(&self.ground.terms));
        self.tables.queries.get_or_init(|| {
            Queries::new(plan, self.ground, &self.tables.labels, symbols, Catalog::default())
        })
    }

    /// Where a rule's premises could lie, by the values that this gives the shared variables.
    fn places(
        &self,
        query: &RuleQuery,
        scope: &Scope,
        head: &[Term],
    ) -> BTreeMap<Vec<Term>, Places> {
        let (mut places, mut positions) = (BTreeMap::<_, Places>::new(), Vec::new());
        let mut bindings = Bindings::default();
        bindings.start(&query.places, &query.head_vars, head);
        query.places.run(scope, &mut bindings, &mut |found: &Bindings| {
            let cells = query.probes.iter().map(|probe| {
                positions.clear();
                positions.extend(
                    probe.positions.iter().filter_map(|var| found.values[var.0].as_integer()),
                );
                self.cell(probe.home, &positions)
            });
            if let Some(cells) = cells.collect::<Option<Vec<_>>>() {
                let places = places
                    .entry(query.shared.iter().map(|var| found.values[var.0]).collect())
                    .or_default();
                places.cells.extend(cells);
                places.bindings.push(found.clone());
            }
        });
        places
    }
}

#[derive(Default)]
struct Places {
    bindings: Vec<Bindings>,
    /// For each of those, the cell of each probe.
    cells: Vec<Cell>,
}

impl<S: Semiring> Solved<S> for Explorer<'_, S> {
    fn each_item(&self, relation: RelationId, visit: &mut dyn FnMut(Vec<Term>, S)) {
        self.filled
            .each_item(relation, |_, _| true, &mut |arguments, value, _| visit(arguments(), value));
    }

    fn goal_value(&self) -> S {
        self.goal_value.clone()
    }

    fn goal(&mut self) -> ItemId {
        let instance @ Instance { ground, input, tables, .. } = &self.filled.instance;
        if self.views.is_none() {
            self.named = Named::axioms(ground, input, &tables.labels.numbering.derived.items);
            let items = &self.named.items;
            let views = self.views.insert(instance.queries().catalog.start());
            items
                .ids()
                .for_each(|axiom| views.add(axiom, items, input.symbols(&ground.terms), |_| ()));
        }
        self.named.name(ground.program.goal, &[], &self.goal_value)
    }

    fn item(&self, item: ItemId) -> (RelationId, &[Term]) {
        self.named.items.get(item)
    }

    fn value(&self, item: ItemId) -> &S {
        self.named.value(item)
    }

    fn edges(&mut self, item: ItemId, keep: &dyn Fn(&S) -> bool) -> Vec<Edge> {
        let Explorer { filled, named, views, .. } = self;
        let instance = &filled.instance;
        let (queries, rules) = (instance.queries(), &instance.ground.program.rules);
        let scope = Scope {
            catalog: &queries.catalog,
            live: views.as_ref().expect("every item is reached from the goal"),
            symbols: instance.input.symbols(&instance.ground.terms),
            lengths: &instance.input.lengths,
        };
        let (relation, arguments) = named.items.get(item);
        let arguments = arguments.to_vec();
        let (mut edges, mut head) = (Vec::new(), Vec::new());
        for query in
            queries.rules.iter().filter(|query| rules[query.rule].head.relation == relation)
        {
            if !query.head.matches(&arguments, scope.symbols, &mut head) {
                continue;
            }
            for (shared, places) in instance.places(query, &scope, &head) {
                let constant = semiring::constant(rules[query.rule].weight);
                let mut search = Search {
                    filled,
                    named,
                    query,
                    constant,
                    keep,
                    labels: vec![],
                    edges: &mut edges,
                };
                query
                    .labels(&scope, &head, &shared)
                    .iter()
                    .for_each(|found| search.try_places(found, &places));
            }
        }
        edges
    }
}

/// Collects the edges of one rule into one item.
struct Search<'a, 'f, S: Semiring> {
    filled: &'a Filled<'f, S>,
    named: &'a mut Named<S>,
    query: &'a RuleQuery,
    constant: S,
    keep: &'a dyn Fn(&S) -> bool,
    /// The label of each probe.
    labels: Vec<Label>,
    edges: &'a mut Vec<Edge>,
}

impl<S: Semiring> Search<'_, '_, S> {
    /// Tries the labels that were `found` at each of the places.
    #[inline]
    fn try_places(&mut self, found: &[ItemId], places: &Places) {
        let (values, query) = (self.filled, self.query);
        let Instance { tables, weighting, .. } = &values.instance;
        let labels =
            query.probes.iter().map(|probe| tables.labels.numbering.number(found[probe.label]));
        if !labels.clone().all(|label| values.directory().is_live(label)) {
            return;
        }
        self.labels.clear();
        self.labels.extend(labels);
        let (mut weight, mut weighted) = (self.constant.clone(), 0);
        for premise in &query.premises {
            match premise {
                Premise::Model(lookup) => weight = weight.times(&weighting.value(found[*lookup])),
                Premise::Chart(_) => weighted += 1,
                Premise::Input(_) => {}
            }
        }
        let (width, directory) = (query.probes.len(), values.directory());
        for (index, place) in places.bindings.iter().enumerate() {
            let cells = &places.cells[index * width..][..width];
            if !self
                .labels
                .iter()
                .zip(cells)
                .all(|(&label, cell)| directory.may_have(label, cell.row))
            {
                continue;
            }
            let mut probes = self.labels.iter().zip(cells).enumerate();
            let value = probes.try_fold(weight.clone(), |so_far, (probe, (&label, &cell))| {
                let value = values.get(label, cell);
                (!value.is_zero())
                    .then(|| if probe < weighted { so_far.times(&value) } else { so_far })
            });
            if value.is_some_and(|value| (self.keep)(&value)) {
                self.add_edge(found, place, cells);
            }
        }
    }

    fn add_edge(&mut self, found: &[ItemId], place: &Bindings, cells: &[Cell]) {
        let (instance, values) = (&self.filled.instance, self.filled);
        let premises = self.query.premises.iter().map(|&premise| match premise {
            Premise::Input(lookup) => place.items[lookup],
            Premise::Model(lookup) => found[lookup],
            Premise::Chart(index) => {
                let probe = &self.query.probes[index];
                let positions = probe.positions.iter().map(|var| place.values[var.0]);
                let arguments = instance.arguments(probe.home, found[probe.label], positions);
                let value = values.get(self.labels[index], cells[index]);
                self.named.name(
                    instance.engine.parser.plan.homes[probe.home].relation,
                    &arguments,
                    &value,
                )
            }
        });
        self.edges.push(Edge { rule: self.query.rule, premises: premises.collect() });
    }
}
