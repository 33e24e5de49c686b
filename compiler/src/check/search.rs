//! Checks the declarations that guide a search: `estimate`, `beam`, `filter`, `coarsen` and `rescore`.

use std::collections::BTreeSet;

use sorites_dsl::ast::{self, Factor, Item, Statement, Term};
use sorites_dsl::{Diagnostic, Span};
use sorites_ir::{
    Atom, Beam, Condition, Estimate, Linear, Pattern, Program, RelationId, Role, Rule, Sort, Var,
};

use super::declarations::{in_chart, whole_relation};
use super::lower::Lowering;
use super::relations::Relations;

pub(super) fn estimate(mut lowering: Lowering, written: &ast::Rule) -> Option<Estimate> {
    in_chart(&mut lowering, &written.head, false)?;
    let head = lowering.atom(&written.head);
    let rule = lowering.body(head, written);

    let (relations, head) = (lowering.relations, &rule.head);
    let positions = relations[head.relation].positions().map(|(at, _)| head.arguments[at].var());
    let positions: Vec<_> = positions.collect();
    let has_position_as_term = |atom: &Atom| {
        let terms = relations[atom.relation].labels().map(|at| &atom.arguments[at]);
        terms.flat_map(Pattern::vars).any(|var| rule.sort(var) != Sort::Term)
    };
    let items = written.factors.iter().filter(|factor| !matches!(factor, Factor::Weight(..)));
    let roots: Vec<_> = items.map(|factor| matches!(factor, Factor::Root(_))).collect();
    let is_in_chart = |atom: &Atom| relations[atom.relation].role == Role::Chart;
    let flaw = if !rule.conditions.is_empty() {
        "an estimate cannot hold conditions, sums or constant positions"
    } else if rule.body.iter().flat_map(Atom::vars).any(|var| !head.vars().contains(&var)) {
        "an estimate cannot sum over a variable that its item lacks"
    } else if rule.body.iter().any(|atom| relations[atom.relation].role == Role::Input) {
        "an estimate cannot read the input itself"
    } else if rule.body.iter().chain([head]).any(has_position_as_term) {
        "an estimate cannot use a position as a term"
    } else if BTreeSet::from_iter(&positions).len() < positions.len() {
        "an estimate needs a variable of its own for each position of its item"
    } else if rule.body.iter().zip(&roots).any(|(atom, &is_root)| is_root && !is_in_chart(atom)) {
        "`sqrt` takes an item that depends on the input"
    } else {
        return Some(Estimate { rule, roots });
    };
    let help = "put that in a rule for another relation, and multiply by its item here";
    lowering.out.push(Diagnostic::error(written.span, flaw).help(help));
    None
}

/// An error for each estimate that is needed to work out an estimate. `spans` say where they stand.
pub(super) fn circular_estimates(program: &Program, spans: &[Span]) -> Vec<Diagnostic> {
    let below = program.below_estimates();
    let estimates = program.estimates.iter().map(|estimate| &estimate.rule).zip(spans);
    let circular = estimates.filter(|(rule, _)| below.contains(&rule.head.relation));
    let error = |(rule, &span): (&Rule, _)| {
        let name = &program.relation(rule.head.relation).name;
        Diagnostic::error(span, format!("`{name}` has an estimate, but estimates depend on it"))
            .help("estimates are worked out before the search, so make them from other relations")
    };
    circular.map(error).collect()
}

