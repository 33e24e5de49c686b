//! Writes a program, or the data of a plan, as a Rust expression of the same type.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use sorites_ir::{self as ir, IndexVec, Program, Relation, RelationId, Rule};

use super::rules::{self, Constants};

/// Items that define `fn program()`.
pub(super) fn program(program: &Program) -> TokenStream {
    function(quote!(program() -> ir::Program), program, program.relations.clone())
}

/// Items that define `fn plan()`.
pub(super) fn bucket_plan(program: &Program, plan: &ir::bucket::Plan) -> TokenStream {
    function(quote!(plan() -> ir::bucket::Plan), plan, plan.tabulation.all_relations(program))
}

/// The same for an agenda parser.
pub(super) fn agenda_plan(program: &Program, plan: &ir::agenda::Plan) -> TokenStream {
    function(quote!(plan() -> ir::agenda::Plan), plan, plan.tabulation.all_relations(program))
}

/// Items that define `fn arrivals()`, for dense rows. Those need neither the names of variables nor
/// the joins that only a best-first search runs.
pub(super) fn arrivals(joins: &ir::agenda::Joins) -> TokenStream {
    let mut arrivals = joins.arrivals.clone();
    for ir::agenda::Arrival { before, indexes, after, .. } in &mut arrivals {
        for joins in [before, after] {
            joins.retain(|it| !it.is_premature);
            joins.iter_mut().for_each(|it| it.names.clear());
        }
        indexes.retain(|it| !it.is_premature);
    }
    let arrivals = arrivals.write(&mut Constants::new(Vec::new()));
    quote!(pub fn arrivals() -> ir::IndexVec<StoreId, ir::agenda::Arrival> { #arrivals })
}

/// Items that define `fn plan()` for a tensor parser.
pub(super) fn tensor_plan(program: &Program, plan: &ir::tensor::Plan) -> TokenStream {
    function(quote!(plan() -> ir::tensor::Plan), plan, program.relations.clone())
}

fn function(signature: TokenStream, value: &impl Literal, relations: Vec<Relation>) -> TokenStream {
    let mut constants = Constants::new(relations);
    let (value, definitions) = (value.write(&mut constants), constants.finish());
    quote!(pub fn #signature { #value } #definitions)
}

/// What can be written as an expression.
trait Literal: Sized {
    fn write(&self, constants: &mut Constants) -> TokenStream;

    /// An expression for a vector of these.
    fn write_all(all: &[Self], constants: &mut Constants) -> TokenStream {
        let all = all.iter().map(|element| element.write(constants));
        quote!(list([#(#all),*]))
    }
}

/// Each struct is taken apart with no `..`, so a field that is added to one must be added here.
macro_rules! structs {
    ($($($path:ident)::+ { $($field:ident),* })*) => {$(
        impl Literal for $($path)::+ {
            fn write(&self, constants: &mut Constants) -> TokenStream {
                let Self { $($field),* } = self;
                $(let $field = $field.write(constants);)*
                quote!($($path)::+ { $($field: #$field),* })
            }
        }
    )*};
}

structs! {
    ir::Program {
        relations, rules, aggregator, tapes, scored, goal, outputs, groups, fixed, inits, agreements,
        estimates, beams, filters, coarsening, rescored,
        example_facts, builtins, droppable, passes
    }
    ir::ExampleFacts { relation, tapes }
    ir::Builtin { relation, operation, calls, demand, place }
    ir::Droppable { relation, calls, terms, place }
    ir::Place { file, line, text }
    ir::Pass { goal, switch, posteriors }
    ir::Tape { token, end, kind }
    ir::Scored { relation, tape, kind }
    ir::Output { name, arguments, from, tapes }
    ir::Group { patterns, keys, name }
    ir::Init { fact, rule, is_seed }
    ir::Estimate { rule, roots }
    ir::Beam { relation, positions, conditions }
    ir::tables::Tabulation { relations, rules, vocabulary, source, tables }
    ir::tables::Table { entries, head, premises, is_estimate }
    ir::tables::Facts { fact, label, key, agrees }
    ir::bucket::Plan { tabulation, hookable, stores, homes, steps, loops }
    ir::bucket::Store { labels, boolean, has_whole_rows }
    ir::bucket::Home { relation, labels, store, gaps }
    ir::bucket::Step { table, reads, looping }
    ir::bucket::LoopingBucket { steps, closure }
    ir::agenda::Plan { tabulation, stores, steps, estimates, indexes }
    ir::agenda::Store { relation, labels, positions, boolean, looping, sweep, beam, demand }
    ir::agenda::Step { rule, head, premises, axioms, factors, weighted }
    ir::agenda::Premise { store, slot, recursive }
    ir::agenda::Estimate { store, factors }
    ir::agenda::Factor { store, positions, is_root }
    ir::agenda::Arrival { time, before, indexes, after }
    ir::agenda::Index { number, positions, is_premature }
    ir::agenda::Join { step, is_premature, loops, head, keys, comparisons, names }
    ir::agenda::Scan { source, binds, tests }
    ir::Range { counter, lower, upper }
    ir::tensor::Plan { globals, domains, constants, tables, goal, foldings, rules }
    ir::tensor::Globals { sentences, buckets, domains, constants }
    ir::tensor::Domain { columns, words, has_tokens, is_numeric }
    ir::tensor::Column { table, place, key }
    ir::tensor::Table { rule, domains }
    ir::tensor::Folding { stores, steps, order }
    ir::tensor::Store { name, relation, boolean, domains, axes, positions, invariant, window, bands }
    ir::tensor::Band { axis, along, first, width }
    ir::tensor::Step { action, head, premises, looping, lookups, formulas, tokens, constraints, inequations, variables }
    ir::tensor::Item { store, labels, positions }
    ir::tensor::Computed { builtin, arguments }
    ir::tensor::Token { tape, at, domain, number }
    ir::tensor::Window { axis, present, rows, is_circular }
    ir::tensor::Rule { index, step, body }
}

/// These hold only numbers, so `Debug` spells them as Rust does, after this path.
macro_rules! as_debugged {
    ($($own:ty => $path:literal,)*) => {$(
        impl Literal for $own {
            fn write(&self, _: &mut Constants) -> TokenStream {
                format!("{}{self:?}", $path).parse().expect("its brackets are balanced")
            }
        }
    )*};
}

as_debugged! {
    bool => "",
    usize => "",
    i64 => "",
    f64 => "",
    ir::TapeId => "",
    ir::StoreId => "",
    ir::StepId => "",
    ir::TableId => "",
    ir::Var => "ir::",
    ir::DomainId => "ir::",
    ir::LoopId => "ir::",
    ir::IndexId => "ir::",
    ir::Aggregator => "ir::Aggregator::",
    ir::Comparison => "Comparison::",
    ir::Function => "ir::Function::",
    ir::ScoreKind => "ir::ScoreKind::",
    ir::TapeKind => "ir::TapeKind::",
    ir::tables::Vocabulary => "ir::tables::Vocabulary::",
    ir::bucket::Reads => "ir::bucket::Reads::",
    ir::agenda::Demand => "ir::agenda::Demand::",
}

/// These have a twin in [`ir::constant`], which the expression writes.
macro_rules! as_constants {
    ($($own:ty => |$value:ident, $constants:pat_param| $twin:expr,)*) => {$(
        impl Literal for $own {
            fn write(&self, $constants: &mut Constants) -> TokenStream {
                let $value = self;
                let twin = $twin;
                quote!(#twin.into())
            }

            fn write_all(all: &[Self], $constants: &mut Constants) -> TokenStream {
                let twins = all.iter().map(|$value| $twin);
                if all.is_empty() { quote!(Vec::new()) } else { quote!(owned(&[#(#twins),*])) }
            }
        }
    )*};
}

as_constants! {
    Relation => |relation, _| rules::declaration(relation),
    Rule => |rule, constants| constants.rule(rule),
    ir::Atom => |atom, constants| constants.item(atom),
    ir::Pattern => |pattern, _| rules::pattern(pattern),
    ir::Linear => |sum, _| rules::sum(sum),
}

impl Literal for RelationId {
    fn write(&self, constants: &mut Constants) -> TokenStream {
        constants.relation(*self).to_token_stream()
    }
}

impl Literal for String {
    fn write(&self, _: &mut Constants) -> TokenStream {
        quote!(#self.into())
    }
}

/// Every variant is listed, with a name for each of its fields.
macro_rules! enums {
    ($($module:ident $(::$name:ident)+ { $($variant:ident $(($($field:ident),*))?),* })*) => {$(
        impl Literal for $module $(::$name)+ {
            fn write(&self, constants: &mut Constants) -> TokenStream {
                let variant = match self {$(
                    Self::$variant $(($($field),*))? => {
                        $($(let $field = $field.write(constants);)*)?
                        quote!($variant $(($(#$field),*))?)
                    }
                )*};
                quote!($module $(::$name)+::#variant)
            }
        }
    )*};
}

enums! {
    ir::Argument { Term(term), Integer(sum) }
    ir::Formula { Constant(number), Number(var), Fact(atom), Apply(function, operands) }
    ir::Operation {
        Weight(formula), Test(left, how, right), Not(rule), Build(term), Find(term), TakeApart(term),
        Solve(coefficient, rest), Empty, Insert, Remove, Element
    }
    ir::tables::Entries { Derived(rule), Facts(facts) }
    ir::agenda::Source {
        Once, Arrived(premise), Index(index, key), Tokens(tape, from), Scores(place), Ends(tape), Range(range)
    }
    ir::agenda::JoinKey { Word(token), Integer(sum) }
    ir::bucket::Node { Step(step), Loop(looping), Buckets(ranges, body) }
    ir::tensor::Action { Clear, Add(rule), Copy(place), Close(steps), Solve, Finish }
    ir::tensor::Part { Premise(premise), Factor(lookup, place), Formula(place), Token(tape, at), End(tape) }
}

impl<T: Literal> Literal for Option<T> {
    fn write(&self, constants: &mut Constants) -> TokenStream {
        let value = self.as_ref().map(|value| value.write(constants));
        value.map_or(quote!(None), |value| quote!(Some(#value)))
    }
}

impl<T: Literal> Literal for Vec<T> {
    fn write(&self, constants: &mut Constants) -> TokenStream {
        T::write_all(self, constants)
    }
}

impl<I, T: Literal> Literal for IndexVec<I, T> {
    fn write(&self, constants: &mut Constants) -> TokenStream {
        let all = T::write_all(&self.raw, constants);
        quote!(#all.into())
    }
}

impl<A: Literal, B: Literal> Literal for (A, B) {
    fn write(&self, constants: &mut Constants) -> TokenStream {
        let (a, b) = (self.0.write(constants), self.1.write(constants));
        quote!((#a, #b))
    }
}

impl<A: Literal, B: Literal, C: Literal> Literal for (A, B, C) {
    fn write(&self, constants: &mut Constants) -> TokenStream {
        let (a, b, c) = (self.0.write(constants), self.1.write(constants), self.2.write(constants));
        quote!((#a, #b, #c))
    }
}
