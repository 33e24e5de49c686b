//! Builds the syntax tree from pest's pairs.

mod formula;

use pest::Parser;
use sorites_ir::{MAX_INTEGER, text};

use crate::ast::{
    self, Aggregator, Comparison, Condition, Factor, Formula, Function, Included, Item, Signature,
    Statement, Term, TermKind,
};
use crate::diagnostic::Diagnostic;
use crate::grammar::{Grammar, Rule};
use crate::limits::{MAX_ARGUMENTS, MAX_LIST};
use crate::source::{Source, Span};
use crate::{expected, limits};

type Pair<'a> = pest::iterators::Pair<'a, Rule>;

/// A file with more than this is hardly a rule file.
const MAX_ERRORS: usize = 50;

/// The statements of one file that could be read, and an error for each that could not.
pub fn parse(source: &Source) -> (Vec<Statement>, Vec<Diagnostic>) {
    parse_file(source, 0)
}

/// The same for the file that has this index among those that include each other.
pub(crate) fn parse_file(source: &Source, file: usize) -> (Vec<Statement>, Vec<Diagnostic>) {
    let (statements, mut errors) = read(source, file);
    errors.iter_mut().for_each(|error| error.span.file = file);
    (statements, errors)
}

fn read(source: &Source, file: usize) -> (Vec<Statement>, Vec<Diagnostic>) {
    if let Some(error) = limits::of_text(source.text()) {
        return (Vec::new(), vec![error]);
    }
    let mut reader = Reader { file, offset: 0, errors: Vec::new() };
    let mut statements = Vec::new();
    let chunks = Grammar::parse(Rule::chunks, source.text()).expect("any text is a list of chunks");
    for chunk in chunks.filter(|pair| pair.as_rule() == Rule::chunk) {
        reader.offset = chunk.as_span().start();
        let text = chunk.as_str();
        if let Some(error) = limits::of_chunk(chunk) {
            reader.errors.push(error);
            continue;
        }
        match Grammar::parse(Rule::statements, text) {
            Ok(pairs) => statements.extend(pairs.filter_map(|pair| reader.statement(pair))),
            Err(error) => {
                let error = expected::explain(&error, text, reader.offset);
                let is_garbled =
                    source.text()[error.span.start..].starts_with(char::REPLACEMENT_CHARACTER);
                reader.errors.push(if is_garbled { limits::not_utf8(error.span) } else { error });
            }
        }
    }
    reader.errors.extend(limits::enforce(&mut statements));
    reader.errors.truncate(MAX_ERRORS);
    (statements, reader.errors)
}

/// `sqrt(item)` has the syntax of an item, so the word is free for relations elsewhere.
fn recognise_root(factor: &mut Factor) {
    if let Factor::Item(Item { name, arguments, .. }) = factor
        && name == "sqrt"
        && let [Term { kind: TermKind::Structure(item), .. }] = &arguments[..]
    {
        *factor = Factor::Root(item.clone());
    }
}

/// The children of `pair` that match `rule`.
fn all(pair: Pair, rule: Rule) -> impl Iterator<Item = Pair> {
    pair.into_inner().filter(move |child| child.as_rule() == rule)
}

fn comparison(operator: &Pair) -> Comparison {
    match operator.as_str() {
        "<" => Comparison::Less,
        "<=" => Comparison::AtMost,
        "=" => Comparison::Equal,
        "!=" => Comparison::Unequal,
        ">=" => Comparison::AtLeast,
        _ => Comparison::Greater,
    }
}

struct Reader {
    file: usize,
    /// Where the current chunk starts in the file.
    offset: usize,
    errors: Vec<Diagnostic>,
}

impl Reader {
    fn span(&self, pair: &Pair) -> Span {
        // pest counts the blanks before an absent optional part as a part of the match.
        let last = pair.clone().into_inner().next_back();
        let end = last.map_or(self.offset + pair.as_span().end(), |last| self.span(&last).end);
        Span { file: self.file, start: self.offset + pair.as_span().start(), end }
    }

