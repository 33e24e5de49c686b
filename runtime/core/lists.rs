//! A list for each number, stored end to end.

use std::ops::Range;

use bytemuck::Pod;

use crate::core::image::{Array, image};

#[derive(Clone, Debug)]
pub(crate) struct Lists<T: Clone + 'static> {
    starts: Array<u32>,
    pub all: Array<T>,
}

image!([T: Pod] Lists<T> { starts, all });

impl<T: Clone + Default> Lists<T> {
    /// `starts` has the place in `all` of each list, and then the end of the last.
    pub fn from_parts(starts: Vec<u32>, all: Vec<T>) -> Self {
        Lists { starts: starts.into(), all: all.into() }
    }

    /// Each element comes with the number of its list, which is below `count`.
    pub fn new(count: usize, elements: impl Iterator<Item = (u32, T)> + Clone) -> Self {
        let mut starts = vec![0_u32; count + 2];
        elements.clone().for_each(|(list, _)| starts[list as usize + 2] += 1);
        (1..starts.len()).for_each(|list| starts[list] += starts[list - 1]);
        let mut all = vec![T::default(); starts[count + 1] as usize];
        for (list, element) in elements {
            let next = &mut starts[list as usize + 1];
            all[*next as usize] = element;
            *next += 1;
        }
        starts.pop();
        Lists::from_parts(starts, all)
    }

    #[inline(always)]
    pub fn range(&self, list: u32) -> Range<usize> {
        self.starts[list as usize] as usize..self.starts[list as usize + 1] as usize
    }

    /// Where each list starts, and the elements, for a loop that must keep both in registers.
    #[inline(always)]
    pub fn parts(&self) -> (&[u32], &[T]) {
        (&self.starts, &self.all)
    }

    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline(always)]
    pub fn get(&self, list: u32) -> &[T] {
        &self.all[self.range(list)]
    }

    /// Splits each element in two, and keeps the lists for the first halves.
    pub fn unzip<A: Clone, B>(self, split: impl Fn(T) -> (A, B)) -> (Lists<A>, Vec<B>) {
        let (all, seconds): (Vec<_>, _) = self.all.iter().cloned().map(split).unzip();
        (Lists { starts: self.starts, all: all.into() }, seconds)
    }
}
