//! Finds the stores whose floats can all be multiplied by one factor in the middle of a recursion.
//!
//! That takes a recursion in which no step multiplies two of its own items, as in a chain or an alignment, and of which
//! only the latest rows are read. The goal must take its value from within the loop, and is rescaled along with it.

use sorites_ir::StoreId;
use sorites_ir::bucket::Node;
use sorites_ir::tensor::{Action, Folding, Item, Step};

use super::arithmetic::Product;
use super::context::Lowering;
use crate::engine::jit::{Access, Array, Float, FloatOp, Width};
use crate::engine::tensor::code::{Interface, header};

impl Lowering<'_> {
    /// Whether a loop over buckets is the recursion that is rescaled.
    pub fn writes_rescaled(&self, buckets: &Node) -> bool {
        self.sums(buckets).any(|it| self.interface.rescaled.contains(&it.head.store))
    }

    /// Whether it is the backward pass of that recursion. Where only the goal has a reverse value, that pass writes no twin.
    pub fn reads_rescaled_twins(&self, buckets: &Node) -> bool {
        let mut premises = self.sums(buckets).flat_map(|it| &it.premises);
        premises.any(|it| self.interface.rescaled_twins.contains(&it.store))
    }

    fn sums(&self, node: &Node) -> impl Iterator<Item = &Step> {
        let steps = node.steps().into_iter().map(|it| &self.folding.steps[it]);
        steps.filter(|it| matches!(it.action, Action::Add(_)))
    }

    /// Whether a step brings a weight into the rescaled stores from outside, or is the reverse of one that does.
    pub fn needs_scale(&self, step: &Step) -> bool {
        let Interface { rescaled, rescaled_twins, .. } = &self.interface;
        let is_rescaled = |item: &Item| rescaled.contains(&item.store);
        let is_twin = |item: &Item| rescaled_twins.contains(&item.store);
        (is_rescaled(&step.head) || step.premises.iter().any(is_twin) && !is_twin(&step.head))
            && !step.premises.iter().any(is_rescaled)
    }

    /// The constant of a step's rule, times the scale if it needs that.
    pub fn scaled_constant(&mut self, step: &Step) -> Product {
        let scale = self.needs_scale(step).then(|| self.scale());
        let constant = self.constant(&step.action);
        self.times(scale, constant)
    }

    /// What takes a weight to the scale of the rescaled stores. If that is out of range, a flag is raised here.
    fn scale(&mut self) -> Float {
        let builder = &mut self.builder;
        let place = builder.place(Array::Cells, &(header::SCALE as i64).into());
        let [a, b] =
            [0, 1].map(|it| builder.load(place.after(it), Width::Scalar, Access::Changing));
        builder.float(FloatOp::Multiply, a, b)
    }
}

/// It is empty if there are none. `is_windowed` says of which stores only the latest rows are read.
pub(super) fn stores(
    folding: &Folding,
    goal: StoreId,
    is_windowed: &dyn Fn(StoreId) -> bool,
) -> Vec<StoreId> {
    let is_sum = |step: &&Step| {
        matches!(step.action, Action::Add(_)) && !folding.stores[step.head.store].boolean
    };
    let sums = |node: &Node| {
        Vec::from_iter(node.steps().into_iter().map(|it| &folding.steps[it]).filter(is_sum))
    };
    let mut feeding =
        folding.order.iter().filter(|node| sums(node).iter().any(|it| it.head.store == goal));
    let (Some(node @ Node::Buckets(..)), None) = (feeding.next(), feeding.next()) else {
        return Vec::new();
    };
    // A store of a looping bucket may get all its values from the closure, and none from a sum.
    let steps = node.steps().into_iter().map(|it| &folding.steps[it]);
    let closures = steps.filter(|it| matches!(it.action, Action::Close(_)));
    let closed = closures.flat_map(|it| it.premises.iter().chain([&it.head]));
    let written =
        Vec::from_iter(closed.chain(sums(node).into_iter().map(|it| &it.head)).map(|it| it.store));
    let is_weighted = |it: &StoreId| written.contains(it) && !folding.stores[*it].boolean;
    let stores = Vec::from_iter(folding.stores.keys().filter(is_weighted));
    let is_linear =
        |step: &&Step| step.premises.iter().filter(|it| stores.contains(&it.store)).count() <= 1;
    let is_possible = stores.iter().all(|&it| it == goal || is_windowed(it))
        && sums(node).iter().all(is_linear)
        && folding.steps.iter().flat_map(|it| &it.premises).all(|it| it.store != goal);
    if is_possible { stores } else { Vec::new() }
}
