//! Tells the `sorites` command where this crate is, so that it can carry the source with it. Also takes a digest of that
//! source, since a packed model holds this crate's structures as they lie in memory.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::metadata=root={}", env::var("CARGO_MANIFEST_DIR").unwrap_or_default());
    let mut digest = 0xcbf2_9ce4_8422_2325;
    for folder in ["core", "formats", "engine"] {
        println!("cargo::rerun-if-changed={folder}");
        add(Path::new(folder), &mut digest)?;
    }
    println!("cargo::rustc-env=SORITES_SOURCE_DIGEST={digest:016x}");
    Ok(())
}

/// Adds the Rust files in a folder by the FNV-1a hash, which is the same under every toolchain.
fn add(path: &Path, digest: &mut u64) -> io::Result<()> {
    if path.is_dir() {
        let mut entries =
            fs::read_dir(path)?.map(|it| Ok(it?.path())).collect::<io::Result<Vec<PathBuf>>>()?;
        entries.sort();
        return entries.iter().try_for_each(|entry| add(entry, digest));
    }
    if path.extension().is_some_and(|it| it == "rs") {
        *digest = fs::read(path)?
            .iter()
            .fold(*digest, |all, &it| (all ^ u64::from(it)).wrapping_mul(0x100_0000_01b3));
    }
    Ok(())
}
