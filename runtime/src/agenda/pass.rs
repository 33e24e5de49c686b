//! What one chart is filled from, in one semiring.

use sorites_ir::agenda::{Plan, Step};

use super::code::Joins;
use super::pairs::{Memo, Pairs};
use super::queue::BucketId;
use super::row::Row;
use super::sites::{Edge, Site, Sites};
use super::tables::Tables;
use super::tape::Product;
use super::web::Web;
use crate::graph::Components;
use crate::input::Input;
use crate::semiring::Semiring;
use crate::tables::{Lexicon, TableValues};

/// The weights of the tables.
#[derive(Debug)]
pub(super) struct Weights<S> {
    pub values: TableValues<S>,
    /// Those of the links, by step and side. A step whose weights are all one has none.
    pub links: Vec<Vec<Vec<S>>>,
    /// The entries of a tape.
    pub products: Vec<Product<S>>,
}

impl<S: Semiring> Weights<S> {
    pub fn new(plan: &Plan, tables: &Tables, values: TableValues<S>) -> Self {
        let weight = |source: u32| values.entries[source as usize].clone();
        let links = plan.steps.iter().zip(&tables.steps).map(|(step, table)| {
            let sides = table.sides.iter().filter(|_| step.weighted);
            sides.map(|side| side.sources.iter().copied().map(weight).collect()).collect()
        });
        let taped = tables.taped.iter().flat_map(|entries| &entries.all);
        let products = taped.map(|&entry| Product { entry, weight: weight(entry.source) });
        Weights { links: links.collect(), products: products.collect(), values }
    }
}

pub(super) struct Pass<'a, S> {
    pub plan: &'a Plan,
    pub joins: &'a dyn Joins,
    pub tables: &'a Tables,
    pub weights: &'a Weights<S>,
    pub input: &'a Input,
    /// The value of each axiom of the input, unless all are one.
    pub axioms: Option<Vec<S>>,
}

impl<'a, S: Semiring> Pass<'a, S> {
    #[inline]
    pub fn step(&self, edge: &Edge) -> &'a Step {
        &self.plan.steps[edge.step as usize]
    }

    /// The weights of a step's links on one side, unless all are one.
    #[inline]
    pub fn links(&self, edge: &Edge, side: usize) -> Option<&'a [S]> {
        self.weights.links[edge.step as usize].get(side).map(Vec::as_slice)
    }

    /// The pairs of an edge that has premises, unless there are none.
    #[inline]
    pub fn pairs(
        &self,
        sites: &Web,
        labels: &[u32],
        memo: &mut Memo,
        edge: &Edge,
    ) -> Option<Pairs<'a>> {
        let (step, number) = (self.step(edge), edge.step as usize);
        let second = if step.premises.len() == 2 { row(sites, step, edge, 1) } else { Row::EMPTY };
        memo.pairs(number, &self.tables.steps[number], labels, [row(sites, step, edge, 0), second])
    }

    /// The table of a step that has no premises.
    #[inline]
    pub fn lexicon(&self, step: usize) -> &'a Lexicon {
        self.tables.steps[step].lexicon.as_deref().expect("it has no premises")
    }

    /// The product of the tokens of an edge that has no premises.
    #[inline]
    pub fn tokens(&self, sites: &Sites, step: usize, operands: [u32; 2]) -> S {
        let Some(axioms) = &self.axioms else { return S::one() };
        let tokens = tokens(sites, &self.plan.steps[step], operands).iter();
        tokens.fold(S::one(), |so_far, &token| so_far.times(&axioms[token as usize]))
    }

    /// The sites of a looping bucket by their places, in groups that depend on each other.
    pub fn groups(&self, sites: &Web, bucket: BucketId) -> Components {
        let members = &sites.queue[bucket].sites;
        Components::new(members.len(), |place| {
            let premises =
                sites.edges_into(members[place]).flat_map(|edge| premises(self.step(edge), edge));
            let premises = premises.map(|premise| &sites[premise]);
            premises
                .filter(|premise| premise.bucket == bucket)
                .map(|premise| premise.place as usize)
        })
    }
}

pub(super) fn premises(step: &Step, edge: &Edge) -> impl Iterator<Item = Site> + Clone + use<> {
    edge.operands.into_iter().take(step.premises.len()).map(Site)
}

/// The numbers of the tokens of an edge that has no premises.
pub(super) fn tokens<'a>(sites: &'a Sites, step: &Step, operands: [u32; 2]) -> &'a [u32] {
    &sites.offered.tokens[operands[1] as usize..][..step.axioms.len()]
}

/// The items that an edge sees of one premise. A beam hides some from later buckets of the same
/// recursion, which is where they would cost time.
#[inline]
pub(super) fn row(sites: &Web, step: &Step, edge: &Edge, premise: usize) -> Row {
    let record = &sites[Site(edge.operands[premise])];
    let is_later = step.premises[premise].recursive && record.bucket != sites[edge.head].bucket;
    if is_later { record.kept } else { record.all }
}
