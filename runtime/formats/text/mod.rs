//! The one way in for text: every reader gets its bytes here, unpacked and as UTF-8.

mod encoding;
mod lines;
mod stream;

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use crate::core::error::Error;
pub use encoding::{Encoding, NAME_THE_ENCODING};
pub(crate) use lines::lines_with_comments;
pub use lines::{Line, lines};
pub use stream::Reader;

/// A text file to read, which any path converts into. The path `-` is standard input.
///
/// It may be packed with gzip, be in UTF-8 or UTF-16, and end its lines as any system does.
#[derive(Clone, Debug)]
pub struct TextFile {
    path: PathBuf,
    encoding: Option<Encoding>,
}

// Not for any `P` by value: a temporary file would be dropped, and so deleted, before it is read.
impl<P: AsRef<Path> + ?Sized> From<&P> for TextFile {
    fn from(path: &P) -> TextFile {
        path.as_ref().to_path_buf().into()
    }
}

impl From<PathBuf> for TextFile {
    fn from(path: PathBuf) -> TextFile {
        TextFile { path, encoding: None }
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
        if self.is_standard_input() { "<stdin>".into() } else { self.path.display().to_string() }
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
        let (mut reader, mut bytes) = (self.open()?, Vec::new());
        let is_binary = reader.fill_buf().map_err(self.unreadable())?.contains(&0);
        let most = if is_binary { stream::CHUNK as u64 } else { u64::MAX };
        reader.take(most).read_to_end(&mut bytes).map_err(self.unreadable())?;
        Ok(bytes)
    }

    #[doc(hidden)]
    pub fn unreadable(&self) -> impl Fn(io::Error) -> Error + use<> {
        let name = self.name();
        move |cause| Error::unreadable(&name, cause)
    }

    /// Whether it can be read more than once.
    #[doc(hidden)]
    pub fn is_stored(&self) -> bool {
        !self.is_standard_input() && self.path.is_file()
    }

    /// Another file of the same encoding.
    pub(crate) fn sibling(&self, path: PathBuf) -> TextFile {
        TextFile { path, encoding: self.encoding }
    }

    /// The same, without an encoding that turns out not to be needed.
    pub(crate) fn settled(&self) -> Result<TextFile, Error> {
        let is_utf8 = || self.unpacked().and_then(stream::is_utf8).map_err(self.unreadable());
        let is_idle = self.encoding.is_some() && self.is_stored() && is_utf8()?;
        Ok(TextFile { path: self.path.clone(), encoding: self.encoding.filter(|_| !is_idle) })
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
