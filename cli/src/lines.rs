//! Reads the examples of a file or of standard input, one a line.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use crate::failure::Failure;

/// A source of lines and the name to report it under.
pub struct Lines {
    pub name: PathBuf,
    reader: BufReader<Box<dyn Read + Send>>,
}

/// One line and its number. A line that is not text still has its place in the output.
pub struct Line {
    pub number: usize,
    pub text: Result<String, String>,
}

impl Lines {
    /// No path, or `-`, means standard input.
    pub fn open(path: Option<&Path>) -> Result<Lines, Failure> {
        let (name, reader): (&Path, Box<dyn Read + Send>) = match path.filter(|&path| path != "-") {
            Some(path) => (
                path,
                Box::new(File::open(path).map_err(|cause| Failure::unreadable(path, cause))?),
            ),
            None => (Path::new("<stdin>"), Box::new(io::stdin())),
        };
        Ok(Lines { name: name.to_path_buf(), reader: BufReader::new(reader) })
    }

    /// The lines, up to and including the first that cannot be read.
    pub fn read(self) -> impl Iterator<Item = Result<Line, Failure>> + Send {
        let (Lines { name, reader }, mut has_failed) = (self, false);
        reader.split(b'\n').zip(1..).map_while(move |(bytes, number)| {
            let line = bytes.map(|bytes| Line { number, text: decode(bytes) });
            let is_wanted = !std::mem::replace(&mut has_failed, line.is_err());
            is_wanted.then(|| line.map_err(|cause| Failure::unreadable(&name, cause)))
        })
    }
}

fn decode(bytes: Vec<u8>) -> Result<String, String> {
    let text = String::from_utf8(bytes).ok().filter(|text| !text.contains('\0'));
    let text =
        text.ok_or("this line is not UTF-8 text; convert the file, with iconv for example")?;
    if text.trim_end().contains('\r') {
        return Err("this line holds a carriage return; end each line with a line feed".to_string());
    }
    Ok(text.strip_prefix('\u{feff}').map(str::to_string).unwrap_or(text))
}
