//! Derives the tables of a coarse pass from the fine ones, as Petrov and Klein (2007) derive their grammars.
//!
//! A class stands for its members in proportion to how often a derivation is expected to use each. If `NP_0` is
//! used twice as often as `NP_1`, then `NP -> DT NN` weighs two thirds of all that `NP_0` gives to any `DT` and `NN`, and one
//! third of all that `NP_1` does.

use std::sync::Arc;

use sorites_ir::IndexVec;

use super::instance::Instance;
use super::pruned::Blocks;
use super::table::{Entry, Table};
use super::weights::{AllWeights, Weights};
use crate::core::semiring::{Inside, Semiring};
use crate::engine::tables::Label;

/// Uses are counted in derivations down to this depth.
const DEPTH: usize = 48;
/// A member has at least about this share of its class, so that the coarse pass derives all that the fine one does.
const LEAST_SHARE: f64 = 1e-9;

pub(super) fn weights(fine: &Instance<Inside>, blocks: &Blocks) -> AllWeights<Inside> {
    let (plan, labels) = (&fine.engine.parser.plan, &fine.tables.labels);
    let own = fine.weights.exact.in_order_of(&blocks.sources);
    let shares = shares(blocks, own, fine.goal().map(|goal| goal.0));
    let (mut values, mut entries) = (fine.weights.exact.values.clone(), IndexVec::new());
    entries.resize(plan.tabulation.tables.len(), Vec::new());
    for pair in &blocks.pairs {
        for block in &blocks.blocks[pair.blocks.clone()] {
            let members = blocks.projection.members(block.head);
            let weights = block.entries.clone().map(|entry| {
                own[entry].times(&shares[members[blocks.entries[entry][1] as usize].index()])
            });
            let source = Some(values.entries.len() as u32);
            values.entries.push(weights.fold(Inside::zero(), |sum, it| sum.plus(&it)));
            entries[pair.table].push(Entry { head: block.head, premises: pair.premises, source });
        }
    }
    let tables =
        labels.tables.iter().zip(entries).map(|(table, entries)| match table.premises[..] {
            [] => table.clone(),
            _ => Arc::new(Table::sorted(table.store, table.premises.clone(), entries)),
        });
    let mut exact = Weights::new(plan, &Vec::from_iter(tables), labels.count(), values);
    let classes = (0..shares.len() as u32).map(|label| blocks.projection.class(Label(label)));
    exact.classes = Some(classes.zip(shares).collect());
    AllWeights::of(exact, &fine.weighting)
}

/// For each label, its part of the expected uses of its class.
fn shares(blocks: &Blocks, weights: &[Inside], goal: Option<Label>) -> Vec<Inside> {
    let (projection, mut entries) = (&blocks.projection, Vec::new());
    let mut totals = vec![Inside::zero(); projection.len()];
    for pair in &blocks.pairs {
        for block in &blocks.blocks[pair.blocks.clone()] {
            for entry in block.entries.clone() {
                let [group, head] = blocks.entries[entry].map(|it| it as usize);
                let (head, places) = (
                    projection.members(block.head)[head],
                    blocks.groups[pair.groups.start + group],
                );
                totals[head.index()] = totals[head.index()].plus(&weights[entry]);
                let premises = (0..pair.arity)
                    .map(|at| projection.members(pair.premises[at])[places[at] as usize]);
                entries.extend(premises.map(|premise| (head, premise, weights[entry])));
            }
        }
    }
    // The ways to derive a label are made to sum to one, as those of a PCFG do already.
    let chance = |(head, premise, weight): (Label, Label, Inside)| {
        (head, premise, weight.times(&totals[head.index()].reciprocal()).to_f64())
    };
    let entries = Vec::from_iter(entries.into_iter().map(chance).filter(|it| it.2.is_finite()));
    let mut uses = vec![0.0; projection.len()];
    for _ in 0..DEPTH {
        let mut deeper = vec![0.0; projection.len()];
        goal.into_iter().for_each(|goal| deeper[goal.index()] = 1.0);
        entries
            .iter()
            .for_each(|&(head, it, chance)| deeper[it.index()] += uses[head.index()] * chance);
        uses = deeper;
    }
    let (labels, mut by_class) = ((0..uses.len() as u32).map(Label), vec![0.0; uses.len()]);
    labels
        .clone()
        .for_each(|label| by_class[projection.class(label).index()] += uses[label.index()]);
    let share = |label: Label| match by_class[projection.class(label).index()] {
        0.0 => 1.0 / projection.members(projection.class(label)).len() as f64,
        total => (uses[label.index()] / total).max(LEAST_SHARE),
    };
    labels.map(|label| Inside::from_weight(share(label))).collect()
}
