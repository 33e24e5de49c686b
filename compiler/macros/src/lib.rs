//! The macros that compile rules in place. Use them through `sorites`.

use std::path::PathBuf;

use proc_macro2::TokenStream;
use quote::quote;
use sorites_compiler::{FACADE_RUNTIME, Source, check, compile};
use syn::{LitStr, parse_macro_input};

/// Compiles the rules in a string literal, and evaluates to their `Algorithm`.
///
/// The rules stand in a string, best a raw one, because their quotes and comments are not Rust's.
#[proc_macro]
pub fn rules(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let literal = parse_macro_input!(input as LitStr);
    let place = literal.span().unwrap();
    expand(&Source::new(place.file(), literal.value()).starting_at(place.line()), &literal).into()
}

/// Compiles a rule file, and evaluates to its `Algorithm`.
///
/// The path starts at the root of the package. Editing the file rebuilds the crate.
#[proc_macro]
pub fn include_rules(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let literal = parse_macro_input!(input as LitStr);
    let path = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default())
        .join(literal.value());
    let expansion =
        match std::fs::read(&path).map(|bytes| String::from_utf8_lossy(&bytes).into_owned()) {
            Ok(text) => {
                let (algorithm, path) =
                    (expand(&Source::new(literal.value(), text), &literal), path.to_string_lossy());
                // Including the file is how rustc learns to watch it.
                quote!({ const _: &[u8] = include_bytes!(#path); #algorithm })
            }
            Err(cause) => error(&literal, &format!("cannot read {}: {cause}", path.display())),
        };
    expansion.into()
}

fn expand(source: &Source, literal: &LitStr) -> TokenStream {
    match check(source).map(|checked| compile(&checked, FACADE_RUNTIME)) {
        Ok(generated) => {
            let items = generated.0;
            quote!({ #items algorithm() })
        }
        Err(report) => error(literal, &format!("these rules do not compile\n\n{report}")),
    }
}

fn error(literal: &LitStr, message: &str) -> TokenStream {
    syn::Error::new(literal.span(), message).to_compile_error()
}
