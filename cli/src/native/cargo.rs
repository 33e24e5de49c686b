//! Runs Cargo.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;
use sorites_commands::Failure;

const INSTEAD: &str =
    "the other engines need none, so leave out `--engine native`, or use `--engine interpret`";

pub fn check_toolchain() -> Result<(), Failure> {
    let answers =
        |tool| Command::new(tool).arg("--version").output().is_ok_and(|it| it.status.success());
    match ["cargo", "rustc"].into_iter().find(|&tool| !answers(tool)) {
        None => Ok(()),
        Some(tool) => Err(Failure::Input(format!(
            "native code needs a Rust toolchain, and `{tool}` cannot be run; {INSTEAD}"
        ))),
    }
}

/// Builds the program of a workspace, and says where it is.
pub fn build(folder: &Path) -> Result<PathBuf, Failure> {
    let run = |options: &[&str]| {
        let mut cargo = Command::new("cargo");
        cargo.args(["build", "--release", "--quiet", "--target-dir", "target"]).args(options);
        // Standard input holds the job's own sentences.
        cargo
            .arg("--message-format=json-render-diagnostics")
            .current_dir(folder)
            .stdin(Stdio::null());
        cargo.output().map_err(|cause| Failure::Input(format!("cannot run cargo: {cause}")))
    };
    // Whoever has built `sorites` here has the crates already.
    let mut output = run(&["--offline"])?;
    if !output.status.success() {
        output = run(&[])?;
    }
    let messages = String::from_utf8_lossy(&output.stdout);
    let mut messages = messages.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok());
    let program = messages.find_map(|message| message["executable"].as_str().map(PathBuf::from));
    program.filter(|_| output.status.success()).ok_or_else(|| {
        let said = String::from_utf8_lossy(&output.stderr);
        Failure::Input(format!(
            "cargo could not build the program; native code needs a working Rust toolchain; {INSTEAD}\n\n{}",
            said.trim_end()
        ))
    })
}
