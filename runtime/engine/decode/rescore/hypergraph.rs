//! The items of a forest that can spell words, with each after its premises.

use std::ops::Range;

use rustc_hash::FxHashMap;
use sorites_ir::{IndexVec, RelationId, index_types};

use crate::core::error::Error;
use crate::core::items::ItemId;
use crate::core::semiring::Viterbi;
use crate::engine::decode::output::Outputs;
use crate::engine::forest::{Edge, Forest};

index_types! {
    pub(super),
    NodeId;
    EdgeId;
}

pub(super) struct Node {
    /// Those that the item spells itself, which come before those of its premises.
    pub words: Vec<String>,
    pub edges: Range<u32>,
    /// Whether no derivation of the goal has a word before it.
    pub is_initial: bool,
}

pub(super) struct Hyperedge {
    /// The same in the forest. A leaf has one edge, with none.
    pub original: Option<Edge>,
    /// The logarithm of its constant, and of the best weights of the premises that spell nothing.
    pub log_weight: f64,
    /// Where the other premises lie in the list of all tails.
    tails: Range<u32>,
}

pub(super) struct Hypergraph {
    /// The goal is the last.
    pub nodes: IndexVec<NodeId, Node>,
    pub edges: IndexVec<EdgeId, Hyperedge>,
    tails: Vec<NodeId>,
    /// For each relation, whether a derivation of one of its items can spell a word.
    spells: Vec<bool>,
}

impl Node {
    pub fn edges(&self) -> impl Iterator<Item = EdgeId> + use<> {
        self.edges.clone().map(EdgeId)
    }
}

impl Hypergraph {
    pub fn new(forest: &mut Forest<Viterbi>, goal: ItemId) -> Result<Hypergraph, Error> {
        let (program, outputs) =
            (&forest.ground.program, Outputs::new(forest.ground, forest.input));
        let spells = (0..program.relations.len()).map(|relation| {
            let below = program.below([RelationId(relation)]);
            program.rescored_outputs().any(|it| below.contains(&it.from.relation))
        });
        let (nodes, edges, spells) = (IndexVec::new(), IndexVec::new(), spells.collect());
        let mut graph = Hypergraph { nodes, edges, tails: Vec::new(), spells };
        // An item has no number while its premises are still being added.
        let mut numbers = FxHashMap::<ItemId, Option<NodeId>>::default();
        let mut pending = vec![(goal, None)];
        while let Some((item, edges)) = pending.pop() {
            if let Some(edges) = edges {
                let (relation, arguments) = forest.item(item);
                let words = outputs.words(relation, arguments);
                let node = graph.add(forest, (item, words, edges), &numbers);
                numbers.insert(item, Some(node));
                continue;
            }
            match numbers.get(&item) {
                Some(Some(_)) => continue,
                Some(None) => return Err(cyclic(&forest.show(item))),
                None => _ = numbers.insert(item, None),
            }
            let (edges, place) = (forest.edges(item, &|_| true), pending.len());
            pending.push((item, None));
            let premises = edges.iter().flat_map(|it| &it.premises);
            pending.extend(premises.filter(|&&it| graph.has(forest, it)).map(|&it| (it, None)));
            pending[place].1 = Some(edges);
        }
        graph.find_initial_nodes();
        Ok(graph)
    }

    /// Whether an item of a derivation is one of the nodes.
    pub fn has(&self, forest: &Forest<Viterbi>, item: ItemId) -> bool {
        self.spells[forest.item(item).0.0]
    }

    pub fn tails(&self, edge: EdgeId) -> &[NodeId] {
        let Range { start, end } = self.edges[edge].tails;
        &self.tails[start as usize..end as usize]
    }

    fn add(
        &mut self,
        forest: &Forest<Viterbi>,
        (item, words, edges): (ItemId, Vec<String>, Vec<Edge>),
        numbers: &FxHashMap<ItemId, Option<NodeId>>,
    ) -> NodeId {
        let first = self.edges.next_key();
        if edges.is_empty() {
            let log_weight = forest.value(item).ln();
            self.edges.push(Hyperedge { original: None, log_weight, tails: 0..0 });
        }
        for edge in edges {
            let start = self.tails.len() as u32;
            let mut log_weight = forest.ground.program.rules[edge.rule].weight.ln();
            for &premise in &edge.premises {
                match self.has(forest, premise) {
                    true => self.tails.extend(numbers[&premise]),
                    false => log_weight += forest.value(premise).ln(),
                }
            }
            let tails = start..self.tails.len() as u32;
            self.edges.push(Hyperedge { original: Some(edge), log_weight, tails });
        }
        let edges = first.0..self.edges.next_key().0;
        self.nodes.push_and_get_key(Node { words, edges, is_initial: true })
    }

    fn find_initial_nodes(&mut self) {
        for id in self.nodes.keys().rev() {
            let leads = self.nodes[id].is_initial && self.nodes[id].words.is_empty();
            for edge in self.nodes[id].edges() {
                for place in usize::from(leads)..self.tails(edge).len() {
                    let tail = self.tails(edge)[place];
                    self.nodes[tail].is_initial = false;
                }
            }
        }
    }
}

fn cyclic(item: &str) -> Error {
    Error::Search(format!(
        "{item} is derived from itself, so a language model would have strings without end to choose from; bound the rules that go round"
    ))
}
