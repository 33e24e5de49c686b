//! Lays a rule file out in the one standard way. Only blanks and line breaks change.

use pest::Parser;

use crate::diagnostic::Diagnostic;
use crate::grammar::{Grammar, Rule};
use crate::parse::parse;
use crate::source::Source;
use crate::tokens::{Token, tokens};

const WIDTH: usize = 120;
const INDENT: &str = "    ";

/// The formatted text, unless the file has syntax errors.
pub fn format(source: &Source) -> Result<String, Vec<Diagnostic>> {
    let (text, errors) = (source.text(), parse(source).1);
    if !errors.is_empty() {
        return Err(errors);
    }
    let ((tokens, last_gap), mut page) = (tokens(text), Page::default());
    let mut follows_fact = false;
    for statement in tokens.split_inclusive(|token| token.kind == Rule::stop) {
        // Facts that their author has put on one line stay there.
        let is_fact = statement[1..].iter().all(|it| it.is_nested || it.is_glued);
        let is_beside = std::mem::replace(&mut follows_fact, is_fact)
            && is_fact
            && !statement[0].gap.contains(['\n', '\r'])
            && page.has_room(statement);
        if !is_beside {
            page.start_line(statement[0].gap, "");
        }
        page.statement(statement);
    }
    page.start_line(last_gap, "");
    page.lines.pop_if(|line| line.is_empty());
    let newline = if text.contains("\r\n") { "\r\n" } else { "\n" };
    Ok(page.lines.iter().flat_map(|line| [line, newline]).collect())
}

/// A statement with no syntax errors, on one line and without its comments.
pub fn one_line(statement: &str) -> String {
    joined(&tokens(statement).0)
}

/// The same for an item, a term, a condition or a computed weight.
pub fn excerpt(part: &str) -> String {
    let formatted = ["a :- ", "a += "].into_iter().find_map(|start| {
        let statement = format!("{start}{part}.");
        Grammar::parse(Rule::statements, &statement).ok()?;
        Some(one_line(&statement).strip_prefix(start)?.strip_suffix('.')?.to_string())
    });
    formatted.unwrap_or_else(|| part.to_string())
}

fn joined(tokens: &[Token]) -> String {
    let parts = tokens.iter().flat_map(|token| [if token.is_glued { "" } else { " " }, token.text]);
    parts.skip(1).collect()
}

#[derive(Default)]
struct Page {
    lines: Vec<String>,
    /// The line that is being written.
    line: String,
}

impl Page {
    fn has_room(&self, tokens: &[Token]) -> bool {
        self.line.chars().count() + joined(tokens).chars().count() < WIDTH
    }

    /// A long statement breaks before its conditions, and then between its items.
    fn statement(&mut self, statement: &[Token]) {
        let stay_together = |a: &Token, b: &Token| {
            b.is_nested
                || !matches!(b.kind, Rule::times | Rule::add | Rule::subtract)
                    && a.kind != Rule::comma
        };
        let mut is_first = true;
        for half in statement.chunk_by(|_, next| next.kind != Rule::for_word) {
            for (place, piece) in half.chunk_by(stay_together).enumerate() {
                let must_break = !is_first && !self.has_room(if place == 0 { half } else { piece });
                for (place, token) in piece.iter().enumerate() {
                    if !is_first && token.gap.contains('%') || place == 0 && must_break {
                        self.start_line(token.gap, INDENT);
                    }
                    if !token.is_glued && !self.line.trim_start().is_empty() {
                        self.line.push(' ');
                    }
                    self.line.push_str(token.text);
                    is_first = false;
                }
            }
        }
    }

    /// Ends the line, and writes the comments of a gap. Blank lines stay only between statements.
    fn start_line(&mut self, gap: &str, indent: &str) {
        let gap = gap.replace("\r\n", "\n");
        let is_blank = |c: char| c.is_whitespace() || c == '\u{feff}';
        let mut lines = gap.split(['\n', '\r']).map(|it| it.trim_matches(is_blank)).peekable();
        let code = std::mem::replace(&mut self.line, indent.to_string());
        if !code.is_empty() {
            let comment = lines.next().filter(|comment| !comment.is_empty());
            self.lines.push(comment.map_or(code.clone(), |comment| format!("{code}  {comment}")));
        }
        while let Some(line) = lines.next() {
            let follows_text = self.lines.last().is_some_and(|last| !last.is_empty());
            if !line.is_empty() || indent.is_empty() && follows_text && lines.peek().is_some() {
                self.lines.push(format!("{indent}{line}"));
            }
        }
    }
}
