//! Checks `normalize`, `fixed`, `assume`, `output`, `init`, `seed` and Dyna's `item` directive.

use std::collections::BTreeSet;

use sorites_dsl::ast::{self, Item, TermKind};
use sorites_dsl::{Diagnostic, Span};
use sorites_ir::{
    Argument, Atom, Group, Init, Linear, Output, Pattern, Program, RelationId, Role, Sort, TapeId,
    Var,
};

use super::lower::Lowering;
use super::relations::signature;
use super::spelling::{did_you_mean, meant};

/// Dyna declares the type of its values. Here that is the semiring's business.
pub(super) fn directive(item: &Item) -> Option<Diagnostic> {
    (signature(item) != "item/3").then(|| {
        Diagnostic::error(item.span, format!("unknown directive `{}`", signature(item)))
            .help("the only directive is Dyna's `:- item(item, double, 0).`, which has no effect")
    })
}

pub(super) fn group(mut lowering: Lowering, items: &[Item], name: Option<String>) -> Option<Group> {
    let patterns: Vec<_> = items.iter().map(|item| parameter(&mut lowering, item)).collect();
    let patterns: Vec<_> = patterns.into_iter().collect::<Option<_>>()?;
    if !lowering.conditions.is_empty() {
        let error = Diagnostic::error(items[0].span, "a pattern for facts cannot hold arithmetic");
        lowering.out.push(error.help("write a variable or `_` in its place"));
        return None;
    }
    let named = (0..lowering.variables.len()).filter(|&var| lowering.variables[var].0 != "_");
    let keys: Vec<_> = named.map(Var).collect();
    for (pattern, item) in patterns.iter().zip(items) {
        if let Some(key) = keys.iter().find(|key| !pattern.vars().contains(key)) {
            let message = format!("`{}` is missing from this pattern", lowering.variables[key.0].0);
            let help = "facts that agree on the named variables sum to one, so each pattern needs them all; write `_` for the rest";
            lowering.out.push(Diagnostic::error(item.span, message).help(help));
        }
    }
    Some(Group { patterns, keys, name })
}

/// An error if facts that are declared `fixed` would be trained.
pub(super) fn trained(program: &Program, facts: &Atom, span: Span) -> Option<Diagnostic> {
    let mut patterns = program.groups.iter().flat_map(|group| &group.patterns);
    patterns.any(|pattern| pattern.overlaps(facts)).then(|| {
        Diagnostic::error(
            span,
            "these facts cannot be fixed, since a `normalize` line matches them",
        )
        .help("narrow the patterns until no fact matches both")
    })
}

pub(super) fn init(
    mut lowering: Lowering,
    rule: &ast::Rule,
    relation: RelationId,
    is_seed: bool,
) -> Option<Init> {
    let fact = parameter(&mut lowering, &rule.head)?;
    let vars: BTreeSet<_> = fact.vars().into_iter().collect();
    let head = Atom { relation, arguments: vars.into_iter().map(Pattern::Var).collect() };
    Some(Init { fact, rule: lowering.with_body(head, rule), is_seed })
}

/// A pattern for the facts of a parameter.
pub(super) fn parameter(lowering: &mut Lowering, item: &Item) -> Option<Atom> {
    let role = lowering.relations[known(lowering, item)?].role;
    if role != Role::Parameter {
        let error =
            Diagnostic::error(item.span, format!("`{}` is not a parameter", signature(item)));
        lowering.out.push(
            error.help(
                "a parameter has no rules and is not an input: its facts come from the model",
            ),
        );
        return None;
    }
    Some(lowering.atom(item))
}

pub(super) fn known(lowering: &mut Lowering, item: &Item) -> Option<RelationId> {
    let relation = lowering.relations.find(item);
    if relation.is_none() {
        let error = Diagnostic::error(item.span, format!("no rule mentions `{}`", signature(item)));
        let help = meant(item, lowering.relations.iter()).map(|meant| did_you_mean(item, meant));
        lowering.out.push(
            error.help(help.as_deref().unwrap_or("check the spelling and the number of arguments")),
        );
    }
    relation
}

