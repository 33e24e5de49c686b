//! Counts how often words occur together, in one pass over a corpus.
//!
//! Most pairs of words meet only by chance, and there are millions. With a floor, those that are rare are
//! dropped each time that the tally has grown by half, as in lossy counting (Manku and Motwani 2002).

use sorites_ir::TapeId;

use crate::core::input::Input;
use crate::core::packed_map::{Packed, PackedMap, Packer};
use crate::core::semiring::Inside;
use crate::core::term::{Term, Terms};
use crate::engine::ground::Ground;

/// The tokens that some rules multiply: the sentence of each whose word matters, and of each other.
#[derive(Default, PartialEq)]
pub(super) struct Tokens {
    pub named: Vec<TapeId>,
    pub unnamed: Vec<TapeId>,
}

/// How many keys are warmed at once.
const BATCH: usize = 1024;

/// A tally is not pruned before the end unless it has this many lists.
const FIRST_PRUNING: usize = 1 << 21;

/// A tally for each kind of rule.
pub(super) struct Tallies {
    all: Vec<Tally>,
    /// See [`Settings::prune_init`](crate::Settings::prune_init).
    floor: f64,
}

/// The total weight of each list of words, in the order of their first appearance. The facts of a rare word then lie together.
#[derive(Default)]
pub(super) struct Totals {
    words: usize,
    packer: Packer,
    lists: Vec<(Packed, f64)>,
}

#[derive(Default)]
struct Tally {
    tokens: Tokens,
    floor: f64,
    totals: Totals,
    /// Where each list is among those.
    places: PackedMap<u32>,
    pending: Vec<(Packed, f64)>,
    /// For each place in a list, the total of all the lists that have had each word there.
    by_word: Vec<PackedMap<f64>>,
    /// How many lists the last pruning left.
    survivors: usize,
}

impl Tallies {
    pub fn new(floor: f64) -> Tallies {
        Tallies { all: Vec::new(), floor }
    }

    /// The number of the tally for these tokens.
    pub fn number(&mut self, tokens: Tokens) -> usize {
        self.all.iter().position(|tally| tally.tokens == tokens).unwrap_or_else(|| {
            let words = tokens.named.len();
            self.all.push(Tally {
                tokens,
                floor: if words > 1 { self.floor } else { 0.0 },
                totals: Totals { words, ..Totals::default() },
                by_word: (0..words).map(|_| PackedMap::default()).collect(),
                ..Tally::default()
            });
            self.all.len() - 1
        })
    }

    /// Adds an example of this weight. Its words become some of the `terms`, which extend those of
    /// `ground`.
    pub fn add(&mut self, input: &Input, weight: f64, ground: &Ground, terms: &mut Terms) {
        let (arcs, symbols) = (input.weights::<Inside>(), input.symbols(&ground.terms));
        let is_named = |tape| self.all.iter().any(|it| it.tokens.named.contains(&TapeId(tape)));
        let sentences = input.sentences.iter().enumerate().map(|(tape, sentence)| {
            let tokens = sentence.tokens.iter().map(|token| {
                let word =
                    if is_named(tape) { terms.import(token.word, symbols) } else { token.word };
                (word, arcs.as_ref().map_or(1.0, |arcs| arcs[token.number as usize].to_f64()))
            });
            tokens.collect()
        });
        let sentences: Vec<Vec<_>> = sentences.collect();
        let total = |tape: &TapeId| sentences[tape.0].iter().map(|token| token.1).sum::<f64>();
        for tally in &mut self.all {
            let weight = weight * tally.tokens.unnamed.iter().map(total).product::<f64>();
            tally.add(&sentences, &mut Vec::new(), weight);
            for (place, by_word) in
                tally.by_word.iter_mut().enumerate().filter(|_| tally.floor > 0.0)
            {
                let others = tally.tokens.named.iter().enumerate().filter(|it| it.0 != place);
                let weight = weight * others.map(|it| total(it.1)).product::<f64>();
                for &(word, own) in &sentences[tally.tokens.named[place].0] {
                    *by_word.entry(Packed::of(word), || 0.0) += weight * own;
                }
            }
            if tally.floor > 0.0
                && tally.totals.lists.len() > FIRST_PRUNING.max(tally.survivors * 3 / 2)
            {
                tally.prune();
                tally.list_places();
            }
        }
    }

    /// The result of each tally, by its number.
    pub fn finish(self) -> Vec<Totals> {
        let finish = |mut tally: Tally| {
            tally.prune();
            tally.totals
        };
        self.all.into_iter().map(finish).collect()
    }
}

impl Tally {
    /// Adds each way to go on from the words in `key`.
    fn add(&mut self, sentences: &[Vec<(Term, f64)>], key: &mut Vec<Term>, weight: f64) {
        let Some(tape) = self.tokens.named.get(key.len()) else { return self.count(key, weight) };
        let is_last = key.len() + 1 == self.tokens.named.len();
        let place = key.len();
        key.push(Term::default());
        for &(word, own) in &sentences[tape.0] {
            key[place] = word;
            if is_last {
                self.count(key, weight * own)
            } else {
                self.add(sentences, key, weight * own)
            }
        }
        key.pop();
    }

    #[inline(always)]
    fn count(&mut self, key: &[Term], weight: f64) {
        self.pending.push((self.totals.packer.add(key), weight));
        if self.pending.len() == BATCH {
            self.flush();
        }
    }

    #[inline(never)]
    fn flush(&mut self) {
        self.places.warm(self.pending.iter().map(|pending| pending.0));
        // The places are found first, so that the waits for the lists themselves overlap too.
        let (lists, mut places) = (&mut self.totals.lists, [0; BATCH]);
        for (&(key, _), place) in self.pending.iter().zip(&mut places) {
            *place = *self.places.entry(key, || {
                lists.push((key, 0.0));
                lists.len() as u32 - 1
            });
        }
        self.pending
            .drain(..)
            .zip(places)
            .for_each(|((_, weight), at)| lists[at as usize].1 += weight);
    }

    /// Drops the lists that are below the floor for each of their words, and forgets where all are.
    fn prune(&mut self) {
        self.flush();
        self.places = PackedMap::default();
        let Totals { words, packer, lists } = &mut self.totals;
        let mut words = vec![Term::default(); *words];
        if self.floor > 0.0 {
            lists.retain(|&(key, sum)| {
                packer.unpack(key, &mut words);
                let mut totals = words
                    .iter()
                    .zip(&self.by_word)
                    .filter_map(|(&it, all)| all.get(Packed::of(it)));
                totals.any(|total| sum >= self.floor * total)
            });
        }
        lists.shrink_to_fit();
        self.survivors = lists.len();
    }

    fn list_places(&mut self) {
        for (lists, first) in self.totals.lists.chunks(BATCH).zip((0..).step_by(BATCH)) {
            self.places.warm(lists.iter().map(|list| list.0));
            lists.iter().zip(first..).for_each(|(list, at)| _ = self.places.entry(list.0, || at));
        }
    }
}

impl Totals {
    pub fn for_each(&self, mut visit: impl FnMut(&[Term], f64)) {
        let mut words = vec![Term::default(); self.words];
        for &(key, sum) in &self.lists {
            self.packer.unpack(key, &mut words);
            visit(&words, sum);
        }
    }
}
