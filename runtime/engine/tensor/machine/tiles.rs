//! Calls a kernel on a rectangle of terms and lanes. If some operand does not lie in rows, as when words select
//! it, the rectangle is cut into tiles, and that operand is gathered for each.

use std::array::from_fn;

use super::code::{Address, Kernel, Read, Stride};
use super::kernel::{Call, Walk};
use super::memory::{Memory, SCRATCH, SLACK, TILE};
use super::registers::Registers;
use crate::engine::numeric::Arithmetic;
use crate::engine::simd::vectorised;

/// The first lane or term, and how many there are.
pub(super) type Span = (i64, i64);

/// Where a kernel leaves a row that is to be scattered.
const RESULT: usize = SCRATCH - TILE - SLACK;

/// Some terms and lanes of a kernel.
#[derive(Clone, Copy)]
pub(super) struct Tile<'a> {
    pub registers: &'a Registers,
    pub lanes: Span,
    pub terms: Span,
    pub arithmetic: Arithmetic,
}

impl Tile<'_> {
    /// `call` has the factor, and is scratch space otherwise.
    #[inline(always)]
    pub fn run(self, kernel: &Kernel, call: &mut Call, memory: &mut Memory) {
        if let Some(product) = &kernel.sparse {
            return product.run(self.lanes, call.factor, self.registers, memory, self.arithmetic);
        }
        call.has_after = kernel.has_after;
        let Some(strides) = &kernel.direct else { return self.in_pieces(kernel, call, memory) };
        for (walk, &stride) in call.operands.iter_mut().zip(strides) {
            *walk = self.walk(stride);
        }
        self.call(kernel, self.walk(kernel.head.linear).start, call, memory);
    }

    #[inline(always)]
    fn call(self, kernel: &Kernel, head: usize, call: &mut Call, memory: &mut Memory) {
        (call.head, call.lanes, call.terms) = (head, self.lanes.1 as usize, self.terms.1 as usize);
        (kernel.run)(&mut memory.cells, call);
    }

    #[inline(always)]
    fn start(self, stride: Stride) -> i64 {
        stride.at(self.registers, self.lanes.0, self.terms.0)
    }

    #[inline(always)]
    fn walk(self, stride: Stride) -> Walk {
        Walk { start: self.start(stride) as usize, step: stride.per_term as isize }
    }

    #[inline(never)]
    fn in_pieces(self, kernel: &Kernel, call: &mut Call, memory: &mut Memory) {
        if self.terms.1 * self.lanes.1 <= TILE as i64 {
            return self.gather_and_call(kernel, call, memory);
        }
        let width = self.lanes.1.min(if self.terms.1 > 1 { 64 } else { TILE as i64 });
        let pieces = |(first, count): Span, size: i64| {
            (0..count)
                .step_by(size as usize)
                .map(move |done| (first + done, size.min(count - done)))
        };
        for lanes in pieces(self.lanes, width) {
            pieces(self.terms, TILE as i64 / width).for_each(|terms| {
                Tile { lanes, terms, ..self }.gather_and_call(kernel, call, memory)
            });
        }
    }

    fn gather_and_call(self, kernel: &Kernel, call: &mut Call, memory: &mut Memory) {
        for (place, (walk, read)) in call.operands.iter_mut().zip(&kernel.operands).enumerate() {
            *walk = match read {
                Read::Direct(stride) => self.walk(*stride),
                Read::Gathered { factors, has_lanes, has_terms } => {
                    let span = |span: Span, has_all: bool| if has_all { span } else { (span.0, 1) };
                    let (tile, start) = (
                        Tile {
                            lanes: span(self.lanes, *has_lanes),
                            terms: span(self.terms, *has_terms),
                            ..self
                        },
                        place * (TILE + SLACK),
                    );
                    tile.gather(factors, start, memory);
                    Walk { start, step: if *has_terms { tile.lanes.1 as isize } else { 0 } }
                }
            };
        }
        if kernel.head.lookups.is_empty() && matches!(kernel.head.linear.per_lane, 0 | 1) {
            return self.call(kernel, self.walk(kernel.head.linear).start, call, memory);
        }
        memory.cells[RESULT..][..self.lanes.1 as usize].fill(self.arithmetic.zero());
        self.call(kernel, RESULT, call, memory);
        let Memory { cells, numbers, places } = memory;
        let cells = &mut **cells;
        for (&at, own) in (Tile { terms: (0, 1), ..self })
            .values(&kernel.head, numbers, places)
            .iter()
            .zip(RESULT..)
        {
            // A lane that fails a test has the value zero, and may have no cell.
            let value = cells[own];
            if let Some(cell) = cells.get_mut(at as usize) {
                *cell = self.arithmetic.plus(*cell, value);
            }
        }
    }

    /// Puts the product of some elements into the cells from `start` on, term by term.
    fn gather(
        self,
        factors: &[Address],
        start: usize,
        Memory { cells, numbers, places }: &mut Memory,
    ) {
        let ((scratch, cells), arithmetic) = (cells.split_at_mut(SCRATCH), self.arithmetic);
        let tile = &mut scratch[start..][..(self.lanes.1 * self.terms.1) as usize];
        // A lane that fails a test may have no element, and is made zero whatever it reads.
        let zero = arithmetic.zero();
        let cell =
            |at: i64| cells.get((at as usize).wrapping_sub(SCRATCH)).copied().unwrap_or(zero);
        if factors.first().is_none_or(|it| it.test.is_some()) {
            tile.fill(arithmetic.one());
        }
        for (place, address) in factors.iter().enumerate() {
            let values = self.values(address, numbers, places);
            match address.test {
                None if place == 0 => {
                    let ((blocks, rest), (of_blocks, of_rest)) =
                        (tile.as_chunks_mut::<4>(), values.as_chunks::<4>());
                    blocks
                        .iter_mut()
                        .zip(of_blocks)
                        .for_each(|(own, places)| *own = places.map(cell));
                    rest.iter_mut().zip(of_rest).for_each(|(own, &at)| *own = cell(at));
                }
                None => tile
                    .iter_mut()
                    .zip(values)
                    .for_each(|(own, &at)| *own = arithmetic.times(*own, cell(at))),
                Some(how) => {
                    let [below, at, above] = [-1, 0, 1].map(|sign: i64| how.holds(sign.cmp(&0)));
                    let holds =
                        move |sum: i64| (sum < 0) & below | (sum == 0) & at | (sum > 0) & above;
                    vectorised(
                        #[inline(always)]
                        || {
                            tile.iter_mut()
                                .zip(values)
                                .for_each(|(own, &sum)| *own = if holds(sum) { *own } else { zero })
                        },
                    );
                }
            }
        }
    }

    /// The value of an address in each cell of the tile, term by term.
    fn values<'p>(
        self,
        Address { linear, lookups, .. }: &Address,
        numbers: &[i32],
        places: &'p mut [i64],
    ) -> &'p [i64] {
        let (lanes, terms) = (self.lanes.1 as usize, self.terms.1 as usize);
        // They are sorted so that those which the terms move come last.
        let (still, moving) = lookups
            .split_at(lookups.iter().take_while(|it| terms == 1 || it.1.per_term == 0).count());
        vectorised(
            #[inline(always)]
            || {
                let blocks = &mut places.as_chunks_mut::<8>().0[..lanes.div_ceil(8)];
                let mut block: [i64; 8] =
                    from_fn(|lane| self.start(*linear) + lane as i64 * linear.per_lane);
                for own in blocks.iter_mut() {
                    (*own, block) =
                        (block, from_fn(|lane| block[lane].wrapping_add(8 * linear.per_lane)));
                }
                for &(by, stride) in still {
                    add_numbers(blocks, by, numbers, self.start(stride), stride.per_lane);
                }
                if terms > 1 {
                    self.for_each_term(linear.per_term, moving, numbers, places);
                }
            },
        );
        &places[..lanes * terms]
    }

    /// Makes a row of `places` for each term, from the part that they share, which is in the first.
    #[inline(always)]
    fn for_each_term(
        self,
        per_term: i64,
        moving: &[(i64, Stride)],
        numbers: &[i32],
        places: &mut [i64],
    ) {
        let (lanes, terms) = (self.lanes.1 as usize, self.terms.1);
        // The last block of a row may run on into the next row, which is why it is written first.
        for lane in (0..lanes.div_ceil(8)).rev().map(|it| it * 8) {
            let fixed: [i64; 8] = *places[lane..].first_chunk().expect("there is slack");
            let start = |stride: Stride| self.start(stride) + lane as i64 * stride.per_lane;
            let mut write = |term: i64, block: [i64; 8]| {
                places[term as usize * lanes + lane..][..8].copy_from_slice(&block)
            };
            match *moving {
                [(by, stride @ Stride { per_lane: 1, .. })] if per_term == 0 => {
                    let first = start(stride);
                    for term in 0..terms {
                        write(
                            term,
                            plus(
                                fixed,
                                by,
                                &numbers[(first + term * stride.per_term) as usize..][..8],
                            ),
                        );
                    }
                }
                _ => {
                    for term in 0..terms {
                        let mut block = [from_fn(|own| fixed[own].wrapping_add(term * per_term))];
                        for &(by, stride) in moving {
                            add_numbers(
                                &mut block,
                                by,
                                numbers,
                                start(stride) + term * stride.per_term,
                                stride.per_lane,
                            );
                        }
                        write(term, block[0]);
                    }
                }
            }
        }
    }
}

/// Adds a multiple of some numbers, which lie so far apart. They have slack at both ends for the last block.
#[inline(always)]
fn add_numbers(blocks: &mut [[i64; 8]], by: i64, numbers: &[i32], start: i64, apart: i64) {
    match apart {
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
        0 => {
            for block in blocks {
                *block = plus(*block, by, &[numbers[start as usize]; 8]);
            }
        }
        _ => {
            for (sum, lane) in blocks.as_flattened_mut().iter_mut().zip(0..) {
                *sum += by
                    * numbers.get((start + lane * apart) as usize).map_or(0, |&it| i64::from(it));
            }
        }
    }
}

#[inline(always)]
fn plus(block: [i64; 8], by: i64, numbers: &[i32]) -> [i64; 8] {
    from_fn(|lane| block[lane].wrapping_add(by.wrapping_mul(numbers[lane].into())))
}
