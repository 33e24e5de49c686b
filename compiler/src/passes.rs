//! Runs the passes that follow the checks, in order.

use sorites_ir::{Plans, Program};

use crate::choice::Choice;
use crate::{agenda, bucket, fold, schedule, tensor};

/// Plans a checked program for each engine that can run it.
pub fn plan(program: &Program) -> Plans {
    let Planning { bucket, agenda, tensor, choice } = Planning::new(program);
    Plans {
        bucket: bucket.map(|planned| (planned.plan, planned.loops)),
        agenda: (agenda.plan, agenda.joins),
        tensor: tensor.ok(),
        prefers_bucket: choice.is_bucket,
    }
}

/// The plans, with what the passes found on the way to them.
pub(crate) struct Planning {
    pub bucket: Option<bucket::Planned>,
    pub agenda: agenda::Planned,
    pub tensor: Result<sorites_ir::tensor::Plan, tensor::Unfit>,
    pub choice: Choice,
}

impl Planning {
    pub fn new(program: &Program) -> Planning {
        let agenda = agenda::plan(program, schedule::time(program, fold::for_agenda(program)));
        let exhaustive = program.without_estimates();
        let scheduled = fold::for_buckets(&exhaustive)
            .map(|it| schedule::schedule(it, schedule::Style::Tables));
        let choice = Choice::new(program, scheduled.as_ref(), &agenda.timed);
        let tensor = if choice.is_dense {
            tensor::plan(&exhaustive, Vec::new(), 0)
        } else {
            Err(tensor::Unfit::NotForArrays)
        };
        Planning {
            tensor,
            bucket: scheduled.ok().map(|it| bucket::plan(&exhaustive, it)),
            agenda,
            choice,
        }
    }

    pub fn chosen_bucket(&self) -> Option<&bucket::Planned> {
        self.bucket.as_ref().filter(|_| self.choice.is_bucket)
    }
}

#[cfg(test)]
mod tests {
    use sorites_ir::tables::{Entries, Vocabulary};

    use super::plan;
    use crate::testing::{CKY, program};

    const CHAIN: &str =
        "path(0) += 1.  path(J) += path(I) * word(W, I, J) * p(W).  goal += path(N) * end(N).";

    #[test]
    fn a_sum_over_split_points_is_left_to_the_kernels() {
        let (plan, loops) = plan(&program(CKY)).bucket.unwrap();
        let nest = loops.steps.iter().find(|nest| nest.premises.len() == 2).unwrap();
        assert!(nest.loops.is_empty() && nest.lanes.is_some() && nest.terms.is_some());
        assert!(plan.stores[nest.head.store].has_whole_rows);
    }

    #[test]
    fn the_row_of_a_chain_goes_through_every_bucket() {
        let (plan, _) = plan(&program(CHAIN)).bucket.unwrap();
        assert_eq!(plan.stores.iter().filter(|store| !store.has_whole_rows).count(), 1);
    }

    #[test]
    fn a_parameter_that_is_looked_up_by_a_word_is_its_own_table() {
        let tabulation = plan(&program(CHAIN)).agenda.0.tabulation;
        assert_eq!(tabulation.source, Vocabulary::Model);
        assert_eq!(
            tabulation.tables.iter().filter(|it| matches!(it.entries, Entries::Facts(_))).count(),
            1
        );
    }

    #[test]
    fn each_premise_of_a_binary_rule_is_indexed_by_the_split_point() {
        let (_, joins) = plan(&program(CKY)).agenda;
        let keys = |arrival: &sorites_ir::agenda::Arrival| {
            Vec::from_iter(arrival.indexes.iter().map(|it| it.positions.clone()))
        };
        assert!(
            joins
                .arrivals
                .iter()
                .map(keys)
                .any(|keys| keys.contains(&vec![0]) && keys.contains(&vec![1]))
        );
    }

    #[test]
    fn prediction_goes_to_the_agenda_engine() {
        let predicted = "need(0).  need(J) :- s(_, J).  s(I, J) += word(_, I, J) for need(I).  goal += s(_, N) * end(N).";
        assert!(plan(&program(CKY)).prefers_bucket && !plan(&program(predicted)).prefers_bucket);
    }
}
