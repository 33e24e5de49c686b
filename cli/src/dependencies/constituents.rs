//! Projects a constituency tree onto the spans that a projected dependency tree allows.

use std::collections::BTreeMap;
use std::ops::Range;

use sorites::__runtime::io::conllu::Sentence;
use sorites::__runtime::words::in_tree;
use sorites::{Column, Error, Model, Parser, Tree, Treebank, algorithms};

use super::document::Document;

/// Keeps a word with no link, or with all its links elsewhere, from ruling a span out.
const SMOOTHING: f64 = 0.01;
/// The label of a word or a sentence that nothing is projected onto.
const UNLABELLED: &str = "X";

/// A label, and whether it stands for a whole constituent and not for some of its children.
type Label<'a> = (&'a str, bool);

pub(super) struct Projector<'a> {
    /// For each source sentence.
    candidates: Vec<Vec<(Label<'a>, Range<usize>)>>,
    parser: Parser,
}

impl<'a> Projector<'a> {
    pub fn new(treebank: &'a Treebank, source: &Document) -> Result<Self, Error> {
        source.check_length("the file of trees", treebank.trees().len())?;
        let trees =
            treebank.trees().zip(&source.sentences).enumerate().map(|(at, (tree, sentence))| {
                match tree {
                    Some(tree) if tree.words().len() != sentence.words.len() => {
                        Err(source
                            .error(at, format!("its Penn tree has {} words", tree.words().len())))
                    }
                    tree => Ok(tree.map(|tree| candidates(tree, sentence)).unwrap_or_default()),
                }
            });
        let parser = Parser::new(&algorithms::brackets(), &Model::default())?;
        Ok(Projector { candidates: trees.collect::<Result<_, _>>()?, parser })
    }

    /// The tree of a target sentence that has its heads, in Penn brackets.
    pub fn project(&self, at: usize, matrix: &Matrix, target: &Sentence) -> Result<String, Error> {
        let labelled = target.segments().into_iter().map(|span| {
            let (label, probability) = likeliest(&self.candidates[at], &span, matrix);
            ((span.start, span.end), (label, probability.ln()))
        });
        let (labels, words) = (BTreeMap::from_iter(labelled), target.tokens(Column::Form));
        let scores = labels.iter().map(|(span, label)| (span.0, span.1, label.1)).collect();
        let best = self.parser.best(&self.parser.input_with_scores(&[&words], vec![scores])?)?;

        let mut brackets = vec![(String::new(), 0); words.len()];
        for (_, span) in best.iter().flat_map(|it| it.tree()).flat_map(Tree::constituents) {
            let (label, is_whole) = labels[&(span.start, span.end)].0;
            if is_whole || [1, words.len()].contains(&span.len()) {
                brackets[span.start].0 += &format!("({label} ");
                brackets[span.end - 1].1 += 1;
            }
        }

        let parts = brackets.iter().zip(words).map(|((open, closed), word)| {
            format!("{open}{}{}", in_tree(word), ")".repeat(*closed))
        });
        Ok(format!("(ROOT {})", Vec::from_iter(parts).join(" ")))
    }
}

/// The constituents, and each run of a constituent's children that holds its head and more.
fn candidates<'a>(tree: &'a Tree, sentence: &Sentence) -> Vec<(Label<'a>, Range<usize>)> {
    let nodes =
        Vec::from_iter(tree.constituents().filter(|it| !["", "ROOT", "TOP"].contains(&it.0)));
    let mut candidates = Vec::new();
    for (index, (label, span)) in nodes.iter().enumerate() {
        candidates.push(((*label, true), span.clone()));
        let mut children: Vec<&Range<usize>> = Vec::new();
        for (_, below) in nodes[index + 1..].iter().take_while(|it| it.1.start < span.end) {
            children.extend(
                children.last().is_none_or(|last| last.end <= below.start).then_some(below),
            );
        }
        let leaves = |&word: &usize| {
            sentence.words[word].head().is_none_or(|it| it == 0 || !span.contains(&(it - 1)))
        };
        let head = span
            .clone()
            .find(leaves)
            .and_then(|word| children.iter().position(|it| it.contains(&word)));
        let Some(head) = head else { continue };
        let runs =
            (0..=head).flat_map(|first| (head..children.len()).map(move |last| (first, last)));
        let runs =
            runs.filter(|run| run.0 < run.1).map(|run| children[run.0].start..children[run.1].end);
        candidates.extend(runs.filter(|run| run != span).map(|run| ((*label, false), run)));
    }
    candidates
}

/// The label with the greatest share of how well the candidates correspond to a span, and that share.
fn likeliest<'a>(
    candidates: &[(Label<'a>, Range<usize>)],
    span: &Range<usize>,
    matrix: &Matrix,
) -> (Label<'a>, f64) {
    let inside = |part: f64, all: f64| ((part + SMOOTHING) / (all + 2.0 * SMOOTHING)).ln();
    let of_source = Vec::from_iter(
        matrix.iter().map(|row| inside(row[span.clone()].iter().sum(), row.iter().sum())),
    );
    let column = |rows: &[Vec<f64>], word: usize| rows.iter().map(|row| row[word]).sum::<f64>();
    let totals = Vec::from_iter(span.clone().map(|word| column(matrix, word)));
    let degree = |source: &Range<usize>| {
        let words = span
            .clone()
            .zip(&totals)
            .map(|(word, &all)| inside(column(&matrix[source.clone()], word), all));
        words.chain(of_source[source.clone()].iter().copied()).sum::<f64>()
    };
    let degrees = Vec::from_iter(candidates.iter().map(|it| degree(&it.1)));
    let greatest = degrees.iter().copied().fold(f64::MIN, f64::max);
    let mut shares = BTreeMap::<Label, f64>::new();
    for ((label, _), degree) in candidates.iter().zip(degrees) {
        *shares.entry(*label).or_default() += (degree - greatest).exp();
    }
    let total: f64 = shares.values().sum();
    let best = shares.into_iter().max_by(|a, b| a.1.total_cmp(&b.1));
    best.map_or(((UNLABELLED, true), 1.0), |(label, share)| (label, share / total))
}

/// The posterior of a link from each source word to each target word.
pub(super) type Matrix = Vec<Vec<f64>>;
