//! All that can be asked of a batch.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use sorites_compiler::plan_arrays;
use sorites_ir::{RelationId, Role};
use sorites_runtime::arrays::{ArrayExample, ArrayParser, Floats, Sums, Usage};
use sorites_runtime::{Algorithm, Error, Model};

use crate::batch::{Arrays, Batch, Float, Scored};
use crate::examples::{Examples, Outcome};
use crate::keywords::{self, Matched};

/// Rules with a model, as a function of a [`Batch`].
///
/// The first call on each size of example compiles the rules for it, so keep a layer for as long as you can. Its clones share that work.
/// An example with no derivation has the value minus infinity, and zeros for everything else.
#[derive(Clone)]
pub struct Layer {
    rules: Arc<Rules>,
    is_viterbi: bool,
}

struct Rules {
    algorithm: Algorithm,
    model: Model,
    has_facts: bool,
    /// For each set of parameters that have been given as arrays.
    parsers: Mutex<Vec<(Vec<RelationId>, Arc<ArrayParser>)>>,
}

/// What [`ArrayParser::marginals`] gives, as a list for each array.
type Listed = Vec<Vec<(usize, f64)>>;

fn outcome<R>(result: R, log_weight: f64) -> Outcome<R> {
    Ok((result, log_weight > f64::NEG_INFINITY))
}

impl Layer {
    /// The model has the facts of any parameters that a batch gives no array for.
    pub fn new(algorithm: &Algorithm, model: &Model) -> Result<Layer, Error> {
        if algorithm.program().reads_trees() {
            return Err(Error::Setting("these rules read trees, which no array can hold"));
        }
        let (algorithm, has_facts) = (algorithm.clone(), model.facts().next().is_some());
        let rules = Rules { algorithm, model: model.clone(), has_facts, parsers: Mutex::default() };
        Ok(Layer { rules: Arc::new(rules), is_viterbi: false })
    }

    /// The same rules, with the score of the best derivation for their value. The marginals then say which elements that uses.
    pub fn viterbi(&self) -> Layer {
        Layer { is_viterbi: true, ..self.clone() }
    }

    /// The names that take words or lengths, and then those of the parameters.
    #[doc(hidden)]
    pub fn keywords(&self) -> [Vec<String>; 2] {
        let program = self.rules.algorithm.program();
        let name = |relation| program.relation(relation).name.clone();
        [
            keywords::integral(program).map(name).collect(),
            program.relations_with(Role::Parameter).map(name).collect(),
        ]
    }

