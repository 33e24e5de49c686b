//! From Tiburon's rules to facts.

use rustc_hash::{FxHashMap, FxHashSet};

use super::names::{ANY, CALL, DOWN, RIGHT, TREE};
use crate::core::error::Fault;
use crate::core::model::{Draft, Entry, RULE, TIE};
use crate::core::term::{Shape, Term};
use crate::formats::spelling::{found, weight};
use crate::formats::tree_text::{Dialect, Node, roots};

/// Writing recurses over the depth of a rule.
const MAX_DEPTH: usize = 100;

fn lines(text: &str) -> impl Iterator<Item = (&str, usize)> + Clone {
    text.lines()
        .map(str::trim)
        .zip(1..)
        .filter(|(line, _)| !line.is_empty() && !line.starts_with('%'))
}

/// The one symbol of a line, if that is all it has.
fn start_state(line: &str) -> Option<&str> {
    let (state, rest) = Dialect::Grammar.symbol(line).ok()?;
    let is_alone = rest.trim_start().is_empty() || rest.trim_start().starts_with('%');
    (is_alone && !state.is_empty() && !state.ends_with('.') && !state.contains("->"))
        .then_some(state)
}

/// Whether the text says what it is, or has a state alone on its first line and then a rule.
pub(crate) fn recognises(text: &str) -> bool {
    let mut lines = lines(text).map(|it| it.0);
    header(text).is_some()
        || lines.next().and_then(start_state).is_some()
            && lines.next().is_some_and(|it| it.contains("->"))
}

pub(crate) fn read(text: &str, model: &mut Draft) -> Result<(), Fault> {
    let mut rules = lines(text);
    let (first, line) = rules.next().unwrap_or(("", 1));
    let start = start_state(first)
        .ok_or_else(|| Fault::new(line, "expected the start state, alone on its line"))?;
    model.add_start(start, line)?;

    let is_transducer = match header(text) {
        Some(header) => header.contains("XR"),
        None => {
            rules.clone().any(|it| it.0.strip_prefix(start).is_some_and(|it| it.starts_with('.')))
        }
    };
    let dialect = if is_transducer { Dialect::Transducer } else { Dialect::Grammar };
    let states = rules.clone().filter_map(|it| Some(state(it.0, dialect).ok()?.0)).chain([start]);
    let mut reader =
        Reader { model, dialect, states: states.collect(), paths: FxHashMap::default() };
    rules.try_for_each(|(text, line)| {
        let Rule { arguments, weight, tie } =
            reader.rule(text).map_err(|cause| Fault::new(line, cause))?;
        reader.model.add(RULE, &arguments, Entry { weight, line })?;
        let Some(tie) = tie else { return Ok(()) };
        let tie =
            [reader.model.terms.intern(Shape::Integer(tie)), reader.compound(RULE, &arguments)];
        reader.model.add(TIE, &tie, Entry { weight: None, line })
    })
}

/// The state that a rule starts with, and the rest.
fn state(rule: &str, dialect: Dialect) -> Result<(&str, &str), String> {
    let (state, _) = dialect.symbol(rule)?;
    let arrow = state.find("->").filter(|_| !state.starts_with('"'));
    Ok(rule.split_at(arrow.unwrap_or(state.len())))
}

/// The tree of a transducer's left side, and the rest of the rule. The arrow needs no blank before it.
fn left_side(text: &str) -> Result<(Vec<Node<'_>>, &str), String> {
    let row = |text| Dialect::Transducer.row(text);
    let is_whole = |side: &(Vec<Node>, &str)| side.1.starts_with("->");
    let up_to =
        |(at, _)| row(&text[..at]).ok().filter(|it| it.1.is_empty()).map(|it| (it.0, &text[at..]));
    match row(text) {
        Ok(side) if is_whole(&side) => Ok(side),
        other => text.match_indices("->").take(MAX_DEPTH).find_map(up_to).map_or(other, Ok),
    }
}

struct Rule {
    /// Those of its fact.
    arguments: Vec<Term>,
    weight: Option<f64>,
    tie: Option<i64>,
}

struct Reader<'a> {
    model: &'a mut Draft,
    dialect: Dialect,
    /// In a grammar, a leaf that has rules is a state.
    states: FxHashSet<&'a str>,
    /// The variables of the present left side.
    paths: FxHashMap<&'a str, Term>,
}

