//! The ways in which each rule can apply to the words of one input, if positions are ignored.
//!
//! An *instance* is a rule with a label for its head and for each premise, such as
//! `phrase(np) += item(np, [n]) * phrase(n)`. Once those are listed, no term is taken apart.

use sorites_ir::{Relation, RelationId};

use super::joins::Joins;
use super::split::Split;
use crate::core::input::Input;
use crate::core::items::{ItemId, Items};
use crate::core::lists::Lists;
use crate::core::term::Term;
use crate::engine::graph::Components;
use crate::engine::ground::Ground;
use crate::engine::logic::{Known, Sink, Stage};

/// With more instances than this for each token, listing them would take longer than the agenda engine does.
const MOST_FOR_A_TOKEN: usize = 64;

/// Where an instance starts in the list of all.
#[derive(Clone, Copy, Default)]
pub(super) struct InstanceId(pub u32);

pub(super) struct Instances {
    /// Each item of these has the terms of one label.
    pub labels: Items,
    /// For each instance in turn: the number of its rule, its head and its premises.
    all: Vec<ItemId>,
    /// For each label, the instances that it sets off, with its place among their premises.
    triggers: Lists<(InstanceId, u32)>,
    /// Those that nothing sets off.
    pub initial: Vec<InstanceId>,
    /// The label of each token.
    pub tokens: Vec<ItemId>,
    /// For each label, whether it leads back to itself through [tails](super::joins::Join::is_tail).
    is_right_recursive: Vec<bool>,
}

/// The rules that derive the labels.
pub(super) fn plan(rules: &[Split], ground: &Ground) -> Stage {
    // An instance is wanted even where the head is only true or false.
    let relations =
        ground.program.relations.iter().map(|it| Relation { boolean: false, ..it.clone() });
    let relations = &Vec::from_iter(relations);
    let rules = rules.iter().map(|split| &split.labels).enumerate();
    ground.with_known(|known| Stage::new(rules, Known { relations, ..known }))
}

/// The instances as they are found.
struct Listing {
    all: Vec<ItemId>,
    starts: Vec<InstanceId>,
    most: usize,
}

impl Sink for Listing {
    fn add(&mut self, head: ItemId, rule: usize, body: Option<&[ItemId]>) {
        self.starts.push(InstanceId(self.all.len() as u32));
        self.all.extend([ItemId::new(rule), head].iter().chain(body.unwrap_or_default()));
    }

    fn admits(&self, _: RelationId, _: &[Term]) -> bool {
        !self.is_full()
    }

    fn is_full(&self) -> bool {
        self.starts.len() >= self.most
    }
}

impl Instances {
    /// `None` if there are too many.
    pub fn new(
        stage: &Stage,
        rules: &[Joins],
        ground: &Ground,
        input: &Input,
    ) -> Option<Instances> {
        let (tape, mut axioms) = (ground.program.tapes[0], Items::above(&ground.derived.items));
        let tokens =
            input.sentences[0].tokens.iter().map(|it| axioms.insert(tape.token, &[it.word]).0);
        let tokens = Vec::from_iter(tokens);
        axioms.insert(tape.end, &[]);
        let most = MOST_FOR_A_TOKEN * (tokens.len() + MOST_FOR_A_TOKEN);
        let mut listing = Listing { all: Vec::new(), starts: Vec::new(), most };
        let labels = stage.run_into(axioms, input.symbols(&ground.terms), &[], &mut listing);
        if listing.is_full() {
            return None;
        }
        let (Listing { all, starts, .. }, count) = (listing, labels.ids().len());
        let (mut triggers, mut tails, mut initial) = (Vec::new(), Vec::new(), Vec::new());
        for id in starts {
            let Instance { rule, head, premises } = Instance::at(&all, id);
            initial.extend(rules[rule].initial.as_ref().map(|_| id));
            for (place, join) in rules[rule].from_premise.iter().enumerate() {
                let Some(join) = join else { continue };
                let label = labels.offset(premises[place]) as u32;
                triggers.push((label, (id, place as u32)));
                tails.extend(join.is_tail.then_some((label, labels.offset(head))));
            }
        }
        let (tails, mut is_right_recursive) =
            (Lists::new(count, tails.into_iter()), vec![false; count]);
        for (members, is_cyclic) in
            Components::new(count, |it| tails.get(it as u32).iter().copied()).iter()
        {
            members.iter().for_each(|&label| is_right_recursive[label as usize] = is_cyclic);
        }
        let triggers = Lists::new(count, triggers.into_iter());
        Some(Instances { labels, all, triggers, initial, tokens, is_right_recursive })
    }

    #[inline(always)]
    pub fn get(&self, id: InstanceId) -> Instance<'_> {
        Instance::at(&self.all, id)
    }

    #[inline(always)]
    pub fn triggers(&self, label: ItemId) -> &[(InstanceId, u32)] {
        self.triggers.get(self.labels.offset(label) as u32)
    }

    #[inline(always)]
    pub fn is_right_recursive(&self, label: ItemId) -> bool {
        self.is_right_recursive[self.labels.offset(label)]
    }
}

#[derive(Clone, Copy)]
pub(super) struct Instance<'a> {
    /// Its place among the [`Joins`].
    pub rule: usize,
    pub head: ItemId,
    /// The label of each, or the item itself if it is the model's. Other numbers follow them.
    pub premises: &'a [ItemId],
}

impl Instance<'_> {
    #[inline(always)]
    fn at(all: &[ItemId], InstanceId(start): InstanceId) -> Instance<'_> {
        let own = &all[start as usize..];
        Instance { rule: own[0].index(), head: own[1], premises: &own[2..] }
    }
}
