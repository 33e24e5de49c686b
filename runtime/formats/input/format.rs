//! The ways to write an example.

use serde::{Deserialize, Serialize};
use sorites_ir::{Program, ScoreKind, TapeKind};

use super::conllu::{self, Column};
use super::facts;
use super::fst;
use super::plf::{self, Scores};
use crate::core::budget;
use crate::core::error::{Error, Fault};
use crate::core::input::{Field, Listed, Spellings, Written, check_fields};
use crate::core::term::{Shape, Terms};
use crate::formats::penn;
use crate::formats::spelling::weight;
use crate::formats::tree_text::{self, Dialect};

/// How the sentences of an example are written. In all but CoNLL-U, `|||` separates them, and any
/// arcs or spans come after them. Any facts come last.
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
    /// the first line has `|||`. An example may follow a line with its count, and `%` starts a comment.
    Tiburon(usize),
    /// CoNLL-U, with the tokens in this column. In a file, a blank line ends an example.
    Conllu(Column),
    /// Trees in Penn brackets, of which only the words are read.
    Penn,
    /// [`InputFormat::Fst`] with one label on each arc, so that a fourth field is a weight.
    FstAcceptor,
    /// [`InputFormat::Fst`] with two labels on each arc, so that a fourth field is a word.
    FstTransducer,
}

impl InputFormat {
    /// The format that the start of a file shows, which is [`InputFormat::Auto`] for most.
    #[doc(hidden)]
    pub fn shown_by(start: &[u8]) -> InputFormat {
        match () {
            () if conllu::recognises(start) => InputFormat::Conllu(Column::Form),
            () if penn::recognises(start) && !plf::recognises(&String::from_utf8_lossy(start)) => {
                InputFormat::Penn
            }
            () => InputFormat::Auto,
        }
    }

    /// Says so if the rules would read nothing but `_` from an example in CoNLL-U.
    pub(crate) fn unfilled_column(self, text: &str, program: &Program) -> Option<String> {
        let InputFormat::Conllu(column) = self else { return None };
        let is_unfilled = program.reads_words() && conllu::Sentence::from_text(text)?.lacks(column);
        let name = format!("{column:?}").to_uppercase();
        is_unfilled.then(|| format!("the {name} column has only `_`, so it is not filled in; choose another with --column"))
    }

    pub(crate) fn read(
        self,
        text: &str,
        program: &Program,
        terms: &Terms,
    ) -> Result<Written, Error> {
        // A long line is counted before it is taken apart.
        if text.len() > 1 << 12 && budget::check_tokens(text.len()).is_err() {
            let pieces = text.as_bytes().split(|&it| it.is_ascii_whitespace() || it == b'(');
            budget::check_tokens(pieces.filter(|it| !it.is_empty()).count())?;
        }
        if self == InputFormat::Penn {
            let sentences =
                vec![only_sentence(Field::of_words(&penn::one_tree(text)?.words), program)];
            return Ok(Written { sentences, ..Written::default() });
        }
        if let InputFormat::Conllu(column) = self {
            let sentence = conllu::Sentence::new(text, 1)?;
            let scores = program.scored.iter().map(|it| Listed::from_conllu(it.kind, &sentence));
            let sentences = vec![only_sentence(Field::of_words(&sentence.tokens(column)), program)];
            return Ok(Written {
                sentences,
                scores: scores.collect::<Result<_, _>>()?,
                facts: None,
            });
        }
        let (count, text) = self.split_count(text);
        let ((text, facts), mut written) = (split_facts(text, program), Written::default());
        let mut line = 1 + usize::from(count.is_some());
        for (place, field) in self.fields(text, program).enumerate() {
            let first_line = line;
            line += count_of(b'\n', field);
            let fault = |cause| Fault::new(line, cause);
            match program.tapes.get(place) {
                Some(tape) if tape.kind == TapeKind::Trees => {
                    written.sentences.push(trees(tree_text::without_weight(field)).map_err(fault)?)
                }
                Some(_) => written.sentences.push(self.field(field, first_line, terms)?),
                None if written.scores.len() < program.scored.len() => {
                    let relation = program.scored[written.scores.len()].relation;
                    written.scores.push(match field.contains('(') {
                        true => facts::read_scores(field, first_line, program, relation)?,
                        false => Listed::read(field, program.aggregator).map_err(fault)?,
                    })
                }
                None => written.scores.push(Listed::All),
            }
        }
        written.facts = facts.map(|it| facts::read(it, line, program)).transpose()?;
        written.take_brackets(program).map_err(|cause| Fault::new(1, cause))?;
        Ok(written)
    }

