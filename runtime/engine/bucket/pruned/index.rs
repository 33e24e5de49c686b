//! The entries of the tables by their labels, for finding which an input can use and which lead into an item.

use sorites_ir::bucket::Plan;

use super::blocks::Blocks;
use crate::core::lists::Lists;

/// It is for blocks in which each label is a class of its own, so that a block is one entry.
#[derive(Debug)]
pub(crate) struct Index {
    /// For each label, the pairs that have it as a premise, once for each time that they do.
    pub by_premise: Lists<u32>,
    /// For each label, the pair and the number of each entry that has it as its head.
    pub by_head: Lists<[u32; 2]>,
    /// For each pair, a bit for each premise that lies only in rows which have axioms, as a part of speech does.
    pub kinds: Vec<u8>,
    /// For each table, whether it is that of a looping bucket.
    pub is_looping: Vec<bool>,
}

impl Index {
    pub fn new(plan: &Plan, blocks: &Blocks) -> Index {
        let (labels, pairs) = (blocks.projection.len(), blocks.pairs.iter().zip(0..));
        let premises = pairs
            .clone()
            .flat_map(|(pair, at)| pair.premises[..pair.arity].iter().map(move |it| (it.0, at)));
        let heads = pairs.flat_map(|(pair, at)| {
            pair.blocks.clone().map(move |it| (blocks.blocks[it].head.0, [at, it as u32]))
        });
        let (by_premise, by_head) = (Lists::new(labels, premises), Lists::new(labels, heads));
        let mut is_looping = vec![false; plan.tabulation.tables.len()];
        plan.loops
            .iter()
            .flat_map(|it| &it.steps)
            .for_each(|&it| is_looping[usize::from(plan.steps[it].table)] = true);

        // A looping bucket keeps an item in its row, and any other step may not.
        let heads_of = |pair: u32| {
            blocks.blocks[blocks.pairs[pair as usize].blocks.clone()].iter().map(|it| it.head)
        };
        let moving =
            (0..blocks.pairs.len()).filter(|&it| !is_looping[usize::from(blocks.pairs[it].table)]);
        let mut pending = Vec::from_iter(moving.flat_map(|pair| heads_of(pair as u32)));
        let mut is_confined = vec![true; labels];
        while let Some(label) = pending.pop() {
            if std::mem::take(&mut is_confined[label.index()]) {
                pending.extend(by_premise.get(label.0).iter().flat_map(|&pair| heads_of(pair)));
            }
        }
        let kinds = blocks.pairs.iter().map(|pair| {
            (0..pair.arity).map(|at| u8::from(is_confined[pair.premises[at].index()]) << at).sum()
        });
        Index { by_premise, by_head, kinds: kinds.collect(), is_looping }
    }
}
