//! The ways to write an example.

use serde::{Deserialize, Serialize};
use sorites_ir::{Program, ScoreKind};

use super::conllu::{self, Column};
use super::{fst, plf};
use crate::core::error::{Error, Fault};
use crate::core::input::{Field, Lattice, Listed, Written, check_fields};
use crate::core::term::{Shape, Terms};
use crate::formats::tree_text::Dialect;

/// How the sentences of an example are written. In all but CoNLL-U, `|||` separates them, and any
/// arcs or spans come after them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum InputFormat {
    /// [`InputFormat::Plf`] for a sentence that starts as such a lattice does, and otherwise
    /// tokens.
    #[default]
    Auto,
    /// Tokens, separated by blanks.
    Tokens,
    /// Lattices in the Python lattice format, whose scores are natural logarithms.
    Plf,
    /// The same with probabilities for scores, as Moses reads it.
    Moses,
    /// Acyclic automata in OpenFst's text format. In a file, a blank line ends an example.
    Fst,
    /// Tiburon's corpora, with this many sentences in an example. Each has a line of its own unless
    /// the first line has `|||`. A pair may follow a line with its count, and `%` starts a comment.
    Tiburon(usize),
    /// CoNLL-U, with the tokens in this column. In a file, a blank line ends an example.
    Conllu(Column),
}

impl InputFormat {
    /// The format that the start of a file shows, which is [`InputFormat::Auto`] for most.
    #[doc(hidden)]
    pub fn shown_by(start: &[u8]) -> InputFormat {
        if conllu::recognises(start) {
            InputFormat::Conllu(Column::Form)
        } else {
            InputFormat::Auto
        }
    }

    pub(crate) fn read(
        self,
        text: &str,
        program: &Program,
        terms: &Terms,
    ) -> Result<Written, Fault> {
        if let InputFormat::Conllu(column) = self {
            let sentence = conllu::Sentence::new(text, 1)?;
            let scores = program.scored.iter().map(|it| Listed::from_conllu(it.kind, &sentence));
            let sentences = vec![Field::of_words(&sentence.tokens(column))];
            return Ok(Written { sentences, scores: scores.collect::<Result<_, _>>()? });
        }
        let (count, text) = self.split_count(text);
        let mut written = Written { sentences: Vec::new(), scores: Vec::new() };
        let mut line = 1 + usize::from(count.is_some());
        for (place, field) in text.split(SEPARATOR).enumerate() {
            let first_line = line;
            line += field.matches('\n').count();
            let fault = |cause| Fault::new(line, cause);
            match program.tapes.get(place) {
                Some(tape) if tape.has_trees => {
                    written.sentences.push(trees(field).map_err(fault)?)
                }
                Some(_) => written.sentences.push(self.field(field, first_line, terms)?),
                None if written.scores.len() < program.scored.len() => {
                    written.scores.push(Listed::read(field).map_err(fault)?)
                }
                None => written.scores.push(Listed::All),
            }
        }
        written.take_brackets(program).map_err(|cause| Fault::new(1, cause))?;
        Ok(written)
    }

    /// Finds what is plainly wrong with an example, quickly and without a model.
    pub(crate) fn check(self, text: &str, program: &Program) -> Result<(), Error> {
        let found = match self {
            InputFormat::Conllu(_) => conllu::Sentence::new(text, 1).map(|_| 1)?,
            _ if text.trim().is_empty() => return Ok(()),
            _ => text.split(SEPARATOR).count(),
        };
        let sentences = found.min(program.tapes.len());
        check_fields(program, sentences, found - sentences)
    }

    /// Any count that an example starts with, and the rest of it.
    pub(crate) fn split_count(self, text: &str) -> (Option<&str>, &str) {
        match (self, text.split_once('\n')) {
            (InputFormat::Tiburon(_), Some((first, rest))) if is_count(first) => {
                (Some(first.trim()), rest)
            }
            _ => (None, text),
        }
    }

    fn field(self, text: &str, line: usize, terms: &Terms) -> Result<Field, Fault> {
        let is_plf = || {
            plf::recognises(text)
                || text.trim() == "()" && terms.find(Shape::String("()")).is_none()
        };
        let lattice = match self {
            InputFormat::Fst => return fst::read(text, line).map(Field::Lattice),
            InputFormat::Moses => plf::read(text, f64::ln),
            InputFormat::Plf => plf::read(text, |score| score),
            InputFormat::Auto if is_plf() => plf::read(text, |score| score).and_then(of_logarithms),
            _ => return Ok(Field::Words(text.split_whitespace().map(String::from).collect())),
        };
        lattice.map(Field::Lattice).map_err(|cause| Fault::new(line, cause))
    }
}

impl Written {
    /// Spans that have no field of their own come from any brackets in their sentence.
    fn take_brackets(&mut self, program: &Program) -> Result<(), String> {
        for scored in program.scored.iter().skip(self.scores.len()) {
            self.scores.push(match self.sentences.get_mut(scored.tape.0) {
                Some(Field::Words(words)) if scored.kind == ScoreKind::Spans => {
                    Listed::from_brackets(words)?
                }
                _ => Listed::All,
            });
        }
        Ok(())
    }
}

pub(super) fn is_count(line: &str) -> bool {
    line.trim().parse::<f64>().is_ok() && line.contains(|c: char| c.is_ascii_digit())
}

fn trees(text: &str) -> Result<Field, String> {
    let (nodes, _) = Dialect::Input.row(text)?;
    Ok(Field::Trees(nodes.iter().map(|node| (node.symbol.to_string(), node.end)).collect()))
}

/// Refuses a lattice whose scores look like probabilities.
fn of_logarithms(lattice: Lattice) -> Result<Lattice, String> {
    let is_probability = |score| score > 0.0 && score <= 1.0;
    match !lattice.arcs.is_empty() && lattice.arcs.iter().all(|arc| is_probability(arc.log_weight))
    {
        true => Err("these scores look like probabilities; name the input format, as `moses` if they are and `plf` if they are logarithms".into()),
        false => Ok(lattice),
    }
}

/// What separates the sentences of one example.
pub(crate) const SEPARATOR: &str = "|||";
