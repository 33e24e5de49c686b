//! Writes relations and rules as the constants of [`sorites_ir::constant`], each rule under its text.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};
use sorites_ir::{
    Atom, Comparison, Condition, Linear, Pattern, Relation, RelationId, Rule, Sort, Weight,
};

use super::expression::index;
use super::names::{doc, stem};

/// The constants of one generated module.
pub(super) struct Constants {
    relations: Vec<Relation>,
    names: Vec<Ident>,
    /// The definitions of the rules that have been written so far.
    rules: Vec<TokenStream>,
}

impl Constants {
    /// `relations` are all that the module can mention, in the order of their ids.
    pub fn new(relations: Vec<Relation>) -> Constants {
        let stems = Vec::from_iter(relations.iter().map(|it| stem(it).to_ascii_uppercase()));
        // A number keeps a name apart from its like, and from those of the other constants.
        let names = stems.iter().enumerate().map(|(id, stem)| {
            let own = stem.trim_end_matches('_');
            match own.len() > 1
                && !own.starts_with("RULE_")
                && stems.iter().filter(|it| *it == stem).count() == 1
            {
                true => format_ident!("{own}"),
                false => format_ident!("{stem}R__{id}"),
            }
        });
        Constants { names: names.collect(), relations, rules: Vec::new() }
    }

    /// The definitions of all the constants.
    pub fn finish(self) -> TokenStream {
        let (names, ids, rules) = (&self.names, (0..self.names.len()).map(index), &self.rules);
        quote!(#(const #names: RelationId = RelationId(#ids);)* #(#rules)*)
    }

    pub fn relation(&self, id: RelationId) -> &Ident {
        &self.names[id.0]
    }

    /// Defines a constant for a rule, and returns its name.
    pub fn rule(&mut self, rule: &Rule) -> Ident {
        let name = format_ident!("RULE_{}", self.rules.len());
        let variables = rule.variables.iter().map(|variable| &variable.0);
        let positions = rule.variables.iter().enumerate().filter_map(|(var, variable)| {
            let (var, tape) = (index(var), index(variable.1.tape()?.0));
            Some(quote!((#var, #tape)))
        });
        let (head, weight) = (self.item(&rule.head), weight(rule.weight));
        let body = rule.body.iter().map(|atom| self.item(atom));
        let conditions = rule.conditions.iter().map(|condition| self.condition(condition));
        let text = doc(&format!("`{}`", rule.show(&self.relations)));
        let definition = quote! {
            #text
            const #name: Rule = Rule {
                variables: &[#(#variables),*],
                positions: &[#(#positions),*],
                head: #head,
                weight: #weight,
                body: &[#(#body),*],
                conditions: &[#(#conditions),*],
            };
        };
        self.rules.push(definition);
        name
    }

    pub fn item(&self, Atom { relation, arguments }: &Atom) -> TokenStream {
        let (relation, arguments) = (self.relation(*relation), arguments.iter().map(pattern));
        quote!(Item(#relation, &[#(#arguments),*]))
    }

    fn condition(&self, condition: &Condition) -> TokenStream {
        let (variant, parts) = match condition {
            Condition::Item(atom) => (quote!(Holds), vec![self.item(atom)]),
            Condition::Match(var, parts) => {
                (quote!(Match), vec![number(var.0 as i64), pattern(parts)])
            }
            Condition::Terms(left, how, right) => {
                (quote!(Terms), vec![pattern(left), comparison(*how), pattern(right)])
            }
            Condition::Integers(own, how) => (quote!(Integers), vec![sum(own), comparison(*how)]),
            Condition::Occurs(var) => (quote!(Occurs), vec![number(var.0 as i64)]),
        };
        quote!(#variant(#(#parts),*))
    }
}

pub(super) fn declaration(Relation { name, columns, role, boolean }: &Relation) -> TokenStream {
    let columns = columns.iter().map(|sort| match sort {
        Sort::Term => quote!(Term),
        Sort::Position(tape) => {
            let tape = index(tape.0);
            quote!(Position(TapeId(#tape)))
        }
    });
    let role = format_ident!("{}", format!("{role:?}"));
    quote!(Relation(#name, &[#(#columns),*], Role::#role, #boolean))
}

pub(super) fn pattern(term: &Pattern) -> TokenStream {
    let parts = term.parts().iter().map(pattern);
    let (variant, contents) = match term {
        Pattern::Nil => return quote!(Nil),
        Pattern::Integer(value) => (quote!(Integer), number(*value)),
        Pattern::Atom(name) => (quote!(Atom), quote!(#name)),
        Pattern::String(text) => (quote!(Text), quote!(#text)),
        Pattern::Cons(_) => (quote!(Cons), quote!(&[#(#parts),*])),
        Pattern::Compound(name, _) => (quote!(Compound), quote!(#name, &[#(#parts),*])),
        Pattern::Var(var) => (quote!(Var), number(var.0 as i64)),
    };
    quote!(#variant(#contents))
}

pub(super) fn sum(Linear { terms, constant }: &Linear) -> TokenStream {
    let (by, vars) = (terms.iter().map(|it| number(it.0)), terms.iter().map(|it| index(it.1.0)));
    let constant = number(*constant);
    quote!(Sum(&[#((#by, #vars)),*], #constant))
}

pub(super) fn comparison(how: Comparison) -> TokenStream {
    let variant = format_ident!("{}", format!("{how:?}"));
    quote!(Comparison::#variant)
}

pub(super) fn number(value: i64) -> TokenStream {
    let (sign, size) =
        ((value < 0).then(|| quote!(-)), Literal::u64_unsuffixed(value.unsigned_abs()));
    quote!(#sign #size)
}

/// The shortest spelling that reads back as the same weight.
fn weight(weight: Weight) -> TokenStream {
    format!("Weight::{weight:?}").parse().expect("the checks leave only finite weights")
}
