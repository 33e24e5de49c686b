//! Writes whole files.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;
use tempfile::NamedTempFile;

use crate::core::error::Error;

/// Replaces a file atomically: at every moment it is the old one or the whole new one.
pub fn replace(path: &Path, contents: &str) -> Result<(), Error> {
    replace_with(path, |out| out.write_all(contents.as_bytes()))
}

/// The same for contents that are too large to hold in memory. A name that ends in `.gz` is packed.
pub fn replace_with(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    let fill = |file: &fs::File| {
        if !is_packed(path) {
            return buffered(file, write);
        }
        let mut packer = GzEncoder::new(file, Compression::fast());
        buffered(&mut packer, write).and_then(|()| packer.try_finish())
    };
    let written = stage(path).and_then(|staged| {
        let Some((file, target)) = staged else { return fill(&fs::File::create(path)?) };
        fill(file.as_file())?;
        file.as_file().sync_all()?;
        file.persist(target).map(drop).map_err(|failure| failure.error)
    });
    written.map_err(|source| Error::Write { path: path.into(), source })
}

fn buffered(
    out: impl Write,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, out);
    write(&mut out).and_then(|()| out.flush())
}

fn is_packed(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "gz")
}

/// The extension of a name, or the one before `.gz`.
pub(crate) fn extension(path: &Path) -> Option<&str> {
    let name = if is_packed(path) { Path::new(path.file_stem()?) } else { path };
    name.extension()?.to_str()
}

/// Fails now if [`replace`] is bound to fail later.
pub fn check_replaceable(path: &Path) -> Result<(), Error> {
    check_room(path, 1)
}

/// The same for contents of about this size.
pub(crate) fn check_room(path: &Path, bytes: usize) -> Result<(), Error> {
    let checked = stage(path).and_then(|staged| match staged {
        Some((file, _)) => reserve(file.as_file(), if is_packed(path) { bytes / 8 } else { bytes }),
        None => probe_device(path),
    });
    checked.map_err(|source| Error::Write { path: path.into(), source })
}

/// Not every file system can tell, and one that cannot gets the benefit of the doubt.
#[cfg(target_os = "linux")]
fn reserve(file: &fs::File, bytes: usize) -> io::Result<()> {
    use rustix::fs::{FallocateFlags, fallocate};
    use rustix::io::Errno;

    match fallocate(file, FallocateFlags::KEEP_SIZE, 0, bytes.max(1) as u64) {
        Err(cause @ (Errno::NOSPC | Errno::DQUOT)) => Err(cause.into()),
        _ => Ok(()),
    }
}

#[cfg(not(target_os = "linux"))]
fn reserve(_: &fs::File, _: usize) -> io::Result<()> {
    Ok(())
}

/// Writes nothing to a device. A pipe is spared, since its reader would take that for the end.
fn probe_device(path: &Path) -> io::Result<()> {
    #[cfg(unix)]
    if std::os::unix::fs::FileTypeExt::is_char_device(&fs::metadata(path)?.file_type()) {
        return fs::File::options().write(true).open(path)?.write(&[]).map(drop);
    }
    fs::metadata(path).map(drop)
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
