//! Carries trees over to translations through word alignment, after Jiang and others (2010).

use std::io::Cursor;

use sorites_align::{Aligner, Bitext};
use sorites_runtime::io::conllu::Sentence;
use sorites_runtime::words::INNER_BLANK;
use sorites_runtime::{Column, Error, Model, Parser};
use sorites_treebank::Treebank;

use crate::constituents::{Matrix, Projector};
use crate::document::Document;
use crate::eisner::Eisner;

/// Links that are less likely than this are left out of the matrix.
const FLOOR: f64 = 1e-3;

/// Some trees with the translations of their sentences.
pub struct Projection<'a> {
    source: &'a Document,
    target: &'a Document,
    arcs: Parser,
    eisner: Eisner,
    constituents: Option<Projector<'a>>,
}

/// The tree of one translation.
pub struct Projected {
    /// In Penn brackets if there are such trees to project, and otherwise in CoNLL-U.
    pub text: String,
    /// From 0 to 1: the probability of its heads times that of any labels, to the power of one over its number of words.
    pub confidence: f64,
}

impl<'a> Projection<'a> {
    /// `trees` are for the sentences of `source` too.
    pub fn new(
        source: &'a Document,
        target: &'a Document,
        trees: Option<&'a Treebank>,
    ) -> Result<Self, Error> {
        target.check_length(&source.name, source.sentences.len())?;
        let rules = sorites_grammars::planned("projection.rules", include_str!("projection.rules"));
        Ok(Projection {
            source,
            target,
            arcs: Parser::new(&rules, &Model::default())?,
            eisner: Eisner::new()?,
            constituents: trees.map(|it| Projector::new(it, source)).transpose()?,
        })
    }

    /// The pairs to train an aligner on, after any more. Those come first, so that messages have their lines.
    pub fn bitext(&self, name: &str, more: Option<&Bitext>) -> Result<Bitext, Error> {
        let mut text = String::new();
        for pair in more.map(Bitext::pairs).transpose()?.into_iter().flatten() {
            text += &(pair?.sides().map(|side| side.join(" ")).join(" ||| ").to_lowercase() + "\n");
        }
        let own = (0..self.source.sentences.len()).map(|at| self.sides(at));
        text.extend(own.map(|sides| sides.map(|side| side.join(" ")).join(" ||| ") + "\n"));
        Bitext::from_reader(name, Cursor::new(text))
    }

    /// The tree of the translation at a place.
    pub fn project(&self, aligner: &Aligner, at: usize) -> Result<Projected, Error> {
        let (matrix, sentence) = (matrix(aligner, &self.sides(at))?, &self.target.sentences[at]);
        let weights =
            arc_weights(&self.arcs, &self.source.sentences[at], &matrix, sentence.words.len())?;
        let parsed = self.eisner.parse(sentence, |head, word| weights[head][word].ln())?;
        let (text, of_labels) = match &self.constituents {
            Some(projector) => projector.project(at, &matrix, &parsed)?,
            None => (parsed.to_string(), 0.0),
        };
        let of_heads = parsed.words.iter().zip(1..).map(|(word, number)| {
            let all: f64 = weights.iter().map(|row| row[number]).sum();
            word.head().map_or(0.0, |head| weights[head][number] / all).ln()
        });
        let mean = (of_labels + of_heads.sum::<f64>()) / parsed.words.len().max(1) as f64;
        Ok(Projected { text, confidence: mean.exp() })
    }

    fn sides(&self, at: usize) -> [Vec<String>; 2] {
        [self.source, self.target].map(|it| lowered(&it.sentences[at]))
    }
}

/// The words as the aligner sees them.
fn lowered(sentence: &Sentence) -> Vec<String> {
    let token = |word: &str| {
        word.to_lowercase()
            .replace(|c: char| c.is_whitespace() || c == '|', &INNER_BLANK.to_string())
    };
    sentence.tokens(Column::Form).into_iter().map(token).collect()
}

fn matrix(aligner: &Aligner, sides: &[Vec<String>; 2]) -> Result<Matrix, Error> {
    let [source, target] =
        sides.each_ref().map(|side| Vec::from_iter(side.iter().map(String::as_str)));
    let mut matrix = vec![vec![0.0; target.len()]; source.len()];
    for link in aligner.posteriors(&source, &target, FLOOR)?.unwrap_or_default() {
        matrix[link.positions.0][link.positions.1] = link.posterior;
    }
    Ok(matrix)
}

/// For each head and dependent in the target, a weight in proportion to how likely they are to translate an arc.
fn arc_weights(
    projection: &Parser,
    source: &Sentence,
    matrix: &Matrix,
    length: usize,
) -> Result<Vec<Vec<f64>>, Error> {
    let mut line = format!("{length} ||| link(0, 0).");
    for ((word, row), at) in source.words.iter().zip(matrix).zip(1..) {
        line.extend(word.head().map(|head| format!(" parent({head}, {at}).")));
        let links = row.iter().zip(1..).filter(|it| *it.0 > 0.0);
        line.extend(
            links.map(|(posterior, image)| format!(" link({at}, {image}) = {posterior:?}.")),
        );
    }
    let (input, mut weights) = (projection.input(&line)?, vec![vec![0.0; length + 1]; length + 1]);
    for (head, word, posterior) in
        projection.marginals(&input)?.iter().flat_map(|it| it.scores().remove(0))
    {
        weights[head][word] = posterior;
    }
    Ok(weights)
}
