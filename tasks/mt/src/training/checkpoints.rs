//! Keeps the result of each stage of training, so that the same command goes on where a killed one stopped.
//!
//! A file holds a fingerprint of the data and the settings, a checksum, and the result. One that does not fit is passed over,
//! and its stage is done again.

use std::fs;
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;
use sorites_runtime::{Error, io};

const FORMAT: &str = "sorites translation stage";
const VERSION: u32 = 1;
const FOLDER: &str = "unfinished";
const EXTENSION: &str = "stage";

pub(super) struct Checkpoints {
    folder: PathBuf,
    fingerprint: u64,
}

impl Checkpoints {
    pub fn new(model: &Path, fingerprint: u64) -> Result<Checkpoints, Error> {
        let folder = model.join(FOLDER);
        fs::create_dir_all(&folder).map_err(|cause| Error::unwritable(&folder, cause))?;
        Ok(Checkpoints { folder, fingerprint })
    }

    /// The result of a stage, from an earlier run or else from `work`.
    pub fn stage<T: Serialize + DeserializeOwned>(
        &self,
        name: &str,
        work: impl FnOnce() -> Result<T, Error>,
    ) -> Result<T, Error> {
        let path = self.folder.join(name).with_extension(EXTENSION);
        let header = |body: &[u8]| {
            (FORMAT, VERSION, env!("CARGO_PKG_VERSION"), self.fingerprint, crc32fast::hash(body))
        };
        let saved = fs::read(&path).ok().and_then(|bytes| {
            let (own, body) =
                postcard::take_from_bytes::<(&str, u32, &str, u64, u32)>(&bytes).ok()?;
            postcard::from_bytes(body).ok().filter(|_| own == header(body))
        });
        if let Some(result) = saved {
            return Ok(result);
        }
        let result = work()?;
        let body = packed(&result);
        io::replace_with(&path, |out| {
            out.write_all(&packed(&header(&body))).and_then(|()| out.write_all(&body))
        })?;
        Ok(result)
    }

    /// The model is whole by now, so nothing is lost if this fails.
    pub fn remove(self) {
        let files = fs::read_dir(&self.folder).into_iter().flatten().flatten().map(|it| it.path());
        let is_own = |path: &PathBuf| {
            path.extension().is_some_and(|it| it == EXTENSION)
                || path
                    .file_name()
                    .is_some_and(|it| it.as_encoded_bytes().starts_with(b".sorites-"))
        };
        files.filter(is_own).for_each(|path| _ = fs::remove_file(path));
        _ = fs::remove_dir(&self.folder);
    }
}

fn packed(contents: &impl Serialize) -> Vec<u8> {
    postcard::to_allocvec(contents).expect("every list has a length")
}
