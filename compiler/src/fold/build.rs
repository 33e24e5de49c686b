//! Poses a clause to the search, and writes out the clauses of the order that it chooses.

use std::collections::BTreeSet;

use sorites_ir::{Atom, Condition, Weight};

use super::folded::{Folded, TooLarge};
use super::gates;
use super::search::{Kind, Problem, Product};
use super::vars::{MAX_VARIABLES, TERMS, Vars, body_vars, item_vars, position, positions, terms};
use crate::clause::{Body, Clause, Item};
use crate::geometry::{Affine, Polyhedron};
use crate::modes;
use crate::modes::distinct;

/// The search keeps a set of them in the bits of a word.
const MAX_LEAVES: usize = 64;

/// Adds clauses that together compute `clause`.
pub(super) fn split(clause: &Clause, folded: &mut Folded) -> Result<(), TooLarge> {
    let mut clause = clause.clone();
    let (shapes, clause) = (shapes(&mut clause), &clause);
    if clause.variables.len() > MAX_VARIABLES {
        return Err(TooLarge(format!("{MAX_VARIABLES} variables")));
    }
    let splitter = Splitter::new(clause, shapes, folded.relations[clause.head.relation.0].boolean);
    if splitter.leaves.len() > MAX_LEAVES {
        return Err(TooLarge(format!("{MAX_LEAVES} items in its body")));
    }
    let mut body = splitter
        .problem()
        .solve()
        .map(|product| splitter.body(&product, folded))
        .unwrap_or_default();
    let pending: Vec<_> =
        splitter.comparisons.iter().filter(|group| !splitter.is_met_below(group, &body)).collect();
    body.conditions.extend(pending.into_iter().flatten().cloned());
    let vars = body_vars(&body) | item_vars(&clause.head) | !splitter.leaf_vars();
    folded.clauses.push(Clause { body, domain: splitter.domain(vars), ..clause.clone() });
    Ok(())
}

/// That the model has a term for each pattern that takes a premise's label apart.
fn shapes(clause: &mut Clause) -> Vec<Condition> {
    let mut patterns: Vec<_> =
        clause.body.premises.iter().flat_map(|it| it.label.clone()).collect();
    patterns.retain(|pattern| !pattern.is_flat());
    patterns.into_iter().map(|pattern| Condition::Match(clause.fresh_variable(), pattern)).collect()
}

struct Splitter<'a> {
    clause: &'a Clause,
    shapes: Vec<Condition>,
    /// The variables that are summed over, as against those of the conditions alone.
    visible: Vars,
    leaves: Vec<(Kind, Body)>,
    /// The groups of conditions that only test their variables, or only compute a part of the head.
    comparisons: Vec<Vec<Condition>>,
}

impl<'a> Splitter<'a> {
    fn new(clause: &'a Clause, shapes: Vec<Condition>, is_boolean: bool) -> Self {
        let kind = |leaf: &Body| match (&leaf.premises[..], &leaf.keys[..]) {
            ([_], _) => Kind::Chart,
            (_, [_]) => Kind::Axiom,
            _ => Kind::Model,
        };
        let mut leaves: Vec<_> = clause.body.leaves().map(|leaf| (kind(&leaf), leaf)).collect();
        let conditions = &clause.body.conditions;

        let given: BTreeSet<_> = leaves.iter().flat_map(|leaf| leaf.1.term_vars()).collect();
        let mut visible: BTreeSet<_> =
            given.iter().copied().chain(clause.head.label_vars()).collect();
        if is_boolean {
            visible.extend(conditions.iter().flat_map(Condition::vars));
        }
        let mut comparisons = Vec::new();
        for conditions in gates::groups(conditions, &visible) {
            let mut bound = BTreeSet::new();
            modes::close(&mut bound, &conditions);
            if conditions.iter().any(|c| c.item().is_some())
                && conditions.iter().flat_map(Condition::vars).all(|var| bound.contains(&var))
            {
                leaves.push((Kind::Model, Body { conditions, ..Body::default() }));
            } else {
                comparisons.push(conditions);
            }
        }
        Splitter { clause, shapes, visible: terms(visible) | !TERMS, leaves, comparisons }
    }

