//! The Cargo workspace of a program: the source that this command carries, and one generated file.

use std::path::Path;
use std::{fs, io};

// Defines `FILES`, each with its path and its contents, and their `FINGERPRINT`.
include!(concat!(env!("OUT_DIR"), "/workspace.rs"));

const MAIN: &str = "
fn main() -> std::process::ExitCode {
    sorites_commands::standalone(algorithm())
}
";

/// Files that are right already are left alone, since Cargo goes by when they were changed.
pub fn write(folder: &Path, generated: &str) -> io::Result<()> {
    for &(name, contents) in FILES {
        let path = folder.join(name);
        // Cargo cuts the lock file down to the crates that a program needs.
        let is_right = fs::read(&path).is_ok_and(|found| found == contents || name == "Cargo.lock");
        if !is_right {
            fs::create_dir_all(path.parent().unwrap_or(folder))?;
            fs::write(path, contents)?;
        }
    }
    fs::write(folder.join("main.rs"), [generated, MAIN].concat())
}
