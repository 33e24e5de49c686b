//! Takes the statements of a rule file through the checks in order, and gathers a program from them.

use sorites_dsl::ast::{self, Statement};
use sorites_dsl::{Diagnostic, Severity, Sources, Span};
use sorites_ir::{Atom, Beam, Estimate, Group, Init, Output, Program, RelationId, Rule};

use super::growth::Heads;
use super::inline::{self, Origin};
use super::lower::Lowering;
use super::relations::{Relations, inference_rules};
use super::sorts::{self, Scope};
use super::{agreement, declarations, growth, lints, numbers, posteriors, search, strata};
use crate::builtins::{self, Definitions};

pub(super) struct Translated {
    pub program: Program,
    pub excluded: Vec<Atom>,
    /// The inference rules as they were written.
    pub written: Vec<ast::Rule>,
    /// For each of the program's rules.
    pub origins: Vec<Origin>,
}

/// The program, if there is no error.
///
/// A file that is not whole has lost statements to syntax errors or to a failed `include`. What is
/// absent from it is then not held against it.
pub(super) fn translate(
    statements: &[Statement],
    sources: &Sources,
    is_whole: bool,
    out: &mut Vec<Diagnostic>,
) -> Option<Translated> {
    let aggregator = numbers::aggregator(statements, out);
    let mut relations = Relations::collect(statements, out);
    let scopes = sorts::infer(statements, &mut relations, out);
    relations.assign_roles(statements);
    let misspellings = lints::misspellings(statements, &relations);
    let has_misspellings = !misspellings.is_empty();
    // A misspelt item passes for a parameter, and would have its positions come from the model.
    out.retain(|diagnostic| diagnostic.severity == Severity::Error || !has_misspellings);

    // These are errors only in a file that is whole.
    let mut dependent = Vec::new();
    let (mut declared, heads) =
        (Declared::default(), Heads::new(statements, &relations, &mut dependent));
    for (statement, scope) in statements.iter().zip(&scopes) {
        declared.add_init(statement, &mut relations, scope, out);
        declared.add(statement, Lowering::new(&relations, scope, &mut dependent));
        if let Statement::Directive(item) = statement {
            out.extend(declarations::directive(item));
        }
    }
    let mut definitions = Definitions::new(sources, relations.iter().count(), &heads.bounded);
    let rules = lower_rules(statements, &scopes, &relations, &heads, &mut definitions, out);

    let goal = relations.goal(statements).map_err(|error| dependent.push(error)).ok();
    let coarsening = search::coarsening(statements, &relations, &mut dependent);
    out.extend(definitions.errors);
    if is_whole {
        out.extend(dependent.into_iter().chain(misspellings));
    }

    let example_facts = sorts::example_facts(statements, &scopes, &relations);
    let (relations, tapes, scored) = relations.finish();
    let (estimates, estimate_spans): (_, Vec<_>) = declared.estimates.into_iter().unzip();
    let (builtins, builtin_spans): (_, Vec<_>) = definitions.builtins.into_iter().unzip();
    let mut program = Program {
        relations: [relations, definitions.relations].concat(),
        rules,
        aggregator,
        tapes,
        scored,
        goal: goal?,
        outputs: declared.outputs,
        groups: declared.groups,
        fixed: declared.fixed.iter().map(|it| it.0.clone()).collect(),
        inits: declared.inits,
        agreements: declared.agreements.iter().map(|it| it.0).collect(),
        estimates,
        beams: declared.beams,
        filters: declared.filters,
        coarsening,
        rescored: search::rescored(statements, out),
        example_facts,
        builtins,
        droppable: definitions.droppable.iter().map(|it| it.0.clone()).collect(),
        passes: Vec::new(),
    };
    let added = posteriors::arrange(&mut program, &declared.posteriors, out);
    out.extend(search::circular_estimates(&program, &estimate_spans));
    out.extend(strata::circular_negations(&program, &builtin_spans));
    out.extend(strata::premature_inits(&program, statements));
    out.extend(
        declared.agreements.iter().filter_map(|&(id, span)| agreement::flaw(&program, id, span)),
    );
    out.extend(
        declared
            .fixed
            .iter()
            .filter_map(|(facts, span)| declarations::trained(&program, facts, *span)),
    );
    if has_errors(out) {
        return None;
    }
    out.extend(lints::others(statements, &program, has_misspellings));
    out.extend(
        definitions.droppable.iter().map(|(it, head)| growth::may_be_dropped(&program, it, *head)),
    );
    let origins = inline::apply(&mut program, statements, out);
    if has_errors(out) {
        return None;
    }
    builtins::narrow(&mut program);
    let written = inference_rules(statements).cloned().chain(added).collect();
    Some(Translated { program, excluded: declared.excluded, written, origins })
}

