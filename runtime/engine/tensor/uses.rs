//! Finds the arrays of which every derivation uses the same number of elements.
//!
//! A dependency tree over `N` words has `N` arcs. So taking 1,000 off each arc's score takes `1000 N` off the log weight, and changes no
//! marginal. That brings scores which are all far from zero back into the range of a float.
//!
//! The number of uses within an item is sought as a linear function of its positions. Each rule gives equations for the coefficients.

use sorites_ir::tensor::{Item, Plan};
use sorites_ir::{Linear, StoreId, Var};

/// The coefficients are small fractions, so anything below this is rounding.
const TOLERANCE: f64 = 1e-9;

/// How many elements of the array in a store a derivation of the goal uses: a constant, and then a coefficient for the length of each sentence.
pub(super) fn of(array: StoreId, plan: &Plan) -> Option<Vec<f64>> {
    let (stores, sentences) = (&plan.foldings[0].stores, plan.globals.sentences);
    let width = 1 + sentences + stores.iter().map(|it| it.positions).max().unwrap_or(0);
    let is_derived = |store| plan.rules.iter().any(|it| it.step.head.store == store);
    let mut equations = Vec::new();
    for step in plan.rules.iter().map(|it| &it.step) {
        let vars = (0..plan.globals.local(step.variables.len()).0).map(|it| Some(Var(it)));
        for var in vars.chain([None]) {
            let mut equation = vec![0.0; stores.len() * width + 1];
            let items = step.premises.iter().map(|it| (it, -1.0)).chain([(&step.head, 1.0)]);
            for (Item { store, positions, .. }, sign) in items.filter(|it| is_derived(it.0.store)) {
                let shared =
                    [Linear::from(1)].into_iter().chain((0..sentences).map(|it| Var(it).into()));
                for (own, sum) in equation[usize::from(*store) * width..]
                    .iter_mut()
                    .zip(shared.chain(positions.iter().cloned()))
                {
                    *own += sign * var.map_or(sum.constant, |it| sum.coefficient(it)) as f64;
                }
            }
            let uses = step.premises.iter().filter(|it| it.store == array && var.is_none());
            equation[stores.len() * width] = uses.count() as f64;
            equations.extend(equation.iter().any(|&it| it != 0.0).then_some(equation));
        }
    }
    let solution = solve(equations, stores.len() * width)?;
    Some(solution[usize::from(plan.goal) * width..][..1 + sentences].to_vec())
}

/// Any solution, by Gauss–Jordan elimination. Each equation has a coefficient for each unknown, and then its right side.
fn solve(mut equations: Vec<Vec<f64>>, unknowns: usize) -> Option<Vec<f64>> {
    let mut pivots = Vec::new();
    for place in 0..equations.len() {
        let own = equations[place].clone();
        match own.iter().position(|it| it.abs() > TOLERANCE) {
            None => continue,
            Some(pivot) if pivot == unknowns => return None,
            Some(pivot) => {
                for (_, other) in equations.iter_mut().enumerate().filter(|it| it.0 != place) {
                    let factor = other[pivot] / own[pivot];
                    other.iter_mut().zip(&own).for_each(|(it, own)| *it -= factor * own);
                }
                pivots.push((place, pivot));
            }
        }
    }
    let mut solution = vec![0.0; unknowns];
    for (place, pivot) in pivots {
        solution[pivot] = equations[place][unknowns] / equations[place][pivot];
    }
    Some(solution)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equations_may_repeat_but_not_conflict() {
        let equations = vec![vec![1.0, 1.0, 3.0], vec![2.0, 2.0, 6.0], vec![1.0, -1.0, 1.0]];
        assert_eq!(solve(equations, 2), Some(vec![2.0, 1.0]));
        assert_eq!(solve(vec![vec![1.0, 1.0, 3.0], vec![2.0, 2.0, 5.0]], 2), None);
    }
}
