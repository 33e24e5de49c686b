//! Derives the items of a sentence from left to right, and records their edges.

use smallvec::SmallVec;

use super::chart::{Chart, Edge, Item, NONE};
use super::instances::{Instance, InstanceId, Instances};
use super::joins::{Joins, Op};
use super::leo::{Link, Links, Start};
use super::split::{BEYOND, LENGTH, Premise, Span, Split};
use crate::core::error::Error;
use crate::core::input::Input;
use crate::core::interrupt;
use crate::core::items::ItemId;

/// The engine gives up once it has looked at more items than this for each token, or has stored more bytes.
const MOST_EFFORT: usize = 8192;
const MOST_BYTES: usize = 4096;

pub(super) struct Recogniser<'a> {
    pub rules: &'a [Joins],
    pub instances: &'a Instances,
    pub chart: Chart,
    pub links: Links,
    /// Every item that ends before this position has been derived, and has set off its rules.
    position: u32,
    /// Those that end here, and have yet to.
    agenda: Vec<u32>,
    /// For each item.
    is_done: Vec<bool>,
    /// The value of each variable of the join that is running, and the item or token for each premise.
    values: Vec<i64>,
    found: Vec<u32>,
    /// The place and the number of the item that it started from.
    trigger: (usize, u32),
    /// Whether it has looked where items may still come.
    has_looked_ahead: bool,
    effort: usize,
    most_effort: usize,
    /// Whether the rules have worked from left to right so far.
    is_in_order: bool,
    budget: usize,
}

impl<'a> Recogniser<'a> {
    pub fn new(rules: &'a [Joins], instances: &'a Instances, input: &Input) -> Self {
        let most = |count: fn(&Split) -> usize| {
            rules.iter().map(|it| count(&it.split)).fold(2, usize::max)
        };
        let (length, mut values) = (input.lengths[0], vec![0; most(Split::variables)]);
        (values[LENGTH.0], values[BEYOND.0]) = (length, length + 1);
        Recogniser {
            rules,
            instances,
            chart: Chart::new(length as usize + 2, instances.labels.ids().len()),
            links: Links::default(),
            position: 0,
            agenda: Vec::new(),
            is_done: Vec::new(),
            values,
            found: vec![0; most(|split| split.premises.len())],
            trigger: (0, NONE),
            has_looked_ahead: false,
            effort: 0,
            most_effort: 0,
            is_in_order: true,
            budget: input.budget(),
        }
    }

    /// Derives everything, unless it gives up. It says whether it got to the end.
    pub fn run(&mut self) -> Result<bool, Error> {
        let (instances, beyond) = (self.instances, self.values[BEYOND.0] as u32);
        // The start of a sentence may be denser than the rest, and the rules that read only tokens are run for all of it first.
        let allowance = |position: u32| (position + beyond / 8 + 64) as usize;
        self.most_effort = MOST_EFFORT * allowance(0);
        for &id in &instances.initial {
            let ops = self.rules[instances.get(id).rule].initial.as_deref().unwrap_or_default();
            self.join(ops, instances.get(id), &mut |own| own.derive(id));
        }
        for (&label, at) in instances.tokens.iter().zip(0..) {
            self.set_off(label, (at, at + 1), at);
        }
        for position in 0..=beyond {
            (self.position, self.most_effort) = (position, MOST_EFFORT * allowance(position));
            self.agenda.clear();
            self.agenda.extend(self.chart.ending_at(position));
            while let Some(item) = self.agenda.pop() {
                self.take(item);
                let room =
                    (MOST_BYTES * allowance(position)).min(self.budget / 4).min(NONE as usize);
                if !self.is_in_order || self.chart.bytes() > room {
                    return Ok(false);
                }
            }
            if !self.is_in_order || self.effort > self.most_effort {
                return Ok(false);
            }
            if position % 256 == 0 {
                interrupt::check()?;
            }
        }
        Ok(true)
    }

    /// Uses an item in all the ways that there are so far.
    fn take(&mut self, item: u32) {
        let Item { label, from, to, .. } = self.chart.items[item as usize];
        self.is_done[item as usize] = true;
        if from < to && self.instances.is_right_recursive(label) {
            let mut links = std::mem::take(&mut self.links);
            let chain = links.chain((label, from), |start| self.only_use(start));
            self.links = links;
            if let Some((link, (label, from))) = chain {
                let top = self.insert(label, from, to);
                return self.chart.add_edge(top, Edge::Skip { item, link });
            }
        }
        self.set_off(label, (from, to), item);
    }

    /// Runs the joins that start from an item or a token.
    #[inline(always)]
    fn set_off(&mut self, label: ItemId, (from, to): (u32, u32), number: u32) {
        let (rules, instances) = (self.rules, self.instances);
        for &(id, place) in instances.triggers(label) {
            let (instance, place) = (instances.get(id), place as usize);
            let Some(join) = &rules[instance.rule].from_premise[place] else { continue };
            if self.fits(join.span, from, to) {
                (self.found[place], self.trigger) = (number, (place, number));
                self.join(&join.ops, instance, &mut |own| own.derive(id));
            }
        }
    }

