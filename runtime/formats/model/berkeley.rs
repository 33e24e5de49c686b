//! A latent grammar as the Berkeley Parser's `WriteGrammarToTextFile` writes it: `NP_0 -> DT_1 NN_0 0.6`
//! in `G.grammar`, and `NN owl [0.5, 0.25]` in `G.lexicon`. The two are read as one text.

use std::path::{Path, PathBuf};

use super::latent::{self, Reader};
use crate::core::error::Fault;
use crate::core::model::{Draft, Grammar};
use crate::formats::files::{extension, is_packed, with_extension};
use crate::formats::spelling::fields;

const HALVES: [&str; 2] = ["grammar", "lexicon"];
const ARROW: &str = "->";

pub(super) fn recognises(first_line: &str) -> bool {
    // Java writes no float as a whole number, which in NLTK's format would be a nonterminal.
    let is_float = |it: &str| it.parse::<f64>().is_ok() && it.contains(['.', 'e', 'E']);
    let has_arrow = |it: &str| it.contains(ARROW) || it.contains('→');
    let has_substate =
        |it: &&str| it.rsplit_once('_').is_some_and(|it| it.1.parse::<u32>().is_ok());
    match Vec::from_iter(first_line.split_ascii_whitespace())[..] {
        [ref parent, ARROW, ref children @ .., last] if is_float(last) => {
            has_substate(parent)
                && (1..=2).contains(&children.len())
                && children.iter().all(has_substate)
        }
        // Even an arrow may be a word, but in other formats no list of weights follows one.
        [tag, word, first, ..]
            if !tag.contains('(')
                && (first.ends_with(',') || !has_arrow(tag) && !has_arrow(word)) =>
        {
            first_line.ends_with(']')
                && first
                    .strip_prefix('[')
                    .is_some_and(|it| is_float(it.trim_end_matches([',', ']'])))
        }
        _ => false,
    }
}

/// The two files of the grammar that `path` names, by one of them or by what their names share.
pub(super) fn paths(path: &Path) -> [PathBuf; 2] {
    let is_half = extension(path).is_some_and(|it| HALVES.contains(&it));
    HALVES.map(|half| {
        let mut name =
            if is_packed(path) { path.with_extension("") } else { path.into() }.into_os_string();
        name.push(format!(".{half}{}", if is_packed(path) { ".gz" } else { "" }));
        if is_half { with_extension(path, half) } else { name.into() }
    })
}

/// The file, if it is there, packed or not.
fn existing(path: &Path) -> Option<PathBuf> {
    let mut packed = path.as_os_str().to_owned();
    packed.push(".gz");
    let other = if is_packed(path) { path.with_extension("") } else { packed.into() };
    [path.into(), other].into_iter().find(|it| it.exists())
}

/// The first file of a grammar, if `path` is only what the names of its two files share.
pub(super) fn named_by_stem(path: &Path) -> Option<PathBuf> {
    let [grammar, lexicon] = paths(path);
    let is_stem = !path.exists() && grammar != path && lexicon != path;
    existing(&grammar).filter(|_| is_stem && existing(&lexicon).is_some())
}

/// The lexicon beside a grammar, or the grammar beside a lexicon.
pub(super) fn other_half(path: &Path) -> Option<PathBuf> {
    let [grammar, lexicon] = paths(path);
    existing(if lexicon == path { &grammar } else { &lexicon })
}

pub(super) fn read(text: &str, model: &mut Draft) -> Result<(), Fault> {
    let (mut unary, mut binary, mut lexicon) = (Vec::new(), Vec::new(), Vec::new());
    for (mut fields, line) in fields(text) {
        let rows = match fields[..] {
            [_, _, .., last] if last.ends_with(']') => &mut lexicon,
            [_, ARROW, _, _] => &mut unary,
            [_, ARROW, _, _, _] => &mut binary,
            _ => {
                return Err(Fault::new(
                    line,
                    "expected `PARENT -> CHILDREN WEIGHT`, or `TAG WORD [WEIGHT, WEIGHT, ...]`",
                ));
            }
        };
        if !fields[fields.len() - 1].ends_with(']') {
            fields.remove(1);
        }
        rows.push((fields, line));
    }
    let lacks = match () {
        () if lexicon.is_empty() => Some("lexicon"),
        () => (unary.is_empty() && binary.is_empty()).then_some("grammar"),
    };
    if let Some(half) = lacks {
        return Err(Fault::new(
            1,
            format!(
                "this is half of a grammar of the Berkeley Parser's; put its .{half} file beside it, or name that with a second --model"
            ),
        ));
    }
    let mut reader = Reader::new(model);
    reader.unary(unary)?;
    reader.binary(binary)?;
    reader.lexicon(lexicon)
}

/// The text of the grammar, and that of the lexicon.
pub(super) fn write(grammar: &Grammar) -> [String; 2] {
    let [binary, unary, lexicon, _] = latent::write(grammar, " -> ");
    [binary + &unary, lexicon]
}
