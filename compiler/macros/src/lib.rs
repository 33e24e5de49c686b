//! The macros that compile rules in place. Use them through `sorites`.

use std::path::PathBuf;

use proc_macro2::TokenStream;
use quote::quote;
use sorites_compiler::{FACADE_RUNTIME, Source, check, compile, read_utf8};
use syn::{LitStr, parse_macro_input};

/// Compiles the rules in a string literal, and evaluates to their `Algorithm`.
///
/// The rules stand in a string, best a raw one, because their quotes and comments are not Rust's.
/// The path in an `include` line starts at the root of the package.
#[proc_macro]
pub fn rules(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let literal = parse_macro_input!(input as LitStr);
    let place = literal.span().unwrap();
    let source = Source::new(place.file(), literal.value()).starting_at(place.line());
    expand(&source.at(in_package("Cargo.toml")), None, &literal).into()
}

/// Compiles a rule file, and evaluates to its `Algorithm`.
///
/// The path starts at the root of the package. Editing the file, or one that it includes, rebuilds
/// the crate.
#[proc_macro]
pub fn include_rules(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let literal = parse_macro_input!(input as LitStr);
    let path = in_package(&literal.value());
    let expansion = match read_utf8(&path) {
        Ok(text) => expand(&Source::new(literal.value(), text).at(&path), Some(&path), &literal),
        Err(cause) => error(&literal, &cause),
    };
    expansion.into()
}

fn in_package(path: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default()).join(path)
}

/// `file` is where the source came from, unless that is the literal.
fn expand(source: &Source, file: Option<&PathBuf>, literal: &LitStr) -> TokenStream {
    match check(source) {
        Ok(checked) => {
            let paths = checked.sources().included_paths().iter().chain(file);
            let paths = paths.map(|path| path.to_string_lossy());
            let items = compile(&checked, FACADE_RUNTIME).0;
            // Including the bytes of a file is how rustc learns to watch it.
            quote!({ #(const _: &[u8] = include_bytes!(#paths);)* #items algorithm() })
        }
        Err(report) => error(literal, &format!("these rules do not compile\n\n{report}")),
    }
}

fn error(literal: &LitStr, message: &str) -> TokenStream {
    syn::Error::new(literal.span(), message).to_compile_error()
}
