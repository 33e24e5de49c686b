//! The float semirings in the widest vectors that the processor has, chosen at run time.

use bytemuck::{bytes_of, cast, cast_slice, cast_slice_mut, pod_read_unaligned};
use pulp::{Simd, WithSimd};

use super::chain;
use super::job::{Action, Job, Kernel, ReverseKernel};
use super::lanes::Lanes;
use super::spread::Backward;
use super::tiling::{in_blocks, lane_by_lane};
use crate::core::semiring::Float;
use crate::engine::bucket::cells::CHUNK;
use crate::engine::bucket::chart::Chart;
use crate::engine::numeric::{FloatSemiring, MaxSum, SumProduct};
use crate::engine::simd::ARCH;

/// The kernels of the float semirings. They are not generic, so they are compiled once, here.
pub(crate) struct Vectorised;

impl Kernel<SumProduct> for Vectorised {
    const IS_IN_FLOATS: bool = true;

    #[inline(never)]
    fn forward(job: Job<SumProduct, &mut Chart<SumProduct>>) {
        ARCH.dispatch(Dispatched(job));
    }

    #[inline(never)]
    fn add_rows(weights: &[SumProduct], rows: &[(usize, SumProduct)], sums: &mut [SumProduct]) {
        ARCH.dispatch(Rows(weights, rows, sums));
    }
}

impl Kernel<MaxSum> for Vectorised {
    const IS_IN_FLOATS: bool = true;

    #[inline(never)]
    fn forward(job: Job<MaxSum, &mut Chart<MaxSum>>) {
        ARCH.dispatch(Dispatched(job));
    }

    #[inline(never)]
    fn add_rows(weights: &[MaxSum], rows: &[(usize, MaxSum)], sums: &mut [MaxSum]) {
        ARCH.dispatch(Rows(weights, rows, sums));
    }
}

impl ReverseKernel<SumProduct> for Vectorised {
    #[inline(never)]
    fn reverse(job: Job<SumProduct, Backward<SumProduct>>) {
        ARCH.dispatch(Dispatched(job));
    }
}

struct Dispatched<'a, S, A>(Job<'a, S, A>);

impl<S: FloatSemiring, A: Action<S>> WithSimd for Dispatched<'_, S, A> {
    type Output = ();

    #[inline(always)]
    fn with_simd<T: Simd>(self, simd: T) {
        if const { T::F64_LANES == 1 } {
            lane_by_lane(self.0)
        } else {
            in_blocks(Vectors(simd), self.0)
        }
    }
}

struct Rows<'a, S>(&'a [S], &'a [(usize, S)], &'a mut [S]);

impl<S: FloatSemiring> WithSimd for Rows<'_, S> {
    type Output = ();

    #[inline(always)]
    fn with_simd<T: Simd>(self, simd: T) {
        chain::add_rows(Vectors(simd), self.0, self.1, self.2);
    }
}

/// Products are not fused with sums, so that every instruction set gives the same values.
#[derive(Clone, Copy)]
struct Vectors<T>(T);

impl<S: FloatSemiring, T: Simd> Lanes<S> for Vectors<T> {
    type Vector = T::f64s;

    const WIDTH: usize = T::F64_LANES;

    #[inline(always)]
    fn splat(self, value: &S) -> T::f64s {
        self.0.splat_f64s(cast(*value))
    }

    #[inline(always)]
    fn ones(self, count: usize) -> T::f64s {
        const PLACES: [f64; CHUNK] = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];
        let places = pod_read_unaligned(cast_slice(&PLACES[..T::F64_LANES]));
        let is_inside = self.0.greater_than_f64s(self.0.splat_f64s(count as f64), places);
        self.0.select_f64s(is_inside, self.splat(&S::one()), self.splat(&S::zero()))
    }

    #[inline(always)]
    fn load(self, cells: &[S]) -> T::f64s {
        pod_read_unaligned(cast_slice(cells))
    }

    #[inline(always)]
    fn store(self, vector: T::f64s, cells: &mut [S]) {
        cast_slice_mut(cells).copy_from_slice(bytes_of(&vector));
    }

    #[inline(always)]
    fn plus(self, a: &T::f64s, b: &T::f64s) -> T::f64s {
        match S::FLOAT {
            Float::SumProduct => self.0.add_f64s(*a, *b),
            Float::MaxSum => self.0.max_f64s(*a, *b),
        }
    }

    #[inline(always)]
    fn times(self, a: &T::f64s, b: &T::f64s) -> T::f64s {
        match S::FLOAT {
            Float::SumProduct => self.0.mul_f64s(*a, *b),
            Float::MaxSum => self.0.add_f64s(*a, *b),
        }
    }

    #[inline(always)]
    fn is_zero(self, vector: &T::f64s) -> bool {
        // This takes one branch, where testing the lanes in turn would take several that are hard to predict.
        self.0.reduce_max_f64s(*vector) == cast::<S, f64>(S::zero())
    }

    #[inline(always)]
    fn add_to(self, vector: &T::f64s, cells: &mut [S]) {
        if cells.len() == T::F64_LANES {
            return self.store(Lanes::<S>::plus(self, &self.load(cells), vector), cells);
        }
        let cells: &mut [f64] = cast_slice_mut(cells);
        self.0.partial_store_f64s(
            cells,
            Lanes::<S>::plus(self, &self.0.partial_load_f64s(cells), vector),
        );
    }

    #[inline(always)]
    fn total(self, vector: &T::f64s) -> S {
        cast(match S::FLOAT {
            Float::SumProduct => self.0.reduce_sum_f64s(*vector),
            Float::MaxSum => self.0.reduce_max_f64s(*vector),
        })
    }

    #[inline(always)]
    fn one_where(self, test: &T::f64s, otherwise: T::f64s) -> T::f64s {
        self.0.select_f64s(
            self.0.greater_than_f64s(*test, self.splat(&S::zero())),
            self.splat(&S::one()),
            otherwise,
        )
    }
}
