//! Writes the plan out as Rust: one function for each step, headed by the text of its rule.

mod data;
mod expression;
mod order;
mod step;
mod store;

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use sorites_ir::RelationId;

use crate::check::Checked;
use crate::plan::Planned;

/// Items that define `pub fn algorithm() -> Algorithm`. `runtime` is the path of the runtime crate.
pub(crate) fn emit(checked: &Checked, planned: &Planned, runtime: &syn::Path) -> TokenStream {
    let emitter = Emitter { checked, planned };
    let (steps, step_entries): (Vec<_>, Vec<_>) =
        (0..planned.nests.len()).map(|step| emitter.step(step)).unzip();
    let (stores, store_entries): (Vec<_>, Vec<_>) =
        (0..planned.layouts.len()).map(|store| emitter.store(store)).unzip();
    let order = emitter.order();
    let (program, plan) = (data::literal(&checked.program), data::literal(&planned.plan));
    quote! {
        /// The algorithm that Sorites compiled from a rule file.
        pub fn algorithm() -> #runtime::Algorithm {
            #runtime::Algorithm::generated(&generated::CODE)
        }

        #[allow(clippy::all, clippy::pedantic, unused_parens, unused_variables)]
        mod generated {
            use #runtime::engine::*;

            #order
            #(#steps)*
            #(#stores)*

            pub(super) static CODE: Code = Code {
                order,
                steps: &[#(#step_entries),*],
                stores: &[#(#store_entries),*],
                program: PROGRAM,
                plan: PLAN,
            };

            /// The checked rules, in whose terms derivations are reported.
            const PROGRAM: &str = #program;

            /// The rules that turn a model into the tables of the steps.
            const PLAN: &str = #plan;
        }
    }
}

struct Emitter<'a> {
    checked: &'a Checked,
    planned: &'a Planned,
}

impl Emitter<'_> {
    /// The name of a function, made from that of a relation. The number keeps it apart from others.
    fn name(&self, relation: RelationId, purpose: &str, number: usize) -> Ident {
        let name = &self.planned.scheduled.relations[relation.0].name;
        let words =
            name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
        let stem: String = words.map(|word| format!("{}_", word.to_ascii_lowercase())).collect();
        format_ident!(
            "{}{purpose}_{number}",
            stem.trim_start_matches(|c: char| !c.is_ascii_lowercase())
        )
    }
}

/// A doc comment of one line. What is not printable is escaped, since rustc refuses some of it.
fn doc(text: &str) -> TokenStream {
    let escape =
        |c: char| if "\\'\"".contains(c) { c.to_string() } else { c.escape_debug().collect() };
    let text = format!(" {}", text.chars().map(escape).collect::<String>());
    let text = text.trim_end();
    quote!(#[doc = #text])
}
