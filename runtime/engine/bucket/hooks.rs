//! Sums over labels before positions wherever the model makes that cheaper: the hook trick.
//!
//! A kernel makes one sum over positions for each pair of premises. If the productions `X -> Y Z`
//! for one `X` and `Y` have several `Z` that nothing else pairs with `Y`, it is cheaper to add
//! those `Z` up once, under a new label, and make a single sum with that. Which way wins depends on
//! the model, and differs within one, so the compiler cannot choose.

use rustc_hash::FxHashMap;

use super::table::Entry;
use crate::engine::tables::Label;

/// A hook costs a row of its own, so it has to save more than the sum that it needs.
const MIN_SAVED: usize = 2;

/// A table as two: `hooks` derives new labels from one premise, and `entries` reads them.
pub(super) struct Split {
    pub premise: usize,
    pub hooks: Vec<Entry>,
    pub entries: Vec<Entry>,
    /// How many labels are new.
    pub labels: usize,
    saved: usize,
}

/// For each label, whether it depends on a cycle of labels. The others, such as parts of speech,
/// have few rows however long the input is, and sums with them are short already.
pub(super) fn recursive_labels(labels: usize, tables: &[(usize, Vec<Entry>)]) -> Vec<bool> {
    let edges = tables.iter().flat_map(|(premises, entries)| {
        entries.iter().flat_map(|entry| {
            entry.premises[..*premises].iter().map(|&premise| (premise, entry.head))
        })
    });
    let (mut edges, mut pending): (Vec<_>, _) = (edges.collect(), vec![0_u32; labels]);
    edges.sort_unstable();
    edges.iter().for_each(|(_, head)| pending[head.index()] += 1);
    let mut settled: Vec<_> =
        (0..labels as u32).map(Label).filter(|label| pending[label.index()] == 0).collect();
    while let Some(label) = settled.pop() {
        let first = edges.partition_point(|edge| edge.0 < label);
        for &(_, head) in edges[first..].iter().take_while(|edge| edge.0 == label) {
            pending[head.index()] -= 1;
            settled.extend((pending[head.index()] == 0).then_some(head));
        }
    }
    pending.into_iter().map(|pending| pending > 0).collect()
}

/// The best way to hook one of `premises`, if any saves work. New labels start at `first_label`.
pub(super) fn split(
    entries: &[Entry],
    premises: &[usize],
    is_recursive: &[bool],
    first_label: usize,
) -> Option<Split> {
    let splits =
        premises.iter().map(|&premise| split_at(entries, premise, is_recursive, first_label));
    splits.filter(|split| split.saved > 0).max_by_key(|split| split.saved)
}

fn split_at(entries: &[Entry], premise: usize, is_recursive: &[bool], first_label: usize) -> Split {
    let is_long = |entry: &Entry| entry.premises.iter().all(|label| is_recursive[label.index()]);
    let (long, short): (Vec<Entry>, Vec<Entry>) = entries.iter().partition(|entry| is_long(entry));
    let pairs = number(long.iter().map(|entry| entry.premises));
    let hooks = number(long.iter().map(|entry| [entry.head, entry.premises[1 - premise]]));

    // A pair is saved only if all its entries are hooked. Drop the hooks that then save too little,
    // until the rest all pay. A pair that several hooks share counts for each in part.
    let (mut is_hooked, mut sharers) = (vec![true; long.len()], vec![0_u32; long.len()]);
    pairs.iter().for_each(|&pair| sharers[pair] += 1);
    let is_summed = loop {
        let mut is_summed = vec![false; long.len()];
        pairs.iter().zip(&hooks).for_each(|(&pair, &hook)| is_summed[pair] |= !is_hooked[hook]);
        let mut savings = vec![0.0; long.len()];
        for (&pair, &hook) in pairs.iter().zip(&hooks).filter(|&(&pair, _)| !is_summed[pair]) {
            savings[hook] += 1.0 / f64::from(sharers[pair]);
        }
        let paying: Vec<_> = savings.iter().map(|&saved| saved >= MIN_SAVED as f64).collect();
        if std::mem::replace(&mut is_hooked, paying) == is_hooked {
            break is_summed;
        }
    };

    let mut split = Split { premise, hooks: Vec::new(), entries: short, labels: 0, saved: 0 };
    let mut labels = vec![None; long.len()];
    for ((entry, pair), hook) in long.into_iter().zip(pairs).zip(hooks) {
        if is_summed[pair] {
            split.entries.push(entry);
            continue;
        }
        let label = *labels[hook].get_or_insert_with(|| {
            let mut premises = entry.premises;
            premises[premise] = Label((first_label + split.labels) as u32);
            split.entries.push(Entry { premises, source: None, ..entry });
            split.labels += 1;
            premises[premise]
        });
        split.hooks.push(Entry {
            head: label,
            premises: [entry.premises[premise], Label::default()],
            ..entry
        });
        split.saved += usize::from(std::mem::take(&mut sharers[pair]) > 0);
    }
    split.saved -= split.labels;
    split
}

/// Numbers the distinct keys densely, and returns the number of each.
fn number(keys: impl Iterator<Item = [Label; 2]>) -> Vec<usize> {
    let mut numbers = FxHashMap::default();
    let number = |key| {
        let next = numbers.len();
        *numbers.entry(key).or_insert(next)
    };
    keys.map(number).collect()
}
