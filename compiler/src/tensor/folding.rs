//! Writes a schedule down as the stores, the steps and the order of one folding.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use sorites_ir::tensor::{Action, Folding, Globals, Item, Step, Store};
use sorites_ir::{DomainId, Linear, Program, RelationId, Role, StoreId};

use super::domains::Domains;
use super::order::{Order, Purpose, steps_of};
use super::step::{Context, Counters};
use super::{bands, window};
use crate::bucket::{self, Layout, Space};
use crate::clause::Clause;
use crate::geometry::{Affine, Dim, Polyhedron};
use crate::schedule::{Node, Scheduled};

/// The store of each relation in the chart, and the domains of its labels.
pub(super) type Stores = (BTreeMap<RelationId, StoreId>, BTreeMap<RelationId, Vec<DomainId>>);

pub(super) fn stores(scheduled: &Scheduled, domains: &Domains) -> Stores {
    let relations = (0..scheduled.relations.len())
        .map(RelationId)
        .filter(|it| scheduled.relations[it.0].role == Role::Chart);
    let labels = relations.clone().map(|relation| {
        let clause = scheduled
            .clauses
            .iter()
            .find(|it| it.head.relation == relation && !it.head.label.is_empty());
        let of_partial_result = |place: usize| {
            clause.and_then(|it| Some(domains.of_var(it.origin, it.head.label[place].var()?)))
        };
        let places = 0..scheduled.relations[relation.0].labels().count();
        (
            relation,
            places
                .filter_map(|place| {
                    domains.of_label(relation, place).or_else(|| of_partial_result(place))
                })
                .collect(),
        )
    });
    (relations.zip((0..).map(StoreId)).collect(), labels.collect())
}

/// `origins` has the author's rule of each unfolded clause.
pub(super) fn lower(
    program: &Program,
    order: &Order,
    origins: &[usize],
    globals: Globals,
    domains: &Domains,
) -> Folding {
    let (scheduled, (store_of, labels)) = (&order.scheduled, stores(&order.scheduled, domains));
    let context = Context { globals, domains, store_of: &store_of, labels: &labels };
    let spaces = Vec::from_iter(scheduled.steps.iter().map(|step| Space::new(&step.domain)));
    let lanes = bucket::choose_lanes(scheduled, &spaces, &store_of, by_importance(order));
    let lowering = Lowering { program, order, origins, context };
    let steps =
        spaces.into_iter().zip(&lanes.motions).enumerate().map(|(step, (space, motion))| {
            let values = space.nest(motion, &lowering.clause(step).head.positions, false).values;
            lowering.step(step, &Counters::new(&scheduled.steps[step].domain, values))
        });
    // The steps of a closure are within the one that solves it, and have no place in the order.
    let (all, mut steps) = (Vec::from_iter(steps), Vec::new());
    let mut order = bucket::lower_order(scheduled, lowering.context.variables());
    renumber(&mut order, &all, &mut steps);
    let stores = store_of.iter().map(|(&relation, store)| {
        lowering.store(relation, lanes.directions.get(store).map(Vec::as_slice), &steps)
    });
    Folding { stores: stores.collect(), steps: steps.into(), order }
}

/// Numbers the steps as they come in the order.
fn renumber(nodes: &mut [sorites_ir::bucket::Node], all: &[Step], steps: &mut Vec<Step>) {
    for node in nodes {
        match node {
            sorites_ir::bucket::Node::Step(step) => {
                steps.push(all[usize::from(*step)].clone());
                *step = (steps.len() - 1).into();
            }
            sorites_ir::bucket::Node::Buckets(_, body) => renumber(body, all, steps),
            sorites_ir::bucket::Node::Loop(_) => {}
        }
    }
}

/// The order in which steps choose their lanes: sums first, from the one with most variables, and a recursive one
/// before others.
fn by_importance(Order { scheduled, purposes, .. }: &Order) -> Vec<usize> {
    let mut steps = Vec::from_iter(scheduled.order.iter().flat_map(|node| {
        steps_of(node).into_iter().map(move |step| (step, matches!(node, Node::Step(_))))
    }));
    steps.sort_by_key(|&(step, is_outside)| {
        let clause = &scheduled.clauses[scheduled.steps[step].clause];
        (purposes[step] != Purpose::Clause, Reverse(clause.domain.vars().len()), is_outside)
    });
    steps.into_iter().map(|it| it.0).collect()
}

