//! The links of one derivation, and the posteriors of links over all.
//!
//! A relation that `agree` names holds several opinions on each link, which takes two of them.

use std::collections::BTreeSet;

use sorites_ir::RelationId;

use super::output::{LINK, Outputs};
use crate::reverse::Reversible;
use crate::semiring::Semiring;

/// An item that is less likely than this part of the floor is not added to any link.
const UNLIKELY: f64 = 1e-3;

/// Two positions, and how likely they are to be linked.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Link {
    /// The positions, as `output link` gives them.
    pub positions: (usize, usize),
    /// The posterior.
    pub posterior: f64,
}

/// An item that gives a link.
#[derive(Clone, Copy)]
pub(super) struct Vote {
    pub link: (usize, usize),
    pub relation: RelationId,
    pub posterior: f64,
}

/// The links in ascending order. Posteriors add up, but those of an agreeing relation count for the
/// geometric mean of their two greatest.
pub(super) fn count_votes(mut votes: Vec<Vote>, agreements: &[RelationId]) -> Vec<Link> {
    let key = |vote: &Vote| (vote.link, vote.relation);
    votes.sort_by(|a, b| key(a).cmp(&key(b)).then(b.posterior.total_cmp(&a.posterior)));
    let of_relation = |votes: &[Vote]| match votes {
        _ if !agreements.contains(&votes[0].relation) => votes.iter().map(|it| it.posterior).sum(),
        [first, second, ..] => (first.posterior * second.posterior).sqrt(),
        _ => 0.0,
    };
    let links = votes.chunk_by(|a, b| a.link == b.link).map(|votes| {
        let posterior: f64 = votes.chunk_by(|a, b| a.relation == b.relation).map(of_relation).sum();
        Link { positions: votes[0].link, posterior: posterior.min(1.0) }
    });
    links.filter(|link| link.posterior > 0.0).collect()
}

/// The chart must have been run backwards.
pub(crate) fn link_posteriors(chart: &dyn Reversible, outputs: &Outputs, floor: f64) -> Vec<Link> {
    let (program, mut votes) = (outputs.program, Vec::new());
    let lines = program.outputs.iter().filter(|output| output.name == LINK);
    for relation in BTreeSet::from_iter(lines.map(|output| output.from.relation)) {
        let least = floor * if program.agreements.contains(&relation) { floor } else { UNLIKELY };
        chart.visit(relation, &mut |arguments, value, reverse| {
            let posterior = value.times(&reverse()).to_f64();
            if posterior > least {
                let arguments = arguments();
                let links = outputs.matches(relation, &arguments).filter_map(|found| found.link());
                votes.extend(links.map(|link| Vote { link, relation, posterior }));
            }
        });
    }
    let mut links = count_votes(votes, &program.agreements);
    links.retain(|link| link.posterior >= floor);
    links
}
