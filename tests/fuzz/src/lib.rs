//! What the targets share.

use std::io::Write;

use tempfile::NamedTempFile;

/// A file with these bytes, so that they pass through unpacking and decoding as well.
pub fn file(bytes: &[u8]) -> NamedTempFile {
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    file
}
