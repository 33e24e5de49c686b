//! Finds the parse that belongs to each gold tree.
//!
//! Some parsers write a blank line where they fail, and others between any two trees. So a blank line
//! stands for a failure only where the next parse does not fit the gold tree.

use std::sync::Arc;

use sorites_runtime::trees::{Entry, Found};
use sorites_runtime::{Error, Tree, words};

use crate::treebank::Located;

/// The name of some files, and what they hold.
pub(crate) type Side<'a> = (&'a str, &'a mut dyn Iterator<Item = Result<Located, Error>>);

/// A tree or a failure, with its file and its line.
struct Sentence {
    file: Arc<str>,
    line: usize,
    tree: Option<Tree>,
}

struct Cursor<'a> {
    entries: &'a mut dyn Iterator<Item = Result<Located, Error>>,
    /// How many sentences there have been, and the line of the last.
    count: usize,
    last_line: usize,
    /// How many blank lines there have been since this was last set to zero.
    blanks: usize,
}

impl Cursor<'_> {
    fn next(&mut self) -> Result<Option<Sentence>, Error> {
        while let Some((file, Entry { line, found })) = self.entries.next().transpose()? {
            let tree = match found {
                Found::Tree(tree) => Some(tree),
                Found::Failure => None,
                Found::Blank => {
                    self.blanks += 1;
                    continue;
                }
            };
            (self.count, self.last_line) = (self.count + 1, line);
            return Ok(Some(Sentence { file, line, tree }));
        }
        Ok(None)
    }
}

pub(crate) fn have_same_words(gold: &Tree, parse: &Tree) -> bool {
    let (expected, found) = (gold.words(), parse.words());
    expected.len() == found.len() && expected.iter().zip(found).all(|(a, b)| words::are_same(a, b))
}

/// Gives `visit` each gold tree with its parse. A gold tree may be missing only where the parse is.
pub(crate) fn pair_up(
    gold: Side,
    parses: Side,
    visit: &mut dyn FnMut(Option<&Tree>, Option<&Tree>),
) -> Result<(), Error> {
    let (gold_name, parses_name) = (gold.0, parses.0);
    let mut gold = Cursor { entries: gold.1, count: 0, last_line: 1, blanks: 0 };
    let mut parses = Cursor { entries: parses.1, count: 0, last_line: 1, blanks: 0 };
    // Why the next parse did not fit the first gold tree that it was tried with.
    let (mut next, mut misfit, mut blank_failures) = (parses.next()?, None, 0);
    let mut is_in_step = true;
    while is_in_step && let Some(expected) = gold.next()? {
        let own = next.as_ref().and_then(|parse| match (&expected.tree, &parse.tree) {
            (None, Some(_)) => Some(Error::malformed(
                &expected.file,
                expected.line,
                "a gold tree is missing".into(),
            )),
            (Some(gold), Some(tree)) if !have_same_words(gold, tree) => {
                let cause = format!(
                    "the words are not those of the tree at {}:{}",
                    expected.file, expected.line
                );
                Some(Error::malformed(&parse.file, parse.line, cause))
            }
            _ => None,
        });
        if let Some(parse) = next.take_if(|_| own.is_none()) {
            visit(expected.tree.as_ref(), parse.tree.as_ref());
            parses.blanks = if parse.tree.is_some() { 0 } else { parses.blanks };
            (next, misfit) = (parses.next()?, None);
            continue;
        }
        (misfit, is_in_step) = (misfit.or(own), parses.blanks > 0);
        if is_in_step {
            visit(expected.tree.as_ref(), None);
            (parses.blanks, blank_failures) = (parses.blanks - 1, blank_failures + 1);
        }
    }
    if is_in_step && next.is_none() {
        return Ok(());
    }
    while gold.next()?.is_some() {}
    while parses.next()?.is_some() {}
    let is_as_long = (parses.count..=parses.count + blank_failures).contains(&gold.count);
    let cause =
        format!("there are {} parses, but {gold_name} has {} trees", parses.count, gold.count);
    Err(misfit
        .filter(|_| is_as_long)
        .unwrap_or_else(|| Error::malformed(parses_name, parses.last_line, cause)))
}
