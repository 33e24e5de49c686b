//! Reverse values and expected counts, whichever engine filled the chart.
//!
//! The reverse value of an item is the total weight of its contexts: the derivative of the goal's
//! value by the item's. Its value times that, over the goal's value, is how often a derivation is
//! expected to use it. For a parameter, that is the expected count which EM needs.

use sorites_ir::RelationId;

use crate::core::error::Error;
use crate::core::items::{ItemId, Items};
use crate::core::pages;
use crate::core::semiring::{Inside, Semiring};
use crate::core::term::Term;
use crate::engine::ground::Ground;
use crate::engine::numeric::SumProduct;
use crate::engine::weighting::Weighting;

/// A part of the reverse value of an item that is the same for every input.
pub(crate) type Flow = (ItemId, Inside);

/// What a backward pass counts for a fact.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Counting {
    /// Only the reverse values of the chart are wanted, so an engine need count nothing.
    Nothing,
    /// The same, and only for the items that the `output link` lines read.
    Links,
    /// How often a derivation is expected to use it.
    Expected,
    /// The same, but as any `agree` lines say.
    Agreed,
}

impl Counting {
    pub fn counts_facts(self) -> bool {
        matches!(self, Counting::Expected | Counting::Agreed)
    }
}

/// What flows out of one chart, over the value of its goal.
#[derive(Default)]
pub(crate) struct Outflow {
    /// Parts of the counts of facts.
    pub counts: Vec<(ItemId, f64)>,
    pub items: Vec<Flow>,
    /// What flows to the entries of the bucket engine's shared tables, as plain floats, table by
    /// table. A table can be as large as the model, and these are far quicker to add up.
    pub tables: Vec<Vec<f64>>,
    /// The same for the agenda engine, of whose entries an input uses few. Each has its offset
    /// among the items of the plan's relations.
    pub entries: Vec<(u32, Inside)>,
}

impl Outflow {
    pub fn of(Gradient { counts, entries }: &Gradient<Inside>) -> Outflow {
        let counts = counts.iter().map(|&(fact, count)| (fact, count.to_f64())).collect();
        Outflow { counts, entries: entries.clone(), ..Outflow::default() }
    }

    pub fn of_floats(Gradient { counts, entries }: &Gradient<SumProduct>) -> Outflow {
        Outflow {
            counts: counts.iter().map(|&(fact, count)| (fact, count.0)).collect(),
            entries: entries.iter().map(|&(at, flow)| (at, Inside::from_weight(flow.0))).collect(),
            ..Outflow::default()
        }
    }
}

/// Takes a way to get an item's arguments, which few items are worth, its value, and a way to get
/// its reverse value once those have been found.
pub(crate) type Visitor<'a> =
    &'a mut dyn FnMut(&dyn Fn() -> Vec<Term>, Inside, &dyn Fn() -> Inside);

/// The same in any semiring, with the item's place in an engine's chart instead of its reverse value.
pub(crate) type ItemVisitor<'a, S, Place> = &'a mut dyn FnMut(&dyn Fn() -> Vec<Term>, S, Place);

/// A chart of inside weights that can be run backwards.
pub(crate) trait Reversible {
    /// The value of the goal.
    fn total(&self) -> Inside;

    /// Finds the reverse values of the chart over the goal's value, which is not zero, and returns
    /// what flows out of it.
    fn reverse(&mut self, counting: Counting) -> Result<Outflow, Error>;

    /// Visits each item of a relation.
    fn visit(&self, relation: RelationId, visit: Visitor);

    /// The same once the reverse values have been found, but it may pass over an item whose posterior is below `_floor`.
    fn visit_likely(&self, relation: RelationId, _floor: f64, visit: Visitor) {
        self.visit(relation, visit)
    }
}

