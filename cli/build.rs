//! Packs the crates that a compiled rule file is linked with, so that the command needs no
//! checkout. Also lets the tests on public corpora show as ignored without `SORITES_DATA`.

use std::error::Error;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{env, fs, io};

/// Each says where it is from a build script of its own.
const CRATES: [&str; 3] = ["commands", "ir", "runtime"];

const MANIFEST: &str = r#"[package]
name = "program"
edition = "2024"

[[bin]]
name = "program"
path = "main.rs"

[dependencies]
sorites-commands.path = "commands"
sorites-runtime.path = "runtime"

[profile.release]
strip = true

[workspace]
"#;

/// As published, the crates name each other by version alone.
const PATCH: &str =
    "[patch.crates-io]\nsorites-ir.path = \"ir\"\nsorites-runtime.path = \"runtime\"\n";

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-env-changed=SORITES_DATA");
    println!("cargo::rustc-check-cfg=cfg(has_data)");
    if env::var_os("SORITES_DATA").is_some_and(|path| !path.is_empty()) {
        println!("cargo::rustc-cfg=has_data");
    }

    let (out, mut files) = (PathBuf::from(env::var("OUT_DIR")?), Vec::new());
    for name in CRATES {
        for part in ["Cargo.toml", "build.rs", "src"] {
            list(format!("{name}/{part}"), &root(name)?.join(part), &mut files)?;
        }
    }
    let (runtime, own) = (root("runtime")?, PathBuf::from(env::var("CARGO_MANIFEST_DIR")?));
    let (shared, home) = match read(&runtime.join("Cargo.toml"))?.contains("workspace = true") {
        true => (inherited(&read(&runtime.join("../Cargo.toml"))?), runtime.join("..")),
        false => (PATCH.to_string(), own),
    };
    fs::write(out.join("manifest"), format!("{MANIFEST}\n{shared}"))?;
    files.push(("Cargo.toml".to_string(), out.join("manifest")));
    if home.join("Cargo.lock").exists() {
        list("Cargo.lock".to_string(), &home.join("Cargo.lock"), &mut files)?;
    }

    files.sort();
    let (mut hasher, mut entries) = (DefaultHasher::new(), String::new());
    for (name, path) in &files {
        (name, fs::read(path)?).hash(&mut hasher);
        entries += &format!("({name:?}, include_bytes!({path:?})),\n");
    }
    let fingerprint = format!("pub const FINGERPRINT: &str = \"{:016x}\";", hasher.finish());
    let code = format!("const FILES: &[(&str, &[u8])] = &[\n{entries}];\n{fingerprint}\n");
    Ok(fs::write(out.join("workspace.rs"), code)?)
}

fn root(name: &str) -> Result<PathBuf, String> {
    let prefix = format!("DEP_SORITES_{}_", name.to_uppercase());
    let is_it = |key: &str| key.starts_with(&prefix) && key.ends_with("_ROOT");
    let found = env::vars_os().find(|(key, _)| key.to_str().is_some_and(is_it));
    found.map(|it| it.1.into()).ok_or(format!("sorites-{name} has not said where it is"))
}

fn read(path: &Path) -> io::Result<String> {
    println!("cargo::rerun-if-changed={}", path.display());
    fs::read_to_string(path)
}

/// Adds a file, or all that a folder holds but hidden files, each with its name in the workspace.
fn list(name: String, path: &Path, files: &mut Vec<(String, PathBuf)>) -> io::Result<()> {
    println!("cargo::rerun-if-changed={}", path.display());
    if !path.is_dir() {
        files.push((name, path.to_path_buf()));
        return Ok(());
    }
    for entry in fs::read_dir(path)? {
        let own = entry?.file_name().to_string_lossy().into_owned();
        if !own.starts_with('.') {
            list(format!("{name}/{own}"), &path.join(own), files)?;
        }
    }
    Ok(())
}

/// The tables of a checkout's manifest that its crates inherit from, and its release profile.
fn inherited(manifest: &str) -> String {
    let tables = manifest.split("\n[");
    let tables =
        tables.filter(|it| it.starts_with("workspace.") || it.starts_with("profile.release."));
    tables.flat_map(|table| ["[", table, "\n"]).collect()
}
