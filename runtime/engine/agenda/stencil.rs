//! Finds the joins that may move every site of a store by the same distance, as the terms of a stencil do.
//!
//! Take `rest(S1, T) += rest(S, T) * word(S, S1) for S1 <= T`. If every word is one token long, this moves each
//! site by `[1, 0]`, and the word only gives the weight. The [vector](super::affine) of the join is then
//! `[S, T, T - S]` plus the constant `[1, 0, -1]`. Other joins of `rest` mostly differ in the constant alone, so
//! one vector for each site serves them all.
//!
//! Whether the words are in fact of one length depends on the input, and is not known here.

use sorites_ir::agenda::Plan;
use sorites_ir::{StoreId, Var};

use super::affine::{AffineJoin, AffineJoins, MOST, Matrix, Vector, quarter};

/// How much each quarter of a key adds to a sum.
type Coefficients = [i16; MOST];

/// The joins of that kind from a store into itself.
#[derive(Debug)]
pub(super) struct Stencil {
    pub store: StoreId,
    /// From the key of a site to its vector.
    pub matrix: Matrix,
    /// Those of the one part of the store's time that depends on the positions.
    pub time: Coefficients,
    /// The quarters of a key that tell the sites of one bucket apart. One position follows from the time.
    pub axes: Vec<usize>,
    pub joins: Vec<StencilJoin>,
}

#[derive(Debug)]
pub(super) struct StencilJoin {
    /// Its place among the affine joins.
    pub number: usize,
    /// From the key of the other premise to its part of the join's constant.
    pub other: Matrix,
    /// For each equation, what each unit of its rest takes from that constant.
    pub columns: [Vector; 2],
    /// For each test of the join, its lane in the vector of a site. One that the other premise decides alone has none.
    pub lanes: [Option<usize>; MOST],
}

impl Stencil {
    /// One for each store that has such joins.
    pub fn all(plan: &Plan, sentences: usize, affine: &AffineJoins) -> Vec<Stencil> {
        plan.stores.keys().filter_map(|it| Stencil::new(plan, sentences, affine, it)).collect()
    }

    fn new(plan: &Plan, sentences: usize, affine: &AffineJoins, store: StoreId) -> Option<Stencil> {
        let (count, arrival) = (plan.stores[store].positions, &affine.arrivals[store]);
        let mut quarters = Vec::from_iter((0..count).map(|at| quarter(at, count)));
        let parts = arrival.time.iter().map(|sum| {
            let mut part = [0; MOST];
            let vars = quarters.iter().zip((sentences..).map(Var));
            vars.for_each(|(&at, var)| part[at] = sum.coefficient(var) as i16);
            part
        });
        let [time] = Vec::from_iter(parts.filter(|&part| part != [0; MOST]))[..] else {
            return None;
        };
        // The other premise starts no join of its own if all its sites come before the first of this store.
        let is_linear = |join: &AffineJoin| {
            plan.steps[join.step].head == store
                && join.other_store != Some(store)
                && affine.joins.iter().filter(|it| it.step == join.step).count() == 1
        };
        let mut tests = Vec::new();
        let numbers = arrival.before.clone().chain(arrival.after.clone());
        let linear = numbers.filter(|&number| is_linear(&affine.joins[number]));
        let joins = Vec::from_iter(linear.filter_map(|number| {
            StencilJoin::new(number, &affine.joins[number], &quarters, &mut tests)
        }));
        let matrix = Matrix(std::array::from_fn(|at| {
            let mut column = unit(at);
            column[MOST..].iter_mut().zip(&tests).for_each(|(lane, test)| *lane = test[at]);
            Vector::new(column)
        }));
        quarters.remove(quarters.iter().rposition(|&at| time[at] != 0)?);
        let own = Stencil { store, matrix, time, axes: quarters, joins };
        (!own.joins.is_empty() && !plan.stores[store].boolean).then_some(own)
    }
}

/// The column that copies one quarter of a key.
fn unit(at: usize) -> [i16; 2 * MOST] {
    std::array::from_fn(|lane| i16::from(lane == at))
}