    fn examples<'a, T: Float>(&self, batch: &Batch<'a, T>) -> Result<Examples<'a, T>, Error> {
        let Rules { algorithm, model, has_facts, parsers } = &*self.rules;
        let (program, matched) =
            (algorithm.program(), Matched::new(batch, algorithm.program(), *has_facts)?);
        let given = |&relation: &RelationId| matched.scores.iter().any(|it| it.0 == relation);
        let parameters = Vec::from_iter(program.relations_with(Role::Parameter).filter(given));
        let mut parsers = parsers.lock().unwrap_or_else(PoisonError::into_inner);
        let parser = match parsers.iter().find(|it| it.0 == parameters) {
            Some((_, parser)) => parser.clone(),
            None => {
                let parser = Arc::new(ArrayParser::new(
                    algorithm,
                    model,
                    plan_arrays(program, &parameters),
                )?);
                parsers.push((parameters, parser.clone()));
                parser
            }
        };
        drop(parsers);
        Examples::new(parser, matched, batch)
    }

    /// Whether the arrays go straight into compiled loops. If not, each element becomes a fact, which is far slower.
    pub fn is_compiled<T: Float>(&self, batch: &Batch<T>) -> Result<bool, Error> {
        let examples = self.examples(batch)?;
        Ok(examples.map(|_, it| Ok((examples.parser.is_compiled(it), true)))?.iter().all(|&it| it))
    }

    /// The log partition function of each example: the logarithm of the total weight of its derivations.
    pub fn value<T: Float>(&self, batch: &Batch<T>) -> Result<Vec<f64>, Error> {
        let examples = self.examples(batch)?;
        let value =
            if self.is_viterbi { ArrayParser::best_score } else { ArrayParser::log_partition };
        examples.map(|_, it| value(&examples.parser, it).and_then(|it| outcome(it, it)))
    }

    /// The same values, and how often a derivation is expected to use each element, which is the derivative of the value by that. Those
    /// of a parameter are added up over the examples.
    pub fn marginals<T: Float>(&self, batch: &Batch<T>) -> Result<Scored<T>, Error> {
        let examples = self.examples(batch)?;
        examples.sum(|number, example, sums| {
            let weight = examples.weight(number);
            if !self.is_viterbi {
                return examples
                    .parser
                    .marginals(example, weight, sums)
                    .and_then(|it| outcome(it, it));
            }
            let (score, usage) = best(&examples.parser, example)?;
            usage.iter().for_each(|it| sums[it.0].add(it.1, weight * it.2));
            outcome(score, score)
        })
    }

    /// How fast the value of each example and the marginals change, as the log weights move in some direction. That has an array
    /// for each of theirs. The second result is the product of the Hessian with the direction.
    pub fn slopes<T: Float>(
        &self,
        batch: &Batch<T>,
        direction: &Batch<T>,
    ) -> Result<Scored<T>, Error> {
        let examples = self.examples(batch)?;
        let direction = examples.like(&direction.scores, false)?;
        examples.sum(|number, example, sums| {
            let own = Vec::from_iter(examples.parts(&direction, number).into_iter().map(T::floats));
            if !self.is_viterbi {
                let (total, slope) = examples.parser.covariances(
                    example,
                    Some(&own),
                    examples.weight(number),
                    sums,
                )?;
                return outcome(slope, total);
            }
            let (score, usage) = best(&examples.parser, example)?;
            outcome(usage.iter().map(|it| it.2 * own[it.0].get(it.1)).sum(), score)
        })
    }

    /// For each rank from the best, the score of each example's derivation and how often it uses each element. Where an example has
    /// fewer than `k`, the rest are as if it had none.
    pub fn k_best<T: Float>(&self, batch: &Batch<T>, k: usize) -> Result<Vec<Scored<T>>, Error> {
        let examples = self.examples(batch)?;
        let found = examples.map(|_, example| examples.parser.k_best(example, k).map(any))?;
        let rank = |rank: usize| {
            let own = found.iter().map(move |it| it.get(rank));
            let scores = own.clone().map(|it| it.map_or(f64::NEG_INFINITY, |it| it.0)).collect();
            (scores, examples.indicators(own.map(|it| it.map(|it| &it.1))))
        };
        Ok((0..k).map(rank).collect())
    }

    /// For each of `count` draws, how often a derivation of each example uses each element. One seed always gives the same.
    pub fn samples<T: Float>(
        &self,
        batch: &Batch<T>,
        count: usize,
        seed: u64,
    ) -> Result<Vec<Arrays<T>>, Error> {
        let examples = self.examples(batch)?;
        let found = examples
            .map(|number, it| examples.parser.samples(it, count, [seed, number as u64]).map(any))?;
        Ok((0..count)
            .map(|draw| examples.indicators(found.iter().map(|it| it.get(draw))))
            .collect())
    }

    /// The entropy of each example's distribution over derivations, in nats.
    pub fn entropy<T: Float>(&self, batch: &Batch<T>) -> Result<Vec<f64>, Error> {
        let examples @ Examples { parser, .. } = &self.examples(batch)?;
        let has_only_arrays = parser.has_only_arrays();
        examples.map(|_, example| {
            let (total, mean) = if has_only_arrays {
                let (total, marginals) =
                    listed(example, |sums| parser.marginals(example, 1.0, sums))?;
                (total, expected(&marginals, |array, offset| example.scores[array].get(offset)))
            } else {
                listed(example, |sums| parser.covariances(example, None, 1.0, sums))?.0
            };
            outcome((total - mean).max(0.0), total)
        })
    }

    /// The derivative of that by each element.
    pub fn entropy_gradient<T: Float>(&self, batch: &Batch<T>) -> Result<Arrays<T>, Error> {
        let examples = self.examples(batch)?;
        let (_, gradient) = examples.sum(|number, example, sums| {
            outcome(
                0.0,
                examples.parser.covariances(example, None, -examples.weight(number), sums)?.0,
            )
        })?;
        Ok(gradient)
    }

    /// For each example, the Kullback–Leibler divergence of its distribution from the one that it has under `other` log weights. An
    /// array that `other` leaves out is the same in both. It is infinite where `other` rules out a derivation that the batch allows.
    pub fn divergence<T: Float>(
        &self,
        batch: &Batch<T>,
        other: &Batch<T>,
    ) -> Result<Vec<f64>, Error> {
        let (examples, others) = self.pair(batch, other)?;
        examples.map(|number, example| {
            let found = divergence(&examples.parser, example, &examples.example(&others, number)?)?;
            Ok((found.unwrap_or(0.0), found.is_some()))
        })
    }

    /// The derivatives of that by each element of the batch, and then by each of the other log weights. They are zero where it is infinite.
    pub fn divergence_gradients<T: Float>(
        &self,
        batch: &Batch<T>,
        other: &Batch<T>,
    ) -> Result<[Arrays<T>; 2], Error> {
        let (examples, others) = &self.pair(batch, other)?;
        let parser = &examples.parser;
        let (divergences, own) = examples.sum(|number, example, sums| {
            let other = examples.example(others, number)?;
            let found = divergence(parser, example, &other)?;
            if found.is_some_and(f64::is_finite) {
                let lengths = example.shapes.iter().map(|it| it.iter().product::<usize>());
                let differences = Vec::from_iter(lengths.zip(0..).map(|(length, array)| {
                    Vec::from_iter(
                        (0..length).map(|offset| difference(example, &other, array, offset)),
                    )
                }));
                let direction = Vec::from_iter(differences.iter().map(|it| Floats::Double(it)));
                parser.covariances(example, Some(&direction), examples.weight(number), sums)?;
            }
            Ok((found.unwrap_or(f64::INFINITY), found.is_some()))
        })?;
        let (_, other) = examples.sum(|number, example, sums| {
            if divergences[number].is_finite() {
                parser.marginals(
                    &examples.example(others, number)?,
                    examples.weight(number),
                    sums,
                )?;
                parser.marginals(example, -examples.weight(number), sums)?;
            }
            Ok((0.0, true))
        })?;
        Ok([own, other])
    }

    /// The examples of a batch, and other log weights for them.
    fn pair<'a, T: Float>(
        &self,
        batch: &Batch<'a, T>,
        other: &Batch<'a, T>,
    ) -> Result<(Examples<'a, T>, Vec<&'a [T]>), Error> {
        let (program, examples) = (self.rules.algorithm.program(), self.examples(batch)?);
        let read = program.builtins.iter().flat_map(|it| it.operation.reads());
        let is_array = |relation| examples.parser.arrays().iter().any(|it| it.relation == relation);
        if !program.passes.is_empty()
            || program.below(read.map(|it| it.relation)).into_iter().any(is_array)
        {
            return Err(Error::Setting(
                "the divergence cannot be found where braces, `not` or an earlier pass read an array",
            ));
        }
        let others = examples.like(&other.scores, true)?;
        examples.check_shared(&others)?;
        Ok((examples, others))
    }
}

