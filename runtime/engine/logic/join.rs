//! Runs an ordered query, by nested loops over views.

use std::cell::Cell;

use sorites_ir::{Comparison, Linear, TapeId, Var};

use super::query::{Operand, Test};
use super::view::{Catalog, LiveViews, ViewId};
use crate::core::items::ItemId;
use crate::core::term::{Symbols, Term};

/// The goals of a query in the order in which they run.
#[derive(Debug)]
pub(crate) struct Join {
    pub(super) ops: Vec<Op>,
    pub(super) variables: usize,
    pub(super) lookups: usize,
}

#[derive(Debug)]
pub(super) enum Op {
    /// Tries each row that has `key`, but for one with the same item as the lookup `unlike`.
    Scan {
        lookup: usize,
        view: ViewId,
        index: usize,
        key: Vec<Var>,
        binds: Vec<(usize, Var)>,
        unlike: Option<usize>,
    },
    /// Tries each position for which `coefficient * var + rest` may compare so with zero.
    Range {
        var: Var,
        tape: TapeId,
        limits: Vec<(i64, Linear, Comparison)>,
    },
    Copy {
        var: Var,
        from: Operand,
    },
    /// Solves `coefficient * var + rest = 0`.
    Solve {
        var: Var,
        coefficient: i64,
        rest: Linear,
    },
    Test(Test),
}

/// What a join reads.
#[derive(Clone, Copy)]
pub(crate) struct Scope<'a> {
    pub catalog: &'a Catalog,
    pub live: &'a LiveViews,
    pub symbols: Symbols<'a>,
    /// The length of each sentence.
    pub lengths: &'a [i64],
}

/// The value of each variable and the item of each lookup, as far as the join has got.
#[derive(Clone, Default)]
pub(crate) struct Bindings {
    pub values: Vec<Term>,
    pub items: Vec<ItemId>,
    /// Whether no more bindings are wanted.
    pub is_stopped: Cell<bool>,
}

impl Bindings {
    /// Makes room for `join`, and gives `vars` their values.
    pub fn start(&mut self, join: &Join, vars: &[Var], values: &[Term]) {
        self.values.resize(join.variables, Term::default());
        self.items.resize(join.lookups, ItemId::default());
        vars.iter().zip(values).for_each(|(var, &value)| self.values[var.0] = value);
    }

    /// The value of an expression, unless one of its variables is not an integer.
    #[inline]
    pub fn evaluate(&self, sum: &Linear) -> Option<i64> {
        sum.terms.iter().try_fold(sum.constant, |total, &(coefficient, var)| {
            Some(total + coefficient * self.values[var.0].as_integer()?)
        })
    }
}

impl Join {
    pub fn run(&self, scope: &Scope, bindings: &mut Bindings, found: &mut impl FnMut(&Bindings)) {
        run(&self.ops, scope, bindings, found);
    }
}

fn run(mut ops: &[Op], scope: &Scope, bindings: &mut Bindings, found: &mut impl FnMut(&Bindings)) {
    while let [op, later @ ..] = ops {
        match op {
            Op::Scan { lookup, view, index, key, binds, unlike } => {
                let view = scope.live.get(*view, scope.catalog);
                for row in view.find(*index, key.iter().map(|var| bindings.values[var.0])) {
                    let (item, cells) = view.row(row);
                    if unlike.is_none_or(|trigger| bindings.items[trigger] != item) {
                        bindings.items[*lookup] = item;
                        binds
                            .iter()
                            .for_each(|&(column, var)| bindings.values[var.0] = cells[column]);
                        run(later, scope, bindings, found);
                        if bindings.is_stopped.get() {
                            break;
                        }
                    }
                }
                return;
            }
            Op::Range { var, tape, limits } => {
                for position in range(scope.lengths[tape.0], limits, bindings) {
                    bindings.values[var.0] = Term::position(position);
                    run(later, scope, bindings, found);
                    if bindings.is_stopped.get() {
                        break;
                    }
                }
                return;
            }
            Op::Copy { var, from } => bindings.values[var.0] = from.get(&bindings.values),
            Op::Solve { var, coefficient, rest } => {
                let rest = bindings.evaluate(rest).filter(|rest| rest % coefficient == 0);
                let Some(value) = rest.and_then(|rest| Term::integer(-rest / coefficient)) else {
                    return;
                };
                bindings.values[var.0] = value;
            }
            Op::Test(test) if holds(test, scope, bindings) => {}
            Op::Test(_) => return,
        }
        ops = later;
    }
    found(bindings);
}

/// A superset of the positions that the limits allow. The comparisons are still tested.
fn range(
    length: i64,
    limits: &[(i64, Linear, Comparison)],
    bindings: &Bindings,
) -> std::ops::RangeInclusive<i64> {
    let (mut low, mut high) = (0, length);
    for (coefficient, rest, how) in limits {
        let limit = -coefficient * bindings.evaluate(rest).unwrap_or(0);
        if !how.holds((-coefficient).cmp(&0)) {
            low = low.max(limit);
        }
        if !how.holds(coefficient.cmp(&0)) {
            high = high.min(limit);
        }
    }
    low..=high
}

#[inline]
fn holds(test: &Test, scope: &Scope, bindings: &Bindings) -> bool {
    let values = &bindings.values;
    match test {
        Test::Terms(left, how, right) => {
            how.holds(scope.symbols.compare(left.get(values), right.get(values)))
        }
        Test::Integers(sum, how) => {
            bindings.evaluate(sum).is_some_and(|sum| how.holds(sum.cmp(&0)))
        }
        Test::Occurs(var) => scope.symbols.terms.has_integer(values[var.0]),
        Test::Position(var, tape) => {
            values[var.0].as_integer().is_some_and(|at| (0..=scope.lengths[tape.0]).contains(&at))
        }
    }
}
