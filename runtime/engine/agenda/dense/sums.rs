//! Adds the values of new edges to the sums of their heads.

use sorites_ir::StepId;

use super::candidates::Candidates;
use super::offers::Offer;
use super::rescaling::Exponents;
use crate::core::semiring::Semiring;
use crate::engine::agenda::pass::{Pass, Product};
use crate::engine::agenda::row::Cells;
use crate::engine::agenda::site::Edge;
use crate::engine::agenda::sites::Sites;

/// Makes edges of the offers of one step. `sums` has one for each candidate and label.
#[inline(always)]
pub(super) fn add<S: Semiring>(
    pass: &Pass<S>,
    (sites, cells): (&mut Sites, &Cells<S>),
    (step, offers): (StepId, &[Offer]),
    (candidates, sums, exponents): (&mut Candidates, &mut Vec<S>, &mut Exponents),
) {
    let (start, store) = (sites.edges.len(), pass.plan.steps[step].head);
    let most = candidates.end() + offers.len() * pass.tables.sizes[store];
    if sums.len() < most {
        sums.resize(most.next_multiple_of(256), S::zero());
    }
    let (offers, head) = ((step, offers), (store, &pass.tables.sizes));
    let mut products = pass.weights.products[pass.products(step)].iter();
    // Most steps have one product, which is quickest made in the loop that finds the heads.
    let first = if cells.is_rescaled() { None } else { products.next() };
    match first.map(|first| adder(first, &cells.values, sums)) {
        Some(add) => candidates.number(offers, head, &mut sites.edges, add),
        None => candidates.number(offers, head, &mut sites.edges, add_nothing),
    }
    let edges = &sites.edges[start..];
    for product in products {
        if cells.is_rescaled() {
            exponents.add(product, edges, cells, sums);
        } else {
            let mut add = adder(product, &cells.values, sums);
            edges.iter().for_each(|edge| add(edge.head.0, edge.operands));
        }
    }
    let Some(lexicon) = &pass.tables.steps[step].lexicon else { return };
    let (lookups, sums, value) =
        (&sites.offered.lookups[..], &mut sums[..], pass.weights.values.getter());
    let found = move |edge: &Edge| lookups[edge.operands[0] as usize];
    lexicon.by_label(
        edges,
        found,
        #[inline(always)]
        |label, alike, member| {
            for edge in alike {
                let tokens = pass.tokens(sites, step, edge.operands);
                let sum = &mut sums[edge.head.0 as usize + label.index()];
                *sum = sum.plus(&value(member.of(found(edge))).times(&tokens));
            }
        },
    );
}

/// Takes a candidate and the premises of an edge, and adds one product of those to a sum of the candidate.
#[inline(always)]
fn adder<S: Semiring>(
    Product { entry, weight }: &Product<S>,
    values: &[S],
    sums: &mut [S],
) -> impl FnMut(u32, [u32; 2]) {
    let [first, second] = entry.premises.map(|label| &values[label as usize..]);
    let (sums, weight) = (&mut sums[entry.head as usize..], weight.clone());
    move |head, [a, b]| {
        let sum = &mut sums[head as usize];
        *sum = sum.plus(&first[a as usize].times(&second[b as usize]).times(&weight));
    }
}

fn add_nothing(_: u32, _: [u32; 2]) {}
