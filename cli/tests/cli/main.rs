//! The `sorites` command, run as a user runs it.

mod align;
#[cfg(unix)]
mod builtins;
mod compare;
mod corpora;
mod dependencies;
#[cfg(unix)]
mod eliminate;
mod faults;
#[cfg(unix)]
mod freestyle;
#[cfg(unix)]
mod fst;
mod gallery;
#[cfg(unix)]
mod includes;
mod inspect;
mod lattices;
mod limits;
mod lsp;
mod manual;
#[cfg(unix)]
mod meant;
#[cfg(unix)]
mod mt;
mod native;
mod other_tools;
mod parse;
#[cfg(unix)]
mod rerank;
mod rules;
mod saved_files;
mod search;
mod tiburon;
mod train;
mod treebanks;
mod words;
#[cfg(unix)]
mod yamada_knight;

use std::path::Path;

use assert_cmd::Command;
use assert_cmd::cargo::cargo_bin_cmd;
use serde_json::Value;

/// The command with these arguments, to be run from the root of the workspace.
fn sorites(arguments: &str) -> Command {
    let mut command = cargo_bin_cmd!("sorites");
    command.current_dir(root()).args(arguments.split_whitespace());
    // The runtime is built again for native code, which optimising would stretch to minutes.
    command.env("SORITES_CACHE", Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache"));
    command.env("RUSTFLAGS", "-C opt-level=0");
    command
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// What a run printed, and how it ended.
struct Outcome {
    status: i32,
    stdout: String,
    stderr: String,
}

fn run(command: &mut Command) -> Outcome {
    let output = command.output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Outcome {
        status: output.status.code().unwrap(),
        stdout: text(output.stdout),
        stderr: text(output.stderr),
    }
}

impl Outcome {
    #[track_caller]
    fn success(self) -> Outcome {
        assert_eq!(self.status, 0, "{}", self.stderr);
        self
    }

    /// Asserts that the outputs hold these texts. An empty text for standard error means that it is empty.
    #[cfg(unix)]
    #[track_caller]
    fn shows(&self, stdout: &str, stderr: &str) {
        let is_right = self.stdout.contains(stdout)
            && self.stderr.contains(stderr)
            && self.stderr.is_empty() == stderr.is_empty();
        assert!(
            is_right,
            "expected {stdout:?} and {stderr:?}, found:\n{}\n{}",
            self.stdout, self.stderr
        );
    }

    fn json(&self) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

/// Runs a line of `sh` in a new folder that has these files, with the command on its path.
#[cfg(unix)]
fn script<T: AsRef<[u8]>>(files: &[(&str, T)], line: &str) -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    for (name, contents) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
    }
    let own = Path::new(env!("CARGO_BIN_EXE_sorites")).parent().unwrap();
    let path = format!("{}:{}", own.display(), std::env::var("PATH").unwrap());
    run(Command::new("sh").current_dir(&folder).env("PATH", path).args(["-c", line]))
}

/// A file that lasts as long as the value.
fn file(contents: impl AsRef<[u8]>) -> tempfile::TempPath {
    let path = tempfile::NamedTempFile::new().unwrap().into_temp_path();
    std::fs::write(&path, contents).unwrap();
    path
}
