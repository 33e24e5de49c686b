//! Differentiates a folding by its arrays or its tables. The result is a folding again, so it is planned and compiled as any other is.
//!
//! A step adds a product to its head. Take `a(I, K) += b(I, J) * c(J, K)`, and write `ā` for the reverse values of `a`. Then
//!
//! ```text
//! b̄(I, J) += ā(I, K) * c(J, K).
//! c̄(J, K) += ā(I, K) * b(I, J).
//! ```
//!
//! are its part of the backward pass, which takes the steps in the opposite order. Write `ȧ` for the *tangent* of `a`, which is how fast
//! it changes as the arrays move in some direction. Its steps are
//!
//! ```text
//! ȧ(I, K) += ḃ(I, J) * c(J, K).
//! ȧ(I, K) += b(I, J) * ċ(J, K).
//! ```
//!
//! The tangents of the reverse values are second derivatives. Each transformation doubles the stores: see [`twin`].
//!
//! A table of the model gets expected counts instead of reverse values. For `a(Y, J) += b(X, J) * t(X, Y)` that takes the step
//!
//! ```text
//! counts(X, Y) += ā(Y, J) * b(X, J) * t(X, Y).
//! ```
//!
//! It still reads the table, so its loops go over just the rows that the table has.

use sorites_ir::bucket::Node;
use sorites_ir::tensor::{Action, Folding, Globals, Item, Plan, Step, Store};
use sorites_ir::{IndexVec, Linear, Quotient, Range, StepId, StoreId, TableId};

/// What a plan finds besides the values.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Derivatives {
    None,
    /// The reverse values of all that depends on an array.
    First,
    /// Those, and the tangents of both.
    Second,
    /// The reverse values of all that depends on a table, and the expected counts of the tables.
    Counts,
}

impl Derivatives {
    /// How many times the stores have been doubled.
    pub fn order(self) -> usize {
        match self {
            Derivatives::None => 0,
            Derivatives::First | Derivatives::Counts => 1,
            Derivatives::Second => 2,
        }
    }

    /// The table whose counts a store has, if it has any.
    pub fn counted_by(self, store: StoreId, folding: &Folding, plan: &Plan) -> Option<TableId> {
        let table = (usize::from(store) + plan.tables.len()).checked_sub(folding.stores.len());
        table.filter(|_| self == Derivatives::Counts).map(TableId::from)
    }

    /// The folding that finds them.
    pub fn of(self, folding: &Folding, plan: &Plan) -> Folding {
        match self {
            Derivatives::None => folding.clone(),
            Derivatives::First => with_reverse_values(Writer::new(folding, plan, false)),
            Derivatives::Second => {
                with_tangents(Writer::new(&Derivatives::First.of(folding, plan), plan, false))
            }
            Derivatives::Counts => with_counts(folding, plan),
        }
    }

    /// The store of the values, if another of a folding with these derivatives has their reverse values or the tangents of those.
    pub fn values_of(self, store: StoreId, folding: &Folding) -> Option<StoreId> {
        let (store, count) = (usize::from(store), folding.stores.len() >> self.order());
        (store / count % 2 == 1).then(|| (store % count).into())
    }
}

/// The store for the reverse values or the tangents of another, where there were `count` before the transformation.
pub(super) fn twin(store: StoreId, count: usize) -> StoreId {
    (usize::from(store) + count).into()
}

/// The store for the counts of a table, where a folding with [`Derivatives::Counts`] has so many `stores`.
pub(super) fn counts_of(table: TableId, stores: usize, plan: &Plan) -> StoreId {
    (stores - plan.tables.len() + usize::from(table)).into()
}

/// Each table first gets a store with no items, whose twin then holds its counts.
fn with_counts(folding: &Folding, plan: &Plan) -> Folding {
    let mut extended = folding.clone();
    extended.stores.extend(plan.tables.iter().map(|_| without_items("counts")));
    let mut counted = with_reverse_values(Writer::new(&extended, plan, true));
    for (id, table) in plan.tables.iter_enumerated().filter(|it| it.1.has_weights()) {
        let store = counts_of(id, counted.stores.len(), plan);
        counted.stores[store].domains = table.domains.clone();
        counted.stores[store].invariant.clear();
        let clear = counted.steps.push_and_get_key(once(Action::Clear, store));
        counted.order.insert(0, Node::Step(clear));
    }
    counted
}

