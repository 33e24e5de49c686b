//! Checks `posterior` lines, and arranges the passes that they ask for.
//!
//! One plan serves every pass. `goal` gets a rule for each, and a fact that holds in that pass
//! alone switches it on.

use sorites_dsl::ast::{self, Factor, Item};
use sorites_dsl::{Diagnostic, Span};
use sorites_ir::{Atom, Condition, Pass, Program, Relation, RelationId, Role, Rule, Weight};

use super::declarations::{in_chart, known};
use super::lower::Lowering;
use super::relations::signature;

/// One `posterior` line.
pub(super) struct Line<'a> {
    fact: Atom,
    from: Atom,
    goal: RelationId,
    written_goal: &'a Item,
    span: Span,
}

pub(super) fn line<'a>(
    mut lowering: Lowering,
    fact: &Item,
    from: &Item,
    written_goal: &'a Item,
    span: Span,
) -> Option<Line<'a>> {
    let (source, goal) =
        (known(&mut lowering, from)?, in_chart(&mut lowering, written_goal, false)?);
    let relation = lowering.relations.find(fact)?;
    let mut patterns = |item: &Item| {
        (
            Vec::from_iter(item.arguments.iter().map(|it| lowering.pattern(it))),
            lowering.variables.len(),
        )
    };
    let ((matched, given), (arguments, all)) = (patterns(from), patterns(fact));
    let own = &lowering.relations[source];
    let (span, message, help) = match () {
        () if own.boolean || own.role == Role::Input => (
            from.span,
            format!("`{}` has no posteriors", signature(from)),
            "name a weighted relation or a parameter",
        ),
        () if !written_goal.arguments.is_empty() => (
            written_goal.span,
            "the goal of a pass takes no arguments".into(),
            "derive an item such as `first`, as you do `goal`",
        ),
        () if !lowering.conditions.is_empty() => (
            from.span,
            "a `posterior` line cannot hold arithmetic".into(),
            "write a variable or `_` in its place",
        ),
        () if all > given => (
            fact.span,
            format!("the variable `{}` is not bound", lowering.variables[given].0),
            "use it in the item after `from`",
        ),
        () => {
            return Some(Line {
                fact: Atom { relation, arguments },
                from: Atom { relation: source, arguments: matched },
                goal,
                written_goal,
                span,
            });
        }
    };
    lowering.out.push(Diagnostic::error(span, message).help(help));
    None
}

/// Adds the passes and their rules to the program. It returns those rules as they would be written.
pub(super) fn arrange(
    program: &mut Program,
    lines: &[Line],
    out: &mut Vec<Diagnostic>,
) -> Vec<ast::Rule> {
    let mut goals: Vec<&Line> = Vec::new();
    for line in lines {
        if goals.iter().all(|it| it.goal != line.goal) {
            goals.push(line);
        }
    }
    out.extend((0..goals.len()).filter_map(|pass| out_of_order(program, &goals[pass..], lines)));
    let Some(first) = goals.first() else { return Vec::new() };
    if program.relation(program.goal).boolean {
        let error = Diagnostic::error(
            first.written_goal.span,
            "there can be several passes only if `goal` is weighted",
        );
        out.push(error.help("derive `goal` with `+=`"));
    }
    let (goal, item) = (program.goal, |relation| Atom { relation, arguments: Vec::new() });
    let last = add_switch(program, goal, lines);
    program
        .rules
        .iter_mut()
        .filter(|it| it.head.relation == goal)
        .for_each(|it| it.conditions.push(Condition::Item(item(last.switch))));
    for line in &goals {
        let pass = add_switch(program, line.goal, lines);
        let (body, conditions) = (vec![item(line.goal)], vec![Condition::Item(item(pass.switch))]);
        program.rules.push(Rule {
            head: item(goal),
            weight: Weight::ONE,
            body,
            conditions,
            variables: Vec::new(),
        });
        program.passes.push(pass);
    }
    program.passes.push(last);
    goals.into_iter().map(as_written).collect()
}

/// An error if the first of `passes` needs the final goal, its own posteriors or those of a later pass.
fn out_of_order(program: &Program, passes: &[&Line], lines: &[Line]) -> Option<Diagnostic> {
    let (below, written) = (program.below([passes[0].goal]), passes[0].written_goal);
    let later = lines.iter().filter(|line| passes.iter().any(|it| it.goal == line.goal));
    let needed =
        later.map(|it| it.fact.relation).chain([program.goal]).find(|it| below.contains(it))?;
    let message =
        format!("this pass depends on `{}`, which comes after it", program.relation(needed).name);
    Some(
        Diagnostic::error(written.span, message).help(
            "a pass has a goal of its own, and reads only the posteriors of the lines above it",
        ),
    )
}

fn add_switch(program: &mut Program, goal: RelationId, lines: &[Line]) -> Pass {
    let name = format!("pass for {}", program.relation(goal).name);
    program.relations.push(Relation {
        name,
        columns: Vec::new(),
        role: Role::Computed,
        boolean: false,
    });
    let posteriors = lines
        .iter()
        .filter(|it| it.goal == goal)
        .map(|it| (it.fact.clone(), it.from.clone()))
        .collect();
    Pass { goal, switch: RelationId(program.relations.len() - 1), posteriors }
}

fn as_written(&Line { written_goal: goal, span, .. }: &Line) -> ast::Rule {
    let head = Item { name: "goal".into(), ..goal.clone() };
    ast::Rule {
        head,
        aggregator: None,
        factors: vec![Factor::Item(goal.clone())],
        conditions: Vec::new(),
        span,
    }
}
