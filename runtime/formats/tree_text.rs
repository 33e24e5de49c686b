//! Tiburon's notation for a row of trees, `A(B C) D`, which inputs, models and results share.
//!
//! A string is a row of leaves. Quotes are a part of their symbol, so `"a"` is not `a`.

use crate::formats::spelling::{found, symbol};

/// Stands for a row of no trees.
pub(crate) const EMPTY: &str = "*e*";

/// Which characters end a symbol that has no quotes, besides blanks and brackets.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Dialect {
    Input,
    /// A weight, a tie or a comment may follow the row.
    Grammar,
    /// Also `q.x0` and `x0:NP`.
    Transducer,
}

/// One node of a row. They are listed in preorder.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Node<'a> {
    pub symbol: &'a str,
    /// A `.` or a `:` after it, and what follows that, which may be empty.
    pub suffix: Option<(char, &'a str)>,
    /// The place of the first node that is not below it.
    pub end: usize,
}

impl Dialect {
    fn ends_symbol(self, c: char) -> bool {
        match c {
            '#' | '@' | '%' => self != Dialect::Input,
            '.' | ':' => self == Dialect::Transducer,
            _ => c.is_ascii_whitespace() || c == '(' || c == ')',
        }
    }

    /// The symbol at the start of `text`, which may be empty, and what follows it.
    pub fn symbol(self, text: &str) -> Result<(&str, &str), String> {
        let ends_at = |at: usize| text[at..].chars().next().is_none_or(|c| self.ends_symbol(c));
        let closing =
            text.match_indices('"').map(|it| it.0 + 1).find(|&end| end > 2 && ends_at(end));
        let end = match closing.filter(|_| text.starts_with('"')) {
            Some(end) => end,
            None if text.starts_with('"') && self != Dialect::Input => {
                return Err("the quote \" is not closed on its line".into());
            }
            None => text.find(|c| self.ends_symbol(c)).unwrap_or(text.len()),
        };
        Ok((symbol(&text[..end])?, &text[end..]))
    }

    /// The row at the start of `text`, and what follows it: nothing, `->`, `#`, `@` or `%`.
    pub fn row(self, mut text: &str) -> Result<(Vec<Node<'_>>, &str), String> {
        let (mut nodes, mut open, mut can_open) = (Vec::<Node>::new(), Vec::new(), false);
        loop {
            text = text.trim_ascii_start();
            if let Some(rest) = text.strip_prefix('(') {
                if !std::mem::take(&mut can_open) {
                    return Err("expected a label before `(`, as in `NP(Det N)`".into());
                }
                open.push(nodes.len() - 1);
                text = rest;
            } else if let Some(rest) = text.strip_prefix(')') {
                let parent = open.pop().ok_or("this `)` closes nothing")?;
                (nodes[parent].end, text, can_open) = (nodes.len(), rest, false);
            } else if text.is_empty()
                || self != Dialect::Input
                    && ["->", "#", "@", "%"].iter().any(|it| text.starts_with(it))
            {
                break;
            } else {
                let node;
                (node, text) = self.node(text, nodes.len() + 1)?;
                can_open = node.symbol != EMPTY;
                nodes.extend(can_open.then_some(node));
            }
        }
        match open.last() {
            Some(&node) => Err(format!("the `(` after `{}` is not closed", nodes[node].symbol)),
            None => Ok((nodes, text)),
        }
    }

    fn node(self, text: &str, end: usize) -> Result<(Node<'_>, &str), String> {
        let (symbol, rest) = self.symbol(text)?;
        if symbol.is_empty() {
            return Err(format!(
                "expected a symbol, found {}; one with `.` or `:` goes in double quotes",
                found(text)
            ));
        }
        let Some(mark) =
            rest.chars().next().filter(|c| ".:".contains(*c) && self == Dialect::Transducer)
        else {
            return Ok((Node { symbol, suffix: None, end }, rest));
        };
        let (after, rest) = self.symbol(&rest[1..])?;
        Ok((Node { symbol, suffix: Some((mark, after)), end }, rest))
    }
}

/// The places of the trees from `start` up to `end`.
pub(crate) fn roots<'a>(
    nodes: &'a [Node],
    start: usize,
    end: usize,
) -> impl Iterator<Item = usize> + 'a {
    let within = move |at: usize| Some(at).filter(|&at| at < end);
    std::iter::successors(within(start), move |&at| within(nodes[at].end))
}

/// A row from its nodes in preorder, each with its depth.
pub(crate) fn spell<S: AsRef<str>>(nodes: &[(usize, S)]) -> String {
    let (mut text, mut last) = (String::new(), None);
    for (depth, symbol) in nodes {
        match last.replace(*depth) {
            Some(above) if above < *depth => text.push('('),
            Some(deeper) => text += &(")".repeat(deeper - depth) + " "),
            None => {}
        }
        text += symbol.as_ref();
    }
    last.map_or(EMPTY.to_string(), |depth| text + &")".repeat(depth))
}

/// A tree without the weight that Tiburon prints after it, as in `A(b) # 0.5`. Tiburon's own training
/// takes no notice of that either.
pub(crate) fn without_weight(text: &str) -> &str {
    let is_weighted = |&(tree, weight): &(&str, &str)| {
        let is_leaf = tree.ends_with(' ') && tree.split_ascii_whitespace().count() == 1;
        (tree.trim_end().ends_with(')') || is_leaf) && weight.trim().parse::<f64>().is_ok()
    };
    text.rsplit_once('#').filter(is_weighted).map_or(text, |it| it.0)
}
