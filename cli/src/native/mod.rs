//! Compiles a rule file into a program, and keeps that for the next time.
//!
//! The cache has a workspace for each version of the runtime, where Cargo keeps what it has built,
//! and a program for each rule file. A program appears there whole or not at all.

mod cargo;
mod workspace;

use std::ffi::OsStr;
use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, SystemTime};
use std::{env, io};

use etcetera::BaseStrategy;
use sorites::__compiler::{Checked, compile};
use sorites_commands::{Failure, ON_BEHALF, say};
use tempfile::NamedTempFile;

/// A program that has not been used for this long is removed.
const STALE: Duration = Duration::from_secs(30 * 24 * 60 * 60);

/// The program for these rules and any packed model, which is built unless the cache has it.
pub fn program(checked: &Checked, model: Option<&[u8]>) -> Result<PathBuf, Failure> {
    let cache = cache()?;
    let unusable = |cause: io::Error| {
        Failure::Input(format!(
            "cannot use the cache {}: {cause}; SORITES_CACHE names another folder",
            cache.display()
        ))
    };
    // Comments and layout change nothing, but another build of the compiler may.
    let this = env::current_exe().and_then(fs::metadata).map(|it| (it.len(), it.modified().ok()));
    let name = digest((format!("{:?}", checked.program), model, workspace::FINGERPRINT, this.ok()));
    let program = cache.join("programs").join(name + env::consts::EXE_SUFFIX);
    if touch(&program) {
        return Ok(program);
    }

    cargo::check_toolchain()?;
    let folder = cache.join("workspaces").join(workspace::FINGERPRINT);
    let _lock = lock(&folder).map_err(unusable)?;
    if touch(&program) {
        return Ok(program);
    }
    let wait =
        if folder.join("target").exists() { "" } else { "; the first time takes a few minutes" };
    say(format_args!("note: compiling {}{wait}", checked.sources().root().name()));
    workspace::write(&folder, &compile(checked, "::sorites_runtime").to_source(), model)
        .map_err(unusable)?;
    keep(&cargo::build(&folder)?, &program).map_err(unusable)?;
    model
        .iter()
        .try_for_each(|_| fs::remove_file(folder.join(workspace::MODEL)))
        .map_err(unusable)?;
    Ok(program)
}

/// Lets a program run the present command line in this one's place. `included` are the files
/// that the rules include.
pub fn hand_over(program: &Path, included: &[PathBuf]) -> Result<(), Failure> {
    let mut command = Command::new(program);
    let option =
        |path: &PathBuf| [OsStr::new("--included"), path.as_os_str()].join(OsStr::new("="));
    command.arg(ON_BEHALF).args(included.iter().map(option)).args(env::args_os().skip(1));
    #[cfg(unix)]
    let cause = std::os::unix::process::CommandExt::exec(&mut command);
    #[cfg(not(unix))]
    let cause = match command.status() {
        Ok(status) => std::process::exit(status.code().unwrap_or(1)),
        Err(cause) => cause,
    };
    Err(Failure::Input(format!("cannot run {}: {cause}", program.display())))
}

pub fn cache() -> Result<PathBuf, Failure> {
    let variable = |name| env::var_os(name).filter(|it| !it.is_empty()).map(PathBuf::from);
    let shared = || Some(etcetera::choose_base_strategy().ok()?.cache_dir());
    let cache = variable("SORITES_CACHE").or_else(|| Some(shared()?.join("sorites")));
    cache.and_then(|cache| std::path::absolute(cache).ok()).ok_or_else(|| {
        Failure::Input(
            "there is no home folder; name a folder for compiled rules in SORITES_CACHE".into(),
        )
    })
}

fn digest(contents: impl Hash) -> String {
    let mut hasher = DefaultHasher::new();
    contents.hash(&mut hasher);
    format!("{:016x}", hasher.finish())
}

/// Whether a program is there. If so, it is marked as used, as far as the cache can be written.
fn touch(program: &Path) -> bool {
    File::open(program).map(|file| _ = file.set_modified(SystemTime::now())).is_ok()
}

/// Waits until no other process is building in this folder. The system lets go if this one dies.
fn lock(folder: &Path) -> io::Result<File> {
    fs::create_dir_all(folder)?;
    let file = File::create(folder.join("lock"))?;
    if file.try_lock().is_err() {
        say("note: waiting for another run to finish compiling");
        file.lock()?;
    }
    Ok(file)
}

fn keep(built: &Path, program: &Path) -> io::Result<()> {
    let folder = program.parent().expect("it is in the cache");
    fs::create_dir_all(folder)?;
    for entry in fs::read_dir(folder)?.flatten() {
        let age =
            entry.metadata().and_then(|it| it.modified()).ok().and_then(|it| it.elapsed().ok());
        if age.is_some_and(|age| age > STALE) {
            // One that cannot be removed only takes up room.
            let _ = fs::remove_file(entry.path());
        }
    }
    let copy = NamedTempFile::new_in(folder)?.into_temp_path();
    fs::copy(built, &copy)?;
    File::open(&copy)?.sync_all()?;
    Ok(copy.persist(program)?)
}
