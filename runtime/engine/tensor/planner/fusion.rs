//! Finds neighbouring steps that can share one vector loop (loop fusion).
//!
//! On each diagonal of an alignment, `gap(I + 1, J) += match(I, J) * open` and `gap(I + 1, J) += gap(I, J) * extend` would each
//! take a pass over the row of `gap`, after a third pass to clear it. In one loop the sum stays in a register, and is stored once.
//!
//! The loop goes along the rows of the heads, and its counter is [`LANE`]. Steps may share it if, wherever one writes a store
//! that another reads or writes, they mean either the same cell in the same lane, or different rows.

use sorites_ir::bucket::Node;
use sorites_ir::tensor::{Action, Step};
use sorites_ir::{IndexVec, Linear, StepId, StoreId, Var};

use super::estimates::Estimates;
use super::nest::{Binder, Body, Nest, Numbers, Operand};
use super::query::{Atom, Source};

/// The index of a head along the innermost axis of its store. No step has such a variable.
pub(crate) const LANE: Var = Var(usize::MAX);

/// A step is rare if another has this many times as many solutions.
const RARE: f64 = 3.0;

/// Some steps that follow each other in a bucket, as one loop.
pub(crate) struct Fusion {
    /// All of them, in order. Those that are not members either do nothing, or clear a store and can run before the loop.
    pub steps: Vec<StepId>,
    pub members: Vec<Member>,
}

/// A step that adds to one row or one cell, or clears one row.
pub(crate) struct Member {
    pub step: StepId,
    pub head: Cell,
    /// The variable of its own loop, if it has one, with its value in terms of [`LANE`].
    pub counter: Option<(Var, Linear)>,
    /// Whether it has work in few of the lanes, as a rule for the edge of a grid does.
    pub is_rare: bool,
    /// About how many solutions it has for an input.
    solutions: f64,
    premises: Vec<Cell>,
}

/// The cell of a dense store that a lane reads or writes.
#[derive(Clone)]
pub(crate) struct Cell {
    pub store: StoreId,
    pub indices: Vec<Linear>,
}

impl Cell {
    pub fn is(&self, other: &Cell) -> bool {
        self.store == other.store && self.differences(other).all(|it| it == Some(0))
    }

    /// For each axis, unless the difference is no constant.
    fn differences(&self, other: &Cell) -> impl Iterator<Item = Option<i64>> {
        let differences = self.indices.iter().zip(&other.indices).map(|(a, b)| a.plus(-1, b));
        differences.map(|it| it.terms.is_empty().then_some(it.constant))
    }

    /// Whether it matters if one lane writes this before or after some other lane reads or writes `other`.
    fn conflicts_with(&self, other: &Cell) -> bool {
        let mut axes = self.indices.iter().zip(self.differences(other));
        let is_in_another_row =
            axes.any(|(index, by)| index.coefficient(LANE) == 0 && by.is_some_and(|it| it != 0));
        self.store == other.store && !self.is(other) && !is_in_another_row
    }
}

impl Member {
    /// The cell that one of its binders multiplies by, if it is such a binder.
    pub fn cell_of(&self, binder: &Binder) -> Option<Cell> {
        let Binder::Factor(Operand::Dense(Atom { source: Source::Store(store), indices, .. })) =
            binder
        else {
            return None;
        };
        Some(Cell { store: *store, indices: indices.iter().map(|it| self.in_lanes(it)).collect() })
    }

    fn in_lanes(&self, sum: &Linear) -> Linear {
        self.counter
            .as_ref()
            .map_or_else(|| sum.clone(), |(var, value)| sum.substitute(*var, value))
    }

    fn conflicts_with(&self, other: &Member) -> bool {
        [(self, other), (other, self)].iter().any(|(writer, other)| {
            other.premises.iter().chain([&other.head]).any(|it| writer.head.conflicts_with(it))
        })
    }
}

/// What has been chosen for each store and each step.
pub(super) struct Choices<'a> {
    pub estimates: &'a Estimates<'a>,
    pub innermost: &'a [usize],
    pub nests: &'a IndexVec<StepId, Nest>,
}

