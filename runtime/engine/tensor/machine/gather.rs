//! Puts an operand that does not lie in rows into a tile, term by term.

use std::array::from_fn;

use sorites_ir::Comparison;

use super::code::{Address, Argument, Factor, Stride};
use super::memory::{Memory, SCRATCH, SLACK, TILE};
use super::registers::Registers;
use super::sites::fill;
use crate::engine::numeric::Arithmetic;
use crate::engine::simd::vectorised;

/// The first lane or term, and how many there are.
pub(super) type Span = (i64, i64);

/// As many lanes and terms as fit in a tile.
#[derive(Clone, Copy)]
pub(super) struct Rectangle<'a> {
    pub registers: &'a Registers,
    pub lanes: Span,
    pub terms: Span,
}

/// What elements are read from. `cells` starts after the tiles.
struct Arrays<'a> {
    cells: &'a [f64],
    numbers: &'a [i32],
    places: &'a mut [i64],
}

impl Rectangle<'_> {
    #[inline(always)]
    fn start(self, stride: Stride, term: i64) -> i64 {
        stride.at(self.registers, self.lanes.0, self.terms.0 + term)
    }

    /// The row of each term. Cutting into chunks would take a division.
    #[inline(always)]
    fn rows(self, mut tile: &mut [f64]) -> impl Iterator<Item = (&mut [f64], i64)> {
        let lanes = self.lanes.1 as usize;
        (0..self.terms.1).map_while(move |term| Some((tile.split_off_mut(..lanes)?, term)))
    }

    /// Puts the product of some factors into the cells from `start` on. Any tests come last among them.
    #[inline(never)]
    pub fn gather(
        self,
        factors: &[Factor],
        start: usize,
        arithmetic: Arithmetic,
        memory: &mut Memory,
    ) {
        let Memory { cells, numbers, places, spare, .. } = memory;
        let (scratch, cells) = cells.split_at_mut(SCRATCH);
        let tile = &mut scratch[start..][..(self.lanes.1 * self.terms.1) as usize];
        let mut arrays = Arrays { cells, numbers, places };
        let mut put = |factor: &Factor, tile: &mut [f64], spare: &mut Vec<Vec<f64>>| match factor {
            Factor::Element(address) => self.read(address, tile, &mut arrays),
            Factor::Test(address, how) => {
                self.test(address, *how, arithmetic.zero(), tile, &mut arrays)
            }
            Factor::Computed(formula) => formula.weights(
                tile,
                arithmetic.zero(),
                spare,
                &mut |argument, tile| match argument {
                    Argument::Cell(address) => self.read(address, tile, &mut arrays),
                    Argument::Integer(address) => self.count(address, tile, &mut arrays),
                },
            ),
        };
        if let None | Some(Factor::Test(..)) = factors.first() {
            fill(tile, arithmetic.one());
        }
        for (place, factor) in factors.iter().enumerate() {
            if place == 0 || matches!(factor, Factor::Test(..)) {
                put(factor, tile, spare);
            } else {
                let mut others = spare.pop().unwrap_or_default();
                others.resize(others.len().max(tile.len()), 0.0);
                put(factor, &mut others[..tile.len()], spare);
                tile.iter_mut()
                    .zip(&others)
                    .for_each(|(own, &other)| *own = arithmetic.times(*own, other));
                spare.push(others);
            }
        }
    }

    /// The element at an address, for each cell. A lane that fails a test may have none, and then reads any.
    fn read(
        self,
        Address { linear, lookups, .. }: &Address,
        tile: &mut [f64],
        arrays: &mut Arrays,
    ) {
        let Arrays { cells, numbers, places } = arrays;
        let (lanes, (places, moving)) = (self.lanes.1 as usize, places.split_at_mut(TILE + SLACK));

        // Those that the terms move come last.
        let still = lookups.iter().take_while(|it| self.terms.1 == 1 || it.1.per_term == 0).count();
        match lookups[still..] {
            [] if still == 0
                && linear.per_lane.abs() <= 1
                && self.is_within(*linear, cells.len()) =>
            {
                vectorised(
                    #[inline(always)]
                    || {
                        for (row, term) in self.rows(tile) {
                            copy(
                                row,
                                cells,
                                self.start(*linear, term) as usize - SCRATCH,
                                linear.per_lane,
                            );
                        }
                    },
                );
            }
            [] => {
                let shared = self.places(*linear, lookups, 0, numbers, places);
                self.rows(tile).for_each(|(row, term)| {
                    fetch(row, cells, shared, None, term * linear.per_term)
                });
            }
            // Each term has the numbers of the one before, moved along by a lane.
            [(by, stride @ Stride { per_lane: 1, per_term: -1 | 1, .. })] => {
                let shared = self.places(*linear, &lookups[..still], 0, numbers, places);
                let back = (self.terms.1 - 1) * -stride.per_term.min(0);
                let own = &numbers[(self.start(stride, 0) - back) as usize..]
                    [..lanes + self.terms.1 as usize - 1];
                moving
                    .iter_mut()
                    .zip(own)
                    .for_each(|(own, &number)| *own = i64::from(by) * i64::from(number));
                for (row, term) in self.rows(tile) {
                    let moving = &moving[(back + term * stride.per_term) as usize..];
                    fetch(row, cells, shared, Some(moving), term * linear.per_term);
                }
            }
            _ => self.rows(tile).for_each(|(row, term)| {
                fetch(row, cells, self.places(*linear, lookups, term, numbers, places), None, 0)
            }),
        }
    }

    /// Whether every place lies among so many cells after the tiles.
    fn is_within(self, stride: Stride, cells: usize) -> bool {
        let reaches = [(self.lanes.1 - 1) * stride.per_lane, (self.terms.1 - 1) * stride.per_term];
        let first = self.start(stride, 0) - SCRATCH as i64;
        first + reaches[0].min(0) + reaches[1].min(0) >= 0
            && first + reaches[0].max(0) + reaches[1].max(0) < cells as i64
    }

    /// The address itself, for each cell.
    fn count(self, address: &Address, tile: &mut [f64], arrays: &mut Arrays) {
        for (row, term) in self.rows(tile) {
            let places =
                self.places(address.linear, &address.lookups, term, arrays.numbers, arrays.places);
            row.iter_mut().zip(places).for_each(|(own, &at)| *own = at as f64);
        }
    }

    /// Makes each cell zero at which the address does not compare so with zero.
    fn test(
        self,
        address: &Address,
        how: Comparison,
        zero: f64,
        tile: &mut [f64],
        arrays: &mut Arrays,
    ) {
        // The values that pass are those between two bounds, or else all the others.
        let (least, most, is_outside) = match how {
            Comparison::Less => (i64::MIN, -1, false),
            Comparison::AtMost => (i64::MIN, 0, false),
            Comparison::Equal => (0, 0, false),
            Comparison::Unequal => (0, 0, true),
            Comparison::AtLeast => (0, i64::MAX, false),
            Comparison::Greater => (1, i64::MAX, false),
        };
        for (row, term) in self.rows(tile) {
            let sums =
                self.places(address.linear, &address.lookups, term, arrays.numbers, arrays.places);
            vectorised(
                #[inline(always)]
                || mask(row, sums, (least, most, is_outside), zero),
            );
        }
    }

    /// The value of an address in each lane, at a term that counts from the rectangle's first.
    #[inline(always)]
    pub fn places<'p>(
        self,
        linear: Stride,
        lookups: &[(i32, Stride)],
        term: i64,
        numbers: &[i32],
        places: &'p mut [i64],
    ) -> &'p [i64] {
        let lanes = self.lanes.1 as usize;
        self.add_up(
            linear,
            lookups,
            term,
            numbers,
            &mut places.as_chunks_mut::<8>().0[..lanes.div_ceil(8)],
        );
        &places[..lanes]
    }

    #[inline(never)]
    fn add_up(
        self,
        linear: Stride,
        lookups: &[(i32, Stride)],
        term: i64,
        numbers: &[i32],
        blocks: &mut [[i64; 8]],
    ) {
        let still = lookups.iter().filter(|it| it.1.per_lane == 0);
        let first = still.fold(self.start(linear, term), |sum, &(by, stride)| {
            sum + i64::from(by)
                * numbers.get(self.start(stride, term) as usize).map_or(0, |&it| i64::from(it))
        });
        vectorised(
            #[inline(always)]
            || {
                let mut block: [i64; 8] = from_fn(|lane| first + lane as i64 * linear.per_lane);
                for own in blocks.iter_mut() {
                    (*own, block) =
                        (block, from_fn(|lane| block[lane].wrapping_add(8 * linear.per_lane)));
                }
                for &(by, stride) in lookups {
                    add_numbers(blocks, by, numbers, self.start(stride, term), stride.per_lane);
                }
            },
        );
    }
}

