//! What one chart is filled from, in one semiring.

use sorites_ir::IndexVec;
use sorites_ir::StepId;
use sorites_ir::agenda::{Plan, Step};

use super::affine::AffineJoins;
use super::code::Joins;
use super::hypergraph::Hypergraph;
use super::key;
use super::pairs::{Memo, Pairs};
use super::row::Row;
use super::site::{BucketId, Edge, Site};
use super::sites::Sites;
use super::stencil::Stencil;
use super::tables::{Entry, Tables};
use crate::core::error::Error;
use crate::core::input::Input;
use crate::core::semiring::Semiring;
use crate::engine::graph::Components;
use crate::engine::numeric::{MaxSum, SumProduct};
use crate::engine::tables::{Lexicon, TableValues};
use crate::engine::weighting::Weighting;

/// The weights of the tables.
#[derive(Debug)]
pub(super) struct Weights<S> {
    pub values: TableValues<S>,
    /// Those of the links, by step and side. A step whose weights are all one has none.
    pub links: IndexVec<StepId, Vec<Vec<S>>>,
    /// The entries of all steps, where rows can be dense.
    pub products: Vec<Product<S>>,
}

impl<S: Semiring> Weights<S> {
    pub fn new(plan: &Plan, tables: &Tables, values: TableValues<S>) -> Self {
        let weight = |source: u32| values.entries[source as usize].clone();
        let links = plan.steps.iter().zip(&tables.steps).map(|(step, table)| {
            let sides = table.sides.iter().filter(|_| step.weighted);
            sides.map(|side| side.sources.iter().copied().map(weight).collect()).collect()
        });
        let dense = tables.dense.iter().flat_map(|entries| entries.all.iter());
        let products = dense.map(|&entry| Product { entry, weight: weight(entry.source) });
        Weights { links: links.collect(), products: products.collect(), values }
    }
}

pub(super) struct Pass<'a, S> {
    pub plan: &'a Plan,
    pub joins: &'a dyn Joins,
    pub affine: Option<&'a AffineJoins>,
    pub stencils: &'a [Stencil],
    pub tables: &'a Tables,
    pub weights: &'a Weights<S>,
    pub input: &'a Input,
    /// The value of each axiom of the input, unless all are one.
    pub axioms: Option<Vec<S>>,
}

impl<'a, S: Semiring> Pass<'a, S> {
    #[inline]
    pub fn step(&self, edge: &Edge) -> &'a Step {
        &self.plan.steps[edge.step]
    }

    /// The weights of a step's links on one side, unless all are one.
    #[inline]
    pub fn links(&self, edge: &Edge, side: usize) -> Option<&'a [S]> {
        self.weights.links[edge.step].get(side).map(Vec::as_slice)
    }

    /// The pairs of an edge that has premises, unless there are none.
    #[inline]
    pub fn pairs(
        &self,
        sites: &Hypergraph,
        labels: &[u32],
        memo: &mut Memo,
        edge: &Edge,
    ) -> Option<Pairs<'a>> {
        let (step, number) = (self.step(edge), edge.step);
        let second = if step.premises.len() == 2 { row(sites, step, edge, 1) } else { Row::EMPTY };
        memo.pairs(number, &self.tables.steps[number], labels, [row(sites, step, edge, 0), second])
    }

    /// The table of a step that has no premises.
    #[inline]
    pub fn lexicon(&self, step: StepId) -> &'a Lexicon {
        self.tables.steps[step].lexicon.as_deref().expect("it has no premises")
    }

    /// The product of the tokens of an edge that has no premises.
    #[inline(always)]
    pub fn tokens(&self, sites: &Sites, step: StepId, operands: [u32; 2]) -> S {
        let Some(axioms) = &self.axioms else { return S::one() };
        let tokens = tokens(sites, &self.plan.steps[step], operands).iter();
        tokens.fold(S::one(), |so_far, &token| so_far.times(&axioms[token as usize]))
    }

    /// The sites of a looping bucket by their places, in groups that depend on each other.
    pub fn groups(&self, sites: &Hypergraph, bucket: BucketId) -> Components {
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
pub(super) fn row(sites: &Hypergraph, step: &Step, edge: &Edge, premise: usize) -> Row {
    let record = &sites[Site(edge.operands[premise])];
    let is_later = step.premises[premise].recursive && record.bucket != sites[edge.head].bucket;
    if is_later { record.kept } else { record.all }
}

/// Whether an edge has a premise at one of these places in the bucket of its head.
#[inline]
pub(super) fn is_within<S: Semiring>(
    pass: &Pass<S>,
    sites: &Hypergraph,
    edge: &Edge,
    cycle: &[u32],
) -> bool {
    !cycle.is_empty()
        && premises(pass.step(edge), edge).map(|premise| &sites[premise]).any(|premise| {
            premise.bucket == sites[edge.head].bucket && cycle.binary_search(&premise.place).is_ok()
        })
}

/// An entry with its weight.
#[derive(Clone, Debug)]
pub(super) struct Product<S> {
    pub entry: Entry,
    pub weight: S,
}

impl<S: Semiring> Pass<'_, S> {
    /// Whether the model and the input suit dense rows. A beam over those keeps or drops whole sites.
    pub fn suits_dense_rows(&self, has_beam: bool) -> bool {
        let mut stores = self.plan.stores.iter().zip(&self.tables.sizes);
        self.tables.dense.is_some()
            && key::has_room(self.plan, self.input.lengths.iter().copied().fold(1, i64::max))
            && (!has_beam || stores.all(|(store, &size)| store.beam.is_none() || size <= 1))
    }

    /// Where the products of a step are among all.
    #[inline]
    pub(super) fn products(&self, step: StepId) -> std::ops::Range<usize> {
        self.tables.dense.as_ref().map_or(0..0, |entries| entries.range(step.0))
    }
}

/// The weights of the tables in `S`, and as floats if they all can be.
#[derive(Debug)]
pub(super) struct AllWeights<S> {
    pub exact: Weights<S>,
    pub(super) sum_product: Option<Weights<SumProduct>>,
    pub(super) max_sum: Option<Weights<MaxSum>>,
}

impl<S: Semiring> AllWeights<S> {
    pub fn new(plan: &Plan, tables: &Tables, weighting: &Weighting<S>) -> Result<Self, Error> {
        let values = TableValues::new(&plan.tabulation, &tables.numbering.derived, weighting)?;
        Ok(AllWeights {
            sum_product: values.encode(weighting).map(|values| Weights::new(plan, tables, values)),
            max_sum: values.encode(weighting).map(|values| Weights::new(plan, tables, values)),
            exact: Weights::new(plan, tables, values),
        })
    }
}
