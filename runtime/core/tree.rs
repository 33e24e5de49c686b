//! Constituency trees, kept flat so that no depth can overflow the stack.

use std::cmp::Reverse;
use std::fmt::{self, Write};
use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::core::{sorting, words};

/// What one `output tree` match contributes.
pub(crate) struct Constituent {
    pub label: String,
    /// Whether the label is a string, which over one token is that token and no node of its own.
    pub is_word: bool,
    pub span: Range<usize>,
    /// The nearest constituent above it in the derivation.
    pub parent: Option<usize>,
}

/// A tree over the tokens of a sentence. It displays in Penn brackets, on one line.
///
/// There a `(` or `)` within a label or a token is written `-LRB-` or `-RRB-`, and a blank `_`.
/// Where no one constituent covers the sentence, a pair of brackets with no label does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tree {
    /// Each node before those below it.
    pub(crate) nodes: Vec<Node>,
    pub(crate) words: Vec<String>,
}

/// A constituent of a [`Tree`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Node {
    /// Its label.
    pub label: String,
    /// The tokens that it covers.
    pub span: Range<usize>,
    /// How many constituents lie above it.
    pub depth: usize,
}

/// A node of a [`Tree`], or a leaf.
#[derive(Clone, Copy, Debug)]
pub enum Part<'a> {
    /// The label of a node.
    Label(&'a str),
    /// A token.
    Word(&'a str),
}

impl Tree {
    pub(crate) fn new(mut constituents: Vec<Constituent>, words: &[String]) -> Tree {
        for Constituent { span, .. } in &mut constituents {
            let start = span.start.min(words.len());
            *span = start..span.end.clamp(start, words.len());
        }
        let order = as_listed(&constituents).or_else(|| by_derivation(&constituents));
        let order = order.unwrap_or_else(|| by_span(&constituents));
        let nodes = order.iter().enumerate().filter_map(|(place, &(index, depth))| {
            let Constituent { label, is_word, span, .. } = &mut constituents[index];
            let has_children = order.get(place + 1).is_some_and(|next| next.1 > depth);
            let is_token = *is_word && span.len() == 1 && !has_children;
            (!is_token).then(|| Node { label: std::mem::take(label), span: span.clone(), depth })
        });
        Tree { nodes: nodes.collect(), words: words.to_vec() }
    }

    /// The label and the span of each constituent, with each before those inside it.
    pub fn constituents(&self) -> impl Iterator<Item = (&str, Range<usize>)> {
        self.nodes.iter().map(|node| (node.label.as_str(), node.span.clone()))
    }

    /// Its constituents, with each before those inside it.
    #[doc(hidden)]
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// Its tokens.
    pub fn words(&self) -> &[String] {
        &self.words
    }

    /// The nodes and the leaves in preorder, with their depths. Only the first has depth zero.
    #[doc(hidden)]
    pub fn parts(&self) -> Vec<(usize, Part<'_>)> {
        let all = 0..self.words.len();
        let mut roots = self.nodes.iter().filter(|node| node.depth == 0);
        let is_whole = roots.next().is_some_and(|it| it.span == all) && roots.next().is_none();
        let root = (!is_whole).then_some(("", all, 0));
        let nodes = self
            .nodes
            .iter()
            .map(|it| (&*it.label, it.span.clone(), it.depth + usize::from(!is_whole)));

        let mut walk = Walk { words: &self.words, parts: Vec::new(), written: 0, open: Vec::new() };
        for (label, span, depth) in root.into_iter().chain(nodes) {
            walk.close_to(depth);
            walk.words_to(span.start);
            walk.parts.push((walk.open.len(), Part::Label(label)));
            walk.open.push(span.end);
        }
        walk.close_to(0);
        walk.parts
    }
}

struct Walk<'a> {
    words: &'a [String],
    parts: Vec<(usize, Part<'a>)>,
    written: usize,
    /// Where each open node ends.
    open: Vec<usize>,
}

impl Walk<'_> {
    fn close_to(&mut self, depth: usize) {
        while let Some(&end) = self.open[depth.min(self.open.len())..].last() {
            self.words_to(end);
            self.open.pop();
        }
    }

    fn words_to(&mut self, end: usize) {
        let (words, depth) = (&self.words[self.written..end.max(self.written)], self.open.len());
        self.parts.extend(words.iter().map(|word| (depth, Part::Word(word))));
        self.written += words.len();
    }
}

