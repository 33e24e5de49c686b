//! Sentence pairs, from one file or from two.

use std::fmt;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};

use sorites_runtime::io::{Line, Reader, decoded, lines};
use sorites_runtime::words::INNER_BLANK;
use sorites_runtime::{Corpus, Error, InputFormat, TextFile};
use tempfile::NamedTempFile;

const SEPARATOR: &str = "|||";

/// A longer side is a document and no sentence. Time grows with the cube of the length.
const MAX_TOKENS: usize = 1000;

/// One sentence pair a line. Spaces and tabs separate the tokens.
///
/// It is kept in a temporary file and not in memory, so it may be of any size.
#[derive(Debug)]
pub struct Bitext {
    /// Has the same lines, with a blank one for each that has a flaw.
    copy: NamedTempFile,
    lines: usize,
    flaws: Vec<Flaw>,
}

/// Why a line has no pair. It displays with its file and line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Flaw {
    file: String,
    line: usize,
    cause: String,
    is_malformed: bool,
}

/// One line of a [`Bitext`].
#[derive(Clone, Debug)]
pub struct Pair {
    line: usize,
    text: String,
}

impl Flaw {
    /// Whether the line is not in the format. Otherwise it is only empty or too long.
    pub fn is_malformed(&self) -> bool {
        self.is_malformed
    }
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}:{}: {}", self.file, self.line, self.cause)
    }
}

impl Pair {
    /// Its line, from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The tokens of its two sides. Both are empty if the line has a flaw.
    pub fn sides(&self) -> [Vec<&str>; 2] {
        let (e, f) = self.text.split_once(SEPARATOR).unwrap_or_default();
        [e, f].map(|side| side.split_ascii_whitespace().collect())
    }
}

/// The lines of a file, and what to call it.
struct Source<'a, R> {
    name: &'a str,
    lines: R,
}

fn source<'a>(
    name: &'a str,
    reader: Reader<'a>,
) -> Source<'a, impl Iterator<Item = io::Result<Line>>> {
    Source { name, lines: lines(reader) }
}

impl<R: Iterator<Item = io::Result<Line>>> Source<'_, R> {
    fn next(&mut self) -> Result<Option<Line>, Error> {
        self.lines.next().transpose().map_err(|cause| Error::unreadable(self.name, cause))
    }

    fn flaw(&self, line: &Line, cause: impl Into<String>, is_malformed: bool) -> Flaw {
        Flaw { file: self.name.to_string(), line: line.number, cause: cause.into(), is_malformed }
    }

    /// The parts of a line between separators, if there are `N`.
    fn fields<'l, const N: usize>(&self, line: &'l Line) -> Result<[&'l str; N], Flaw> {
        let text = line.text.as_ref().map_err(|cause| self.flaw(line, cause, true))?;
        if text.trim().is_empty() {
            return Err(self.flaw(line, "the line is blank", false));
        }
        let is_tabbed = N == 2 && !text.contains(SEPARATOR) && text.contains('\t');
        let fields: Vec<_> =
            text.split(if is_tabbed { "\t" } else { SEPARATOR }).take(N + 1).collect();
        let cause = match (N, fields.len()) {
            (1, _) => "a side cannot hold `|||`",
            _ if is_tabbed => "the line has no `|||` between its two sides, and more than one tab",
            (_, 1) => "the line has no `|||` between its two sides, and no tab",
            _ => "the line has more than one `|||`",
        };
        let fields: [&str; N] = fields.try_into().map_err(|_| self.flaw(line, cause, true))?;
        for (field, side) in fields.iter().zip(if N == 1 {
            &["the line"][..]
        } else {
            &["the first side", "the second side"]
        }) {
            match field.split_ascii_whitespace().count() {
                0 => Err(format!("{side} is empty")),
                1..=MAX_TOKENS => Ok(()),
                tokens => Err(format!("{side} has {tokens} tokens, and the most is {MAX_TOKENS}")),
            }
            .map_err(|cause| self.flaw(line, cause, false))?;
        }
        Ok(fields)
    }
}

