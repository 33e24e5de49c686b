//! Prints a result for each sentence of a file, in order.

use std::io::{self, BufWriter, Write};

use sorites::__tasks::dependencies::Document;
use sorites::{Error, map_in_order};
use sorites_commands::Failure;

/// `work` gets each sentence by its place, and may leave it out.
pub(super) fn print_each(
    document: &Document,
    work: impl Fn(usize) -> Result<Option<String>, Error> + Sync,
) -> Result<(), Failure> {
    let mut out = BufWriter::new(io::stdout());
    let work = |at: usize| work(at).map_err(|error| document.error(at, error.to_string()));
    map_in_order(0..document.sentences.len(), work, |text| {
        Ok::<_, Failure>(text?.iter().try_for_each(|text| writeln!(out, "{text}"))?)
    })?;
    Ok(out.flush()?)
}
