//! What a beam over dense rows ranks candidates by: the value of each one's item, times any estimate.

use sorites_ir::StoreId;
use sorites_ir::agenda::Factor;

use super::turn::Turn;
use crate::core::semiring::Semiring;
use crate::engine::agenda::directory::NONE;
use crate::engine::agenda::estimate::raised;
use crate::engine::agenda::key::Key;
use crate::engine::agenda::pass::Pass;
use crate::engine::agenda::row::{ABSENT, Cells};
use crate::engine::agenda::sites::Sites;
use crate::engine::numeric::scale::shifted;

pub(super) struct Merits<S> {
    merits: Vec<S>,
    terms: Vec<S>,
    /// The first `ready` are for this input.
    arrays: Vec<Array<S>>,
    ready: usize,
}

/// What a factor comes to at each place, where its positions are few enough for an array.
struct Array<S> {
    /// The factor's store and label, and whether its root is taken.
    of: (StoreId, u32, bool),
    values: Vec<S>,
}

impl<S> Default for Merits<S> {
    fn default() -> Self {
        Merits { merits: vec![], terms: vec![], arrays: vec![], ready: 0 }
    }
}

impl<S: Semiring> Merits<S> {
    pub fn reset(&mut self) {
        self.ready = 0;
    }

    /// Those of the `rivals` among the candidates of a turn, whose places are in ascending order.
    #[inline(never)]
    pub fn of<'a>(
        &'a mut self,
        pass: &Pass<S>,
        (sites, cells): (&Sites, &Cells<S>),
        Turn { store, keys, sums, .. }: &'a Turn<S>,
        rivals: &[u32],
    ) -> &'a [S] {
        let (count, mut is_first) = (pass.plan.stores[*store].positions, true);
        let own = || rivals.iter().map(|&rival| &sums[rival as usize]);
        let estimates = || {
            pass.plan.estimates.iter().zip(&pass.tables.estimates).filter(|it| it.0.store == *store)
        };
        let mut exponent = None;
        self.merits.clear();
        if estimates().next().is_none() {
            if rivals.len() == sums.len() {
                return sums;
            }
            self.merits.extend(own().cloned());
        }
        for (estimate, table) in estimates() {
            for (labels, source) in table.get(0) {
                let weight = &pass.weights.values.entries[*source as usize];
                self.terms.clear();
                self.terms.extend(own().map(|sum| sum.times(weight)));
                for (factor, &label) in estimate.factors.iter().zip(labels) {
                    self.multiply(sites, &cells.values, (factor, label), count, keys, rivals);
                }
                if cells.is_rescaled() {
                    let own = |&rival: &u32| {
                        exponent_of(&estimate.factors, keys[rival as usize], count, (sites, cells))
                    };
                    self.shift(rivals.iter().map(own), &mut exponent);
                }
                if std::mem::take(&mut is_first) {
                    std::mem::swap(&mut self.merits, &mut self.terms);
                } else {
                    self.merits
                        .iter_mut()
                        .zip(&self.terms)
                        .for_each(|(sum, it)| *sum = sum.plus(it));
                }
            }
        }
        self.merits.resize(rivals.len(), S::zero());
        &self.merits
    }

    /// Shifts the terms from their own exponents to a common one, which is that of the first term that is not zero.
    fn shift(&mut self, exponents: impl Iterator<Item = i64>, common: &mut Option<i64>) {
        for (term, own) in self.terms.iter_mut().zip(exponents).filter(|it| !it.0.is_zero()) {
            *term = shifted(term, own - *common.get_or_insert(own));
        }
    }

    /// Multiplies the terms by a factor. The rivals have `count` positions.
    fn multiply(
        &mut self,
        sites: &Sites,
        values: &[S],
        (factor, label): (&Factor, u32),
        count: usize,
        keys: &[Key],
        rivals: &[u32],
    ) {
        let value = |site: u32| {
            raised(factor, &values[if site == NONE { ABSENT } else { (site + label) as usize }])
        };
        let terms = self.terms.iter_mut().zip(rivals.iter().map(|&rival| keys[rival as usize]));
        let Some((listed, stride)) = sites.array(factor.store) else {
            let site = |key: Key| {
                sites.project(factor, &key.positions(count), count).map_or(NONE, |site| site.0)
            };
            return terms.for_each(|(term, key)| *term = term.times(&value(site(key))));
        };
        let of = (factor.store, label, factor.is_root);
        let number =
            self.arrays[..self.ready].iter().position(|it| it.of == of).unwrap_or(self.ready);
        if number == self.ready {
            self.ready += 1;
            self.arrays
                .resize_with(self.arrays.len().max(self.ready), || Array { of, values: vec![] });
            let array = &mut self.arrays[number];
            array.of = of;
            array.values.clear();
            array.values.extend(listed.iter().map(|&site| value(site)));
        }
        let (array, zero) = (&self.arrays[number].values[..], S::zero());
        let [(a, a_by), (b, b_by)] = [(0, 1), (1, stride)]
            .map(|(at, by)| factor.positions.get(at).map_or((0, 0), |&it| (it, by)));
        for (term, key) in terms {
            let place = key.get(a, count) as usize * a_by + key.get(b, count) as usize * b_by;
            *term = term.times(array.get(place).unwrap_or(&zero));
        }
    }
}

/// The exponent of the product of these factors, for a key that has `count` positions.
fn exponent_of<S: Semiring>(
    factors: &[Factor],
    key: Key,
    count: usize,
    (sites, cells): (&Sites, &Cells<S>),
) -> i64 {
    let positions = key.positions(count);
    let own = |factor: &Factor| {
        let site = sites.project(factor, &positions, count)?;
        Some(cells.exponent(site.0 as usize) >> u32::from(factor.is_root))
    };
    factors.iter().filter_map(own).sum()
}
