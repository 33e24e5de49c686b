//! Builds trees from one line after another.
//!
//! A bracket in a word should be written `-LRB-` or `-RRB-`. Some tools leave it bare, and NLTK puts
//! a backslash before it. Where it is plain that a bracket belongs to a word, it is given its name.

use std::borrow::Cow;

use crate::core::error::Fault;
use crate::core::tree::{Node, Tree};
use crate::core::words;
use crate::formats::labels::{category, is_root, unescaped};
use crate::formats::spelling::found;

const EMPTY_ELEMENT: &str = "-NONE-";
const CLOSING_TAG: &str = "-RRB-";
const NAME_THE_BRACKET: &str = "a bracket in a word is written -LRB- or -RRB-";

/// A tree with more nodes and words has lost a closing bracket, and would take in the whole file.
const MAX_PARTS: usize = 1 << 20;

/// What stands at one place in a file of trees.
#[derive(Clone, Debug)]
pub enum Found {
    /// A tree.
    Tree(Tree),
    /// A parser's word that it has no tree for a sentence, such as `(())`.
    Failure,
    /// A blank line, which some parsers write for that too.
    Blank,
}

/// Something that was found, and where.
#[derive(Clone, Debug)]
pub struct Entry {
    /// The line on which it starts.
    pub line: usize,
    /// What it is.
    pub found: Found,
}

/// Whether a file that starts so has trees, and not sentences. In those, blanks would part a bracket
/// from the words.
pub(crate) fn recognises(start: &[u8]) -> bool {
    let start = String::from_utf8_lossy(start);
    let Some((opening, _)) = start.trim_start().split_once(')') else { return false };
    let Some((above, leaf)) = opening.rsplit_once('(') else { return false };
    let is_label = |it: &str| it.split_ascii_whitespace().count() <= 1;
    above.starts_with('(')
        && above.split('(').all(is_label)
        && leaf == leaf.trim()
        && leaf.split_ascii_whitespace().count() == 2
}

/// The one tree that a text holds.
pub(crate) fn one_tree(text: &str) -> Result<Tree, Fault> {
    let (mut reader, mut trees) = (Reader::default(), Vec::new());
    for (text, line) in text.lines().zip(1..) {
        trees.extend(reader.brackets(text, line, true)?);
    }
    reader.finish()?;
    match (trees.pop(), trees.len()) {
        (Some(Entry { found: Found::Tree(tree), .. }), 0) => Ok(tree),
        _ => Err(Fault::new(1, format!("expected one tree, found {}", found(text)))),
    }
}

#[derive(Default)]
pub(crate) struct Reader {
    nodes: Vec<Node>,
    words: Vec<String>,
    /// The indexes of the nodes whose brackets are open.
    open: Vec<usize>,
    wants_label: bool,
    /// Whether the innermost open node has had no child so far.
    is_bare: bool,
    first_line: usize,
    /// The nodes of the present tree that had no children, each as its line and its label.
    dropped: Vec<(usize, String)>,
    /// The first of those in any tree, and how many there were.
    pub(super) first_childless: Option<(usize, String)>,
    pub(super) childless: usize,
}

impl Reader {
    /// Whether a tree has begun and not ended.
    pub fn is_within_tree(&self) -> bool {
        !self.open.is_empty()
    }

    /// What ends on a line.
    pub fn line(&mut self, text: &str, line: usize) -> Result<Vec<Entry>, Fault> {
        let (trimmed, alone) = (text.trim(), |found| Ok(vec![Entry { line, found }]));
        if self.is_within_tree() || trimmed.starts_with(['(', ')']) {
            return self.brackets(text, line, false);
        }
        if trimmed.is_empty() {
            return alone(Found::Blank);
        }
        match tree_of_record(trimmed).map_err(|cause| Fault::new(line, cause))? {
            Some(tree) => self.brackets(&tree, line, true),
            None => alone(Found::Failure),
        }
    }

