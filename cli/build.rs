//! Lets the tests on public corpora show as ignored where `SORITES_DATA` does not say where those
//! are.

fn main() {
    println!("cargo::rerun-if-env-changed=SORITES_DATA");
    println!("cargo::rustc-check-cfg=cfg(has_data)");
    if std::env::var_os("SORITES_DATA").is_some_and(|path| !path.is_empty()) {
        println!("cargo::rustc-cfg=has_data");
    }
}
