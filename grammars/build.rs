//! Lists the rule files in this folder and in `common/`.

use std::error::Error;
use std::path::Path;
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    let (root, out) = (env::var("CARGO_MANIFEST_DIR")?, env::var("OUT_DIR")?);
    for (folder, list) in [("", "algorithms.rs"), ("common", "common.rs")] {
        let mut entries = Vec::new();
        for entry in fs::read_dir(Path::new(&root).join(folder))? {
            let path = entry?.path();
            let name = path.file_name().and_then(|name| name.to_str()?.strip_suffix(".rules"));
            entries.extend(name.map(|name| format!("({name:?}, include_str!({path:?}))")));
        }
        entries.sort();
        fs::write(Path::new(&out).join(list), format!("&[{}]", entries.join(",\n")))?;
    }
    Ok(())
}