    /// Fails if the text has ended within a tree.
    pub fn finish(&self) -> Result<(), Fault> {
        let cause = |missing| {
            format!(
                "the tree that starts here lacks {missing} of its closing brackets; {NAME_THE_BRACKET}"
            )
        };
        if self.is_within_tree() {
            Err(Fault::new(self.first_line, cause(self.open.len())))
        } else {
            Ok(())
        }
    }

    /// In a derivation, a node with no children stands for an empty production, and is no fault.
    fn brackets(
        &mut self,
        text: &str,
        line: usize,
        is_derivation: bool,
    ) -> Result<Vec<Entry>, Fault> {
        let count = |bracket| text.matches(bracket).count();
        let has_escapes = text.contains('\\')
            && (text.contains("\\(") || count(')') > count('(') + self.open.len());
        let (mut rest, mut entries) = (text.trim_ascii_start(), Vec::new());
        while let Some(first) = rest.chars().next() {
            let wants_label = std::mem::take(&mut self.wants_label);
            let length = match (first, self.open.last()) {
                ('(' | ')', Some(&index))
                    if !wants_label && self.is_bracket_a_word(index, rest) =>
                {
                    self.add_word(index, words::in_tree(&rest[..1]).into());
                    1
                }
                ('(', _) => {
                    self.open_node(line)?;
                    1
                }
                (')', Some(&index)) => {
                    entries.extend(self.close_node(index, line, is_derivation));
                    1
                }
                (_, Some(&index)) if wants_label => {
                    let length = rest.find(ends_token).unwrap_or(rest.len());
                    self.nodes[index].label = category(&unescaped(&rest[..length])).to_string();
                    length
                }
                (_, Some(&index)) => {
                    let (word, length) =
                        word(rest, has_escapes || self.nodes[index].label == CLOSING_TAG);
                    self.add_word(index, word);
                    length
                }
                (')', None) => {
                    return Err(Fault::new(
                        line,
                        format!("`)` stands outside any tree; {NAME_THE_BRACKET}"),
                    ));
                }
                (_, None) => {
                    return Err(Fault::new(
                        line,
                        format!("{} stands outside any tree", found(rest)),
                    ));
                }
            };
            rest = rest[length..].trim_ascii_start();
        }
        Ok(entries)
    }

    /// Whether the text goes on as `(-LRB- ()` or `(-RRB- ))` does after its tag.
    fn is_bracket_a_word(&self, index: usize, rest: &str) -> bool {
        let tag = &self.nodes[index].label;
        self.is_bare
            && (rest.starts_with("()") && !is_root(tag)
                || rest.starts_with("))") && tag == CLOSING_TAG)
    }

    fn add_word(&mut self, index: usize, word: String) {
        self.is_bare = false;
        self.words.extend((self.nodes[index].label != EMPTY_ELEMENT).then_some(word));
    }

    fn open_node(&mut self, line: usize) -> Result<(), Fault> {
        if self.open.is_empty() {
            self.first_line = line;
        } else if self.nodes.len() + self.words.len() > MAX_PARTS {
            let cause = format!(
                "the tree that starts here has over {MAX_PARTS} nodes and words; it may lack a closing bracket"
            );
            return Err(Fault::new(self.first_line, cause));
        }
        self.nodes.push(Node {
            label: String::new(),
            span: self.words.len()..0,
            depth: self.open.len(),
        });
        self.open.push(self.nodes.len() - 1);
        (self.wants_label, self.is_bare) = (true, true);
        Ok(())
    }

