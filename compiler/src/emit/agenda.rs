//! Writes an agenda parser: a function for each join, and for each store its time and its indexes.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use sorites_ir::agenda::{Arrival, Join, Key, Loop, Source};
use sorites_ir::{Linear, TapeId, Var};

use super::expression::{Scope, index, short_name, when};
use super::{clause_docs, data, doc};
use crate::agenda::Planned;
use crate::check::Checked;
use crate::geometry::{Affine, Bounds, Dim};

/// Items that define `CODE`.
pub(super) fn emit(checked: &Checked, planned: &Planned) -> TokenStream {
    let (emitter, joins) = (Emitter { checked, planned }, &planned.joins);
    let mut all: Vec<_> =
        joins.arrivals.iter().flat_map(|it| it.after.iter().chain(&it.before)).collect();
    all.extend(&joins.initial);
    all.sort_by_key(|join| (join.step, arrived(join)));
    let functions = all.into_iter().map(|join| emitter.join(join));
    let stores = joins.arrivals.iter().enumerate().map(|(store, it)| emitter.store(store, it));
    let initial = joins.initial.iter().map(|join| {
        let (step, name) = (index(join.step), emitter.join_name(join));
        quote!((#step, #name))
    });
    let arrivals = (0..planned.stores.len()).map(|store| emitter.name(store, "arrives", store));
    let plan = data::literal(&planned.plan);
    quote! {
        #(#functions)*
        #(#stores)*

        pub(super) static CODE: Code = Code {
            initial: &[#(#initial),*],
            arrivals: &[#(#arrivals),*],
            plan: PLAN,
        };

        /// The stores and the steps, and the rules that turn a model into their tables.
        const PLAN: &str = #plan;
    }
}

/// The premise whose site starts the join, if any does.
fn arrived(join: &Join) -> Option<usize> {
    match join.loops[0].source {
        Source::Arrived(premise) => Some(premise),
        _ => None,
    }
}

struct Emitter<'a> {
    checked: &'a Checked,
    planned: &'a Planned,
}

impl Emitter<'_> {
    fn name(&self, store: usize, purpose: &str, number: usize) -> Ident {
        super::name(&self.planned.timed.relations[self.planned.stores[store].0], purpose, number)
    }

    fn join_name(&self, join: &Join) -> Ident {
        let step = &self.planned.plan.steps[join.step];
        let purpose = match (arrived(join), step.premises.len()) {
            (Some(0), 2) => "from_first",
            (Some(_), 2) => "from_second",
            _ => "step",
        };
        self.name(step.head, purpose, join.step)
    }

    fn dim(&self, var: Var) -> Dim {
        let sentences = self.checked.program.tapes.len();
        var.0.checked_sub(sentences).map_or(Dim::Length(TapeId(var.0)), Dim::Var)
    }

    fn affine(&self, Linear { terms, constant }: &Linear) -> Affine {
        terms
            .iter()
            .fold((*constant).into(), |sum, &(by, var)| sum + Affine::from(self.dim(var)) * by)
    }

    fn list(&self, expressions: &[Linear], scope: &Scope) -> TokenStream {
        let expressions = expressions.iter().map(|it| scope.expression(&self.affine(it)));
        quote!(#(#expressions),*)
    }

    fn join(&self, join: &Join) -> TokenStream {
        let mut scope = Scope::default();
        for (var, name) in join.names.iter().enumerate() {
            let name = short_name(name).filter(|name| scope.names.values().all(|it| it != name));
            scope.names.extend(name.map(|name| (self.dim(Var(var)), name)));
        }
        let loops = join.loops.iter().enumerate();
        let body = loops
            .rfold(self.edge(join, &scope), |body, (depth, it)| self.nest(it, depth, body, &scope));
        let (name, prelude) = (self.join_name(join), scope.prelude(&quote!(sites), false));
        let (parameters, arrived) = match arrived(join) {
            Some(_) => (quote!(sites: &mut Sites, arrivals: &[Site]), quote!(arrived)),
            None => (quote!(sites: &mut Sites, axioms: &Axioms), quote!(_)),
        };
        let step = index(join.step);
        let prelude = quote!(#prelude let (#arrived, mut offers) = sites.open(#step););
        let timed = &self.planned.timed;
        let docs = clause_docs(self.checked, &timed.clauses, join.step, &timed.relations);
        quote!(#docs fn #name(#parameters) { #prelude #body })
    }

    /// What the innermost loop does.
    fn edge(&self, join: &Join, scope: &Scope) -> TokenStream {
        let (step, number) = (&self.planned.plan.steps[join.step], index(join.step));
        let (name, head) = (self.name(step.head, "offer", step.head), self.list(&join.head, scope));
        let offer = |operands: TokenStream| quote!(#name(&mut offers, [#head], #operands););
        let premises = match (arrived(join), step.premises.len()) {
            (Some(0), 2) => quote!(site, other),
            (Some(_), 2) => quote!(other, site),
            (Some(_), _) => quote!(site),
            (None, _) => {
                let keys = join.keys.iter().map(|key| self.key(key, scope));
                let tokens = (0..step.axioms.len()).map(token);
                let comparisons = join.comparisons.iter().map(|(left, right, equal)| {
                    let (left, right) = (self.key(left, scope), self.key(right, scope));
                    if *equal { quote!(#left == #right) } else { quote!(#left != #right) }
                });
                let offer = offer(quote!(operands));
                let add = quote!(let operands = offers.axiom(entries, &[#(#tokens),*]); #offer);
                let find =
                    quote!(if let Some(entries) = axioms.find(#number, &[#(#keys),*]) { #add });
                return when(comparisons.collect(), find);
            }
        };
        offer(quote!(Operands::of(&[#premises])))
    }

    fn key(&self, key: &Key, scope: &Scope) -> TokenStream {
        match key {
            Key::Word(depth) => {
                let token = token(*depth);
                quote!(#token.word)
            }
            Key::Integer(value) => {
                let value = scope.expression(&self.affine(value));
                quote!(Term::position(#value))
            }
        }
    }

    /// `body` within one loop.
    fn nest(&self, it: &Loop, depth: usize, body: TokenStream, scope: &Scope) -> TokenStream {
        let body =
            when(it.tests.iter().map(|test| scope.condition(&self.affine(test))).collect(), body);
        let binds: Vec<_> = it.binds.iter().map(|&var| scope.binding(self.dim(var))).collect();
        let (binds, token) = (quote!([#(#binds),*]), token(depth));
        let tokens = match &it.source {
            Source::Once => return body,
            Source::Arrived(_) => {
                return quote!(for &site in arrivals { let #binds = arrived.positions(site).unpack(); #body });
            }
            Source::Index(number, key) => {
                let (number, key) = (index(*number), self.list(key, scope));
                return quote! {
                    for (other, positions) in arrived.find(#number, &[#key]) {
                        let #binds = positions.unpack();
                        #body
                    }
                };
            }
            Source::Range(lower, upper) => {
                let side = |side: &[(Linear, i64)]| {
                    side.iter().map(|(it, by)| (self.affine(it), *by)).collect()
                };
                let bounds = Bounds {
                    counter: self.dim(it.binds[0]),
                    lower: side(lower),
                    upper: side(upper),
                };
                let (range, counter) = scope.range(Some(&bounds));
                return quote!(for #counter in #range { #body });
            }
            Source::Ends(tape) => {
                let tape = index(tape.0);
                return quote!(for #token in axioms.ends(#tape) { let #binds = [#token.from]; #body });
            }
            Source::Scores(place) => {
                let place = index(*place);
                quote!(axioms.scores(#place))
            }
            Source::Tokens(tape, None) => {
                let tape = index(tape.0);
                quote!(axioms.tokens(#tape))
            }
            Source::Tokens(tape, Some(from)) => {
                let (tape, from) = (index(tape.0), scope.expression(&self.affine(from)));
                quote!(axioms.tokens_from(#tape, #from))
            }
        };
        quote!(for #token in #tokens { let #binds = [#token.from, #token.to]; #body })
    }

    fn store(
        &self,
        store: usize,
        Arrival { time, before, indexes, after }: &Arrival,
    ) -> TokenStream {
        let (scope, count) = (Scope::default(), self.planned.plan.stores[store].positions);
        let columns: Vec<_> = (0..count).map(|column| scope.name(Dim::Var(column))).collect();
        let unordered = |is_premature: bool| is_premature.then(|| quote!(sites.is_unordered()));
        let call = |join: &Join| {
            let (name, step) = (self.join_name(join), index(join.step));
            let conditions =
                unordered(join.is_premature).into_iter().chain([quote!(sites.applies(#step))]);
            when(conditions.collect(), quote!(#name(sites, arrivals);))
        };
        let enter = [false, true].map(|is_premature| {
            let own = indexes.iter().filter(|it| it.is_premature == is_premature).map(|it| {
                let (number, key) = (index(it.number), it.positions.iter().map(|&at| &columns[at]));
                quote!(sites.enter(#number, &[#(#key),*], site);)
            });
            let own: Vec<_> = own.collect();
            let all = quote!(for &site in arrivals { let [#(#columns),*] = sites.key(site).unpack(); #(#own)* });
            (!own.is_empty()).then(|| when(Vec::from_iter(unordered(is_premature)), all))
        });
        let (before, after) = (before.iter().map(call), after.iter().map(call));
        let relation = &self.planned.timed.relations[self.planned.stores[store].0].name;
        let docs = [
            doc(&format!(
                "Offers an edge into `{relation}` at these positions, with the time of its bucket."
            )),
            doc(&format!(
                "Joins sites of `{relation}` with each other and with those that came before."
            )),
        ];
        let (offer, arrives) =
            (self.name(store, "offer", store), self.name(store, "arrives", store));
        let (time, count, [offer_doc, arrives_doc]) = (self.list(time, &scope), index(count), docs);
        quote! {
            #offer_doc
            #[inline(always)]
            fn #offer(offers: &mut Offers, [#(#columns),*]: [Position; #count], operands: Operands) {
                offers.add(&[#(#columns),*], &[#time], operands);
            }

            #arrives_doc
            fn #arrives(sites: &mut Sites, arrivals: &[Site]) {
                #(#before)* #(#enter)* #(#after)*
            }
        }
    }
}

fn token(depth: usize) -> Ident {
    format_ident!("token_{depth}")
}
