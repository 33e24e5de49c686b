//! The solutions of a batch between one loop and the next, and the passes down their columns.
//!
//! No pass branches on a row's data where it can help it, since such a branch is mostly mispredicted.

use super::memory::Memory;
use std::ops::Range;

use sorites_ir::Comparison;

use super::code::{Argument, Bounds, Calls, Form, Formula, quotient};
use super::index::Index;
use super::kernel::Call;
use super::registers::Registers;
use crate::engine::numeric::Arithmetic;
use crate::engine::simd::vectorised;

/// So many solutions stay in the cache with all their columns, and a byte can name one.
const ROWS: usize = 256;

type Column = [i64; ROWS];

pub(super) struct Frame {
    pub rows: usize,
    /// One for each variable, and then two that are scratch space.
    columns: Vec<Column>,
    pub products: [f64; ROWS],
    /// The rows of the frame before that its own come from, or else those of its own that pass a test.
    sources: [u8; ROWS],
}

/// How far a loop has got through the rows of a frame.
#[derive(Default)]
pub(super) struct Cursor {
    /// The next row to start on.
    row: usize,
    /// The values that the row before still has, and any further group of an index.
    values: Range<i64>,
    group: u32,
}

impl Frame {
    pub fn new(variables: usize) -> Frame {
        Frame {
            rows: 0,
            columns: vec![[0; ROWS]; variables + 2],
            products: [0.0; ROWS],
            sources: [0; ROWS],
        }
    }

    fn scratch(&self) -> usize {
        self.columns.len() - 2
    }

    /// A column, and what to add to it for the values of an expression. It is the first scratch one, unless another serves.
    #[inline(always)]
    fn evaluate(&mut self, form: &Form, registers: &Registers) -> (usize, i64) {
        if let [(1, column)] = form.inner[..] {
            (column, registers[form.slot])
        } else {
            (self.combine(&form.inner), registers[form.slot])
        }
    }

    fn combine(&mut self, terms: &[(i64, usize)]) -> usize {
        let (scratch, length) = (self.scratch(), self.rows.next_multiple_of(8));
        let (columns, sums) = self.columns.split_at_mut(scratch);
        let sums = sums[0][..length].as_chunks_mut::<8>().0;
        vectorised(
            #[inline(always)]
            || {
                sums.fill([0; 8]);
                for &(by, column) in terms {
                    let blocks = sums.iter_mut().zip(columns[column].as_chunks::<8>().0);
                    // Every variable fits in 32 bits. If its factor does too, the product is one vector instruction.
                    match i32::try_from(by) {
                        Ok(by) => add_images(blocks, |own| i64::from(by) * i64::from(own as i32)),
                        Err(_) => add_images(blocks, |own| by.wrapping_mul(own)),
                    }
                }
            },
        );
        scratch
    }

