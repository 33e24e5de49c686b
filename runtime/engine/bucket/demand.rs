//! Works out which reverse values anything will read, so that a backward pass can leave the rest out.

use sorites_ir::{IndexVec, Program, StoreId};

use super::pass::Pass;
use super::queries::home_of;
use crate::core::derivation::LINK;
use crate::core::semiring::Semiring;
use crate::engine::reverse::Counting;

/// For each store, whether its reverse values are wanted.
///
/// For links, those are the stores that an `output link` line reads, and all that are derived from them.
pub(super) fn wanted_stores<S: Semiring>(
    pass: &Pass<S>,
    program: &Program,
    counting: Counting,
) -> IndexVec<StoreId, bool> {
    let plan = pass.plan;
    let mut wanted = IndexVec::from(vec![counting != Counting::Links; plan.stores.len()]);
    let lines = program.outputs.iter().filter(|output| output.name == LINK);
    for home in lines.filter_map(|line| home_of(plan, line.from.relation)) {
        wanted[plan.homes[home].store] = true;
    }
    let mut has_grown = counting == Counting::Links;
    while std::mem::take(&mut has_grown) {
        for table in plan.steps.keys().map(|step| &pass.table(step).table) {
            if !wanted[table.store] && table.premises.iter().any(|&premise| wanted[premise]) {
                (wanted[table.store], has_grown) = (true, true);
            }
        }
    }
    wanted
}
