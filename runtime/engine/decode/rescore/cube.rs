//! Cube pruning: gives each node its best few hypotheses.
//!
//! A *hypothesis* stands for all the strings of a node that have one [`Boundary`]. An edge makes a *candidate* from one
//! hypothesis of each of its tails. Those are sorted, so good candidates lie near the corner that takes the first of each. The
//! search starts from the corners of all edges, and goes on from the best candidate so far, for a fixed number of turns.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::f64::consts::LN_10;
use std::ops::Range;

use rustc_hash::FxHashMap;
use sorites_ir::{IndexVec, index_types};

use super::hypergraph::{EdgeId, Hypergraph, NodeId};
use crate::core::error::Error;
use crate::core::language_model::{Boundary, Fragment, LanguageModel};
use crate::core::{budget, interrupt};

index_types! {
    pub(super),
    HypothesisId;
    CandidateId;
}

/// A score with a number. The greater is the one with the greater score, or else the lower number.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Scored(pub f64, pub u32);

impl Eq for Scored {}

impl Ord for Scored {
    #[inline]
    fn cmp(&self, other: &Scored) -> Ordering {
        self.0.total_cmp(&other.0).then(other.1.cmp(&self.1))
    }
}

impl PartialOrd for Scored {
    #[inline]
    fn partial_cmp(&self, other: &Scored) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Hypothesis {
    /// That of its best candidate.
    pub score: f64,
    pub node: NodeId,
    boundary: Boundary,
    /// The first in the list of its candidates.
    candidates: CandidateId,
}

#[derive(Clone, Copy)]
pub(super) struct Candidate {
    /// The logarithm of the weight of its best derivation, with the language model's part.
    pub score: f64,
    pub edge: EdgeId,
    /// Where its hypotheses start in the list of all choices.
    choices: u32,
    /// Its successors move on in this tail or a later one, so that no two candidates have a successor in common.
    moved: u32,
    boundary: Boundary,
    /// The next candidate of the same hypothesis.
    next: Option<CandidateId>,
}

pub(super) struct Cubes<'a> {
    pub graph: &'a Hypergraph,
    pub hypotheses: IndexVec<HypothesisId, Hypothesis>,
    pub candidates: IndexVec<CandidateId, Candidate>,
    /// Whether any candidate was left on the heap.
    pub has_pruned: bool,
    /// The hypotheses of each node, from the best.
    of_node: IndexVec<NodeId, Range<u32>>,
    choices: Vec<HypothesisId>,
    model: &'a LanguageModel,
    /// What a logarithm to base 10 from the model is multiplied by.
    weight: f64,
    heap: BinaryHeap<Scored>,
}

/// The node that is being worked on.
struct Turn {
    node: NodeId,
    /// Its own words.
    start: Fragment,
    is_goal: bool,
}

