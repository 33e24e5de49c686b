//! The first pass: from text to a program that means something, or to all that is wrong with it.

mod agreement;
mod declarations;
mod lints;
mod lower;
pub(crate) mod modes;
mod numbers;
pub(crate) mod query;
mod relations;
mod search;
mod sorts;
mod spelling;

use sorites_dsl::ast::{self, Statement};
use sorites_dsl::{Diagnostic, Loaded, Read, Severity, Source, Sources, Span};
use sorites_ir::{Atom, Program};

use crate::report::Report;
use lower::Lowering;
pub use query::query;
use relations::{Relations, inference_rules};

/// A rule file that has passed the checks.
#[derive(Clone, Debug)]
pub struct Checked {
    /// The program, in normal form and not yet optimised.
    pub program: Program,
    /// What looks like a mistake but has a meaning.
    pub warnings: Report,
    /// The facts that `assume no` lines name.
    pub excluded: Vec<Atom>,
    /// Each of the program's rules as it was written.
    written: Vec<ast::Rule>,
}

impl Checked {
    /// The text of a rule, on one line.
    pub fn rule_text(&self, rule: usize) -> String {
        let span = self.written[rule].span;
        sorites_dsl::one_line(&format!("{}.", &self.sources().of(span).text()[span.range()]))
    }

    /// The file and the line on which a rule starts, as in `cky.rules:7`.
    pub fn rule_place(&self, rule: usize) -> String {
        let span = self.written[rule].span;
        let source = self.sources().of(span);
        format!("{}:{}", source.name(), source.locate(span).0)
    }

    /// The same, but only the line unless the file is an included one.
    pub fn rule_line(&self, rule: usize) -> String {
        match self.written[rule].span {
            span @ Span { file: 0, .. } => self.sources().root().locate(span).0.to_string(),
            _ => self.rule_place(rule),
        }
    }

    /// The rule file, and those that it includes.
    pub fn sources(&self) -> &Sources {
        self.warnings.sources()
    }

    /// The inference rules, for a paper.
    pub fn latex(&self) -> String {
        sorites_dsl::latex(self.written.iter())
    }
}

/// Parses and checks a rule file, with any that it includes.
pub fn check(source: &Source) -> Result<Checked, Report> {
    check_reading(source, &sorites_dsl::read_utf8)
}

/// The same, where `read` gives the text of an included file.
pub fn check_reading(source: &Source, read: Read) -> Result<Checked, Report> {
    let Loaded { sources, statements, errors: mut diagnostics } = sorites_dsl::load(source, read);
    let is_whole = diagnostics.is_empty();
    let analysed = analyse(&statements, is_whole, &mut diagnostics);
    let warnings = Report::new(sources, diagnostics);
    let Some((program, excluded)) = analysed else { return Err(warnings) };
    let written = inference_rules(&statements).cloned().collect();
    Ok(Checked { program, warnings, excluded, written })
}

/// The program and the facts that it excludes, if there is no error.
///
/// A file that is not whole has lost statements to syntax errors or to a failed `include`. What is absent from it is then
/// not held against it.
fn analyse(
    statements: &[Statement],
    is_whole: bool,
    out: &mut Vec<Diagnostic>,
) -> Option<(Program, Vec<Atom>)> {
    let aggregator = numbers::aggregator(statements, out);
    let mut relations = Relations::collect(statements, out);
    let scopes = sorts::infer(statements, &mut relations, out);
    relations.assign_roles(statements);
    let misspellings = lints::misspellings(statements, &relations);
    let has_misspellings = !misspellings.is_empty();
    // A misspelt item passes for a parameter, and would have its positions come from the model.
    out.retain(|diagnostic| diagnostic.severity == Severity::Error || !has_misspellings);

    let (mut rules, mut outputs, mut groups, mut inits) = (vec![], vec![], vec![], vec![]);
    let (mut estimates, mut beams, mut filters, mut dependent) = (vec![], vec![], vec![], vec![]);
    let (mut agreements, mut fixed, mut excluded) = (vec![], vec![], vec![]);
    for (statement, scope) in statements.iter().zip(&scopes) {
        match statement {
            Statement::Rule(rule) => rules.push(Lowering::new(&relations, scope, out).rule(rule)),
            Statement::Init(rule) | Statement::Seed(rule) => {
                let (head, is_seed) =
                    (relations.add_init(rule), matches!(statement, Statement::Seed(_)));
                let lowering = Lowering::new(&relations, scope, out);
                inits.extend(declarations::init(lowering, rule, head, is_seed));
            }
            Statement::Agree(item) => {
                let lowering = Lowering::new(&relations, scope, &mut dependent);
                agreements.extend(agreement::relation(lowering, item).map(|it| (it, item.span)));
            }
            Statement::Normalize(items, name) => {
                let lowering = Lowering::new(&relations, scope, &mut dependent);
                groups.extend(declarations::group(lowering, items, name.clone()));
            }
            Statement::Fixed(items) => {
                let mut lowering = Lowering::new(&relations, scope, &mut dependent);
                let mut pattern =
                    |it: &ast::Item| Some((declarations::parameter(&mut lowering, it)?, it.span));
                fixed.extend(items.iter().filter_map(&mut pattern));
            }
            Statement::AssumeNo(item) => {
                let mut lowering = Lowering::new(&relations, scope, &mut dependent);
                excluded.extend(declarations::parameter(&mut lowering, item));
            }
            Statement::Output { output, from } => {
                let lowering = Lowering::new(&relations, scope, &mut dependent);
                outputs.extend(declarations::output(lowering, output, from));
            }
            Statement::Estimate(rule) => {
                let lowering = Lowering::new(&relations, scope, &mut dependent);
                estimates.extend(search::estimate(lowering, rule).map(|it| (it, rule.span)));
            }
            Statement::Beam(rule, by) => {
                let lowering = Lowering::new(&relations, scope, &mut dependent);
                beams.extend(search::beam(lowering, rule, by));
            }
            Statement::Filter(item) => {
                let lowering = Lowering::new(&relations, scope, &mut dependent);
                filters.extend(search::filter(lowering, item));
            }
            Statement::Directive(item) => out.extend(declarations::directive(item)),
            Statement::Include(..) | Statement::Input(_) => {}
        }
    }
    for init in &inits {
        relations.set_columns(&init.rule);
    }
    let goal = relations.goal(statements).map_err(|error| dependent.push(error)).ok();
    if is_whole {
        out.extend(dependent.into_iter().chain(misspellings));
    }
    let (relations, tapes, scored) = relations.finish();
    let ((estimates, spans), goal): ((_, Vec<_>), _) = (estimates.into_iter().unzip(), goal?);
    let program = Program {
        relations,
        rules,
        aggregator,
        tapes,
        scored,
        goal,
        outputs,
        groups,
        fixed: fixed.iter().map(|it| it.0.clone()).collect(),
        inits,
        agreements: agreements.iter().map(|it| it.0).collect(),
        estimates,
        beams,
        filters,
    };
    out.extend(search::circular_estimates(&program, &spans));
    out.extend(agreements.iter().filter_map(|&(id, span)| agreement::flaw(&program, id, span)));
    out.extend(
        fixed.iter().filter_map(|(facts, span)| declarations::trained(&program, facts, *span)),
    );
    if out.iter().any(|diagnostic| diagnostic.severity == Severity::Error) {
        return None;
    }
    out.extend(lints::others(statements, &program, has_misspellings));
    Some((program, excluded))
}
