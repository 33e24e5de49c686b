//! NLTK's `.cfg` and `.pcfg` grammars: `NP -> Det N [0.6] | 'it' [0.4]`.
//!
//! Treebanks have labels and words that NLTK cannot spell. A backslash escapes those here, in
//! places where it could have no other meaning.
//!
//! What NLTK prints of a grammar is read too. It has a header, no comments, and words as Python spells them.

use std::borrow::Cow;
use std::collections::BTreeSet;

use crate::core::error::Fault;
use crate::core::model::{Draft, Entry, Grammar, Symbol};
use crate::formats::spelling::{found, weight};

const ARROWS: [&str; 2] = ["->", "→"];
/// What a backslash can escape in a nonterminal.
const SPECIAL: &str = "'\"[|#%\\";

/// Whether the text opens as a grammar does, and as a list of facts cannot.
pub(super) fn recognises(text: &str) -> bool {
    let mut lines = text.lines().map(str::trim);
    let Some(first) = lines.find(|line| !line.is_empty() && !line.starts_with('%')) else {
        return false;
    };
    let before_quotes = first.split(['"', '(', '%']).next().unwrap_or("");
    printed_start(first).is_some()
        || first.starts_with('#')
        || ARROWS.iter().any(|arrow| before_quotes.contains(arrow))
}

/// The start symbol, if a line is the header of a printed grammar.
fn printed_start(line: &str) -> Option<&str> {
    match Vec::from_iter(line.split_ascii_whitespace().take(9))[..] {
        ["Grammar", "with", _, "productions", "(start", "state", "=", start] => {
            start.strip_suffix(')')
        }
        _ => None,
    }
}

pub(super) fn read(text: &str, model: &mut Draft) -> Result<(), Fault> {
    let mut lines =
        text.lines().map(str::trim).zip(1..).skip_while(|it| it.0.is_empty()).peekable();
    let header = lines.next_if(|it| printed_start(it.0).is_some());
    let start = header.and_then(|(text, line)| Some((printed_start(text)?.to_string(), line)));
    let (is_printed, latest) = (start.is_some(), String::new());
    let awkward = awkward_tags(text, is_printed);
    let mut reader =
        Reader { model, start, first: None, first_parent: None, awkward, is_printed, latest };
    while let Some((text, line)) = lines.next() {
        let is_production = || awkward_tag(text).is_some_and(|it| reader.awkward.contains(it.0));
        if text.is_empty() || text.starts_with('#') && !is_production() {
            continue;
        }
        let mut text = Cow::Borrowed(text);
        while let Some(start) = text.strip_suffix('\\') {
            text = format!("{start} {}", lines.next().map_or("", |next| next.0))
                .trim_end()
                .to_string()
                .into();
        }
        reader.line(&text, line).map_err(|cause| Fault::new(line, cause))?;
    }
    let first = reader.first.ok_or_else(|| Fault::new(1, "the grammar has no productions"))?;
    let (start, line) = reader.start.or(reader.first_parent).unwrap_or((first.parent, first.line));
    model.add_start(&start, line)
}

/// The parent of a production for a word, if it is a treebank's tag that would otherwise start a
/// comment or be an empty word, and the body.
fn awkward_tag(line: &str) -> Option<(&str, &str)> {
    let line = Some(line.trim_start()).filter(|line| line.starts_with(['#', '\'']))?;
    let (parent, body) = parent(line).ok()?;
    let (tag, body) = (parent.split('^').next()?, body.trim_start());
    (["#", "''"].contains(&tag) && body.starts_with(['\'', '"'])).then_some((parent, body))
}

/// Those of the tags that are nonterminals in this grammar. NLTK takes `# -> 'c'` for a comment, so it
/// needs a sign of a treebank: the word `#`, or a weighted production that has the tag in its body.
fn awkward_tags(text: &str, is_printed: bool) -> BTreeSet<&str> {
    let mut tags = BTreeSet::new();
    if !text.contains('#') && !text.contains("''") {
        return tags;
    }
    let mut used = BTreeSet::new();
    let weighted = text
        .lines()
        .map(str::trim)
        .filter(|it| it.contains('#') && !it.starts_with('#') && it.ends_with(']'));
    for line in weighted {
        let before_weight = line.split_ascii_whitespace().take_while(|it| !it.starts_with('['));
        used.extend(before_weight.filter(|it| it.starts_with('#')));
    }
    for (tag, body) in text.lines().filter_map(awkward_tag) {
        let is_own =
            is_printed || !tag.starts_with('#') || body[1..].starts_with('#') || used.contains(tag);
        tags.extend(is_own.then_some(tag));
    }
    tags
}

