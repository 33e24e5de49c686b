//! Draws a result in text. No line has to be padded after a token, so any script lines up.

use sorites_runtime::Tree;
use sorites_runtime::trees::Part;

use crate::outcome::{Failure, Outcome};

/// The best derivation as a tree, a grid of links or a list, or else how far the rules got.
pub fn draw(outcome: &Outcome) -> String {
    let lines = match &outcome.best {
        Err(failure) => progress(failure),
        Ok(best) => {
            let (own, total) = (best.log_weight(), outcome.chart.log_weight());
            let mut lines = vec![format!("log weight {own:.6}, of {total:.6} in all")];
            lines.extend(best.tree().into_iter().flat_map(tree));
            lines.extend(best.links().into_iter().flat_map(|it| grid(it, outcome.linked_words())));
            lines.extend(best.result().map(String::from));
            lines.extend(best.outputs().into_iter().flatten().cloned());
            lines
        }
    };
    lines.iter().map(|line| printable(line) + "\n").collect()
}

/// The text with its control characters escaped, so that no token can steer a terminal.
pub fn printable(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() { c.escape_debug().collect() } else { c.to_string() })
        .collect()
}

fn tree(tree: &Tree) -> Vec<String> {
    let parts = tree.parts();
    // Whether each part has a later sibling, which is told from the end.
    let (mut goes_on, mut seen) = (vec![false; parts.len()], Vec::new());
    for (place, &(depth, _)) in parts.iter().enumerate().rev() {
        seen.resize(depth + 1, false);
        goes_on[place] = std::mem::replace(&mut seen[depth], true);
    }
    let (mut lines, mut margin) = (Vec::<String>::new(), Vec::new());
    for (place, &(depth, part)) in parts.iter().enumerate() {
        let (Part::Label(text) | Part::Word(text)) = part;
        let is_only_child = place > 0 && parts[place - 1].0 < depth && !goes_on[place];
        match lines.last_mut() {
            Some(line) if is_only_child && matches!(part, Part::Word(_)) => {
                line.extend([" ─ ", text])
            }
            None => lines.push(if text.is_empty() { "·" } else { text }.to_string()),
            Some(_) => {
                margin.truncate(depth - 1);
                let (branch, below) =
                    if goes_on[place] { ("├─ ", "│  ") } else { ("└─ ", "   ") };
                lines.push(format!("{}{branch}{text}", margin.concat()));
                margin.push(below);
            }
        }
    }
    lines
}

fn grid(links: &[(usize, usize)], [rows, columns]: [&[String]; 2]) -> Vec<String> {
    let heads = columns.iter().enumerate().map(|(j, word)| format!("{}{word}", "│ ".repeat(j)));
    let rows = rows.iter().enumerate().map(|(i, word)| {
        let cell = |j| if links.binary_search(&(i, j)).is_ok() { "■ " } else { "· " };
        String::from_iter((0..columns.len()).map(cell)) + word
    });
    heads.chain(rows).collect()
}

fn progress(Failure { reason, pieces, rest }: &Failure) -> Vec<String> {
    let mut lines = vec![format!("no parse: {reason}")];
    lines.extend(pieces.first().map(|_| "the largest pieces:".to_string()));
    lines.extend(pieces.iter().map(|(item, words)| format!("  {item}  {words}")));
    lines.extend(rest.iter().map(|words| format!("in no piece: {words}")));
    lines
}