    /// Returns the tree that this completes, if any.
    fn close_node(&mut self, index: usize, line: usize, is_derivation: bool) -> Option<Entry> {
        self.open.pop();
        let node = &mut self.nodes[index];
        node.span.end = self.words.len();
        if std::mem::take(&mut self.is_bare) && !is_derivation && node.label != EMPTY_ELEMENT {
            self.dropped.push((line, node.label.clone()));
        }
        if node.span.is_empty() {
            self.nodes.truncate(index);
        }
        if self.is_within_tree() {
            return None;
        }
        let (nodes, words) = (std::mem::take(&mut self.nodes), std::mem::take(&mut self.words));
        let dropped = std::mem::take(&mut self.dropped);
        if words.is_empty() && !dropped.is_empty() {
            return Some(Entry { line: self.first_line, found: Found::Failure });
        }
        self.childless += dropped.len();
        self.first_childless = self.first_childless.take().or(dropped.into_iter().next());
        Some(Entry { line: self.first_line, found: Found::Tree(Tree { nodes, words }) })
    }
}

fn ends_token(c: char) -> bool {
    c.is_ascii_whitespace() || c == '(' || c == ')'
}

/// The word at the start of `text`, and how long it is there. Brackets that open and close within it,
/// as in `cup(s)`, are a part of it.
fn word(text: &str, has_escapes: bool) -> (String, usize) {
    let (mut word, mut depth, mut whole) = (String::new(), 0, (0, 0));
    let mut chars = text.char_indices().peekable();
    while let Some((_, mut own)) = chars.next().filter(|it| !it.1.is_ascii_whitespace()) {
        let escaped = chars.next_if(|next| has_escapes && own == '\\' && "()".contains(next.1));
        match (escaped, own) {
            (Some((_, bracket)), _) => own = bracket,
            (None, '(') => depth += 1,
            (None, ')') if depth == 0 => break,
            (None, ')') => depth -= 1,
            _ => {}
        }
        match own {
            '(' | ')' => word += &words::in_tree(own.encode_utf8(&mut [0; 4])),
            _ => word.push(own),
        }
        if depth == 0 {
            whole = (word.len(), chars.peek().map_or(text.len(), |next| next.0));
        }
    }
    word.truncate(whole.0);
    (word, whole.1)
}

/// The brackets in a line that `sorites parse` has printed, or `None` if it says that there is no parse.
fn tree_of_record(line: &str) -> Result<Option<Cow<'_, str>>, String> {
    if let Ok(serde_json::Value::Object(record)) = serde_json::from_str(line) {
        return Ok(record
            .get("tree")
            .and_then(|tree| tree.as_str())
            .map(|tree| tree.to_string().into()));
    }
    let mut fields = line.split('\t');
    match fields.next().and_then(|first| first.parse::<f64>().ok()) {
        Some(_) => Ok(fields.find(|field| field.starts_with('(')).map(Cow::from)),
        None if line.starts_with("error: ") => Ok(None),
        None => Err(format!("expected `(`, found {}", found(line))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bracket_that_belongs_to_a_word_gets_its_name() {
        for (text, expected) in [
            ("(S (NN cup(s)) (X a(b(c))d))", "cup-LRB-s-RRB- a-LRB-b-LRB-c-RRB--RRB-d"),
            ("(S (-LRB- () (NN tea) (-RRB- )))", "-LRB- tea -RRB-"),
            (r"(S (E :\)) (V waves))", ":-RRB- waves"),
            (r"(S (-LRB- \() (-RRB- \)))", "-LRB- -RRB-"),
            (r"(S (SYM \) (N C:\))", r"\ C:\"),
            ("(S(NP(DT the)(NN owl))a(V hunts))", "the owl a hunts"),
        ] {
            assert_eq!(one_tree(text).ok().unwrap().words.join(" "), expected);
        }
    }

    #[test]
    fn sentences_with_brackets_are_not_taken_for_trees() {
        let trees = ["( (S (NP (NNS owls))", "(ROOT\n  (S (NN a) b))"];
        let sentences = ["( ( a + b ) )", "(a) owls", "(see below) it", "a (b (c d))"];
        assert_eq!(trees.map(|it| recognises(it.as_bytes())), [true; 2]);
        assert_eq!(sentences.map(|it| recognises(it.as_bytes())), [false; 4]);
    }
}
