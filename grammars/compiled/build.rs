//! Compiles every shipped algorithm, and puts its text beside its code. The code of one that ships as
//! a plan goes unused, but any error in its rules stops the build here.

use std::error::Error;
use std::path::Path;
use std::{env, fs};

use sorites_compiler::Build;
use sorites_rules::{ALGORITHMS, FOLDER};

fn main() -> Result<(), Box<dyn Error>> {
    let (out, mut build) = (env::var("OUT_DIR")?, Build::new().runtime("::sorites_runtime"));
    for (name, text) in ALGORITHMS {
        let file = format!("{name}.rules");
        fs::write(Path::new(&out).join(&file), text)?;
        build = build.file(Path::new(FOLDER).join(file));
    }
    Ok(build.run()?)
}
