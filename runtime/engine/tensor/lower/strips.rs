//! Cuts an innermost loop into strips, each of which is a few vectors with no loop of their own (strip mining).

use sorites_ir::{Comparison, Linear, Var};

use super::context::Lowering;
use crate::engine::jit::{Access, Array, Float, IntegerOp, Width};
use crate::engine::tensor::code::header;

/// A strip has whole groups of so many lanes, whatever the size of a vector.
pub(super) const GROUP: usize = 8;

/// More sums than this would not stay in registers.
pub(super) const MOST_VECTORS: usize = 8;

/// How a loop is to be cut.
#[derive(Clone, Copy)]
pub(super) struct Strips {
    /// The loop's variable, if anything reads it.
    pub counter: Option<Var>,
    /// About how many vectors a strip may have. It is a power of two.
    pub vectors: usize,
    /// Whether each strip has loops within it, so that there should be as few as possible.
    pub has_loops: bool,
}

/// The lanes of one vector.
#[derive(Clone)]
pub(super) struct Lanes {
    pub counter: Option<Var>,
    /// The counter's value in the first lane of the strip, and how many lanes of the strip come before these.
    pub first: Linear,
    pub offset: usize,
    /// The lanes that have a solution, unless all do.
    pub mask: Option<Float>,
    /// The variables that have been looked up, with a float in each lane.
    pub numbers: Vec<(Var, Float)>,
}

type Visit<'v, 'a> = dyn FnMut(&mut Lowering<'a>, Vec<Lanes>) + 'v;

impl<'a> Lowering<'a> {
    /// Has the code of a strip written, perhaps several times, so that it runs once for each lane from `first` to `last`.
    pub fn each_strip(
        &mut self,
        [first, last]: &[Linear; 2],
        strips: Strips,
        visit: &mut Visit<'_, 'a>,
    ) {
        let (outside, size) =
            (self.builder.depth(), (strips.vectors * self.builder.lanes()).max(GROUP));
        let left = |at: &Linear| last.plus(-1, at).plus(1, &1.into());
        let count = left(first);
        let mut strip = |this: &mut Self, at: &Linear, lanes: usize, used: &Linear| {
            let inside = this.builder.depth();
            let vectors = this.vectors(strips.counter, at, lanes, used);
            visit(this, vectors);
            this.builder.close_to(inside);
        };
        let mut whole_strips = |this: &mut Self| {
            let inside = this.builder.depth();
            let at = this.builder.open_range(first, &last.plus(1 - size as i64, &1.into()), size);
            strip(this, &at, size, &(size as i64).into());
            this.builder.close_to(inside);
        };
        if count.terms.is_empty() {
            let mut rest = count.constant.max(0) as usize;
            if rest > (2 * size).min(MOST_VECTORS * self.builder.lanes()).max(size) {
                whole_strips(self);
                rest %= size;
            }
            if rest > 0 {
                strip(
                    self,
                    &first.plus(count.constant - rest as i64, &1.into()),
                    rest,
                    &(rest as i64).into(),
                );
            }
        } else if strips.has_loops {
            let at = self.builder.open_range(first, last, size);
            let block = self.builder.open_block();
            let inside = self.builder.depth();
            for lanes in (GROUP..size).step_by(GROUP) {
                self.builder
                    .open_if(&left(&at).plus(-1, &(lanes as i64).into()), Comparison::AtMost);
                strip(self, &at, lanes, &left(&at));
                self.builder.leave(block);
                self.builder.close_to(inside);
            }
            let used = self.builder.integer(IntegerOp::Min, &left(&at), &(size as i64).into());
            strip(self, &at, size, &used);
        } else {
            self.builder.open_if(&count, Comparison::Greater);
            whole_strips(self);
            let done = self.builder.integer(IntegerOp::And, &count, &(-(size as i64)).into());
            let at = self.builder.open_range(&first.plus(1, &done), last, GROUP);
            let used = self.builder.integer(IntegerOp::Min, &left(&at), &(GROUP as i64).into());
            strip(self, &at, GROUP, &used);
        }
        self.builder.close_to(outside);
    }

    /// The vectors for so many lanes from `first` on. Only the last group may have some that are not `used`.
    fn vectors(
        &mut self,
        counter: Option<Var>,
        first: &Linear,
        lanes: usize,
        used: &Linear,
    ) -> Vec<Lanes> {
        let (width, last_group) = (self.builder.lanes(), (lanes - 1) / GROUP * GROUP);
        self.values.extend(counter.map(|it| (it, first.clone())));
        let vector = |offset: usize| {
            let is_full = offset < last_group
                || used.terms.is_empty() && offset + width <= used.constant as usize;
            let mask = (!is_full).then(|| {
                let masks =
                    Linear::from((header::MASKS + GROUP + last_group) as i64).plus(-1, used);
                let place = self.builder.place(Array::Cells, &masks).after(offset - last_group);
                self.builder.load(place, Width::Vector, Access::Constant)
            });
            Lanes { counter, first: first.clone(), offset, mask, numbers: Vec::new() }
        };
        (0..lanes).step_by(width).map(vector).collect()
    }
}
