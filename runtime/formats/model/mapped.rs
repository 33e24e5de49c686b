//! The file of a packed model, which is mapped into memory and not read.
//!
//! | bytes | what they are |
//! | --- | --- |
//! | 16 | [`MAGIC`] |
//! | 4 | the version |
//! | 4 | the CRC-32 of all that follows |
//! | 8 | the length of the file |
//! | 8 | the length of the portable model |
//! | 8 | the [layout](image::layout) of the image |
//! | | the portable model, as [`Model::pack`] gives it, which every later release can read |
//! | | the image of the same model, and then that of its tables, which only the same layout can |
//!
//! The numbers of the header have their lowest bytes first.

#![allow(unsafe_code)]

use std::fs::File;
use std::io::Read;
use std::sync::Arc;

use memmap2::MmapOptions;

use crate::core::error::Error;
use crate::core::image::{self, ALIGNMENT, Image, Reader};
use crate::core::model::{Model, PackedTables, Provenance};
use crate::core::term::Terms;
use crate::formats::text::TextFile;

const MAGIC: &[u8; 16] = b"sorites packed\0\n";
const VERSION: u32 = 1;
const HEADER: usize = 48;
/// Where the bytes that the CRC covers start.
const CHECKED: usize = 24;

/// The bytes of the file. `terms` are those of the model with the constants of its rules, and `tables` writes the last part.
pub(crate) fn write(
    model: &Model,
    terms: &Terms,
    tables: impl FnOnce(&mut Vec<u8>) -> Result<(), Error>,
) -> Result<Vec<u8>, Error> {
    let mut out = vec![0; HEADER];
    out.extend(model.pack());
    let portable = out.len() - HEADER;
    out.resize(out.len().next_multiple_of(ALIGNMENT), 0);
    let Model { name, format, signatures, provenance, .. } = model;
    image::serialize(&(name, format, signatures, provenance, &provenance.numbers), &mut out);
    terms.write(&mut out);
    model.facts.write(&mut out);
    model.weights.write(&mut out);
    model.origins.write(&mut out);
    tables(&mut out)?;
    let numbers = [out.len() as u64, portable as u64, image::layout()].map(u64::to_le_bytes);
    out[CHECKED..HEADER].copy_from_slice(numbers.as_flattened());
    let crc = crc32fast::hash(&out[CHECKED..]);
    out[..CHECKED]
        .copy_from_slice(&[&MAGIC[..], &VERSION.to_le_bytes(), &crc.to_le_bytes()].concat());
    Ok(out)
}

pub(super) fn recognises(file: &TextFile) -> bool {
    // The last two bytes are the first that a transfer as text would change, and the cause should then be given.
    let mut start = [0; MAGIC.len() - 2];
    file.is_stored()
        && File::open(file.path()).and_then(|mut it| it.read_exact(&mut start)).is_ok()
        && MAGIC.starts_with(&start)
}

/// The model in a file. If this build can use its image, the file stays mapped until the process ends.
pub(super) fn read(file: &TextFile) -> Result<Model, Error> {
    let opened = File::open(file.path()).map_err(file.unreadable())?;
    // SAFETY: the bytes must not change while they are mapped. Sorites replaces a file by another and never writes
    // into one, and the manual asks the same of the user.
    let map = unsafe { MmapOptions::new().populate().map(&opened) }.map_err(file.unreadable())?;
    match open(&file.name(), &map)? {
        Opened::Portable(model) => Ok(*model),
        Opened::Image(at) => {
            from_image(&file.name(), Reader { bytes: Box::leak(Box::new(map)), at })
        }
    }
}

impl Model {
    /// The model in the bytes of a packed file. Messages call them `name`.
    #[doc(hidden)]
    pub fn from_packed(name: &str, bytes: &'static [u8]) -> Result<Model, Error> {
        match open(name, bytes)? {
            Opened::Portable(model) => Ok(*model),
            Opened::Image(at) => from_image(name, Reader { bytes, at }),
        }
    }
}

enum Opened {
    Portable(Box<Model>),
    /// Where it starts.
    Image(usize),
}

/// Checks the bytes. It reads the portable model if this build cannot use the image.
fn open(name: &str, bytes: &[u8]) -> Result<Opened, Error> {
    let refuse = |cause: &str| Error::Stored { path: name.into(), cause: cause.into() };
    let cut_short = || refuse("the packed model is cut short");
    let header = bytes.get(..HEADER).ok_or_else(cut_short)?;
    let number = |at: usize, length: usize| {
        header[at..][..length].iter().rfold(0, |all, &it| all << 8 | u64::from(it))
    };
    let [version, crc, length, portable, layout] =
        [(16, 4), (20, 4), (24, 8), (32, 8), (40, 8)].map(|it| number(it.0, it.1));
    if !header.starts_with(MAGIC) || version == 0 {
        return Err(damaged(name));
    }
    if version > VERSION.into() {
        return Err(refuse(&format!(
            "its format is version {version}, and this release reads up to {VERSION}; upgrade Sorites"
        )));
    }
    if length > bytes.len() as u64 {
        return Err(cut_short());
    }
    let portable = bytes[HEADER..]
        .get(..portable as usize)
        .filter(|_| crc == u64::from(crc32fast::hash(&bytes[CHECKED..])));
    let portable = portable.ok_or_else(|| damaged(name))?;
    if layout == image::layout() {
        return Ok(Opened::Image((HEADER + portable.len()).next_multiple_of(ALIGNMENT)));
    }
    let model = Model::unpack(portable).map_err(|_| damaged(name))?;
    Ok(Opened::Portable(Box::new(with_tables(model, name, None))))
}

fn from_image(name: &str, mut reader: Reader) -> Result<Model, Error> {
    let from = &mut reader;
    let mut read = || {
        let (name, format, signatures, provenance, numbers): (_, _, _, Provenance, _) =
            image::deserialize(from)?;
        let ((terms, facts), (weights, origins)) = Image::read(from)?;
        let provenance = Arc::new(Provenance { numbers, ..provenance });
        Some(Model {
            name,
            format,
            terms,
            signatures,
            facts,
            weights,
            origins,
            repeats: vec![],
            provenance,
            packed: None,
        })
    };
    let model = read().ok_or_else(|| damaged(name))?;
    Ok(with_tables(model, name, Some(reader)))
}

fn with_tables(model: Model, name: &str, image: Option<Reader>) -> Model {
    let tables = PackedTables {
        name: name.into(),
        image,
        facts: model.facts.clone(),
        weights: model.weights.clone(),
    };
    Model { packed: Some(tables), ..model }
}

pub(crate) fn damaged(name: &str) -> Error {
    Error::Stored { path: name.into(), cause: "the packed model is damaged; pack it again".into() }
}