fn has_errors(diagnostics: &[Diagnostic]) -> bool {
    diagnostics.iter().any(|it| it.severity == Severity::Error)
}

fn lower_rules(
    statements: &[Statement],
    scopes: &[Scope],
    relations: &Relations,
    heads: &Heads,
    definitions: &mut Definitions,
    out: &mut Vec<Diagnostic>,
) -> Vec<Rule> {
    let rules = statements.iter().zip(scopes).filter_map(|(statement, scope)| {
        let Statement::Rule(rule) = statement else { return None };
        let growth = heads.growth(relations.id(&rule.head));
        Some(Lowering::new(relations, scope, out).rule(rule, growth, definitions))
    });
    rules.collect()
}

/// What the statements other than inference rules come to. Those with a span are checked again once
/// the program is whole.
#[derive(Default)]
struct Declared<'a> {
    inits: Vec<Init>,
    outputs: Vec<Output>,
    groups: Vec<Group>,
    fixed: Vec<(Atom, Span)>,
    excluded: Vec<Atom>,
    agreements: Vec<(RelationId, Span)>,
    estimates: Vec<(Estimate, Span)>,
    beams: Vec<Beam>,
    filters: Vec<RelationId>,
    posteriors: Vec<posteriors::Line<'a>>,
}

impl<'a> Declared<'a> {
    /// Each `init` or `seed` rule gets a relation of its own.
    fn add_init(
        &mut self,
        statement: &Statement,
        relations: &mut Relations,
        scope: &Scope,
        out: &mut Vec<Diagnostic>,
    ) {
        let (Statement::Init(rule) | Statement::Seed(rule)) = statement else { return };
        let (head, is_seed) = (relations.add_init(rule), matches!(statement, Statement::Seed(_)));
        if let Some(init) =
            declarations::init(Lowering::new(relations, scope, out), rule, head, is_seed)
        {
            relations.set_columns(&init.rule);
            self.inits.push(init);
        }
    }

    fn add(&mut self, statement: &'a Statement, mut lowering: Lowering) {
        match statement {
            Statement::Agree(item) => self
                .agreements
                .extend(agreement::relation(lowering, item).map(|it| (it, item.span))),
            Statement::Normalize(items, name) => {
                self.groups.extend(declarations::group(lowering, items, name.clone()))
            }
            Statement::Fixed(items) => {
                self.fixed.extend(
                    items.iter().filter_map(|it| {
                        Some((declarations::parameter(&mut lowering, it)?, it.span))
                    }),
                );
            }
            Statement::AssumeNo(item) => {
                self.excluded.extend(declarations::parameter(&mut lowering, item))
            }
            Statement::Output { output, from } => {
                self.outputs.extend(declarations::output(lowering, output, from))
            }
            Statement::Estimate(rule) => {
                self.estimates.extend(search::estimate(lowering, rule).map(|it| (it, rule.span)))
            }
            Statement::Beam(rule, by) => self.beams.extend(search::beam(lowering, rule, by)),
            Statement::Filter(item) => self.filters.extend(search::filter(lowering, item)),
            Statement::Posterior { fact, from, goal, span } => {
                self.posteriors.extend(posteriors::line(lowering, fact, from, goal, *span))
            }
            Statement::Rule(_)
            | Statement::Init(_)
            | Statement::Seed(_)
            | Statement::Directive(_)
            | Statement::Include(..)
            | Statement::Input(_)
            | Statement::Facts(_)
            | Statement::Grow(_)
            | Statement::Bounded(_)
            | Statement::Inline(_)
            | Statement::Coarsen(_)
            | Statement::Rescore(..) => {}
        }
    }
}
