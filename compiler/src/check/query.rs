//! Checks a pattern for items, such as `phrase(np, _, _)`.

use sorites_dsl::ast::{Item, Statement};
use sorites_dsl::{Diagnostic, Source, Span};
use sorites_ir::{Atom, Pattern, Program, RelationId, Var};

use super::lower::Lowering;
use super::relations::Relations;
use super::sorts::Scope;
use super::spelling::{did_you_mean, meant};
use crate::report::Report;

/// The patterns that `text` stands for. A bare name stands for all the items of that name.
pub fn query(program: &Program, text: &str) -> Result<Vec<Atom>, Report> {
    let source = Source::new("<query>", format!("{}.", text.trim().trim_end_matches('.')));
    let (statements, mut errors) = sorites_dsl::parse(&source);
    let atoms = match &statements[..] {
        _ if !errors.is_empty() => Vec::new(),
        [Statement::Rule(rule)] if rule.factors.is_empty() && rule.conditions.is_empty() => {
            atoms(program, &rule.head, &mut errors)
        }
        _ => {
            let span = Span::new(0, source.text().len());
            errors.push(Diagnostic::error(span, "a query is one item").help(EXAMPLE));
            Vec::new()
        }
    };
    if errors.is_empty() { Ok(atoms) } else { Err(Report::new(source.into(), errors)) }
}

const EXAMPLE: &str = "write `phrase(np, _, _)` or just `phrase`, for example";

fn atoms(program: &Program, item: &Item, errors: &mut Vec<Diagnostic>) -> Vec<Atom> {
    let (relations, scope) = (Relations::default(), Scope::new());
    let mut lowering = Lowering::new(&relations, &scope, errors);
    let written: Vec<_> = item.arguments.iter().map(|term| lowering.pattern(term)).collect();
    if !lowering.conditions.is_empty() {
        errors.push(Diagnostic::error(item.span, "a query cannot hold arithmetic").help(EXAMPLE));
    }
    let namesakes = program.relations.iter().enumerate().filter(|it| it.1.name == item.name);
    let atoms = namesakes.filter_map(|(id, relation)| {
        let arguments = match written.is_empty() {
            true => (0..relation.columns.len()).map(|it| Pattern::Var(Var(it))).collect(),
            false => written.clone(),
        };
        (arguments.len() == relation.columns.len())
            .then_some(Atom { relation: RelationId(id), arguments })
    });
    let atoms: Vec<_> = atoms.collect();
    if atoms.is_empty() {
        let help = meant(item, program.relations.iter()).map(|meant| did_you_mean(item, meant));
        let error = Diagnostic::error(item.span, "the rules have no such relation");
        errors.push(error.help(help.as_deref().unwrap_or(EXAMPLE)));
    }
    atoms
}
