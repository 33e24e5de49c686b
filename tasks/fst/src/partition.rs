//! A partition of the numbers up to some count, whose blocks are split by marking their members.

use std::ops::Range;

pub(crate) struct Partition {
    /// Those of a block lie side by side, with the marked ones first.
    members: Vec<usize>,
    places: Vec<usize>,
    block_of: Vec<usize>,
    blocks: Vec<Block>,
    /// The blocks that have a marked member.
    touched: Vec<usize>,
}

struct Block {
    places: Range<usize>,
    marked: usize,
}

impl Partition {
    /// Numbers share a block if they have the same key.
    pub fn by_keys(keys: &[impl Ord]) -> Partition {
        let mut members = Vec::from_iter(0..keys.len());
        members.sort_by_key(|&it| &keys[it]);
        let (mut places, mut block_of) = (vec![0; keys.len()], vec![0; keys.len()]);
        let (mut blocks, mut start) = (Vec::new(), 0);
        for block in members.chunk_by(|&a, &b| keys[a] == keys[b]) {
            for (&member, place) in block.iter().zip(start..) {
                (places[member], block_of[member]) = (place, blocks.len());
            }
            blocks.push(Block { places: start..start + block.len(), marked: 0 });
            start += block.len();
        }
        Partition { members, places, block_of, blocks, touched: Vec::new() }
    }

    pub fn count(&self) -> usize {
        self.blocks.len()
    }

    pub fn block_of(&self, member: usize) -> usize {
        self.block_of[member]
    }

    pub fn members(&self, block: usize) -> &[usize] {
        &self.members[self.blocks[block].places.clone()]
    }

    /// Parts some members, each of which comes once, from the others of their blocks. The smaller part of each is the new block.
    pub fn split(&mut self, marked: impl Iterator<Item = usize>) {
        marked.for_each(|member| self.mark(member));
        while let Some(number) = self.touched.pop() {
            let Block { places, marked } = &mut self.blocks[number];
            let middle = places.start + std::mem::take(marked);
            let mut parts = [places.start..middle, middle..places.end];
            parts.sort_by_key(Range::len);
            let [smaller, larger] = parts;
            *places = larger;
            if !smaller.is_empty() {
                self.members[smaller.clone()]
                    .iter()
                    .for_each(|&it| self.block_of[it] = self.blocks.len());
                self.blocks.push(Block { places: smaller, marked: 0 });
            }
        }
    }

    fn mark(&mut self, member: usize) {
        let block = &mut self.blocks[self.block_of[member]];
        let (old, new) = (self.places[member], block.places.start + block.marked);
        self.members.swap(old, new);
        (self.places[self.members[old]], self.places[member]) = (old, new);
        self.touched.extend((block.marked == 0).then_some(self.block_of[member]));
        block.marked += 1;
    }
}