impl<'a> Cubes<'a> {
    /// The goal ends up with one hypothesis, which is the last.
    pub fn new(
        graph: &'a Hypergraph,
        model: &'a LanguageModel,
        weight: f64,
        pop_limit: usize,
    ) -> Result<Cubes<'a>, Error> {
        let mut cubes = Cubes {
            graph,
            hypotheses: IndexVec::new(),
            candidates: IndexVec::new(),
            has_pruned: false,
            of_node: IndexVec::new(),
            choices: Vec::new(),
            model,
            weight: weight * LN_10,
            heap: BinaryHeap::new(),
        };
        let most = budget::bytes() / (4 * size_of::<Candidate>());
        let mut places = FxHashMap::default();
        for (id, node) in graph.nodes.iter_enumerated() {
            interrupt::check()?;
            let mut start =
                if node.is_initial { Fragment::start(model) } else { Fragment::default() };
            node.words.iter().for_each(|word| start.push(model.word(word), model));
            let turn = Turn { node: id, start, is_goal: Some(id) == graph.nodes.last_key() };
            cubes.fill(&turn, pop_limit.min(most), &mut places);
            if cubes.candidates.len() >= most {
                return Err(budget::too_large());
            }
        }
        Ok(cubes)
    }

    pub fn candidates_of(&self, hypothesis: HypothesisId) -> impl Iterator<Item = CandidateId> {
        let first = self.hypotheses[hypothesis].candidates;
        std::iter::successors(Some(first), |&it| self.candidates[it].next)
    }

    /// The hypothesis that a candidate takes for each tail of its edge.
    pub fn choices(&self, candidate: CandidateId) -> &[HypothesisId] {
        let Candidate { edge, choices, .. } = self.candidates[candidate];
        &self.choices[choices as usize..][..self.graph.tails(edge).len()]
    }

    /// `places` is room for the hypothesis that has each boundary.
    fn fill(
        &mut self,
        turn: &Turn,
        pop_limit: usize,
        places: &mut FxHashMap<Boundary, HypothesisId>,
    ) {
        let (graph, first) = (self.graph, self.hypotheses.next_key());
        for edge in graph.nodes[turn.node].edges() {
            let start = self.choices.len();
            self.choices
                .extend(graph.tails(edge).iter().map(|&it| HypothesisId(self.of_node[it].start)));
            self.offer(turn, edge, start, 0);
        }
        for _ in 0..pop_limit {
            let Some(Scored(_, id)) = self.heap.pop() else { break };
            self.keep(turn, CandidateId(id), places);
            let Candidate { edge, choices, moved, .. } = self.candidates[CandidateId(id)];
            let (choices, tails) = (choices as usize, graph.tails(edge));
            for (place, &tail) in tails.iter().enumerate().skip(moved as usize) {
                if self.choices[choices + place].0 + 1 < self.of_node[tail].end {
                    let start = self.choices.len();
                    self.choices.extend_from_within(choices..choices + tails.len());
                    self.choices[start + place].0 += 1;
                    self.offer(turn, edge, start, place);
                }
            }
        }
        self.has_pruned |= !self.heap.is_empty();
        self.heap.clear();
        places.clear();
        self.hypotheses[first..].raw.sort_by(|a, b| b.score.total_cmp(&a.score));
        self.of_node.push(first.0..self.hypotheses.next_key().0);
    }

    /// Scores the candidate whose choices are the last of all, and puts it on the heap.
    #[inline]
    fn offer(&mut self, turn: &Turn, edge: EdgeId, choices: usize, moved: usize) {
        let (mut string, mut score) = (turn.start, self.graph.edges[edge].log_weight);
        for &choice in &self.choices[choices..] {
            let tail = &self.hypotheses[choice];
            score += tail.score;
            match self.graph.nodes[tail.node].is_initial {
                true => string.boundary = tail.boundary,
                false => string.append(tail.boundary, self.model),
            }
        }
        if turn.is_goal {
            string.push(self.model.end, self.model);
            string.boundary = Boundary::default();
        }
        score += self.weight * string.log_probability;
        let (choices, moved, boundary) = (choices as u32, moved as u32, string.boundary);
        let candidate = Candidate { score, edge, choices, moved, boundary, next: None };
        self.heap.push(Scored(score, self.candidates.push_and_get_key(candidate).0));
    }

    fn keep(
        &mut self,
        turn: &Turn,
        id: CandidateId,
        places: &mut FxHashMap<Boundary, HypothesisId>,
    ) {
        let (Candidate { score, boundary, .. }, new) =
            (self.candidates[id], self.hypotheses.next_key());
        match *places.entry(boundary).or_insert(new) {
            place if place == new => self.hypotheses.push(Hypothesis {
                score,
                node: turn.node,
                boundary,
                candidates: id,
            }),
            place => {
                let own = &mut self.hypotheses[place];
                self.candidates[id].next = Some(std::mem::replace(&mut own.candidates, id));
                own.score = own.score.max(score);
            }
        }
    }
}
