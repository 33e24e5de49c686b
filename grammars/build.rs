//! Compiles every rule file in this folder.

use std::error::Error;

use sorites_compiler::Build;

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=src/lib.rs");
    let mut build = Build::new().runtime("::sorites_runtime");
    for entry in std::fs::read_dir(".")? {
        let path = entry?.path();
        if path.extension().is_some_and(|extension| extension == "rules") {
            build = build.file(path);
        }
    }
    Ok(build.run()?)
}
