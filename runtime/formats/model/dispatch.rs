//! Tells the formats of models apart, and writes a model so that it reads back the same.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::{berkeley, bubs, earleyx, facts, johnson, nltk, openfst, tiburon, transduction};
use crate::core::error::{Error, Fault};
use crate::core::model::{Draft, Format, Grammar, Model};
use crate::formats::text::TextFile;
use crate::formats::{files, spelling as text};

/// About the least that a written fact takes.
const BYTES_A_FACT: usize = 32;

/// Reads the text of one file, in whichever format its first line shows.
pub(super) fn read(text: &str, model: &mut Draft) -> Result<Format, Fault> {
    let first = text.lines().map(str::trim).find(|line| !line.is_empty()).unwrap_or("");
    let is_data = !first.starts_with(['%', '#']);
    let (format, read): (_, fn(&str, &mut Draft) -> _) = match () {
        () if is_data && bubs::recognises(first) => (Format::Bubs(first.to_string()), bubs::read),
        () if is_data && johnson::recognises(first) => (Format::Johnson, johnson::read),
        () if is_data && earleyx::recognises(first) => (Format::Earleyx, earleyx::read),
        () if tiburon::recognises(text) => {
            (Format::Tiburon(tiburon::header(text).map(String::from)), tiburon::read)
        }
        () if openfst::recognises(first) => (Format::OpenFst, openfst::read),
        () if transduction::recognises(text) => (Format::Transduction, transduction::read),
        () if nltk::recognises(text) => (Format::Nltk, nltk::read),
        () => (Format::Facts, facts::read),
    };
    read(text, model).map(|()| format)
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
        match self.format_for(path) {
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
        match self.format_for(path) {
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

    fn format_for(&self, path: &Path) -> &Format {
        match (files::extension(path), &self.format) {
            (Some("facts"), _) => &Format::Facts,
            (Some("pcfg"), Format::Facts) => &Format::Nltk,
            (Some("itg" | "litg" | "ltg" | "plitg"), Format::Facts) => &Format::Transduction,
            (Some("rtg" | "xr" | "xrs"), Format::Facts) => &Format::Tiburon(None),
            (Some("fst"), Format::Facts) => &Format::OpenFst,
            (_, own) => own,
        }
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
                self.compare(berkeley::read(
                    path,
                    [&texts[0], &texts[1], &texts[2]].map(String::as_bytes),
                ))
                .map_err(unwritable)?;
                return Ok(berkeley::paths(path).into_iter().zip(texts).collect());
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
                .map(|fact| (fact.to_string(), fact.weight.to_bits()))
                .collect()
        };
        let (own, reread) = (weights(self), weights(&reread.map_err(|error| error.to_string())?));
        let changed =
            own.keys().chain(reread.keys()).find(|&fact| own.get(fact) != reread.get(fact));
        changed.map_or(Ok(()), |fact| Err(format!("{fact} would not read back the same")))
    }
}

impl Model {
    /// Reads a `.facts` file, a transduction grammar, or a file in the format of NLTK, Johnson,
    /// earleyx, BUBS, Tiburon or OpenFst. The content tells which it is, not the name.
    ///
    /// A grammar of the Berkeley Parser is several files. Name any of them, or what their names
    /// share.
    pub fn read(file: impl Into<TextFile>) -> Result<Model, Error> {
        let file = file.into();
        if berkeley::recognises(file.path()) {
            let [binary, unary, lexicon, _] =
                berkeley::paths(file.path()).map(|it| file.sibling(it));
            return berkeley::read(
                file.path(),
                [&binary.bytes()?, &unary.bytes()?, &lexicon.bytes()?],
            );
        }
        Model::from_bytes(&file.name(), &file.bytes()?)
    }

    /// The same as [`Model::read`] for text at hand. Messages call it `name`.
    pub fn from_text(name: &str, text: &str) -> Result<Model, Error> {
        Model::from_bytes(name, text.as_bytes())
    }

    fn from_bytes(name: &str, bytes: &[u8]) -> Result<Model, Error> {
        let mut draft = Draft::default();
        let format = text::decode(bytes).and_then(|text| read(&text, &mut draft));
        Ok(draft.finish(name, format.map_err(|fault| fault.in_file(name))?))
    }
}
