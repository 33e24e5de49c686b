//! The best derivations of each hypothesis, found as they are asked for (Huang and Chiang, 2005).
//!
//! Many derivations spell the same string, as the bracketings of a straight translation do. Each hypothesis keeps only the best of
//! those, so the list for the goal holds no string twice.

use std::collections::BinaryHeap;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::cube::{CandidateId, Cubes, HypothesisId, Scored};

/// A polynomial hash of a string of words. That of two strings in a row follows from their own.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Digest {
    sum: u64,
    /// The base to the power of the length.
    power: u64,
}

impl Digest {
    const PRIME: u64 = (1 << 61) - 1;
    const BASE: u64 = 0x1234_5678_9abc_def1;

    fn of(words: &[String]) -> Digest {
        words.iter().fold(Digest { sum: 0, power: 1 }, |so_far, word| {
            so_far.then(Digest { sum: FxBuildHasher.hash_one(word), power: Digest::BASE })
        })
    }

    fn then(self, next: Digest) -> Digest {
        let affine = |a: u64, b: u64| {
            ((u128::from(a) * u128::from(next.power) + u128::from(b)) % u128::from(Digest::PRIME))
                as u64
        };
        Digest { sum: affine(self.sum, next.sum), power: affine(self.power, 0) }
    }
}

/// A derivation: a candidate, and for each of its choices the rank of a derivation of that.
#[derive(Clone)]
pub(super) struct Entry {
    pub score: f64,
    pub candidate: CandidateId,
    pub ranks: Vec<usize>,
}

#[derive(Default)]
struct List {
    /// From the best.
    found: Vec<(Entry, Digest)>,
    seen: FxHashSet<Digest>,
    /// All that have been on the heap, and those that still are.
    offered: Vec<Entry>,
    heap: BinaryHeap<Scored>,
    /// The one that was last taken from the heap, until its successors have been offered.
    taken: Option<usize>,
}

impl List {
    fn offer(&mut self, entry: Entry) {
        self.heap.push(Scored(entry.score, self.offered.len() as u32));
        self.offered.push(entry);
    }

    /// Whether it has the derivation of some rank, or is known to have none.
    fn knows(&self, rank: usize) -> bool {
        rank < self.found.len() || self.heap.is_empty() && self.taken.is_none()
    }
}

/// A hypothesis, and the rank of one of its derivations.
pub(super) type Ranked = (HypothesisId, usize);

pub(super) struct Lists<'a> {
    cubes: &'a Cubes<'a>,
    lists: FxHashMap<HypothesisId, List>,
}

impl<'a> Lists<'a> {
    pub fn new(cubes: &'a Cubes<'a>) -> Lists<'a> {
        Lists { cubes, lists: FxHashMap::default() }
    }

    /// `None` if the hypothesis has too few strings. It keeps its own stack, so no depth can overflow the thread's.
    pub fn get(&mut self, wanted: Ranked) -> Option<&Entry> {
        let mut pending = vec![wanted];
        while let Some(&top) = pending.last() {
            match self.found(top) {
                Ok(_) => _ = pending.pop(),
                Err(_) => pending.extend(self.advance(top.0).err()),
            }
        }
        self.found(wanted).ok()?.map(|it| &it.0)
    }

    /// The error is the same derivation, if more work is needed to know it.
    fn found(
        &self,
        wanted @ (hypothesis, rank): Ranked,
    ) -> Result<Option<&(Entry, Digest)>, Ranked> {
        let list = self.lists.get(&hypothesis).filter(|it| it.knows(rank));
        Ok(list.ok_or(wanted)?.found.get(rank))
    }

    /// Takes one step towards the next derivation of a hypothesis. The error is one that must be known first.
    fn advance(&mut self, hypothesis: HypothesisId) -> Result<(), Ranked> {
        let cubes = self.cubes;
        let Some(list) = self.lists.get(&hypothesis) else {
            let list = self.lists.entry(hypothesis).or_default();
            for candidate in cubes.candidates_of(hypothesis) {
                let ranks = vec![0; cubes.choices(candidate).len()];
                list.offer(Entry { score: cubes.candidates[candidate].score, candidate, ranks });
            }
            return Ok(());
        };
        if let Some(taken) = list.taken {
            let successors = self.successors(&list.offered[taken])?;
            let list = self.lists.entry(hypothesis).or_default();
            successors.into_iter().for_each(|it| list.offer(it));
            list.taken = None;
        } else if let Some(&Scored(_, place)) = list.heap.peek() {
            let entry = list.offered[place as usize].clone();
            let mut digest =
                Digest::of(&cubes.graph.nodes[cubes.hypotheses[hypothesis].node].words);
            for (&choice, &rank) in cubes.choices(entry.candidate).iter().zip(&entry.ranks) {
                digest = self.found((choice, rank))?.map_or(digest, |it| digest.then(it.1));
            }
            let list = self.lists.entry(hypothesis).or_default();
            list.taken = list.heap.pop().map(|it| it.1 as usize);
            if list.seen.insert(digest) {
                list.found.push((entry, digest));
            }
        }
        Ok(())
    }

    /// Each takes the next derivation for one choice, from the last that does not take its best. So none is made twice.
    fn successors(&self, entry: &Entry) -> Result<Vec<Entry>, Ranked> {
        let (choices, mut successors) = (self.cubes.choices(entry.candidate), Vec::new());
        let first = entry.ranks.iter().rposition(|&it| it > 0).unwrap_or(0);
        for (place, (&choice, &rank)) in choices.iter().zip(&entry.ranks).enumerate().skip(first) {
            if let Some((taken, next)) =
                self.found((choice, rank))?.zip(self.found((choice, rank + 1))?)
            {
                let mut successor = entry.clone();
                successor.score -= taken.0.score - next.0.score;
                successor.ranks[place] += 1;
                successors.push(successor);
            }
        }
        Ok(successors)
    }
}