fn without_items(name: &str) -> Store {
    Store {
        name: name.into(),
        relation: None,
        boolean: false,
        domains: Vec::new(),
        axes: Vec::new(),
        positions: 0,
        invariant: vec![Linear::from(-1)],
        window: None,
        bands: Vec::new(),
    }
}

/// A step with no variables, on a store with no positions.
fn once(action: Action, store: StoreId) -> Step {
    Step {
        action,
        head: Item { store, labels: Vec::new(), positions: Vec::new() },
        premises: Vec::new(),
        looping: None,
        lookups: Vec::new(),
        formulas: Vec::new(),
        tokens: Vec::new(),
        constraints: Vec::new(),
        inequations: Vec::new(),
        variables: Vec::new(),
    }
}

/// The same steps, and then those that find the reverse values.
fn with_reverse_values(mut writer: Writer) -> Folding {
    let (folding, &Plan { goal, globals, .. }) = (writer.folding, writer.plan);
    let mut order = writer.forward(&folding.order, &|writer, step, _| {
        Vec::from_iter((step.action == Action::Clear).then(|| writer.for_twins(step)))
    });
    let first = writer.steps.len();
    order.push(writer.add(once(Action::Add(None), twin(goal, folding.stores.len()))));
    order.extend(writer.backward(&folding.order, globals));
    let sums = writer.steps.raw[first..].iter_mut().flat_map(Step::expressions_mut);
    sums.for_each(|sum| negate_counters(sum, globals));
    let mut reversed = writer.finish(order);
    // The backward pass reads every row again.
    let windows = reversed.stores.iter_mut().flat_map(|it| &mut it.window);
    windows.for_each(|window| window.is_circular = false);
    reversed
}

/// The same steps, each followed by those for its tangent. The tangent of an array is copied in, as the array is.
fn with_tangents(mut writer: Writer) -> Folding {
    let folding = writer.folding;
    let order = writer.forward(&folding.order, &|writer, step, before| match step.action {
        Action::Add(_) if step.looping.is_some() => Vec::new(),
        Action::Add(_) => writer.sources(step).map(|place| writer.tangent(step, place)).collect(),
        // These need the values that the looping bucket has just been solved for.
        Action::Solve => {
            let (edges, mut steps) = (writer.looping_steps(before), Vec::new());
            for (step, _) in &edges {
                steps.extend(writer.sources(step).map(|place| writer.tangent(step, place)));
            }
            let own = |&(step, place): &(&Step, usize)| Step {
                looping: Some(place),
                ..writer.tangent(step, place)
            };
            steps.extend(edges.iter().map(own).chain([writer.for_twins(step)]));
            steps
        }
        Action::Clear | Action::Copy(_) | Action::Close(_) => vec![writer.for_twins(step)],
        Action::Finish => Vec::new(),
    });
    writer.finish(order)
}

/// A loop always counts upwards, so one that goes back over the buckets counts their negatives.
fn negate_counters(sum: &mut Linear, globals: Globals) {
    let counters = globals.bucket(0)..globals.bucket(globals.buckets);
    sum.terms.iter_mut().filter(|it| counters.contains(&it.1)).for_each(|it| it.0 = -it.0);
}

/// Gives the steps that are to follow one whose head has derivatives, given the nodes before that.
type Followers<'f> = &'f dyn Fn(&Writer, &Step, &[Node]) -> Vec<Step>;

struct Writer<'a> {
    folding: &'a Folding,
    plan: &'a Plan,
    /// Whether the derivatives are by the tables, and not by the arrays.
    counts_tables: bool,
    /// Whether a store depends on those. Any other has no derivatives.
    is_active: IndexVec<StoreId, bool>,
    steps: IndexVec<StepId, Step>,
}

