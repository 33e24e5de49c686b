//! A latent grammar as Puck reads it, in `G.binary`, `G.unary` and `G.lexicon`.

use std::path::{Path, PathBuf};

use super::latent::{self, Reader};
use crate::core::error::Error;
use crate::core::model::{Draft, Format, Grammar, Model};
use crate::formats::spelling::{decode, fields};
use crate::formats::text::TextFile;

/// The last is written, for other programs, and not read.
const PARTS: [&str; 4] = ["binary", "unary", "lexicon", "numstates"];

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

pub(super) fn read_files(file: &TextFile) -> Result<Model, Error> {
    let [binary, unary, lexicon, _] = paths(file.path()).map(|it| file.sibling(it));
    read(file.path(), [&binary.bytes()?, &unary.bytes()?, &lexicon.bytes()?])
}

pub(super) fn read(path: &Path, texts: [&[u8]; 3]) -> Result<Model, Error> {
    let (mut model, paths) = (Draft::default(), paths(path));
    let mut reader = Reader::new(&mut model);
    let parts = [
        (1, Reader::unary as fn(&mut _, Vec<latent::Row>) -> _),
        (0, Reader::binary),
        (2, Reader::lexicon),
    ];
    for (part, read) in parts {
        let outcome =
            decode(texts[part]).and_then(|text| read(&mut reader, fields(&text).collect()));
        outcome.map_err(|fault| fault.in_file(&paths[part].display().to_string()))?;
    }
    Ok(model.finish(&path.display().to_string(), Format::Puck))
}

/// The text of each of the parts.
pub(super) fn write(grammar: &Grammar) -> [String; 4] {
    latent::write(grammar, " ")
}
