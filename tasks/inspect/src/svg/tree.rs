//! Draws a tree.

use sorites_runtime::Tree;
use sorites_runtime::trees::Part;

use super::canvas::{LABEL, LEVEL, LINE, escaped, picture, room};

#[derive(Clone, Copy, Default)]
struct Node {
    parent: Option<usize>,
    /// The room for it and all below it, and how much of that its children take.
    width: f64,
    inner: f64,
    /// How many levels lie below it.
    height: usize,
    left: f64,
    /// The middles of its first and its last child.
    children: Option<(f64, f64)>,
}

impl Node {
    fn middle(&self) -> f64 {
        self.children.map_or(self.left + self.width / 2.0, |(first, last)| (first + last) / 2.0)
    }
}

/// The tree, with its words in a row at the bottom.
pub fn tree(tree: &Tree) -> String {
    let parts = tree.parts();
    let nodes = lay_out(&parts);
    let y = |node: &Node| (nodes[0].height - node.height) as f64 * LEVEL + 18.0;
    let shapes = nodes.iter().zip(&parts).map(|(node, (_, part))| {
        let (x, own) = (node.middle(), y(node));
        let branch = node.parent.map(|it| &nodes[it]).map(|parent| {
            format!(
                "<path{LINE} d=\"M{:.1} {}L{x:.1} {} V{}\"/>",
                parent.middle(),
                y(parent) + 6.0,
                y(parent) + LEVEL - 15.0,
                own - 15.0
            )
        });
        let (style, text) = match part {
            Part::Label(text) => (LABEL, text),
            Part::Word(text) => ("", text),
        };
        let (branch, text) = (branch.unwrap_or_default(), escaped(text));
        format!("{branch}<text{style} x=\"{x:.1}\" y=\"{own}\">{text}</text>\n")
    });
    picture(nodes[0].width, nodes[0].height as f64 * LEVEL + 28.0, shapes)
}

/// Parts come before those below them, so sizes are found backwards and places forwards.
fn lay_out(parts: &[(usize, Part)]) -> Vec<Node> {
    let (mut nodes, mut open) = (Vec::new(), Vec::new());
    for &(depth, part) in parts {
        open.truncate(depth);
        let (Part::Label(text) | Part::Word(text)) = part;
        let (width, height) = (room(text), usize::from(matches!(part, Part::Label(_))));
        nodes.push(Node { parent: open.last().copied(), width, height, ..Node::default() });
        open.push(nodes.len() - 1);
    }
    for place in (0..nodes.len()).rev() {
        nodes[place].width = nodes[place].width.max(nodes[place].inner);
        let Node { parent: Some(parent), width, height, .. } = nodes[place] else { continue };
        nodes[parent].inner += width;
        nodes[parent].height = nodes[parent].height.max(height + 1);
    }
    let mut next = vec![0.0; nodes.len()];
    for place in 0..nodes.len() {
        if let Some(parent) = nodes[place].parent {
            nodes[place].left = next[parent];
            next[parent] += nodes[place].width;
        }
        next[place] = nodes[place].left + (nodes[place].width - nodes[place].inner) / 2.0;
    }
    for place in (0..nodes.len()).rev() {
        let (middle, Some(parent)) = (nodes[place].middle(), nodes[place].parent) else { continue };
        nodes[parent].children = Some((middle, nodes[parent].children.map_or(middle, |it| it.1)));
    }
    nodes
}
