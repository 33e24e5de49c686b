//! One derivation, as the `output` lines of the rules present it.

use serde::{Deserialize, Serialize};

use crate::core::tree::Tree;

/// One derivation of `goal`, as the `output` lines of the rules present it.
#[derive(Clone, Debug, PartialEq)]
pub struct Derivation {
    pub(crate) log_weight: f64,
    pub(crate) tree: Option<Tree>,
    pub(crate) links: Option<Vec<(usize, usize)>>,
    pub(crate) outputs: Option<Vec<String>>,
    pub(crate) result: Option<String>,
    pub(crate) marks: Vec<(usize, Mark)>,
    pub(crate) paths: Option<Vec<Vec<String>>>,
}

/// What a derivation says of one word.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Mark {
    Head(usize),
    Tag(String),
}

impl Derivation {
    /// The natural logarithm of its weight.
    pub fn log_weight(&self) -> f64 {
        self.log_weight
    }

    /// Its tree, if the rules have an `output tree` line.
    pub fn tree(&self) -> Option<&Tree> {
        self.tree.as_ref()
    }

    /// Its links in ascending order, if the rules have an `output link` line.
    pub fn links(&self) -> Option<&[(usize, usize)]> {
        self.links.as_deref()
    }

    /// Its other outputs, if the rules have any: terms such as `tag(1, noun)`, with those of an
    /// item's premises before its own.
    pub fn outputs(&self) -> Option<&[String]> {
        self.outputs.as_deref()
    }

    /// The number of each word that `output head(D, H)` reports, from 1, and that of its head.
    pub fn heads(&self) -> impl Iterator<Item = (usize, usize)> {
        self.marks.iter().filter_map(|(word, mark)| match mark {
            Mark::Head(head) => Some((*word, *head)),
            Mark::Tag(_) => None,
        })
    }

    /// The same for `output tag(J, T)`, with the tag.
    pub fn tags(&self) -> impl Iterator<Item = (usize, &str)> {
        self.marks.iter().filter_map(|(word, mark)| match mark {
            Mark::Tag(tag) => Some((*word, tag.as_str())),
            Mark::Head(_) => None,
        })
    }

    /// The tree or the string that it builds, such as `A(B C)`, if the rules have an `output result`
    /// line or a `rescore` line.
    pub fn result(&self) -> Option<&str> {
        self.result.as_deref()
    }

    /// The words of each sentence that it chose, if the input has a lattice. Its tree and its links
    /// count along these.
    pub fn paths(&self) -> Option<&[Vec<String>]> {
        self.paths.as_deref()
    }
}

pub(crate) const TREE: &str = "tree";

pub(crate) const RESULT: &str = "result";

pub(crate) const HEAD: &str = "head";

pub(crate) const TAG: &str = "tag";

pub(crate) const LINK: &str = "link";

pub(crate) const SURPRISAL: &str = "surprisal";
