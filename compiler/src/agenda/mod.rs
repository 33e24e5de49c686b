//! Planning an agenda parser: its stores and steps, and the joins between sites.

mod demand;
mod join;

use std::collections::BTreeMap;

use sorites_ir::agenda::{
    Arrival, Estimate, Factor, Index, Joins, Plan, Premise, Scan, Source, Step, Store,
};
use sorites_ir::{Atom, Beam, Program, RelationId, StoreId};

use crate::clause::{Clause, Item};
use crate::fold;
use crate::geometry::Dim;
use crate::schedule::Timed;
use crate::tables::Tables;
use demand::Demands;
use join::Planner;

/// The plan and its joins, with what they were made from.
#[derive(Debug)]
pub(crate) struct Planned {
    pub timed: Timed,
    /// The relation of each store.
    pub stores: Vec<RelationId>,
    pub plan: Plan,
    pub joins: Joins,
}

type Numbers = BTreeMap<RelationId, StoreId>;

pub(crate) fn plan(program: &Program, timed: Timed) -> Planned {
    let stores: Vec<_> = timed.invariants.keys().copied().collect();
    let numbers: Numbers = stores.iter().copied().zip((0..).map(StoreId)).collect();
    let mut tables = Tables::new(program, &timed.relations, &stores, &timed.clauses);
    let estimates =
        program.estimates.iter().filter_map(|it| estimate(it, program, &numbers, &mut tables));
    let estimates = estimates.collect();

    let mut planner = Planner::new(program, &timed, &tables.lookups);
    let joins = joins(&timed, &stores, &numbers, &mut planner);
    let demands = Demands::new(program);
    let store = |&relation: &RelationId| {
        let (declared, timing) = (&timed.relations[relation.0], &timed.timings[&relation]);
        Store {
            relation: (relation.0 < program.relations.len()).then_some(relation),
            labels: tables.labels[&relation],
            positions: declared.positions().count(),
            boolean: declared.boolean,
            looping: timing.is_looping,
            sweep: timing.sweep.unwrap_or(0),
            beam: beam(program, &timed, relation),
            demand: demands.of(timed.owners.of(relation)),
        }
    };
    let plan = Plan {
        stores: stores.iter().map(store).collect(),
        steps: timed.clauses.iter().map(|clause| step(clause, program, &timed, &numbers)).collect(),
        estimates,
        indexes: joins.arrivals.iter().map(|it| it.indexes.len()).sum(),

        tabulation: tables.tabulation,
    };
    Planned { timed, stores, plan, joins }
}

fn joins(timed: &Timed, stores: &[RelationId], numbers: &Numbers, planner: &mut Planner) -> Joins {
    let arrival = |relation| Arrival {
        time: timed.timings[relation]
            .time
            .iter()
            .map(|time| planner.variables.linear(time))
            .collect(),
        before: Vec::new(),
        indexes: Vec::new(),
        after: Vec::new(),
    };
    let mut joins = Joins {
        first_local: planner.variables.var(Dim::Var(0)),
        initial: Vec::new(),
        arrivals: stores.iter().map(arrival).collect(),
    };
    for (step, clause) in timed.clauses.iter().enumerate() {
        if clause.body.premises.is_empty() {
            joins.initial.push(planner.initial(step));
        }
        for (place, premise) in clause.body.premises.iter().enumerate() {
            let Arrival { before, after, .. } = &mut joins.arrivals[numbers[&premise.relation]];
            if place == 0 { after } else { before }.push(planner.on_arrival(step, place));
        }
    }
    for (number, (relation, positions)) in
        std::mem::take(&mut planner.indexes).into_iter_enumerated()
    {
        let reads = |it: &Scan| matches!(it.source, Source::Index(own, _) if own == number);
        let all = joins.arrivals.iter().flat_map(|it| it.before.iter().chain(&it.after));
        let is_premature = all.filter(|it| it.loops.iter().any(reads)).all(|it| it.is_premature);
        joins.arrivals[numbers[&relation]].indexes.push(Index { number, positions, is_premature });
    }
    joins
}

fn step(clause: &Clause, program: &Program, timed: &Timed, numbers: &Numbers) -> Step {
    let (body, head) = (&program.rules[clause.origin].body, clause.head.relation);
    let premise = |item: &Item| Premise {
        store: numbers[&item.relation],
        slot: item.slot.filter(|&slot| slot < body.len()),
        recursive: timed.share_stratum(head, item.relation),
    };
    let slots = |factor: &Atom| (0..body.len()).filter(|&slot| body[slot] == *factor).collect();
    Step {
        rule: clause.origin,
        head: numbers[&head],
        premises: clause.body.premises.iter().map(premise).collect(),
        axioms: join::axioms(clause)
            .iter()
            .filter_map(|key| Some(key.axiom.as_ref()?.slot))
            .collect(),
        factors: clause.body.factors.iter().map(slots).collect(),
        weighted: !timed.relations[head.0].boolean
            && (!clause.weight.is_one() || !clause.body.factors.is_empty()),
    }
}

/// With no `beam` line, the weighted relations that are recursive compete within whole buckets.
fn beam(program: &Program, timed: &Timed, relation: RelationId) -> Option<Beam> {
    if program.below_estimates().contains(&relation) {
        return None;
    }
    if !program.beams.is_empty() {
        return program.beams.iter().find(|beam| beam.relation == relation).cloned();
    }
    let timing = &timed.timings[&relation];
    let is_weighted = program.relations.get(relation.0).is_some_and(|own| !own.boolean);
    let whole = Beam { relation, positions: Vec::new(), conditions: Vec::new() };
    (is_weighted && (timing.is_looping || timing.time.len() > 1)).then_some(whole)
}

/// Adds the table of an estimate, unless it is for a relation that has no items.
fn estimate(
    sorites_ir::Estimate { rule, roots }: &sorites_ir::Estimate,
    program: &Program,
    numbers: &Numbers,
    tables: &mut Tables,
) -> Option<Estimate> {
    let head = fold::item(&rule.head, &program.relations);
    let store = *numbers.get(&head.relation)?;
    // A factor that is in no store is read from the model, which lacks it if it is in the chart.
    let is_stored = |atom: &Atom| numbers.contains_key(&atom.relation);
    let (chart, model): (Vec<_>, Vec<_>) = rule.body.iter().cloned().partition(is_stored);
    let chart: Vec<_> = chart.iter().map(|atom| fold::item(atom, &program.relations)).collect();
    tables.add_estimate(rule, &head, &chart, model);
    let roots = rule.body.iter().zip(roots).filter(|it| is_stored(it.0)).map(|it| *it.1);
    let factor = |(item, is_root): (&Item, bool)| {
        let column = |position| head.positions.iter().position(|own| own == position);
        let positions = item.positions.iter().filter_map(column).collect();
        Factor { store: numbers[&item.relation], positions, is_root }
    };
    Some(Estimate { store, factors: chart.iter().zip(roots).map(factor).collect() })
}