/// The sum of the flows from any number of inputs. The rest of the backward pass is then run once.
pub(crate) struct Flows<'a> {
    pub weighting: &'a Weighting<Inside>,
    /// For each fact.
    counts: Vec<f64>,
    /// The reverse values of the items that come after the facts.
    items: Vec<Inside>,
    pub tables: Vec<Vec<f64>>,
    pub entries: Vec<Inside>,
    has_diverged: bool,
}

fn add_at(sums: &mut Vec<Inside>, index: usize, flow: Inside) {
    if sums.len() <= index {
        sums.resize(index + 1, Inside::zero());
    }
    sums[index] = sums[index].plus(&flow);
}

impl<'a> Flows<'a> {
    pub fn new(ground: &Ground, weighting: &'a Weighting<Inside>) -> Self {
        let counts = pages::filled(0.0, ground.parameters.len());
        Flows {
            weighting,
            counts,
            items: vec![],
            tables: vec![],
            entries: vec![],
            has_diverged: false,
        }
    }

    pub fn add(&mut self, item: ItemId, flow: Inside) {
        self.has_diverged |= flow.has_diverged();
        match item.index().checked_sub(self.counts.len()) {
            None => self.counts[item.index()] += self.weighting.value(item).times(&flow).to_f64(),
            Some(offset) => add_at(&mut self.items, offset, flow),
        }
    }

    /// Adds what flows from an example of this weight.
    pub fn add_all(&mut self, Outflow { counts, items, tables, entries }: &Outflow, weight: f64) {
        let scaled = |flow: Inside| flow.times(&Inside::from_weight(weight));
        // The fewer steps this loop has, the more of its waits for memory overlap.
        let sums = &mut self.counts[..];
        counts.iter().for_each(|&(fact, count)| sums[fact.index()] += weight * count);
        self.has_diverged |= counts.iter().fold(false, |any, it| any | !it.1.is_finite());
        entries
            .iter()
            .for_each(|&(entry, it)| add_at(&mut self.entries, entry as usize, scaled(it)));
        items.iter().for_each(|&(item, flow)| self.add(item, scaled(flow)));
        self.tables.resize(self.tables.len().max(tables.len()), Vec::new());
        for (sums, flows) in self.tables.iter_mut().zip(tables) {
            sums.resize(sums.len().max(flows.len()), 0.0);
            sums.iter_mut().zip(flows).for_each(|(sum, flow)| *sum += weight * flow);
        }
    }

    /// Takes the reverse values of these items, which are the last.
    pub fn split_off(&mut self, items: &Items) -> Vec<Inside> {
        self.items.resize(items.end() - self.counts.len(), Inside::zero());
        self.items.split_off(items.first() - self.counts.len())
    }

    /// The count of each fact, and the reverse values of the items that depend on them alone.
    pub fn finish(mut self, ground: &Ground) -> Result<(Vec<f64>, Vec<Inside>), Error> {
        let weighting = self.weighting;
        let mut derived = self.split_off(&ground.derived.items);
        ground.derived.reverse(
            &|fact| weighting.value(fact),
            &weighting.derived,
            &ground.program.rules,
            &mut derived,
            |item, _, flow| self.add(item, flow),
        );
        match self.has_diverged || derived.iter().any(Inside::has_diverged) {
            true => Err(Error::InfiniteExpectation),
            false => Ok((self.counts, derived)),
        }
    }
}

/// What has flowed to the entries of lexicons, and to other weights of the tables.
#[derive(Debug)]
pub(crate) struct Gradient<S> {
    /// How often facts are used.
    pub counts: Vec<(ItemId, S)>,
    /// The reverse values of the plan's items, by their offsets among those.
    pub entries: Vec<(u32, S)>,
}

impl<S> Default for Gradient<S> {
    fn default() -> Self {
        Gradient { counts: Vec::new(), entries: Vec::new() }
    }
}

impl<S> Gradient<S> {
    pub fn clear(&mut self) {
        self.counts.clear();
        self.entries.clear();
    }
}
