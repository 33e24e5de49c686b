//! Finds the stores whose floats can all be multiplied by one factor in the middle of a recursion.
//!
//! That takes a recursion in which no step multiplies two of its own items, as in a chain or an alignment, and of which
//! only the latest rows are kept. The goal must take its value from within the loop, and is rescaled along with it.

use sorites_ir::bucket::Node;
use sorites_ir::tensor::{Action, Folding, Step};
use sorites_ir::{StepId, StoreId};

/// It is empty if there are none. `is_windowed` says which stores keep only their latest rows.
pub(super) fn stores(
    folding: &Folding,
    goal: StoreId,
    is_windowed: &dyn Fn(StoreId) -> bool,
) -> Vec<StoreId> {
    let is_sum = |step: &&Step| {
        matches!(step.action, Action::Add(_)) && !folding.stores[step.head.store].boolean
    };
    let sums = |node: &Node| {
        Vec::from_iter(steps_of(node).into_iter().map(|it| &folding.steps[it]).filter(is_sum))
    };
    let mut feeding =
        folding.order.iter().filter(|node| sums(node).iter().any(|it| it.head.store == goal));
    let (Some(node @ Node::Buckets(..)), None) = (feeding.next(), feeding.next()) else {
        return Vec::new();
    };
    let stores = Vec::from_iter(
        folding.stores.keys().filter(|&store| sums(node).iter().any(|it| it.head.store == store)),
    );
    let is_linear =
        |step: &&Step| step.premises.iter().filter(|it| stores.contains(&it.store)).count() <= 1;
    let is_possible = stores.iter().all(|&it| it == goal || is_windowed(it))
        && sums(node).iter().all(is_linear)
        && folding.steps.iter().flat_map(|it| &it.premises).all(|it| it.store != goal);
    if is_possible { stores } else { Vec::new() }
}

fn steps_of(node: &Node) -> Vec<StepId> {
    match node {
        Node::Step(step) => vec![*step],
        Node::Loop(_) => Vec::new(),
        Node::Buckets(_, body) => body.iter().flat_map(steps_of).collect(),
    }
}