    fn statement(&mut self, pair: Pair) -> Option<Statement> {
        Some(match pair.as_rule() {
            Rule::include => {
                let (span, named) = (self.span(&pair), pair.into_inner().nth(1)?);
                let kind = if named.as_rule() == Rule::string {
                    Included::File
                } else {
                    Included::Shipped
                };
                Statement::Include(kind(self.unquote(&named)), span)
            }
            Rule::inference => Statement::Rule(self.rule(pair)?),
            Rule::init => Statement::Init(self.rule(pair)?),
            Rule::seed => Statement::Seed(self.rule(pair)?),
            Rule::agree => Statement::Agree(self.items(pair).pop()?),
            Rule::estimate => {
                let mut rule = self.rule(pair)?;
                rule.factors.iter_mut().for_each(recognise_root);
                Statement::Estimate(rule)
            }
            Rule::beam => {
                let by = all(pair.clone(), Rule::term).map(|term| self.term(term)).collect();
                Statement::Beam(self.rule(pair)?, by)
            }
            Rule::filter => Statement::Filter(self.items(pair).pop()?),
            Rule::coarsen => Statement::Coarsen(self.signatures(pair).pop()?),
            Rule::rescore => {
                let name = all(pair, Rule::name).next()?;
                Statement::Rescore(self.unquote(&name), self.span(&name))
            }
            Rule::normalize => {
                let name = all(pair.clone(), Rule::name).next().map(|name| self.unquote(&name));
                Statement::Normalize(self.items(pair), name)
            }
            Rule::fixed => Statement::Fixed(self.items(pair)),
            Rule::assume => Statement::AssumeNo(self.items(pair).pop()?),
            Rule::input => Statement::Input(self.items(pair).pop()?),
            Rule::facts => Statement::Facts(self.signatures(pair)),
            Rule::grow => Statement::Grow(self.signatures(pair)),
            Rule::bounded => Statement::Bounded(self.signatures(pair)),
            Rule::inline => Statement::Inline(self.signatures(pair)),
            Rule::posterior => {
                let span = self.span(&pair);
                let [fact, from, goal] = self.items(pair).try_into().ok()?;
                Statement::Posterior { fact, from, goal, span }
            }
            Rule::directive => Statement::Directive(self.items(pair).pop()?),
            Rule::output => {
                let [output, from] = self.items(pair).try_into().ok()?;
                Statement::Output { output, from }
            }
            _ => return None,
        })
    }

    fn items(&mut self, pair: Pair) -> Vec<Item> {
        all(pair, Rule::item).map(|item| self.item(item)).collect()
    }

    fn signatures(&mut self, pair: Pair) -> Vec<Signature> {
        let signatures = all(pair, Rule::signature).filter_map(|pair| {
            let (span, mut parts) = (self.span(&pair), pair.into_inner());
            let name = self.unquote(&parts.next()?);
            let arity = parts.next_back()?.as_str().parse().ok().filter(|&it| it <= MAX_ARGUMENTS);
            if arity.is_none() {
                let error = Diagnostic::error(span, "this is not a name and a number of arguments");
                self.errors.push(
                    error.help(format!("write `best/2`, for example; the most is {MAX_ARGUMENTS}")),
                );
            }
            Some(Signature { name, arity: arity?, span })
        });
        signatures.collect()
    }

    fn rule(&mut self, pair: Pair) -> Option<ast::Rule> {
        let span = self.span(&pair);
        let head = self.items(pair.clone()).pop()?;
        let aggregator = pair.clone().into_inner().find_map(|it| self.aggregator(&it));
        let lists = all(pair.clone(), Rule::factors).chain(all(pair.clone(), Rule::summands));
        let factors = self.factors(lists.flat_map(Pair::into_inner));
        let conditions = all(pair, Rule::conditions).flat_map(|list| all(list, Rule::condition));
        let conditions = conditions.filter_map(|condition| self.condition(condition)).collect();
        Some(ast::Rule { head, aggregator, factors, conditions, span })
    }

    fn aggregator(&self, pair: &Pair) -> Option<(Aggregator, Span)> {
        let aggregator = match pair.as_rule() {
            Rule::add_sign => Aggregator::Sum,
            Rule::max_sign => Aggregator::Max,
            Rule::min_sign => Aggregator::Min,
            _ => return None,
        };
        Some((aggregator, self.span(pair)))
    }

