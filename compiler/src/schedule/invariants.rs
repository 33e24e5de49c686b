//! Infers where the items of each relation can lie: that `I < J` in a phrase, for instance.
//!
//! This is abstract interpretation over bounds on differences. The bounds tell the scheduler which
//! premises are strictly smaller than their heads, and the planner how little room a relation
//! needs.

use std::collections::BTreeMap;

use sorites_ir::{Relation, RelationId};

use crate::clause::Clause;
use crate::fold::MAX_COLUMNS;
use crate::geometry::{Affine, Dim, Polyhedron};

/// A bound that has fallen this often jumps to the next of `THRESHOLDS`, or else to what the clause's own
/// conditions allow. If they set no limit, it is given up.
const PATIENCE: usize = 2;
const THRESHOLDS: [i64; 3] = [1, 0, -1];

struct Bound {
    /// Over the relation's position columns.
    expression: Affine,
    minimum: Option<i64>,
    falls: usize,
}

/// Returns the invariants. Adds them to the domains of the clauses, and removes the clauses that
/// can never apply.
pub(crate) fn infer(
    relations: &[Relation],
    clauses: &mut Vec<Clause>,
) -> BTreeMap<RelationId, Polyhedron> {
    let mut bounds: BTreeMap<RelationId, Vec<Bound>> = BTreeMap::new();
    let mut invariants = BTreeMap::new();
    let mut last_domains = vec![None; clauses.len()];
    let mut is_stable = false;
    while !std::mem::replace(&mut is_stable, true) {
        for (clause, last) in clauses.iter().zip(&mut last_domains) {
            let domain = domain(clause, &invariants);
            if std::mem::replace(last, domain.clone()) == domain {
                continue;
            }
            let (Some(domain), head) = (domain, &clause.head) else { continue };
            let bounds = bounds
                .entry(head.relation)
                .or_insert_with(|| candidates(&relations[head.relation.0]));
            for bound in bounds.iter_mut().filter(|bound| bound.minimum.is_some()) {
                let expression = bound.expression.apply(&head.positions);
                bound.lower_to(domain.minimum(&expression), || clause.domain.minimum(&expression));
            }
            let holding =
                bounds.iter().filter_map(|bound| Some(bound.expression.clone() - bound.minimum?));
            invariants.insert(
                head.relation,
                holding.chain(ranges(&relations[head.relation.0])).collect(),
            );
            is_stable = false;
        }
    }
    narrow(&mut invariants, &bounds, clauses, &last_domains);
    clauses.retain_mut(|clause| {
        domain(clause, &invariants).map(|domain| clause.domain = domain).is_some()
    });
    invariants
}

/// Takes back a bound that was given up, if every clause keeps to one after all, as under `for K - I <= 16`.
fn narrow(
    invariants: &mut BTreeMap<RelationId, Polyhedron>,
    bounds: &BTreeMap<RelationId, Vec<Bound>>,
    clauses: &[Clause],
    domains: &[Option<Polyhedron>],
) {
    for (relation, invariant) in invariants {
        let own = clauses.iter().zip(domains).filter(|it| it.0.head.relation == *relation);
        let own = Vec::from_iter(
            own.filter_map(|(clause, domain)| Some((&clause.head.positions, domain.as_ref()?))),
        );
        for Bound { expression, .. } in
            bounds[relation].iter().filter(|it| it.minimum.is_none() && it.falls > PATIENCE)
        {
            let least = own.iter().try_fold(i64::MAX, |least, (head, domain)| {
                Some(domain.minimum(&expression.apply(head))?.min(least))
            });
            invariant.extend(least.map(|least| expression.clone() - least));
        }
    }
}

/// Where a clause can apply, given what is known of its premises so far.
fn domain(clause: &Clause, invariants: &BTreeMap<RelationId, Polyhedron>) -> Option<Polyhedron> {
    let mut domain = clause.domain.clone();
    for premise in &clause.body.premises {
        domain.extend(
            invariants.get(&premise.relation)?.constraints().map(|c| c.apply(&premise.positions)),
        );
    }
    (!domain.is_empty()).then_some(domain)
}

/// That each position lies within its sentence.
fn ranges(relation: &Relation) -> impl Iterator<Item = Affine> {
    relation.positions().enumerate().flat_map(|(column, (_, tape))| {
        [Dim::Var(column).into(), Affine::from(Dim::Length(tape)) - Dim::Var(column)]
    })
}

fn candidates(relation: &Relation) -> Vec<Bound> {
    let columns: Vec<_> = relation.positions().map(|(_, tape)| tape).enumerate().collect();
    if columns.len() > MAX_COLUMNS {
        return Vec::new();
    }
    let pairs = columns.iter().flat_map(|&(a, a_tape)| {
        columns[..a].iter().map(move |&(b, b_tape)| {
            (Affine::from(Dim::Var(a)) - Dim::Var(b), (a_tape == b_tape).then_some(a_tape))
        })
    });
    // An item over two sentences may be empty in either, but seldom in both.
    let sizes = pairs.clone().flat_map(|(width, tape)| {
        let others = pairs.clone().filter(move |other| tape.is_some() && tape < other.1);
        others.flat_map(move |(other, _)| [width.clone() + other.clone(), width.clone() - other])
    });
    let expressions = ranges(relation).chain(pairs.clone().map(|pair| pair.0)).chain(sizes);
    let expressions = expressions.flat_map(|expression| [-expression.clone(), expression]);
    expressions.map(|expression| Bound { expression, minimum: Some(i64::MAX), falls: 0 }).collect()
}

impl Bound {
    fn lower_to(&mut self, minimum: Option<i64>, allowed: impl Fn() -> Option<i64>) {
        if minimum < self.minimum {
            self.falls += 1;
            self.minimum = match self.falls > PATIENCE {
                true => THRESHOLDS
                    .into_iter()
                    .find(|&threshold| Some(threshold) <= minimum)
                    .or_else(|| minimum.and_then(|_| allowed())),
                false => minimum,
            };
        }
    }
}
