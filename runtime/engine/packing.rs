//! Packs a model with all that some rules make of it, and starts a parser from that.

use std::path::Path;

use super::algorithm::Algorithm;
use super::ground::{self, Ground};
use super::loaded::Loaded;
use crate::core::error::{Error, Warning};
use crate::core::image::Image;
use crate::core::model::{Model, PackedTables};
use crate::formats::files;
use crate::formats::model::mapped;

impl Model {
    /// Writes the model together with its tables for some rules, and returns what [`Parser::warnings`](crate::Parser::warnings)
    /// would say of the two. Any old file is replaced atomically.
    ///
    /// [`Model::read`] opens such a file by mapping it, and a parser for the same rules then has next to nothing to work out.
    /// One for other rules is refused. A later release opens the file too, but makes the tables again.
    pub fn write_packed(
        &self,
        algorithm: &Algorithm,
        path: impl AsRef<Path>,
    ) -> Result<Vec<Warning>, Error> {
        let (bytes, warnings) = self.packed_for(algorithm)?;
        files::replace_with(path.as_ref(), |out| out.write_all(&bytes)).map(|()| warnings)
    }

    /// The same, with the bytes of the file.
    #[doc(hidden)]
    pub fn packed_for(&self, algorithm: &Algorithm) -> Result<(Vec<u8>, Vec<Warning>), Error> {
        let algorithm = &algorithm.plain();
        let model = &*self.as_read_by(&algorithm.program)?;
        let loaded = Loaded::new(algorithm, Ground::new(&algorithm.program, model))?;
        let bytes = mapped::write(model, &loaded.ground.terms, |out| {
            algorithm.digests().write(out);
            loaded.ground.derived.write(out);
            loaded.write_engine(out)
        })?;
        Ok((bytes, ground::warnings(&loaded.ground, model)))
    }
}

/// The engines for a model, and the warnings about it. Those about a packed model were given when it was packed.
pub(super) fn load(algorithm: &Algorithm, model: &Model) -> Result<(Loaded, Vec<Warning>), Error> {
    let mut warnings = Vec::new();
    match model.packed_tables() {
        Some(PackedTables { name, image: Some(image), .. }) => {
            let (from, own) = (&mut image.clone(), algorithm.digests());
            let (rules, plans) = <(u32, u32)>::read(from).ok_or_else(|| mapped::damaged(name))?;
            if rules != own.0 {
                let cause = "the model was packed for other rules; pack it again for these".into();
                return Err(Error::Stored { path: name.into(), cause });
            }
            if plans == own.1 {
                let derived = Image::read(from).ok_or_else(|| mapped::damaged(name))?;
                let ground = Ground::with_derived(&algorithm.program, model, Some(derived));
                return Ok((
                    Loaded::read_engine(algorithm, ground, from)?
                        .ok_or_else(|| mapped::damaged(name))?,
                    warnings,
                ));
            }
        }
        Some(PackedTables { name, .. }) => {
            let message = "another release or machine packed this model, so its tables are made again; pack it anew to start quickly";
            warnings.push(Warning::about(Path::new(name), message));
        }
        None => {}
    }
    let loaded = Loaded::new(algorithm, Ground::new(&algorithm.program, model))?;
    warnings.extend(ground::warnings(&loaded.ground, model));
    Ok((loaded, warnings))
}
