//! Bounds on time and space, as sums of powers of the length and of the number of labels.

use std::collections::BTreeSet;
use std::fmt;

use sorites_ir::{Atom, Condition, Pattern, RelationId, Var};

use super::work::Work;
use crate::clause::{Clause, Item};
use crate::fold::MAX_POSITIONS;
use crate::geometry::{Affine, Polyhedron};
use crate::modes;

/// The exponents of `n` and of `k`.
type Degree = (usize, usize);

/// The terms of a bound that no other term covers.
#[derive(Clone, Debug, PartialEq)]
pub struct Order(BTreeSet<Degree>);

impl Order {
    /// The exponents of `n` and of `k` in each term, from the greatest power of `n`.
    pub fn degrees(&self) -> impl Iterator<Item = (usize, usize)> {
        self.0.iter().rev().copied()
    }
}

impl FromIterator<Degree> for Order {
    fn from_iter<I: IntoIterator<Item = Degree>>(degrees: I) -> Self {
        let all = BTreeSet::from_iter(degrees.into_iter().chain([(0, 0)]));
        let is_covered =
            |it: &Degree| all.iter().any(|by| by != it && by.0 >= it.0 && by.1 >= it.1);
        Order(all.iter().copied().filter(|it| !is_covered(it)).collect())
    }
}

impl fmt::Display for Order {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
        let power = |(base, exponent): (char, usize)| {
            let digits = if exponent == 1 { String::new() } else { exponent.to_string() };
            let raised = digits.bytes().map(|digit| RAISED[usize::from(digit - b'0')]);
            (exponent > 0).then(|| String::from_iter([base].into_iter().chain(raised)))
        };
        let term = |&(n, k): &Degree| match n + k {
            0 => "1".to_string(),
            _ => Vec::from_iter([('n', n), ('k', k)].into_iter().filter_map(power)).join("·"),
        };
        write!(f, "O({})", Vec::from_iter(self.0.iter().rev().map(term)).join(" + "))
    }
}

impl Work<'_> {
    /// The edges of a clause before folding, unless it has none. Only the first `authors` of its
    /// relations are those of the folded clauses too.
    pub(super) fn time_as_written(&self, clause: &Clause, authors: usize) -> Option<Degree> {
        let mut domain = clause.domain.clone();
        for premise in clause.body.premises.iter().filter(|it| it.relation.0 < authors) {
            let constraints = self.invariants.get(&premise.relation)?.constraints();
            domain.extend(constraints.map(|it| it.apply(&premise.positions)));
        }
        let items = clause.body.premises.iter().chain([&clause.head]);
        Some((dimension(&domain), labels(clause, items, &clause.body.factors)))
    }

    /// What depends on the model alone is summed in the tables, and costs an input nothing.
    pub(super) fn time<'a>(&self, clauses: impl IntoIterator<Item = &'a Clause>) -> Order {
        let degrees = |clause: &Clause| {
            let (n, premises) = (dimension(&clause.domain), clause.body.premises.iter());
            let k = labels(clause, premises.clone().chain([&clause.head]), &[]);
            // A kernel sums along one position before it turns to the heads.
            let has_sum =
                self.sums_first && premises.len() > 0 && n > self.space(clause.head.relation).0;
            [(n, labels(clause, premises, &[]).min(k)), (n - usize::from(has_sum), k)]
        };
        clauses.into_iter().flat_map(degrees).collect()
    }

    pub(super) fn space(&self, relation: RelationId) -> Degree {
        let n = self.invariants.get(&relation).map_or(0, dimension);
        (n, self.relations[relation.0].labels().count())
    }
}

/// In how many directions a set of positions grows with the input.
fn dimension(domain: &Polyhedron) -> usize {
    let vars = domain.vars().len();
    let is_narrow = |it: &Affine| vars <= MAX_POSITIONS && domain.minimum(&-it.clone()).is_some();
    let flat = domain.equations().chain(domain.constraints().filter(is_narrow));
    let mut flat =
        flat.fold(Polyhedron::default(), |all, it| all.with_zero(Affine { constant: 0, ..it }));
    vars - flat.solve_equations(|dim| dim).len()
}

/// How many terms must be chosen to fix the labels of these items and facts. A token is fixed by
/// its position, and a whole label fixes its parts.
fn labels<'a>(clause: &Clause, items: impl Iterator<Item = &'a Item>, facts: &[Atom]) -> usize {
    let mut choices: Vec<_> = items.flat_map(|item| &item.label).map(Pattern::vars).collect();
    choices.extend(facts.iter().flat_map(Atom::vars).map(|var| vec![var]));
    let equations = clause.body.conditions.iter().filter(|it| it.item().is_none());
    let equations: Vec<Condition> = equations.cloned().collect();
    let with = |known: &BTreeSet<Var>, choice: &[Var]| {
        let mut known = known.iter().chain(choice).copied().collect();
        modes::close(&mut known, &equations);
        known
    };
    let words = Vec::from_iter(clause.body.keys.iter().flat_map(|key| key.pattern.vars()));
    let next = |known: &BTreeSet<Var>| {
        let more = choices.iter().map(|choice| with(known, choice));
        more.max_by_key(BTreeSet::len).filter(|more| more.len() > known.len())
    };
    std::iter::successors(Some(with(&BTreeSet::new(), &words)), next).count() - 1
}
