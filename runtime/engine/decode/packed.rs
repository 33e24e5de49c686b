//! All the derivations of an input, with their shared parts written once.

use rustc_hash::FxHashMap;

use crate::core::semiring::Inside;
use crate::engine::forest::Forest;

/// Every item and edge that some derivation of an input uses.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PackedForest {
    /// The items, facts and tokens, with the goal first.
    pub nodes: Vec<ForestNode>,
}

/// An item of a [`PackedForest`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ForestNode {
    /// The item, as a rule file would spell it.
    pub item: String,
    /// The natural logarithm of its inside weight, which is infinite if that diverges.
    pub log_weight: f64,
    /// The ways to derive it. A fact, a token, and an item that is only true or false have none.
    pub edges: Vec<ForestEdge>,
}

/// One way to derive a [`ForestNode`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ForestEdge {
    /// Which of the file's inference rules it applies, counting from 0.
    pub rule: usize,
    /// The indexes of the nodes of its body, in order.
    pub premises: Vec<usize>,
}

pub(crate) fn packed(forest: &mut Forest<Inside>) -> Option<PackedForest> {
    let goal = forest.derivable_goal()?;
    let (mut items, mut numbers, mut nodes) =
        (vec![goal], FxHashMap::from_iter([(goal, 0)]), Vec::new());
    while let Some(&item) = items.get(nodes.len()) {
        let mut number = |premise| {
            *numbers.entry(premise).or_insert_with(|| {
                items.push(premise);
                items.len() - 1
            })
        };
        let edges = forest.edges(item, &|_| true).into_iter();
        let edges = edges.map(|edge| ForestEdge {
            rule: edge.rule,
            premises: edge.premises.into_iter().map(&mut number).collect(),
        });
        nodes.push(ForestNode {
            edges: edges.collect(),
            item: forest.show(item),
            log_weight: forest.value(item).ln(),
        });
    }
    Some(PackedForest { nodes })
}
