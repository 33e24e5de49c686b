//! Chooses the engine whose tables go into a packed model, and starts that engine from them.

use super::{Loaded, new_id};
use crate::core::error::Error;
use crate::core::image::{Image, Reader};
use crate::engine::algorithm::Algorithm;
use crate::engine::ground::Ground;
use crate::engine::{agenda, bucket, tensor};

/// The length of an ordinary sentence.
const ORDINARY: i64 = 20;

impl Loaded {
    /// Writes the image of the engine that an ordinary input would go to, or says that there is none.
    pub fn write_engine(&self, out: &mut Vec<u8>) -> Result<(), Error> {
        let (Ground { program, .. }, start) = (&self.ground, out.len());
        let tensor = self
            .algorithm
            .tensor()
            .and_then(|(parser, goal)| tensor::Engine::new(parser, &self.ground, goal));
        true.write(out);
        let is_written = match self.bucket() {
            _ if program.needs_more_facts()
                || tensor.is_some_and(|it| it.takes(program.tapes.len(), ORDINARY)) =>
            {
                false
            }
            Some(engine) => engine.write(&self.ground, &*self.weighting()?, out)?,
            None => self.agenda().write(out),
        };
        out[start] = is_written.into();
        Ok(())
    }

    /// The engines with the one that [`Loaded::write_engine`] wrote. `None` if the image makes no sense.
    pub fn read_engine(
        algorithm: &Algorithm,
        ground: Ground,
        from: &mut Reader,
    ) -> Result<Option<Loaded>, Error> {
        if bool::read(from) != Some(true) {
            return Loaded::new(algorithm, ground).map(Some);
        }
        let (mut loaded, Algorithm { engines, search, widens, .. }) =
            (Loaded::idle(new_id(), algorithm, ground)?, algorithm);
        match engines.parsers.bucket.as_ref().filter(|_| engines.parsers.prefers_bucket) {
            Some(parser) => {
                let engine = bucket::Engine::read(
                    parser,
                    *search,
                    (&loaded.ground, &*loaded.weighting()?),
                    from,
                );
                let Some(engine) = engine else { return Ok(None) };
                loaded.bucket = engine.into();
            }
            None => {
                let Some(engine) =
                    agenda::Engine::read(&engines.parsers.agenda, *search, *widens, from)
                else {
                    return Ok(None);
                };
                loaded.agenda = engine.into();
            }
        }
        if algorithm.tensor().is_some_and(|(_, goal)| goal.is_contested()) {
            loaded.tensor = None.into();
        }
        Ok(Some(loaded))
    }
}
