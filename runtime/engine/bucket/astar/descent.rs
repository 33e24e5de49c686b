//! Goes down from the goal, to the items that may have a part in a derivation of some weight or more.

use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use sorites_ir::StoreId;

use super::bounds::{Bounds, DEAD, Model};
use crate::engine::bucket::code::Cell;
use crate::engine::bucket::pruned::Choice;
use crate::engine::tables::Label;

type Item = (StoreId, Label, Cell);

/// With more items than this, so many derivations are tied that an exhaustive pass is quicker.
const MOST_ITEMS: usize = 20_000;

/// Every item of every derivation whose log weight reaches `floor`, and perhaps some others.
/// `None` if there are too many, or if the bounds do not go so low.
pub(super) fn choose(
    bounds: &Bounds,
    model: &Model,
    goal: Item,
    floor: f64,
) -> Option<Vec<Choice>> {
    bounds.covers(floor).then_some(())?;
    let mut descent = Descent {
        bounds,
        needs: FxHashMap::default(),
        agenda: BinaryHeap::new(),
        items: Vec::new(),
    };
    descent.reach(goal, floor);
    while let Some((_, number)) = descent.agenda.pop() {
        let (item, need) = descent.items[number];
        if descent.needs[&item] == need {
            descent.expand(model, item, need);
        }
        (descent.items.len() <= MOST_ITEMS).then_some(())?;
    }
    let choice = |(store, class, cell): Item| Choice { store, cell, class, exponent: 0 };
    Some(descent.needs.into_keys().map(choice).collect())
}

struct Descent<'a> {
    bounds: &'a Bounds,
    /// For each item that has been reached, the least log weight with which it could still be of use.
    needs: FxHashMap<Item, f64>,
    /// Places in `items`, by how far the bound exceeds the need. Going from the greatest, few are taken twice.
    agenda: BinaryHeap<(i64, usize)>,
    items: Vec<(Item, f64)>,
}

impl Descent<'_> {
    fn reach(&mut self, item @ (store, label, cell): Item, need: f64) {
        let known = self.needs.entry(item).or_insert(f64::INFINITY);
        if need < *known - 1e-9 {
            *known = need;
            self.agenda.push((
                ((self.bounds.get(store, label, cell) - need) * 1e6) as i64,
                self.items.len(),
            ));
            self.items.push((item, need));
        }
    }

    /// Reaches the premises of each edge whose bound meets the need of its head.
    fn expand(
        &mut self,
        Model { blocks, index, weights, .. }: &Model,
        (store, label, cell): Item,
        need: f64,
    ) {
        let (bounds, own, unit) =
            (self.bounds, weights.in_order_of(&blocks.sources), self.bounds.unit());
        for (table, run) in bounds.runs.get(&(store, cell.row)).into_iter().flatten() {
            let (lane, stores) =
                (cell.lane - run.head.lane, &weights.tables[*table].table.premises);
            let mut terms = [None, None, None, None];
            for &[number, entry] in
                index.by_head.get(label.0).iter().filter(|_| (0..run.lanes).contains(&lane))
            {
                let (pair, kind) = (&blocks.pairs[number as usize], index.kinds[number as usize]);
                let starts = pair.premises.map(|it| bounds.starts[it.index()]);
                if pair.table != *table || starts[..pair.arity].contains(&DEAD) {
                    continue;
                }
                let need = need - own[entry as usize].0;
                let terms = terms[usize::from(kind)]
                    .get_or_insert_with(|| Vec::from_iter(bounds.terms(run, lane, stores, kind)));
                for &(term, places) in &*terms {
                    let bound = |at: usize| {
                        if at < pair.arity {
                            f64::from(bounds.cells[starts[at] as usize + places[at]]) * unit
                        } else {
                            0.0
                        }
                    };
                    let both = [bound(0), bound(1)];
                    for at in (0..pair.arity).filter(|_| both[0] + both[1] >= need) {
                        self.reach(
                            (stores[at], pair.premises[at], run.premises[at].cell(term, lane)),
                            need - both[1 - at],
                        );
                    }
                }
            }
        }
    }
}
