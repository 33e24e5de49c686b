//! The macro that compiles a model into a program. Use it through `sorites`, with the feature `embed`.
//!
//! It has a crate of its own because it runs the runtime while the program is compiled, which the other macros need not wait for.

use std::path::PathBuf;

use proc_macro2::{Literal, TokenStream};
use quote::quote;
use sorites_compiler::{Source, check, plan, read_utf8};
use sorites_runtime::{Algorithm, Model};
use syn::parse::ParseStream;
use syn::{LitStr, Token, parse_macro_input};

/// Compiles a rule file together with a model, and evaluates to their `Result<Parser, Error>`, which reads no file.
///
/// It takes the path of the rules and then that of the model, each from the root of the package. An error in either
/// fails the build, and editing either rebuilds the crate.
#[proc_macro]
pub fn include_parser(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let paths = |input: ParseStream| {
        let (rules, _, model) =
            (input.parse::<LitStr>()?, input.parse::<Token![,]>()?, input.parse::<LitStr>()?);
        input.parse::<Option<Token![,]>>().map(|_| (rules, model))
    };
    let (rules, model) = parse_macro_input!(input with paths);
    expand(&rules, &model).into()
}

fn expand(rules: &LitStr, model: &LitStr) -> TokenStream {
    let root = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
    let [rules_path, model_path] = [rules, model].map(|it| root.join(it.value()));
    let algorithm = quote!(::sorites::include_rules!(#rules));
    let source =
        read_utf8(&rules_path).map(|text| Source::new(rules.value(), text).at(&rules_path));
    // The other macro says what is wrong with the rules.
    let Some(checked) = source.ok().and_then(|source| check(&source).ok()) else {
        return algorithm;
    };
    match Model::read(&model_path)
        .and_then(|it| it.packed_for(&Algorithm::planned(checked.program, plan)))
    {
        Ok((bytes, _)) => {
            let (bytes, watched) = (
                Literal::byte_string(&bytes),
                model_path.is_file().then(|| model_path.to_string_lossy()),
            );
            let watched = watched.iter();
            // Including the bytes of a file is how rustc learns to watch it.
            quote!({
                #(const _: &[u8] = include_bytes!(#watched);)*
                ::sorites::__runtime::packed_model!(#model, #bytes).and_then(|it| ::sorites::Parser::new(&#algorithm, &it))
            })
        }
        Err(error) => syn::Error::new(model.span(), error).to_compile_error(),
    }
}
