//! Says what the passes have made of a rule file.

mod builtins;
mod complexity;
mod layout;
mod order;
mod work;

use std::fmt;

use sorites_ir::Program;

use crate::check::Checked;
use crate::passes::Planning;
use crate::tensor::Unfit;
use work::Work;

pub use complexity::{Bounds, Complexity, RuleCost};
pub use order::Order;

/// What a rule file costs.
pub fn complexity(checked: &Checked) -> Complexity {
    let program = &checked.program.without_estimates();
    Complexity::new(&checked.program, program, &Work::new(program, &Planning::new(program)))
}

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
        let Complexity { time, space, rules } =
            Complexity::new(&self.checked.program, program, work);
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
        writeln!(f, "time:   {time}\nspace:  {space}")?;
        writeln!(f, "        for sentences of n tokens, and labels that take k values")?;

        writeln!(f, "\nrules")?;
        for (origin, RuleCost { time, steps }) in rules.iter().enumerate() {
            writeln!(
                f,
                "{:>4}  {}",
                self.checked.rule_line(origin),
                self.checked.rule_text(origin)
            )?;
            let summary = match time {
                Err(remark) => remark.to_string(),
                Ok(Bounds { written, folded }) if written == folded => folded.to_string(),
                Ok(Bounds { written, folded }) => format!("{written} to {folded}"),
            };
            match steps.len() {
                0 | 1 => writeln!(f, "        {summary}")?,
                count => {
                    writeln!(f, "        {summary}, in {count} steps:")?;
                    steps.iter().try_for_each(|step| writeln!(f, "          {step}"))?;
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
