//! Chooses between the bucket engine and the agenda engine.

use std::fmt;

use sorites_ir::{Program, RelationId};

use crate::fold::{TooLarge, Unfit};
use crate::schedule::{Scheduled, Timed};

/// The engine that a parser runs on unless it is told otherwise. It displays with the
/// reason.
#[derive(Clone, Debug)]
pub(crate) struct Choice {
    /// Whether that is the bucket engine.
    pub(crate) is_bucket: bool,
    /// Whether arrays suit the chart, though its looping buckets may not suit that engine.
    pub(crate) is_dense: bool,
    reason: String,
}

impl Choice {
    pub(crate) fn new(
        program: &Program,
        buckets: Result<&Scheduled, &Unfit>,
        agenda: &Timed,
    ) -> Choice {
        let name = |relation: RelationId| &program.relation(agenda.owners.of(relation)).name;
        let against = match buckets {
            Err(Unfit::Trees) => Some("the input has trees, so the chart is sparse".to_string()),
            Err(Unfit::Rule(rule, TooLarge(limit))) => {
                let head = name(program.rules[*rule].head.relation);
                Some(format!("a rule for `{head}` needs more than {limit}, which is the most for arrays"))
            }
            Ok(scheduled) => prediction(agenda)
                .map(|gate| format!("`{}` is derived from the items that it gates, so the chart is sparse", name(gate)))
                .or_else(|| {
                    let relation = scheduled.loops.iter().find(|it| !it.is_closure)?.relations[0];
                    Some(format!(
                        "`{}` depends on itself within a bucket, in a way that differs from input to input",
                        scheduled.relations[relation.0].name
                    ))
                }),
        };
        let dense =
            "the order of the items is known in advance, so they can be filled in as vectors";
        Choice {
            is_bucket: against.is_none(),
            is_dense: buckets.is_ok() && prediction(agenda).is_none(),
            reason: against.unwrap_or_else(|| dense.to_string()),
        }
    }
}

/// A relation that is only true or false, and that both gates and follows from weighted items.
fn prediction(timed: &Timed) -> Option<RelationId> {
    let is_boolean = |relation: RelationId| timed.relations[relation.0].boolean;
    let weighted = timed.clauses.iter().filter(|clause| !is_boolean(clause.head.relation));
    weighted
        .flat_map(|clause| {
            clause.body.premises.iter().map(|it| (clause.head.relation, it.relation))
        })
        .find(|&(head, premise)| is_boolean(premise) && timed.share_stratum(head, premise))
        .map(|(_, premise)| premise)
}

impl fmt::Display for Choice {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}, because {}", if self.is_bucket { "bucket" } else { "agenda" }, self.reason)
    }
}
