//! The table of a step that has no premises: from words and integers to labels and their weights.
//!
//! A weight is that of an item, which is mostly a fact of the model itself. The items under one key
//! tend to lie at the same distances from each other as those under the next. That *shape* is kept
//! once, so a key takes one slot however many entries it has.

use rustc_hash::FxHashMap;
use sorites_ir::Pattern;
use sorites_ir::tables::Facts;

use super::label::{Found, Label};
use super::values::TableValues;
use crate::core::image::image;
use crate::core::items::ItemId;
use crate::core::keys::Keys;
use crate::core::lists::Lists;
use crate::core::packed_map::{Packed, PackedMap, Packer};
use crate::core::semiring::Semiring;
use crate::core::term::Term;
use crate::engine::ground::Ground;
use crate::engine::logic::{Matcher, Operand};
use crate::engine::reverse::{Counting, Gradient};

#[derive(Debug)]
pub(crate) struct Lexicon {
    slots: PackedMap<Found>,
    packer: Packer,
    /// For each entry, its label and how far its item is from the first.
    shapes: Lists<[u32; 2]>,
    agrees: bool,
}

image!(Lexicon { slots, packer, shapes, agrees });

impl Lexicon {
    /// The facts that match a pattern. `number` gives each label its number among its relation's.
    pub fn of_facts(
        plan: &Facts,
        ground: &Ground,
        mut number: impl FnMut(&[Term]) -> Label,
    ) -> Lexicon {
        let (matcher, vars) = Matcher::new(&plan.fact.arguments, &ground.terms);
        let operands = |patterns: &[Pattern]| -> Vec<_> {
            patterns.iter().map(|pattern| Operand::among(pattern, &vars, &ground.terms)).collect()
        };
        let ([label, key], symbols) =
            ([&plan.label, &plan.key].map(|it| operands(it)), ground.terms.symbols());
        let is_input = |term: Term| ground.may_be_word(term) || term.as_integer().is_some();
        let (mut builder, mut bound, mut terms) = (Builder::default(), Vec::new(), Vec::new());
        let (mut labels, mut numbers) = (Keys::default(), Vec::new());
        ground.parameters.of(plan.fact.relation).for_each(|(fact, arguments)| {
            if !matcher.matches(arguments, symbols, &mut bound) {
                return;
            }
            terms.clear();
            terms.extend(key.iter().chain(&label).map(|operand| operand.get(&bound)));
            let (key, label) = terms.split_at(key.len());
            if key.iter().all(|&term| is_input(term)) {
                let own = labels.number(label) as usize;
                numbers.resize_with(labels.len(), || number(label));
                builder.add(key, numbers[own], fact);
            }
        });
        Lexicon { agrees: plan.agrees, ..builder.finish() }
    }

    pub fn is_empty(&self) -> bool {
        self.slots.is_empty()
    }

    pub fn is_large(&self) -> bool {
        self.slots.is_large()
    }

    #[inline(always)]
    pub fn pack(&self, key: &[Term]) -> Option<Packed> {
        self.packer.pack(key)
    }

    /// Makes these keys quick to find.
    pub fn warm(&self, keys: impl Iterator<Item = Packed>) {
        self.slots.warm(keys);
    }

    #[inline(always)]
    pub fn find(&self, key: Packed) -> Option<Found> {
        self.slots.get(key)
    }

    /// Adds what each key finds to a list, with the place that comes with it. Whether a key finds anything cannot be
    /// predicted, so all are written, and only those that do are counted.
    #[inline(always)]
    pub fn find_all<P: Copy + Default>(&self, keys: &[(Packed, P)], all: &mut Vec<(Found, P)>) {
        self.warm(keys.iter().map(|it| it.0));
        let mut count = all.len();
        all.resize(count + keys.len(), Default::default());
        let room = &mut all[..];
        for &(key, place) in keys {
            let found = self.slots.get_or_default(key);
            room[count] = (found, place);
            count += usize::from(found.shape != 0);
        }
        all.truncate(count);
    }

