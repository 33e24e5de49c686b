//! Compiles rule files from a build script.

use std::path::{Path, PathBuf};
use std::{env, fmt, fs, io};

use sorites_dsl::Source;

use crate::check::{Checked, check};
use crate::emit::{FACADE_RUNTIME, compile};
use crate::report::Report;

/// Compiles rule files into `OUT_DIR`, from a `build.rs`.
///
/// `sorites::Build` adds models to this.
#[derive(Clone, Debug)]
pub struct Build {
    files: Vec<PathBuf>,
    runtime: &'static str,
}

/// Why a [`Build`] failed.
#[derive(thiserror::Error)]
#[non_exhaustive]
pub enum BuildError {
    /// Rule files have errors. There is one report for each such file.
    #[error("{}", .0.iter().map(Report::to_string).collect::<Vec<_>>().join("\n\n"))]
    Rules(Vec<Report>),
    /// A file could not be read or written.
    #[error("{}: {source}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// What the system said.
        source: io::Error,
    },
    /// Two rule files would be compiled to the same file.
    #[error("two rule files would both become {}; rename one", .0.display())]
    SameName(PathBuf),
    /// A model cannot be read, or does not go with its rules. The message has the file and any line.
    #[error("{0}")]
    Model(String),
    /// This is not a build script.
    #[error("OUT_DIR is not set; call `Build::run` from build.rs")]
    NoOutDir,
}

/// The same as `Display`, since `unwrap` and `main` show an error this way.
impl fmt::Debug for BuildError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "\n{self}")
    }
}

impl Default for Build {
    fn default() -> Self {
        Build { files: Vec::new(), runtime: FACADE_RUNTIME }
    }
}

impl Build {
    /// A build with no files yet.
    pub fn new() -> Build {
        Build::default()
    }

    /// Adds a rule file. A relative path starts at the package's root.
    pub fn file(mut self, path: impl AsRef<Path>) -> Build {
        self.files.push(path.as_ref().to_path_buf());
        self
    }

    /// Names the runtime by another path, for the crates that `sorites` itself depends on.
    #[doc(hidden)]
    pub fn runtime(self, runtime: &'static str) -> Build {
        Build { runtime, ..self }
    }

    /// Compiles every file, and passes warnings on to Cargo.
    pub fn run(&self) -> Result<(), BuildError> {
        self.run_with(&mut |_, _, _| Ok(String::new()))
    }

    /// The same, but `more` gives further code for each file. It gets the path of the rules, the rules, and the path of their code.
    pub fn run_with(&self, more: &mut MoreCode) -> Result<(), BuildError> {
        let out_dir = PathBuf::from(env::var_os("OUT_DIR").ok_or(BuildError::NoOutDir)?);
        let (mut reports, mut targets) = (Vec::new(), Vec::new());
        for path in &self.files {
            println!("cargo::rerun-if-changed={}", path.display());
            let target = out_dir.join(path.file_name().unwrap_or_default()).with_extension("rs");
            if targets.contains(&target) {
                return Err(BuildError::SameName(target));
            }
            let text = fs::read(path)
                .map(|bytes| String::from_utf8_lossy(&bytes).into_owned())
                .map_err(|source| BuildError::Io { path: path.clone(), source })?;
            match checked(&Source::new(path.display().to_string(), text).at(path)) {
                Ok(checked) => fs::write(
                    &target,
                    compile(&checked, self.runtime).to_source() + &more(path, &checked, &target)?,
                )
                .map_err(|source| BuildError::Io { path: target.clone(), source })?,
                Err(report) => reports.push(report),
            }
            targets.push(target);
        }
        if reports.is_empty() { Ok(()) } else { Err(BuildError::Rules(reports)) }
    }
}

type MoreCode<'a> = dyn FnMut(&Path, &Checked, &Path) -> Result<String, BuildError> + 'a;

/// Also tells Cargo of the files that the rules include, and of any warnings.
fn checked(source: &Source) -> Result<Checked, Report> {
    let checked = check(source);
    let report = checked.as_ref().map_or_else(|errors| errors, |checked| &checked.warnings);
    for path in report.sources().included_paths() {
        println!("cargo::rerun-if-changed={}", path.display());
    }
    let checked = checked?;
    checked.warnings.to_string().lines().for_each(|line| println!("cargo::warning={line}"));
    Ok(checked)
}
