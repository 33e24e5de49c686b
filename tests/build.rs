//! Compiles every file in `rules/`, and lists them for `src/cases.rs`.

use std::error::Error;
use std::path::PathBuf;
use std::{env, fs};

use sorites_compiler::Build;

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=rules");
    let mut paths: Vec<_> =
        fs::read_dir("rules")?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<_>>()?;
    paths.sort();
    paths.iter().fold(Build::new(), Build::file).run()?;

    let names = paths.iter().filter_map(|path| path.file_stem()?.to_str());
    let list = format!("unusual! {{ {} }}", names.collect::<Vec<_>>().join(" "));
    Ok(fs::write(PathBuf::from(env::var("OUT_DIR")?).join("unusual.rs"), list)?)
}
