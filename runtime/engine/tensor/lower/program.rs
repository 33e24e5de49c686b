//! The whole routine: the loops over buckets with their steps, and then each query.

use sorites_ir::bucket::Node;
use sorites_ir::tensor::Action;
use sorites_ir::{Comparison, IndexVec, Linear, Range, StepId, StoreId};

use super::arithmetic::Product;
use super::context::{Lowering, Task};
use super::rescaling;
use crate::engine::jit::IntegerOp;
use crate::engine::numeric::Arithmetic;
use crate::engine::tensor::code::{Code, Looping, Part, Request, Storage};
use crate::engine::tensor::derivatives::{Derivatives, twin};
use crate::engine::tensor::planner::{Fusion, Nest};

pub(crate) fn lower(task: Task) -> Code {
    let mut program =
        Program { lowering: Lowering::new(task), parts: Part::FILL.0, loops: IndexVec::new() };
    program.place_stores();
    program.looping_buckets();
    program.part(Part::FILL, Program::fill);
    for (nest, rule) in task.queries.iter().flat_map(|it| &it.edges).zip(&task.plan.rules) {
        let part = program.query(nest, &rule.step.action, |it, constant| {
            it.list_outputs(nest, rule.step.premises.len(), constant)
        });
        program.lowering.interface.edges.push(part);
    }
    for nest in task.queries.iter().flat_map(|it| &it.items) {
        let part = program
            .query(nest, &Action::Add(None), |it, constant| it.list_outputs(nest, 0, constant));
        program.lowering.interface.items.push(part);
    }
    let Lowering { builder, interface, .. } = program.lowering;
    Code { routine: builder.finish(), interface }
}

struct Program<'a> {
    lowering: Lowering<'a>,
    /// The number of the latest part.
    parts: i64,
    /// For each step, how many looping buckets come before it.
    loops: IndexVec<StepId, usize>,
}

impl<'a> Program<'a> {
    fn place_stores(&mut self) {
        let lowering = &mut self.lowering;
        let Task { plan, strategy, shape, arithmetic, sizes, .. } = lowering.task;
        for (store, &is_sparse) in strategy.sparse.iter_enumerated() {
            let storage = match is_sparse {
                true => Storage::Sparse(lowering.sparse_store(store)),
                false => Storage::Dense(lowering.dense_store(store)),
            };
            lowering.interface.stores.push(storage);
        }
        if arithmetic == Arithmetic::SumProduct && sizes.derivatives != Derivatives::Second {
            let is_windowed =
                |it: StoreId| !shape.keeps_all && strategy.folding.stores[it].window.is_some();
            let stores = rescaling::stores(&strategy.folding, plan.goal, &is_windowed);
            if sizes.derivatives.order() == 1 {
                let twins = stores.iter().map(|&it| twin(it, strategy.folding.stores.len() / 2));
                lowering.interface.rescaled_twins = twins.collect();
            }
            lowering.interface.rescaled = stores;
        }
    }

    fn part(&mut self, Part(number): Part, write: impl FnOnce(&mut Self)) {
        let Lowering { builder, interface, .. } = &mut self.lowering;
        let (outside, wanted) = (builder.depth(), builder.argument(interface.part));
        builder.open_if(&wanted.plus(-1, &number.into()), Comparison::Equal);
        write(self);
        self.lowering.builder.close_to(outside);
    }

