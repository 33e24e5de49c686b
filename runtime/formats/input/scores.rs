//! Reads the arcs or the spans that come with an example.

use sorites_ir::{Aggregator, ScoreKind};

use super::conllu;
use crate::core::error::Fault;
use crate::core::input::{Listed, Spellings};
use crate::core::model::log_weight;
use crate::formats::spelling::{found, signed, weight};

impl Listed {
    /// Reads `I-J` or `I-J:WEIGHT` for each, or `*` for all. Under `max=` and `min=`, the number is a
    /// score or a cost.
    pub fn read(field: &str, aggregator: Aggregator) -> Result<Listed, String> {
        if field.trim() == "*" {
            return Ok(Listed::All);
        }
        let entry = |text: &str| {
            let (pair, given) = text.split_once(':').map_or((text, None), |it| (it.0, Some(it.1)));
            let positions =
                pair.split_once('-').and_then(|(i, j)| i.parse().ok().zip(j.parse().ok()));
            let (from, to) = positions.ok_or_else(|| {
                format!("expected two positions such as `0-2` or `0-2:0.5`, found {}", found(text))
            })?;
            Ok((
                from,
                to,
                match given {
                    None => 0.0,
                    Some(given) if aggregator == Aggregator::Sum => weight(given)?.ln(),
                    Some(given) => log_weight(signed(given)?, aggregator)?,
                },
            ))
        };
        field.split_whitespace().map(entry).collect::<Result<_, _>>().map(Listed::Only)
    }

    /// Takes the tokens `[` and `]` out of a sentence, and allows the spans that respect them.
    pub fn from_brackets(tokens: &mut Spellings) -> Result<Listed, String> {
        let (mut open, mut brackets, mut words) = (Vec::new(), Vec::new(), Vec::new());
        let unpaired = |mark| format!("a `{mark}` has no partner; if it is a word, add ` ||| *`");
        for word in tokens.iter() {
            match word {
                "[" => open.push(words.len()),
                "]" => brackets.push((open.pop().ok_or_else(|| unpaired(']'))?, words.len())),
                _ => words.push(word),
            }
        }
        *tokens = words.into_iter().collect();
        if open.is_empty() { Ok(Listed::Around(brackets)) } else { Err(unpaired('[')) }
    }

    /// The candidate heads of its words, or the spans that its tree allows.
    pub fn from_conllu(kind: ScoreKind, sentence: &conllu::Sentence) -> Result<Listed, Fault> {
        let mut entries = Vec::new();
        for (word, number) in sentence.words.iter().zip(1..) {
            let fault = |cause: String| Fault::new(word.line, cause);
            if kind == ScoreKind::Spans {
                word.head().ok_or_else(|| {
                    fault("the spans come from the heads, and this word has none".into())
                })?;
                continue;
            }
            let form = || {
                format!(
                    "give the word's candidate heads in its last column, as in `{HEADS}=0:0.9,2:0.1`"
                )
            };
            for candidate in word.attribute(HEADS).ok_or_else(|| fault(form()))?.split(',') {
                let (head, given) = candidate.split_once(':').unwrap_or((candidate, "1"));
                let head = head.parse().map_err(|_| fault(form()))?;
                entries.push((head, number, weight(given).map_err(fault)?.ln()));
            }
        }
        if kind == ScoreKind::Spans {
            entries.extend(sentence.segments().iter().map(|span| (span.start, span.end, 0.0)));
        }
        Ok(Listed::Only(entries))
    }
}

/// The attribute in which a word of CoNLL-U lists its candidate heads.
const HEADS: &str = "Heads";