impl<'a> Writer<'a> {
    fn new(folding: &'a Folding, plan: &'a Plan, counts_tables: bool) -> Self {
        let mut is_active = IndexVec::<StoreId, _>::from(vec![false; folding.stores.len()]);
        let steps = folding.steps.iter().flat_map(|step| match &step.action {
            Action::Close(steps) => &steps[..],
            _ => std::slice::from_ref(step),
        });
        while let Some(step) = steps.clone().find(|step| {
            let is_source = match counts_tables {
                true => step.lookups.iter().any(|it| plan.tables[it.0].has_weights()),
                false => matches!(step.action, Action::Copy(_)),
            };
            !is_active[step.head.store]
                && !folding.stores[step.head.store].boolean
                && (is_source || step.premises.iter().any(|it| is_active[it.store]))
        }) {
            is_active[step.head.store] = true;
        }
        Writer { folding, plan, counts_tables, is_active, steps: IndexVec::new() }
    }

    fn finish(self, order: Vec<Node>) -> Folding {
        let stores = &self.folding.stores;
        let twins = stores.iter().zip(&self.is_active).map(|(store, &is_active)| match is_active {
            true => Store { relation: None, ..store.clone() },
            false => without_items(&store.name),
        });
        Folding { stores: stores.iter().cloned().chain(twins).collect(), steps: self.steps, order }
    }

    fn add(&mut self, step: Step) -> Node {
        Node::Step(self.steps.push_and_get_key(step))
    }

    fn twin(&self, item: &Item) -> Item {
        Item { store: twin(item.store, self.folding.stores.len()), ..item.clone() }
    }

    /// The same step, with every store replaced by its twin.
    fn for_twins(&self, step: &Step) -> Step {
        let action = match &step.action {
            Action::Close(steps) => {
                Action::Close(steps.iter().map(|it| self.for_twins(it)).collect())
            }
            action => action.clone(),
        };
        let premises = step.premises.iter().map(|it| self.twin(it)).collect();
        Step { action, head: self.twin(&step.head), premises, ..step.clone() }
    }

    /// The places of the premises that have derivatives, but for one that lies in the head's looping bucket.
    fn sources(&self, step: &Step) -> impl Iterator<Item = usize> {
        (0..step.premises.len())
            .filter(|&it| self.is_active[step.premises[it].store] && step.looping != Some(it))
    }

    /// The steps at the end of some nodes that list the edges of a looping bucket, each with the place of its looping premise.
    fn looping_steps(&self, nodes: &[Node]) -> Vec<(&'a Step, usize)> {
        let own = |node: &Node| {
            let Node::Step(step) = node else { return None };
            Some((&self.folding.steps[*step], self.folding.steps[*step].looping?))
        };
        nodes.iter().rev().map_while(own).collect()
    }

    fn tangent(&self, step: &Step, place: usize) -> Step {
        let mut tangent = Step { head: self.twin(&step.head), looping: None, ..step.clone() };
        tangent.premises[place] = self.twin(&step.premises[place]);
        tangent
    }

    /// The step that passes the reverse value of the head, which becomes its first premise, to the premise at `place`.
    fn reversed(&self, step: &Step, place: usize) -> Step {
        let mut reversed = Step { looping: None, ..step.clone() };
        reversed.head = self.twin(&reversed.premises.remove(place));
        reversed.premises.insert(0, self.twin(&step.head));
        reversed
    }

    /// The steps that add to the counts of the tables which a step reads.
    fn counting(&self, step: &Step) -> Vec<Step> {
        let is_counted =
            |table: TableId| self.counts_tables && self.plan.tables[table].has_weights();
        let steps = step.lookups.iter().filter(|it| is_counted(it.0)).map(|(table, indices)| {
            let store = counts_of(*table, 2 * self.folding.stores.len(), self.plan);
            let head = Item { store, labels: indices.clone(), positions: Vec::new() };
            let premises = [self.twin(&step.head)].into_iter().chain(step.premises.iter().cloned());
            Step { head, premises: premises.collect(), looping: None, ..step.clone() }
        });
        steps.collect()
    }

