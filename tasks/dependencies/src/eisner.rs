//! The best projective tree under some scores for the arcs.

use sorites_runtime::io::conllu::Sentence;
use sorites_runtime::{Column, Error, Model, Parser};

/// Finds projective trees.
pub(crate) struct Eisner(Parser);

impl Eisner {
    pub(crate) fn new() -> Result<Eisner, Error> {
        Parser::new(&sorites_grammars::eisner(), &Model::default()).map(Eisner)
    }

    /// The sentence with the tree that is best under a log weight for each head and dependent.
    pub(crate) fn parse(
        &self,
        sentence: &Sentence,
        score: impl Fn(usize, usize) -> f64,
    ) -> Result<Sentence, Error> {
        let length = sentence.words.len();
        let arcs =
            (0..=length).flat_map(|head| (1..=length).map(move |dependent| (head, dependent)));
        let arcs =
            arcs.filter(|arc| arc.0 != arc.1).map(|(head, own)| (head, own, score(head, own)));
        let input =
            self.0.input_with_scores(&[sentence.tokens(Column::Form)], vec![arcs.collect()])?;
        let (mut parsed, best) = (sentence.clone(), self.0.best(&input)?);
        parsed.set_heads(best.as_ref());
        Ok(parsed)
    }
}
