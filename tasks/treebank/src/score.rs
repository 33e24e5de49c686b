//! Scores parses by their labelled brackets, with the usual settings of evalb.

use std::collections::BTreeMap;

use sorites_runtime::trees::is_root;
use sorites_runtime::{Error, Tree};

use crate::treebank::Treebank;

/// Words with these tags in the gold tree do not count towards spans.
const PUNCTUATION: [&str; 5] = [",", ":", ".", "``", "''"];

/// How well some parses agree with the gold trees.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Score {
    /// How many sentences there are.
    pub sentences: usize,
    /// How many of them have no parse. Their gold brackets count as missed.
    pub unparsed: usize,
    /// How many have exactly the gold brackets.
    pub exact: usize,
    /// The number of gold brackets.
    pub gold: usize,
    /// The number of brackets in the parses.
    pub predicted: usize,
    /// The number of those that are gold.
    pub matched: usize,
}

impl Score {
    /// The part of the predicted brackets that is gold.
    pub fn precision(&self) -> f64 {
        self.matched as f64 / self.predicted.max(1) as f64
    }

    /// The part of the gold brackets that is predicted.
    pub fn recall(&self) -> f64 {
        self.matched as f64 / self.gold.max(1) as f64
    }

    /// The harmonic mean of precision and recall.
    pub fn f1(&self) -> f64 {
        2.0 * self.matched as f64 / (self.gold + self.predicted).max(1) as f64
    }
}

impl Treebank {
    /// Scores `parses` of the same sentences against these trees.
    ///
    /// Tags, the root and punctuation are left out, and `PRT` counts as `ADVP`. The parses are
    /// first [restored](Tree::restored) to the treebank's labels.
    pub fn score(&self, parses: &Treebank) -> Result<Score, Error> {
        let mismatch = |line, cause| Error::malformed(&parses.name, line, cause);
        if self.trees.len() != parses.trees.len() {
            let cause = format!(
                "there are {} parses, but {} has {} trees",
                parses.trees.len(),
                self.name,
                self.trees.len()
            );
            return Err(mismatch(parses.trees.last().map_or(1, |last| last.1), cause));
        }
        let mut score = Score { sentences: self.trees.len(), ..Score::default() };
        for ((gold, gold_line), (parse, line)) in self.trees.iter().zip(&parses.trees) {
            let gold = gold.as_ref().ok_or_else(|| {
                Error::malformed(&self.name, *gold_line, "a gold tree is missing".into())
            })?;
            if parse.as_ref().is_some_and(|parse| parse.words() != gold.words()) {
                return Err(mismatch(
                    *line,
                    format!("the words are not those of the tree at {}:{gold_line}", self.name),
                ));
            }
            let positions = positions(gold);
            let expected = brackets(gold, &positions);
            let found = parse
                .as_ref()
                .map(|parse| brackets(&parse.restored(), &positions))
                .unwrap_or_default();
            score.unparsed += usize::from(parse.is_none());
            score.exact += usize::from(parse.is_some() && found == expected);
            score.gold += expected.values().sum::<usize>();
            score.predicted += found.values().sum::<usize>();
            score.matched += found
                .iter()
                .map(|(bracket, &count)| expected.get(bracket).map_or(0, |&gold| gold.min(count)))
                .sum::<usize>();
        }
        Ok(score)
    }
}

/// For each position, how many words before it are not punctuation.
fn positions(gold: &Tree) -> Vec<usize> {
    let mut counts = vec![1; gold.words().len() + 1];
    counts[0] = 0;
    for (_, span) in
        gold.constituents().filter(|(label, span)| PUNCTUATION.contains(label) && span.len() == 1)
    {
        counts[span.end] = 0;
    }
    (1..counts.len()).for_each(|at| counts[at] += counts[at - 1]);
    counts
}

/// How often each label covers each span.
fn brackets(tree: &Tree, positions: &[usize]) -> BTreeMap<(String, usize, usize), usize> {
    let mut brackets = BTreeMap::new();
    for (index, node) in tree.nodes().iter().enumerate() {
        let is_tag = node.span.len() == 1
            && tree.nodes().get(index + 1).is_none_or(|next| next.depth <= node.depth);
        let (start, end) = (positions[node.span.start], positions[node.span.end]);
        if !is_tag && start < end && !is_root(&node.label) {
            let label = if node.label == "PRT" { "ADVP" } else { &node.label };
            *brackets.entry((label.to_string(), start, end)).or_default() += 1;
        }
    }
    brackets
}
