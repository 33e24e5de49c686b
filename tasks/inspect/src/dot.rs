//! Writes the mul/add graph for Graphviz.

use sorites_runtime::PackedForest;

/// A box adds up the edges into an item, and a circle multiplies the premises of one edge. `line`
/// gives the line of each rule.
pub fn dot(forest: &PackedForest, line: impl Fn(usize) -> String) -> String {
    let mut lines = vec!["rankdir=BT; ordering=in; node [shape=box];".to_string()];
    for (head, node) in forest.nodes.iter().enumerate() {
        let (item, weight) = (escaped(&node.item), node.log_weight);
        let (sign, style) =
            if node.edges.is_empty() { ("", ", style=rounded") } else { ("⊕ ", "") };
        lines.push(format!("n{head} [label=\"{sign}{item}\\n{weight:.4}\"{style}];"));
        for (place, edge) in node.edges.iter().enumerate() {
            let (product, line) = (format!("n{head}_{place}"), escaped(&line(edge.rule)));
            lines.push(format!("{product} [label=\"⊗ {line}\", shape=circle, margin=0];"));
            lines.extend(edge.premises.iter().map(|premise| format!("n{premise} -> {product};")));
            lines.push(format!("{product} -> n{head};"));
        }
    }
    format!("digraph forest {{\n  {}\n}}\n", lines.join("\n  "))
}

/// Graphviz reads both backslashes and HTML's entities in a label.
fn escaped(text: &str) -> String {
    crate::terminal::printable(text)
        .replace('\\', "\\\\")
        .replace('"', "\\\"")
        .replace('&', "&amp;")
}
