//! `sorites lsp`

use std::io;

use sorites::__tasks::lsp::{Ending, serve};
use sorites_commands::Failure;

use crate::native;

/// Serve an editor over the Language Server Protocol, on standard input and output
#[derive(clap::Args)]
pub struct Lsp {
    /// Changes nothing; some editors pass it
    #[arg(long, hide = true)]
    stdio: bool,
}

impl Lsp {
    pub fn run(self) -> Result<(), Failure> {
        let shipped = native::cache()?.join("shipped");
        // The server knows a file by its canonical path, which only an existing folder has.
        _ = std::fs::create_dir_all(&shipped);
        match serve(io::stdin(), io::stdout().lock(), &shipped)? {
            Ending::Orderly => Ok(()),
            Ending::Abrupt => Err(Failure::Reported),
        }
    }
}
