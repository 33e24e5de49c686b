//! Packs the crates that a compiled rule file is linked with, so that the command needs no
//! checkout. Also lets the tests on public corpora show as ignored without `SORITES_DATA`.

use std::error::Error;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use toml_edit::{DocumentMut, table, value};

/// Each says where it is from a build script of its own.
const CRATES: [&str; 4] = ["commands", "ir", "records", "runtime"];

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

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-env-changed=SORITES_DATA");
    println!("cargo::rustc-check-cfg=cfg(has_data)");
    if env::var_os("SORITES_DATA").is_some_and(|path| !path.is_empty()) {
        println!("cargo::rustc-cfg=has_data");
    }

    let (out, mut files) = (PathBuf::from(env::var("OUT_DIR")?), Vec::new());
    for name in CRATES {
        list(name.to_string(), &root(name)?, &mut files)?;
    }
    let (runtime, own) = (root("runtime")?, PathBuf::from(env::var("CARGO_MANIFEST_DIR")?));
    let is_checkout = read(&runtime.join("Cargo.toml"))?["package"]["version"].is_table_like();
    let home = if is_checkout { runtime.join("..") } else { own };
    let workspace = is_checkout.then(|| read(&home.join("Cargo.toml"))).transpose()?;
    fs::write(out.join("manifest"), manifest(workspace)?.to_string())?;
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

fn read(path: &Path) -> Result<DocumentMut, Box<dyn Error>> {
    println!("cargo::rerun-if-changed={}", path.display());
    Ok(fs::read_to_string(path)?.parse()?)
}

/// Adds a file, or all that a folder holds but hidden files and builds, each with its name in the workspace.
fn list(name: String, path: &Path, files: &mut Vec<(String, PathBuf)>) -> io::Result<()> {
    println!("cargo::rerun-if-changed={}", path.display());
    if !path.is_dir() {
        files.push((name, path.to_path_buf()));
        return Ok(());
    }
    for entry in fs::read_dir(path)? {
        let own = entry?.file_name().to_string_lossy().into_owned();
        if !own.starts_with('.') && own != "target" {
            list(format!("{name}/{own}"), &path.join(own), files)?;
        }
    }
    Ok(())
}

/// The manifest of a program. In a checkout the crates inherit from the workspace's manifest, and as
/// published they name each other by version alone.
fn manifest(workspace: Option<DocumentMut>) -> Result<DocumentMut, Box<dyn Error>> {
    let mut manifest: DocumentMut = MANIFEST.parse()?;
    // Cutting so small a crate into units only adds a round of link-time optimisation.
    let one_unit = |mut manifest: DocumentMut| {
        manifest["profile"]["release"]["package"]["program"]["codegen-units"] = value(1);
        manifest
    };
    let Some(workspace) = workspace else {
        manifest["patch"] = table();
        CRATES.iter().for_each(|name| {
            manifest["patch"]["crates-io"][format!("sorites-{name}")]["path"] = value(*name)
        });
        return Ok(one_unit(manifest));
    };
    for part in ["package", "dependencies", "lints"] {
        manifest["workspace"][part] = workspace["workspace"][part].clone();
    }
    for name in CRATES {
        manifest["workspace"]["dependencies"][format!("sorites-{name}")]["path"] = value(name);
    }
    manifest["profile"]["release"]["package"] = workspace["profile"]["release"]["package"].clone();
    Ok(one_unit(manifest))
}
