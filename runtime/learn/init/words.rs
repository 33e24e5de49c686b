//! The `init` and `seed` rules that see an example only as bags of words.
//!
//! How often words occur together is tallied in one pass over the corpus. A rule is then run once
//! for each distinct list of words, and not once for each occurrence.

use sorites_ir::{Atom, Condition, Init, Role, Rule, Sort, TapeId, Var};

use crate::core::input::Input;
use crate::core::model::Draft;
use crate::core::packed_map::{Packed, PackedMap, Packer};
use crate::core::semiring::Inside;
use crate::core::term::{Shape, Term, Terms};
use crate::engine::ground::Ground;
use crate::engine::logic::{Bindings, Catalog, Join, Operand, Query, Scope};
use crate::engine::weighting::Weighting;

/// The tokens that some rules multiply: the sentence of each whose word matters, and of each other.
#[derive(Default, PartialEq)]
struct Tokens {
    named: Vec<TapeId>,
    unnamed: Vec<TapeId>,
}

/// How many keys are warmed at once.
const BATCH: usize = 1024;

/// The total weight in the corpus of each list of words.
#[derive(Default)]
struct Tally {
    tokens: Tokens,
    packer: Packer,
    pending: Vec<(Packed, f64)>,
    sums: PackedMap<f64>,
    /// That of their first appearance. The facts of a rare word then lie together.
    order: Vec<Packed>,
}

#[derive(Default)]
pub(super) struct Tallies(Vec<Tally>);

impl Tallies {
    /// Adds an example of this weight. Its words become some of the `terms`, which extend those of
    /// `ground`.
    pub fn add(&mut self, input: &Input, weight: f64, ground: &Ground, terms: &mut Terms) {
        let (arcs, symbols) = (input.weights::<Inside>(), input.symbols(&ground.terms));
        let is_named = |tape| self.0.iter().any(|tally| tally.tokens.named.contains(&TapeId(tape)));
        let sentences = input.sentences.iter().enumerate().map(|(tape, sentence)| {
            let tokens = sentence.tokens.iter().map(|token| {
                let word =
                    if is_named(tape) { terms.import(token.word, symbols) } else { token.word };
                (word, arcs.as_ref().map_or(1.0, |arcs| arcs[token.number as usize].to_f64()))
            });
            tokens.collect()
        });
        let sentences: Vec<Vec<_>> = sentences.collect();
        for tally in &mut self.0 {
            let total = |tape: &TapeId| sentences[tape.0].iter().map(|token| token.1).sum::<f64>();
            let weight = weight * tally.tokens.unnamed.iter().map(total).product::<f64>();
            tally.add(&sentences, &mut Vec::new(), weight);
        }
    }
}

impl Tally {
    /// Adds each way to go on from the words in `key`.
    fn add(&mut self, sentences: &[Vec<(Term, f64)>], key: &mut Vec<Term>, weight: f64) {
        let Some(tape) = self.tokens.named.get(key.len()) else { return self.count(key, weight) };
        let is_last = key.len() + 1 == self.tokens.named.len();
        for &(word, own) in &sentences[tape.0] {
            key.push(word);
            if is_last {
                self.count(key, weight * own)
            } else {
                self.add(sentences, key, weight * own)
            }
            key.pop();
        }
    }

    #[inline]
    fn count(&mut self, key: &[Term], weight: f64) {
        self.pending.push((self.packer.add(key), weight));
        if self.pending.len() == BATCH {
            self.flush();
        }
    }

    fn flush(&mut self) {
        self.sums.warm(self.pending.iter().map(|pending| pending.0));
        for (key, weight) in self.pending.drain(..) {
            *self.sums.entry(key, || {
                self.order.push(key);
                0.0
            }) += weight;
        }
    }

    fn for_each(&mut self, mut visit: impl FnMut(&[Term], f64)) {
        self.flush();
        let mut words = vec![Term::default(); self.tokens.named.len()];
        for keys in self.order.chunks(BATCH) {
            self.sums.warm(keys.iter().copied());
            for &key in keys {
                self.packer.unpack(key, &mut words);
                self.sums.get(key).into_iter().for_each(|sum| visit(&words, sum));
            }
        }
    }
}

/// A rule without its tokens, which runs from their words.
pub(super) struct WordRule<'a> {
    pub init: &'a Init,
    tally: usize,
    words: Vec<Var>,
    rest: Rule,
    catalog: Catalog,
    join: Join,
}

