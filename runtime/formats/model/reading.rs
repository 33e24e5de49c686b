//! Tells the formats of models apart, and puts a model together from its files.

use std::borrow::Cow;
use std::mem::discriminant;

use super::{berkeley, bubs, earleyx, johnson, mapped, nltk, openfst, puck, tiburon, transduction};
use crate::core::error::{Error, Fault};
use crate::core::model::{Draft, Format, Model};
use crate::formats::facts;
use crate::formats::spelling::decode;
use crate::formats::text::TextFile;

type Read = fn(&str, &mut Draft) -> Result<(), Fault>;

/// The format that a text shows, mostly by its first line, and the reader for that.
fn format_of(text: &str) -> (Format, Read) {
    let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
    let is_data = |line: &&str| !line.starts_with(['%', '#']);
    let (first, first_data) =
        (lines.clone().next().unwrap_or(""), lines.find(is_data).unwrap_or(""));
    if let Some(header) = bubs::header(text) {
        return (Format::Bubs(header.to_string()), bubs::read);
    }
    match () {
        () if berkeley::recognises(first_data) => (Format::Berkeley, berkeley::read),
        () if is_data(&first) && johnson::recognises(first) => (Format::Johnson, johnson::read),
        () if is_data(&first) && earleyx::recognises(first) => (Format::Earleyx, earleyx::read),
        () if tiburon::recognises(text) => {
            (Format::Tiburon(tiburon::header(text).map(String::from)), tiburon::read)
        }
        () if openfst::recognises(first) => (Format::OpenFst, openfst::read),
        () if transduction::recognises(text) => (Format::Transduction, transduction::read),
        () if nltk::recognises(text) => (Format::Nltk, nltk::read),
        () => (Format::Facts, facts::read),
    }
}

/// One file of a model.
struct Part<'a> {
    name: String,
    text: Cow<'a, str>,
    format: Format,
    read: Read,
}

impl<'a> Part<'a> {
    fn new(name: &str, bytes: &'a [u8]) -> Result<Part<'a>, Error> {
        let text = decode(bytes).map_err(|fault| fault.in_file(name))?;
        let (format, read) = format_of(&text);
        Ok(Part { name: name.into(), text, format, read })
    }

    /// Whether the two are read as one text. A lexicon then needs no start symbol of its own, and a
    /// grammar's symbols mean the same in both.
    fn goes_with(&self, other: &Part) -> bool {
        let kind = |format: &Format| match format {
            Format::Transduction => Some(discriminant(&Format::Nltk)),
            Format::Nltk | Format::Johnson | Format::Earleyx | Format::Berkeley => {
                Some(discriminant(format))
            }
            _ => None,
        };
        kind(&self.format).is_some() && kind(&self.format) == kind(&other.format)
    }
}

fn add_up(mut parts: Vec<Part>) -> Result<Model, Error> {
    let Some(name) = parts.first().map(|it| it.name.clone()) else { return Ok(Model::default()) };
    let (mut draft, mut formats, is_alone) = (Draft::default(), Vec::new(), parts.len() == 1);
    while !parts.is_empty() {
        let mut first = parts.remove(0);
        if !formats.is_empty() {
            draft.provenance.later_files.push((first.name.clone(), draft.lines_before));
        }
        for other in Vec::from_iter(parts.extract_if(.., |it| first.goes_with(it))) {
            first.text.to_mut().push('\n');
            draft
                .provenance
                .later_files
                .push((other.name, draft.lines_before + first.text.lines().count()));
            first.text.to_mut().push_str(&other.text);
            (first.format, first.read) = format_of(&first.text);
        }
        (first.read)(&first.text, &mut draft).map_err(|Fault { line, cause }| {
            let (file, line) = draft.provenance.locate(&name, draft.lines_before + line);
            Error::malformed(file, line, cause)
        })?;
        if !parts.is_empty() {
            draft.lines_before += first.text.lines().count() + 1;
        }
        if is_alone && first.format == Format::OpenFst {
            draft.provenance.automaton = Some(first.text.into());
        }
        formats.push(first.format);
    }
    formats.dedup();
    if formats.len() > 1 {
        draft.provenance.numbers.note_mixed_formats();
    }
    Ok(draft.finish(&name, if formats.len() == 1 { formats.remove(0) } else { Format::Facts }))
}

impl Model {
    /// Reads a `.facts` file, a transduction grammar, or a file in the format of NLTK, Johnson,
    /// earleyx, BUBS, Tiburon or OpenFst. The content tells which it is, not the name.
    ///
    /// A grammar of the Berkeley Parser or of Puck is several files. Name any of them, or what their
    /// names share. A [packed](Model::write_packed) model is mapped into memory, and must not be written to while the process runs.
    pub fn read(file: impl Into<TextFile>) -> Result<Model, Error> {
        Model::read_all(&[file.into()])
    }

    /// Reads several files as one model, such as a grammar and its lexicon. Their facts add up, and
    /// the start symbol is that of the first grammar.
    pub fn read_all(files: &[TextFile]) -> Result<Model, Error> {
        match files.iter().find(|file| mapped::recognises(file)) {
            Some(file) if files.len() == 1 => return mapped::read(file),
            Some(_) => return Err(Error::Setting("a packed model cannot be added to other files")),
            None => {}
        }
        if let Some(file) = files.iter().find(|file| puck::recognises(file.path())) {
            return match files
                .iter()
                .all(|other| puck::paths(other.path()) == puck::paths(file.path()))
            {
                true => puck::read_files(file),
                false => {
                    Err(Error::Setting("a grammar in Puck's format cannot be added to other files"))
                }
            };
        }
        let in_full = |file: &TextFile| match berkeley::named_by_stem(file.path()) {
            Some(path) => file.sibling(path),
            None => file.clone(),
        };
        let files = Vec::from_iter(files.iter().map(in_full));
        let contents = files.iter().map(TextFile::bytes).collect::<Result<Vec<_>, _>>()?;
        let parts = files.iter().zip(&contents).map(|(file, bytes)| Part::new(&file.name(), bytes));
        let mut parts = parts.collect::<Result<Vec<_>, _>>()?;

        let mut halves = files.iter().zip(&parts).filter(|it| it.1.format == Format::Berkeley);
        let other_half = match (halves.next(), halves.next()) {
            (Some((file, _)), None) => berkeley::other_half(file.path()).map(|it| file.sibling(it)),
            _ => None,
        };
        let other_half =
            other_half.map(|file| file.bytes().map(|it| (file.name(), it))).transpose()?;
        parts.extend(other_half.as_ref().map(|(name, bytes)| Part::new(name, bytes)).transpose()?);
        add_up(parts)
    }

    /// The same as [`Model::read`] for text at hand. Messages call it `name`.
    pub fn from_text(name: &str, text: &str) -> Result<Model, Error> {
        add_up(vec![Part::new(name, text.as_bytes())?])
    }
}
