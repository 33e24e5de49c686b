//! From the labels of a grammar, or of a treebank's files, to plain categories.

use crate::core::model::BELOW_UNARY;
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
        let labels = Vec::from_iter(self.nodes.iter().map(|node| unescaped(&node.label)));
        let nodes = self.nodes.iter().zip(&labels).filter_map(|(node, label)| {
            above.truncate(node.depth);
            let (parent, depth) = above.last().copied().unwrap_or_default();
            let is_added =
                is_intermediate(label) || label.strip_suffix(BELOW_UNARY) == Some(parent);
            above.push((label, depth + usize::from(!is_added)));
            (!is_added).then(|| Node {
                label: unannotated(label).to_string(),
                span: node.span.clone(),
                depth,
            })
        });
        Tree { nodes: nodes.collect(), words: self.words.clone() }
    }
}

/// A label as NLTK can read it in a grammar. Any other character is written as XML writes it in a
/// name, so `PRP$` becomes `PRP_x0024_`.
pub fn escaped_for_nltk(label: &str) -> String {
    let spell = |(at, c): (usize, char)| {
        let is_letter = c.is_alphabetic() && (c.is_ascii() || ('À'..'ɐ').contains(&c));
        match is_letter || c.is_ascii_digit() || "_/".contains(c) || at > 0 && "^<>-".contains(c) {
            true => c.to_string(),
            false => format!("_x{:04X}_", u32::from(c)),
        }
    };
    label.char_indices().map(spell).collect()
}

/// The label that [`escaped_for_nltk`] was given.
pub(crate) fn unescaped(label: &str) -> String {
    let (mut plain, mut rest) = (String::new(), label);
    while let Some((before, after)) = rest.split_once("_x") {
        let escape = after.split_once('_').filter(|it| (4..=6).contains(&it.0.len()));
        let escape = escape.and_then(|(code, after)| {
            Some((char::from_u32(u32::from_str_radix(code, 16).ok()?)?, after))
        });
        plain += before;
        match escape {
            Some((own, _)) => plain.push(own),
            None => plain += "_x",
        }
        rest = escape.map_or(after, |it| it.1);
    }
    plain + rest
}
