//! The file of an aligner: a `.facts` file, whose first line is a comment that names the method.
//!
//! ```text
//! % sorites aligner, version 1, beam 25, algorithm litg
//! % sorites aligner, version 2, lower case, beam none, algorithm two_way_hmm
//! ```

use std::io::{BufRead, Read};
use std::path::Path;

use sorites_runtime::{Error, Model, TextFile, io};

use crate::method::Method;

const OPENING: &str = "% sorites aligner, version ";

/// A release reads every version up to its own.
const VERSION: u32 = 3;

/// What version 2 adds. Version 3 adds `word_stem` facts. A file has the lowest version that can hold it.
const LOWER_CASE: &str = " lower case,";

pub(crate) fn write(path: &Path, method: &Method, model: &Model) -> Result<(), Error> {
    let beam = method.beam.map_or("none".to_string(), |beam| beam.to_string());
    let (version, case) = if method.folds_case { (2, LOWER_CASE) } else { (1, "") };
    let version = if model.has_stems() { VERSION } else { version };
    io::replace_with(path, |out| {
        writeln!(
            out,
            "{OPENING}{version},{case} beam {beam}, algorithm {}",
            method.name.replace(['\n', '\r'], " ")
        )?;
        model.write_facts(out)
    })
}

impl Method {
    /// The method to apply a model file with.
    ///
    /// That is `given`, or else the shipped algorithm that [`Aligner::write`](crate::Aligner::write)
    /// named. The beam is the saved one if the file is for the same algorithm. It folds case if the model was
    /// trained so.
    pub fn saved_in(path: impl AsRef<Path>, given: Option<Method>) -> Result<Method, Error> {
        let (path, mut first) = (path.as_ref(), Vec::new());
        let refuse = |cause: String| Error::malformed(&path.display().to_string(), 1, cause);
        // What is read from a pipe here would be lost to the model.
        let file = TextFile::from(path);
        if file.is_stored() || !path.exists() && path != "-" {
            file.open()?.take(1 << 13).read_until(b'\n', &mut first).map_err(file.unreadable())?;
        }
        let first = String::from_utf8_lossy(&first);
        let Some(rest) = first.trim_start_matches('\u{feff}').trim_end().strip_prefix(OPENING)
        else {
            return given.ok_or_else(|| {
                refuse("no aligner saved this model, so name its algorithm".into())
            });
        };
        let (name, beam, folds_case) = header(rest).map_err(refuse)?;
        let unknown = || {
            refuse(format!("this model is for the rules of {name}, so name those as the algorithm"))
        };
        let mut method = given.or_else(|| Method::named(name)).ok_or_else(unknown)?;
        method.folds_case |= folds_case;
        if method.name == name {
            method.beam = beam;
        }
        Ok(method)
    }
}

/// The name, the beam and whether case is folded, from what follows the opening.
fn header(text: &str) -> Result<(&str, Option<usize>, bool), String> {
    let damaged = || "the first line is damaged".to_string();
    let (version, rest) = text.split_once(',').unwrap_or((text, ""));
    let version: u32 = version.parse().map_err(|_| damaged())?;
    if version > VERSION {
        return Err(format!(
            "its format is version {version}, and this release reads up to {VERSION}; upgrade Sorites"
        ));
    }
    let (folds_case, rest) = (rest.starts_with(LOWER_CASE), rest.trim_start_matches(LOWER_CASE));
    let (beam, name) = rest
        .strip_prefix(" beam ")
        .and_then(|it| it.split_once(", algorithm "))
        .ok_or_else(damaged)?;
    Ok((
        name,
        (beam != "none").then(|| beam.parse()).transpose().map_err(|_| damaged())?,
        folds_case,
    ))
}
