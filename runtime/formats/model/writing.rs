//! Writes a model so that it reads back the same.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::{berkeley, bubs, earleyx, johnson, nltk, openfst, puck, tiburon, transduction};
use crate::core::error::Error;
use crate::core::model::{Format, Grammar, Model};
use crate::formats::facts;
use crate::formats::files;

/// About the least that a written fact takes.
const BYTES_A_FACT: usize = 32;

/// Each text with its file. A stream has no files beside it, and takes one text after another.
fn in_files<const N: usize>(
    path: &Path,
    paths: [PathBuf; N],
    texts: [String; N],
) -> Vec<(PathBuf, String)> {
    match files::is_stream(path) {
        true => vec![(path.into(), texts.concat())],
        false => paths.into_iter().zip(texts).collect(),
    }
}

fn unwritable(path: &Path, cause: String) -> Error {
    Error::Unwritable { path: path.into(), cause }
}

impl Model {
    /// Writes the model in the format that it was read in, or as `.facts` if the path ends so. One
    /// that came as facts is written in NLTK's format if the path ends in `.pcfg`, in Tiburon's
    /// for `.rtg`, `.xr` or `.xrs`, in OpenFst's for `.fst`, and as a transduction grammar if it ends in `.itg`, `.litg`, `.ltg` or `.plitg`.
    ///
    /// Reading it back gives the same weights to the bit. Each file is replaced atomically.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        match self.format_for(path)? {
            Format::Facts => files::replace_with(path, |out| self.write_facts(out)),
            Format::Transduction => {
                let start = transduction::check(self).map_err(|cause| unwritable(path, cause))?;
                files::replace_with(path, |out| transduction::write(self, start, out))
            }
            format => self
                .render(path, format)?
                .iter()
                .try_for_each(|(path, text)| files::replace(path, text)),
        }
    }

    /// Writes the model as `.facts`.
    #[doc(hidden)]
    pub fn write_facts(&self, out: &mut dyn Write) -> io::Result<()> {
        facts::write(self, out)
    }

    /// Fails where [`Model::write`] would, and writes nothing.
    pub fn check_writable(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        match self.format_for(path)? {
            Format::Facts => files::check_room(path, self.weights.len() * BYTES_A_FACT),
            Format::Transduction => {
                transduction::check(self).map_err(|cause| unwritable(path, cause))?;
                files::check_room(path, self.weights.len() * BYTES_A_FACT)
            }
            format => self
                .render(path, format)?
                .iter()
                .try_for_each(|(path, text)| files::check_room(path, text.len())),
        }
    }

    /// Only `.facts` can hold a negative number.
    fn format_for(&self, path: &Path) -> Result<&Format, Error> {
        let format = match (files::extension(path), &self.format) {
            (Some("facts"), _) => &Format::Facts,
            (Some("pcfg"), Format::Facts) => &Format::Nltk,
            (Some("itg" | "litg" | "ltg" | "plitg"), Format::Facts) => &Format::Transduction,
            (Some("rtg" | "xr" | "xrs"), Format::Facts) => &Format::Tiburon(None),
            (Some("fst"), Format::Facts) => &Format::OpenFst,
            (_, own) => own,
        };
        if *format != Format::Facts {
            self.check_signs()?;
        }
        Ok(format)
    }

    /// The files of a format that is checked by reading it back.
    fn render(&self, path: &Path, format: &Format) -> Result<Vec<(PathBuf, String)>, Error> {
        let unwritable = |cause| unwritable(path, cause);
        let grammar = || Grammar::of(self).map_err(unwritable);
        let text = match format {
            Format::Facts | Format::Transduction => unreachable!("it is written as a stream"),
            Format::Nltk => nltk::write(&grammar()?),
            Format::Johnson => johnson::write(&grammar()?),
            Format::Earleyx => earleyx::write(&grammar()?),
            Format::Bubs(header) => bubs::write(&grammar()?, header),
            Format::Tiburon(header) => {
                tiburon::write(self, header.as_deref()).map_err(unwritable)?
            }
            Format::OpenFst => openfst::write(self).map_err(unwritable)?,
            Format::Berkeley => {
                let texts = berkeley::write(&grammar()?);
                self.compare(Model::from_text("the written text", &texts.concat()))
                    .map_err(unwritable)?;
                return Ok(in_files(path, berkeley::paths(path), texts));
            }
            Format::Puck => {
                let texts = puck::write(&grammar()?);
                self.compare(puck::read(
                    path,
                    [&texts[0], &texts[1], &texts[2]].map(String::as_bytes),
                ))
                .map_err(unwritable)?;
                return Ok(in_files(path, puck::paths(path), texts));
            }
        };
        self.compare(Model::from_text("the written text", &text)).map_err(unwritable)?;
        Ok(vec![(path.into(), text)])
    }

    /// No grammar format can spell every symbol, and some would misread one without a word.
    fn compare(&self, reread: Result<Model, Error>) -> Result<(), String> {
        let weights = |model: &Model| -> BTreeMap<String, u64> {
            model
                .facts()
                .filter(|fact| fact.weight > 0.0)
                .map(|fact| {
                    (fact.to_string(), fact.beyond_range().unwrap_or(fact.weight).to_bits())
                })
                .collect()
        };
        let (own, reread) = (weights(self), weights(&reread.map_err(|error| error.to_string())?));
        let changed =
            own.keys().chain(reread.keys()).find(|&fact| own.get(fact) != reread.get(fact));
        changed.map_or(Ok(()), |fact| Err(format!("{fact} would not read back the same")))
    }
}
