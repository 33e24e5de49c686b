//! Second derivatives on the interpreter: its backward pass, in the expectation semiring (Li and Eisner, 2009).

use sorites_ir::RelationId;

use super::facts::WithFacts;
use crate::core::arrays::{Floats, Sums};
use crate::core::error::Error;
use crate::core::items::ItemId;
use crate::core::semiring::{Entropy, Expectation, Semiring};
use crate::core::term::Term;
use crate::engine::ground::Ground;
use crate::engine::search::Search;

impl WithFacts<'_> {
    /// See [`ArrayParser::covariances`](super::parser::ArrayParser::covariances).
    pub fn covariances(
        &self,
        direction: Option<&[Floats]>,
        factor: f64,
        sums: &mut [Sums],
    ) -> Result<(f64, f64), Error> {
        let is_array = |relation| self.example.arrays.iter().any(|it| it.relation == relation);
        if self.loaded.algorithm.search != Search::Exhaustive {
            return Err(Error::Setting(
                "second derivatives and entropy need a search with no beam",
            ));
        }
        if self.loaded.ground.program.facts_in_braces().any(|it| is_array(it.relation)) {
            let cause = "second derivatives and entropy cannot be found where braces read an array";
            return Err(Error::Setting(cause));
        }
        let Some(direction) = direction else {
            return self.in_semiring(&|_, _| Entropy::one(), Entropy::expectation, factor, sums);
        };
        let feature = |array: usize, offset| {
            let speed = direction[array].get(offset);
            Expectation::new(1.0, if speed.is_finite() { speed } else { 0.0 })
        };
        self.in_semiring(&feature, |it| it, factor, sums)
    }

    /// `feature` gives what the weight of an element is multiplied by.
    fn in_semiring<S: Semiring>(
        &self,
        feature: &dyn Fn(usize, usize) -> S,
        expectation: fn(S) -> Expectation,
        factor: f64,
        sums: &mut [Sums],
    ) -> Result<(f64, f64), Error> {
        let ground @ Ground { program, parameters, derived: fixed, .. } = &self.loaded.ground;
        let (chart, rules) = (ground.run(self.loaded.oracle(), &self.input)?, &program.rules);
        let Some(goal) = chart.items.find(program.goal, &[]) else {
            return Ok((f64::NEG_INFINITY, 0.0));
        };
        let element =
            |(relation, arguments): (RelationId, &[Term])| self.example.find(relation, arguments);
        let with_feature = |value: &S, item: (RelationId, &[Term])| {
            element(item).map_or_else(|| value.clone(), |it| value.times(&feature(it.0, it.1)))
        };

        let mut below = vec![S::zero(); parameters.len()];
        for (fact, relation, arguments) in parameters.iter() {
            let weight = S::from_log_weight(parameters.log_weight(fact));
            below[fact.index()] = with_feature(&weight, (relation, arguments));
        }
        let fixed_values = fixed.values(&|fact| below[fact.index()].clone(), rules)?;
        below.extend(fixed_values.iter().cloned());
        let value = |item: ItemId| below[item.index()].clone();
        let axioms = self.input.weights::<S>().unwrap_or_else(|| self.input.token_weights());
        let count = ground.axioms(&self.input, &fixed.items).ids().len();
        let axioms = axioms.into_iter().chain(std::iter::repeat(S::one())).take(count);
        let axioms =
            axioms.zip(chart.items.ids()).map(|(it, id)| with_feature(&it, chart.items.get(id)));
        let values = chart.values_from(axioms.collect(), &value, rules)?;

        let (mut reverse, mut flows) =
            (vec![S::zero(); values.len()], vec![S::zero(); below.len()]);
        reverse[chart.items.offset(goal)] = S::one();
        let add = |flows: &mut [S], item: ItemId, flow: S| {
            flows[item.index()] = flows[item.index()].plus(&flow)
        };
        chart.reverse(&value, &values, rules, &mut reverse, |item, _, flow| {
            add(&mut flows, item, flow)
        });
        let mut fixed_reverse = flows.split_off(parameters.len());
        fixed.reverse(&value, &fixed_values, rules, &mut fixed_reverse, |item, _, flow| {
            add(&mut flows, item, flow)
        });

        let goal = expectation(values[chart.items.offset(goal)].clone());
        let facts = parameters.iter().map(|(it, relation, arguments)| {
            ((relation, arguments), below[it.index()].times(&flows[it.index()]))
        });
        let axioms = chart.items.ids().take(count).zip(values.iter().zip(&reverse));
        for (item, uses) in
            facts.chain(axioms.map(|(id, (a, b))| (chart.items.get(id), a.times(b))))
        {
            if goal.has_diverged() || uses.has_diverged() {
                return Err(Error::InfiniteExpectation);
            }
            if let Some((array, offset)) = element(item).filter(|_| !uses.is_zero()) {
                let uses = expectation(uses);
                sums[array].add(
                    offset,
                    factor * (uses.ln() - goal.ln()).exp() * (uses.mean() - goal.mean()),
                );
            }
        }
        Ok((goal.ln(), goal.mean()))
    }
}
