//! The right outputs of an example. A derivation fits them if it reports nothing else.

use std::collections::{BTreeMap, BTreeSet};

use sorites_ir::{Program, Role};

use crate::core::derivation::{HEAD, LINK, Mark, TAG, TREE};
use crate::core::error::{Error, Fault};
use crate::engine::algorithm::Algorithm;
use crate::engine::decode::Found;
use crate::engine::search::Search;
use crate::formats::input::{InputFormat, SEPARATOR, conllu};
use crate::formats::labels::category;
use crate::formats::penn;
use crate::formats::spelling::found;
use crate::learn::corpus::{Corpus, Example};
use crate::learn::fingerprint::Fingerprint;

/// What a word has in place of a tag or a head that is not known.
const UNKNOWN: &str = "_";

pub(super) struct Labelled {
    /// Without its gold.
    pub example: Example,
    pub gold: Gold,
}

/// What it leaves out is free.
#[derive(Default)]
pub(super) struct Gold {
    tags: BTreeMap<usize, String>,
    heads: BTreeMap<usize, usize>,
    constituents: Option<BTreeSet<(String, usize, usize)>>,
    links: Option<BTreeSet<(usize, usize)>>,
    /// Any other outputs, without their blanks.
    terms: Option<BTreeSet<String>>,
    /// How many words it is for, if it says.
    pub length: Option<usize>,
}

/// Refuses rules whose outputs could not be held to any gold.
pub(super) fn check_outputs(algorithm: &Algorithm) -> Result<(), Error> {
    let program = &algorithm.program;
    let is_per_input =
        |id| program.relation(id).role == Role::Chart || program.scored_place(id).is_some();
    if algorithm.search != Search::Exhaustive {
        return Err(Error::Setting(
            "fitting sums over all derivations, so it takes no beam and no search",
        ));
    }
    match program.outputs.iter().any(|output| is_per_input(output.from.relation)) {
        true => Ok(()),
        false => Err(Error::CannotTrain(
            "the rules have no `output` line for what they derive from an input".into(),
        )),
    }
}

/// The examples but for blank lines, and their fingerprint.
pub(super) fn read(corpus: &Corpus, program: &Program) -> Result<(Vec<Labelled>, String), Error> {
    let (mut all, mut fingerprint) = (Vec::new(), Fingerprint::default());
    corpus.check_column(program)?;
    for example in corpus.examples()? {
        let mut example = example?;
        if !example.text.trim().is_empty() {
            fingerprint.add(example.text.trim(), example.weight);
            let gold = Gold::take(&mut example.text, corpus.format, program);
            let gold =
                gold.map_err(|fault| corpus.error(example.line + fault.line - 1, fault.cause))?;
            all.push(Labelled { example, gold });
        }
    }
    let has = |name: &str| program.outputs.iter().any(|output| output.name == name);
    let is_given = |it: &Labelled| {
        has(TAG) && !it.gold.tags.is_empty() || has(HEAD) && !it.gold.heads.is_empty()
    };
    match (corpus.format, all.first()) {
        (InputFormat::Conllu(_), Some(first)) if !all.iter().any(is_given) => {
            let column = if has(TAG) { "UPOS" } else { "HEAD" };
            Err(corpus.error(
                first.example.line,
                format!("the {column} column has only `_`, so there is nothing to fit to"),
            ))
        }
        _ => Ok((all, fingerprint.to_string())),
    }
}

impl Gold {
    fn take(text: &mut String, format: InputFormat, program: &Program) -> Result<Gold, Fault> {
        let mut gold = Gold::default();
        if let InputFormat::Conllu(_) = format {
            if program.outputs.iter().all(|output| output.name != TAG && output.name != HEAD) {
                return Err(Fault::new(
                    1,
                    "CoNLL-U has tags and heads, and the rules output neither",
                ));
            }
            for (word, number) in conllu::Sentence::new(text, 1)?.words.iter().zip(1..) {
                gold.tags.extend(word.tag().map(|tag| (number, tag.to_string())));
                gold.heads.extend(word.head().map(|head| (number, head)));
            }
            return Ok(gold);
        }
        if format == InputFormat::Penn {
            return gold
                .add(text.trim(), program)
                .map(|()| gold)
                .map_err(|cause| Fault::new(1, cause));
        }
        let at = text
            .rfind(SEPARATOR)
            .ok_or_else(|| Fault::new(1, "expected `|||` and then the gold outputs"))?;
        let field = text.split_off(at);
        gold.add(field[SEPARATOR.len()..].trim(), program).map_err(|cause| Fault::new(1, cause))?;
        Ok(gold)
    }

