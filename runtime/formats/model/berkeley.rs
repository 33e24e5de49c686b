//! The Berkeley Parser's grammars as text: binary productions, unary ones and a lexicon, in three
//! files.
//!
//! The unary productions are closed under chains already, so exactly one applies to each span. To
//! keep them from chaining again, each of their parents `A` has a second symbol `A~` that stands
//! below them.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use crate::core::error::{Error, Fault};
use crate::core::model::{Draft, Entry, Format, Grammar, Model, Symbol};
use crate::formats::labels::BELOW_UNARY;
use crate::formats::spelling::{decode, fields, weight};

/// The last is written, for other programs, and not read.
const PARTS: [&str; 4] = ["binary", "unary", "lexicon", "numstates"];

const START: &str = "ROOT_0";

/// The files of the grammar that `path` names, by one of them or by what their names share.
pub(super) fn paths(path: &Path) -> [PathBuf; 4] {
    let is_part =
        path.extension().is_some_and(|extension| PARTS.iter().any(|part| extension == *part));
    let stem = if is_part { path.with_extension("") } else { path.to_path_buf() };
    PARTS.map(|part| {
        let mut name = stem.clone().into_os_string();
        name.push(format!(".{part}"));
        name.into()
    })
}

pub(super) fn recognises(path: &Path) -> bool {
    let paths = paths(path);
    (paths.iter().any(|part| part == path) || !path.exists())
        && paths[..3].iter().filter(|part| part.exists()).count() > 1
}

pub(super) fn read(path: &Path, [binary, unary, lexicon]: [&[u8]; 3]) -> Result<Model, Error> {
    let names = paths(path).map(|path| path.display().to_string());
    let mut reader = Reader { model: Draft::default(), unary_parents: BTreeSet::new() };
    decode(unary).and_then(|text| reader.unary(&text)).map_err(|fault| fault.in_file(&names[1]))?;
    decode(binary)
        .and_then(|text| reader.binary(&text))
        .map_err(|fault| fault.in_file(&names[0]))?;
    decode(lexicon)
        .and_then(|text| reader.lexicon(&text))
        .map_err(|fault| fault.in_file(&names[2]))?;
    Ok(reader.model.finish(&path.display().to_string(), Format::Berkeley))
}

struct Reader {
    model: Draft,
    unary_parents: BTreeSet<String>,
}

impl Reader {
    fn below(&self, symbol: &str) -> String {
        if self.unary_parents.contains(symbol) {
            format!("{symbol}{BELOW_UNARY}")
        } else {
            symbol.to_string()
        }
    }

    fn add(
        &mut self,
        parent: &str,
        body: &[Symbol],
        given: &str,
        line: usize,
    ) -> Result<(), Fault> {
        let weight = Some(weight(given).map_err(|cause| Fault::new(line, cause))?);
        self.model.add_production(parent, body.iter().copied(), Entry { weight, line })
    }

    fn unary(&mut self, text: &str) -> Result<(), Fault> {
        self.unary_parents = fields(text).map(|(fields, _)| fields[0].to_string()).collect();
        let mut without_identity = self.unary_parents.clone();
        for (fields, line) in fields(text) {
            let [parent, child, given] = fields[..] else {
                return Err(Fault::new(line, "expected `PARENT CHILD WEIGHT`"));
            };
            if parent == child {
                without_identity.remove(parent);
            }
            self.add(parent, &[Symbol::Nonterminal(&self.below(child))], given, line)?;
        }
        for parent in without_identity {
            self.add(&parent, &[Symbol::Nonterminal(&self.below(&parent))], "1", 1)?;
        }
        self.model.add_start(START, 1)
    }

    fn binary(&mut self, text: &str) -> Result<(), Fault> {
        fields(text).try_for_each(|(fields, line)| {
            let [parent, left, right, given] = fields[..] else {
                return Err(Fault::new(line, "expected `PARENT LEFT RIGHT WEIGHT`"));
            };
            self.add(&self.below(parent), &[left, right].map(Symbol::Nonterminal), given, line)
        })
    }

    fn lexicon(&mut self, text: &str) -> Result<(), Fault> {
        fields(text).try_for_each(|(fields, line)| {
            let list = fields.get(2..).unwrap_or_default().concat();
            let weights = list.strip_prefix('[').and_then(|list| list.strip_suffix(']'));
            let weights = weights
                .ok_or_else(|| Fault::new(line, "expected `TAG WORD [WEIGHT, WEIGHT, ...]`"))?;
            weights.split(',').enumerate().try_for_each(|(state, given)| {
                self.add(
                    &self.below(&format!("{}_{state}", fields[0])),
                    &[Symbol::Word(fields[1])],
                    given,
                    line,
                )
            })
        })
    }
}

/// The text of each of the parts.
pub(super) fn write(grammar: &Grammar) -> [String; 4] {
    let (mut binary, mut unary) = (String::new(), String::new());
    let (mut lexicon, mut states) = (BTreeMap::<_, Vec<f64>>::new(), BTreeMap::<_, usize>::new());
    for production in &grammar.productions {
        let parent = production.parent.trim_end_matches(BELOW_UNARY);
        let split =
            parent.rsplit_once('_').and_then(|(label, state)| Some((label, state.parse().ok()?)));
        let (label, state): (_, usize) = split.unwrap_or((parent, 0));
        states
            .entry(label)
            .and_modify(|count| *count = (state + 1).max(*count))
            .or_insert(state + 1);
        let body = production.spell(|symbol| symbol.text().trim_end_matches(BELOW_UNARY).into());
        let line = format!("{parent} {body} {:?}\n", production.weight);
        match production.body[..] {
            [Symbol::Word(word)] => {
                let weights = lexicon.entry((label, word)).or_default();
                weights.resize(weights.len().max(state + 1), 0.0);
                weights[state] = production.weight;
            }
            [_] => unary += &line,
            _ => binary += &line,
        }
    }
    let lexicon =
        lexicon.iter().map(|((tag, word), weights)| format!("{tag} {word} {weights:?}\n"));
    [
        binary,
        unary,
        lexicon.collect(),
        states.iter().map(|(label, count)| format!("{label}\t{count}\n")).collect(),
    ]
}
