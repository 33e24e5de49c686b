//! Compiles rule files, and any models that go with them, from a build script.

use std::path::{Path, PathBuf};

use sorites_compiler::{BuildError, Checked, FACADE_RUNTIME, plan};
use sorites_runtime::{Algorithm, Model};

/// Compiles rule files into `OUT_DIR`, from a `build.rs`.
///
/// `cky.rules` becomes `cky.rs`, which defines `pub fn algorithm() -> Algorithm`. Cargo runs the
/// script again whenever a rule file changes, or a file that one includes.
///
/// ```no_run
/// fn main() -> Result<(), sorites::BuildError> {
///     sorites::Build::new().file("src/cky.rules").run()
/// }
/// ```
#[derive(Clone, Debug, Default)]
pub struct Build {
    rules: sorites_compiler::Build,
    /// The path of a rule file, and that of its model.
    models: Vec<(PathBuf, PathBuf)>,
}

impl Build {
    /// A build with no files yet.
    pub fn new() -> Build {
        Build::default()
    }

    /// Adds a rule file. A relative path starts at the package's root.
    pub fn file(self, path: impl AsRef<Path>) -> Build {
        Build { rules: self.rules.file(path), ..self }
    }

    /// Adds a rule file with a model, which is [packed](Model::write_packed) and compiled in. An error in the model fails the build.
    ///
    /// The code then also defines `pub fn parser() -> Result<Parser, Error>`, which reads no file.
    pub fn file_with_model(mut self, rules: impl AsRef<Path>, model: impl AsRef<Path>) -> Build {
        self.models.push((rules.as_ref().into(), model.as_ref().into()));
        self.file(rules)
    }

    /// Compiles every file, and passes warnings on to Cargo.
    pub fn run(&self) -> Result<(), BuildError> {
        self.rules.run_with(&mut |rules, checked, code| match self
            .models
            .iter()
            .find(|it| it.0 == rules)
        {
            Some((_, model)) => compile_in(model, checked, &code.with_extension("packed")),
            None => Ok(String::new()),
        })
    }
}

/// Packs a model into `target`, and gives the code that includes that.
fn compile_in(model: &Path, checked: &Checked, target: &Path) -> Result<String, BuildError> {
    println!("cargo::rerun-if-changed={}", model.display());
    let algorithm = Algorithm::planned(checked.program.clone(), plan);
    let warnings = Model::read(model).and_then(|it| it.write_packed(&algorithm, target));
    for warning in warnings.map_err(|error| BuildError::Model(error.to_string()))? {
        println!("cargo::warning={warning}");
    }
    let (name, file) = (model.display().to_string(), target.file_name().unwrap_or_default());
    Ok(format!(
        "
/// The algorithm with the model that was compiled in.
pub fn parser() -> ::core::result::Result<{FACADE_RUNTIME}::Parser, {FACADE_RUNTIME}::Error> {{
    let model = {FACADE_RUNTIME}::packed_model!({name:?}, include_bytes!({file:?}))?;
    {FACADE_RUNTIME}::Parser::new(&algorithm(), &model)
}}
"
    ))
}