    /// `pairs` are the operands of a body and the operators between them.
    fn factors<'a>(&mut self, pairs: impl Iterator<Item = Pair<'a>>) -> Vec<Factor> {
        let (mut factors, mut is_subtracted) = (Vec::new(), false);
        for pair in pairs {
            let span = self.span(&pair);
            match pair.as_rule() {
                Rule::number => {
                    let number: f64 =
                        pair.as_str().parse().expect("the grammar admits only floats");
                    factors
                        .push(Factor::Weight(if is_subtracted { -number } else { number }, span));
                }
                Rule::item => {
                    if is_subtracted {
                        let error = Diagnostic::error(span, "only a number can be subtracted");
                        self.errors
                            .push(error.help("add the item, and give its facts the other sign"));
                    }
                    factors.push(Factor::Item(self.item(pair)));
                }
                Rule::computed => {
                    let formula = self.formulas(pair).remove(0);
                    let formula = if is_subtracted {
                        Formula::Apply(Function::Negate, vec![formula])
                    } else {
                        formula
                    };
                    factors.push(Factor::Computed(formula, span));
                }
                operator => is_subtracted = operator == Rule::subtract,
            }
        }
        factors
    }

    fn condition(&mut self, pair: Pair) -> Option<Condition> {
        let (span, mut parts) = (self.span(&pair), pair.into_inner().peekable());
        let is_negated = parts.next_if(|it| it.as_rule() == Rule::not_word).is_some();
        let condition = self.positive(parts)?;
        Some(if is_negated { Condition::Not(Box::new(condition), span) } else { condition })
    }

    fn positive<'a>(&mut self, mut parts: impl Iterator<Item = Pair<'a>>) -> Option<Condition> {
        let first = parts.next()?;
        if first.as_rule() == Rule::test {
            let (span, how) =
                (self.span(&first), comparison(&all(first.clone(), Rule::comparison).next()?));
            let [left, right] = self.formulas(first).try_into().ok()?;
            return Some(Condition::Test(left, how, right, span));
        }
        let left = self.term(first);
        let Some(operator) = parts.next() else {
            if let TermKind::Structure(item) = left.kind {
                return Some(Condition::Item(item));
            }
            let error = Diagnostic::error(left.span, "a condition is an item or a comparison");
            self.errors.push(error.help("write `need(X, I)` or `I < J`, for example"));
            return None;
        };
        let right = self.term(parts.next()?);
        Some(match operator.as_rule() {
            Rule::in_word => Condition::Member(left, right),
            _ => Condition::Compare(left, comparison(&operator), right),
        })
    }

    fn item(&mut self, pair: Pair) -> Item {
        let span = self.span(&pair);
        let name = all(pair.clone(), Rule::name).map(|name| self.unquote(&name)).collect();
        let arguments = all(pair, Rule::term).map(|term| self.term(term)).collect();
        Item { name, arguments, span }
    }

    fn term(&mut self, pair: Pair) -> Term {
        let span = self.span(&pair);
        let (mut sign, mut terms) = (1, Vec::new());
        for part in pair.into_inner() {
            match part.as_rule() {
                Rule::minus => sign = -1,
                Rule::plus => sign = 1,
                Rule::open | Rule::close => {}
                _ => terms.push((sign, self.primary(part))),
            }
        }
        let kind = match terms.as_slice() {
            [(sign, Term { kind: TermKind::Integer(value), .. })] => {
                TermKind::Integer(sign * value)
            }
            [(1, _)] => terms.remove(0).1.kind,
            _ => TermKind::Sum(terms),
        };
        Term { kind, span }
    }

    fn primary(&mut self, pair: Pair) -> Term {
        let span = self.span(&pair);
        let kind = match (pair.as_rule(), pair.as_str()) {
            (Rule::variable, "_") => TermKind::Anything,
            (Rule::variable, name) => TermKind::Variable(name.to_string()),
            (Rule::number, digits) => TermKind::Integer(self.integer(digits, span)),
            (Rule::string, _) => TermKind::String(self.unquote(&pair)),
            (Rule::item, _) => TermKind::Structure(self.item(pair)),
            (Rule::list | Rule::set, _) => self.collection(pair, span),
            _ => self.term(pair).kind,
        };
        Term { kind, span }
    }

    /// A list or a set.
    fn collection(&mut self, pair: Pair, span: Span) -> TermKind {
        let kind = if pair.as_rule() == Rule::set { TermKind::Set } else { TermKind::List };
        let mut elements: Vec<_> = all(pair.clone(), Rule::term).map(|e| self.term(e)).collect();
        if elements.len() > MAX_LIST {
            let error = Diagnostic::error(span, format!("a list of more than {MAX_LIST} elements"));
            self.errors.push(error.help("long lists belong in the model"));
            elements.truncate(MAX_LIST);
        }
        let tail = all(pair, Rule::tail).flat_map(|tail| all(tail, Rule::term)).next();
        kind(elements, tail.map(|tail| Box::new(self.term(tail))))
    }

    fn integer(&mut self, digits: &str, span: Span) -> i64 {
        let value =
            digits.parse().ok().filter(|value| (-MAX_INTEGER..=MAX_INTEGER).contains(value));
        value.unwrap_or_else(|| {
            let message = format!("`{digits}` is not an integer within ±{MAX_INTEGER}");
            let help = "a weight is a factor of the body, as in `0.5 * item(X)`";
            self.errors.push(Diagnostic::error(span, message).help(help));
            0
        })
    }

    fn unquote(&mut self, pair: &Pair) -> String {
        let written = pair.as_str();
        if !written.starts_with(['\'', '"']) {
            return written.to_string();
        }
        if written.contains(char::REPLACEMENT_CHARACTER) {
            self.errors.push(limits::not_utf8(self.span(pair)));
        }
        text::unescape(&written[1..written.len() - 1]).map(String::from).unwrap_or_else(|c| {
            let error = Diagnostic::error(self.span(pair), format!("unknown escape `\\{c}`"));
            self.errors.push(error.help(text::ESCAPES));
            String::new()
        })
    }
}
