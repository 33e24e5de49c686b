//! The one way in for text: every reader gets its bytes here, unpacked and as UTF-8.

mod encoding;
mod lines;
mod stream;

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tempfile::{NamedTempFile, TempPath};

use crate::core::error::Error;
use crate::core::sorting;
pub use encoding::{Encoding, NAME_THE_ENCODING};
pub use lines::{Line, lines};
pub(crate) use lines::{MAX_MIB, lines_with_comments};
pub use stream::Reader;

/// A text file to read, which any path converts into. The path `-` is standard input.
///
/// It may be packed with gzip, be in UTF-8 or UTF-16, and end its lines as any system does.
#[derive(Clone, Debug)]
pub struct TextFile {
    path: PathBuf,
    encoding: Option<Encoding>,
    /// If this is a copy of what could be read only once, the name of that, and what keeps the copy alive.
    original: Option<Arc<(String, TempPath)>>,
}

// Not for any `P` by value: a temporary file would be dropped, and so deleted, before it is read.
impl<P: AsRef<Path> + ?Sized> From<&P> for TextFile {
    fn from(path: &P) -> TextFile {
        path.as_ref().to_path_buf().into()
    }
}

impl From<PathBuf> for TextFile {
    fn from(path: PathBuf) -> TextFile {
        TextFile { path, encoding: None, original: None }
    }
}

impl From<String> for TextFile {
    fn from(path: String) -> TextFile {
        PathBuf::from(path).into()
    }
}

impl TextFile {
    /// Reads the file in this encoding, unless it has a byte-order mark or is UTF-8 throughout.
    /// A pipe cannot be tested for the latter.
    pub fn with_encoding(self, encoding: Encoding) -> TextFile {
        TextFile { encoding: Some(encoding), ..self }
    }

    /// The path that it was made from.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// What messages call it.
    #[doc(hidden)]
    pub fn name(&self) -> String {
        match &self.original {
            Some(original) => original.0.clone(),
            None if self.is_standard_input() => "<stdin>".into(),
            None => self.path.display().to_string(),
        }
    }

    /// Its text, as a stream. Bytes that stand for no character come out as invalid UTF-8.
    #[doc(hidden)]
    pub fn open(&self) -> Result<Reader<'static>, Error> {
        let file = self.settled()?;
        file.unpacked().and_then(|it| stream::decoded(it, file.encoding)).map_err(self.unreadable())
    }

    /// All of that. It stops early in what is no text at all.
    #[doc(hidden)]
    pub fn bytes(&self) -> Result<Vec<u8>, Error> {
        self.first_bytes(u64::MAX)
    }

    /// The same, but at most so many.
    #[doc(hidden)]
    pub fn first_bytes(&self, most: u64) -> Result<Vec<u8>, Error> {
        let (mut reader, mut bytes) = (self.open()?, Vec::new());
        let is_binary = reader.fill_buf().map_err(self.unreadable())?.contains(&0);
        let most = if is_binary { stream::CHUNK as u64 } else { most };
        reader.take(most).read_to_end(&mut bytes).map_err(self.unreadable())?;
        Ok(bytes)
    }

    #[doc(hidden)]
    pub fn unreadable(&self) -> impl Fn(io::Error) -> Error + use<> {
        let name = self.name();
        move |cause| Error::unreadable(&name, cause)
    }

    /// Its lines, each with its number. One that is not text is an error.
    #[doc(hidden)]
    pub fn lines(
        &self,
    ) -> Result<impl Iterator<Item = Result<(usize, String), Error>> + use<>, Error> {
        let (name, unreadable) = (self.name(), self.unreadable());
        Ok(lines(self.open()?).map(move |line| {
            let Line { number, text } = line.map_err(&unreadable)?;
            Ok((number, text.map_err(|cause| Error::malformed(&name, number, cause))?))
        }))
    }

    /// Whether it can be read more than once.
    #[doc(hidden)]
    pub fn is_stored(&self) -> bool {
        !self.is_standard_input() && self.path.is_file()
    }

    /// The same text in a file that can be, which for a pipe is a temporary copy.
    #[doc(hidden)]
    pub fn rereadable(&self) -> Result<TextFile, Error> {
        if self.is_stored() {
            self.settled()
        } else {
            TextFile::copy_of(&self.name(), &mut self.open()?)
        }
    }

    /// A temporary file with all that a reader gives. Messages call it `name`.
    pub(crate) fn copy_of(name: &str, reader: &mut dyn Read) -> Result<TextFile, Error> {
        let copy = NamedTempFile::new()
            .and_then(|mut copy| io::copy(reader, &mut copy).map(|_| copy.into_temp_path()));
        let copy = copy.map_err(|source| Error::unreadable(name, source))?;
        Ok(TextFile {
            path: copy.to_path_buf(),
            encoding: None,
            original: Some(Arc::new((name.into(), copy))),
        })
    }

    /// The file itself, or for a folder all the files within it, in the order of their paths. Hidden
    /// files are left out, as are those that describe a corpus and are no part of it.
    #[doc(hidden)]
    pub fn files(&self) -> Result<Vec<TextFile>, Error> {
        let (mut files, mut pending) = (Vec::new(), vec![self.clone()]);
        while let Some(file) = pending.pop() {
            if file.is_standard_input() || !file.path.is_dir() {
                files.push(file);
                continue;
            }
            let mut paths = Vec::new();
            for entry in file.path.read_dir().map_err(file.unreadable())? {
                let entry = entry.map_err(file.unreadable())?;
                let name = entry.file_name().to_string_lossy().to_ascii_lowercase();
                let is_part =
                    [".", "readme", "license", "licence"].iter().all(|it| !name.starts_with(it));
                paths.extend(is_part.then(|| entry.path()));
            }
            sorting::sort_by(&mut paths, |a, b| b.cmp(a));
            pending.extend(paths.into_iter().map(|path| self.sibling(path)));
        }
        match files.is_empty() {
            true => Err(self.unreadable()(io::Error::other("the folder has no files"))),
            false => Ok(files),
        }
    }

    /// Another file of the same encoding.
    pub(crate) fn sibling(&self, path: PathBuf) -> TextFile {
        TextFile { path, encoding: self.encoding, original: None }
    }

    /// The same, without an encoding that turns out not to be needed.
    pub(crate) fn settled(&self) -> Result<TextFile, Error> {
        let is_utf8 = || self.unpacked().and_then(stream::is_utf8).map_err(self.unreadable());
        let is_idle = self.encoding.is_some() && self.is_stored() && is_utf8()?;
        Ok(TextFile { encoding: self.encoding.filter(|_| !is_idle), ..self.clone() })
    }

    fn is_standard_input(&self) -> bool {
        self.path == Path::new("-")
    }

    fn unpacked(&self) -> io::Result<Reader<'static>> {
        stream::unpacked(match self.is_standard_input() {
            true => Box::new(BufReader::with_capacity(stream::CHUNK, io::stdin())),
            false => Box::new(BufReader::with_capacity(stream::CHUNK, File::open(&self.path)?)),
        })
    }
}

/// The text of any reader, as [`TextFile::open`] gives that of a file.
pub fn decoded<'a>(reader: impl Read + Send + 'a) -> io::Result<Reader<'a>> {
    stream::decoded(stream::unpacked(Box::new(BufReader::new(reader)))?, None)
}