/// The constituents in preorder with their depths, if that is the order in which the derivation lists them.
fn as_listed(constituents: &[Constituent]) -> Option<Vec<(usize, usize)>> {
    // Each open constituent, and where the last of its children so far ends.
    let mut open: Vec<(Option<usize>, usize)> = vec![(None, 0)];
    let with_depth = |(index, own): (usize, &Constituent)| {
        while open.pop_if(|above| above.0 != own.parent).is_some() {}
        let is_next = std::mem::replace(&mut open.last_mut()?.1, own.span.end) <= own.span.start;
        let is_within = own.parent.is_none_or(|it| covers(&constituents[it].span, &own.span));
        open.push((Some(index), 0));
        (is_next && is_within).then_some((index, open.len() - 2))
    };
    constituents.iter().enumerate().map(with_depth).collect()
}

/// The same in any order, if the derivation nests them as their spans do.
/// Spans alone could not tell to which neighbour an empty constituent belongs.
fn by_derivation(constituents: &[Constituent]) -> Option<Vec<(usize, usize)>> {
    let mut children = vec![Vec::new(); constituents.len() + 1];
    for (index, constituent) in constituents.iter().enumerate() {
        if constituent
            .parent
            .is_some_and(|parent| !covers(&constituents[parent].span, &constituent.span))
        {
            return None;
        }
        children[constituent.parent.unwrap_or(constituents.len())].push(index);
    }
    for siblings in &mut children {
        sorting::sort_by_key(siblings, |&index| {
            (constituents[index].span.start, constituents[index].span.end)
        });
        if siblings
            .windows(2)
            .any(|pair| constituents[pair[0]].span.end > constituents[pair[1]].span.start)
        {
            return None;
        }
    }
    let below =
        |index: usize, depth: usize| children[index].iter().rev().map(move |&child| (child, depth));
    let (mut order, mut pending) = (Vec::new(), below(constituents.len(), 0).collect::<Vec<_>>());
    while let Some((index, depth)) = pending.pop() {
        order.push((index, depth));
        pending.extend(below(index, depth + 1));
    }
    Some(order)
}

/// The same by spans alone, for a derivation that does not run bottom-up.
fn by_span(constituents: &[Constituent]) -> Vec<(usize, usize)> {
    let mut order: Vec<_> = (0..constituents.len()).collect();
    sorting::sort_by_key(&mut order, |&index| {
        (constituents[index].span.start, Reverse(constituents[index].span.end))
    });
    let mut open: Vec<&Range<usize>> = Vec::new();
    let with_depth = |index: usize| {
        let span = &constituents[index].span;
        while open.pop_if(|outer| !covers(outer, span)).is_some() {}
        open.push(span);
        (index, open.len() - 1)
    };
    order.into_iter().map(with_depth).collect()
}

fn covers(outer: &Range<usize>, inner: &Range<usize>) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut open = 0;
        for (depth, part) in self.parts() {
            (depth..open).try_for_each(|_| f.write_char(')'))?;
            let (Part::Label(text) | Part::Word(text)) = part;
            open = depth + usize::from(matches!(part, Part::Label(_)));
            f.write_str(if depth == 0 {
                "("
            } else if open > depth {
                " ("
            } else {
                " "
            })?;
            f.write_str(&words::in_tree(text))?;
        }
        (0..open).try_for_each(|_| f.write_char(')'))
    }
}