    fn query(
        &mut self,
        nest: &Nest,
        action: &Action,
        list: impl FnOnce(&mut Lowering<'a>, Product),
    ) -> Part {
        self.parts += 1;
        self.part(Part(self.parts), |this| {
            this.lowering.enter(nest);
            let constant = this.lowering.constant(action);
            list(&mut this.lowering, constant);
        });
        Part(self.parts)
    }

    fn looping_buckets(&mut self) {
        let Task { strategy, shape, .. } = self.lowering.task;
        for (step, nests) in strategy.folding.steps.iter().zip(&strategy.relabellings) {
            self.loops.push(self.lowering.interface.loops.len());
            let Action::Close(relabellings) = &step.action else { continue };
            let stores =
                Vec::from_iter([&step.head].into_iter().chain(&step.premises).map(|it| it.store));
            let edges = relabellings.iter().zip(nests).map(|(own, nest)| {
                self.query(nest, &own.action, |it, constant| {
                    it.list_relabellings(nest, own, &stores, constant)
                })
            });
            let edges = edges.collect();
            let read_by_words = self
                .lowering
                .read_by_words(step.head.store)
                .filter(|_| stores.len() == 1 && !shape.keeps_all);
            self.lowering.interface.loops.push(Looping { stores, edges, read_by_words });
        }
    }

    fn fill(&mut self) {
        let strategy = self.lowering.task.strategy;
        let dense = strategy.sparse.iter_enumerated().filter(|it| !it.1);
        dense.for_each(|(store, _)| self.lowering.clear_at_start(store));
        self.nodes(&strategy.folding.order, 0);
    }

    /// `depth` is the number of loops over buckets around the nodes.
    fn nodes(&mut self, nodes: &[Node], depth: usize) {
        let fusions = &self.lowering.task.strategy.fusions;
        for node in nodes {
            let outside = self.lowering.builder.depth();
            match node {
                Node::Step(step) => match fusions.iter().find(|it| it.steps.contains(step)) {
                    Some(fusion) if fusion.steps[0] == *step => self.fusion(fusion),
                    Some(_) => {}
                    None => self.step(*step),
                },
                Node::Buckets(ranges, body) => {
                    let time = self.open_buckets(ranges, depth);
                    if depth == 0 && self.lowering.writes_rescaled(node) {
                        self.now_and_then(Request::Rescale, &time);
                    }
                    self.nodes(body, depth + 1);
                    if depth == 0 && self.lowering.reads_rescaled_twins(node) {
                        self.now_and_then(Request::Unscale, &Linear::default().plus(-1, &time));
                    }
                }
                Node::Loop(_) => unreachable!("a step solves each looping bucket"),
            }
            self.lowering.builder.close_to(outside);
        }
    }

    /// It returns the counter.
    fn open_buckets(&mut self, ranges: &[Range], depth: usize) -> Linear {
        let lowering = &mut self.lowering;
        let ranges = ranges.iter().filter(|it| !it.lower.is_empty() && !it.upper.is_empty());
        let (mut firsts, mut lasts): (Vec<Linear>, Vec<Linear>) = ranges
            .map(|it| (lowering.bound(&it.lower, true), lowering.bound(&it.upper, false)))
            .unzip();
        if firsts.is_empty() {
            (firsts, lasts) = (vec![1.into()], vec![0.into()]);
        }
        let (first, last) =
            (lowering.extreme(firsts, IntegerOp::Min), lowering.extreme(lasts, IntegerOp::Max));
        let (counter, time) =
            (lowering.globals.bucket(depth), lowering.builder.open_range(&first, &last, 1));
        lowering.values.insert(counter, time.clone());
        lowering.count_turn();
        time
    }

    /// Makes a request in those of the outermost buckets at which the range of the values is looked at.
    fn now_and_then(&mut self, request: Request, time: &Linear) {
        let lowering = &mut self.lowering;
        let (outside, mask) =
            (lowering.builder.depth(), lowering.task.strategy.rescaling_period - 1);
        let phase = lowering.builder.integer(IntegerOp::And, time, &mask.into());
        lowering.builder.open_if(&phase, Comparison::Equal);
        lowering.builder.report(lowering.globals.bucket(0).0.into(), time);
        lowering.request(request, &[]);
        lowering.builder.close_to(outside);
    }

    fn fusion(&mut self, fusion: &'a Fusion) {
        for &id in &fusion.steps {
            let (step, outside) = (&self.lowering.folding.steps[id], self.lowering.builder.depth());
            // More of a rescaled store is cleared than the cells that can have items.
            if step.action == Action::Clear && self.lowering.is_rescaled(step.head.store)
                || fusion.members.iter().all(|it| it.step != id)
            {
                self.step(id);
            }
            self.lowering.builder.close_to(outside);
        }
        self.lowering.fuse(fusion);
    }

    fn step(&mut self, id: StepId) {
        let strategy = self.lowering.task.strategy;
        let (step, nest) = (&strategy.folding.steps[id], &strategy.nests[id]);
        let (store, lowering) = (step.head.store, &mut self.lowering);
        match (&step.action, strategy.sparse[store]) {
            (Action::Add(_), _) => {
                lowering.enter(nest);
                let constant = lowering.scaled_constant(step);
                match step.looping {
                    None => self.lowering.add_solutions(nest, store, constant),
                    Some(place) => self.lowering.list_edges(
                        nest,
                        [store, step.premises[place].store],
                        constant,
                    ),
                }
            }
            (Action::Solve, _) => lowering.request(Request::Solve, &[]),
            (Action::Copy(scores), _) => lowering.request(Request::Copy(*scores, store), &[]),
            (Action::Close(_), _) => lowering.close(self.loops[id], nest),
            (Action::Clear, false) => lowering.clear(step, nest),
            (Action::Clear, true) => {}
            (Action::Finish, false) => lowering.finish_dense(store, nest),
            (Action::Finish, true) => lowering.finish_sparse(store),
        }
    }
}