    /// The value of an expression in each row, with the row's product.
    #[inline(always)]
    pub fn values(
        &mut self,
        form: &Form,
        registers: &Registers,
    ) -> impl Iterator<Item = (i64, f64)> + Clone + use<'_> {
        let (column, offset) = self.evaluate(form, registers);
        self.columns[column][..self.rows]
            .iter()
            .zip(&self.products)
            .map(move |(own, &product)| (own.wrapping_add(offset), product))
    }

    /// Appends the values of an expression in some rows to a list.
    pub fn append(
        &mut self,
        form: &Form,
        registers: &Registers,
        rows: &[i64],
        list: &mut Vec<i32>,
    ) {
        let (column, offset) = self.evaluate(form, registers);
        let column = &self.columns[column];
        match rows.len() == self.rows {
            true => list.extend(column[..self.rows].iter().map(|own| (own + offset) as i32)),
            false => list.extend(rows.iter().map(|&row| (column[row as usize] + offset) as i32)),
        }
    }

    /// See [`Arena::at`](super::memory::Arena::at) for why a place may be out of range.
    pub fn look_up(&mut self, var: usize, at: &Form, registers: &Registers, numbers: &[i32]) {
        let (column, offset) = self.evaluate(at, registers);
        let [own, places] = self
            .columns
            .get_disjoint_mut([var, column])
            .expect("a variable is not looked up by itself");
        for (own, at) in own.iter_mut().zip(&places[..self.rows]) {
            *own = numbers.get(at.wrapping_add(offset) as usize).map_or(0, |&it| it.into());
        }
    }

    pub fn test(&mut self, sum: &Form, how: Comparison, registers: &Registers, live: &[usize]) {
        let ((column, offset), mut kept) = (self.evaluate(sum, registers), 0);
        let [below, at, above] = [-1, 0, 1].map(|sign: i64| how.holds(sign.cmp(&0)));
        for (row, own) in self.columns[column][..self.rows].iter().enumerate() {
            let sum = own.wrapping_add(offset);
            self.sources[kept % ROWS] = row as u8;
            kept += usize::from((sum < 0) & below | (sum == 0) & at | (sum > 0) & above);
        }
        self.keep(kept, live);
    }

    pub fn multiply(
        &mut self,
        at: &Form,
        registers: &Registers,
        cells: &[f64],
        arithmetic: Arithmetic,
        live: &[usize],
    ) {
        let ((column, offset), zero, mut kept) =
            (self.evaluate(at, registers), arithmetic.zero(), 0);
        for (row, (product, at)) in
            self.products.iter_mut().zip(&self.columns[column][..self.rows]).enumerate()
        {
            *product = arithmetic.times(
                *product,
                cells.get(at.wrapping_add(offset) as usize).copied().unwrap_or(zero),
            );
            self.sources[kept % ROWS] = row as u8;
            kept += usize::from(*product != zero);
        }
        self.keep(kept, live);
    }

    pub fn compute(
        &mut self,
        formula: &Formula<Form>,
        registers: &Registers,
        memory: &mut Memory,
        arithmetic: Arithmetic,
        live: &[usize],
    ) {
        let (mut weights, zero, mut kept) = ([0.0; ROWS], arithmetic.zero(), 0);
        formula.weights(
            &mut weights[..self.rows],
            zero,
            &mut memory.spare,
            &mut |argument, values| {
                for (value, (at, _)) in values.iter_mut().zip(self.values(argument.at(), registers))
                {
                    *value = if let Argument::Cell(_) = argument {
                        memory.cells.at(at)
                    } else {
                        at as f64
                    };
                }
            },
        );
        for (row, (product, weight)) in
            self.products[..self.rows].iter_mut().zip(weights).enumerate()
        {
            *product = arithmetic.times(*product, weight);
            self.sources[kept % ROWS] = row as u8;
            kept += usize::from(*product != zero);
        }
        self.keep(kept, live);
    }

    /// Keeps the first so many of the rows that `sources` lists, in the columns that are still needed.
    fn keep(&mut self, kept: usize, live: &[usize]) {
        fn compact<T: Copy>(column: &mut [T; ROWS], rows: &[u8]) {
            rows.iter()
                .enumerate()
                .for_each(|(place, &row)| column[place % ROWS] = column[row as usize]);
        }
        if kept < std::mem::replace(&mut self.rows, kept) {
            live.iter()
                .for_each(|&column| compact(&mut self.columns[column], &self.sources[..kept]));
            compact(&mut self.products, &self.sources[..kept]);
        }
    }

    /// Leaves minus the first value of a loop in its variable's column, and the last in the second scratch column.
    pub fn bound(
        &mut self,
        Bounds { lower, upper, .. }: &Bounds,
        var: usize,
        registers: &Registers,
    ) {
        for (side, least) in [(lower, var), (upper, self.scratch() + 1)] {
            let shared = side
                .iter()
                .filter(|it| it.0.inner.is_empty())
                .map(|(form, by)| quotient(registers[form.slot], *by));
            self.columns[least][..self.rows].fill(shared.min().unwrap_or(i64::MAX));
            for (form, by) in side.iter().filter(|it| !it.0.inner.is_empty()) {
                let (column, offset) = self.evaluate(form, registers);
                let [least, values] = self
                    .columns
                    .get_disjoint_mut([least, column])
                    .expect("a variable does not bound itself");
                let rows = least.iter_mut().zip(&values[..self.rows]);
                match *by {
                    1 => rows.for_each(|(least, own)| *least = (own + offset).min(*least)),
                    by => rows
                        .for_each(|(least, own)| *least = quotient(own + offset, by).min(*least)),
                }
            }
        }
    }

    /// Lists the call of a kernel for each row in which it has any work.
    pub fn calls(&mut self, kernel: &Calls, registers: &Registers, calls: &mut Vec<Call>) {
        calls.resize(self.rows, Call::default());
        let mut has_gaps = false;
        let mut count = |(var, bounds): &(usize, Bounds), field: fn(&mut Call) -> &mut usize| {
            self.bound(bounds, *var, registers);
            let places = [*var, self.scratch() + 1];
            let [firsts, lasts] =
                self.columns.get_disjoint_mut(places).expect("no variable is there");
            for ((call, first), last) in calls.iter_mut().zip(firsts).zip(lasts) {
                (*field(call), *first) = ((*last + *first + 1).max(0) as usize, -*first);
                has_gaps |= *last < *first;
            }
        };
        count(&kernel.lanes, |it| &mut it.lanes);
        match &kernel.terms {
            Some(terms) => count(terms, |it| &mut it.terms),
            None => calls.iter_mut().for_each(|it| it.terms = 1),
        }
        for (call, (at, product)) in calls.iter_mut().zip(self.values(&kernel.head, registers)) {
            (call.head, call.factor) = (at as usize, product);
        }
        for (form, place) in kernel.operands.iter().zip(0..Call::default().starts.len()) {
            calls
                .iter_mut()
                .zip(self.values(form, registers))
                .for_each(|(call, it)| call.starts[place] = it.0 as usize);
        }
        if has_gaps {
            calls.retain(|it| it.lanes > 0 && it.terms > 0);
        }
    }

    /// Leaves the latest group for each row's key in the second scratch column. The waits for memory overlap here.
    pub fn find(&mut self, key: &Form, registers: &Registers, index: &Index) {
        let ((column, offset), groups) = (self.evaluate(key, registers), self.scratch() + 1);
        let [groups, keys] =
            self.columns.get_disjoint_mut([groups, column]).expect("no key is there");
        groups
            .iter_mut()
            .zip(&keys[..self.rows])
            .for_each(|(group, key)| *group = index.latest(key.wrapping_add(offset)).into());
    }

    /// Fills the next frame from a loop that [`Frame::bound`] has prepared, and says whether that is the end of it.
    pub fn count(&self, var: usize, live: &[usize], cursor: &mut Cursor, next: &mut Frame) -> bool {
        let (lower, upper) = (&self.columns[var], &self.columns[self.scratch() + 1]);
        self.expand(
            var,
            live,
            cursor,
            next,
            |row| (-lower[row % ROWS]..upper[row % ROWS] + 1, 0),
            |_| (0..0, 0),
        )
    }

    /// The same after [`Frame::find`].
    pub fn scan(
        &self,
        var: usize,
        live: &[usize],
        index: &Index,
        cursor: &mut Cursor,
        next: &mut Frame,
    ) -> bool {
        let groups = &self.columns[self.scratch() + 1];
        if index.is_unique() {
            // Each group is then the one entry before its number, and no row has a second.
            let mut count = 0;
            for (row, &group) in groups[..self.rows].iter().enumerate() {
                (next.columns[var][count % ROWS], next.sources[count % ROWS]) =
                    (group - 1, row as u8);
                count += usize::from(group != 0);
            }
            self.pass_on(var, live, count, next);
            return true;
        }
        self.expand(
            var,
            live,
            cursor,
            next,
            |row| index.group(groups[row % ROWS] as u32),
            |group| index.group(group),
        )
    }

    /// `first` gives the first values of a row and any further group, and `further` the same for a group.
    #[inline(always)]
    fn expand(
        &self,
        var: usize,
        live: &[usize],
        cursor: &mut Cursor,
        next: &mut Frame,
        first: impl Fn(usize) -> (Range<i64>, u32),
        further: impl Fn(u32) -> (Range<i64>, u32),
    ) -> bool {
        let (Cursor { mut row, mut values, mut group }, own, mut count) =
            (std::mem::take(cursor), &mut next.columns[var], 0);
        while count < ROWS {
            if values.start < values.end {
                let many = ((values.end - values.start) as usize).min(ROWS - count);
                own[count..][..many]
                    .iter_mut()
                    .zip(values.start..)
                    .for_each(|(own, value)| *own = value);
                next.sources[count..][..many].fill((row - 1) as u8);
                (values.start, count) = (values.start + many as i64, count + many);
            } else if group != 0 {
                (values, group) = further(group);
            } else if row < self.rows {
                // Most rows have one value or none, and that needs no branch.
                (values, group) = first(row);
                (own[count], next.sources[count]) = (values.start, row as u8);
                count += usize::from(values.start < values.end);
                (values.start, row) = (values.start + 1, row + 1);
            } else {
                break;
            }
        }
        self.pass_on(var, live, count, next);
        *cursor = Cursor { row, values, group };
        count < ROWS
    }

    /// Gives the first so many rows of the next frame the other columns of their sources.
    fn pass_on(&self, var: usize, live: &[usize], count: usize, next: &mut Frame) {
        fn select<T: Copy>(from: &[T; ROWS], rows: &[u8], to: &mut [T; ROWS]) {
            to.iter_mut().zip(rows).for_each(|(own, &row)| *own = from[row as usize]);
        }
        for &column in live.iter().filter(|&&it| it != var) {
            select(&self.columns[column], &next.sources[..count], &mut next.columns[column]);
        }
        select(&self.products, &next.sources[..count], &mut next.products);
        next.rows = count;
    }
}

#[inline(always)]
fn add_images<'a>(
    blocks: impl Iterator<Item = (&'a mut [i64; 8], &'a [i64; 8])>,
    image: impl Fn(i64) -> i64,
) {
    for (sums, own) in blocks {
        *sums = std::array::from_fn(|row| sums[row].wrapping_add(image(own[row])));
    }
}