    fn problem(&self) -> Problem {
        let constraints =
            self.clause.domain.constraints().map(|constraint| positions([&constraint]));
        Problem {
            leaves: self
                .leaves
                .iter()
                .map(|(kind, body)| (*kind, body_vars(body) & self.visible))
                .collect(),
            head: item_vars(&self.clause.head),
            comparisons: self
                .comparisons
                .iter()
                .map(|group| self.compared(group))
                .chain(constraints)
                .collect(),
            sparse: self.guards().map(|guard| terms(guard.vars())).collect(),
        }
    }

    fn compared(&self, group: &[Condition]) -> Vars {
        terms(group.iter().flat_map(Condition::vars)) & self.visible
    }

    fn leaf_vars(&self) -> Vars {
        self.leaves.iter().fold(0, |vars, leaf| vars | body_vars(&leaf.1))
    }

    /// Whether a partial result has applied the group and then summed out one of its variables.
    fn is_met_below(&self, group: &[Condition], body: &Body) -> bool {
        self.compared(group) & self.leaf_vars() & !body_vars(body) != 0
    }

    /// Everything that the rule needs of the model, as conditions.
    fn guards(&self) -> impl Iterator<Item = Condition> {
        let Body { factors, conditions, .. } = &self.clause.body;
        let generative =
            conditions.iter().filter(|c| matches!(c, Condition::Item(_) | Condition::Match(..)));
        factors.iter().cloned().map(Condition::Item).chain(generative.chain(&self.shapes).cloned())
    }

    /// The body of the last step of `product`. Its stored operands get clauses of their own.
    fn body(&self, product: &Product, folded: &mut Folded) -> Body {
        let Some(operands) = &product.operands else {
            return self.leaves[product.leaves.ilog2() as usize].1.clone();
        };
        let mut body = Body::default();
        for (operand, joins) in operands {
            match joins {
                true => body.append(self.body(operand, folded)),
                false => body.premises.push(self.store(operand, folded)),
            }
        }
        body
    }

    /// Adds a relation and a clause for a partial result, and returns the item that reads it.
    fn store(&self, product: &Product, folded: &mut Folded) -> Item {
        let mut body = self.body(product, folded);
        let label: Vec<_> = distinct(body.term_vars())
            .into_iter()
            .filter(|&var| terms([var]) & product.kept != 0)
            .collect();
        let dims = distinct(body.positions().flat_map(Affine::vars).collect());
        let dims: Vec<_> =
            dims.into_iter().filter(|&dim| position(dim) & product.kept != 0).collect();

        let met = self.comparisons.iter().filter(|group| self.compared(group) & !product.vars == 0);
        body.conditions.extend(met.flatten().cloned());
        self.guard(&mut body, product);

        let head = folded.add_partial_result(self.clause, label, dims);
        let domain = self.domain(product.vars);
        folded.clauses.push(Clause {
            head: head.clone(),
            weight: Weight::ONE,
            body,
            domain,
            ..self.clause.clone()
        });
        head
    }

    /// Keeps a partial result to the labels that the rest of the rule has a use for. The search has
    /// counted on that.
    fn guard(&self, body: &mut Body, product: &Product) {
        let words = terms(body.keys.iter().flat_map(|key| key.pattern.vars()))
            & !terms(body.factors.iter().flat_map(Atom::vars));
        let inside = (0..self.leaves.len())
            .filter(|leaf| product.leaves >> leaf & 1 == 1)
            .map(|leaf| &self.leaves[leaf].1);
        let applied: Vec<_> = inside
            .flat_map(|leaf| {
                leaf.factors.iter().cloned().map(Condition::Item).chain(leaf.conditions.clone())
            })
            .collect();
        for guard in self.guards().filter(|guard| !applied.contains(guard)) {
            let shared = terms(guard.vars()) & product.kept;
            if (shared.count_ones() > 1 || shared & words != 0) && !body.conditions.contains(&guard)
            {
                body.conditions.push(guard);
            }
        }
    }

    /// All that the rule's constraints say of these variables.
    fn domain(&self, vars: Vars) -> Polyhedron {
        self.clause.domain.project(|dim| position(dim) & !vars == 0)
    }
}
