//! The bilingual lexicon that some links give.

use std::cmp::Reverse;
use std::path::Path;

use rustc_hash::FxHashMap;
use sorites_runtime::{Error, io};

/// How often each pair of words is linked.
#[derive(Clone, Debug, Default)]
pub struct Lexicon {
    counts: FxHashMap<String, FxHashMap<String, u64>>,
}

impl Lexicon {
    /// Counts the links between two sentences.
    ///
    /// # Panics
    ///
    /// If a link lies outside them.
    pub fn add(&mut self, first: &[&str], second: &[&str], links: &[(usize, usize)]) {
        for &(i, j) in links {
            *self
                .counts
                .entry(first[i].into())
                .or_default()
                .entry(second[j].into())
                .or_default() += 1;
        }
    }

    /// Writes a line for each pair, with tabs between `e`, `f`, their count, p(f | e) and p(e | f).
    /// The lines are in the order of `e`, and then from the greatest count.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let (mut pairs, mut f_totals) = (Vec::new(), FxHashMap::<&str, u64>::default());
        for (e, counts) in &self.counts {
            let e_total: u64 = counts.values().sum();
            for (f, &count) in counts {
                *f_totals.entry(f).or_default() += count;
                pairs.push((e, Reverse(count), f, e_total));
            }
        }
        pairs.sort_unstable();
        io::replace_with(path.as_ref(), |out| {
            pairs.iter().try_for_each(|&(e, Reverse(count), f, e_total)| {
                let [given_e, given_f] =
                    [e_total, f_totals[f.as_str()]].map(|it| count as f64 / it as f64);
                writeln!(out, "{e}\t{f}\t{count}\t{given_e}\t{given_f}")
            })
        })
    }
}
