//! Writes expressions over positions, and loops over their ranges.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, format_ident, quote};
use sorites_ir::{Linear, Range, Var};

use crate::geometry::{Affine, Dim, Variables};

/// The names within one generated function.
pub(super) struct Scope {
    variables: Variables,
    /// Variables that are absent here are called `p0`, `p1` and so on.
    names: BTreeMap<Dim, String>,
    used: RefCell<BTreeSet<Dim>>,
}

pub(super) fn index(value: impl Into<usize>) -> Literal {
    Literal::usize_unsuffixed(value.into())
}

/// One of the author's variables as a name in Rust, if it is too short to clash with any other.
fn short_name(variable: &str) -> Option<String> {
    let name = variable.to_ascii_lowercase();
    let stem = name.strip_suffix("_offset").unwrap_or(&name).as_bytes();
    matches!(stem, [b'a'..=b'z'] | [b'a'..=b'o' | b'q'..=b'z', b'0'..=b'9']).then_some(name)
}

impl Scope {
    /// `authors` are the names that the local variables have in the rule file.
    pub fn new(variables: Variables, authors: &[String]) -> Scope {
        let mut names = BTreeMap::new();
        for (var, name) in authors.iter().enumerate() {
            let name = short_name(name).filter(|name| names.values().all(|it| it != name));
            names.extend(name.map(|name| (Dim::Var(var), name)));
        }
        Scope { variables, names, used: RefCell::default() }
    }

    pub fn name(&self, dim: Dim) -> Ident {
        self.used.borrow_mut().insert(dim);
        match (self.names.get(&dim), dim) {
            (Some(name), _) => format_ident!("{name}"),
            (None, Dim::Var(var)) => format_ident!("p{var}"),
            (None, Dim::Length(tape)) => format_ident!("length_{}", tape.0),
            (None, Dim::Bucket(depth)) => format_ident!("bucket_{depth}"),
        }
    }

    /// The name to bind a variable to, which is `_` unless it has been used.
    pub fn binding(&self, var: Var) -> TokenStream {
        let dim = self.variables.dim(var);
        let is_used = self.used.borrow().contains(&dim);
        if is_used { self.name(dim).into_token_stream() } else { quote!(_) }
    }

    /// Reads from `source` the lengths that have been used so far, and the buckets too if asked.
    pub fn prelude(&self, source: &TokenStream, with_buckets: bool) -> TokenStream {
        let used = self.used.borrow().clone();
        let bindings = used.into_iter().filter_map(|dim| {
            let (method, number) = match dim {
                Dim::Length(tape) => (quote!(length), index(tape.0)),
                Dim::Bucket(depth) if with_buckets => (quote!(bucket), index(depth)),
                _ => return None,
            };
            let name = self.name(dim);
            Some(quote!(let #name = #source.#method(#number);))
        });
        bindings.collect()
    }

    pub fn expression(&self, sum: &Linear) -> TokenStream {
        self.spell(&self.variables.affine(sum))
    }

    fn spell(&self, affine: &Affine) -> TokenStream {
        affine.show(|dim| self.name(dim).to_string()).parse().expect("the usual notation is Rust")
    }

    /// Expressions with commas between them.
    pub fn list(&self, sums: &[Linear]) -> TokenStream {
        let expressions = sums.iter().map(|sum| self.expression(sum));
        quote!(#(#expressions),*)
    }

    /// An expression that can stand beside `*`.
    pub fn factor(&self, sum: &Linear) -> TokenStream {
        let expression = self.expression(sum);
        let is_simple = sum.terms.len() + usize::from(sum.constant != 0) <= 1;
        if is_simple { expression } else { quote!((#expression)) }
    }

    /// That `sum` is at least zero.
    pub fn condition(&self, sum: &Linear) -> TokenStream {
        let affine = self.variables.affine(sum);
        let positive = Affine {
            terms: affine.terms.iter().copied().filter(|term| term.1 > 0).collect(),
            constant: affine.constant.max(0),
        };
        let (left, right) = (self.spell(&(positive.clone() - affine)), self.spell(&positive));
        quote!(#left <= #right)
    }

    /// See [`Range::first`].
    pub fn first(&self, range: &Range) -> TokenStream {
        let rounded_up = range.lower.iter().map(|(sum, by)| {
            self.quotient(&Linear { constant: sum.constant + by - 1, ..sum.clone() }, *by)
        });
        extreme(quote!(max), rounded_up).unwrap_or(quote!(Position::MAX))
    }

    /// See [`Range::last`].
    pub fn last(&self, range: &Range) -> TokenStream {
        let rounded_down = range.upper.iter().map(|(sum, by)| self.quotient(sum, *by));
        extreme(quote!(min), rounded_down).unwrap_or(quote!(Position::MIN))
    }

    fn quotient(&self, numerator: &Linear, denominator: i64) -> TokenStream {
        let (numerator, by) = (self.expression(numerator), Literal::i64_unsuffixed(denominator));
        if denominator == 1 { numerator } else { quote!(Position::div_euclid(#numerator, #by)) }
    }

    /// The values of a counter and its name, or one idle value where there is no counter.
    pub fn range(&self, range: Option<&Range>) -> (TokenStream, TokenStream) {
        let Some(range) = range else { return (quote!(0..=0), quote!(_)) };
        let (first, last) = (self.first(range), self.last(range));
        (quote!(#first..=#last), self.name(self.variables.dim(range.counter)).into_token_stream())
    }

    /// `body` within a loop over a range.
    pub fn each(&self, range: &Range, body: TokenStream) -> TokenStream {
        let (values, counter) = self.range(Some(range));
        quote!(for #counter in #values { #body })
    }

    /// `body`, if all of these are at least zero.
    pub fn guarded(&self, tests: &[Linear], body: TokenStream) -> TokenStream {
        when(tests.iter().map(|test| self.condition(test)).collect(), body)
    }
}

/// `body`, if all the conditions hold.
pub(super) fn when(conditions: Vec<TokenStream>, body: TokenStream) -> TokenStream {
    if conditions.is_empty() { body } else { quote!(if #(#conditions)&&* { #body }) }
}

/// That each pair of keys is equal, or unequal.
pub(super) fn comparisons<K>(
    pairs: &[(K, K, bool)],
    key: impl Fn(&K) -> TokenStream,
) -> Vec<TokenStream> {
    let compare = |(left, right, equal): &(K, K, bool)| {
        let (left, right) = (key(left), key(right));
        if *equal { quote!(#left == #right) } else { quote!(#left != #right) }
    };
    pairs.iter().map(compare).collect()
}

/// The `min` or the `max` of the distinct operands.
pub(super) fn extreme(
    which: TokenStream,
    operands: impl Iterator<Item = TokenStream>,
) -> Option<TokenStream> {
    let mut seen = BTreeSet::new();
    let distinct = operands.filter(|operand| seen.insert(operand.to_string()));
    distinct.reduce(|a, b| quote!(Position::#which(#a, #b)))
}
