//! The nests that hand their solutions to the caller: queries, and the edges of looping buckets.

use sorites_ir::tensor::Step;
use sorites_ir::{Comparison, DomainId, Linear, StoreId};

use super::arithmetic::Product;
use super::context::Lowering;
use crate::engine::jit::Array;
use crate::engine::tensor::code::{FLOAT, Request, header};
use crate::engine::tensor::layout;
use crate::engine::tensor::planner::Nest;

impl Lowering<'_> {
    /// Lists each solution of a nest that has been entered: its weight, the integers that `outputs` gives, and the values of
    /// its first `premises` operands.
    fn list_solutions(
        &mut self,
        nest: &Nest,
        constant: Product,
        premises: usize,
        outputs: impl FnOnce(&mut Self) -> Vec<Linear>,
    ) {
        let (count, outside) = (self.builder.integer_variable(&0.into()), self.builder.depth());
        let weight = self.bind(nest, 0..nest.binders.len(), constant);
        let weight = self.weight(weight);
        self.unless_zero(weight);
        let (outputs, row) = (outputs(self), self.builder.present_integer(count));
        let width = FLOAT + outputs.len() + FLOAT * premises;
        let start = Linear::from(header::SOLUTIONS as i64).plus(width as i64, &row);
        (FLOAT..).zip(&outputs).for_each(|(field, output)| self.set_field(&start, field, output));
        let values =
            Vec::from_iter(nest.operands[..premises].iter().flatten().map(|it| self.operand(it)));
        for (field, float) in
            (FLOAT + outputs.len()..).step_by(FLOAT).zip(values).chain([(0, weight)])
        {
            let place = self.builder.place(Array::Numbers, &start.plus(field as i64, &1.into()));
            self.builder.store(place, float);
        }
        self.builder.assign_integer(count, &row.plus(1, &1.into()));
        let room = (header::NUMBERS - header::SOLUTIONS) / width;
        for least in [room as i64, 1] {
            let rows = self.builder.present_integer(count);
            self.builder.open_if(&rows.plus(-1, &least.into()), Comparison::AtLeast);
            self.request(Request::Drain(width), &[rows]);
            self.builder.assign_integer(count, &0.into());
            self.builder.close_to(outside);
        }
    }

    /// Lists the outputs of a query, and then the values of its first `premises` operands.
    pub fn list_outputs(&mut self, nest: &Nest, premises: usize, constant: Product) {
        let given = &mut self.interface.given;
        given.resize_with(given.len().max(nest.given.len()), || self.builder.new_argument());
        self.values.extend(
            nest.given.iter().zip(given).map(|(&var, it)| (var, self.builder.argument(*it))),
        );
        self.list_solutions(nest, constant, premises, |this| this.values(&nest.outputs));
    }

    /// Lists the cell of the head and that of the looping premise, which lie in these two stores.
    pub fn list_edges(&mut self, nest: &Nest, stores: [StoreId; 2], constant: Product) {
        let (head, premise) =
            nest.outputs.split_at(self.interface.dense(stores[0]).layout.strides.len());
        self.list_solutions(nest, constant, 0, |this| {
            let ends = [this.item(stores[0], head), this.item(stores[1], premise)];
            ends.iter().map(|it| this.index(it)).collect()
        });
    }

    /// Lists the label of the head and that of the premise, as a [`Looping`](crate::engine::tensor::code::Looping) over `stores` numbers them.
    pub fn list_relabellings(
        &mut self,
        nest: &Nest,
        step: &Step,
        stores: &[StoreId],
        constant: Product,
    ) {
        let number = |store: StoreId, labels: &[Linear]| {
            let earlier = stores
                .iter()
                .take_while(|&&it| it != store)
                .map(|&it| self.interface.dense(it).layout.labels.0);
            let layout = &self.interface.dense(store).layout;
            let strides =
                Vec::from_iter(layout.strides.iter().map(|it| it / layout.labels.1 as i64));
            let within = layout::offset(
                labels,
                &self.folding.stores[store].domains,
                &strides,
                self.task.shape,
            );
            within.plus(earlier.sum::<usize>() as i64, &1.into())
        };
        let (head, premise) = nest.outputs.split_at(step.head.labels.len());
        let ends = [number(step.head.store, head), number(step.premises[0].store, premise)];
        self.list_solutions(nest, constant, 0, |this| this.values(&ends));
    }

    /// The domain of a store's one label, if each step that reads the store has a word or a constant there.
    pub fn read_by_words(&self, store: StoreId) -> Option<DomainId> {
        let [domain] = self.folding.stores[store].domains[..] else { return None };
        let is_given = |step: &Step, label: &Linear| {
            step.tokens.iter().any(|it| it.number == *label)
                || label.vars().all(|var| var < self.globals.local(0))
        };
        let reads_few = |step: &Step| {
            step.premises
                .iter()
                .filter(|it| it.store == store)
                .all(|it| is_given(step, &it.labels[0]))
        };
        (!self.task.plan.domains[domain].is_numeric && self.folding.steps.iter().all(reads_few))
            .then_some(domain)
    }
}
