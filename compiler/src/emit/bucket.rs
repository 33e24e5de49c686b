//! Writes the loops of a bucket parser: the order, a function for each step, and the layouts.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use sorites_ir::bucket::{Key, Nest, Node, Place, Reads};
use sorites_ir::{Quotient, Range, RelationId, StepId, StoreId};

use super::expression::{Scope, comparisons, extreme, index, when};
use super::names::{clause_docs, doc, name};
use crate::bucket::Planned;
use crate::check::Checked;
use crate::geometry::{Dim, Variables};
use crate::schedule;

/// Items that define `Generated`, which implements `Loops`.
pub(super) fn emit(checked: &Checked, planned: &Planned) -> TokenStream {
    let sentences = checked.program.tapes.len();
    let variables = Variables { sentences, buckets: planned.loops.first_local.0 - sentences };
    let (emitter, plan) = (Emitter { checked, planned, variables }, &planned.plan);
    let steps = |reads: Reads| {
        plan.steps.iter_enumerated().filter(move |it| it.1.reads == reads).map(|it| it.0)
    };
    let step_arms = |reads, sink: TokenStream| {
        let arm = |step| {
            let (number, name) = (index(step), emitter.step_name(step));
            quote!(#number => #name(frame, #sink),)
        };
        TokenStream::from_iter(steps(reads).map(arm))
    };
    let store_arms = |purpose, argument: TokenStream| {
        let arm = |store| {
            let (number, name) = (index(store), emitter.store_name(store, purpose));
            quote!(#number => #name(frame, #argument),)
        };
        TokenStream::from_iter(plan.stores.keys().map(arm))
    };
    let (axioms, runs) =
        (step_arms(Reads::Axioms, quote!(axioms)), step_arms(Reads::Premises, quote!(runs)));
    let (rows, find) = (store_arms("rows", quote!(rows)), store_arms("find", quote!(positions)));
    let (order, steps) = (emitter.order(), plan.steps.keys().map(|step| emitter.step(step)));
    let stores =
        plan.stores.keys().flat_map(|it| [emitter.cell(it), emitter.find(it), emitter.rows(it)]);
    quote! {
        pub(super) struct Generated;

        impl Loops for Generated {
            #order
            fn axioms(&self, step: StepId, frame: &Frame, axioms: &mut Axioms) {
                match step.0 { #axioms _ => {} }
            }
            fn runs(&self, step: StepId, frame: &Frame, runs: &mut Runs) {
                match step.0 { #runs _ => {} }
            }
            fn rows(&self, store: StoreId, frame: &Frame, rows: &mut Rows) {
                match store.0 { #rows _ => {} }
            }
            fn find(&self, store: StoreId, frame: &Frame, positions: &[Position]) -> Option<Cell> {
                match store.0 { #find _ => None }
            }
        }
        #(#steps)*
        #(#stores)*
    }
}

struct Emitter<'a> {
    checked: &'a Checked,
    planned: &'a Planned,
    variables: Variables,
}

impl Emitter<'_> {
    fn name(&self, relation: RelationId, purpose: &str, number: usize) -> Ident {
        name(&self.planned.scheduled.relations[relation.0], purpose, number)
    }

    fn store_name(&self, store: StoreId, purpose: &str) -> Ident {
        self.name(self.planned.layouts[store].relation, purpose, store.into())
    }

    fn step_name(&self, step: StepId) -> Ident {
        let clause =
            &self.planned.scheduled.clauses[usize::from(self.planned.plan.steps[step].table)];
        self.name(clause.head.relation, "step", step.into())
    }

    fn order(&self) -> TokenStream {
        let scope = Scope::new(self.variables, &[]);
        let body = nodes(&self.planned.loops.order, 0, &scope);
        let (docs, prelude) =
            (self.times(&self.planned.scheduled.order, 0), scope.prelude(&quote!(frame), false));
        quote!(#docs fn order(&self, frame: &Frame, order: &mut Order) { #prelude #body })
    }

    /// Says what the counter of each loop over buckets stands for.
    fn times(&self, nodes: &[schedule::Node], depth: usize) -> TokenStream {
        let (scope, mut docs) = (Scope::new(self.variables, &[]), TokenStream::new());
        for node in nodes {
            let schedule::Node::Buckets(times, body) = node else { continue };
            let times = times.iter().map(|(relation, time)| {
                let time = time.show(|dim| scope.name(dim).to_string());
                format!("`{time}` for `{}`", self.planned.scheduled.relations[relation.0].name)
            });
            let (counter, times) =
                (scope.name(Dim::Bucket(depth)), Vec::from_iter(times).join(", "));
            docs.extend([doc(&format!("`{counter}` is {times}.")), self.times(body, depth + 1)]);
        }
        docs
    }

    /// The function that enumerates the cells of one step.
    fn step(&self, number: StepId) -> TokenStream {
        let (step, nest) = (&self.planned.plan.steps[number], &self.planned.loops.steps[number]);
        let scope = Scope::new(self.variables, &nest.names);
        let (sink, innermost) = match step.reads {
            Reads::Scores(_) => return TokenStream::new(),
            Reads::Axioms => (quote!(axioms: &mut Axioms), self.look_up(nest, &scope)),
            Reads::Premises => (quote!(runs: &mut Runs), self.sum(nest, &scope)),
        };
        let (name, body) = (self.step_name(number), within(nest, innermost, &scope));
        let (scheduled, prelude) = (&self.planned.scheduled, scope.prelude(&quote!(frame), true));
        let mut docs =
            clause_docs(self.checked, &scheduled.clauses, step.table.into(), &scheduled.relations);
        if step.looping.contains(&true) {
            docs.extend([doc(""), doc("These edges stay within a looping bucket.")]);
        }
        quote!(#docs fn #name(frame: &Frame, #sink) { #prelude #body })
    }

    fn sum(&self, nest: &Nest, scope: &Scope) -> TokenStream {
        let ((lanes, lane), (terms, term)) =
            (scope.range(nest.lanes.as_ref()), scope.range(nest.terms.as_ref()));
        let (head, premises) =
            (self.place(&nest.head, scope), nest.premises.iter().map(|it| self.place(it, scope)));
        quote!(runs.sum(#lanes, #terms, |#lane, #term| (#head, [#(#premises),*]));)
    }

    fn look_up(&self, nest: &Nest, scope: &Scope) -> TokenStream {
        let key =
            |Key { tape, at }: &Key| match (tape.map(|tape| index(tape.0)), scope.expression(at)) {
                (Some(tape), at) => quote!(frame.token(#tape, #at)),
                (None, at) => quote!(Term::position(#at)),
            };
        let (head, keys) = (self.place(&nest.head, scope), nest.keys.iter().map(key));
        when(comparisons(&nest.comparisons, key), quote!(axioms.add(#head, &[#(#keys),*]);))
    }

    fn place(&self, Place { store, positions }: &Place, scope: &Scope) -> TokenStream {
        let (name, positions) =
            (self.store_name(*store, "cell"), positions.iter().map(|it| scope.expression(it)));
        quote!(#name(frame #(, #positions)*))
    }

    fn columns(&self, store: StoreId, scope: &Scope) -> Vec<Ident> {
        (0..self.planned.layouts[store].columns)
            .map(|column| scope.name(Dim::Var(column)))
            .collect()
    }

    fn cell(&self, store: StoreId) -> TokenStream {
        let (layout, scope) = (&self.planned.loops.layouts[store], Scope::new(self.variables, &[]));
        let mut row = layout.digits.first().map_or(quote!(0), |(digit, _)| scope.expression(digit));
        for (place, (digit, count)) in layout.digits.iter().enumerate().skip(1) {
            let higher =
                if place == 1 { scope.factor(&layout.digits[0].0) } else { quote!((#row)) };
            let (count, digit) = (scope.factor(count), scope.factor(digit));
            row = quote!(#higher * #count + #digit);
        }
        let (lane, prelude) =
            (scope.expression(&layout.lane), scope.prelude(&quote!(frame), false));
        let relation = &self.planned.scheduled.relations[self.planned.layouts[store].relation.0];
        let docs = doc(&format!("The row and the lane of an item of `{}`.", relation.name));
        let (name, columns) = (self.store_name(store, "cell"), self.columns(store, &scope));
        quote! {
            #docs
            #[inline(always)]
            fn #name(frame: &Frame #(, #columns: Position)*) -> Cell { #prelude Cell::new(#row, #lane) }
        }
    }

    fn find(&self, store: StoreId) -> TokenStream {
        let (layout, scope) = (&self.planned.loops.layouts[store], Scope::new(self.variables, &[]));
        let conditions = Vec::from_iter(layout.invariant.iter().map(|test| scope.condition(test)));
        let (cell, columns) = (self.store_name(store, "cell"), self.columns(store, &scope));
        let cell = quote!(#cell(frame #(, #columns)*));
        let found = if conditions.is_empty() {
            quote!(Some(#cell))
        } else {
            quote!((#(#conditions)&&*).then(|| #cell))
        };
        let (name, prelude) =
            (self.store_name(store, "find"), scope.prelude(&quote!(frame), false));
        quote! {
            fn #name(frame: &Frame, positions: &[Position]) -> Option<Cell> {
                #prelude
                let &[#(#columns),*] = positions else { return None };
                #found
            }
        }
    }

    fn rows(&self, store: StoreId) -> TokenStream {
        let (layout, scope) = (&self.planned.loops.layouts[store], Scope::new(self.variables, &[]));
        let ((lanes, lane), cell) =
            (scope.range(layout.rows.lanes.as_ref()), self.place(&layout.rows.head, &scope));
        let body = within(&layout.rows, quote!(rows.cover(#lanes, |#lane| #cell);), &scope);
        let counts = Vec::from_iter(layout.digits.iter().map(|(_, count)| scope.expression(count)));
        let (name, prelude) =
            (self.store_name(store, "rows"), scope.prelude(&quote!(frame), false));
        quote!(fn #name(frame: &Frame, rows: &mut Rows) { #prelude if rows.reserve(&[#(#counts),*]) { #body } })
    }
}

/// `body` within the guards and the outer loops of a nest.
fn within(nest: &Nest, body: TokenStream, scope: &Scope) -> TokenStream {
    scope
        .guarded(&nest.guards, nest.loops.iter().rfold(body, |body, range| scope.each(range, body)))
}

/// The statements that list some work, within `depth` loops over buckets.
fn nodes(all: &[Node], depth: usize, scope: &Scope) -> TokenStream {
    let counters = (0..depth).map(|depth| scope.name(Dim::Bucket(depth)));
    let bucket = quote!(&[#(#counters),*]);
    let statement = |node: &Node| match node {
        Node::Step(step) => {
            let step = index(*step);
            quote!(order.step(StepId(#step), #bucket);)
        }
        Node::Loop(looping) => {
            let looping = index(*looping);
            quote!(order.solve(LoopId(#looping), #bucket);)
        }
        Node::Buckets(ranges, body) => {
            let first =
                extreme(quote!(min), loosest(ranges, |it| &it.lower, 1).map(|it| scope.first(it)));
            let last =
                extreme(quote!(max), loosest(ranges, |it| &it.upper, -1).map(|it| scope.last(it)));
            let (counter, body) = (scope.name(Dim::Bucket(depth)), nodes(body, depth + 1, scope));
            quote!(for #counter in #first..=#last { #body })
        }
    };
    all.iter().map(statement).collect()
}

/// The ranges, but for those whose `side` lies a constant further in, by `sign`, than another's.
fn loosest(
    all: &[Range],
    side: fn(&Range) -> &[Quotient],
    sign: i64,
) -> impl Iterator<Item = &Range> {
    all.iter().filter(move |range| {
        !all.iter().any(|other| match (side(range), side(other)) {
            ([(own, 1)], [(other, 1)]) => {
                own.terms == other.terms && sign * (own.constant - other.constant) > 0
            }
            _ => false,
        })
    })
}