/// Reads the cells at some places, to which any `others` and an offset are added. Those count from before the tiles.
#[inline(always)]
fn fetch(row: &mut [f64], cells: &[f64], places: &[i64], others: Option<&[i64]>, offset: i64) {
    let Some(last) = cells.len().checked_sub(1) else { return };
    let cell = |at: i64| cells[(at.wrapping_add(offset - SCRATCH as i64) as usize).min(last)];
    match others {
        None => row.iter_mut().zip(places).for_each(|(own, &at)| *own = cell(at)),
        Some(others) => {
            for ((own, at), &other) in row.iter_mut().zip(places).zip(others) {
                *own = cell(at.wrapping_add(other));
            }
        }
    }
}

/// The cells from a place on, backwards, or just that one in every lane.
#[inline(always)]
fn copy(row: &mut [f64], cells: &[f64], start: usize, apart: i64) {
    match apart {
        0 => row.fill(cells[start]),
        1 => row.copy_from_slice(&cells[start..][..row.len()]),
        _ => {
            for (own, &cell) in row.iter_mut().zip(cells[..=start].iter().rev()) {
                *own = cell;
            }
        }
    }
}

#[inline(always)]
fn mask(row: &mut [f64], sums: &[i64], (least, most, is_outside): (i64, i64, bool), zero: f64) {
    for (own, &sum) in row.iter_mut().zip(sums) {
        let kept = (-i64::from((least <= sum) & (sum <= most)) ^ -i64::from(is_outside)) as u64;
        *own = f64::from_bits(own.to_bits() & kept | zero.to_bits() & !kept);
    }
}

/// Adds a multiple of some numbers, which lie so far apart, unless that is zero. They have slack at both ends for the last block.
#[inline(always)]
fn add_numbers(blocks: &mut [[i64; 8]], by: i32, numbers: &[i32], start: i64, apart: i64) {
    match apart {
        0 => {}
        1 => {
            for (block, own) in blocks.iter_mut().zip(numbers[start as usize..].as_chunks::<8>().0)
            {
                *block = plus(*block, by, own);
            }
        }
        -1 => {
            for (block, own) in
                blocks.iter_mut().zip(numbers[..=start as usize].as_rchunks::<8>().1.iter().rev())
            {
                *block = plus(*block, by, &from_fn::<_, 8, _>(|lane| own[7 - lane]));
            }
        }
        _ => {
            for (sum, lane) in blocks.as_flattened_mut().iter_mut().zip(0..) {
                *sum += i64::from(by)
                    * numbers.get((start + lane * apart) as usize).map_or(0, |&it| i64::from(it));
            }
        }
    }
}

#[inline(always)]
fn plus(block: [i64; 8], by: i32, numbers: &[i32]) -> [i64; 8] {
    from_fn(|lane| block[lane].wrapping_add(i64::from(by) * i64::from(numbers[lane])))
}
