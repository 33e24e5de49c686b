//! What a rule file costs, as a whole and rule by rule.

use std::fmt;

use sorites_ir::{Program, Role};

use super::builtins;
use super::order::Order;
use super::work::Work;
use crate::clause::Clause;
use crate::fold;

/// Bounds for an exhaustive search over strings, on the engine that the compiler chooses.
#[derive(Clone, Debug)]
pub struct Complexity {
    /// The time for one input.
    pub time: Bounds,
    /// The size of its chart.
    pub space: Bounds,
    /// One for each of the program's rules.
    pub rules: Vec<RuleCost>,
}

/// A cost before and after folding.
#[derive(Clone, Debug)]
pub struct Bounds {
    /// Of the rules as they are written.
    pub written: Order,
    /// Of the steps that the compiler makes of them.
    pub folded: Order,
}

/// What one rule costs.
#[derive(Clone, Debug)]
pub struct RuleCost {
    /// Its time, or else why it takes none of an input's.
    pub time: Result<Bounds, &'static str>,
    /// The steps that it is folded into.
    pub steps: Vec<String>,
}

impl Complexity {
    /// `program` is `whole` without its estimates, and `work` is what was planned for it.
    pub(super) fn new(whole: &Program, program: &Program, work: &Work) -> Complexity {
        let (unfolded, authors) = (fold::unfolded(program).clauses, program.relations.len());
        let time = |is_counted: &dyn Fn(&Clause) -> bool| {
            let written = unfolded.iter().filter(|it| is_counted(it));
            Bounds {
                written: written.filter_map(|it| work.time_as_written(it, authors)).collect(),
                folded: work.time(work.clauses.iter().filter(|it| is_counted(it))),
            }
        };
        let space = |relations: usize| -> Order {
            work.invariants.keys().filter(|it| it.0 < relations).map(|&it| work.space(it)).collect()
        };
        let rules = program.rules.iter().enumerate().map(|(origin, rule)| {
            let is_own = |it: &Clause| it.origin == origin && it.scored.is_none();
            let own = work.clauses.iter().filter(|it| is_own(it));
            let steps = Vec::from_iter(own.map(|it| it.show(work.relations)));
            let time = if rule.weight != whole.rules[origin].weight {
                Err("only for estimates")
            } else if program.relation(rule.head.relation).role == Role::Model {
                Err(builtins::when(program))
            } else if steps.is_empty() {
                Err("never applies")
            } else {
                Ok(time(&is_own))
            };
            RuleCost { time, steps }
        });
        Complexity {
            time: time(&|_| true),
            space: Bounds { written: space(authors), folded: space(usize::MAX) },
            rules: rules.collect(),
        }
    }
}

impl fmt::Display for Bounds {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} as written, {} folded", self.written, self.folded)
    }
}
