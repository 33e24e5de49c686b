//! Projects a constituency tree onto the spans that a projected dependency tree allows.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use sorites_ir::text::last_numbers;
use sorites_runtime::io::conllu::Sentence;
use sorites_runtime::words::in_tree;
use sorites_runtime::{Column, Error, Inside, Model, Parser, Tree};
use sorites_treebank::Treebank;

use crate::document::Document;

/// Keeps a word with no link, or with all its links elsewhere, from ruling a span out.
const SMOOTHING: f64 = 0.01;
/// The label of a word or a sentence that nothing is projected onto.
const UNLABELLED: &str = "X";

/// A label, and whether it stands for a whole constituent and not for some of its children.
type Label<'a> = (&'a str, bool);

pub(crate) struct Projector<'a> {
    /// For each source sentence.
    candidates: Vec<Vec<(Label<'a>, Range<usize>)>>,
    /// With the rules that weigh the labels of each span, and with those that choose among the spans.
    labeller: Parser,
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
        let parser = Parser::new(&sorites_grammars::brackets(), &Model::default())?;
        let rules = sorites_grammars::planned("labels.rules", include_str!("labels.rules"));
        Ok(Projector {
            labeller: Parser::new(&rules, &Model::default())?,
            candidates: trees.collect::<Result<_, _>>()?,
            parser,
        })
    }

    /// The tree of a target sentence that has its heads, in Penn brackets, and the log probability of its labels.
    pub fn project(
        &self,
        at: usize,
        matrix: &Matrix,
        target: &Sentence,
    ) -> Result<(String, f64), Error> {
        let spans = target.segments();
        let likeliest =
            likeliest(&self.labeller, &self.candidates[at], &spans, matrix, target.words.len())?;
        let labelled = spans
            .iter()
            .zip(likeliest)
            .map(|(span, (label, share))| ((span.start, span.end), (label, share.ln())));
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
        let log_probability = best.as_ref().map_or(f64::NEG_INFINITY, |it| it.log_weight());
        Ok((format!("(ROOT {})", Vec::from_iter(parts).join(" ")), log_probability))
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

/// For each span, the label with the greatest share of how well the candidates suit it, and that share.
fn likeliest<'a>(
    labeller: &Parser,
    candidates: &[(Label<'a>, Range<usize>)],
    spans: &[Range<usize>],
    matrix: &Matrix,
    length: usize,
) -> Result<Vec<(Label<'a>, f64)>, Error> {
    let labels = Vec::from_iter(BTreeSet::from_iter(candidates.iter().map(|it| it.0)));
    let share = |links: &[f64], part: &Range<usize>| {
        (links[part.clone()].iter().sum::<f64>() + SMOOTHING)
            / (links.iter().sum::<f64>() + 2.0 * SMOOTHING)
    };
    let columns =
        Vec::from_iter((0..length).map(|word| Vec::from_iter(matrix.iter().map(|row| row[word]))));
    let mut line = format!("{} ||| {length} |||", matrix.len());
    for (number, (label, own)) in candidates.iter().enumerate() {
        line += &format!(
            " candidate({number}, {}, {}, {}).",
            labels.partition_point(|it| it < label),
            own.start,
            own.end
        );
        line.extend(columns.iter().zip(0..).map(|(links, word)| {
            format!(" into_candidate({word}, {number}) = {:?}.", share(links, own))
        }));
    }
    for (number, span) in spans.iter().enumerate() {
        line += &format!(" span({number}, {}, {}).", span.start, span.end);
        line.extend(matrix.iter().zip(0..).map(|(links, word)| {
            format!(" into_span({word}, {number}) = {:?}.", share(links, span))
        }));
    }
    let mut degrees = vec![Vec::new(); spans.len()];
    for (item, degree) in labeller.values::<Inside>(&labeller.input(&line)?, "degree")? {
        let [span, label] = last_numbers(&item).expect("its arguments are numbers");
        degrees[span].push((labels[label], degree.ln()));
    }
    let best = degrees.into_iter().map(|own| {
        let Some(&(label, greatest)) = own.iter().max_by(|a, b| a.1.total_cmp(&b.1)) else {
            return ((UNLABELLED, true), 1.0);
        };
        (label, own.iter().map(|it| (it.1 - greatest).exp()).sum::<f64>().recip())
    });
    Ok(best.collect())
}

/// The posterior of a link from each source word to each target word.
pub(crate) type Matrix = Vec<Vec<f64>>;