    /// Gives the variables of a span these values, if they can have them.
    #[inline(always)]
    fn fits(&mut self, span: Span, from: u32, to: u32) -> bool {
        (self.values[span.from.0], self.values[span.to.0]) = (from.into(), to.into());
        self.effort += 1;
        span.from != span.to || from == to
    }

    /// The link for the items with this start, if they are right-recursive and just one tail could use them.
    fn only_use(&mut self, (label, from): Start) -> Option<Link> {
        let (rules, instances) = (self.rules, self.instances);
        instances.is_right_recursive(label).then_some(())?;
        let (mut link, mut uses) = (None, 0);
        (self.trigger, self.has_looked_ahead) = ((0, NONE), false);
        for &(id, place) in instances.triggers(label) {
            let (instance, place) = (instances.get(id), place as usize);
            let Joins { split, from_premise, .. } = &rules[instance.rule];
            let Some(join) = from_premise[place].as_ref().filter(|it| it.span.from != it.span.to)
            else {
                continue;
            };
            self.values[join.span.from.0] = from.into();
            self.join(&join.before_end, instance, &mut |own| {
                uses += 1;
                link = join.is_tail.then(|| Link {
                    instance: id,
                    body: own.body(split),
                    place: split.premises[..place].iter().filter(|it| is_numbered(it)).count(),
                    head: (instance.head, own.values[split.head.from.0] as u32),
                });
            });
        }
        link.filter(|link| uses == 1 && !self.has_looked_ahead && link.head.1 < self.position)
    }

    /// Calls `found` for each way to carry out the operations.
    fn join(&mut self, mut ops: &[Op], instance: Instance, found: &mut impl FnMut(&mut Self)) {
        while let [op, later @ ..] = ops {
            match *op {
                Op::Test(ref sum, how) if how.holds(sum.at(&self.values).cmp(&0)) => {}
                Op::Test(..) => return,
                Op::Solve(var, ref sum) => {
                    self.values[var.0] = sum.at(&self.values);
                    if !(0..=self.values[LENGTH.0]).contains(&self.values[var.0]) {
                        return;
                    }
                }
                Op::Token { premise, at } => {
                    let at = self.values[at.0] as usize;
                    if self.instances.tokens.get(at) != Some(&instance.premises[premise]) {
                        return;
                    }
                    self.found[premise] = at as u32;
                }
                Op::Range { var, first, is_reached } => {
                    let last = self.values[LENGTH.0].min(if is_reached {
                        self.position.into()
                    } else {
                        i64::MAX
                    });
                    for value in first.map_or(0, |it| self.values[it.0])..last + 1 {
                        (self.values[var.0], self.effort) = (value, self.effort + 1);
                        if self.effort > self.most_effort {
                            break;
                        }
                        self.join(later, instance, found);
                    }
                    return;
                }
                Op::Find { premise, span, is_start_known } => {
                    let (label, to) = (instance.premises[premise], self.values[span.to.0] as u32);
                    self.has_looked_ahead |= to >= self.position;
                    let mut next = self.chart.latest(label, to);
                    while let Some(&item) = self.chart.items.get(next as usize) {
                        let number = std::mem::replace(&mut next, item.previous);
                        self.effort += 1;
                        // An edge that has one item twice is found only from the first.
                        if item.label == label
                            && (!is_start_known || i64::from(item.from) == self.values[span.from.0])
                            && self.is_done[number as usize]
                            && (number != self.trigger.1 || premise > self.trigger.0)
                            && self.effort <= self.most_effort
                        {
                            (self.values[span.from.0], self.found[premise]) =
                                (item.from.into(), number);
                            self.join(later, instance, found);
                        }
                    }
                    return;
                }
            }
            ops = later;
        }
        found(self);
    }

    /// Adds the head and the edge that a join has found.
    #[inline(always)]
    fn derive(&mut self, id: InstanceId) {
        let Instance { rule, head, .. } = self.instances.get(id);
        let split = &self.rules[rule].split;
        let [from, to] = [split.head.from, split.head.to].map(|var| self.values[var.0] as u32);
        let head = self.insert(head, from, to);
        if split.is_weighted {
            let body = self.body(split);
            self.chart.add_edge(head, Edge::Rule(id, &body));
        }
    }

    /// The numbers of the tokens and the items that a join has found for the author's body.
    #[inline(always)]
    fn body(&self, split: &Split) -> SmallVec<[u32; 4]> {
        let found = split.premises[..split.body].iter().zip(&self.found);
        found.filter(|it| is_numbered(it.0)).map(|it| *it.1).collect()
    }

    #[inline(always)]
    fn insert(&mut self, label: ItemId, from: u32, to: u32) -> u32 {
        self.chart.find(label, from, to, &mut self.effort).unwrap_or_else(|| {
            let item = self.chart.add(label, from, to);
            self.is_in_order &= from <= to && to >= self.position;
            self.is_done.push(false);
            self.agenda.extend((to == self.position).then_some(item));
            item
        })
    }
}

/// Whether an edge has to say which item this is. Its instance says the rest.
fn is_numbered(premise: &Premise) -> bool {
    matches!(premise, Premise::Token(_) | Premise::Chart { .. })
}
