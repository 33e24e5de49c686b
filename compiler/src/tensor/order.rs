//! Completes a schedule with the steps that clear and finish each bucket, and finds the relations of which only
//! the latest buckets need be kept.

use std::collections::BTreeMap;

use sorites_ir::{RelationId, Variable, Weight};

use crate::clause::{Body, Clause, Item};
use crate::geometry::{Affine, Dim};
use crate::schedule::{Loop, Node, Scheduled, ScheduledStep, Times};

/// A longer window would save little.
const MAX_LAG: i64 = 64;

/// What a step of the completed schedule is for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Clause,
    Clear,
    /// It solves the looping bucket with this index, which is the same at every place.
    Close(usize),
    /// It solves any other, whose own steps come just before it.
    Solve,
    Finish,
}

pub(super) struct Order {
    /// Its nodes are now only steps and loops over buckets.
    pub scheduled: Scheduled,
    /// For each step.
    pub purposes: Vec<Purpose>,
    /// The outermost time of a relation, and how many of its latest buckets are ever read.
    pub windows: BTreeMap<RelationId, (Affine, usize)>,
}

/// Whether a looping bucket is a system of linear equations over weights, which is all that the engine can solve.
pub(super) fn is_linear(looping: &Loop, scheduled: &Scheduled) -> bool {
    let has_one =
        |&step: &usize| scheduled.steps[step].looping.iter().filter(|&&it| it).count() == 1;
    looping.steps.iter().all(has_one)
        && looping.relations.iter().all(|it| !scheduled.relations[it.0].boolean)
}

impl Order {
    pub fn new(mut scheduled: Scheduled) -> Order {
        let (nodes, purposes) =
            (std::mem::take(&mut scheduled.order), vec![Purpose::Clause; scheduled.steps.len()]);
        let mut order = Order { scheduled, purposes, windows: BTreeMap::new() };
        let mut nodes = order.complete(nodes, &[]);
        // A step that moves into an earlier loop must find its head cleared.
        nodes.sort_by_key(
            |node| !matches!(node, Node::Step(step) if order.purposes[*step] == Purpose::Clear),
        );
        let mut place = 0;
        while place < nodes.len() {
            order.find_windows(&mut nodes, place);
            place += 1;
        }
        order.scheduled.order = nodes;
        order
    }

    fn clause(&self, step: usize) -> &Clause {
        &self.scheduled.clauses[self.scheduled.steps[step].clause]
    }

    /// Whether a looping bucket has the same edges at every place, whatever the input.
    fn only_relabels(&self, looping: usize) -> bool {
        let Loop { steps, is_closure, .. } = &self.scheduled.loops[looping];
        *is_closure
            && steps
                .iter()
                .map(|&it| &self.clause(it).body)
                .all(|it| it.keys.is_empty() && it.formulas.is_empty())
    }

    /// Puts a step that clears each relation before its first node, and one that finishes it after its last.
    fn complete(&mut self, nodes: Vec<Node>, outer: &[&Times]) -> Vec<Node> {
        let written = Vec::from_iter(nodes.iter().map(|node| match node {
            Node::Step(step) => vec![self.clause(*step).head.relation],
            Node::Loop(looping) => self.scheduled.loops[*looping].relations.clone(),
            Node::Buckets(..) => Vec::new(),
        }));
        let mut completed = Vec::new();
        for (place, node) in nodes.into_iter().enumerate() {
            let only_here = |others: &[Vec<RelationId>]| {
                Vec::from_iter(
                    written[place].iter().copied().filter(|it| !others.concat().contains(it)),
                )
            };
            completed.extend(
                only_here(&written[..place])
                    .into_iter()
                    .map(|it| self.add(Purpose::Clear, it, outer)),
            );
            let last = match node {
                Node::Step(_) => node,
                Node::Loop(looping) if self.only_relabels(looping) => {
                    self.add(Purpose::Close(looping), written[place][0], outer)
                }
                Node::Loop(looping) => {
                    completed.extend(
                        self.scheduled.loops[looping].steps.iter().copied().map(Node::Step),
                    );
                    self.add(Purpose::Solve, written[place][0], outer)
                }
                Node::Buckets(times, body) => {
                    let body = self.complete(body, &[outer, &[&times]].concat());
                    Node::Buckets(times, body)
                }
            };
            completed.push(last);
            completed.extend(
                only_here(&written[place + 1..])
                    .into_iter()
                    .map(|it| self.add(Purpose::Finish, it, outer)),
            );
        }
        completed
    }

    /// A step over all the positions that a relation can have within a bucket.
    fn add(&mut self, purpose: Purpose, relation: RelationId, outer: &[&Times]) -> Node {
        let Scheduled { relations, clauses, invariants, steps, .. } = &mut self.scheduled;
        let tapes = Vec::from_iter(relations[relation.0].positions().map(|it| it.1));
        let positions = (0..tapes.len()).map(|column| Dim::Var(column).into()).collect();
        let times = outer
            .iter()
            .enumerate()
            .map(|(depth, times)| times[&relation].clone() - Dim::Bucket(depth));
        let domain =
            times.fold(invariants[&relation].clone(), |domain, time| domain.with_zero(time));
        steps.push(ScheduledStep { clause: clauses.len(), domain, looping: Vec::new() });
        clauses.push(Clause {
            origin: usize::MAX,
            head: Item { relation, label: Vec::new(), positions, slot: None },
            weight: Weight::ONE,
            body: Body::default(),
            domain: invariants[&relation].clone(),
            variables: tapes
                .into_iter()
                .map(|tape| Variable("_".into(), sorites_ir::Sort::Position(tape)))
                .collect(),
            solved: BTreeMap::new(),
            scored: None,
        });
        self.purposes.push(purpose);
        Node::Step(steps.len() - 1)
    }

