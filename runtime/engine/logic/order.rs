//! Orders the goals of a query: every test as soon as it can run, then the narrowest lookup.

use sorites_ir::{Comparison, Linear, Sort, Var};

use super::join::{Join, Op};
use super::query::{Lookup, Operand, Query, Test};
use super::view::Catalog;

/// Guesses at how many values a free variable takes, where the items are not yet there to count.
const POSITIONS: f64 = 8.0;
const LABELS: f64 = 30.0;
/// A guess can be far too low, and a cross product squares the error.
const UNCONNECTED: f64 = 1e4;

impl Query {
    /// A join that starts from the values of `given`.
    pub fn join(&self, given: &[Var], catalog: &mut Catalog) -> Join {
        Order::new(self, given, None).finish(catalog)
    }

    /// A join that starts from a new row for one lookup. Earlier lookups pass over that row's
    /// item, so an edge that has it twice is found once.
    pub(super) fn join_from(&self, trigger: usize, catalog: &mut Catalog) -> Join {
        Order::new(self, &self.lookups[trigger].vars, Some(trigger)).finish(catalog)
    }
}

struct Order<'a> {
    query: &'a Query,
    trigger: Option<usize>,
    bound: Vec<bool>,
    lookups: Vec<usize>,
    tests: Vec<Test>,
    ops: Vec<Op>,
}

impl<'a> Order<'a> {
    fn new(query: &'a Query, given: &[Var], trigger: Option<usize>) -> Self {
        let bound = (0..query.sorts.len()).map(|var| given.contains(&Var(var))).collect();
        let lookups = (0..query.lookups.len()).filter(|&lookup| Some(lookup) != trigger).collect();
        Order { query, trigger, bound, lookups, tests: query.tests.clone(), ops: Vec::new() }
    }

    fn finish(mut self, catalog: &mut Catalog) -> Join {
        loop {
            while let Some(op) = (0..self.tests.len()).find_map(|test| self.take_test(test)) {
                self.ops.push(op);
            }
            let costs = self.lookups.iter().map(|&i| self.fan_out(&self.query.lookups[i], catalog));
            let narrowest = costs.enumerate().min_by(|a, b| a.1.total_cmp(&b.1));
            let position = self.tests.iter().position(|test| matches!(test, Test::Position(..)));
            let op = match (narrowest, position) {
                (Some((lookup, _)), _) => self.scan(lookup, catalog),
                (None, Some(test)) => self.range(test),
                (None, None) => break,
            };
            self.ops.push(op);
        }
        assert!(self.tests.is_empty(), "the checks leave no variable unbound");
        Join { ops: self.ops, variables: self.bound.len(), lookups: self.query.lookups.len() }
    }

    fn free(&self, vars: Vec<Var>) -> Vec<Var> {
        vars.into_iter().filter(|var| !self.bound[var.0]).collect()
    }

    /// The operation for a test that can run now, or that can give its one free variable a value.
    fn take_test(&mut self, index: usize) -> Option<Op> {
        let test = &self.tests[index];
        let free = self.free(test.vars());
        let op = match (test, &free[..]) {
            (_, []) => Op::Test(test.clone()),
            (Test::Terms(left, Comparison::Equal, right), &[var]) => {
                let from: Operand = if left.var() == Some(var) { *right } else { *left };
                Op::Copy { var, from }
            }
            (Test::Integers(sum, Comparison::Equal), &[var]) => {
                let (coefficient, rest) = isolate(sum, var);
                Op::Solve { var, coefficient, rest }
            }
            _ => return None,
        };
        free.iter().for_each(|var| self.bound[var.0] = true);
        self.tests.remove(index);
        Some(op)
    }

    fn fan_out(&self, lookup: &Lookup, catalog: &Catalog) -> f64 {
        let free = self.free(lookup.vars.clone());
        let is_position = |var: &Var| self.query.sorts[var.0] != Sort::Term;
        if let Some(statistics) = catalog.statistics(lookup.view) {
            let keys =
                lookup.vars.iter().zip(&statistics.distinct).filter(|(var, _)| self.bound[var.0]);
            let keys: f64 = keys.map(|(_, &distinct)| distinct.max(1) as f64).product();
            let floor = if free.is_empty() { 0.0 } else { 0.5 };
            return (statistics.rows as f64 / keys).max(floor);
        }
        let is_placed = lookup.vars.iter().any(|var| is_position(var) && self.bound[var.0]);
        match lookup.is_input {
            true if is_placed || lookup.vars.len() == 1 => 0.4,
            true => POSITIONS,
            false => {
                let values =
                    free.iter().map(|var| if is_position(var) { POSITIONS } else { LABELS });
                values.product::<f64>()
                    * if !free.is_empty() && free.len() == lookup.vars.len() {
                        UNCONNECTED
                    } else {
                        0.5
                    }
            }
        }
    }

    fn scan(&mut self, pending: usize, catalog: &mut Catalog) -> Op {
        let lookup = self.lookups.remove(pending);
        let Lookup { view, vars, .. } = &self.query.lookups[lookup];
        let columns = vars.iter().copied().enumerate();
        let (key, binds): (Vec<_>, Vec<_>) = columns.partition(|(_, var)| self.bound[var.0]);
        binds.iter().for_each(|(_, var)| self.bound[var.0] = true);
        let (columns, key) = key.into_iter().unzip();
        let unlike = self.trigger.filter(|&trigger| lookup < trigger);
        Op::Scan { lookup, view: *view, index: catalog.index(*view, columns), key, binds, unlike }
    }

    /// Ranges over a position, within the limits that comparisons with bound variables set.
    fn range(&mut self, test: usize) -> Op {
        let Test::Position(var, tape) = self.tests.remove(test) else { unreachable!() };
        let limits = self.tests.iter().filter_map(|test| match test {
            Test::Integers(sum, how) if self.free(test.vars()) == [var] => {
                let (coefficient, rest) = isolate(sum, var);
                (coefficient.abs() == 1).then_some((coefficient, rest, *how))
            }
            _ => None,
        });
        let limits = limits.collect();
        self.bound[var.0] = true;
        Op::Range { var, tape, limits }
    }
}

/// The coefficient of `var`, and the rest of the sum.
fn isolate(sum: &Linear, var: Var) -> (i64, Linear) {
    let coefficient = sum.terms.iter().find(|term| term.1 == var).map_or(0, |term| term.0);
    let mut rest = sum.clone();
    rest.add(-coefficient, var);
    (coefficient, rest)
}