/// The item's relation, if that depends on the input and is only true or false, or is not, as
/// asked.
pub(super) fn in_chart(lowering: &mut Lowering, item: &Item, boolean: bool) -> Option<RelationId> {
    let id = known(lowering, item)?;
    let relation = &lowering.relations[id];
    if relation.role == Role::Chart && relation.boolean == boolean {
        return Some(id);
    }
    let sign = if boolean { ":-" } else { "+=" };
    let error = Diagnostic::error(item.span, format!("`{}` cannot stand here", signature(item)));
    lowering.out.push(error.help(format!("name a relation that `{sign}` derives from the input")));
    None
}

/// The same for an item that must have `_` for each argument, or else gets this message.
pub(super) fn whole_relation(
    lowering: &mut Lowering,
    item: &Item,
    message: &str,
    boolean: bool,
) -> Option<RelationId> {
    if let Some(argument) = item.arguments.iter().find(|it| !matches!(it.kind, TermKind::Anything))
    {
        lowering
            .out
            .push(Diagnostic::error(argument.span, message).help("write `_` for each argument"));
    }
    in_chart(lowering, item, boolean)
}

pub(super) fn output(mut lowering: Lowering, output: &Item, from: &Item) -> Option<Output> {
    let relation = known(&mut lowering, from)?;
    let arguments = from.arguments.iter().map(|term| lowering.pattern(term)).collect();
    let given = lowering.variables.len();
    let arguments_out = output.arguments.iter().map(|term| match lowering.is_arithmetic(term) {
        true => {
            let mut sum = Linear::default();
            lowering.add(&mut sum, 1, term);
            Argument::Integer(sum)
        }
        false => Argument::Term(lowering.pattern(term)),
    });
    let arguments_out: Vec<_> = arguments_out.collect();

    if !lowering.conditions.is_empty() {
        let error =
            Diagnostic::error(from.span, "arithmetic can only be a whole argument of the output");
        lowering
            .out
            .push(error.help("write `output link(S - 1, U) from pair(S, U).`, for example"));
        return None;
    }
    if let Some(&span) = lowering.uses.get(given).and_then(|uses| uses.first()) {
        let message = format!("the variable `{}` is not bound", lowering.variables[given].0);
        lowering.out.push(Diagnostic::error(span, message).help("use it in the item after `from`"));
        return None;
    }
    let tapes: Vec<_> = arguments_out.iter().map(|argument| tape_of(argument, &lowering)).collect();
    let is_integer = |index: usize| {
        matches!(arguments_out[index], Argument::Integer(_) | Argument::Term(Pattern::Integer(_)))
    };
    let form = match (output.name.as_str(), arguments_out.len()) {
        ("tree", 3)
            if is_integer(1)
                && is_integer(2)
                && (tapes[1] == tapes[2] || tapes[1].xor(tapes[2]).is_some()) =>
        {
            None
        }
        ("tree", _) => Some("a label and two positions in one sentence: `tree(X, I, J)`"),
        ("link", 2) if is_integer(0) && is_integer(1) => None,
        ("link", _) => Some("two positions: `link(S, U)`"),
        ("result", 1) => None,
        ("result", _) => Some("the label of one node: `result(L)`"),
        ("surprisal", 1) if tapes[0].is_some() => None,
        ("surprisal", _) => Some("the position at which a prefix ends: `surprisal(J)`"),
        _ => None,
    };
    if let Some(form) = form {
        let error =
            Diagnostic::error(output.span, format!("`{}` has the wrong arguments", output.name));
        lowering.out.push(error.help(format!("it takes {form}")));
    }
    Some(Output {
        name: output.name.clone(),
        arguments: arguments_out,
        from: Atom { relation, arguments },
        tapes,
    })
}

fn tape_of(argument: &Argument, lowering: &Lowering) -> Option<TapeId> {
    let Argument::Integer(sum) = argument else { return None };
    sum.terms.iter().find_map(|(_, var)| Sort::tape(lowering.variables[var.0].1))
}
