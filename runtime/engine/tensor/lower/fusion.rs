//! One vector loop for several steps. See [`Fusion`].
//!
//! The steps need not have the same lanes. So the loop covers all that any has, and its body is written twice: plainly, for
//! where every common step has work and no rare one does, and with a mask for each step, for the ends of a row. The plain
//! body has an inner loop of its own, which tests nothing but its counter.

use sorites_ir::tensor::Action;
use sorites_ir::{Comparison, Linear};

use super::arithmetic::Product;
use super::context::Lowering;
use super::strips::{GROUP, Lanes};
use crate::engine::jit::{Float, FloatOp, IntegerOp};
use crate::engine::tensor::planner::{Binder, Cell, Fusion, LANE, Member, Nest};

/// Further than any row reaches.
const FAR: i64 = 1 << 31;

/// A member in the present bucket.
struct Part<'a> {
    member: &'a Member,
    /// Its first and last lane. If it has none, the first lies far beyond every row and the last far before.
    span: [Linear; 2],
    constant: Product,
}

/// A cell in each lane, whose value has not been stored yet.
struct Pending<'a> {
    cell: &'a Cell,
    /// It is `None` where it has only been cleared.
    value: Option<Float>,
    /// The lanes in which it has changed, unless it has in all.
    mask: Option<Float>,
}

impl<'a> Lowering<'a> {
    pub fn fuse(&mut self, fusion: &'a Fusion) {
        let parts = Vec::from_iter(fusion.members.iter().map(|it| self.part(it)));
        let (rare, common): (Vec<_>, Vec<_>) = parts.iter().partition(|it| it.member.is_rare);
        let [first, last] = self.ends_of(&Vec::from_iter(&parts), [IntegerOp::Min, IntegerOp::Max]);
        let [from, to] = self.ends_of(&common, [IntegerOp::Max, IntegerOp::Min]);
        let (at, group) = (self.builder.open_stretches(&first, &last), GROUP as i64);

        // The plain stretch from here ends before the common steps do, and before the next rare one starts.
        let too_soon = self.far_if_negative(&at.plus(-1, &from));
        let mut ends = vec![to.plus(1, &1.into()).plus(-4, &too_soon)];
        for Part { span: [first, last], .. } in rare {
            ends.push(first.plus(4, &self.far_if_negative(&last.plus(-1, &at))));
        }
        let room = self.extreme(ends, IntegerOp::Min).plus(-1, &at);
        let room = self.builder.integer(IntegerOp::Max, &room, &0.into());
        let end = at.plus(1, &self.builder.integer(IntegerOp::And, &room, &(-group).into()));
        self.builder.continue_from(&end.plus(1, &group.into()));

        let inside = self.builder.depth();
        let plain = self.builder.open_range(&at, &end.plus(-1, &1.into()), GROUP);
        self.group(&common, &plain, false);
        self.builder.close_to(inside);
        self.builder.open_if(&last.plus(-1, &end), Comparison::AtLeast);
        self.group(&Vec::from_iter(&parts), &end, true);
    }

    /// [`FAR`] if an integer is below zero, and else zero.
    fn far_if_negative(&mut self, integer: &Linear) -> Linear {
        let sign = self.builder.integer(IntegerOp::ShiftRight, integer, &63.into());
        self.builder.integer(IntegerOp::And, &sign, &FAR.into())
    }

    fn ends_of(&mut self, parts: &[&Part], ops: [IntegerOp; 2]) -> [Linear; 2] {
        [0, 1].map(|end| {
            self.extreme(parts.iter().map(|it| it.span[end].clone()).collect(), ops[end])
        })
    }