impl<'a> WordRule<'a> {
    /// `None` if the rule looks at a position or at the chart, or builds a term.
    pub fn new(init: &'a Init, ground: &Ground, tallies: &mut Tallies) -> Option<Self> {
        let (program, rule) = (&ground.program, &init.rule);
        let atoms = rule.body.iter().chain([&rule.head]).flat_map(Atom::vars);
        let uses: Vec<_> = atoms.chain(rule.conditions.iter().flat_map(Condition::vars)).collect();
        let is_lone = |var: Var| uses.iter().filter(|&&other| other == var).count() == 1;
        let (mut tokens, mut words) = (Tokens::default(), Vec::new());
        let mut rest = Rule { body: Vec::new(), ..rule.clone() };
        for atom in &rule.body {
            let Some(tape) = program.tapes.iter().position(|it| it.token == atom.relation) else {
                rest.body.push(atom.clone());
                continue;
            };
            let word = atom.arguments[0].var().filter(|word| !words.contains(word))?;
            atom.vars()[1..].iter().all(|&position| is_lone(position)).then_some(())?;
            if is_lone(word) { &mut tokens.unnamed } else { &mut tokens.named }.push(TapeId(tape));
            words.extend(Some(word).filter(|&word| !is_lone(word)));
        }
        let is_static = |atom: &Atom| {
            matches!(program.relation(atom.relation).role, Role::Parameter | Role::Model)
        };
        let has_position = uses.iter().any(|&var| rule.sort(var) != Sort::Term && !is_lone(var));
        if has_position
            || !rest.premises().all(is_static)
            || !init.fact.arguments.iter().all(|it| it.is_flat())
        {
            return None;
        }
        rest.variables.iter_mut().for_each(|variable| variable.1 = Sort::Term);
        let mut catalog = Catalog::default();
        let query = ground.with_known(|known| Query::new(&rest, &words, &mut catalog, known));
        if query.may_repeat(&rest) {
            return None;
        }
        let tally =
            tallies.0.iter().position(|tally| tally.tokens == tokens).unwrap_or_else(|| {
                tallies.0.push(Tally { tokens, ..Tally::default() });
                tallies.0.len() - 1
            });
        Some(WordRule { init, tally, join: query.join(&words, &mut catalog), words, rest, catalog })
    }

    /// Adds its facts. `is_alone` says that no other rule gives any of them.
    pub fn run(
        self,
        tallies: &mut Tallies,
        is_alone: bool,
        ground: &Ground,
        weighting: &Weighting<Inside>,
        draft: &mut Draft,
    ) {
        let fact = &self.init.fact;
        let signature =
            draft.signature(&ground.program.relation(fact.relation).name, fact.arguments.len());
        fact.arguments.iter().for_each(|pattern| _ = draft.terms.instantiate(pattern, &[]));
        let head: Vec<_> = fact.arguments.iter().map(|it| Operand::new(it, &draft.terms)).collect();
        let mut summed =
            self.rest.body.iter().flat_map(Atom::vars).chain(self.words.iter().copied());
        let is_new = is_alone && summed.all(|var| fact.vars().contains(&var));

        let (terms, live) = (std::mem::take(&mut draft.terms), self.catalog.start());
        let scope =
            Scope { catalog: &self.catalog, live: &live, symbols: terms.symbols(), lengths: &[] };
        let (mut bindings, mut arguments, mut integers) =
            (Bindings::default(), Vec::new(), Vec::new());
        tallies.0[self.tally].for_each(|words, sum| {
            bindings.start(&self.join, &self.words, words);
            self.join.run(&scope, &mut bindings, &mut |found| {
                let factors = found.items[..self.rest.body.len()].iter();
                let product: f64 = factors.map(|&item| weighting.value(item).to_f64()).product();
                arguments.clear();
                arguments.extend(head.iter().map(|operand| operand.get(&found.values)));
                integers.extend(
                    arguments
                        .iter()
                        .filter(|&&it| !terms.has_integer(it))
                        .filter_map(|it| it.as_integer()),
                );
                match is_new {
                    true => {
                        draft.push(signature, &arguments, sum * self.rest.weight.to_f64() * product)
                    }
                    false => draft.accumulate(
                        signature,
                        &arguments,
                        sum * self.rest.weight.to_f64() * product,
                    ),
                }
            });
        });
        draft.terms = terms;
        integers.into_iter().for_each(|integer| _ = draft.terms.intern(Shape::Integer(integer)));
    }
}