struct Reader<'a> {
    model: &'a mut Draft,
    /// The tags that [`awkward_tags`] has found, which are then nonterminals wherever they stand alone.
    awkward: BTreeSet<&'a str>,
    /// The symbol of a `%start` line, and that line.
    start: Option<(String, usize)>,
    first: Option<FirstProduction>,
    /// The first parent that NLTK would not take for a comment, and its line.
    first_parent: Option<(String, usize)>,
    is_printed: bool,
    /// The parent that a line which starts with `|` goes on with.
    latest: String,
}

/// The first production settles whether there are weights.
struct FirstProduction {
    parent: String,
    line: usize,
    is_weighted: bool,
}

/// A symbol, and whether it is a word.
type Token<'a> = (Cow<'a, str>, bool);

impl Reader<'_> {
    fn line(&mut self, text: &str, line: usize) -> Result<(), String> {
        if let Some(directive) = text.strip_prefix('%') {
            let words: Vec<_> =
                directive.split_whitespace().take_while(|w| !w.starts_with('#')).collect();
            let ["start", name] = words[..] else {
                return Err(
                    "the only directive is `%start SYMBOL`; a comment starts with `#`".into()
                );
            };
            self.start = Some((unescape(name).into(), line));
            return Ok(());
        }
        let (parent, mut rest) = match text.strip_prefix('|').filter(|_| self.first.is_some()) {
            Some(rest) => (std::mem::take(&mut self.latest).into(), rest),
            None => parent(text).map(|(parent, rest)| (unescape(parent), rest))?,
        };
        self.latest.replace_range(.., &parent);
        if self.first_parent.is_none() && !text.starts_with('#') {
            self.first_parent = Some((parent.to_string(), line));
        }
        loop {
            let (body, weight) = alternative(&mut rest, &self.awkward, self.is_printed)?;
            self.production(&parent, &body, Entry { weight, line })?;
            match rest.strip_prefix('|') {
                Some(next) => rest = next,
                None => return Ok(()),
            }
        }
    }

    fn production(&mut self, parent: &str, body: &[Token], entry: Entry) -> Result<(), String> {
        let is_weighted = entry.weight.is_some();
        let is_decimal =
            |it: &&Token| !it.1 && !is_weighted && it.0.contains('.') && weight(&it.0).is_ok();
        if let Some((number, _)) = body.last().filter(is_decimal) {
            return Err(format!(
                "a weight goes in square brackets, as in [{number}]; a transduction grammar can start with `%transduction`"
            ));
        }
        let first = self.first.get_or_insert_with(|| FirstProduction {
            parent: parent.into(),
            line: entry.line,
            is_weighted,
        });
        if first.is_weighted != is_weighted {
            let (here, there) = if is_weighted { ("a", "none") } else { ("no", "one") };
            return Err(format!(
                "this production has {here} weight, but the first, on line {}, has {there}; give all of them a weight such as [0.5], or none",
                first.line
            ));
        }
        let body = body.iter().map(|(text, is_word)| Symbol::new(text, *is_word));
        self.model.add_production(parent, body, entry).map_err(|fault| fault.cause)
    }
}

/// Splits a production at its arrow.
fn parent(text: &str) -> Result<(&str, &str), String> {
    let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    // A label may itself hold an arrow, as `NP|<JJ->` does, so a free-standing one comes first.
    let spaced =
        ARROWS.iter().find_map(|arrow| Some((word, rest.trim_start().strip_prefix(arrow)?)));
    let attached = || {
        let (at, arrow) = ARROWS.iter().find_map(|arrow| Some((word.find(arrow)?, arrow)))?;
        Some((&text[..at], &text[at + arrow.len()..]))
    };
    match spaced.or_else(attached) {
        Some(("", _)) => Err("the production has no symbol before its arrow".into()),
        Some(split) => Ok(split),
        None => Err(format!("expected `->` after `{word}`, found {}", found(rest))),
    }
}

/// Reads symbols and any weight, up to a `|` or the end of the line.
fn alternative<'a>(
    rest: &mut &'a str,
    awkward: &BTreeSet<&str>,
    is_printed: bool,
) -> Result<(Vec<Token<'a>>, Option<f64>), String> {
    let (mut body, mut given) = (Vec::new(), None);
    loop {
        *rest = rest.trim_start();
        let next = (!awkward.is_empty()).then(|| rest.split_whitespace().next()).flatten();
        if let Some(tag) = next.filter(|next| given.is_none() && awkward.contains(next)) {
            body.push((tag.into(), false));
            *rest = &rest[tag.len()..];
            continue;
        }
        match rest.chars().next() {
            None | Some('|' | '#') => return Ok((body, given)),
            Some(_) if given.is_some() => {
                return Err(format!(
                    "expected `|` or the end of the line after the weight, found {}",
                    found(rest)
                ));
            }
            Some('[') => {
                let (text, after) = rest[1..].split_once(']').ok_or("the weight lacks its `]`")?;
                (given, *rest) = (Some(weight(text.trim())?), after);
            }
            Some(mark @ ('\'' | '"')) => {
                let word = if is_printed { python_string(rest, mark) } else { word(rest, mark) };
                let word =
                    word.ok_or_else(|| format!("the quote {mark} is not closed on its line"))?;
                // Many write `''` for an empty production.
                body.extend((!word.is_empty()).then_some((word, true)));
            }
            Some(_) => body.push((nonterminal(rest)?, false)),
        }
    }
}