    fn part(&mut self, member: &'a Member) -> Part<'a> {
        let (step, nest) =
            (&self.folding.steps[member.step], &self.task.strategy.nests[member.step]);
        let [first, last] = self.lanes_of(member, nest);
        let mut slack = self.values(&nest.guards);
        slack.push(last.plus(-1, &first));
        let slack = self.extreme(slack, IntegerOp::Min);
        let shift = self.far_if_negative(&slack);
        let span = [first.plus(1, &shift), last.plus(-1, &shift)];
        let mut constant = self.constant(&step.action);
        if step.action != Action::Clear && self.needs_scale(step) {
            // A scale that is out of range must raise no flag unless it is used.
            let one = self.weight(None);
            let (scaled, outside) = (self.builder.float_variable(one), self.builder.depth());
            self.builder.open_if(&slack, Comparison::AtLeast);
            let own = self.scaled_constant(step);
            let own = self.weight(own);
            self.builder.assign_float(scaled, own);
            self.builder.close_to(outside);
            constant = Some(self.builder.present_float(scaled));
        }
        Part { member, span, constant }
    }

    /// The first and the last, if its guards hold.
    fn lanes_of(&mut self, member: &Member, nest: &Nest) -> [Linear; 2] {
        let store = member.head.store;
        match (&member.counter, nest.binders.get(nest.innermost())) {
            (Some((counter, value)), Some(Binder::Loop(_, bounds))) => self.span(
                LANE,
                &Vec::from_iter(bounds.iter().map(|it| it.substitute(*counter, value))),
            ),
            _ if self.folding.steps[member.step].action == Action::Clear => {
                let first = self.task.shape.domains[self.folding.stores[store].domains[0]].first;
                let labels = self.interface.dense(store).layout.labels.0 as i64;
                [first.into(), (first + labels - 1).into()]
            }
            _ => {
                let lane =
                    self.value(&nest.outputs[self.task.strategy.innermost[usize::from(store)]]);
                [lane.clone(), lane]
            }
        }
    }

    /// The body of the loop, for a group of lanes from `at` on.
    fn group(&mut self, parts: &[&Part<'a>], at: &Linear, is_masked: bool) {
        self.values.insert(LANE, at.clone());
        for offset in (0..GROUP).step_by(self.builder.lanes()) {
            let all = Lanes {
                counter: Some(LANE),
                first: at.clone(),
                offset,
                mask: None,
                numbers: Vec::new(),
            };
            let mut pending = Vec::new();
            for part in parts {
                let mask = is_masked.then(|| self.mask_of(&part.span, &all));
                self.run(part, Lanes { mask, ..all.clone() }, &mut pending);
            }
            for Pending { cell, value, mask } in pending {
                let (address, value) =
                    (self.item(cell.store, &cell.indices), value.unwrap_or_else(|| self.zero()));
                let start = self.index(&address);
                self.update(&start, &Lanes { mask, ..all.clone() }, |_, _| value);
            }
        }
    }

    fn mask_of(&mut self, span: &[Linear; 2], lanes: &Lanes) -> Float {
        let own = self.integers(&0.into(), &LANE.into(), Some(lanes));
        let [first, last] = span.each_ref().map(|it| self.builder.convert(it));
        let [is_after, is_before] =
            [(first, own), (own, last)].map(|(a, b)| self.builder.float(FloatOp::AtMost, a, b));
        self.builder.float(FloatOp::And, is_after, is_before)
    }

    /// Does the work of one member on one vector.
    fn run(&mut self, part: &Part<'a>, mut lanes: Lanes, pending: &mut Vec<Pending<'a>>) {
        let cell = &part.member.head;
        if self.folding.steps[part.member.step].action == Action::Clear {
            return pending.push(Pending { cell, value: None, mask: lanes.mask });
        }
        let weight = self.product(part, &mut lanes, pending);
        let place = pending.iter().position(|it| it.cell.is(cell));
        let so_far = place.map_or_else(
            || {
                let address = self.item(cell.store, &cell.indices);
                Some(self.read(&address, Some(&Lanes { counter: Some(LANE), ..lanes.clone() })))
            },
            |it| pending[it].value,
        );
        let value = match so_far {
            None => self.only(lanes.mask, weight),
            Some(so_far) => {
                let sum = self.plus(weight, so_far);
                lanes.mask.map_or(sum, |mask| self.builder.select(mask, sum, so_far))
            }
        };
        let Some(own) = place.map(|it| &mut pending[it]) else {
            return pending.push(Pending { cell, value: Some(value), mask: lanes.mask });
        };
        own.value = Some(value);
        own.mask = own.mask.zip(lanes.mask).map(|(a, b)| self.builder.select(a, a, b));
    }

    /// What a member adds in each lane. Its tests narrow the mask.
    fn product(&mut self, part: &Part, lanes: &mut Lanes, pending: &[Pending]) -> Float {
        let (member, mut product) = (part.member, part.constant);
        let nest = &self.task.strategy.nests[member.step];
        self.order = nest.bound_from(0);
        lanes.counter = member.counter.as_ref().map(|(counter, value)| {
            let first = self.value(value);
            self.values.insert(*counter, first);
            *counter
        });
        for (place, binder) in nest.binders.iter().enumerate() {
            let known =
                member.cell_of(binder).and_then(|cell| pending.iter().find(|it| it.cell.is(&cell)));
            match (binder, known) {
                (Binder::Loop(..), _) => {}
                (Binder::Lookup(..), _) if place < nest.innermost() => {
                    _ = self.bind(nest, place..place + 1, None)
                }
                (_, Some(known)) => {
                    let value = known.value.unwrap_or_else(|| self.zero());
                    product = self.times_in_lanes(product, value, lanes);
                }
                (_, None) => product = self.bind_lanes(&[binder], lanes, product),
            }
        }
        self.weight(product)
    }
}
