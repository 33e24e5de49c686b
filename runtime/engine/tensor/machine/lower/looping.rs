//! Lowers the steps of looping buckets, which list edges and add up nothing themselves.

use sorites_ir::tensor::Step;
use sorites_ir::{DomainId, Linear, StoreId};

use super::arrays::Arrays;
use super::routines::Lowering;
use crate::engine::tensor::machine::code::{Routine, Sink};
use crate::engine::tensor::machine::layout;
use crate::engine::tensor::machine::memory::Stop;
use crate::engine::tensor::planner::Nest;

/// A looping bucket that is the same at every place.
pub(crate) struct Looping {
    /// How many labels it has, and the queries that list the edges among them.
    pub labels: usize,
    pub edges: Vec<Routine>,
    /// The domain of its one label, if only the words and the constants in that are ever read.
    pub read_by_words: Option<DomainId>,
}

impl Arrays<'_> {
    /// The routine of a step that lists edges into the first of two stores from the second.
    pub fn edges(
        &mut self,
        nest: &Nest,
        stores: [StoreId; 2],
        constant: f64,
    ) -> Result<Routine, Stop> {
        let mut lowering = Lowering::new(self, nest)?;
        let mut outputs = lowering.sums(&nest.outputs).into_iter();
        let ends = stores.map(|store| {
            let own = &lowering.arrays.folding.stores[store];
            let cell = lowering.arrays.item(
                store,
                outputs.by_ref().take(own.domains.len() + own.axes.len()).collect(),
                &own.domains,
            );
            lowering.form(cell)
        });
        let body = lowering.batch(Sink::Edges(ends))?;
        lowering.routine(constant, body)
    }

    /// The labels of a looping bucket are numbered store by store, each in the order of its cells.
    pub fn looping(
        &mut self,
        step: &Step,
        relabellings: &[Step],
        nests: &[Nest],
    ) -> Result<Looping, Stop> {
        let stores = Vec::from_iter(
            [&step.head]
                .into_iter()
                .chain(&step.premises)
                .map(|it| (it.store, self.stores[it.store].0.clone())),
        );
        let (folding, globals) = (self.folding, self.globals);
        let number = |store: StoreId, labels: &[Linear]| {
            let place = stores.iter().position(|it| it.0 == store).expect("it is on the cycles");
            let (layout, earlier) =
                (&stores[place].1, stores[..place].iter().map(|it| it.1.labels.0).sum::<usize>());
            let strides =
                Vec::from_iter(layout.strides.iter().map(|it| it / layout.labels.1 as i64));
            layout::offset(
                labels.iter().zip(folding.stores[store].domains.iter().map(Some)),
                &strides,
                globals,
            )
            .plus(earlier as i64, &1.into())
        };
        let queries = relabellings.iter().zip(nests).map(|(own, nest)| {
            let (constant, mut lowering) = (self.constant(&own.action), Lowering::new(self, nest)?);
            let outputs = lowering.sums(&nest.outputs);
            let (head, premise) = outputs.split_at(own.head.labels.len());
            let ends = [number(own.head.store, head), number(own.premises[0].store, premise)]
                .map(|it| lowering.form(it));
            let body = lowering.batch(Sink::List(ends.into()))?;
            lowering.routine(constant, body)
        });
        let edges = queries.collect::<Result<_, _>>()?;
        let read_by_words = self
            .read_by_words(step.head.store)
            .filter(|_| stores.len() == 1 && !self.shape.keeps_all);
        Ok(Looping { labels: stores.iter().map(|it| it.1.labels.0).sum(), edges, read_by_words })
    }

    /// The domain of a store's one label, if each step that reads the store has a word or a constant there.
    fn read_by_words(&self, store: StoreId) -> Option<DomainId> {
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
        (!self.tables.sources.plan.domains[domain].is_numeric
            && self.folding.steps.iter().all(reads_few))
        .then_some(domain)
    }
}
