//! Reads a file of sentences.

use sorites::__runtime::io::lines;
use sorites::{Error, TextFile};

/// Its lines. One that is not text is an error.
pub fn sentences(file: &TextFile) -> Result<Vec<String>, Error> {
    let read = lines(file.open()?).map(|line| {
        let line = line.map_err(file.unreadable())?;
        line.text.map_err(|cause| Error::malformed(&file.name(), line.number, cause))
    });
    read.collect()
}
