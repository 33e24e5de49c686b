//! What is saved and read again, with a name and a version for its format: files in JSON, and
//! packed bytes for other processes.

use std::io::{BufWriter, Write};
use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::core::error::Error;
use crate::formats::files;
use crate::formats::text::TextFile;

/// The contents of a file that later releases must open too.
pub trait Stored: Serialize + DeserializeOwned {
    /// What the file says that it is.
    const FORMAT: &str;
    /// A release reads every version up to its own.
    const VERSION: u32;
}

#[derive(Serialize, Deserialize)]
struct Envelope<T> {
    format: String,
    version: u32,
    contents: T,
}

/// Replaces a file atomically.
pub fn write<T: Stored>(path: &Path, contents: &T) -> Result<(), Error> {
    let envelope = Envelope { format: T::FORMAT.to_string(), version: T::VERSION, contents };
    files::replace_with(path, |out| {
        // The serialiser makes many small writes, which should not each be a dynamic call.
        let mut out = BufWriter::new(out);
        serde_json::to_writer(&mut out, &envelope)?;
        out.write_all(b"\n").and_then(|()| out.flush())
    })
}

/// Refuses a file that is damaged, newer or of another format.
pub fn read<T: Stored>(path: &Path) -> Result<T, Error> {
    let bytes = TextFile::from(path).bytes()?;
    let refuse = |cause: String| Error::Stored { path: path.into(), cause };
    let damaged = |error: serde_json::Error| match error.is_eof() {
        true => refuse("the file is cut short".to_string()),
        false => refuse(format!("it is damaged, or is no file of {} ({error})", T::FORMAT)),
    };
    let Envelope { format, version, .. }: Envelope<serde::de::IgnoredAny> =
        serde_json::from_slice(&bytes).map_err(damaged)?;
    check::<T>(&format, version).map_err(refuse)?;
    serde_json::from_slice(&bytes).map(|envelope: Envelope<T>| envelope.contents).map_err(damaged)
}

pub(crate) fn pack<T: Stored>(contents: &T) -> Vec<u8> {
    postcard::to_allocvec(&(T::FORMAT, T::VERSION, contents)).expect("every list has a length")
}

/// The version of the format that some packed bytes are in.
pub(crate) fn version(bytes: &[u8]) -> Option<u32> {
    postcard::take_from_bytes::<(&str, u32)>(bytes).ok().map(|((_, version), _)| version)
}

/// `build` checks the contents, and makes something of them.
pub(crate) fn unpack<T: Stored, R>(
    bytes: &[u8],
    build: impl FnOnce(T) -> Option<R>,
) -> Result<R, Error> {
    let refuse = |cause: String| Error::Stored { path: "these bytes".into(), cause };
    let damaged = || refuse(format!("they are damaged or cut short, or are no {}", T::FORMAT));
    let ((format, version), rest) = postcard::take_from_bytes(bytes).map_err(|_| damaged())?;
    check::<T>(format, version).map_err(refuse)?;
    postcard::from_bytes(rest).ok().and_then(build).ok_or_else(damaged)
}

fn check<T: Stored>(format: &str, version: u32) -> Result<(), String> {
    if format != T::FORMAT {
        return Err(format!("it holds {format}, not {}", T::FORMAT));
    }
    match version > T::VERSION {
        true => Err(format!(
            "its format is version {version}, and this release reads up to {}; upgrade Sorites",
            T::VERSION
        )),
        false => Ok(()),
    }
}
