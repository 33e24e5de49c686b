//! Reads and writes whole files.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::error::Error;

pub(crate) fn read(path: &Path) -> Result<Vec<u8>, Error> {
    fs::read(path).map_err(|source| Error::Read { path: path.into(), source })
}

/// Replaces a file atomically: at every moment it is the old one or the whole new one.
pub fn replace(path: &Path, contents: &str) -> Result<(), Error> {
    replace_with(path, |out| out.write_all(contents.as_bytes()))
}

/// The same for contents that are too large to hold in memory.
pub fn replace_with(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    let fill = |file: &fs::File| {
        let mut out = BufWriter::with_capacity(1 << 16, file);
        write(&mut out).and_then(|()| out.flush())
    };
    let written = stage(path).and_then(|staged| {
        let Some((file, target)) = staged else { return fill(&fs::File::create(path)?) };
        fill(file.as_file())?;
        file.as_file().sync_all()?;
        file.persist(target).map(drop).map_err(|failure| failure.error)
    });
    written.map_err(|source| Error::Write { path: path.into(), source })
}

/// Fails now if [`replace`] is bound to fail later.
pub fn check_replaceable(path: &Path) -> Result<(), Error> {
    stage(path).map(drop).map_err(|source| Error::Write { path: path.into(), source })
}

/// A new file beside the one that `path` leads to, and that one. `None` for a device or a pipe,
/// which can only be written.
fn stage(path: &Path) -> io::Result<Option<(NamedTempFile, PathBuf)>> {
    let old = fs::metadata(path).ok();
    match &old {
        Some(old) if old.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
        Some(old) if !old.is_file() => return Ok(None),
        _ => {}
    }
    let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    // Unlike a temporary file's, these permissions are those of any new file.
    let create = |path: &Path| fs::File::create_new(path);
    let file = tempfile::Builder::new()
        .prefix(".sorites-")
        .make_in(target.parent().unwrap_or(&target), create)?;
    old.map_or(Ok(()), |old| file.as_file().set_permissions(old.permissions()))?;
    Ok(Some((file, target)))
}
