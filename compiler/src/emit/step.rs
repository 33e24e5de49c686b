//! Writes the function that enumerates the cells of one step.

use proc_macro2::TokenStream;
use quote::quote;

use super::expression::{Scope, index, when};
use super::{Emitter, doc};
use crate::clause::{Clause, Item, Key};
use crate::geometry::Dim;
use crate::plan::{Lookup, Nest};

impl Emitter<'_> {
    /// The function, and its entry in the list of steps.
    pub(super) fn step(&self, number: usize) -> (TokenStream, TokenStream) {
        let (step, nest) = (&self.planned.scheduled.steps[number], &self.planned.nests[number]);
        let clause = &self.planned.scheduled.clauses[step.clause];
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
        let (docs, prelude) = (self.step_docs(number), writer.scope.prelude(true));
        (quote!(#(#docs)* fn #name(frame: &Frame, #sink) { #prelude #body }), entry)
    }

    fn step_docs(&self, number: usize) -> Vec<TokenStream> {
        let scheduled = &self.planned.scheduled;
        let (step, clauses) = (&scheduled.steps[number], &scheduled.clauses);
        let clause = &clauses[step.clause];
        let mut lines = vec![self.checked.rule_text(clause.origin)];
        if clauses.iter().filter(|other| other.origin == clause.origin).count() > 1 {
            lines.extend([
                String::new(),
                format!("This part: {}", clause.show(&scheduled.relations)),
            ]);
        }
        if step.looping.contains(&true) {
            lines.extend([String::new(), "These edges stay within a looping bucket.".to_string()]);
        }
        lines.iter().map(|line| doc(line)).collect()
    }
}

/// Counters take the names of the author's variables where those are short and still mean the same.
fn scope(clause: &Clause, nest: &Nest) -> Scope {
    let mut scope = Scope::default();
    for (var, variable) in clause.variables.iter().enumerate() {
        let (dim, name) = (Dim::Var(var), variable.0.to_ascii_lowercase());
        let is_short =
            matches!(name.as_bytes(), [b'a'..=b'z'] | [b'a'..=b'o' | b'q'..=b'z', b'0'..=b'9']);
        let is_shifted = nest.values.get(&dim).is_some_and(|value| *value != dim.into());
        match (is_short, is_shifted) {
            (true, false) => scope.names.insert(dim, name),
            (true, true) => scope.names.insert(dim, format!("{name}_offset")),
            (false, _) => None,
        };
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
