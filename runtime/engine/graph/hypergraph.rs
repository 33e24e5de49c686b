//! A hypergraph of items, and the sums over its edges.

use std::borrow::Cow;
use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::components::Components;
use super::newton;
use crate::core::error::Error;
use crate::core::image::{Array, image};
use crate::core::items::ItemId;
use crate::core::lists::Lists;
use crate::core::semiring::Semiring;

/// Gives the value of an item that lies below those of a graph.
pub(crate) type Below<'a, S> = &'a dyn Fn(ItemId) -> S;

/// For a graph whose premises are all its own.
pub(crate) fn nothing_below<S>(_: ItemId) -> S {
    unreachable!("the graph starts at the first item")
}

/// Collects edges in any order.
#[derive(Default)]
pub(crate) struct GraphBuilder {
    edges: Vec<(ItemId, Record)>,
    premises: Vec<ItemId>,
}

/// Collects edges in the order of their heads, which spares a copy of them all.
#[derive(Default)]
pub(crate) struct OrderedEdges {
    starts: Vec<u32>,
    edges: Vec<Record>,
    premises: Vec<ItemId>,
}

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
struct Record {
    tag: u32,
    /// Where its premises lie among all.
    start: u32,
    end: u32,
}

impl Record {
    #[inline]
    fn new(tag: usize, premises: &[ItemId], all: &mut Vec<ItemId>) -> Record {
        let start = all.len() as u32;
        all.extend_from_slice(premises);
        let end = u32::try_from(all.len()).expect("memory runs out before the numbers do");
        Record { tag: tag as u32, start, end }
    }
}

impl GraphBuilder {
    pub fn clear(&mut self) {
        self.edges.clear();
        self.premises.clear();
    }

    #[inline]
    pub fn push(&mut self, head: ItemId, tag: usize, premises: &[ItemId]) {
        self.edges.push((head, Record::new(tag, premises, &mut self.premises)));
    }

    /// The graph over `items`, which include every head. Premises may also lie below them.
    pub fn finish(&self, items: Range<usize>) -> Graph {
        let list = |&(head, edge): &(ItemId, Record)| ((head.index() - items.start) as u32, edge);
        Graph::new(
            items.start,
            Lists::new(items.len(), self.edges.iter().map(list)),
            self.premises.clone(),
        )
    }
}

impl OrderedEdges {
    /// `head` counts from the first item of the graph.
    #[inline]
    pub fn push(&mut self, head: usize, tag: usize, premises: &[ItemId]) {
        self.starts.resize(head + 1, self.edges.len() as u32);
        self.edges.push(Record::new(tag, premises, &mut self.premises));
    }

    /// As [`GraphBuilder::finish`].
    pub fn finish(mut self, items: Range<usize>) -> Graph {
        self.starts.resize(items.len() + 1, self.edges.len() as u32);
        Graph::new(items.start, Lists::from_parts(self.starts, self.edges), self.premises)
    }
}

/// Items, each the sum of its edges, and edges, each the product of a constant and its premises.
#[derive(Debug)]
pub(crate) struct Graph {
    pub(super) first: usize,
    edges: Lists<Record>,
    premises: Array<ItemId>,
    pub(super) components: Components,
}

image!(Graph { first, edges, premises, components });

#[derive(Clone, Copy)]
pub(crate) struct Edge<'a> {
    /// The index of its constant.
    pub tag: usize,
    pub premises: &'a [ItemId],
}

impl Graph {
    fn new(first: usize, edges: Lists<Record>, premises: Vec<ItemId>) -> Graph {
        let mut graph =
            Graph { first, edges, premises: premises.into(), components: Components::default() };
        graph.components = Components::new(graph.edges.count(), |item| {
            let premises = graph.edges_into(graph.item(item)).flat_map(|edge| edge.premises);
            premises.filter_map(|premise| premise.index().checked_sub(first))
        });
        graph
    }

    pub fn is_acyclic(&self) -> bool {
        self.components.iter().all(|(_, is_cyclic)| !is_cyclic)
    }