    /// Reads outputs as `parse` prints them, or a bare tag or head for each word.
    fn add(&mut self, field: &str, program: &Program) -> Result<(), String> {
        let has = |name: &str| program.outputs.iter().any(|output| output.name == name);
        let is_named =
            |output: &sorites_ir::Output| field.starts_with(&format!("{}(", output.name));
        let words = || field.split_ascii_whitespace().zip(1..).filter(|it| it.0 != UNKNOWN);
        if program.outputs.iter().any(is_named) {
            self.terms = Some(terms(field));
        } else if has(TAG) {
            self.tags = words().map(|(tag, number)| (number, tag.to_string())).collect();
            self.length = Some(field.split_ascii_whitespace().count());
        } else if has(HEAD) {
            let head = |(it, number): (&str, usize)| {
                Ok((number, it.parse().map_err(|_| expected("the number of a head", it))?))
            };
            self.heads = words().map(head).collect::<Result<_, String>>()?;
            self.length = Some(field.split_ascii_whitespace().count());
        } else if has(TREE) && (field.starts_with('(') || !has(LINK)) {
            let tree = penn::one_tree(field).map_err(|fault| fault.cause)?;
            let own =
                tree.constituents().map(|(label, span)| (label.to_string(), span.start, span.end));
            (self.constituents, self.length) = (Some(own.collect()), Some(tree.words().len()));
        } else if has(LINK) {
            let link =
                |it: &str| it.split_once('-').and_then(|(i, j)| i.parse().ok().zip(j.parse().ok()));
            let links = field
                .split_ascii_whitespace()
                .map(|it| link(it).ok_or_else(|| expected("a link such as `0-1`", it)));
            self.links = Some(links.collect::<Result<_, _>>()?);
        } else if field.is_empty() {
            self.terms = Some(BTreeSet::new());
        } else {
            return Err(expected("the outputs of the rules", field));
        }
        Ok(())
    }

    /// Every tag that it gives.
    pub fn tags(&self) -> impl Iterator<Item = &str> {
        let written = self.terms.iter().flatten().filter_map(|term| {
            Some(
                term.strip_prefix("tag(")?.strip_suffix(')')?.split_once(',')?.1.trim_matches('\''),
            )
        });
        self.tags.values().map(String::as_str).chain(written)
    }

    /// Whether a derivation that fits may report this.
    pub fn admits(&self, output: &Found) -> bool {
        match (output.output.name.as_str(), output.mark()) {
            (TREE, _) => self.constituents.as_ref().is_none_or(|gold| {
                let (label, is_word) = output.label(0);
                let span = output.position(1).zip(output.position(2));
                // A gold tree keeps neither its words nor what is empty as constituents.
                span.is_some_and(|(i, j)| {
                    i == j
                        || is_word && j == i + 1
                        || gold.contains(&(category(&label).into(), i, j))
                })
            }),
            (LINK, _) => self
                .links
                .as_ref()
                .is_none_or(|gold| output.link().is_some_and(|it| gold.contains(&it))),
            _ if self.terms.is_some() => terms(&output.show())
                .iter()
                .all(|it| self.terms.iter().all(|gold| gold.contains(it))),
            (_, Some((word, Mark::Tag(tag)))) => {
                self.tags.get(&word).is_none_or(|gold| *gold == tag)
            }
            (_, Some((word, Mark::Head(head)))) => {
                self.heads.get(&word).is_none_or(|gold| *gold == head)
            }
            _ => true,
        }
    }
}

fn expected(wanted: &str, text: &str) -> String {
    format!("expected {wanted} in the gold, found {}", found(text))
}

/// The terms between blanks. Blanks within brackets are dropped.
fn terms(text: &str) -> BTreeSet<String> {
    let (mut terms, mut term, mut depth, mut quote) = (BTreeSet::new(), String::new(), 0, None);
    for c in text.chars().chain([' ']) {
        match (c, quote) {
            (_, Some(mark)) if c == mark && !term.ends_with('\\') => quote = None,
            (_, Some(_)) => {}
            ('"' | '\'', _) => quote = Some(c),
            ('(' | '[', _) => depth += 1,
            (')' | ']', _) => depth -= 1,
            _ if c.is_whitespace() => {
                terms.extend((depth == 0 && !term.is_empty()).then(|| std::mem::take(&mut term)));
                continue;
            }
            _ => {}
        }
        term.push(c);
    }
    terms
}
