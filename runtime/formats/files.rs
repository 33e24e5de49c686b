//! Writes whole files.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;
use tempfile::NamedTempFile;

use crate::core::error::Error;

const STANDARD_OUTPUT: &str = "-";

/// Replaces a file atomically: at every moment it is the old one or the whole new one. What
/// [is a stream](is_stream) is written to instead.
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
        let Some((file, target)) = staged else { return fill(&open_stream(path)?) };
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

pub(crate) fn is_packed(path: &Path) -> bool {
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
    if fs::metadata(path)
        .is_ok_and(|it| std::os::unix::fs::FileTypeExt::is_char_device(&it.file_type()))
    {
        return open_stream(path)?.write(&[]).map(drop);
    }
    if path == STANDARD_OUTPUT { Ok(()) } else { fs::metadata(path).map(drop) }
}

/// Whether a path names something that can only be written to, and must never be replaced: a device, a
/// pipe, or a file that this process was given open, as by `>> log`.
pub fn is_stream(path: &Path) -> bool {
    let is_descriptor = |link: &Path| {
        let folder = link.parent().and_then(|it| it.canonicalize().ok()).unwrap_or_default();
        folder == Path::new("/dev/fd") || folder.starts_with("/proc") && folder.ends_with("fd")
    };
    path == STANDARD_OUTPUT
        || fs::metadata(path).is_ok_and(|it| !it.is_file() && !it.is_dir())
        || own_output(path).is_some()
        || links(path).any(|it| is_descriptor(&it))
}

/// A path, and each that it leads to as a symbolic link.
fn links(path: &Path) -> impl Iterator<Item = PathBuf> {
    const MOST: usize = 40;
    let next = |link: &PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
    std::iter::successors(std::path::absolute(path).ok(), next).take(MOST)
}

fn open_stream(path: &Path) -> io::Result<fs::File> {
    // What has been printed so far comes first. If it cannot, the write to the file will say why.
    let own = own_output(path).inspect(|_| drop(io::stdout().flush()));
    own.map_or_else(|| fs::File::options().append(true).open(path), Ok)
}

/// Standard output or standard error, if a path names it. The file shares its offset with that.
#[cfg(unix)]
fn own_output(path: &Path) -> Option<fs::File> {
    use std::os::fd::AsFd;
    use std::os::unix::fs::MetadataExt;

    let identity =
        |metadata: io::Result<fs::Metadata>| metadata.ok().map(|it| (it.dev(), it.ino()));
    let own = [io::stdout().as_fd(), io::stderr().as_fd()].map(|it| it.try_clone_to_owned());
    let mut own = own.into_iter().flatten().map(fs::File::from);
    if path == STANDARD_OUTPUT {
        return own.next();
    }
    let named = identity(fs::metadata(path))?;
    own.find(|file| identity(file.metadata()) == Some(named))
}

#[cfg(windows)]
fn own_output(path: &Path) -> Option<fs::File> {
    use std::os::windows::io::AsHandle;

    let own = (path == STANDARD_OUTPUT).then(|| io::stdout().as_handle().try_clone_to_owned());
    own?.ok().map(fs::File::from)
}

#[cfg(not(any(unix, windows)))]
fn own_output(_: &Path) -> Option<fs::File> {
    None
}

/// A new file beside the one that `path` leads to, and that one. It is `None` for a stream.
fn stage(path: &Path) -> io::Result<Option<(NamedTempFile, PathBuf)>> {
    if is_stream(path) {
        return Ok(None);
    }
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(fs::Metadata::is_dir) {
        return Err(io::ErrorKind::IsADirectory.into());
    }
    // A link stays one, even if what it leads to is not there yet.
    let target = links(path).last().ok_or(io::ErrorKind::NotFound)?;
    // Unlike a temporary file's, these permissions are those of any new file.
    let create = |path: &Path| fs::File::create_new(path);
    let file = tempfile::Builder::new()
        .prefix(".sorites-")
        .make_in(target.parent().unwrap_or(&target), create)?;
    old.map_or(Ok(()), |old| file.as_file().set_permissions(old.permissions()))?;
    Ok(Some((file, target)))
}

/// The name that has `extension` in place of that of `path`, and before any `.gz`.
pub(crate) fn with_extension(path: &Path, extension: &str) -> PathBuf {
    match is_packed(path) {
        true => path.with_extension("").with_extension(format!("{extension}.gz")),
        false => path.with_extension(extension),
    }
}
