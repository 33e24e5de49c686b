//! How atoms and strings are spelt, in rule files and in models alike.

use std::borrow::Cow;

/// Whether an unquoted atom may start with `c`.
#[inline]
pub fn starts_atom(c: char) -> bool {
    c.is_alphabetic() && !c.is_uppercase()
}

/// Whether an unquoted atom or a variable may go on with `c`.
#[inline]
pub fn continues_name(c: char) -> bool {
    c.is_alphabetic() || c.is_ascii_digit() || c == '_'
}

/// An atom, in quotes if it needs them.
pub fn quote_atom(name: &str) -> Cow<'_, str> {
    match name.starts_with(starts_atom) && name.chars().all(continues_name) {
        true => Cow::Borrowed(name),
        false => Cow::Owned(quote(name, '\'')),
    }
}

/// A string in its quotes.
pub fn quote_string(text: &str) -> String {
    quote(text, '"')
}

/// An item or a compound term, from its name and its arguments as they are spelt.
pub fn applied(name: &str, arguments: impl Iterator<Item = String>) -> String {
    let arguments: Vec<_> = arguments.collect();
    match arguments.is_empty() {
        true => quote_atom(name).into_owned(),
        false => format!("{}({})", quote_atom(name), arguments.join(", ")),
    }
}

/// A list, from its elements and any tail as they are spelt.
pub fn list(elements: &[String], tail: Option<String>) -> String {
    let tail = tail.map(|tail| format!("|{tail}")).unwrap_or_default();
    format!("[{}{tail}]", elements.join(", "))
}

fn quote(text: &str, mark: char) -> String {
    let mut quoted = String::from(mark);
    for c in text.chars() {
        match c {
            '\n' => quoted.push_str("\\n"),
            '\r' => quoted.push_str("\\r"),
            '\t' => quoted.push_str("\\t"),
            _ if c == mark || c == '\\' => quoted.extend(['\\', c]),
            _ => quoted.push(c),
        }
    }
    quoted.push(mark);
    quoted
}

/// The remedy for an escape that [`unescape`] refuses.
pub const ESCAPES: &str = r#"the escapes are \\, \', \", \n, \r and \t"#;

/// The text that stands between quotes, or else the character of an unknown escape.
pub fn unescape(quoted: &str) -> Result<Cow<'_, str>, char> {
    if !quoted.contains('\\') {
        return Ok(Cow::Borrowed(quoted));
    }
    let (mut text, mut chars) = (String::new(), quoted.chars());
    while let Some(c) = chars.next() {
        text.push(match c {
            '\\' => match chars.next().unwrap_or(' ') {
                'n' => '\n',
                'r' => '\r',
                't' => '\t',
                escaped @ ('\\' | '\'' | '"') => escaped,
                unknown => return Err(unknown),
            },
            _ => c,
        });
    }
    Ok(Cow::Owned(text))
}

/// The last `N` arguments of an item such as `span(a, 0, 2)`, if they are whole numbers.
pub fn last_numbers<const N: usize>(item: &str) -> Option<[usize; N]> {
    let (mut numbers, mut arguments) = ([0; N], item.strip_suffix(')')?.rsplit([' ', '(']));
    for number in numbers.iter_mut().rev() {
        *number = arguments.next()?.trim_end_matches(',').parse().ok()?;
    }
    Some(numbers)
}
