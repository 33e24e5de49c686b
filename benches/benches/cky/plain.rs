//! Viterbi CKY as a careful programmer would first write it: dense cells, and rules by left child.

use crate::grammar::Grammar;

#[derive(Clone, Default)]
struct Cell {
    scores: Vec<f64>,
    /// The symbols that are present and are the left child of some rule.
    left_children: Vec<usize>,
}

pub fn viterbi(grammar: &Grammar, words: &[&str]) -> f64 {
    let n = words.len();
    let mut chart = vec![vec![Cell::default(); n + 1]; n];
    for width in 1..=n {
        for (start, end) in (0..).zip(width..=n) {
            let mut scores = vec![f64::NEG_INFINITY; grammar.unary.len()];
            if width == 1 {
                grammar.lexicon[words[start]]
                    .iter()
                    .for_each(|&(tag, weight)| scores[tag] = weight);
            }
            for (left, row) in chart[start][start + 1..end].iter().zip(&chart[start + 1..end]) {
                let right = &row[end];
                for &child in &left.left_children {
                    for &(sibling, parent, weight) in &grammar.binary[child] {
                        let score = left.scores[child] + right.scores[sibling] + weight;
                        if score > scores[parent] {
                            scores[parent] = score;
                        }
                    }
                }
            }
            close(grammar, &mut scores);
            let present = (0..scores.len()).filter(|&symbol| scores[symbol].is_finite());
            let left_children =
                present.filter(|&symbol| !grammar.binary[symbol].is_empty()).collect();
            chart[start][end] = Cell { scores, left_children };
        }
    }
    chart[0][n].scores[0]
}

fn close(grammar: &Grammar, scores: &mut [f64]) {
    let mut agenda: Vec<_> =
        (0..scores.len()).filter(|&child| !grammar.unary[child].is_empty()).collect();
    while let Some(child) = agenda.pop() {
        for &(parent, weight) in &grammar.unary[child] {
            if scores[child] + weight > scores[parent] {
                scores[parent] = scores[child] + weight;
                agenda.push(parent);
            }
        }
    }
}