impl Choices<'_> {
    /// Those among some nodes, at any depth. `is_rare` is told what the estimates say of each member, and has the last word.
    pub fn fusions(&self, nodes: &[Node], is_rare: &mut dyn FnMut(bool) -> bool) -> Vec<Fusion> {
        let empty = || Fusion { steps: Vec::new(), members: Vec::new() };
        let (mut found, mut nested) = (vec![empty()], Vec::new());
        for node in nodes {
            let last = found.last_mut().expect("there is one");
            match *node {
                Node::Step(step) => match self.member(step).map(|it| self.like_others(it, last)) {
                    Some(own) if last.members.iter().any(|it| it.conflicts_with(&own)) => {
                        found.push(Fusion { steps: vec![step], members: vec![own] })
                    }
                    None if !self.can_go_first(step) => found.push(empty()),
                    own => {
                        last.steps.push(step);
                        last.members.extend(own);
                    }
                },
                Node::Buckets(_, ref body) => {
                    nested.extend(self.fusions(body, is_rare));
                    found.push(empty());
                }
                Node::Loop(_) => unreachable!("a step solves each looping bucket"),
            }
        }
        found.retain_mut(|it| self.weigh(it, is_rare));
        found.into_iter().chain(nested).collect()
    }

    /// A rule such as `m(0, 0) += 1` names its row by a constant, where the others name it by the bucket. Its guards say that the two are equal.
    fn like_others(&self, mut member: Member, fusion: &Fusion) -> Member {
        let (guards, head) = (&self.nests[member.step].guards, &mut member.head);
        let other = fusion.members.iter().find(|it| it.head.store == head.store);
        for (own, other) in
            head.indices.iter_mut().zip(other.iter().flat_map(|it| &it.head.indices))
        {
            let differences = [own.plus(-1, other), other.plus(-1, own)];
            if differences.iter().all(|sum| guards.iter().any(|it| it.implies(sum))) {
                *own = other.clone();
            }
        }
        member
    }

    /// Marks the rare members, drops the clearing of any row that is unlike the others, and says whether the loop pays.
    fn weigh(&self, fusion: &mut Fusion, is_rare: &mut dyn FnMut(bool) -> bool) -> bool {
        let clears = |it: &Member| self.step(it.step).action == Action::Clear;
        let sums = fusion.members.iter().filter(|it| !clears(it));
        let rows = Vec::from_iter(sums.filter(|it| it.counter.is_some()));
        let most = rows.iter().map(|it| it.solutions).fold(0.0, f64::max);
        let heads = Vec::from_iter(rows.iter().map(|it| it.head.store));
        fusion.members.retain(|it| {
            !clears(it) || heads.contains(&it.head.store) && it.solutions < RARE * most
        });
        for member in &mut fusion.members {
            member.is_rare = !clears(member)
                && (member.counter.is_none() || is_rare(member.solutions * RARE < most));
        }
        fusion.members.iter().filter(|it| !it.is_rare).count() > 1
    }

    fn step(&self, id: StepId) -> &Step {
        &self.estimates.folding.steps[id]
    }

    /// Nothing reads or writes a row before it is cleared. Finishing a plain array of weights does nothing.
    fn can_go_first(&self, id: StepId) -> bool {
        let (Step { action, head, .. }, Estimates { folding, sparse, measured, .. }) =
            (self.step(id), self.estimates);
        let is_plain =
            !sparse[head.store] && !measured[head.store] && !folding.stores[head.store].boolean;
        *action == Action::Clear || *action == Action::Finish && is_plain
    }

    fn member(&self, id: StepId) -> Option<Member> {
        let (step, nest, store) = (self.step(id), &self.nests[id], self.step(id).head.store);
        let (own, axis) =
            (&self.estimates.folding.stores[store], self.innermost[usize::from(store)]);
        let has_row = axis < own.domains.len() + own.axes.len()
            && own.window.as_ref().is_none_or(|it| own.domains.len() + it.axis != axis);
        (has_row && !self.estimates.sparse[store] && step.looping.is_none()).then_some(())?;
        let (mut indices, counter, lanes) = match (&step.action, &own.domains[..]) {
            (Action::Clear, &[domain]) if axis == 0 && nest.binders.is_empty() => {
                let indices = [LANE.into()].into_iter().chain(nest.outputs.iter().cloned());
                (Vec::from_iter(indices), None, self.estimates.domains[domain])
            }
            (Action::Clear, []) if nest.binders.len() == 1 => self.row(nest, axis)?,
            (Action::Add(_), _) if matches!(nest.body, Body::Row { .. }) => self.row(nest, axis)?,
            (Action::Add(_), _) if nest.loops().next().is_none() => {
                (nest.outputs.clone(), None, 1.0)
            }
            _ => return None,
        };
        let is_simple = |binder: &Binder| match binder {
            Binder::Lookup(_, numbers, _) => matches!(numbers, Numbers::Tokens(..)),
            Binder::Loop(_, bounds) => self.are_shared(bounds, binder.counter()),
            _ => true,
        };
        (nest.binders.iter().all(is_simple) && self.are_shared(&indices, None)).then_some(())?;
        indices[axis] = LANE.into();
        let member = Member {
            step: id,
            head: Cell { store, indices },
            counter,
            is_rare: false,
            solutions: self.estimates.trips[id].buckets * lanes,
            premises: Vec::new(),
        };
        let premises = nest.binders.iter().filter_map(|it| member.cell_of(it)).collect();
        Some(Member { premises, ..member })
    }

    /// For a nest with one loop, which moves its head along an axis: the indices of that head, the counter, and the number of turns.
    #[expect(clippy::type_complexity, reason = "these are three parts of a member")]
    fn row(&self, nest: &Nest, axis: usize) -> Option<(Vec<Linear>, Option<(Var, Linear)>, f64)> {
        let [place] = Vec::from_iter(nest.loops())[..] else { return None };
        let Binder::Loop(counter, _) = nest.binders[place] else { return None };
        let along = &nest.outputs[axis];
        (along.coefficient(counter) == 1
            && self.are_shared(std::slice::from_ref(along), Some(counter)))
        .then_some(())?;
        let (value, mut indices) =
            (along.plus(-1, &LANE.into()).solved_for(counter)?, nest.outputs.clone());
        indices[axis] = LANE.into();
        Some((indices, Some((counter, value)), nest.growths[place]))
    }

    /// Whether some expressions have no variable of a step, but for a counter.
    fn are_shared(&self, sums: &[Linear], counter: Option<Var>) -> bool {
        let is_shared = |var: Var| var < self.estimates.plan.globals.local(0) || var == LANE;
        sums.iter().flat_map(Linear::vars).all(|var| is_shared(var) || Some(var) == counter)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cells_conflict_if_they_may_meet_in_different_lanes() {
        let cell = |row: Linear, ahead: i64| Cell {
            store: StoreId::from(0),
            indices: vec![row, Linear::from(LANE).plus(1, &ahead.into())],
        };
        let (time, length) = (Linear::from(Var(1)), Linear::from(Var(0)));
        let head = cell(time.clone(), 0);
        assert!(!head.conflicts_with(&cell(time.clone(), 0)));
        assert!(!head.conflicts_with(&cell(time.plus(-1, &1.into()), 1)));
        assert!(head.conflicts_with(&cell(time, 1)));
        assert!(head.conflicts_with(&cell(length, 0)));
    }
}