pub(super) fn beam(mut lowering: Lowering, written: &ast::Rule, by: &[Term]) -> Option<Beam> {
    let relation = in_chart(&mut lowering, &written.head, false)?;
    let head = lowering.atom(&written.head);
    let rule = lowering.body(head, written);
    let columns = lowering.relations[relation].positions();
    let vars: Vec<_> = columns.map(|(column, _)| rule.head.arguments[column].var()).collect();
    let place = |var: Var| vars.iter().position(|&own| own == Some(var));
    let comparison = |condition: &Condition| {
        let Condition::Integers(sum, how) = condition else { return None };
        let terms = sum.terms.iter().map(|&(by, var)| Some((by, Var(place(var)?))));
        Some((Linear { terms: terms.collect::<Option<_>>()?, ..*sum }, *how))
    };
    let positions: Option<_> = by.iter().map(|term| place(lowering.pattern(term).var()?)).collect();
    let named: BTreeSet<_> = rule.head.arguments.iter().filter_map(Pattern::var).collect();
    match (positions, rule.conditions.iter().map(comparison).collect()) {
        (Some(positions), Some(conditions)) if named.len() == rule.head.arguments.len() => {
            Some(Beam { relation, positions, conditions })
        }
        _ => {
            let error = Diagnostic::error(
                written.span,
                "a beam can only name and compare the positions of its item",
            );
            lowering
                .out
                .push(error.help("write `beam item(_, I, J) by I, J for I < J.`, for example"));
            None
        }
    }
}

/// The relation that a `coarsen` line names, if there is one.
pub(super) fn coarsening(
    statements: &[Statement],
    relations: &Relations,
    out: &mut Vec<Diagnostic>,
) -> Option<RelationId> {
    let mut lines = statements.iter().filter_map(|it| match it {
        Statement::Coarsen(named) => Some(named),
        _ => None,
    });
    let first = lines.next()?;
    out.extend(lines.filter(|it| (&it.name, it.arity) != (&first.name, first.arity)).map(|it| {
        Diagnostic::error(it.span, "there is only one coarse pass")
            .help(format!("give `{}` all the pairs, and remove this line", first.name))
    }));
    let relation = relations.named(&first.name, first.arity).filter(|_| first.arity == 2);
    let relation =
        relation.filter(|&id| matches!(relations[id].role, Role::Parameter | Role::Model));
    out.extend(relation.is_none().then(|| {
        Diagnostic::error(
            first.span,
            format!("`{}/{}` cannot give the classes of labels", first.name, first.arity),
        )
        .help(
            "name a relation that depends on the model alone, with facts such as `kind(np_3, np)`",
        )
    }));
    relation
}

/// The name of the outputs that a language model is to weigh, if there is a `rescore` line.
pub(super) fn rescored(statements: &[Statement], out: &mut Vec<Diagnostic>) -> Option<String> {
    let mut lines = statements.iter().filter_map(|it| match it {
        Statement::Rescore(name, span) => Some((name, *span)),
        _ => None,
    });
    let (name, span) = lines.next()?;
    out.extend(lines.filter(|it| it.0 != name).map(|(_, span)| {
        Diagnostic::error(span, "a derivation spells only one string")
            .help(format!("give all its words the name `{name}`, and remove this line"))
    }));
    let outputs = || {
        statements.iter().filter_map(|it| match it {
            Statement::Output { output, .. } => Some(output),
            _ => None,
        })
    };
    let flaw = if ["result", "surprisal"].contains(&name.as_str()) {
        Some((span, format!("`{name}` is an output with a meaning of its own")))
    } else if outputs().all(|it| it.name != *name) {
        Some((span, format!("no `output` line has the name `{name}`")))
    } else if let Some(it) = outputs().find(|it| it.name == *name && it.arguments.len() != 1) {
        Some((
            it.span,
            "an output that is rescored has one argument: a word, or a list of words".into(),
        ))
    } else {
        let other = outputs().find(|it| it.name == "result");
        other.map(|it| {
            (it.span, "the string that is rescored is the result, so there can be no other".into())
        })
    };
    out.extend(flaw.map(|(span, message)| {
        Diagnostic::error(span, message)
            .help("write `output words(E) from pair(_, E).` and `rescore words.`, for example")
    }));
    Some(name.clone())
}

pub(super) fn filter(mut lowering: Lowering, item: &Item) -> Option<RelationId> {
    whole_relation(&mut lowering, item, "a filter is a whole relation", true)
}
