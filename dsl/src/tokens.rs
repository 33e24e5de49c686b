//! A rule file as tokens, with all that stands between them.

use pest::Parser;
use pest::iterators::Pair;

use crate::grammar::{Grammar, Rule};

pub(crate) struct Token<'a> {
    pub kind: Rule,
    pub text: &'a str,
    /// The blanks and comments before it.
    pub gap: &'a str,
    /// Whether it is written with no blank before it.
    pub is_glued: bool,
    /// Whether it stands within any brackets.
    pub is_nested: bool,
}

/// The tokens of a text that has no syntax errors, and the gap after the last.
pub(crate) fn tokens(text: &str) -> (Vec<Token<'_>>, &str) {
    let mut lexer = Lexer { text, tokens: Vec::new(), end: 0, depth: 0, glues_next: false };
    let chunks = Grammar::parse(Rule::chunks, text).expect("any text is a list of chunks");
    for chunk in chunks.filter(|pair| pair.as_rule() == Rule::chunk) {
        let pairs = Grammar::parse(Rule::statements, chunk.as_str()).expect("it has no errors");
        for pair in pairs.filter(|pair| pair.as_rule() != Rule::EOI) {
            lexer.add(pair, (Rule::statements, 0), chunk.as_span().start());
        }
    }
    (lexer.tokens, &text[lexer.end..])
}

struct Lexer<'a> {
    text: &'a str,
    tokens: Vec<Token<'a>>,
    /// Where the last token ends.
    end: usize,
    depth: usize,
    glues_next: bool,
}

impl Lexer<'_> {
    /// `place` is the rule above `pair`, and which of its children that is.
    fn add(&mut self, pair: Pair<Rule>, place: (Rule, usize), offset: usize) {
        let (kind, span, children) = (pair.as_rule(), pair.as_span(), pair.into_inner());
        if children.peek().is_some() {
            return children.zip(0..).for_each(|(child, at)| self.add(child, (kind, at), offset));
        }
        let (opens, closes) = (
            matches!(kind, Rule::open | Rule::open_list | Rule::open_brace),
            matches!(kind, Rule::close | Rule::close_list | Rule::close_brace),
        );
        let (start, end) = (offset + span.start(), offset + span.end());
        self.tokens.push(Token {
            kind,
            text: &self.text[start..end],
            gap: &self.text[self.end..start],
            is_glued: self.glues_next
                || closes
                || matches!(kind, Rule::comma | Rule::bar | Rule::stop)
                || kind == Rule::open && matches!(place.0, Rule::item | Rule::call | Rule::facts)
                || place.0 == Rule::signature && place.1 > 0,
            is_nested: self.depth > 0,
        });
        self.glues_next = opens || kind == Rule::bar || (kind, place.1) == (Rule::minus, 0);
        (self.end, self.depth) = (end, self.depth + usize::from(opens) - usize::from(closes));
    }
}