impl StencilJoin {
    /// `None` unless it can be one. The store's positions lie in these `quarters`. The sums that it tests join `tests`.
    fn new(
        number: usize,
        join: &AffineJoin,
        quarters: &[usize],
        tests: &mut Vec<Coefficients>,
    ) -> Option<StencilJoin> {
        let shared: Vec<usize> = join.equations.iter().map(|it| it.own).collect::<Option<_>>()?;
        // How the vector changes with each quarter, if the positions that are equated with it or replace it move along.
        let mut slopes = join.own.0;
        for (equation, &at) in join.equations.iter().zip(&shared) {
            let others = join.other.0.iter().enumerate();
            let moving = others.filter(|it| it.0 == equation.other || it.1.to_array()[at] != 0);
            moving.for_each(|(_, &column)| slopes[at] += column);
        }
        let mut slopes = slopes.map(Vector::to_array);
        let is_shift = quarters.iter().all(|&at| slopes[at][..MOST] == unit(at)[..MOST]);
        if !is_shift || matches!(shared[..], [a, b] if a == b) {
            return None;
        }
        let (mut all, mut lanes) = (tests.clone(), [None; MOST]);
        for (test, lane) in (MOST..).zip(&mut lanes) {
            let sum = slopes.map(|column| column[test]);
            if quarters.iter().all(|at| shared.contains(at) || sum[*at] == 0) {
                slopes.iter_mut().for_each(|column| column[test] = 0);
                continue;
            }
            if !all.contains(&sum) {
                all.push(sum);
            }
            *lane = all.iter().position(|&it| it == sum).map(|place| MOST + place);
        }
        *tests = (all.len() <= MOST).then_some(all)?;
        let column = |&at: &usize| join.own.0[at] - Vector::new(slopes[at]);
        let columns = [0, 1].map(|at| shared.get(at).map_or(Vector::ZERO, column));
        let mut other = join.other;
        join.equations.iter().zip(columns).for_each(|(it, column)| other.0[it.other] += column);
        Some(StencilJoin { number, other, columns, lanes })
    }
}

#[cfg(test)]
mod tests {
    use sorites_ir::{Linear, StepId};

    use super::*;
    use crate::engine::agenda::affine::Equation;

    /// A join of `rest(S, T)` with `word(S, S1)`, given the columns of `S` and `T`, and that of `S1`.
    fn join([s, t]: [[i16; 8]; 2], s1: [i16; 8]) -> AffineJoin {
        let matrix = |a, b| Matrix([Vector::new(a), Vector::ZERO, Vector::new(b), Vector::ZERO]);
        AffineJoin {
            step: StepId(0),
            is_first: true,
            other_store: Some(StoreId(1)),
            equations: vec![Equation { other: 0, own: Some(0), rest: Linear::default() }],
            own: matrix(s, t),
            other: matrix([0; 8], s1),
            lengths: matrix([0; 8], [0; 8]),
            constant: Vector::ZERO,
        }
    }

    /// The head is `rest(S1, T)`, and the tests are on `-S` and on `T - S1`.
    #[test]
    fn a_word_that_moves_one_end_may_shift_and_has_a_lane_for_the_width() {
        let own = [[0, 0, 0, 0, -1, 0, 0, 0], [0, 0, 1, 0, 0, 1, 0, 0]];
        let (join, mut tests) = (join(own, [1, 0, 0, 0, 0, -1, 0, 0]), vec![]);
        let found = StencilJoin::new(0, &join, &[0, 2], &mut tests).unwrap();
        assert_eq!((found.lanes, tests), ([None, Some(4), None, None], vec![[-1, 0, 1, 0]]));
    }

    /// The head is `rest(T, S1)`.
    #[test]
    fn a_join_that_swaps_the_ends_is_no_shift() {
        let join = join([[0; 8], unit(0)], unit(2));
        assert!(StencilJoin::new(0, &join, &[0, 2], &mut vec![]).is_none());
    }
}
