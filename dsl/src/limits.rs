//! What a rule file may not exceed. Past these, later passes would run out of stack or of time.

use pest::iterators::Pair;

use crate::ast::Statement;
use crate::diagnostic::Diagnostic;
use crate::grammar::Rule;
use crate::source::{Source, Span};

/// These three count a file together with all that it includes.
const MAX_FILES: usize = 64;
const MAX_KIB: usize = 256;
const MAX_STATEMENTS: usize = 1000;
/// Later passes recurse over terms. A list nests once an element.
const MAX_NESTING: usize = 32;
pub(crate) const MAX_LIST: usize = 64;
/// Factors and conditions together.
const MAX_BODY: usize = 256;
pub(crate) const MAX_ARGUMENTS: usize = 32;
/// In one pair of braces.
pub(crate) const MAX_OPERANDS: usize = 128;

pub(crate) fn not_utf8(span: Span) -> Diagnostic {
    Diagnostic::error(span, "this is not UTF-8 text")
        .help("save the file as UTF-8, or name its encoding, as in `--encoding latin1`")
}

pub(crate) fn of_text(text: &str) -> Option<Diagnostic> {
    let (message, help) = match () {
        () if text.contains('\0') => {
            ("this is not text: it holds a zero byte".into(), "name a rule file")
        }
        () if text.len() > MAX_KIB << 10 => {
            (format!("a rule file has at most {MAX_KIB} KiB"), FACTS)
        }
        () => return None,
    };
    Some(Diagnostic::error(Span::default(), message).help(help))
}

const FACTS: &str = "the facts of a grammar go in the model, and the rules read them from there";

/// This comes before the statement is parsed, which recurses too.
pub(crate) fn of_chunk(chunk: Pair<Rule>) -> Option<Diagnostic> {
    let mut depth = 0_usize;
    let bracket = chunk.into_inner().find(|bracket| {
        match bracket.as_rule() {
            Rule::opening => depth += 1,
            Rule::closing => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth > MAX_NESTING
    })?;
    let span = Span::new(bracket.as_span().start(), bracket.as_span().end());
    let message = format!("brackets nest more than {MAX_NESTING} deep");
    Some(Diagnostic::error(span, message).help("take the term apart over several rules"))
}

/// Refuses a line that would add one more file to those that have been read.
pub(crate) fn of_inclusion(read: &[Source], next: &Source, line: Span) -> Result<(), Diagnostic> {
    let bytes: usize = read.iter().chain([next]).map(|source| source.text().len()).sum();
    let (limit, help) = match () {
        () if read.len() == MAX_FILES => (format!("{MAX_FILES} files"), "join some of them"),
        () if bytes > MAX_KIB << 10 => (format!("{MAX_KIB} KiB"), FACTS),
        () => return Ok(()),
    };
    let message = format!("a rule file and those that it includes are at most {limit}");
    Err(Diagnostic::error(line, message).help(help))
}

/// Takes out all the statements if they are too many.
pub(crate) fn of_program(statements: &mut Vec<Statement>) -> Option<Diagnostic> {
    let count = Some(statements.len()).filter(|&count| count > MAX_STATEMENTS)?;
    statements.clear();
    let message =
        format!("a rule file has at most {MAX_STATEMENTS} statements, and this has {count}");
    Some(Diagnostic::error(Span::default(), message).help(FACTS))
}

/// Takes out the statements that are too large or too many, and says why.
pub(crate) fn enforce(statements: &mut Vec<Statement>) -> Vec<Diagnostic> {
    let mut errors = Vec::from_iter(of_program(statements));
    statements
        .retain(|statement| of_statement(statement).map(|error| errors.push(error)).is_none());
    errors
}

fn of_statement(statement: &Statement) -> Option<Diagnostic> {
    let rule = statement.rule()?;
    if rule.factors.len() + rule.conditions.len() > MAX_BODY {
        let message = format!("this rule has more than {MAX_BODY} factors and conditions");
        return Some(
            Diagnostic::error(rule.head.span, message).help("split it into several rules"),
        );
    }
    let wide =
        rule.items().chain([&rule.head]).find(|item| item.arguments.len() > MAX_ARGUMENTS)?;
    let message = format!("this item has more than {MAX_ARGUMENTS} arguments");
    Some(Diagnostic::error(wide.span, message).help("gather some of them in a list"))
}
