//! Turns pest's list of what could have come next into a message and a hint.

use pest::error::{Error, ErrorVariant, InputLocation};

use crate::diagnostic::Diagnostic;
use crate::grammar::Rule;
use crate::source::Span;

/// Explains why `chunk`, which starts at byte `offset` of its file, is not a statement.
pub(crate) fn explain(error: &Error<Rule>, chunk: &str, offset: usize) -> Diagnostic {
    let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
    let possible = match &error.variant {
        ErrorVariant::ParsingError { positives, .. } => positives.as_slice(),
        ErrorVariant::CustomError { .. } => &[],
    };
    let (before, rest) = chunk.split_at(at);
    let found = next_token(rest);
    let expected = list(possible);
    let (span, message) = if found.is_empty() {
        let end = offset + before.trim_end().len();
        (Span::new(end, end), format!("expected {expected}, found the end of the file"))
    } else {
        let span = Span::new(offset + at, offset + at + found.len());
        (span, format!("expected {expected}, found `{}`", printable(found)))
    };
    Diagnostic::error(span, message).help(hint(possible, before, rest))
}

fn printable(token: &str) -> String {
    token
        .chars()
        .map(|c| if c.is_control() { c.escape_debug().collect() } else { c.to_string() })
        .collect()
}

fn next_token(rest: &str) -> &str {
    let Some(first) = rest.chars().next() else { return rest };
    let word = |c: char| c.is_alphanumeric() || c == '_';
    let operator = |c: char| "<>=\\:".contains(c);
    let end = match first {
        _ if word(first) => rest.find(|c| !word(c)),
        _ if operator(first) => rest.find(|c| !operator(c)),
        _ => Some(first.len_utf8()),
    };
    &rest[..end.unwrap_or(rest.len())]
}

fn list(possible: &[Rule]) -> String {
    let mut names: Vec<&str> = Vec::new();
    for name in possible.iter().filter_map(|&rule| describe(rule, possible)) {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    match names.split_last() {
        None => "a rule".to_string(),
        Some((last, [])) => last.to_string(),
        Some((last, others)) => format!("{} or {last}", others.join(", ")),
    }
}

fn describe(rule: Rule, possible: &[Rule]) -> Option<&'static str> {
    let wants_term = possible.contains(&Rule::variable);
    Some(match rule {
        Rule::operand => "a number, a variable or a function",
        Rule::signature => "a name and a number of arguments",
        Rule::over if !possible.contains(&Rule::times) => "`/`",
        Rule::in_word if !possible.contains(&Rule::comparison) => "`in`",
        Rule::close_brace => "`}`",
        Rule::term | Rule::variable => "a term",
        Rule::number | Rule::name | Rule::open_list if wants_term => return None,
        Rule::summands => "an item or a number",
        Rule::factors | Rule::number => "an item or a weight",
        Rule::name if possible.contains(&Rule::number) => return None,
        Rule::name if possible.contains(&Rule::input_word) => "a rule or a declaration",
        Rule::name => "an item",
        Rule::if_sign if possible.contains(&Rule::input_word) => return None,
        Rule::condition => "a condition",
        Rule::comparison => "a comparison",
        Rule::add_sign => "`+=`",
        Rule::if_sign => "`:-`",
        Rule::times => "`*`",
        Rule::add => "`+`",
        Rule::for_word => "`for`",
        Rule::no_word => "`no`",
        Rule::by_word => "`by`",
        Rule::from_word => "`from`",
        Rule::comma => "`,`",
        Rule::bar => "`|`",
        Rule::stop => "`.`",
        Rule::close => "`)`",
        Rule::close_list => "`]`",
        // These can follow almost anything, and listing them only buries the likely cause.
        _ => return None,
    })
}

fn hint(possible: &[Rule], before: &str, rest: &str) -> &'static str {
    let wants = |rule| possible.contains(&rule);
    let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| rest.starts_with(prefix));
    let starts_line = before.trim_end_matches([' ', '\t']).ends_with('\n');
    if starts(&["#", "//", "/*"]) {
        "a comment starts with `%`"
    } else if starts(&["'", "\""]) && !rest[1..].lines().next().unwrap_or("").contains(&rest[..1]) {
        "close the quote before the end of the line"
    } else if wants(Rule::comparison) && starts(&["=", "\\", "<", "/="]) {
        "the comparisons are `<`, `<=`, `=`, `!=`, `>=` and `>`"
    } else if wants(Rule::stop) && (rest.is_empty() || starts_line) {
        "end the statement before this with a full stop"
    } else if before.trim() == "include" {
        "write `include \"common.rules\".` for a file, or `include cky.` for a shipped algorithm"
    } else if wants(Rule::signature) || wants(Rule::over) && !wants(Rule::times) {
        "a relation is named with its number of arguments, as in `input facts(emit/2).` or `grow best/2.`"
    } else if wants(Rule::operand) || wants(Rule::over) {
        "braces hold numbers, variables, facts, `+ - * /`, `exp`, `log`, `sqrt`, `abs`, `pow`, `min`, `max` and `number`"
    } else if before.trim_start().starts_with("posterior ") && !wants(Rule::close) {
        "write `posterior likely(X, I, J) from coarse(X, I, J) in first.`, where `first` is the goal of that pass"
    } else if wants(Rule::close_brace) {
        "a set is written `{}`, `{X, Y}` or `{X|Rest}`"
    } else if wants(Rule::no_word) {
        "an assumption is written `assume no rule(_, []).`"
    } else if wants(Rule::add_sign) && starts(&["max", "min"]) {
        "write `max=` or `min=`, with no blank before the `=`"
    } else if wants(Rule::add) {
        "under `max=` and `min=`, join the items of a body with `+`, and put side conditions after `for`"
    } else if wants(Rule::add_sign) {
        "write `head += body.` for a weighted rule, or `head :- conditions.` for a true or false one"
    } else if wants(Rule::times) && starts(&["+"]) {
        "to add another body, write another rule with the same head"
    } else if wants(Rule::times) {
        "join the items of a body with `*`, and put side conditions after `for`"
    } else if wants(Rule::close) {
        "separate arguments with `,` and close them with `)`"
    } else if wants(Rule::close_list) {
        "a list is written `[]`, `[Y, Z]` or `[Y|Rest]`"
    } else if wants(Rule::from_word) {
        "an output is written `output tree(X, I, J) from phrase(X, I, J).`"
    } else if wants(Rule::comma) {
        "separate conditions with `,`"
    } else if wants(Rule::term) || wants(Rule::variable) || wants(Rule::condition) {
        "a term is a variable, an atom, a string, an integer, a list or a compound term"
    } else if rest.starts_with(char::is_uppercase) {
        "the name of a relation starts with a small letter, or stands in single quotes"
    } else {
        "a rule is written `head += item * item for conditions.`"
    }
}
