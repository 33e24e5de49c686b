//! A binarised PCFG with one production a line, as the baselines want it.

use std::collections::HashMap;

/// Weights are logarithms. The start symbol is 0.
#[derive(Default)]
pub struct Grammar {
    /// For each left child: the right child, the parent and the weight.
    pub binary: Vec<Vec<(usize, usize, f64)>>,
    /// For each child: the parent and the weight.
    pub unary: Vec<Vec<(usize, f64)>>,
    pub lexicon: HashMap<String, Vec<(usize, f64)>>,
}

impl Grammar {
    pub fn read(text: &str) -> Grammar {
        let (mut grammar, mut numbers) = (Grammar::default(), HashMap::new());
        for line in text.lines() {
            let fields: Vec<_> = line.split(' ').collect();
            let [parent, "->", children @ .., weight] = &fields[..] else {
                panic!("not a production: {line}")
            };
            let mut number = |symbol| {
                *numbers.entry(symbol).or_insert_with(|| {
                    grammar.binary.push(Vec::new());
                    grammar.unary.push(Vec::new());
                    grammar.unary.len() - 1
                })
            };
            let (parent, weight) =
                (number(*parent), weight.trim_matches(['[', ']']).parse::<f64>().unwrap().ln());
            if children[0].starts_with('\'') {
                grammar
                    .lexicon
                    .entry(children[0].trim_matches('\'').to_string())
                    .or_default()
                    .push((parent, weight));
                continue;
            }
            match children.iter().map(|child| number(*child)).collect::<Vec<_>>()[..] {
                [child] => grammar.unary[child].push((parent, weight)),
                [left, right] => grammar.binary[left].push((right, parent, weight)),
                _ => panic!("not binarised: {line}"),
            }
        }
        grammar
    }
}