struct Lowering<'a> {
    program: &'a Program,
    order: &'a Order,
    origins: &'a [usize],
    context: Context<'a>,
}

impl Lowering<'_> {
    fn clause(&self, step: usize) -> &Clause {
        &self.order.scheduled.clauses[self.order.scheduled.steps[step].clause]
    }

    fn sum(&self, clause: &Clause) -> Action {
        Action::Add((!clause.weight.is_one()).then(|| self.origins[clause.origin]))
    }

    fn step(&self, step: usize, counters: &Counters) -> Step {
        let clause = self.clause(step);
        let written = |action| self.context.step(action, clause, counters, &[]).0;
        match self.order.purposes[step] {
            Purpose::Clause => Step {
                looping: self.order.scheduled.steps[step].looping.iter().position(|&it| it),
                ..written(clause.scored.map_or_else(|| self.sum(clause), Action::Copy))
            },
            Purpose::Solve => written(Action::Solve),
            Purpose::Clear => written(Action::Clear),
            Purpose::Finish => written(Action::Finish),
            Purpose::Close(looping) => {
                let looping = &self.order.scheduled.loops[looping];
                let step = written(Action::Close(
                    looping.steps.iter().map(|&it| self.relabelling(it)).collect(),
                ));
                let others = looping.relations[1..]
                    .iter()
                    .map(|it| Item { store: self.context.store_of[it], ..step.head.clone() });
                Step { premises: others.collect(), ..step }
            }
        }
    }

    /// A step of a looping bucket, without its positions.
    fn relabelling(&self, step: usize) -> Step {
        let mut clause = self.clause(step).clone();
        clause
            .body
            .premises
            .iter_mut()
            .chain([&mut clause.head])
            .for_each(|it| it.positions.clear());
        self.context
            .step(
                self.sum(&clause),
                &clause,
                &Counters::new(&Polyhedron::default(), BTreeMap::new()),
                &[],
            )
            .0
    }

    fn store(&self, relation: RelationId, direction: Option<&[i64]>, steps: &[Step]) -> Store {
        let (scheduled, variables) = (&self.order.scheduled, self.context.variables());
        let (own, invariant) =
            (&scheduled.relations[relation.0], scheduled.invariants.get(&relation));
        let store = self.context.store_of[&relation];
        let items = steps.iter().flat_map(|it| it.premises.iter().chain([&it.head]));
        let items = Vec::from_iter(items.filter(|it| it.store == store));
        let mut axes = invariant.map_or_else(Vec::new, |_| {
            axes(&Layout::new(relation, scheduled, direction), scheduled)
        });
        let window =
            self.order.windows.get(&relation).and_then(|(time, rows)| {
                window::open(&mut axes, time, *rows, &items, &self.context)
            });
        Store {
            name: own.name.clone(),
            relation: (relation.0 < self.program.relations.len()).then_some(relation),
            boolean: own.boolean,
            domains: self.context.labels[&relation].clone(),
            axes: axes
                .iter()
                .map(|(index, extent)| (variables.linear(index), variables.linear(extent)))
                .collect(),
            positions: own.positions().count(),
            invariant: invariant.map_or(vec![Linear::from(-1)], |it| {
                variables.all(&Vec::from_iter(it.simplified().constraints()))
            }),
            window,
            bands: invariant.map_or_else(Vec::new, |it| bands::find(&axes, it, &self.context)),
        }
    }
}

/// The digits of a layout's rows and then its lane, each with how many values it takes.
fn axes(layout: &Layout, scheduled: &Scheduled) -> Vec<(Affine, Affine)> {
    let tapes = Vec::from_iter(scheduled.relations[layout.relation.0].positions().map(|it| it.1));
    let lane = layout.lane.vars().filter_map(|dim| match dim {
        Dim::Var(column) => {
            Some((layout.lane.clone(), Affine::from(Dim::Length(tapes[column])) + 1))
        }
        _ => None,
    });
    layout.digits.iter().cloned().chain(lane).collect()
}
