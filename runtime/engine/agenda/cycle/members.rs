//! The sites of one cycle, with the items that have been found for them.

use super::equations::Equations;
use crate::engine::agenda::pairs::Finder;
use crate::engine::agenda::row::Row;
use crate::engine::agenda::site::Edge;

/// An edge, as one of its premises sees it.
#[derive(Clone, Copy)]
pub(super) struct Use {
    pub(super) edge: Edge,
    pub(super) side: usize,
    pub(super) other: Other,
    /// The member that it leads into.
    pub(super) head: usize,
}

/// The other premise of an edge.
#[derive(Clone, Copy)]
pub(super) enum Other {
    None,
    /// This member.
    Inside(usize),
    Outside(Row),
    /// The same, once there is a way to look into it.
    Found(Finder),
}

/// One of the sites.
pub(super) struct Member<S> {
    /// Where its slots start.
    pub(super) slots: usize,
    pub(super) boolean: bool,
    pub(super) uses: Vec<Use>,
    pub(super) items: Vec<u32>,
    /// Terms of the values of sinks: a label, a coefficient, and any item to multiply by. At first
    /// these are all that comes from outside.
    pub(super) terms: Vec<(u32, S, Option<u32>)>,
}

/// What is known of one label of one member. Each is one more than an index, or zero.
#[derive(Clone, Copy, Default)]
pub(super) struct Slot {
    pub(super) item: u32,
    pub(super) waiting: u32,
}

/// A link of a premise outside the cycle, which waits for an item inside it.
#[derive(Clone, Copy)]
pub(super) struct Waiting {
    pub(super) slot: u32,
    /// Which of its member's uses it belongs to.
    pub(super) usage: u32,
    pub(super) link: u32,
    pub(super) cell: u32,
    pub(super) next: u32,
}

pub(crate) struct Cycle<S> {
    pub(super) members: Vec<Member<S>>,
    pub(super) slots: Vec<Slot>,
    pub(super) waiting: Vec<Waiting>,
    /// The member and the label of each item.
    pub(super) items: Vec<(u32, u32)>,
    pub(super) values: Vec<S>,
    pub(super) equations: Equations<S>,
    /// The backward pass needs every edge as an equation.
    pub(super) is_forward: bool,
}

impl<S> Default for Cycle<S> {
    fn default() -> Self {
        Cycle {
            members: vec![],
            slots: vec![],
            waiting: vec![],
            items: vec![],
            values: vec![],
            equations: Equations::default(),
            is_forward: true,
        }
    }
}
