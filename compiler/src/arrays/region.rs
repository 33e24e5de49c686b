//! Finds the positions at which the rules can read each array.
//!
//! An array is padded to the longest example of its batch, and the padding may hold anything. So it matters that a chain of
//! `N` words reads `emit(I, _)` only up to `N - 1`, while a parser reads `span(I, J)` up to `N`.

use sorites_ir::{Array, Axis, Program, Quotient, ScoreKind, Sort, TapeId, Variable, Weight};

use super::items;
use crate::clause::{Body, Clause, Item};
use crate::geometry::{Affine, Dim, Polyhedron, Variables};
use crate::{fold, schedule};

/// Gives the axes their ranges, and returns a clause that copies each array which is read at all.
pub(super) fn narrow(arrays: &mut [Array], readers: &Program) -> Vec<Clause> {
    let mut program = items::in_chart(readers, arrays);
    // A condition would get a rule of its own, which knows nothing of where the rest applies.
    for rule in &mut program.rules {
        let is_array = |relation| arrays.iter().any(|it| it.relation == relation);
        let moved =
            rule.conditions.extract_if(.., |it| it.item().is_some_and(|it| is_array(it.relation)));
        rule.body.extend(moved.filter_map(|it| it.item().cloned()));
    }
    let mut whole = fold::unfolded(&program);
    let copies = Vec::from_iter(arrays.iter().zip(0..).map(|(it, place)| copy(it, place, readers)));
    whole.clauses.extend(copies.iter().cloned());
    schedule::infer_invariants(&whole.relations, &mut whole.clauses);
    let narrowed = arrays.iter_mut().zip(copies).filter_map(|(array, copy)| {
        let domain = read_part(array, &whole.clauses);
        set_ranges(array, domain.as_ref(), program.tapes.len());
        Some(Clause { domain: domain?, ..copy })
    });
    narrowed.collect()
}

/// The column and the sentence of each position.
fn positions(array: &Array) -> Vec<(usize, TapeId)> {
    let own = |(column, axis): (usize, &Axis)| match axis {
        Axis::Position(tape, _) => Some((column, *tape)),
        _ => None,
    };
    array.axes.iter().enumerate().filter_map(own).collect()
}

/// A clause that copies all that the relation can have.
fn copy(array: &Array, place: usize, program: &Program) -> Clause {
    let tapes = Vec::from_iter(positions(array).into_iter().map(|it| it.1));
    let at = Vec::from_iter((0..tapes.len()).map(|it| Affine::from(Dim::Var(it))));
    let ranges = at
        .iter()
        .zip(&tapes)
        .flat_map(|(at, &tape)| [at.clone(), Affine::from(Dim::Length(tape)) - at.clone()]);
    let least = program.scored_place(array.relation).map(|it| match program.scored[it].kind {
        ScoreKind::Arcs => at[1].clone() - 1,
        ScoreKind::Spans => at[1].clone() - at[0].clone() - 1,
    });
    Clause {
        origin: 0,
        domain: ranges.chain(least).collect(),
        head: Item { relation: array.relation, label: Vec::new(), positions: at, slot: None },
        weight: Weight::ONE,
        body: Body::default(),
        variables: tapes.into_iter().map(|it| Variable("_".into(), Sort::Position(it))).collect(),
        solved: Default::default(),
        scored: Some(place),
    }
}

/// The bounds on its positions and on their differences that hold wherever a clause reads an array, if any does.
fn read_part(array: &Array, clauses: &[Clause]) -> Option<Polyhedron> {
    let uses = Vec::from_iter(clauses.iter().flat_map(|clause| {
        let own = clause.body.premises.iter().filter(|it| it.relation == array.relation);
        own.map(|it| (&clause.domain, &it.positions))
    }));
    uses.first()?;
    let candidates = positions(array).into_iter().enumerate().flat_map(|(place, (_, tape))| {
        let at = Affine::from(Dim::Var(place));
        let others = (0..place).map(Dim::Var).map(Affine::from).chain([Affine::default()]);
        let sides = others.flat_map(move |other| [at.clone() - other.clone(), other - at.clone()]);
        sides.chain([Affine::from(Dim::Length(tape)) - Dim::Var(place)])
    });
    let bounds = candidates.filter_map(|sum| {
        let least = uses.iter().try_fold(i64::MAX, |least, (domain, positions)| {
            let own = sum.apply(positions);
            // `emit(0, Y)` is the weight of the first word, and an example with no words has none.
            let is_to_the_end = own.vars().count() == 0
                && own.dims().count() == 1
                && sum.dims().any(|it| !it.is_var());
            Some(domain.minimum(&own)?.max(if is_to_the_end { 1 } else { i64::MIN }).min(least))
        });
        Some(sum - least?)
    });
    Some(bounds.collect())
}

/// Each bound goes to the last of the axes that it mentions.
fn set_ranges(array: &mut Array, domain: Option<&Polyhedron>, sentences: usize) {
    let columns = Vec::from_iter(positions(array).into_iter().map(|it| it.0));
    let indices = Vec::from_iter(columns.iter().map(|&it| Affine::from(Dim::Var(it))));
    for (place, &column) in columns.iter().enumerate() {
        let Axis::Position(_, range) = &mut array.axes[column] else { continue };
        let Some(domain) = domain else {
            (range.lower, range.upper) = (vec![(0.into(), 1)], vec![((-1).into(), 1)]);
            continue;
        };
        let side = |sign: i64| -> Vec<Quotient> {
            let dim = Dim::Var(place);
            let own = domain
                .constraints()
                .filter(|it| it.vars().max() == Some(dim) && it.coefficient(dim) == sign);
            let bounds = own.map(|it| it.without(dim).apply(&indices) * -sign);
            bounds.map(|it| (Variables { sentences, buckets: 0 }.linear(&it), 1)).collect()
        };
        (range.lower, range.upper) = (side(1), side(-1));
    }
}