    /// Finds what is plainly wrong with an example, quickly and without a model.
    pub(crate) fn check(self, text: &str, program: &Program) -> Result<(), Error> {
        let (whole, (text, facts)) = (text, split_facts(text, program));
        let found = match self {
            InputFormat::Conllu(_) => conllu::Sentence::new(text, 1).map(|_| 1)?,
            InputFormat::Penn => penn::one_tree(text).map(|_| 1)?,
            _ if whole.trim().is_empty() => return Ok(()),
            _ => self.fields(text, program).count(),
        };
        let sentences = found.min(program.tapes.len());
        check_fields(program, sentences, found - sentences, facts.is_some())
    }

    /// What stands between the separators. Two sentences on a line that has none may have a tab between them.
    fn fields<'a>(
        self,
        text: &'a str,
        program: &Program,
    ) -> impl Iterator<Item = &'a str> + use<'a> {
        let is_line = matches!(self, InputFormat::Auto | InputFormat::Tokens);
        let is_tabbed = is_line
            && program.tapes.len() == 2
            && count_of(b'\t', text) == 1
            && !text.contains(SEPARATOR);
        let (separator, mut rest) = (if is_tabbed { "\t" } else { SEPARATOR }, Some(text));
        // A search for one byte is many times as quick as `split`'s for a string.
        std::iter::from_fn(move || {
            let text = rest.take()?;
            let mut starts = text.match_indices(char::from(separator.as_bytes()[0])).map(|it| it.0);
            let Some(end) = starts.find(|&at| text[at..].starts_with(separator)) else {
                return Some(text);
            };
            rest = Some(&text[end + separator.len()..]);
            Some(&text[..end])
        })
    }

    /// How many times an example counts, which only a corpus of Tiburon's says.
    pub(crate) fn weight(self, text: &str) -> Result<f64, String> {
        self.split_count(text).0.map_or(Ok(1.0), weight)
    }

    /// Any count that an example starts with, and the rest of it.
    fn split_count(self, text: &str) -> (Option<&str>, &str) {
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
            InputFormat::Fst => return fst::read(text, line, None).map(Field::Lattice),
            InputFormat::FstAcceptor => return fst::read(text, line, Some(1)).map(Field::Lattice),
            InputFormat::FstTransducer => {
                return fst::read(text, line, Some(2)).map(Field::Lattice);
            }
            InputFormat::Moses => plf::read(text, Scores::Probabilities),
            InputFormat::Plf => plf::read(text, Scores::Logarithms),
            InputFormat::Auto if is_plf() => plf::read(text, Scores::Unknown),
            _ => {
                return Ok(Field::Words(Spellings::of_line(text)));
            }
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

/// The other fields of an example, and the one with its facts if it should have that and does.
fn split_facts<'a>(text: &'a str, program: &Program) -> (&'a str, Option<&'a str>) {
    if program.example_facts.is_empty() {
        return (text, None);
    }
    let separators = text.match_indices(SEPARATOR).take(program.tapes.len() + program.scored.len());
    match separators.zip(1..).last() {
        Some(((at, _), before)) if before >= program.tapes.len() => {
            (&text[..at], Some(&text[at + SEPARATOR.len()..]))
        }
        None if program.ignores_its_sentence() => ("", Some(text)),
        _ => (text, None),
    }
}

/// The one sentence of a treebank's example, or its length if that is all that the rules read.
fn only_sentence(words: Field, program: &Program) -> Field {
    if program.tapes[0].kind == TapeKind::Length { Field::Length(words.length()) } else { words }
}

fn count_of(byte: u8, text: &str) -> usize {
    let of_chunk =
        |chunk: &[u8]| chunk.iter().fold(0_u8, |sum, &it| sum.wrapping_add(u8::from(it == byte)));
    text.as_bytes().chunks(128).map(|it| usize::from(of_chunk(it))).sum()
}

pub(super) fn is_count(line: &str) -> bool {
    line.trim().parse::<f64>().is_ok() && line.contains(|c: char| c.is_ascii_digit())
}

fn trees(text: &str) -> Result<Field, String> {
    let (nodes, _) = Dialect::Input.row(text)?;
    Ok(Field::Trees(nodes.iter().map(|node| (node.symbol.to_string(), node.end)).collect()))
}

/// What separates the sentences of one example.
pub(crate) const SEPARATOR: &str = "|||";
