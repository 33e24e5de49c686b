//! The built-in predicates that build terms and take them apart.

use sorites_ir::text::{applied, list};
use sorites_ir::{Linear, MAX_INTEGER, Operation};

use crate::core::term::{Shape, Symbols, Term, Terms};
use crate::engine::logic::Matcher;

/// Comparing and printing recurse over the brackets of a term, though not along a list.
const MAX_NESTING: u16 = 1000;
/// About what a term takes, without its arguments.
const BYTES_A_TERM: usize = 48;

/// Terms that can grow.
pub(super) struct Builder<'a> {
    pub terms: &'a mut Terms,
    /// How many the model, the rules and the example have.
    mentioned: usize,
    /// How deeply each later one is nested, counting only what was built.
    depths: Vec<u16>,
    /// About how much memory those take.
    pub bytes: usize,
}

/// Whether a term is an integer that occurs, or else one of the first `mentioned` terms.
pub(super) fn occurs(term: Term, terms: &Terms, mentioned: usize) -> bool {
    terms.has_integer(term) || (term.bits() as usize) < mentioned
}

impl<'a> Builder<'a> {
    pub fn new(terms: &'a mut Terms) -> Self {
        Builder { mentioned: terms.len(), terms, depths: Vec::new(), bytes: 0 }
    }

    /// Each list of outputs for these inputs, which are also among the `bindings`. An error is a
    /// cause that follows the text of the call in a message.
    pub fn outputs(
        &mut self,
        operation: &Operation,
        inputs: &[Term],
        bindings: &[Option<Term>],
    ) -> Result<Vec<Vec<Term>>, String> {
        let members = |set: Term| self.terms.symbols().members(set).map(<[Term]>::to_vec);
        let one = |output: Option<Term>| Vec::from_iter(output.map(|it| vec![it]));
        let outputs = match operation {
            Operation::Build(term) => one(self.terms.instantiate(term, bindings)),
            Operation::Find(term) => one(self
                .terms
                .find_instance(term, bindings)
                .filter(|&it| occurs(it, self.terms, self.mentioned))),
            Operation::TakeApart(term) => {
                let (matcher, mut parts) =
                    (Matcher::new(std::slice::from_ref(term), self.terms).0, Vec::new());
                Vec::from_iter(
                    matcher.matches(inputs, self.terms.symbols(), &mut parts).then_some(parts),
                )
            }
            Operation::Solve(coefficient, rest) => one(solve(*coefficient, rest, bindings)?),
            Operation::Empty => one(Some(self.terms.set(Vec::new()))),
            Operation::Insert => {
                let rest = members(inputs[1]).filter(|rest| !rest.contains(&inputs[0]));
                one(rest.map(|rest| self.terms.set([&rest, &inputs[..1]].concat())))
            }
            Operation::Remove => {
                let all = members(inputs[0]).unwrap_or_default();
                let split = |at: usize| {
                    vec![all[at], self.terms.set([&all[..at], &all[at + 1..]].concat())]
                };
                (0..all.len()).map(split).collect()
            }
            Operation::Element => {
                members(inputs[0]).into_iter().flatten().map(|it| vec![it]).collect()
            }
            Operation::Weight(_) | Operation::Test(..) | Operation::Not(_) => {
                unreachable!("these have no outputs")
            }
        };
        self.measure_new_terms().map(|()| outputs)
    }

    fn measure_new_terms(&mut self) -> Result<(), String> {
        let first = self.depths.len();
        for term in self.mentioned + first..self.terms.len() {
            let of = |part: &Term| {
                (part.bits() as usize)
                    .checked_sub(self.mentioned)
                    .and_then(|it| self.depths.get(it))
                    .map_or(0, |&it| it)
            };
            let (depth, parts) = match self.terms.symbols().shape(Term::from_bits(term as u32)) {
                Shape::Cons(first, rest) => (of(&rest).max(of(&first) + 1), 0),
                Shape::Compound(_, parts) => {
                    (parts.iter().map(of).max().unwrap_or(0) + 1, parts.len())
                }
                _ => (0, 0),
            };
            self.depths.push(depth);
            self.bytes += BYTES_A_TERM + parts * size_of::<Term>();
        }
        match self.depths[first..].iter().any(|&depth| depth > MAX_NESTING) {
            true => Err(format!("builds a term that is nested more than {MAX_NESTING} deep")),
            false => Ok(()),
        }
    }
}

fn solve(
    coefficient: i64,
    rest: &Linear,
    bindings: &[Option<Term>],
) -> Result<Option<Term>, String> {
    let rest = rest
        .terms
        .iter()
        .try_fold(rest.constant, |sum, &(by, var)| Some(sum + by * bindings[var.0]?.as_integer()?));
    let Some(value) = rest.filter(|rest| rest % coefficient == 0).map(|rest| -rest / coefficient)
    else {
        return Ok(None);
    };
    Term::integer(value)
        .map(Some)
        .ok_or_else(|| format!("builds the integer {value}, which is not within ±{MAX_INTEGER}"))
}

/// A term for a message, with `...` for its deep parts and its later elements.
pub(super) fn abridged(symbols: Symbols, term: Term) -> String {
    within(symbols, term, &mut 24)
}

/// `room` is how many more subterms may be shown.
fn within(symbols: Symbols, term: Term, room: &mut usize) -> String {
    let Some(left) = room.checked_sub(1) else { return "...".to_string() };
    *room = left;
    let mut shown = |parts: &[Term]| {
        let mut parts =
            Vec::from_iter(parts.iter().take(left + 1).map(|&it| within(symbols, it, room)));
        parts.dedup_by(|a, b| a == "..." && b == "...");
        parts
    };
    match (symbols.shape(term), symbols.members(term)) {
        (_, Some(members)) => format!("{{{}}}", shown(members).join(", ")),
        (Shape::Compound(name, parts), _) => {
            applied(&symbols.plain(name), shown(parts).into_iter())
        }
        (Shape::Cons(first, rest), _) => match symbols.elements(term) {
            Some(elements) => list(&shown(&elements), None),
            None => format!("[{}]", shown(&[first, rest]).join("|")),
        },
        _ => format!("{:.60}", symbols.show(term)),
    }
}
