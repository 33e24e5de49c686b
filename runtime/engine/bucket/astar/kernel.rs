//! The inner loops of the bounds. They have no branch that depends on a value, since that would cost more than the sums do.

use pulp::{Simd, WithSimd};

use crate::engine::simd::ARCH;

/// The bound of an item that cannot be derived. Sums saturate, so it stays so.
pub(super) const NOTHING: i16 = i16::MIN;

/// The most cells that a vector holds, and so how far one may reach past the end of a row.
pub(super) const WIDEST: usize = 32;

/// So many sums are kept at once, which fit in the first cache.
const BATCH: usize = 128;

/// The entries of a table that an input can use. A label is given by where its cells start.
#[derive(Default)]
pub(super) struct Entries {
    /// The premises of each group.
    pub groups: Vec<[u32; 2]>,
    /// In the order of their groups.
    pub heads: Vec<Head>,
}

#[derive(Clone, Copy)]
pub(super) struct Head {
    pub group: u32,
    pub label: u32,
    pub weight: i16,
}

/// Some entries, applied to neighbouring cells of a row.
pub(super) struct Job<'a> {
    pub cells: &'a mut [i16],
    pub entries: &'a Entries,
    /// Where the first head lies among the cells of its label, and how many there are.
    pub head: usize,
    pub lanes: usize,
    /// The same for the premises of each term.
    pub terms: &'a [[usize; 2]],
    /// For each premise, whether it goes along with the lanes.
    pub moves: &'a [bool],
    /// Whether an entry may read what the one before it wrote.
    pub is_in_order: bool,
}

impl Job<'_> {
    pub fn run(self) {
        ARCH.dispatch(self)
    }

    /// Does `N` lanes from `lane` on. `PAIRED` promises two premises that both move.
    #[inline(always)]
    fn block<const N: usize, const PAIRED: bool>(&mut self, lane: usize) {
        let Job { entries: Entries { groups, heads }, head, lanes, terms, moves, .. } = *self;
        let (cells, mut heads) = (&mut *self.cells, &heads[..]);
        let mask: [i16; N] = std::array::from_fn(|at| if lane + at < lanes { 0 } else { NOTHING });
        let (mut sums, size) = ([[NOTHING; N]; BATCH], if self.is_in_order { 1 } else { BATCH });
        for (batch, groups) in groups.chunks(size).enumerate() {
            for (sum, group) in sums.iter_mut().zip(groups) {
                let mut best = [NOTHING; N];
                for term in terms {
                    let [left, right] = [group[0] as usize + term[0], group[1] as usize + term[1]];
                    best = max(
                        best,
                        match PAIRED {
                            true => add(load(cells, left + lane), load(cells, right + lane)),
                            false => add(
                                premise(cells, left, lane, moves.first()),
                                premise(cells, right, lane, moves.get(1)),
                            ),
                        },
                    );
                }
                *sum = add(best, mask);
            }
            while let [own, later @ ..] = heads
                && let Some(sum) = sums[..size].get(own.group as usize - batch * size)
            {
                let at = own.label as usize + head + lane;
                let best = max(load(cells, at), add(*sum, [own.weight; N]));
                cells[at..at + N].copy_from_slice(&best);
                heads = later;
            }
        }
    }
}

impl WithSimd for Job<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<T: Simd>(mut self, _: T) {
        for lane in (0..self.lanes).step_by(WIDEST) {
            match (self.lanes - lane > WIDEST / 2, self.moves == [true, true]) {
                (true, true) => self.block::<WIDEST, true>(lane),
                (false, true) => self.block::<{ WIDEST / 2 }, true>(lane),
                (true, false) => self.block::<WIDEST, false>(lane),
                (false, false) => self.block::<{ WIDEST / 2 }, false>(lane),
            }
        }
    }
}

#[inline(always)]
fn premise<const N: usize>(
    cells: &[i16],
    at: usize,
    lane: usize,
    moves: Option<&bool>,
) -> [i16; N] {
    match moves {
        Some(true) => load(cells, at + lane),
        Some(false) => [cells[at]; N],
        None => [0; N],
    }
}

#[inline(always)]
fn load<const N: usize>(cells: &[i16], at: usize) -> [i16; N] {
    *cells[at..].first_chunk().expect("there is room after the last row")
}

#[inline(always)]
fn add<const N: usize>(mut a: [i16; N], b: [i16; N]) -> [i16; N] {
    (0..N).for_each(|at| a[at] = a[at].saturating_add(b[at]));
    a
}

#[inline(always)]
fn max<const N: usize>(mut a: [i16; N], b: [i16; N]) -> [i16; N] {
    (0..N).for_each(|at| a[at] = a[at].max(b[at]));
    a
}
