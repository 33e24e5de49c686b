//! Cuts clauses down to one bucket, and sets apart the edges that stay within a looping one.

use sorites_ir::RelationId;

use super::buckets::{Loop, Node, Scheduled, ScheduledStep};
use super::times::{Times, lead};
use crate::clause::Item;
use crate::geometry::{Dim, Polyhedron};

impl Scheduled {
    /// The nodes that run `clauses` within one bucket of the `outer` times, where the relations
    /// `looping` depend on each other.
    pub(super) fn add_steps(
        &mut self,
        clauses: &[usize],
        outer: &[&Times],
        looping: &[RelationId],
    ) -> Vec<Node> {
        let steps: Vec<_> =
            clauses.iter().flat_map(|&clause| self.parts(clause, outer, looping)).collect();
        let indexes = self.steps.len()..self.steps.len() + steps.len();
        self.steps.extend(steps);
        let (within, before): (Vec<_>, Vec<_>) =
            indexes.partition(|&step| self.steps[step].looping.contains(&true));
        let mut nodes: Vec<_> = before.into_iter().map(Node::Step).collect();
        if !within.is_empty() {
            let is_closure = within.iter().all(|&step| self.only_relabels(&self.steps[step]));
            nodes.push(Node::Loop(self.loops.len()));
            self.loops.push(Loop { relations: looping.to_vec(), steps: within, is_closure });
        }
        nodes
    }

    fn parts(&self, index: usize, outer: &[&Times], looping: &[RelationId]) -> Vec<ScheduledStep> {
        let clause = &self.clauses[index];
        let domain =
            outer.iter().enumerate().fold(clause.domain.clone(), |domain, (depth, times)| {
                domain.with_zero(
                    times[&clause.head.relation].apply(&clause.head.positions) - Dim::Bucket(depth),
                )
            });
        let mut parts = vec![ScheduledStep { clause: index, domain, looping: Vec::new() }];
        for premise in &clause.body.premises {
            let cut = |part: ScheduledStep| {
                let cases = match looping.contains(&premise.relation) {
                    true => cases(&part.domain, &clause.head, premise, outer),
                    false => vec![(part.domain, false)],
                };
                let step = move |(domain, is_tied)| ScheduledStep {
                    clause: index,
                    domain,
                    looping: [&part.looping[..], &[is_tied]].concat(),
                };
                cases.into_iter().map(step)
            };
            parts = parts.into_iter().flat_map(cut).collect();
        }
        parts
    }

    /// Whether the step takes every item of one relation to the same place in another.
    fn only_relabels(&self, step: &ScheduledStep) -> bool {
        let clause = &self.clauses[step.clause];
        let [premise] = &clause.body.premises[..] else { return false };
        let (head, invariant) = (&clause.head, &self.invariants[&premise.relation]);
        let anywhere = invariant.map(|constraint| constraint.apply(&premise.positions));
        let columns = |item: &Item| {
            self.relations[item.relation.0].positions().map(|(_, tape)| tape).collect::<Vec<_>>()
        };
        let mut dims: Vec<_> =
            premise.positions.iter().flat_map(|position| position.vars()).collect();
        dims.sort();
        dims.dedup();
        let is_general = dims.len() == premise.positions.len()
            && premise
                .positions
                .iter()
                .all(|position| position.terms.len() == 1 && position.terms[0].1 == 1);
        !self.relations[head.relation.0].boolean
            && !self.relations[premise.relation.0].boolean
            && is_general
            && head.positions == premise.positions
            && columns(head) == columns(premise)
            && self.invariants[&head.relation] == *invariant
            && clause.domain.constraints().all(|constraint| anywhere.implies(&constraint))
    }
}

/// The parts of `domain` in which the premise comes before the head, and the one in which it is
/// tied.
fn cases(
    domain: &Polyhedron,
    head: &Item,
    premise: &Item,
    outer: &[&Times],
) -> Vec<(Polyhedron, bool)> {
    let (mut cases, mut tied) = (Vec::new(), domain.clone());
    for times in outer {
        cases.push((tied.clone().with(lead(head, premise, times) - 1), false));
        tied = tied.with_zero(lead(head, premise, times));
    }
    if tied.is_empty() {
        return vec![(domain.clone(), false)];
    }
    cases.push((tied, true));
    cases.retain(|case| !case.0.is_empty());
    cases
}
