//! The native format, for a model and for the facts of an example: `rule(np, [det, "dog"]) = 0.25.`

use std::borrow::Cow;
use std::io::{self, Write};

use rustc_hash::FxHashMap;
use sorites_ir::text::{ESCAPES, continues_name, quote_atom, starts_atom, unescape};
use sorites_ir::{Aggregator, MAX_INTEGER};

use crate::core::error::Fault;
use crate::core::model::{Draft, Entry, Fact, Model};
use crate::core::term::{Shape, Term, Terms};
use crate::formats::spelling::{beyond_range, found, signed, symbol, with_power_of_ten};

/// Reading and printing recurse over the brackets of a term, though not along a list.
const MAX_NESTING: usize = 256;

pub(crate) fn read(text: &str, model: &mut Draft) -> Result<(), Fault> {
    let mut reader = Reader { rest: text, line: 1, last_line: 1 };
    while !reader.skip_blanks().is_empty() {
        reader.fact(model)?;
    }
    Ok(())
}

pub(crate) fn write(model: &Model, out: &mut dyn Write) -> io::Result<()> {
    let (mut speller, aggregator) = (Speller::default(), model.provenance.numbers.aggregator());
    model.listed_facts().try_for_each(|fact| {
        let spelt = speller.spell(&fact);
        match (aggregator, fact.beyond_range()) {
            // No score stands for the weight zero, but to be absent does.
            (Aggregator::Max | Aggregator::Min, _) if fact.weight == 0.0 => Ok(()),
            (Aggregator::Max, _) if !fact.is_note() => {
                writeln!(out, "{spelt} = {:?}.", fact.log_weight())
            }
            (Aggregator::Min, _) if !fact.is_note() => {
                writeln!(out, "{spelt} = {:?}.", 0.0 - fact.log_weight())
            }
            (_, Some(log_weight)) => writeln!(out, "{spelt} = {}.", with_power_of_ten(log_weight)),
            (_, None) => writeln!(out, "{spelt} = {:?}.", fact.weight),
        }
    })
}

/// Spells many facts of one model as they display, and each term only once.
#[derive(Default)]
pub(crate) struct Speller {
    terms: FxHashMap<Term, String>,
    /// The name of the last fact's relation, and how it is spelt.
    relation: Option<(String, String)>,
    text: String,
}

impl Speller {
    pub fn spell(&mut self, Fact { relation, arguments, terms, .. }: &Fact) -> &str {
        self.text.clear();
        self.relation.take_if(|last| last.0 != *relation);
        self.text += &self
            .relation
            .get_or_insert_with(|| (relation.to_string(), quote_atom(relation).into()))
            .1;
        for (place, &term) in arguments.iter().enumerate() {
            self.text += if place == 0 { "(" } else { ", " };
            self.text += self.terms.entry(term).or_insert_with(|| terms.symbols().show(term));
        }
        self.text += if arguments.is_empty() { "" } else { ")" };
        &self.text
    }
}

struct Reader<'a> {
    rest: &'a str,
    line: usize,
    /// The line of the last token, where a missing full stop belongs.
    last_line: usize,
}

impl<'a> Reader<'a> {
    fn fact(&mut self, model: &mut Draft) -> Result<(), Fault> {
        let line = self.line;
        let name = self.name()?.ok_or_else(|| self.expected("a fact, such as `start(s).`"))?;
        let arguments = self.arguments(&mut model.terms, 0)?;
        let written = self.eat('=').then(|| self.weight());
        let log_weight = written.and_then(beyond_range);
        let weight = written
            .filter(|_| log_weight.is_none())
            .map(signed)
            .transpose()
            .map_err(|cause| self.fault(cause))?;
        if !self.eat('.') {
            let wanted = if written.is_some() {
                "`.` after the weight"
            } else {
                "`=` or `.` after the fact"
            };
            return Err(Fault { line: self.last_line, ..self.expected(wanted) });
        }
        match log_weight {
            Some(log_weight) => model.add_by_logarithm(&name, &arguments, log_weight, line),
            None => model.add(&name, &arguments, Entry { weight, line }),
        }
    }

