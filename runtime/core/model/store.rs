//! The facts of a model without their weights. There can be tens of millions, so a fact takes
//! little more room than its arguments.

use std::ops::Range;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use crate::core::image::{Array, image};
use crate::core::items::ItemId;
use crate::core::term::{Digest, Term};

/// The index of a name and an arity among those of a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Signature(pub usize);

#[derive(Clone, Debug, Default)]
pub(crate) struct Facts {
    runs: Vec<Run>,
    arguments: Array<Term>,
}

image!(Facts { runs, arguments });
image!(Run { signature, arity, facts, start });
image!(Signature { 0 });

/// Neighbours that have one signature.
#[derive(Clone, Debug)]
struct Run {
    signature: Signature,
    arity: usize,
    facts: Range<usize>,
    /// Where their arguments start.
    start: usize,
}

impl Facts {
    pub fn len(&self) -> usize {
        self.runs.last().map_or(0, |run| run.facts.end)
    }

    /// Adds a fact that is known to be new.
    #[inline]
    pub fn push(&mut self, signature: Signature, arguments: &[Term]) {
        let (next, start) = (self.len(), self.arguments.len());
        match self.runs.last_mut().filter(|run| run.signature == signature) {
            Some(run) => run.facts.end += 1,
            None => self.runs.push(Run {
                signature,
                arity: arguments.len(),
                facts: next..next + 1,
                start,
            }),
        }
        self.arguments.to_mut().extend_from_slice(arguments);
    }

    #[inline]
    pub fn get(&self, fact: ItemId) -> (Signature, &[Term]) {
        let run = &self.runs[self.runs.partition_point(|run| run.facts.end <= fact.index())];
        (run.signature, self.arguments(run, fact.index()))
    }

    #[inline]
    fn arguments(&self, run: &Run, fact: usize) -> &[Term] {
        &self.arguments[run.start + (fact - run.facts.start) * run.arity..][..run.arity]
    }

    pub fn iter(&self) -> impl Iterator<Item = (ItemId, Signature, &[Term])> {
        self.runs.iter().flat_map(|run| self.within(run).map(|(id, it)| (id, run.signature, it)))
    }

    /// The facts that have a signature.
    pub fn of(&self, signature: Signature) -> impl Iterator<Item = (ItemId, &[Term])> {
        let runs = self.runs.iter().filter(move |run| run.signature == signature);
        runs.flat_map(|run| self.within(run))
    }

    fn within<'a>(&'a self, run: &'a Run) -> impl Iterator<Item = (ItemId, &'a [Term])> {
        run.facts.clone().map(move |fact| (ItemId::new(fact), self.arguments(run, fact)))
    }
}

/// Finds the facts that were added through it. It is needed only while a model is put together.
#[derive(Clone, Debug, Default)]
pub(crate) struct Index(HashTable<(ItemId, Digest)>);

impl Index {
    /// The number of a fact, and whether it had to be added.
    pub fn insert(
        &mut self,
        facts: &mut Facts,
        signature: Signature,
        arguments: &[Term],
    ) -> (ItemId, bool) {
        let own = Digest::new(signature.0, arguments.iter().copied());
        let is_it =
            |it: &(ItemId, Digest)| it.1 == own && facts.get(it.0) == (signature, arguments);
        match self.0.entry(own.hash(), is_it, |it| it.1.hash()) {
            Entry::Occupied(known) => (known.get().0, false),
            Entry::Vacant(vacant) => {
                let fact = vacant.insert((ItemId::new(facts.len()), own)).get().0;
                facts.push(signature, arguments);
                (fact, true)
            }
        }
    }
}