fn joined(sides: [&str; 2]) -> String {
    let is_inner = |c: char| c.is_whitespace() && !c.is_ascii_whitespace();
    let text = format!("{} {SEPARATOR} {}", sides[0].trim_ascii(), sides[1].trim_ascii());
    if text.contains(is_inner) { text.replace(is_inner, &INNER_BLANK.to_string()) } else { text }
}

impl Bitext {
    /// A file whose lines have `|||` or else one tab between their two sides.
    pub fn open(file: impl Into<TextFile>) -> Result<Bitext, Error> {
        let file = file.into();
        Bitext::read(&file.name(), file.open()?)
    }

    /// The same from a reader. Messages call it `name`.
    pub fn from_reader(name: &str, reader: impl Read + Send) -> Result<Bitext, Error> {
        Bitext::read(name, decoded(reader).map_err(|cause| Error::unreadable(name, cause))?)
    }

    fn read(name: &str, reader: Reader) -> Result<Bitext, Error> {
        let mut both = source(name, reader);
        Bitext::copy(|| Ok(both.next()?.map(|line| both.fields(&line).map(joined))))
    }

    /// A file for each side. They must have equally many lines.
    pub fn open_parallel(
        first: impl Into<TextFile>,
        second: impl Into<TextFile>,
    ) -> Result<Bitext, Error> {
        let (e, f) = (first.into(), second.into());
        let (e_name, f_name) = (e.name(), f.name());
        let (mut e, mut f) = (source(&e_name, e.open()?), source(&f_name, f.open()?));
        let unequal = |longer: &str, line: Line, shorter: &str| {
            let cause = format!("{shorter} ends before this line, so the files are not parallel");
            Err(Error::malformed(longer, line.number, cause))
        };
        Bitext::copy(|| match (e.next()?, f.next()?) {
            (None, None) => Ok(None),
            (Some(line), None) => unequal(e.name, line, f.name),
            (None, Some(line)) => unequal(f.name, line, e.name),
            (Some(first), Some(second)) => Ok(Some(
                e.fields(&first)
                    .and_then(|[first]| Ok(joined([first, f.fields::<1>(&second)?[0]]))),
            )),
        })
    }

    fn copy(
        mut next: impl FnMut() -> Result<Option<Result<String, Flaw>>, Error>,
    ) -> Result<Bitext, Error> {
        let unwritable = |cause| Error::unwritable(std::env::temp_dir(), cause);
        let (copy, mut lines, mut flaws) =
            (NamedTempFile::new().map_err(unwritable)?, 0, Vec::new());
        let mut out = BufWriter::new(copy.as_file());
        while let Some(line) = next()? {
            let text = line.map_err(|flaw| flaws.push(flaw)).unwrap_or_default();
            writeln!(out, "{text}").map_err(unwritable)?;
            lines += 1;
        }
        out.into_inner().map_err(|failure| unwritable(failure.into_error()))?;
        Ok(Bitext { copy, lines, flaws })
    }

    /// How many lines it has, with those that have flaws.
    pub fn lines(&self) -> usize {
        self.lines
    }

    /// The lines that hold no pair, in order.
    pub fn flaws(&self) -> &[Flaw] {
        &self.flaws
    }

    /// Every line, in order.
    pub fn pairs(&self) -> Result<impl Iterator<Item = Result<Pair, Error>> + Send, Error> {
        let unreadable = |cause| Error::unreadable(self.copy.path(), cause);
        let lines = BufReader::new(self.copy.reopen().map_err(unreadable)?).lines();
        Ok(lines
            .zip(1..)
            .map(move |(text, line)| Ok(Pair { line, text: text.map_err(unreadable)? })))
    }

    /// The same pairs in lower case. A line that has a flaw is only blank there.
    pub(crate) fn folded(&self) -> Result<Bitext, Error> {
        let mut pairs = self.pairs()?;
        Bitext::copy(|| Ok(pairs.next().transpose()?.map(|pair| Ok(pair.text.to_lowercase()))))
    }

    pub(crate) fn corpus(&self) -> Result<Corpus, Error> {
        Ok(Corpus::open(self.copy.path())?.with_format(InputFormat::Tokens))
    }
}
