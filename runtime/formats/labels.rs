//! From the labels of a grammar, or of a treebank's files, to plain categories.

use crate::core::tree::{Node, Tree};

/// The label above a whole tree.
pub const ROOT: &str = "ROOT";

/// Whether a label only wraps a tree, and is no constituent of it.
pub fn is_root(label: &str) -> bool {
    ["", ROOT, "TOP"].contains(&label)
}

/// A label without function tags and indexes: `NP` for `NP-SBJ-1`. One such as `-LRB-` has none.
pub(crate) fn category(label: &str) -> &str {
    let end = label.find(['-', '=']).filter(|&end| end > 0 && !is_intermediate(label));
    &label[..end.unwrap_or(label.len())]
}

fn is_intermediate(label: &str) -> bool {
    label.contains("|<") || label.len() > 1 && label.starts_with('@')
}

/// A label without its parents and its substate.
fn unannotated(label: &str) -> &str {
    let label = label.strip_suffix(BELOW_UNARY).unwrap_or(label);
    let is_substate =
        |state: &str| !state.is_empty() && state.bytes().all(|digit| digit.is_ascii_digit());
    let label = label
        .rsplit_once('_')
        .filter(|(_, state)| is_substate(state))
        .map_or(label, |(label, _)| label);
    label.split_once('^').map(|(label, _)| label).filter(|label| !label.is_empty()).unwrap_or(label)
}

impl Tree {
    /// The tree in the labels of the treebank that its grammar came from.
    ///
    /// The nodes that binarisation added are removed: `NP|<JJ-NN>` and `@NP`. Other labels lose
    /// their parents and substates: `NP^S` and `NP_1` become `NP`.
    pub fn restored(&self) -> Tree {
        // For each ancestor of the current node, its label and the depth that its children get.
        let mut above: Vec<(&str, usize)> = Vec::new();
        let nodes = self.nodes.iter().filter_map(|node| {
            above.truncate(node.depth);
            let (parent, depth) = above.last().copied().unwrap_or_default();
            let is_added = is_intermediate(&node.label)
                || node.label.strip_suffix(BELOW_UNARY) == Some(parent);
            above.push((&node.label, depth + usize::from(!is_added)));
            (!is_added).then(|| Node {
                label: unannotated(&node.label).to_string(),
                span: node.span.clone(),
                depth,
            })
        });
        Tree { nodes: nodes.collect(), words: self.words.clone() }
    }
}

pub(crate) const BELOW_UNARY: char = '~';
