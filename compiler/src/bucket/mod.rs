//! Planning a bucket parser: its storage, its vector lanes and its loops.

mod hooks;
mod lanes;
mod layout;
mod loops;
mod nest;

use std::collections::BTreeMap;

use sorites_ir::bucket::{self, Home, Loops, Plan, Reads};
use sorites_ir::{IndexVec, Program, RelationId, StoreId};

use crate::clause::Clause;
use crate::geometry::{Affine, Dim, Polyhedron};
use crate::schedule::Scheduled;
use crate::tables::Tables;
pub(crate) use lanes::choose as choose_lanes;
pub(crate) use layout::Layout;
pub(crate) use loops::{depth, lower_order};
pub(crate) use nest::Space;

/// The plan and its loops, with what they were made from.
#[derive(Debug)]
pub(crate) struct Planned {
    pub scheduled: Scheduled,
    pub plan: Plan,
    pub loops: Loops,
    pub layouts: IndexVec<StoreId, Layout>,
    pub store_of: BTreeMap<RelationId, StoreId>,
}

pub(crate) fn plan(program: &Program, scheduled: Scheduled) -> Planned {
    let stores = stores(&scheduled);
    let store_of: BTreeMap<_, _> = stores
        .iter_enumerated()
        .flat_map(|(store, members)| members.iter().map(move |&member| (member, store)))
        .collect();

    let spaces: Vec<_> = scheduled.steps.iter().map(|step| Space::new(&step.domain)).collect();
    let lanes = choose_lanes(&scheduled, &spaces, &store_of, lanes::by_importance(&scheduled));
    let layouts = stores.iter_enumerated().map(|(store, members)| {
        Layout::new(members[0], &scheduled, lanes.directions.get(&store).map(Vec::as_slice))
    });
    let nests =
        scheduled.steps.iter().zip(spaces).zip(&lanes.motions).map(|((step, space), motion)| {
            let clause = &scheduled.clauses[step.clause];
            space.nest(motion, &clause.head.positions, !clause.body.premises.is_empty())
        });
    let (layouts, nests): (IndexVec<_, _>, Vec<_>) = (layouts.collect(), nests.collect());

    let derived: Vec<_> = scheduled.invariants.keys().copied().collect();
    let Tables { tabulation, labels, lookups } =
        Tables::new(program, &scheduled.relations, &derived, &scheduled.clauses);
    let hookable = (0..scheduled.clauses.len()).map(|clause| {
        hooks::hookable(clause, &scheduled, &nests, |relation| &layouts[store_of[&relation]])
    });
    let hookable = hookable.collect();
    let authors = store_of.iter().filter(|(relation, _)| relation.0 < program.relations.len());
    let homes = authors.map(|(&relation, &store)| Home {
        relation,
        labels: labels[&relation],
        store,
        gaps: gaps(&scheduled.invariants[&relation]),
    });
    let stores = stores.iter().zip(&layouts).map(|(members, layout)| bucket::Store {
        has_whole_rows: hooks::has_whole_rows(members[0], layout, &scheduled.order),
        labels: members.iter().map(|member| labels[member]).collect(),
        boolean: scheduled.relations[members[0].0].boolean,
    });
    let steps = scheduled.steps.iter().map(|step| bucket::Step {
        table: step.clause.into(),
        reads: reads(&scheduled.clauses[step.clause]),
        looping: step.looping.clone(),
    });
    let loops = scheduled.loops.iter().map(|looping| bucket::LoopingBucket {
        steps: looping.steps.iter().map(|&step| step.into()).collect(),
        closure: looping.is_closure,
    });
    let (stores, homes, steps, loops) =
        (stores.collect(), homes.collect(), steps.collect(), loops.collect());
    let plan = Plan { tabulation, hookable, stores, homes, steps, loops };
    let loops = loops::lower(program, &scheduled, (&layouts, &store_of), &nests, &lookups);
    Planned { scheduled, plan, loops, layouts, store_of }
}

fn reads(clause: &Clause) -> Reads {
    match clause.scored {
        Some(place) => Reads::Scores(place),
        None if clause.body.premises.is_empty() => Reads::Axioms,
        None => Reads::Premises,
    }
}

/// Each relation has a store to itself, except that those of one closure share theirs.
fn stores(scheduled: &Scheduled) -> IndexVec<StoreId, Vec<RelationId>> {
    let closure_of =
        |relation| scheduled.loops.iter().find(|l| l.is_closure && l.relations.contains(relation));
    let stores = scheduled.invariants.keys().filter_map(|relation| match closure_of(relation) {
        Some(closure) => (closure.relations[0] == *relation).then(|| closure.relations.clone()),
        None => Some(vec![*relation]),
    });
    stores.collect()
}

fn gaps(invariant: &Polyhedron) -> Vec<(usize, usize, i64)> {
    let gap = |Affine { terms, constant }| match terms[..] {
        [(Dim::Var(later), 1), (Dim::Var(earlier), -1)]
        | [(Dim::Var(earlier), -1), (Dim::Var(later), 1)] => Some((later, earlier, -constant)),
        _ => None,
    };
    invariant.constraints().filter_map(gap).collect()
}