impl<'a> Reader<'a> {
    fn rule(&mut self, text: &'a str) -> Result<Rule, String> {
        let (state, mut rest) = state(text, self.dialect)?;
        if state.is_empty() {
            return Err(format!("expected a state, found {}", found(text)));
        }
        let mut arguments = vec![self.atom(state)];
        if self.dialect == Dialect::Transducer {
            let left;
            let side = rest
                .strip_prefix('.')
                .ok_or("expected a state, a `.` and a tree, as in `q.NP(x0: x1:)`")?;
            (left, rest) = left_side(side)?;
            if roots(&left, 0, left.len()).count() != 1 {
                return Err("expected one tree, and then `->`".into());
            }
            self.paths.clear();
            arguments.push(self.left(&left, 0, &mut Vec::new())?);
        }
        let side = rest
            .trim_start()
            .strip_prefix("->")
            .ok_or_else(|| format!("expected `->`, found {}", found(rest)))?;
        let (right, rest) = self.dialect.row(side)?;
        arguments.push(self.right(&right, 0, right.len(), 0)?);

        let notes = rest.split('%').next().unwrap_or("");
        let (given, tie) =
            notes.split_once('@').map_or((notes, None), |(given, tie)| (given, Some(tie.trim())));
        let weight = match given.trim() {
            "" => None,
            given => {
                Some(weight(given.strip_prefix('#').ok_or("a rule has only one `->`")?.trim())?)
            }
        };
        let tie = tie.map(|tie| {
            tie.parse::<u16>().map(i64::from).map_err(|_| {
                format!("expected the number of a tie, up to 65535, found {}", found(tie))
            })
        });
        Ok(Rule { arguments, weight, tie: tie.transpose()? })
    }

    fn left(
        &mut self,
        nodes: &[Node<'a>],
        at: usize,
        path: &mut Vec<&str>,
    ) -> Result<Term, String> {
        let Node { symbol, suffix, end } = nodes[at];
        check_depth(path.iter().filter(|&&step| step == DOWN).count())?;
        match suffix {
            None => {
                let (length, mut children) = (path.len(), Vec::new());
                for child in roots(nodes, at + 1, end) {
                    path.push(if children.is_empty() { DOWN } else { RIGHT });
                    children.push(self.left(nodes, child, path)?);
                }
                path.truncate(length);
                let children = self.model.terms.list(&children, None);
                Ok(self.tree(symbol, children))
            }
            Some((':', label)) if end == at + 1 => {
                let steps = Vec::from_iter(path.iter().map(|step| self.atom(step)));
                if self.paths.insert(symbol, self.model.terms.list(&steps, None)).is_some() {
                    return Err(format!("the variable `{symbol}` stands twice on the left"));
                }
                let label =
                    (!label.is_empty()).then(|| self.model.terms.intern(Shape::String(label)));
                Ok(match label {
                    Some(label) => self.compound(ANY, &[label]),
                    None => self.atom(ANY),
                })
            }
            Some(_) => Err(format!(
                "`{symbol}` is neither a label nor a variable such as `x0:`, which has no children"
            )),
        }
    }

    /// The list of the trees from `start` up to `end`.
    fn right(
        &mut self,
        nodes: &[Node],
        start: usize,
        end: usize,
        depth: usize,
    ) -> Result<Term, String> {
        check_depth(depth)?;
        let trees = roots(nodes, start, end).map(|at| {
            let (Node { symbol, suffix, end }, is_leaf) = (nodes[at], nodes[at].end == at + 1);
            match suffix {
                None if is_leaf && self.dialect == Dialect::Grammar && self.states.contains(symbol) => Ok(self.atom(symbol)),
                None => {
                    let children = self.right(nodes, at + 1, end, depth + 1)?;
                    Ok(self.tree(symbol, children))
                }
                Some(('.', variable)) if is_leaf => {
                    let unknown = || format!("the left side has no variable `{variable}`; a symbol with `.` goes in double quotes");
                    let (path, state) = (*self.paths.get(variable).ok_or_else(unknown)?, self.atom(symbol));
                    Ok(self.compound(CALL, &[state, path]))
                }
                Some(_) => Err(format!("`{symbol}` is neither a label nor a call such as `q.x0`, which has no children")),
            }
        });
        let trees: Vec<_> = trees.collect::<Result<_, String>>()?;
        Ok(self.model.terms.list(&trees, None))
    }

    fn tree(&mut self, label: &str, children: Term) -> Term {
        let label = self.model.terms.intern(Shape::String(label));
        self.compound(TREE, &[label, children])
    }

    fn compound(&mut self, name: &str, parts: &[Term]) -> Term {
        let name = self.atom(name);
        self.model.terms.intern(Shape::Compound(name, parts))
    }

    fn atom(&mut self, name: &str) -> Term {
        self.model.terms.intern(Shape::Atom(name))
    }
}

fn check_depth(depth: usize) -> Result<(), String> {
    if depth > MAX_DEPTH {
        Err(format!("this rule nests more than {MAX_DEPTH} deep"))
    } else {
        Ok(())
    }
}

/// The comment in which a file may say what it is.
pub(crate) fn header(text: &str) -> Option<&str> {
    text.lines().next().map(str::trim).filter(|line| line.starts_with("% TYPE "))
}
