//! Writes the function that enumerates the cells of one step.

use proc_macro2::TokenStream;
use quote::quote;

use super::Emitter;
use crate::clause::{Clause, Item, Key};
use crate::emit::expression::{Scope, index, short_name, when};
use crate::emit::{clause_docs, doc};
use crate::geometry::Dim;
use crate::plan::Nest;
use crate::schedule::Scheduled;
use crate::tables::Lookup;

impl Emitter<'_> {
    /// The function, and its entry in the list of steps.
    pub(super) fn step(&self, number: usize) -> (TokenStream, TokenStream) {
        let (step, nest) = (&self.planned.scheduled.steps[number], &self.planned.nests[number]);
        let clause = &self.planned.scheduled.clauses[step.clause];
        if let Some(place) = clause.scored.map(index) {
            return (TokenStream::new(), quote!(Step::Scores(#place)));
        }
        let writer = Writer { emitter: self, clause, nest, scope: scope(clause, nest) };
        let name = self.name(clause.head.relation, "step", number);
        let (sink, entry, innermost) = match clause.body.premises.is_empty() {
            true => (
                quote!(axioms: &mut Axioms),
                quote!(Step::Axioms(#name)),
                writer.axioms(&self.planned.lookups[step.clause]),
            ),
            false => (quote!(runs: &mut Runs), quote!(Step::Products(#name)), writer.products()),
        };
        let body = writer.scope.within(nest, innermost);
        let (docs, prelude) = (self.step_docs(number), writer.scope.prelude(&quote!(frame), true));
        (quote!(#docs fn #name(frame: &Frame, #sink) { #prelude #body }), entry)
    }

    fn step_docs(&self, number: usize) -> TokenStream {
        let Scheduled { steps, clauses, relations, .. } = &self.planned.scheduled;
        let mut docs = clause_docs(self.checked, clauses, steps[number].clause, relations);
        if steps[number].looping.contains(&true) {
            docs.extend([doc(""), doc("These edges stay within a looping bucket.")]);
        }
        docs
    }
}

/// Counters take the names of the author's variables where those are short and still mean the same.
fn scope(clause: &Clause, nest: &Nest) -> Scope {
    let mut scope = Scope::default();
    for (var, variable) in clause.variables.iter().enumerate() {
        let dim = Dim::Var(var);
        let is_shifted = nest.values.get(&dim).is_some_and(|value| *value != dim.into());
        let suffix = if is_shifted { "_offset" } else { "" };
        scope.names.extend(short_name(&variable.0).map(|name| (dim, name + suffix)));
    }
    scope
}

struct Writer<'a> {
    emitter: &'a Emitter<'a>,
    clause: &'a Clause,
    nest: &'a Nest,
    scope: Scope,
}

impl Writer<'_> {
    fn products(&self) -> TokenStream {
        let (lanes, lane) = self.scope.range(self.nest.lanes.as_ref());
        let (terms, term) = self.scope.range(self.nest.terms.as_ref());
        let (head, premises) = (
            self.cell(&self.clause.head),
            self.clause.body.premises.iter().map(|item| self.cell(item)),
        );
        quote!(runs.sum(#lanes, #terms, |#lane, #term| (#head, [#(#premises),*]));)
    }

    fn axioms(&self, lookup: &Lookup) -> TokenStream {
        let (head, keys) =
            (self.cell(&self.clause.head), lookup.keys.iter().map(|key| self.key(key)));
        let tests = lookup.tests.iter().map(|(left, right, equal)| {
            let (left, right) = (self.key(left), self.key(right));
            if *equal { quote!(#left == #right) } else { quote!(#left != #right) }
        });
        when(tests.collect(), quote!(axioms.add(#head, &[#(#keys),*]);))
    }

    fn cell(&self, item: &Item) -> TokenStream {
        let positions = item.positions.iter().map(|position| position.resolve(&self.nest.values));
        self.emitter.cell_call(
            self.emitter.planned.store_of[&item.relation],
            positions,
            &self.scope,
        )
    }

    fn key(&self, key: &Key) -> TokenStream {
        let at = self.scope.expression(&key.at.resolve(&self.nest.values));
        match key.tape.map(|tape| index(tape.0)) {
            Some(tape) => quote!(frame.token(#tape, #at)),
            None => quote!(Term::position(#at)),
        }
    }
}
