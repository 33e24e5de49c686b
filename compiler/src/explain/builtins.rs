//! Says what is worked out before the chart is filled.

use std::fmt;

use sorites_ir::{Builtin, Program, Role, Rule};

fn rules(builtin: &Builtin) -> impl Iterator<Item = &Rule> {
    [&builtin.demand].into_iter().chain(builtin.operation.negated())
}

/// How often the facts of built-in predicates, and all that follows from facts alone, are worked out.
pub(super) fn when(program: &Program) -> &'static str {
    let reads_input = program.builtins.iter().flat_map(rules).any(|rule| program.reads_input(rule));
    if reads_input || program.has_facts_for_each_input() { "once an input" } else { "once a model" }
}

pub(super) fn write(f: &mut fmt::Formatter, program: &Program) -> fmt::Result {
    if !program.builtins.is_empty() || !program.passes.is_empty() {
        writeln!(f, "\nbefore the chart, {}", when(program))?;
    }
    let mut lines = Vec::from_iter(program.builtins.iter().map(|builtin| {
        let below = program.below(rules(builtin).flat_map(Rule::premises).map(|it| it.relation));
        let chart =
            below.into_iter().map(|it| program.relation(it)).filter(|it| it.role == Role::Chart);
        let names = Vec::from_iter(chart.map(|it| &*it.name)).join(", ");
        let cost = if names.is_empty() {
            names
        } else {
            format!("\n        after the interpreter has derived {names}")
        };
        format!("{:>4}  {}{cost}", builtin.place.line, builtin.place.text)
    }));
    lines.dedup();
    lines.iter().try_for_each(|line| writeln!(f, "{line}"))?;
    let mut earlier = program.passes.iter().filter(|pass| pass.goal != program.goal);
    earlier.try_for_each(|pass| {
        writeln!(f, "      a forward and a backward pass for {}", program.relation(pass.goal).name)
    })
}
