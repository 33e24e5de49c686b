//! Compiles every file in `rules/` and the first few random programs, and lists them for
//! `src/cases.rs`.

// The generator is shared with the library, which uses more of it.
#![allow(dead_code)]

#[path = "src/programs/generate/mod.rs"]
mod generate;
#[path = "src/programs/trial.rs"]
mod trial;

use std::error::Error;
use std::path::PathBuf;
use std::{env, fs};

use sorites_compiler::{Build, FACADE_RUNTIME, Source, check, compile};

/// How many random programs are compiled, from the seed 0 on.
const RANDOM_PROGRAMS: u64 = 40;

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=rules");
    let mut paths: Vec<_> =
        fs::read_dir("rules")?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<_>>()?;
    paths.sort();
    paths.iter().fold(Build::new(), Build::file).run()?;

    let (out, names) = (
        PathBuf::from(env::var("OUT_DIR")?),
        paths.iter().filter_map(|path| path.file_stem()?.to_str()),
    );
    fs::write(
        out.join("unusual.rs"),
        format!("unusual! {{ {} }}", names.collect::<Vec<_>>().join(" ")),
    )?;

    // These draw warnings, which `Build` would pass on.
    let mut list = String::new();
    for seed in 0..RANDOM_PROGRAMS {
        let checked = check(&Source::new("random", trial::Trial::new(seed).rules()))?;
        let code = compile(&checked, FACADE_RUNTIME).to_source();
        list += &format!("{{ mod program {{\n{code}}} program::algorithm }},\n");
    }
    Ok(fs::write(out.join("random.rs"), format!("&[\n{list}]"))?)
}