    pub fn edges_into(&self, item: ItemId) -> impl ExactSizeIterator<Item = Edge<'_>> {
        self.edges.get((item.index() - self.first) as u32).iter().map(|edge| {
            let premises = &self.premises[edge.start as usize..edge.end as usize];
            Edge { tag: edge.tag as usize, premises }
        })
    }

    pub(super) fn item(&self, offset: usize) -> ItemId {
        ItemId::new(self.first + offset)
    }

    #[inline]
    pub(super) fn value<'a, S: Clone>(
        &self,
        item: ItemId,
        below: Below<S>,
        values: &'a [S],
    ) -> Cow<'a, S> {
        let own = item.index().checked_sub(self.first);
        own.map_or_else(|| Cow::Owned(below(item)), |own| Cow::Borrowed(&values[own]))
    }

    /// Adds to each of `values` the sum of its edges, which for a cycle is the least solution.
    pub fn solve<S: Semiring>(
        &self,
        constants: &[S],
        below: Below<S>,
        values: &mut [S],
    ) -> Result<(), Error> {
        for (members, is_cyclic) in self.components.iter() {
            if is_cyclic {
                self.solve_cycle(members, constants, below, values)?;
                continue;
            }
            let item = members[0] as usize;
            for edge in self.edges_into(self.item(item)) {
                let premises =
                    edge.premises.iter().map(|&premise| self.value(premise, below, values));
                let product =
                    premises.fold(constants[edge.tag].clone(), |so_far, next| so_far.times(&next));
                values[item] = values[item].plus(&product);
            }
        }
        Ok(())
    }

    fn solve_cycle<S: Semiring>(
        &self,
        members: &[u32],
        constants: &[S],
        below: Below<S>,
        values: &mut [S],
    ) -> Result<(), Error> {
        if !S::LAWS.commutative {
            return Err(Error::MissingLaw {
                law: "commutative",
                needed_by: "summing over a cycle",
            });
        }
        if let &[member] = members
            && let Some(value) =
                self.solve_loop(self.item(member as usize), constants, below, values)
        {
            values[member as usize] = value;
            return Ok(());
        }
        let system = self.system(members, constants, below, values);
        let given = members.iter().map(|&member| values[member as usize].clone()).collect();
        for (&member, value) in members.iter().zip(system.least_solution(given)) {
            values[member as usize] = value;
        }
        Ok(())
    }

    /// The value of an item that depends on itself, unless an edge has it twice. This is the usual
    /// cycle, and needs no matrix.
    fn solve_loop<S: Semiring>(
        &self,
        item: ItemId,
        constants: &[S],
        below: Below<S>,
        values: &[S],
    ) -> Option<S> {
        let mut sums = [self.value(item, below, values).into_owned(), S::zero()];
        for edge in self.edges_into(item) {
            let others = edge.premises.iter().filter(|&&premise| premise != item);
            let sum = sums.get_mut(edge.premises.len() - others.clone().count())?;
            *sum = sum.plus(&others.fold(constants[edge.tag].clone(), |so_far, &it| {
                so_far.times(&self.value(it, below, values))
            }));
        }
        Some(sums[0].times(&sums[1].star()))
    }

    /// The equations of one component, with the values of all other items as constants.
    pub(super) fn system<S: Semiring>(
        &self,
        members: &[u32],
        constants: &[S],
        below: Below<S>,
        values: &[S],
    ) -> newton::System<S> {
        let mut system = newton::System::default();
        for (head, &member) in members.iter().enumerate() {
            for edge in self.edges_into(self.item(member as usize)) {
                let (mut coefficient, mut unknowns) = (constants[edge.tag].clone(), Vec::new());
                for &premise in edge.premises {
                    let own = premise.index().checked_sub(self.first);
                    match own.and_then(|own| members.binary_search(&(own as u32)).ok()) {
                        Some(unknown) => unknowns.push(unknown),
                        None => {
                            coefficient = coefficient.times(&self.value(premise, below, values))
                        }
                    }
                }
                system.monomials.push(newton::Monomial { head, coefficient, unknowns });
            }
        }
        system
    }
}
