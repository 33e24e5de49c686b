//! The names and the doc comments of generated items.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use sorites_ir::Relation;

use crate::check::Checked;
use crate::clause::Clause;

/// The name of a function, made from that of a relation. The number keeps it apart from others.
pub(super) fn name(relation: &Relation, purpose: &str, number: usize) -> Ident {
    format_ident!("{}{purpose}_{number}", stem(relation))
}

/// The words of a relation's name that Rust allows, in lower case and each followed by `_`.
pub(super) fn stem(relation: &Relation) -> String {
    let words =
        relation.name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let stem: String = words.map(|word| format!("{}_", word.to_ascii_lowercase())).collect();
    stem.trim_start_matches(|c: char| !c.is_ascii_lowercase()).to_string()
}

/// The text of a clause's rule, and which part of it the clause is if there are several.
pub(super) fn clause_docs(
    checked: &Checked,
    clauses: &[Clause],
    clause: usize,
    relations: &[Relation],
) -> TokenStream {
    let clause = &clauses[clause];
    let mut lines = vec![checked.rule_text(clause.origin)];
    if clauses.iter().filter(|other| other.origin == clause.origin).count() > 1 {
        lines.extend([String::new(), format!("This part: {}", clause.show(relations))]);
    }
    lines.iter().map(|line| doc(line)).collect()
}

/// A doc comment of one line. What is not printable is escaped, since rustc refuses some of it.
pub(super) fn doc(text: &str) -> TokenStream {
    let escape =
        |c: char| if "\\'\"".contains(c) { c.to_string() } else { c.escape_debug().collect() };
    let text = format!(" {}", text.chars().map(escape).collect::<String>());
    let text = text.trim_end();
    quote!(#[doc = #text])
}
