//! Says what the passes have made of a rule file.

mod builtins;
mod complexity;
mod layout;
mod work;

use std::fmt;

use sorites_ir::{Program, Role};

use crate::check::Checked;
use crate::clause::Clause;
use crate::fold;
use crate::passes::Planning;
use crate::tensor::Unfit;
use complexity::Order;
use work::Work;

/// The complexity, the folds, the order and the storage of a rule file, for the engine that the
/// compiler chooses and an exhaustive search.
pub fn explain(checked: &Checked) -> String {
    let program = &checked.program.without_estimates();
    let plans = Planning::new(program);
    Explanation { checked, program, work: Work::new(program, &plans), plans: &plans }.to_string()
}

struct Explanation<'a> {
    checked: &'a Checked,
    program: &'a Program,
    plans: &'a Planning,
    work: Work<'a>,
}

impl fmt::Display for Explanation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (program, work) = (self.program, &self.work);
        let (unfolded, authors) = (fold::unfolded(program).clauses, program.relations.len());
        let written = |origin: Option<usize>| -> Order {
            let clauses = unfolded
                .iter()
                .filter(|it| origin.is_none_or(|own| own == it.origin && it.scored.is_none()));
            clauses.filter_map(|clause| work.time_as_written(clause, authors)).collect()
        };
        let space = |relations: usize| -> Order {
            work.invariants.keys().filter(|it| it.0 < relations).map(|&it| work.space(it)).collect()
        };
        writeln!(f, "engine: {}", self.plans.choice)?;
        match &self.plans.tensor {
            Ok(_) => {
                writeln!(f, "        or tensor, where the cost model expects that to be quicker")?
            }
            Err(Unfit::NotForArrays) => {}
            Err(unfit) => {
                writeln!(f, "        and never tensor, because {}", unfit.reason(program))?
            }
        }
        writeln!(f, "time:   {} as written, {} folded", written(None), work.time(&work.clauses))?;
        writeln!(f, "space:  {} as written, {} folded", space(authors), space(usize::MAX))?;
        writeln!(f, "        for sentences of n tokens, and labels that take k values")?;

        writeln!(f, "\nrules")?;
        for (origin, rule) in program.rules.iter().enumerate() {
            writeln!(
                f,
                "{:>4}  {}",
                self.checked.rule_line(origin),
                self.checked.rule_text(origin)
            )?;
            let clauses = Vec::from_iter(
                work.clauses.iter().filter(|it| it.origin == origin && it.scored.is_none()),
            );
            let (before, after) = (written(Some(origin)), work.time(clauses.iter().copied()));
            let summary = match () {
                () if rule.weight != self.checked.program.rules[origin].weight => {
                    "only for estimates".into()
                }
                () if program.relation(rule.head.relation).role == Role::Model => {
                    builtins::when(program).into()
                }
                () if clauses.is_empty() => "never applies".into(),
                () if before == after => after.to_string(),
                () => format!("{before} to {after}"),
            };
            match clauses.len() {
                0 | 1 => writeln!(f, "        {summary}")?,
                steps => {
                    writeln!(f, "        {summary}, in {steps} steps:")?;
                    let show = |it: &&Clause| writeln!(f, "          {}", it.show(work.relations));
                    clauses.iter().try_for_each(show)?;
                }
            }
        }
        builtins::write(f, program)?;
        match self.plans.chosen_bucket() {
            Some(planned) => layout::of_buckets(f, planned, work),
            None => layout::of_agenda(f, &self.plans.agenda, work),
        }
    }
}
