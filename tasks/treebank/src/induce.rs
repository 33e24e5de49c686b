//! Reads a probabilistic grammar off a treebank, by relative frequencies.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use sorites_runtime::trees::{
    Found, Production, ROOT, Symbol, escaped_for_nltk, is_root, word_class,
};
use sorites_runtime::{Error, Model, TextFile, Tree, Warning};

use crate::treebank::{self, Stream, Treebank};

const UNKNOWN: &str = "UNK";
/// Each rare word also counts this much as plain `UNK`, for the classes that the treebank lacks.
const BACK_OFF: f64 = 0.01;

/// How to read a grammar off a treebank.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Induction {
    /// With `Some(h)`, long productions are binarised to the right, and each step remembers the
    /// next `h` children: `NP|<JJ-NN>`. With `None` they stay whole. The default is `Some(2)`.
    pub horizontal: Option<usize>,
    /// How many of its ancestors the label of a phrase names: `NP^S`. The default is 1.
    pub parents: usize,
    /// A word that occurs at most this often is replaced by its class, such as `UNK-LC-ing`. The
    /// default is 1.
    pub rare: usize,
    /// Spells labels so that NLTK can read the grammar: `PRP_x0024_` for `PRP$`. It has no way to
    /// spell a word with both kinds of quote, so such a word counts as rare. The default is false.
    pub for_nltk: bool,
}

impl Default for Induction {
    fn default() -> Self {
        Induction { horizontal: Some(2), parents: 1, rare: 1, for_nltk: false }
    }
}

/// The label or the word of a child, and whether it is a word.
type Child = (String, bool);

impl Treebank {
    /// A grammar with the start symbol `ROOT`, which is put above any tree that has another root.
    pub fn induce(&self, induction: &Induction) -> Result<Model, Error> {
        let mut counter = Counter::new(induction);
        self.trees().flatten().for_each(|tree| counter.count_words(tree));
        self.trees().flatten().for_each(|tree| counter.count(tree));
        counter.model(&self.name)
    }
}

impl Induction {
    /// The same as [`Treebank::induce`] for any number of files and folders, with the
    /// [warnings](Treebank::warnings) about them. It holds one tree at a time.
    pub fn read_off(&self, treebank: &[TextFile]) -> Result<(Model, Vec<Warning>), Error> {
        let files = treebank::files(treebank)?;
        let files = files.iter().map(TextFile::rereadable).collect::<Result<Vec<_>, _>>()?;
        let (mut counter, mut warnings) = (Counter::new(self), Vec::new());
        for pass in [Counter::count_words, Counter::count] {
            let mut stream = Stream::open(&files)?;
            for entry in &mut stream {
                if let Found::Tree(tree) = entry?.1.found {
                    pass(&mut counter, &tree);
                }
            }
            warnings = stream.warnings;
        }
        Ok((counter.model(&treebank::name(treebank))?, warnings))
    }
}

struct Counter<'a> {
    induction: &'a Induction,
    frequencies: FxHashMap<String, usize>,
    counts: BTreeMap<String, BTreeMap<Vec<Child>, f64>>,
}

/// A node whose children are being gathered.
struct Open<'a> {
    category: &'a str,
    label: String,
    end: usize,
    /// Each child, and what a step of a binarised production remembers of it.
    children: Vec<(Child, &'a str)>,
}

impl<'a> Counter<'a> {
    fn new(induction: &'a Induction) -> Self {
        Counter { induction, frequencies: FxHashMap::default(), counts: BTreeMap::new() }
    }

    /// The words of all trees are counted first, to tell which are rare.
    fn count_words(&mut self, tree: &Tree) {
        let can_be_written = |word: &&String| {
            !(self.induction.for_nltk && word.contains('\'') && word.contains('"'))
        };
        for word in tree.words().iter().filter(can_be_written) {
            *self.frequencies.entry(word.clone()).or_default() += 1;
        }
    }

