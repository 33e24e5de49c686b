//! Writes an agenda parser: a function for each join, and for each store its time and its indexes.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use sorites_ir::agenda::{Arrival, Join, JoinKey, Scan, Source};
use sorites_ir::{Relation, StoreId};

use super::expression::{Scope, comparisons, index, when};
use super::names::{clause_docs, doc, name};
use crate::agenda::Planned;
use crate::check::Checked;
use crate::geometry::{Dim, Variables};

/// Items that define `Generated`, which implements `Joins`.
pub(super) fn emit(checked: &Checked, planned: &Planned) -> TokenStream {
    let (emitter, joins) = (Emitter { checked, planned }, &planned.joins);
    let mut all: Vec<_> =
        joins.arrivals.iter().flat_map(|it| it.after.iter().chain(&it.before)).collect();
    all.extend(&joins.initial);
    all.sort_by_key(|join| (join.step, arrived(join)));
    let functions = all.into_iter().map(|join| emitter.join(join));
    let stores = joins.arrivals.iter_enumerated().map(|(store, it)| emitter.store(store, it));
    let initial = joins.initial.iter().map(|join| {
        let (step, name) = (index(join.step), emitter.join_name(join));
        quote!(#step => #name(sites, axioms),)
    });
    let arrivals = joins.arrivals.keys().map(|store| {
        let (number, name) = (index(store), emitter.name(store, "arrives", store.into()));
        quote!(#number => #name(sites, arrivals),)
    });
    quote! {
        pub(super) struct Generated;

        impl Joins for Generated {
            fn start(&self, sites: &mut Sites, step: StepId, axioms: &Axioms) {
                match step.0 { #(#initial)* _ => {} }
            }
            fn arrive(&self, sites: &mut Sites, store: StoreId, arrivals: &[Site]) {
                match store.0 { #(#arrivals)* _ => {} }
            }
        }
        #(#functions)*
        #(#stores)*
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
    fn relation(&self, store: StoreId) -> &Relation {
        &self.planned.timed.relations[self.planned.stores[usize::from(store)].0]
    }

    fn name(&self, store: StoreId, purpose: &str, number: usize) -> Ident {
        name(self.relation(store), purpose, number)
    }

    fn join_name(&self, join: &Join) -> Ident {
        let step = &self.planned.plan.steps[join.step];
        let purpose = match (arrived(join), step.premises.len()) {
            (Some(0), 2) => "from_first",
            (Some(_), 2) => "from_second",
            _ => "step",
        };
        self.name(step.head, purpose, join.step.into())
    }

    fn variables(&self) -> Variables {
        Variables { sentences: self.checked.program.tapes.len(), buckets: 0 }
    }

    fn join(&self, join: &Join) -> TokenStream {
        let scope = Scope::new(self.variables(), &join.names[self.variables().sentences..]);
        let loops = join.loops.iter().enumerate();
        let body = loops
            .rfold(self.edge(join, &scope), |body, (depth, it)| self.nest(it, depth, body, &scope));
        let (name, prelude) = (self.join_name(join), scope.prelude(&quote!(sites), false));
        let (parameters, arrived) = match arrived(join) {
            Some(_) => (quote!(sites: &mut Sites, arrivals: &[Site]), quote!(arrived)),
            None => (quote!(sites: &mut Sites, axioms: &Axioms), quote!(_)),
        };
        let step = index(join.step);
        let prelude = quote!(#prelude let (#arrived, mut offers) = sites.open(StepId(#step)););
        let timed = &self.planned.timed;
        let docs = clause_docs(self.checked, &timed.clauses, join.step.into(), &timed.relations);
        quote!(#docs fn #name(#parameters) { #prelude #body })
    }

    /// What the innermost loop does.
    fn edge(&self, join: &Join, scope: &Scope) -> TokenStream {
        let step = &self.planned.plan.steps[join.step];
        let (name, head) =
            (self.name(step.head, "offer", step.head.into()), scope.list(&join.head));
        let offer = |operands: TokenStream| quote!(#name(&mut offers, [#head], #operands););
        let premises = match (arrived(join), step.premises.len()) {
            (Some(0), 2) => quote!(site, other),
            (Some(_), 2) => quote!(other, site),
            (Some(_), _) => quote!(site),
            (None, _) => {
                let keys = join.keys.iter().map(|key| self.key(key, scope));
                let tokens = (0..step.axioms.len()).map(token);

                let offer = offer(quote!(operands));
                let add = quote!(let operands = offers.axiom(entries, &[#(#tokens),*]); #offer);
                let find = quote!(if let Some(entries) = axioms.find(&[#(#keys),*]) { #add });
                return when(comparisons(&join.comparisons, |key| self.key(key, scope)), find);
            }
        };
        offer(quote!(Operands::of(&[#premises])))
    }

    fn key(&self, key: &JoinKey, scope: &Scope) -> TokenStream {
        match key {
            JoinKey::Word(depth) => {
                let token = token(*depth);
                quote!(#token.word)
            }
            JoinKey::Integer(value) => {
                let value = scope.expression(value);
                quote!(Term::position(#value))
            }
        }
    }

    /// `body` within one loop.
    fn nest(&self, it: &Scan, depth: usize, body: TokenStream, scope: &Scope) -> TokenStream {
        let body = scope.guarded(&it.tests, body);
        let binds: Vec<_> = it.binds.iter().map(|&var| scope.binding(var)).collect();
        let (binds, token) = (quote!([#(#binds),*]), token(depth));
        let tokens = match &it.source {
            Source::Once => return body,
            Source::Arrived(_) => {
                return quote!(for &site in arrivals { let #binds = arrived.positions(site).unpack(); #body });
            }
            Source::Index(number, key) => {
                let (number, key) = (index(*number), scope.list(key));
                return quote! {
                    for (other, positions) in arrived.find(IndexId(#number), &[#key]) {
                        let #binds = positions.unpack();
                        #body
                    }
                };
            }
            Source::Range(range) => return scope.each(range, body),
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
                let (tape, from) = (index(tape.0), scope.expression(from));
                quote!(axioms.tokens_from(#tape, #from))
            }
        };
        quote!(for #token in #tokens { let #binds = [#token.from, #token.to]; #body })
    }

    fn store(
        &self,
        store: StoreId,
        Arrival { time, before, indexes, after }: &Arrival,
    ) -> TokenStream {
        let (scope, count) =
            (Scope::new(self.variables(), &[]), self.planned.plan.stores[store].positions);
        let columns: Vec<_> = (0..count).map(|column| scope.name(Dim::Var(column))).collect();
        let unordered = |is_premature: bool| is_premature.then(|| quote!(sites.is_unordered()));
        let call = |join: &Join| {
            let (name, step) = (self.join_name(join), index(join.step));
            let conditions = unordered(join.is_premature)
                .into_iter()
                .chain([quote!(sites.applies(StepId(#step)))]);
            when(conditions.collect(), quote!(#name(sites, arrivals);))
        };
        let enter = [false, true].map(|is_premature| {
            let own = indexes.iter().filter(|it| it.is_premature == is_premature).map(|it| {
                let (number, key) = (index(it.number), it.positions.iter().map(|&at| &columns[at]));
                quote!(sites.enter(IndexId(#number), &[#(#key),*], site);)
            });
            let own: Vec<_> = own.collect();
            let all = quote!(for &site in arrivals { let [#(#columns),*] = sites.key(site).unpack(); #(#own)* });
            (!own.is_empty()).then(|| when(Vec::from_iter(unordered(is_premature)), all))
        });
        let (before, after) = (before.iter().map(call), after.iter().map(call));
        let relation = &self.relation(store).name;
        let docs = [
            doc(&format!(
                "Offers an edge into `{relation}` at these positions, with the time of its bucket."
            )),
            doc(&format!(
                "Joins sites of `{relation}` with each other and with those that came before."
            )),
        ];
        let (offer, arrives) =
            (self.name(store, "offer", store.into()), self.name(store, "arrives", store.into()));
        let (time, count, [offer_doc, arrives_doc]) = (scope.list(time), index(count), docs);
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