    /// A relation has a window if the loop at `place` reads it only a few buckets back. A later step that reads it moves
    /// into the loop for that, where it takes each bucket as soon as that is complete.
    fn find_windows(&mut self, nodes: &mut Vec<Node>, place: usize) {
        let Node::Buckets(times, _) = &nodes[place] else { return };

        for (relation, time) in times.clone() {
            let reads = |step: &usize| {
                self.clause(*step).body.premises.iter().any(|it| it.relation == relation)
            };
            let later = Vec::from_iter(nodes[place + 1..].iter().flat_map(steps_of).filter(reads));
            let lags =
                steps_of(&nodes[place]).into_iter().map(|step| self.lag(step, relation, &time));
            let Some(lag) = lags.collect::<Option<Vec<_>>>().and_then(|all| all.into_iter().max())
            else {
                continue;
            };
            if later.iter().all(|&step| self.can_move(step, &nodes[place..])) {
                self.windows.insert(relation, (time.clone(), lag as usize + 1));
                later
                    .into_iter()
                    .for_each(|step| self.move_into(step, nodes, place, (relation, &time)));
            }
        }
    }

    /// How many buckets back a step reads a relation at most, unless that has no small bound.
    fn lag(&self, step: usize, relation: RelationId, time: &Affine) -> Option<i64> {
        let (domain, premises) =
            (&self.scheduled.steps[step].domain, &self.clause(step).body.premises);
        premises.iter().filter(|it| it.relation == relation).try_fold(0, |most, premise| {
            let lag = Affine::from(Dim::Bucket(0)) - time.apply(&premise.positions);
            domain.minimum(&-lag).map(|least| most.max(-least)).filter(|&most| most <= MAX_LAG)
        })
    }

    /// Whether a step is in no loop, and has just one premise that the first of `nodes` or a later one derives.
    fn can_move(&self, step: usize, nodes: &[Node]) -> bool {
        let sums =
            nodes.iter().flat_map(steps_of).filter(|&it| self.purposes[it] != Purpose::Clear);
        let late = Vec::from_iter(sums.map(|it| self.clause(it).head.relation));
        nodes.iter().any(|it| matches!(it, Node::Step(own) if *own == step))
            && self
                .clause(step)
                .body
                .premises
                .iter()
                .filter(|it| late.contains(&it.relation))
                .count()
                == 1
    }

    fn move_into(
        &mut self,
        step: usize,
        nodes: &mut Vec<Node>,
        place: usize,
        (relation, time): (RelationId, &Affine),
    ) {
        let premise = self
            .clause(step)
            .body
            .premises
            .iter()
            .find(|it| it.relation == relation)
            .expect("it reads that");
        let lag = time.apply(&premise.positions) - Dim::Bucket(0);
        let domain = &mut self.scheduled.steps[step].domain;
        *domain = std::mem::take(domain).with_zero(lag);
        nodes.retain(|it| !matches!(it, Node::Step(own) if *own == step));
        if let Node::Buckets(_, body) = &mut nodes[place] {
            body.push(Node::Step(step));
        }
    }
}

/// The steps of a node, at any depth.
pub(super) fn steps_of(node: &Node) -> Vec<usize> {
    match node {
        Node::Step(step) => vec![*step],
        Node::Loop(_) => Vec::new(),
        Node::Buckets(_, body) => body.iter().flat_map(steps_of).collect(),
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{CKY, program};

    /// How many rows it has, and whether they are reused.
    fn window(rules: &str, name: &str) -> Option<(usize, bool)> {
        let plan = crate::plan(&program(rules)).tensor.unwrap();
        plan.foldings[0]
            .stores
            .iter()
            .find(|it| it.name == name)
            .unwrap()
            .window
            .as_ref()
            .map(|it| (it.rows, it.is_circular))
    }

    #[test]
    fn a_chain_keeps_as_many_rows_as_it_looks_back() {
        let rules = "f(0) += 1. f(I + 1) += f(I). f(I + 2) += f(I). goal += f(_).";
        assert_eq!(window(&format!("{rules} goal += f(N) * end(N)."), "f"), Some((3, true)));
        assert_eq!(window(&format!("{rules} goal += f(N) * f(0) * end(N)."), "f"), None);
    }

    #[test]
    fn a_sum_over_a_few_rows_has_a_window_that_is_not_circular() {
        let rules = "f(0) += 1. f(J) += f(I) for I < J, J - I <= 4. goal += f(N) * end(N).";
        assert_eq!(window(rules, "f"), Some((5, false)));
    }

    #[test]
    fn a_grid_in_three_dimensions_keeps_its_latest_planes() {
        let rules = "input tokens(x, x_end). input tokens(y, y_end). input tokens(z, z_end).
            f(0, 0, 0) += 1. f(I + 1, J, K) += f(I, J, K). f(I, J + 1, K) += f(I, J, K). f(I, J, K + 1) += f(I, J, K).
            goal += f(I, J, K) * x_end(I) * y_end(J) * z_end(K).";
        assert_eq!(window(rules, "f"), Some((2, true)));
    }

    #[test]
    fn a_sum_over_split_points_keeps_every_row() {
        assert_eq!(window(CKY, "phrase"), None);
    }
}
