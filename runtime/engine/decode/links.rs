//! The posteriors of links, over all derivations.

use std::collections::BTreeSet;

use super::output::Outputs;
use super::votes::{Link, Vote, count_votes};
use crate::core::derivation::LINK;
use crate::core::semiring::Semiring;
use crate::engine::reverse::Reversible;

/// An item that is less likely than this part of the floor is not added to any link.
const UNLIKELY: f64 = 1e-3;

/// The chart must have been run backwards.
pub(crate) fn link_posteriors(chart: &dyn Reversible, outputs: &Outputs, floor: f64) -> Vec<Link> {
    let (program, mut votes) = (outputs.program, Vec::new());
    let lines = program.outputs.iter().filter(|output| output.name == LINK);
    for relation in BTreeSet::from_iter(lines.map(|output| output.from.relation)) {
        let least = floor * if program.agreements.contains(&relation) { floor } else { UNLIKELY };
        chart.visit_likely(relation, least, &mut |arguments, value, reverse| {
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