    /// One of the steps within a closure, at all the positions that the closure is applied to.
    fn placed(&self, step: &Step, closure: &Step) -> Step {
        let (mut placed, first) = (step.clone(), self.plan.globals.local(0));
        let vars = placed.expressions_mut().flat_map(|it| &mut it.terms).map(|it| &mut it.1);
        vars.filter(|it| **it >= first).for_each(|it| it.0 += closure.variables.len());
        placed.variables.splice(..0, closure.variables.iter().cloned());
        placed.constraints.extend(closure.constraints.iter().cloned());
        let items = placed.premises.iter_mut().chain([&mut placed.head]);
        items.for_each(|it| it.positions.clone_from(&closure.head.positions));
        placed
    }

    fn forward(&mut self, nodes: &[Node], followers: Followers) -> Vec<Node> {
        let mut written = Vec::new();
        for (place, node) in nodes.iter().enumerate() {
            match node {
                Node::Buckets(ranges, body) => {
                    written.push(Node::Buckets(ranges.clone(), self.forward(body, followers)))
                }
                Node::Step(step) => {
                    let step = &self.folding.steps[*step];
                    let mut steps = vec![step.clone()];
                    if self.is_active[step.head.store] {
                        steps.extend(followers(self, step, &nodes[..place]));
                    }
                    written.extend(steps.into_iter().map(|it| self.add(it)));
                }
                Node::Loop(_) => unreachable!("a step solves each looping bucket"),
            }
        }
        written
    }

    fn backward(&mut self, nodes: &[Node], globals: Globals) -> Vec<Node> {
        let negated = |side: &[Quotient]| {
            let mut side =
                Vec::from_iter(side.iter().map(|it| (Linear::default().plus(-1, &it.0), it.1)));
            side.iter_mut().for_each(|it| negate_counters(&mut it.0, globals));
            side
        };
        let mirrored =
            |it: &Range| Range { lower: negated(&it.upper), upper: negated(&it.lower), ..*it };
        let mut written = Vec::new();
        for (place, node) in nodes.iter().enumerate().rev() {
            match node {
                Node::Buckets(ranges, body) => {
                    let body = self.backward(body, globals);
                    written.push(Node::Buckets(ranges.iter().map(mirrored).collect(), body));
                }
                Node::Step(step) => {
                    let steps = self.undoing(&self.folding.steps[*step], &nodes[..place]);
                    written.extend(steps.into_iter().map(|it| self.add(it)));
                }
                Node::Loop(_) => unreachable!("a step solves each looping bucket"),
            }
        }
        written
    }

    /// The part of the backward pass that belongs to one step. Within a looping bucket, reverse values follow the edges backwards.
    fn undoing(&self, step: &Step, before: &[Node]) -> Vec<Step> {
        match &step.action {
            _ if !self.is_active[step.head.store] => Vec::new(),
            Action::Add(_) => {
                let reversed = self.sources(step).map(|place| self.reversed(step, place));
                reversed.chain(self.counting(step)).collect()
            }
            Action::Solve => {
                let edges = self.looping_steps(before).into_iter();
                let edges = edges.map(|it| Step { looping: Some(0), ..self.reversed(it.0, it.1) });
                edges.chain([self.for_twins(step)]).collect()
            }
            Action::Close(steps) => {
                let action = Action::Close(steps.iter().map(|it| self.reversed(it, 0)).collect());
                let counting = steps.iter().flat_map(|it| self.counting(&self.placed(it, step)));
                [Step { action, ..self.for_twins(step) }].into_iter().chain(counting).collect()
            }
            // Stores may then be sparse, and the items of those must be finished before they are read.
            Action::Finish if self.counts_tables => vec![self.for_twins(step)],
            Action::Clear | Action::Copy(_) | Action::Finish => Vec::new(),
        }
    }
}
