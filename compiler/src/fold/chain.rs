//! Folds a clause that is too large for the search, by multiplying in one neighbour at a time.

use sorites_ir::Weight;

use super::folded::Folded;
use crate::clause::{Body, Clause};
use crate::geometry::{Affine, Dim, Polyhedron};
use crate::modes::distinct;

/// Adds clauses that together compute `clause`. The last has all its conditions.
pub(super) fn split(clause: &Clause, folded: &mut Folded) {
    let mut chain = Chain { clause, unmet: clause.domain.constraints().collect(), folded };
    let (mut later, mut so_far): (Vec<_>, _) = (clause.body.leaves().collect(), Body::default());
    while !later.is_empty() {
        let mut leaf = later.remove(later.iter().position(|it| meet(it, &so_far)).unwrap_or(0));
        let factors = later.extract_if(.., |it| !it.factors.is_empty() && meet(it, &leaf));
        factors.collect::<Vec<_>>().into_iter().for_each(|factor| leaf.append(factor));
        // A clause has keys or premises, and not both.
        if !leaf.keys.is_empty() {
            leaf = chain.store(leaf, &mut later.iter().chain([&so_far]));
        }
        if so_far.premises.len() + leaf.premises.len() > 2 {
            so_far = chain.store(so_far, &mut later.iter().chain([&leaf]));
        }
        so_far.append(leaf);
    }
    so_far.conditions = clause.body.conditions.clone();
    let mut dims = dims(&so_far);
    dims.extend(chain.unmet.iter().chain(&clause.head.positions).flat_map(Affine::vars));
    let domain = chain.domain(&dims);
    folded.clauses.push(Clause { body: so_far, domain, ..clause.clone() });
}

struct Chain<'a> {
    clause: &'a Clause,
    /// The constraints on positions that no clause has applied yet.
    unmet: Vec<Affine>,
    folded: &'a mut Folded,
}

impl Chain<'_> {
    /// Adds a clause for `body` that keeps what the `others` need, and returns a body that reads
    /// it.
    fn store(&mut self, body: Body, others: &mut dyn Iterator<Item = &Body>) -> Body {
        let Clause { head, body: Body { conditions, .. }, .. } = self.clause;
        let mut rest = Body {
            premises: vec![head.clone()],
            conditions: conditions.clone(),
            ..Body::default()
        };
        others.for_each(|other| rest.append(other.clone()));

        let (mut label, mut kept) = (distinct(body.term_vars()), dims(&body));
        let domain = self.domain(&kept);
        self.unmet.retain(|constraint| constraint.vars().any(|dim| !kept.contains(&dim)));
        let (terms, positions) = (rest.term_vars(), rest.positions().chain(&self.unmet));
        let positions: Vec<_> = positions.flat_map(Affine::vars).collect();
        label.retain(|var| terms.contains(var));
        kept.retain(|dim| positions.contains(dim));

        let head = self.folded.add_partial_result(self.clause, label, kept);
        let part =
            Clause { head: head.clone(), weight: Weight::ONE, body, domain, ..self.clause.clone() };
        self.folded.clauses.push(part);
        Body { premises: vec![head], ..Body::default() }
    }

    /// The constraints that mention only these variables.
    fn domain(&self, dims: &[Dim]) -> Polyhedron {
        let constraints = self.clause.domain.constraints();
        constraints.filter(|constraint| constraint.vars().all(|dim| dims.contains(&dim))).collect()
    }
}

/// Whether the two have a variable in common.
fn meet(a: &Body, b: &Body) -> bool {
    let (terms, positions) = (b.term_vars(), dims(b));
    a.term_vars().iter().any(|var| terms.contains(var))
        || dims(a).iter().any(|dim| positions.contains(dim))
}

fn dims(body: &Body) -> Vec<Dim> {
    distinct(body.positions().flat_map(Affine::vars).collect())
}
