//! The Cargo workspace of a program: the source that this command carries, and one generated file.

use std::path::Path;
use std::{fs, io};

// Defines `FILES`, each with its path and its contents, and their `FINGERPRINT`.
include!(concat!(env!("OUT_DIR"), "/workspace.rs"));

/// The file of any packed model, until the program has been built.
pub const MODEL: &str = "model.packed";

/// Files that are right already are left alone, since Cargo goes by when they were changed.
pub fn write(folder: &Path, generated: &str, model: Option<&[u8]>) -> io::Result<()> {
    for &(name, contents) in FILES {
        let path = folder.join(name);
        // Cargo cuts the lock file down to the crates that a program needs.
        let is_right = fs::read(&path).is_ok_and(|found| found == contents || name == "Cargo.lock");
        if !is_right {
            fs::create_dir_all(path.parent().unwrap_or(folder))?;
            fs::write(path, contents)?;
        }
    }
    model.iter().try_for_each(|bytes| fs::write(folder.join(MODEL), bytes))?;
    let model = model.map_or("None".into(), |_| {
        format!("Some(sorites_runtime::packed_model!(\"the built-in model\", include_bytes!({MODEL:?})))")
    });
    let main = format!(
        "fn main() -> std::process::ExitCode {{ sorites_commands::standalone(algorithm(), {model}) }}"
    );
    fs::write(folder.join("main.rs"), [generated, &main].join("\n"))
}
