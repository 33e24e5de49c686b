//! One line of a transduction grammar: `A -> [B C] 0.4`, `A -> <e/f B>`, `A -> e/ε B ε/f`.

use std::borrow::Cow;
use std::fmt;

use sorites_ir::text::{ESCAPES, quote_string, unescape};

use crate::formats::spelling::{found, symbol, weight};

pub(super) const EMPTY: &str = "ε";
const BRACKETS: [(char, char, Order); 3] =
    [('[', ']', Order::Straight), ('<', '>', Order::Inverted), ('⟨', '⟩', Order::Inverted)];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Order {
    Straight,
    Inverted,
}

/// A word of each sentence, either of which may be absent.
pub(super) type Biterminal<'a> = [Option<Cow<'a, str>>; 2];

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Symbol<'a> {
    Nonterminal(Cow<'a, str>),
    Words(Biterminal<'a>),
}

#[derive(Debug)]
pub(super) struct Production<'a> {
    pub parent: Cow<'a, str>,
    /// `None` where there are no brackets.
    pub order: Option<Order>,
    /// Without any biterminal that has no words.
    pub body: Vec<Symbol<'a>>,
    pub weight: Option<f64>,
}

impl<'a> Production<'a> {
    pub fn read(line: &'a str) -> Result<Self, String> {
        let (parent, rest) = name(line.trim(), true)?;
        let arrow = ["->", "→"].iter().find_map(|arrow| rest.trim_start().strip_prefix(arrow));
        let (Some(parent), Some(rest)) = (parent, arrow) else {
            return Err("expected a production, such as `A -> [B C] 0.5`".to_string());
        };
        let (rest, weight) = split_weight(rest.trim())?;
        let (order, mut rest) = match BRACKETS.iter().find(|it| rest.starts_with(it.0)) {
            None => (None, rest),
            Some(&(open, close, order)) => {
                let inner = rest[open.len_utf8()..].strip_suffix(close);
                (Some(order), inner.ok_or(format!("expected `{close}`, and then only a weight"))?)
            }
        };
        let mut body = Vec::new();
        while !rest.trim_start().is_empty() {
            let (first, after) = name(rest.trim_start(), false)?;
            let second = after.strip_prefix('/').map(|after| name(after, false)).transpose()?;
            rest = second.as_ref().map_or(after, |second| second.1);
            if !rest.is_empty() && !rest.starts_with(is_blank) {
                return Err(format!(
                    "expected a blank, found {}; a word with `/`, `|` or brackets goes in double quotes",
                    found(rest)
                ));
            }
            body.extend(match (first, second) {
                (None, None | Some((None, _))) => None,
                (Some(name), None) => Some(Symbol::Nonterminal(name)),
                (first, Some((second, _))) => Some(Symbol::Words([first, second])),
            });
        }
        Ok(Production { parent, order, body, weight })
    }
}

/// A number at the end, alone or in square brackets or after `=` or `:`.
fn split_weight(text: &str) -> Result<(&str, Option<f64>), String> {
    let (body, last) = text.rsplit_once(is_blank).unwrap_or(("", text));
    let number = last.strip_prefix('[').and_then(|it| it.strip_suffix(']')).unwrap_or(last);
    if !is_number(number) {
        return Ok((text, None));
    }
    let body = body.trim_end();
    let bare = body.strip_suffix(['=', ':']).filter(|it| it.ends_with(is_blank));
    Ok((bare.unwrap_or(body).trim_end(), Some(weight(number)?)))
}

fn is_number(text: &str) -> bool {
    text.replace(',', ".").parse::<f64>().is_ok()
}

fn is_blank(c: char) -> bool {
    c.is_ascii_whitespace()
}

fn is_special(c: char) -> bool {
    is_blank(c) || "/\"[]<>⟨⟩|".contains(c)
}

/// The name or the word at the start of `text`, unless that is empty, and what follows it.
pub(super) fn name(
    text: &str,
    ends_at_arrow: bool,
) -> Result<(Option<Cow<'_, str>>, &str), String> {
    let Some(quoted) = text.strip_prefix('"') else {
        let is_arrow = |at: usize| text[at..].starts_with("->") || text[at..].starts_with('→');
        let end =
            text.char_indices().find(|&(at, c)| is_special(c) || ends_at_arrow && is_arrow(at));
        let (name, rest) = text.split_at(end.map_or(text.len(), |end| end.0));
        return Ok(((!["", EMPTY].contains(&name)).then_some(symbol(name)?.into()), rest));
    };
    let mut is_escaped = false;
    let end = quoted.find(|c| {
        let is_end = c == '"' && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        is_end
    });
    let end = end.ok_or("the quote \" is not closed on its line")?;
    let name = unescape(symbol(&quoted[..end])?)
        .map_err(|c| format!("unknown escape `\\{c}`; {ESCAPES}"))?;
    Ok((Some(name), &quoted[end + 1..]))
}

/// A name or a word, in quotes where it needs them.
pub(super) fn spell(text: &str) -> Cow<'_, str> {
    let is_plain = !["", EMPTY, "=", ":"].contains(&text)
        && !text.starts_with(['#', '%'])
        && !text.contains(|c| is_special(c) || c == '→')
        && !is_number(text);
    if is_plain { text.into() } else { quote_string(text).into() }
}

impl fmt::Display for Production<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let symbols = self.body.iter().map(|symbol| match symbol {
            Symbol::Nonterminal(name) => spell(name).into_owned(),
            Symbol::Words(words) => {
                words.each_ref().map(|it| it.as_deref().map_or(EMPTY.into(), spell)).join("/")
            }
        });
        let (parent, body) = (spell(&self.parent), symbols.collect::<Vec<_>>().join(" "));
        match BRACKETS.iter().find(|it| Some(it.2) == self.order) {
            Some((open, close, _)) => write!(f, "{parent} -> {open}{body}{close}"),
            None if self.body.is_empty() => write!(f, "{parent} -> {EMPTY}/{EMPTY}"),
            None => write!(f, "{parent} -> {body}"),
        }?;
        self.weight.map_or(Ok(()), |weight| write!(f, " {weight:?}"))
    }
}
