//! Adds up values by number, where few of the numbers may come up.
//!
//! Whether a term is zero cannot be predicted, so adding one has no branch, and no address that
//! depends on a value. It marks the block of the number, and the page of the block.

use crate::core::semiring::Semiring;

const BLOCK: usize = 8;
const PAGE: usize = 64 * BLOCK;

/// All zero between uses.
#[derive(Debug)]
pub(super) struct Sums<S> {
    pages: Vec<Page<S>>,
    is_marked: Vec<bool>,
}

#[derive(Debug)]
struct Page<S> {
    values: [S; PAGE],
    marks: [u8; PAGE / BLOCK],
}

impl<S> Default for Sums<S> {
    fn default() -> Self {
        Sums { pages: Vec::new(), is_marked: Vec::new() }
    }
}

/// [`Sums`] within a loop, where its addresses can stay in registers.
pub(super) struct Adder<'a, S> {
    pages: &'a mut [Page<S>],
    is_marked: &'a mut [bool],
}

impl<S: Semiring> Adder<'_, S> {
    #[inline(always)]
    pub fn add(&mut self, number: u32, term: S) {
        let (page, at) = (&mut self.pages[number as usize / PAGE], number as usize % PAGE);
        page.values[at] = page.values[at].plus(&term);
        page.marks[at / BLOCK] = 1;
        self.is_marked[number as usize / PAGE] = true;
    }
}

impl<S: Semiring> Sums<S> {
    /// Makes room for the numbers below `size`.
    pub fn reset(&mut self, size: usize) {
        self.drain(usize::MAX, |_, _| ());
        let page = || Page { values: std::array::from_fn(|_| S::zero()), marks: [0; PAGE / BLOCK] };
        self.pages.resize_with(size.div_ceil(PAGE).max(self.pages.len()), page);
        self.is_marked.resize(self.pages.len(), false);
    }

    #[inline(always)]
    fn adder(&mut self) -> Adder<'_, S> {
        Adder { is_marked: &mut self.is_marked[..self.pages.len()], pages: &mut self.pages }
    }

    /// Each use is a function of its own, so that its loop has the registers to itself.
    #[inline(never)]
    pub fn with(&mut self, run: impl FnOnce(&mut Adder<S>)) {
        run(&mut self.adder());
    }

    #[inline]
    pub fn add(&mut self, number: u32, term: S) {
        self.adder().add(number, term);
    }

    #[inline(always)]
    pub fn get(&self, number: u32) -> &S {
        &self.pages[number as usize / PAGE].values[number as usize % PAGE]
    }

    /// Takes out the sums that are not zero, in order. All their numbers are below `size`.
    #[inline]
    pub fn drain(&mut self, size: usize, mut take: impl FnMut(u32, S)) {
        self.drain_words(size, |first, present, values| {
            ones(present).for_each(|at| {
                take(first + at as u32, std::mem::replace(&mut values[at], S::zero()))
            });
        });
    }

    /// The same, onto the ends of two lists.
    #[inline]
    pub fn drain_into(&mut self, size: usize, numbers: &mut Vec<u32>, sums: &mut Vec<S>) {
        self.drain_words(size, |first, present, values| {
            numbers.extend(ones(present).map(|at| first + at as u32));
            sums.extend(ones(present).map(|at| std::mem::replace(&mut values[at], S::zero())));
        });
    }

    /// `take` gets 64 values with the number of the first, and a bit for each that it must zero.
    #[inline]
    fn drain_words(&mut self, size: usize, mut take: impl FnMut(u32, u64, &mut [S; 64])) {
        let pages = self.is_marked.iter_mut().zip(&mut self.pages).take(size.div_ceil(PAGE));
        for (number, (is_marked, page)) in pages.enumerate() {
            if !std::mem::take(is_marked) {
                continue;
            }
            // Which words have marks cannot be predicted, so they are listed with no branch.
            let words = page.marks.as_chunks_mut::<8>().0;
            let marked = words.iter().rfold(0, |bits, it| bits << 1 | u64::from(*it != [0; 8]));
            for word in ones(marked) {
                let mut marks = u64::from_le_bytes(std::mem::take(&mut words[word]));
                // One bit for each value in these blocks that is not zero.
                let (values, mut present) = (&mut page.values.as_chunks_mut::<64>().0[word], 0_u64);
                while marks != 0 {
                    let first = marks.trailing_zeros() as usize & 56;
                    let block = values[first..first + BLOCK].iter().enumerate();
                    present |= block
                        .fold(0, |bits, (at, it)| bits | u64::from(!it.is_zero()) << at)
                        << first;
                    marks &= marks - 1;
                }
                if present != 0 {
                    take((number * PAGE + word * 64) as u32, present, values);
                }
            }
        }
    }
}

/// The places of the bits that are set. Its length is known, so a list takes it without checks.
#[inline(always)]
fn ones(mut bits: u64) -> impl Iterator<Item = usize> {
    (0..bits.count_ones()).map(move |_| {
        let at = bits.trailing_zeros() as usize % 64;
        bits &= bits - 1;
        at
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::numeric::SumProduct;

    #[test]
    fn sums_come_out_in_order_and_only_once() {
        let (mut sums, mut found) = (Sums::default(), Vec::new());
        sums.reset(2000);
        [(1999, 1.0), (3, 2.0), (700, 0.0), (3, 4.0)]
            .into_iter()
            .for_each(|(at, term)| sums.add(at, SumProduct(term)));
        (0..2).for_each(|_| sums.drain(2000, |at, sum| found.push((at, sum.0))));
        assert_eq!(found, [(3, 6.0), (1999, 1.0)]);
    }
}
