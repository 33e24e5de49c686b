//! Reads Penn brackets, and finds them in the output of a parser.

use crate::core::error::Error;
use crate::formats::spelling::decode;
use std::borrow::Cow;

use crate::core::error::Fault;
use crate::core::tree::{Node, Tree};
use crate::formats::labels::category;
use crate::formats::spelling::{found, symbol};
use crate::formats::text::NAME_THE_ENCODING;

const EMPTY_ELEMENT: &str = "-NONE-";

pub(crate) fn read(text: &str) -> Result<Vec<(Option<Tree>, usize)>, Fault> {
    let (mut trees, mut reader) = (Vec::new(), Reader::default());
    for (text, line) in text.lines().zip(1..) {
        let fault = |cause| Fault::new(line, cause);
        let text = if reader.open.is_empty() {
            brackets(text.trim()).map_err(fault)?
        } else {
            Some(text.into())
        };
        let Some(text) = text else {
            trees.push((None, line));
            continue;
        };
        for token in symbol(&text)
            .map_err(|_| fault(format!("this line is not valid UTF-8; {NAME_THE_ENCODING}")))?
            .replace('(', " ( ")
            .replace(')', " ) ")
            .split_whitespace()
        {
            if reader.open.is_empty() {
                reader.first_line = line;
            }
            trees.extend(
                reader.token(token).map_err(fault)?.map(|tree| (Some(tree), reader.first_line)),
            );
        }
    }
    match reader.open.len() {
        0 => Ok(trees),
        missing => Err(Fault::new(
            reader.first_line,
            format!("the tree that starts here lacks {missing} of its closing brackets"),
        )),
    }
}

/// The brackets on a line between trees, or `None` if it says that there is no parse.
fn brackets(line: &str) -> Result<Option<Cow<'_, str>>, String> {
    if line.is_empty() || line.starts_with(['(', ')']) {
        return Ok(Some(line.into()));
    }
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

#[derive(Default)]
struct Reader {
    nodes: Vec<Node>,
    words: Vec<String>,
    /// The indexes of the nodes whose brackets are open.
    open: Vec<usize>,
    wants_label: bool,
    first_line: usize,
}

impl Reader {
    /// Returns the tree that the token completes, if any.
    fn token(&mut self, token: &str) -> Result<Option<Tree>, String> {
        let wants_label = std::mem::replace(&mut self.wants_label, token == "(");
        if token == "(" {
            self.nodes.push(Node {
                label: String::new(),
                span: self.words.len()..0,
                depth: self.open.len(),
            });
            self.open.push(self.nodes.len() - 1);
            return Ok(None);
        }
        let &index =
            self.open.last().ok_or_else(|| format!("`{token}` stands outside any tree"))?;
        match token {
            ")" => return Ok(self.close(index)),
            _ if wants_label => self.nodes[index].label = category(token).to_string(),
            _ if self.nodes[index].label == EMPTY_ELEMENT => {}
            _ => self.words.push(token.to_string()),
        }
        Ok(None)
    }

    fn close(&mut self, index: usize) -> Option<Tree> {
        self.open.pop();
        self.nodes[index].span.end = self.words.len();
        if self.nodes[index].span.is_empty() {
            self.nodes.truncate(index);
        }
        self.open.is_empty().then(|| Tree {
            nodes: std::mem::take(&mut self.nodes),
            words: std::mem::take(&mut self.words),
        })
    }
}

/// The trees of a file, each with its first line. `None` stands for a sentence that a parser gave no
/// tree. Messages call the file `name`.
pub fn read_trees(name: &str, bytes: &[u8]) -> Result<Vec<(Option<Tree>, usize)>, Error> {
    decode(bytes).and_then(|text| read(&text)).map_err(|fault| fault.in_file(name))
}
