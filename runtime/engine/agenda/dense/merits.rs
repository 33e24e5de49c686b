//! What a beam over dense rows ranks candidates by: the value of each one's item, times any estimate.

use sorites_ir::StoreId;
use sorites_ir::agenda::Factor;

use crate::core::semiring::Semiring;
use crate::engine::agenda::directory::{NONE, Positions};
use crate::engine::agenda::estimate::raised;
use crate::engine::agenda::pass::Pass;
use crate::engine::agenda::row::ABSENT;
use crate::engine::agenda::sites::Sites;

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

    /// Those of the `rivals` among candidates that have these keys and sums.
    #[inline(never)]
    pub fn of(
        &mut self,
        pass: &Pass<S>,
        sites: &Sites,
        values: &[S],
        store: StoreId,
        (keys, sums): (&[Positions], &[S]),
        rivals: &[u32],
    ) -> &[S] {
        let (count, mut is_first) = (pass.plan.stores[store].positions, true);
        let own = || rivals.iter().map(|&candidate| &sums[candidate as usize]);
        let estimates = || {
            pass.plan.estimates.iter().zip(&pass.tables.estimates).filter(|it| it.0.store == store)
        };
        self.merits.clear();
        if estimates().next().is_none() {
            self.merits.extend(own().cloned());
        }
        for (estimate, table) in estimates() {
            for (labels, source) in table.get(0) {
                let weight = &pass.weights.values.entries[*source as usize];
                self.terms.clear();
                self.terms.extend(own().map(|sum| sum.times(weight)));
                for (factor, &label) in estimate.factors.iter().zip(labels) {
                    self.multiply(sites, values, (factor, label), count, keys, rivals);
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

    /// Multiplies the terms by a factor. The rivals have `count` positions.
    fn multiply(
        &mut self,
        sites: &Sites,
        values: &[S],
        (factor, label): (&Factor, u32),
        count: usize,
        keys: &[Positions],
        rivals: &[u32],
    ) {
        let value = |site: u32| {
            raised(factor, &values[if site == NONE { ABSENT } else { (site + label) as usize }])
        };
        let terms =
            self.terms.iter_mut().zip(rivals.iter().map(|&candidate| &keys[candidate as usize]));
        let Some((listed, stride)) = sites.array(factor.store).filter(|_| count <= 4) else {
            let site = |key| sites.project(factor, key, count).map_or(NONE, |site| site.0);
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
            let place = key.get(a, 4) as usize * a_by + key.get(b, 4) as usize * b_by;
            *term = term.times(array.get(place).unwrap_or(&zero));
        }
    }
}