fn best(parser: &ArrayParser, example: &ArrayExample) -> Result<(f64, Usage), Error> {
    Ok(parser.k_best(example, 1)?.pop().unwrap_or((f64::NEG_INFINITY, Vec::new())))
}

/// Some derivations, with whether there are any.
fn any<T>(found: Vec<T>) -> (Vec<T>, bool) {
    let has_some = !found.is_empty();
    (found, has_some)
}

/// The result of a job, with a list of all that it adds for each array.
fn listed<R>(
    example: &ArrayExample,
    job: impl FnOnce(&mut [Sums]) -> Result<R, Error>,
) -> Result<(R, Listed), Error> {
    let mut lists = vec![Vec::new(); example.arrays.len()];
    let result = job(&mut Vec::from_iter(lists.iter_mut().map(Sums::Listed)))?;
    Ok((result, lists))
}

/// The mean over derivations of the sum of a feature over the elements that they use.
fn expected(marginals: &Listed, feature: impl Fn(usize, usize) -> f64) -> f64 {
    let terms =
        marginals.iter().zip(0..).flat_map(|(own, array)| own.iter().map(move |it| (array, it)));
    terms.map(|(array, &(offset, marginal))| marginal * feature(array, offset)).sum()
}

fn difference(example: &ArrayExample, other: &ArrayExample, array: usize, offset: usize) -> f64 {
    example.log_weight(array, offset) - other.log_weight(array, offset)
}

/// `None` if the example has no derivation.
fn divergence(
    parser: &ArrayParser,
    example: &ArrayExample,
    other: &ArrayExample,
) -> Result<Option<f64>, Error> {
    let (total, marginals) = listed(example, |sums| parser.marginals(example, 1.0, sums))?;
    let mean = expected(&marginals, |array, offset| difference(example, other, array, offset));
    let found = match parser.log_partition(other)? {
        f64::NEG_INFINITY => f64::INFINITY,
        other_total => (mean - total + other_total).max(0.0),
    };
    Ok((total > f64::NEG_INFINITY).then_some(found))
}

impl fmt::Debug for Layer {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Layer").field("is_viterbi", &self.is_viterbi).finish_non_exhaustive()
    }
}