fn word<'a>(rest: &mut &'a str, mark: char) -> Option<Cow<'a, str>> {
    let text = &rest[1..];
    // In `'\' 'b'` the backslash is the word. It escapes a quote only if a letter follows, or
    // another quote before the next blank.
    let goes_on = |at: usize| {
        text[at + 1..].split(|c: char| c.is_whitespace() || c == '|').next().is_some_and(|next| {
            next.contains(mark)
                || next.starts_with(char::is_alphabetic) && text[at + 1..].contains(mark)
        })
    };
    let mut marks = text.match_indices(mark).map(|(at, _)| at);
    let end = marks.find(|&at| !(text[..at].ends_with('\\') && goes_on(at)))?;
    *rest = &text[end + 1..];
    let word = &text[..end];
    Some(if word.contains(mark) {
        word.replace(&format!("\\{mark}"), &mark.to_string()).into()
    } else {
        word.into()
    })
}

/// A word as Python's `repr` spells it.
fn python_string<'a>(rest: &mut &'a str, mark: char) -> Option<Cow<'a, str>> {
    let (mut word, mut chars) = (String::new(), rest[1..].chars());
    while let Some(own) = Some(chars.next()?).filter(|&it| it != mark) {
        let escaped = if own == '\\' { Some(chars.next()?) } else { None };
        let mut code =
            |digits| u32::from_str_radix(&String::from_iter(chars.by_ref().take(digits)), 16).ok();
        word.push(match escaped {
            Some('x') => char::from_u32(code(2)?)?,
            Some('u') => char::from_u32(code(4)?)?,
            Some('U') => char::from_u32(code(8)?)?,
            Some('t') => '\t',
            Some('n') => '\n',
            Some('r') => '\r',
            other => other.unwrap_or(own),
        });
    }
    *rest = chars.as_str();
    Some(word.into())
}

fn nonterminal<'a>(rest: &mut &'a str) -> Result<Cow<'a, str>, String> {
    let (mut is_escaped, mut is_within) = (false, false);
    // NLTK's own binarisation makes labels such as `NP|<JJ-NN>` and `S|<''-.>`.
    let end = rest.char_indices().find(|&(at, c)| {
        let opens = c == '|' && rest[at..].starts_with("|<");
        is_within = opens || is_within && c != '>';
        let is_special = c == '[' || c == '|' && !opens || matches!(c, '\'' | '"') && !is_within;
        let ends = c.is_whitespace() || is_special && !is_escaped;
        is_escaped = !is_escaped && c == '\\';
        ends
    });
    let name;
    (name, *rest) = rest.split_at(end.map_or(rest.len(), |(at, _)| at));
    if ARROWS.contains(&name) {
        return Err("a second arrow; put each production on its own line".into());
    }
    Ok(unescape(name))
}

fn unescape(name: &str) -> Cow<'_, str> {
    if name.bytes().all(|byte| byte != b'\\') {
        return name.into();
    }
    let mut chars = name.chars().peekable();
    let next = || {
        chars
            .next()
            .map(|c| chars.next_if(|&next| c == '\\' && SPECIAL.contains(next)).unwrap_or(c))
    };
    std::iter::from_fn(next).collect()
}

pub(super) fn write(grammar: &Grammar) -> String {
    let lines = grammar.productions.iter().map(|production| {
        format!(
            "{} -> {} [{}]\n",
            spell(Symbol::Nonterminal(production.parent)),
            production.spell(spell),
            production.weight
        )
    });
    format!("%start {}\n{}", spell(Symbol::Nonterminal(grammar.start)), lines.collect::<String>())
}

fn spell(symbol: Symbol) -> String {
    match symbol {
        Symbol::Word(word) if word.contains('\'') && !word.contains('"') => format!("\"{word}\""),
        Symbol::Word(word) => format!("'{}'", word.replace('\'', "\\'")),
        Symbol::Nonterminal(name) => {
            let is_plain = |at: usize, c| {
                !SPECIAL.contains(c) || at > 0 && ("#%".contains(c) || name[at..].starts_with("|<"))
            };
            name.char_indices()
                .flat_map(|(at, c)| (!is_plain(at, c)).then_some('\\').into_iter().chain([c]))
                .collect()
        }
    }
}
