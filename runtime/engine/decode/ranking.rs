//! Ranks the edges into each item by their Viterbi values, breaking ties alike on every engine.

use std::cell::{LazyCell, RefCell};
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::core::items::ItemId;
use crate::core::semiring::Viterbi;
use crate::core::sorting;
use crate::engine::forest::{Edge, Forest};

/// Engines add the same logarithms in different orders. Regrets are counted in this unit, which is
/// far above that difference, so they come out the same.
const UNIT: f64 = 1e-9;
/// The unit grows beyond this size of logarithm, as their rounding does.
const LARGE: f64 = 1e3;
/// Beyond this depth it is quicker to keep every edge than to track the best.
const SEARCHED: usize = 256;
const PAGE: usize = 32;

/// An edge, and how much worse it is than the best into its item.
pub(super) struct Ranked {
    pub edge: Edge,
    pub regret: u64,
}

/// The best few edges into the items of a forest, found as they are asked for.
pub(super) struct Ranking<'f, 'a> {
    pub forest: &'f mut Forest<'a, Viterbi>,
    /// How many edges into one item can matter.
    depth: usize,
    nodes: Nodes,
}

impl<'f, 'a> Ranking<'f, 'a> {
    pub fn new(forest: &'f mut Forest<'a, Viterbi>, depth: usize) -> Self {
        Ranking { forest, depth, nodes: Nodes::default() }
    }

    /// The edges into an item, from the best. Following first edges from there ends. A leaf has
    /// none.
    pub fn edges(&mut self, item: ItemId) -> &[Ranked] {
        self.ground(item);
        self.nodes.edges(item)
    }

    /// The first of those. Where no cycle could be in the way, it takes no look further down and keeps nothing.
    pub fn best_edge(&mut self, item: ItemId) -> Option<Edge> {
        match self.forest.is_on_no_cycle(item) {
            true => self.rank(item).into_iter().next().map(|ranked| ranked.edge),
            false => self.edges(item).first().map(|ranked| ranked.edge.clone()),
        }
    }

    fn is_settled(&self, item: ItemId) -> bool {
        self.nodes.state(item) == State::Grounded || self.forest.is_leaf(item)
    }

    /// Finds the `depth` best edges into an item, and all that tie with the last of them.
    fn rank(&mut self, item: ItemId) -> SmallVec<[Ranked; 1]> {
        let (best, depth) = (self.forest.value(item).ln(), self.depth);
        let grain = (best.abs() / LARGE).ceil().max(1.0);
        let regret =
            |value: &Viterbi| (((best - value.ln()) / (UNIT * grain)).round() * grain) as u64;
        // An engine may offer an edge twice, so only distinct regrets are sure to be distinct
        // edges.
        let least = LazyCell::new(|| RefCell::new(BinaryHeap::from([0])));
        let may_matter = |value: &Viterbi| {
            let regret = regret(value);
            if regret == 0 || depth == 1 {
                return regret == 0;
            }
            let mut least = least.borrow_mut();
            if least.len() == depth && least.peek().is_some_and(|&worst| regret > worst) {
                return false;
            }
            if depth <= SEARCHED && least.iter().all(|&known| known != regret) {
                least.push(regret);
                if least.len() > depth {
                    least.pop();
                }
            }
            true
        };
        let edges = self.forest.edges(item, &may_matter).into_iter();
        let mut ranked: SmallVec<[Ranked; 1]> = edges
            .map(|edge| Ranked { regret: regret(&self.forest.edge_value(&edge)), edge })
            .collect();
        sorting::sort_by_key(&mut ranked, |ranked| ranked.regret);
        ranked
    }

    /// Puts first, for `root` and the items below it, the first best edge that leads round no
    /// cycle.
    fn ground(&mut self, root: ItemId) {
        // Each open item, and how many of its edges have been ruled out.
        let mut path: Vec<(ItemId, usize)> = Vec::new();
        // Items that had no way out when last tried. Any item that is grounded may give them one.
        let mut stuck = FxHashSet::default();
        let mut entering = (!self.is_settled(root)).then_some(root);
        loop {
            if let Some(item) = entering.take() {
                if self.nodes.state(item) == State::Unranked {
                    self.nodes.entry(item).edges = self.rank(item);
                }
                self.nodes.entry(item).state = State::Open;
                path.push((item, 0));
            }
            let Some((item, tried)) = path.last_mut() else { return };
            let is_blocked = |&premise: &ItemId| {
                self.nodes.state(premise) == State::Open || stuck.contains(&premise)
            };
            let edges = self.nodes.edges(*item).iter().enumerate();
            let mut tied = edges.skip(*tried).take_while(|(_, ranked)| ranked.regret == 0);
            let Some((place, ranked)) =
                tied.find(|(_, ranked)| !ranked.edge.premises.iter().any(is_blocked))
            else {
                self.nodes.entry(*item).state = State::Ranked;
                stuck.insert(*item);
                path.pop();
                continue;
            };
            *tried = place;
            entering =
                ranked.edge.premises.iter().copied().find(|&premise| !self.is_settled(premise));
            if entering.is_none() {
                let node = self.nodes.entry(*item);
                node.edges[..=place].rotate_right(1);
                node.state = State::Grounded;
                stuck.clear();
                path.pop();
            }
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    Unranked,
    Ranked,
    /// It is on the way down from the root.
    Open,
    /// Its first edges lead to leaves, and not round a cycle.
    Grounded,
}

#[derive(Default)]
struct Node {
    state: State,
    /// Most have one.
    edges: SmallVec<[Ranked; 1]>,
}

/// Neighbours in a derivation have neighbouring numbers, so pages keep a long one in the cache.
#[derive(Default)]
struct Nodes(FxHashMap<usize, Box<[Node; PAGE]>>);

impl Nodes {
    fn get(&self, item: ItemId) -> Option<&Node> {
        Some(&self.0.get(&(item.index() / PAGE))?[item.index() % PAGE])
    }

    fn state(&self, item: ItemId) -> State {
        self.get(item).map_or(State::Unranked, |node| node.state)
    }

    fn edges(&self, item: ItemId) -> &[Ranked] {
        self.get(item).map_or(&[], |node| &node.edges)
    }

    fn entry(&mut self, item: ItemId) -> &mut Node {
        &mut self.0.entry(item.index() / PAGE).or_default()[item.index() % PAGE]
    }
}
