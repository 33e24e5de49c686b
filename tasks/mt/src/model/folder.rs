//! The folder of a model: three files of text, and `model.json`, which names them and has the weights.
//!
//! The name of each file has its checksum, so a new model is written beside an old one. Replacing `model.json` is the one step
//! that changes which of them the folder holds.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use serde::{Deserialize, Serialize};
use sorites_runtime::{Error, LanguageModel, io};

use super::cues::Cues;
use super::features::Features;
use super::phrase_table::PhraseTable;

const MANIFEST: &str = "model.json";
const FORMAT: &str = "sorites translation model";
/// A release reads every version up to its own.
const VERSION: u32 = 1;

/// All of a model but its weights.
pub(crate) struct Parts {
    pub phrases: PhraseTable,
    pub cues: Cues,
    pub language_model: LanguageModel,
}

#[derive(Deserialize)]
struct Header {
    format: String,
    version: u32,
}

#[derive(Serialize, Deserialize)]
struct Manifest {
    format: String,
    version: u32,
    phrases: Listed,
    cues: Listed,
    language_model: Listed,
    weights: BTreeMap<String, f64>,
}

#[derive(PartialEq, Serialize, Deserialize)]
struct Listed {
    file: String,
    bytes: usize,
    crc32: u32,
}

#[derive(Clone, Copy)]
pub(crate) struct Folder<'a>(pub &'a Path);

impl Folder<'_> {
    pub fn read(self) -> Result<(Parts, Features), Error> {
        let manifest = self.manifest()?;
        let weights = Features::from_names(|name| manifest.weights.get(name).copied())
            .map_err(|name| self.refuse(MANIFEST, format!("it has no weight for `{name}`")))?;
        let name = |listed: &Listed| self.0.join(&listed.file).display().to_string();
        let (language_model, phrases) = rayon::join(
            || {
                LanguageModel::from_text(
                    &name(&manifest.language_model),
                    &self.text(&manifest.language_model)?,
                )
            },
            || self.text(&manifest.phrases).map(|text| PhraseTable { text }),
        );
        let cues = Cues::read(&self.text(&manifest.cues)?).map_err(|line| {
            Error::malformed(
                &name(&manifest.cues),
                line,
                "expected a word and eight numbers".into(),
            )
        })?;
        Ok((Parts { phrases: phrases?, cues, language_model: language_model? }, weights))
    }

    /// Makes the folder if need be, and fails now if [`Folder::write`] is bound to fail or to replace what is no model.
    pub fn prepare(self) -> Result<(), Error> {
        fs::create_dir_all(self.0).map_err(|cause| Error::unwritable(self.0, cause))?;
        if self.0.join(MANIFEST).exists() {
            self.header()?;
        }
        io::check_replaceable(&self.0.join(MANIFEST))
    }

    pub fn write(self, parts: &Parts, weights: &Features) -> Result<(), Error> {
        let old = self.manifest().ok();
        let manifest = Manifest {
            format: FORMAT.into(),
            version: VERSION,
            phrases: self.add("phrases", "txt", &parts.phrases.text)?,
            cues: self.add("cues", "txt", &parts.cues.text())?,
            language_model: self.add("language", "arpa", &parts.language_model.to_arpa())?,
            weights: weights.named().map(|(name, weight)| (name.to_string(), weight)).collect(),
        };
        let text = serde_json::to_string_pretty(&manifest).expect("its keys are strings");
        io::replace(&self.0.join(MANIFEST), &(text + "\n"))?;
        for stale in
            old.iter().flat_map(Manifest::files).filter(|&it| manifest.files().all(|own| own != it))
        {
            // The model is whole either way.
            _ = fs::remove_file(self.0.join(stale));
        }
        Ok(())
    }

    fn add(self, stem: &str, extension: &str, text: &str) -> Result<Listed, Error> {
        let crc32 = crc32fast::hash(text.as_bytes());
        let file = format!("{stem}-{crc32:08x}.{extension}");
        io::replace(&self.0.join(&file), text)?;
        Ok(Listed { file, bytes: text.len(), crc32 })
    }

    fn refuse(self, file: &str, cause: String) -> Error {
        Error::unusable(self.0.join(file), cause)
    }

    fn bytes(self, file: &str) -> Result<Vec<u8>, Error> {
        fs::read(self.0.join(file)).map_err(|cause| Error::unreadable(self.0.join(file), cause))
    }

    fn json<T: serde::de::DeserializeOwned>(self) -> Result<T, Error> {
        let bytes = self.bytes(MANIFEST)?;
        serde_json::from_slice(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&bytes)).map_err(
            |error| match error.is_eof() {
                true => self.refuse(MANIFEST, "the file is cut short".into()),
                false => {
                    self.refuse(MANIFEST, format!("it is damaged, or is no {FORMAT} ({error})"))
                }
            },
        )
    }

    fn header(self) -> Result<Header, Error> {
        let header: Header = self.json()?;
        match header.format == FORMAT {
            true => Ok(header),
            false => {
                Err(self.refuse(MANIFEST, format!("it holds {}, not a {FORMAT}", header.format)))
            }
        }
    }

    fn manifest(self) -> Result<Manifest, Error> {
        let Header { version, .. } = self.header()?;
        if version > VERSION {
            let cause = format!(
                "its format is version {version}, and this release reads up to {VERSION}; upgrade Sorites"
            );
            return Err(self.refuse(MANIFEST, cause));
        }
        let manifest: Manifest = self.json()?;
        let outside =
            manifest.files().find(|&it| Path::new(it).file_name().is_none_or(|own| own != it));
        match outside.map(|file| format!("it names `{file}`, which is no file of this folder")) {
            Some(cause) => Err(self.refuse(MANIFEST, cause)),
            None => Ok(manifest),
        }
    }

    fn text(self, Listed { file, bytes: length, crc32 }: &Listed) -> Result<String, Error> {
        let bytes = self.bytes(file)?;
        if bytes.len() < *length {
            let cause =
                format!("the file is cut short: it has {} of its {length} bytes", bytes.len());
            return Err(self.refuse(file, cause));
        }
        let text =
            String::from_utf8(bytes).ok().filter(|it| crc32fast::hash(it.as_bytes()) == *crc32);
        text.ok_or_else(|| {
            self.refuse(
                file,
                format!("it has changed, and no longer has the checksum in {MANIFEST}"),
            )
        })
    }
}

impl Manifest {
    fn files(&self) -> impl Iterator<Item = &str> {
        [&self.phrases, &self.cues, &self.language_model].into_iter().map(|it| it.file.as_str())
    }
}
