//! Derivations and trees as bytes, for another process.

use serde::{Deserialize, Serialize};

use crate::core::derivation::{Derivation, Mark};
use crate::core::error::Error;
use crate::core::tree::{Node, Tree};
use crate::formats::stored::{self, Stored};

#[derive(Serialize, Deserialize)]
struct PackedTree {
    nodes: Vec<Node>,
    words: Vec<String>,
}

impl Stored for PackedTree {
    const FORMAT: &str = "sorites tree";
    const VERSION: u32 = 1;
}

impl PackedTree {
    fn new(tree: Tree) -> PackedTree {
        PackedTree { nodes: tree.nodes, words: tree.words }
    }

    /// Unless a node lies outside the words.
    fn tree(self) -> Option<Tree> {
        let PackedTree { nodes, words } = self;
        let fits = |(place, node): (usize, &Node)| {
            node.depth <= place && words.get(node.span.clone()).is_some()
        };
        nodes.iter().enumerate().all(fits).then_some(Tree { nodes, words })
    }
}

#[derive(Serialize, Deserialize)]
struct PackedDerivation {
    log_weight: f64,
    tree: Option<PackedTree>,
    links: Option<Vec<(usize, usize)>>,
    outputs: Option<Vec<String>>,
    result: Option<String>,
    marks: Vec<(usize, Mark)>,
    paths: Option<Vec<Vec<String>>>,
}

impl Stored for PackedDerivation {
    const FORMAT: &str = "sorites derivation";
    const VERSION: u32 = 1;
}

// Only the Python package calls these, so `inline` leaves it to compile them.
#[doc(hidden)]
impl Tree {
    #[inline]
    pub fn pack(&self) -> Vec<u8> {
        stored::pack(&PackedTree::new(self.clone()))
    }

    #[inline]
    pub fn unpack(bytes: &[u8]) -> Result<Tree, Error> {
        stored::unpack(bytes, PackedTree::tree)
    }
}

#[doc(hidden)]
impl Derivation {
    #[inline]
    pub fn pack(&self) -> Vec<u8> {
        let Derivation { log_weight, tree, links, outputs, result, marks, paths } = self.clone();
        let tree = tree.map(PackedTree::new);
        stored::pack(&PackedDerivation { log_weight, tree, links, outputs, result, marks, paths })
    }

    #[inline]
    pub fn unpack(bytes: &[u8]) -> Result<Derivation, Error> {
        stored::unpack(
            bytes,
            |PackedDerivation { log_weight, tree, links, outputs, result, marks, paths }| {
                let tree = match tree {
                    Some(packed) => Some(packed.tree()?),
                    None => None,
                };
                Some(Derivation { log_weight, tree, links, outputs, result, marks, paths })
            },
        )
    }
}