    fn count(&mut self, tree: &Tree) {
        let is_rooted = tree.nodes().first().is_none_or(|root| is_root(&root.label));
        let mut open = vec![Open {
            category: ROOT,
            label: ROOT.to_string(),
            end: tree.words().len(),
            children: Vec::new(),
        }];
        let mut next_word = 0;
        for (index, node) in tree.nodes().iter().enumerate().skip(usize::from(is_rooted)) {
            self.close_to(node.depth + usize::from(!is_rooted), &mut open, &mut next_word, tree);
            let is_phrase = tree.nodes().get(index + 1).is_some_and(|next| next.depth > node.depth);
            let parents =
                open.iter().rev().take(if is_phrase { self.induction.parents } else { 0 });
            let label = parents
                .fold(node.label.clone(), |label, parent| format!("{label}^{}", parent.category));
            let parent = open.len() - 1;
            self.add_words(&mut open[parent], &mut next_word, node.span.start, tree);
            open[parent].children.push(((label.clone(), false), &node.label));
            open.push(Open {
                category: &node.label,
                label,
                end: node.span.end,
                children: Vec::new(),
            });
        }
        self.close_to(0, &mut open, &mut next_word, tree);
    }

    fn close_to(&mut self, depth: usize, open: &mut Vec<Open>, next_word: &mut usize, tree: &Tree) {
        while open.len() > depth
            && let Some(mut node) = open.pop()
        {
            let end = node.end;
            self.add_words(&mut node, next_word, end, tree);
            self.add_productions(node);
        }
    }

    fn add_words(&mut self, node: &mut Open, next_word: &mut usize, end: usize, tree: &Tree) {
        let is_known = |word: &str| {
            self.frequencies.get(word).is_some_and(|&frequency| frequency > self.induction.rare)
        };
        for at in std::mem::replace(next_word, end)..end {
            let mut word = tree.words()[at].clone();
            if !is_known(&word) {
                word = word_class(UNKNOWN, &word, at == 0, is_known);
                if node.children.is_empty() && at + 1 == node.end {
                    *self
                        .counts
                        .entry(node.label.clone())
                        .or_default()
                        .entry(vec![(UNKNOWN.into(), true)])
                        .or_default() += BACK_OFF;
                }
            }
            node.children.push(((word, true), ""));
        }
    }

    fn add_productions(&mut self, Open { label, children, .. }: Open) {
        let (mut parent, mut rest) = (label.clone(), &children[..]);
        while !rest.is_empty() {
            let taken =
                if rest.len() > 2 && self.induction.horizontal.is_some() { 1 } else { rest.len() };
            let mut body: Vec<Child> = rest[..taken].iter().map(|child| child.0.clone()).collect();
            rest = &rest[taken..];
            let remembered: Vec<_> = rest
                .iter()
                .take(self.induction.horizontal.unwrap_or(0))
                .map(|child| child.1)
                .collect();
            let step = format!("{label}|<{}>", remembered.join("-"));
            body.extend((!rest.is_empty()).then(|| (step.clone(), false)));
            *self
                .counts
                .entry(std::mem::replace(&mut parent, step))
                .or_default()
                .entry(body)
                .or_default() += 1.0;
        }
    }

    fn model(&self, name: &str) -> Result<Model, Error> {
        if self.counts.is_empty() {
            return Err(Error::malformed(name, 1, "there are no trees".into()));
        }
        let labels = self.counts.keys().filter(|_| self.induction.for_nltk);
        let escaped = FxHashMap::from_iter(labels.map(|label| (label, escaped_for_nltk(label))));
        let spelt = |text, is_word: bool| escaped.get(text).filter(|_| !is_word).unwrap_or(text);
        let productions = self.counts.iter().flat_map(|(parent, bodies)| {
            let total: f64 = bodies.values().sum();
            bodies.iter().map(move |(body, count)| Production {
                parent: spelt(parent, false),
                body: body
                    .iter()
                    .map(|(text, is_word)| Symbol::new(spelt(text, *is_word), *is_word))
                    .collect(),
                weight: count / total,
                beyond_range: None,
            })
        });
        Model::from_productions(name, ROOT, productions)
    }
}
