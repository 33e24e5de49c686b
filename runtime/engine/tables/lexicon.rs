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

    /// Starts to make a key quick to find.
    #[inline(always)]
    pub fn prefetch(&self, key: Packed) {
        self.slots.prefetch(key);
    }

    #[inline(always)]
    pub fn find(&self, key: Packed) -> Option<Found> {
        self.slots.get(key)
    }

    /// Adds what each key finds to a list, with the place that comes with it. Whether a key finds anything cannot be
    /// predicted, so all are written, and only those that do are counted.
    #[inline(always)]
    pub fn find_all<P: Copy + Default>(&self, keys: &[(Packed, P)], all: &mut Vec<(Found, P)>) {
        self.slots.warm(keys.iter().map(|it| it.0));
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

    /// The runs of look-ups that have found one shape, each with the entries of that shape.
    #[inline(always)]
    fn by_shape<'a, T>(
        &'a self,
        lookups: &'a [T],
        found: impl Fn(&T) -> Found + Copy,
    ) -> impl Iterator<Item = (&'a [T], &'a [[u32; 2]])> {
        let runs = lookups.chunk_by(move |a, b| found(a).shape == found(b).shape);
        runs.map(move |alike| (alike, self.shapes.get(found(&alike[0]).shape)))
    }

    /// Visits the entries of many look-ups, a label at a time. `found` says what each has found.
    ///
    /// Neighbours mostly have the same shape, and so the same labels. `visit` gets one of those labels, the
    /// neighbours, and the entry of their shape that has it.
    #[inline(always)]
    pub fn by_label<T>(
        &self,
        lookups: &[T],
        found: impl Fn(&T) -> Found,
        mut visit: impl FnMut(Label, &[T], Member),
    ) {
        for (alike, members) in self.by_shape(lookups, &found) {
            for &[label, offset] in members {
                visit(Label(label), alike, Member(offset));
            }
        }
    }

    /// Passes on what has flowed to the entries of some look-ups. For a label, `flows` says what has flowed to it at each.
    #[inline(always)]
    pub fn reverse<T, S: Semiring, F: Fn(&T) -> S>(
        &self,
        (lookups, found): (&[T], impl Fn(&T) -> Found + Copy),
        (values, counting): (&TableValues<S>, Counting),
        flows: impl Fn(Label) -> F,
        Gradient { counts, entries }: &mut Gradient<S>,
    ) {
        if self.agrees && counting == Counting::Agreed {
            return self.agree((lookups, found), values, flows, counts);
        }
        let value = values.getter();
        self.by_label(
            lookups,
            found,
            #[inline(always)]
            |label, alike, member| {
                let (flow, mut end) = (flows(label), counts.len());
                // Whether a beam has left an entry any flow cannot be predicted. So all counts are written, and only some kept.
                counts.resize(end + alike.len(), (ItemId::default(), S::zero()));
                let room = &mut counts[..];
                for lookup in alike {
                    let (item, flow) = (member.of(found(lookup)), flow(lookup));
                    match (values.offset(item), entries.last_mut()) {
                        (None, _) => {
                            room[end] = (item, flow.times(&value(item)));
                            end += usize::from(!flow.is_zero());
                        }
                        _ if flow.is_zero() => {}
                        // A table with no key has the same entry at every place.
                        (Some(offset), Some((last, sum))) if *last == offset => {
                            *sum = sum.plus(&flow)
                        }
                        (Some(offset), _) => entries.push((offset, flow)),
                    }
                }
                counts.truncate(end);
            },
        );
    }

    /// Counts for each entry of a look-up the product of the posteriors of them all.
    #[inline(always)]
    fn agree<T, S: Semiring, F: Fn(&T) -> S>(
        &self,
        (lookups, found): (&[T], impl Fn(&T) -> Found),
        values: &TableValues<S>,
        flows: impl Fn(Label) -> F,
        counts: &mut Vec<(ItemId, S)>,
    ) {
        let value = values.getter();
        for (alike, members) in self.by_shape(lookups, &found) {
            let start = counts.len();
            let Some((&[_, first], others)) = members.split_first() else { continue };
            counts.extend(alike.iter().map(|it| (Member(first).of(found(it)), S::one())));
            for &[label, offset] in members {
                let flow = flows(Label(label));
                for ((_, product), lookup) in counts[start..].iter_mut().zip(alike) {
                    let weight = value(Member(offset).of(found(lookup)));
                    *product = product.times(&flow(lookup).times(&weight));
                }
            }
            for &[_, offset] in others {
                let end = counts.len();
                counts.extend_from_within(start..start + alike.len());
                let own = counts[end..].iter_mut().zip(alike);
                own.for_each(|((fact, _), lookup)| *fact = Member(offset).of(found(lookup)));
            }
        }
    }
}

/// One entry of a shape, by how far its item is from the first.
#[derive(Clone, Copy)]
pub(crate) struct Member(u32);

impl Member {
    /// Its item for a key that has that shape.
    #[inline(always)]
    pub fn of(self, found: Found) -> ItemId {
        found.first.plus(self.0)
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