    /// The label of each entry among those of its relation, and the item that has its weight.
    #[inline(always)]
    pub fn entries(&self, found: Found) -> impl Iterator<Item = (Label, ItemId)> + Clone {
        let members = self.shapes.get(found.shape).iter();
        members.map(move |&[label, offset]| (Label(label), found.first.plus(offset)))
    }

    /// Passes on what has flowed to the entries of one look-up, which `flow` gives by their labels.
    #[inline(always)]
    pub fn reverse<S: Semiring>(
        &self,
        found: Found,
        (values, counting): (&TableValues<S>, Counting),
        flow: impl Fn(Label) -> S,
        gradient: &mut Gradient<S>,
    ) {
        let flows = self.entries(found).map(|(label, item)| (item, flow(label)));
        if self.agrees && counting == Counting::Agreed {
            let posteriors = flows.map(|(fact, flow)| flow.times(&values.get(fact)));
            let product = posteriors.fold(S::one(), |so_far, posterior| so_far.times(&posterior));
            return gradient
                .counts
                .extend(self.entries(found).map(|(_, fact)| (fact, product.clone())));
        }
        for (item, flow) in flows {
            if flow.is_zero() {
                continue;
            }
            match (values.offset(item), gradient.entries.last_mut()) {
                // A table with no key has the same entry at every place.
                (Some(offset), Some((last, sum))) if *last == offset => *sum = sum.plus(&flow),
                (Some(offset), _) => gradient.entries.push((offset, flow)),
                (None, _) => gradient.counts.push((item, flow.times(&values.get(item)))),
            }
        }
    }
}

/// Grows the shapes as a trie, so the entries of one key need not come together.
#[derive(Default)]
pub(super) struct Builder {
    slots: PackedMap<Found>,
    packer: Packer,
    /// The entries that wait for their slots to be warmed.
    pending: Vec<(Packed, Label, ItemId)>,
    /// Each shape but the empty one, which is the first, as a shorter one and an entry.
    nodes: Vec<(u32, Label, u32)>,
    numbers: FxHashMap<(u32, Label, u32), u32>,
}

impl Builder {
    /// Items come in ascending order.
    #[inline]
    pub fn add(&mut self, key: &[Term], label: Label, item: ItemId) {
        self.pending.push((self.packer.add(key), label, item));
        if self.pending.len() == 1024 {
            self.flush();
        }
    }

    fn flush(&mut self) {
        self.slots.warm(self.pending.iter().map(|entry| entry.0));
        for (key, label, item) in self.pending.drain(..) {
            let found = self.slots.entry(key, || Found { first: item, shape: 0 });
            let node = (found.shape, label, (item.index() - found.first.index()) as u32);
            found.shape = self.numbers.get(&node).copied().unwrap_or_else(|| {
                self.nodes.push(node);
                self.numbers.insert(node, self.nodes.len() as u32);
                self.nodes.len() as u32
            });
        }
    }

    pub fn finish(mut self) -> Lexicon {
        self.flush();
        let mut is_used = vec![false; self.nodes.len() + 1];
        self.slots.values().for_each(|found| is_used[found.shape as usize] = true);
        let mut members = Vec::new();
        for shape in (0..is_used.len() as u32).filter(|&shape| is_used[shape as usize]) {
            let node = |shape: u32| Some(self.nodes[shape.checked_sub(1)? as usize]);
            let start = members.len();
            let nodes = std::iter::successors(node(shape), |longer| node(longer.0));
            members.extend(nodes.map(|(_, label, offset)| (shape, [label.0, offset])));
            members[start..].reverse();
        }
        let shapes = Lists::new(is_used.len(), members.into_iter());
        Lexicon { slots: self.slots, packer: self.packer, shapes, agrees: false }
    }
}