    /// The text of a weight.
    fn weight(&mut self) -> &'a str {
        let rest = self.skip_blanks();
        let ends = |(at, c): (usize, char)| {
            let is_stop =
                c == '.' && !rest[at + 1..].starts_with(|next: char| next.is_ascii_digit());
            (is_stop || c == '%' || c.is_whitespace()).then_some(at)
        };
        self.take(rest.char_indices().find_map(ends).unwrap_or(rest.len()))
    }

    fn arguments(&mut self, terms: &mut Terms, depth: usize) -> Result<Vec<Term>, Fault> {
        if !self.eat('(') {
            return Ok(Vec::new());
        }
        let arguments = self.sequence(terms, depth)?;
        if self.eat(')') { Ok(arguments) } else { Err(self.expected("`,` or `)`")) }
    }

    fn sequence(&mut self, terms: &mut Terms, depth: usize) -> Result<Vec<Term>, Fault> {
        let mut elements = vec![self.term(terms, depth + 1)?];
        while self.eat(',') {
            elements.push(self.term(terms, depth + 1)?);
        }
        Ok(elements)
    }

    fn term(&mut self, terms: &mut Terms, depth: usize) -> Result<Term, Fault> {
        if depth > MAX_NESTING {
            return Err(self.fault(format!("brackets nest more than {MAX_NESTING} deep")));
        }
        if let Some(name) = self.name()? {
            let (name, arguments) =
                (terms.intern(Shape::Atom(&name)), self.arguments(terms, depth)?);
            return Ok(if arguments.is_empty() {
                name
            } else {
                terms.intern(Shape::Compound(name, &arguments))
            });
        }
        match self.rest.chars().next() {
            Some('"') => Ok(terms.intern(Shape::String(&self.quoted('"')?))),
            Some('[') => self.list(terms, depth),
            Some('{') => self.set(terms, depth),
            Some('-' | '0'..='9') => Ok(terms.intern(Shape::Integer(self.integer()?))),
            Some(c) if c.is_uppercase() || c == '_' => {
                let name = self.take_while(continues_name);
                Err(self.fault(format!(
                    "`{name}` is a variable, and a fact has none; the atom is written '{name}'"
                )))
            }
            _ => Err(self.expected("a term")),
        }
    }

    fn list(&mut self, terms: &mut Terms, depth: usize) -> Result<Term, Fault> {
        self.take(1);
        if self.eat(']') {
            return Ok(terms.intern(Shape::Nil));
        }
        let elements = self.sequence(terms, depth)?;
        let tail = if self.eat('|') { Some(self.term(terms, depth + 1)?) } else { None };
        if self.eat(']') {
            Ok(terms.list(&elements, tail))
        } else {
            Err(self.expected("`,` or `]`"))
        }
    }

    fn set(&mut self, terms: &mut Terms, depth: usize) -> Result<Term, Fault> {
        self.take(1);
        let members = if self.skip_blanks().starts_with('}') {
            Vec::new()
        } else {
            self.sequence(terms, depth)?
        };
        if self.eat('}') { Ok(terms.set(members)) } else { Err(self.expected("`,` or `}`")) }
    }

    fn integer(&mut self) -> Result<i64, Fault> {
        let digits = self.take_while(|c| c.is_ascii_digit() || c == '-' || c == '.');
        let value =
            digits.parse().ok().filter(|value| (-MAX_INTEGER..=MAX_INTEGER).contains(value));
        value.ok_or_else(|| {
            self.fault(format!(
                "`{digits}` is not an integer within ±{MAX_INTEGER}; a weight goes after `=`"
            ))
        })
    }

    fn name(&mut self) -> Result<Option<Cow<'a, str>>, Fault> {
        Ok(match self.skip_blanks().chars().next() {
            Some('\'') => Some(self.quoted('\'')?),
            Some(c) if starts_atom(c) => Some(self.take_while(continues_name).into()),
            _ => None,
        })
    }

    fn quoted(&mut self, mark: char) -> Result<Cow<'a, str>, Fault> {
        self.take(1);
        let mut escaped = false;
        let text = self.take_while(|c| {
            let goes_on = c != '\n' && (escaped || c != mark);
            escaped = !escaped && c == '\\';
            goes_on
        });
        if !self.rest.starts_with(mark) {
            return Err(self.fault(format!("the quote {mark} is not closed on its line")));
        }
        self.take(1);
        let text = symbol(text).map_err(|cause| self.fault(cause))?;
        unescape(text).map_err(|c| self.fault(format!("unknown escape `\\{c}`; {ESCAPES}")))
    }

    #[inline(always)]
    fn skip_blanks(&mut self) -> &'a str {
        // Most tokens follow one space, or none.
        self.rest = self.rest.strip_prefix(' ').unwrap_or(self.rest);
        match self.rest.as_bytes().first() {
            Some(next) if next.is_ascii_graphic() && *next != b'%' => self.rest,
            _ => self.skip_blanks_and_comments(),
        }
    }

    fn skip_blanks_and_comments(&mut self) -> &'a str {
        loop {
            let rest = self.rest.trim_start();
            self.line += self
                .rest
                .bytes()
                .take(self.rest.len() - rest.len())
                .filter(|&it| it == b'\n')
                .count();
            self.rest = rest;
            if !rest.starts_with('%') {
                return rest;
            }
            self.rest = &rest[rest.find('\n').unwrap_or(rest.len())..];
        }
    }

    fn eat(&mut self, mark: char) -> bool {
        self.skip_blanks().starts_with(mark) && !self.take(1).is_empty()
    }

    fn take(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(bytes);
        (self.rest, self.last_line) = (rest, self.line);
        taken
    }

    fn take_while(&mut self, mut goes_on: impl FnMut(char) -> bool) -> &'a str {
        self.take(self.rest.find(|c| !goes_on(c)).unwrap_or(self.rest.len()))
    }

    fn expected(&self, wanted: &str) -> Fault {
        let line = if self.rest.is_empty() { self.last_line } else { self.line };
        let damage = symbol(self.rest.split_whitespace().next().unwrap_or("")).err();
        Fault::new(
            line,
            damage.unwrap_or_else(|| format!("expected {wanted}, found {}", found(self.rest))),
        )
    }

    fn fault(&self, cause: String) -> Fault {
        Fault::new(self.line, cause)
    }
}
