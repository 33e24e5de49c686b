//! Scores parses by their labelled brackets, with the usual settings of evalb.

use std::collections::BTreeMap;

use sorites_runtime::trees::is_root;
use sorites_runtime::{Error, TextFile, Tree, Warning};

use crate::pairing::{Side, pair_up};
use crate::treebank::{self, Stream, Treebank};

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
        self.part(self.matched, self.predicted)
    }

    /// The part of the gold brackets that is predicted.
    pub fn recall(&self) -> f64 {
        self.part(self.matched, self.gold)
    }

    /// The harmonic mean of precision and recall.
    pub fn f1(&self) -> f64 {
        self.part(2 * self.matched, self.gold + self.predicted)
    }

    /// Parses that are exact are wholly right, even if they have no brackets that count.
    fn part(&self, right: usize, all: usize) -> f64 {
        if self.exact == self.sentences.max(1) { 1.0 } else { right as f64 / all.max(1) as f64 }
    }

    /// The same as [`Treebank::score`] for any number of files and folders, with the
    /// [warnings](Treebank::warnings) about them. It holds one sentence at a time.
    pub fn of_files(
        gold: &[TextFile],
        parses: &[TextFile],
    ) -> Result<(Score, Vec<Warning>), Error> {
        let (mut expected, mut found) = (Stream::open(gold)?, Stream::open(parses)?);
        let score = Score::of(
            (&treebank::name(gold), &mut expected),
            (&treebank::name(parses), &mut found),
        )?;
        found.warnings.retain(|it| !expected.warnings.contains(it));
        Ok((score, [expected.warnings, found.warnings].concat()))
    }

    fn of(gold: Side, parses: Side) -> Result<Score, Error> {
        let mut score = Score::default();
        pair_up(gold, parses, &mut |gold, parse| score.add(gold, parse)).map(|()| score)
    }

    pub(crate) fn add(&mut self, gold: Option<&Tree>, parse: Option<&Tree>) {
        let [gold, parse] = [gold, parse].map(|tree| tree.map(Tree::restored));
        let positions = gold.as_ref().map(positions).unwrap_or_default();
        let [expected, found] =
            [&gold, &parse].map(|tree| tree.as_ref().map(|it| brackets(it, &positions)));
        self.sentences += 1;
        self.unparsed += usize::from(found.is_none());
        self.exact += usize::from(found == expected);
        let [expected, found] = [expected, found].map(Option::unwrap_or_default);
        self.gold += expected.values().sum::<usize>();
        self.predicted += found.values().sum::<usize>();
        let matched = found
            .iter()
            .map(|(bracket, &count)| expected.get(bracket).map_or(0, |&gold| gold.min(count)));
        self.matched += matched.sum::<usize>();
    }
}

impl Treebank {
    /// Scores `parses` of the same sentences against these trees.
    ///
    /// Tags, the root and punctuation are left out, and `PRT` counts as `ADVP`. All trees are first
    /// [restored](Tree::restored) to plain labels.
    pub fn score(&self, parses: &Treebank) -> Result<Score, Error> {
        Score::of((&self.name, &mut self.entries()), (&parses.name, &mut parses.entries()))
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
