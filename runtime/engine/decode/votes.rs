//! Turns the items that give links into the links themselves.
//!
//! A relation that `agree` names holds several opinions on each link, and a link then takes two.

use sorites_ir::RelationId;

use crate::core::sorting;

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
    sorting::sort_by(&mut votes, |a, b| {
        key(a).cmp(&key(b)).then(b.posterior.total_cmp(&a.posterior))
    });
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
