//! An algorithm with a model, and with arrays for some of its relations.

use std::sync::{Arc, Mutex};

use sorites_ir::{Array, ArrayPlan};

use super::facts::{WithFacts, intern_labels};
use crate::core::arrays::{ArrayExample, Floats, Sums};
use crate::core::budget;
use crate::core::error::Error;
use crate::core::model::Model;
use crate::core::pool::lock;
use crate::core::random::Random;
use crate::core::semiring::{Inside, Semiring, Viterbi};
use crate::core::term::Term;
use crate::engine::algorithm::Algorithm;
use crate::engine::decode;
use crate::engine::forest::{Forest, Inference};
use crate::engine::ground::Ground;
use crate::engine::loaded::Loaded;
use crate::engine::numeric::Wanted;
use crate::engine::tensor::{ArrayEngine, Goal, Prepared};

/// So many sets of extents keep their engines.
const MAX_ENGINES: usize = 16;

/// The elements that a derivation uses, each as its array, its offset and the derivative of the log weight by it. That is one,
/// unless braces read it. An element that is used twice is listed twice.
pub type Usage = Vec<(usize, usize, f64)>;

/// Parses [`ArrayExample`]s. Each result is a logarithm, and is minus infinity where there is no derivation.
pub struct ArrayParser {
    plan: ArrayPlan,
    model: Model,
    base: Loaded,
    /// For each list of the extents of the axes of labels.
    #[expect(clippy::type_complexity, reason = "it is a short list of pairs")]
    engines: Mutex<Vec<(Vec<usize>, Option<Arc<ArrayEngine>>)>>,
}

impl ArrayParser {
    /// An array takes the place of any facts that the model has for its relation.
    pub fn new(algorithm: &Algorithm, model: &Model, plan: ArrayPlan) -> Result<Self, Error> {
        budget::check_setting()?;
        let model = model.as_read_by(&algorithm.program)?.into_owned();
        let base = Loaded::new(algorithm, Ground::new(&algorithm.program, &model))?;
        Ok(ArrayParser { plan, model, base, engines: Mutex::default() })
    }

    /// Those of its plan.
    pub fn arrays(&self) -> &[Array] {
        &self.plan.arrays
    }

    /// Whether the log weight of a derivation is just the sum of the elements that it uses.
    pub fn has_only_arrays(&self) -> bool {
        let Ground { program, parameters, .. } = &self.base.ground;
        program.builtins.is_empty()
            && program.passes.is_empty()
            && program.rules.iter().all(|it| it.weight.is_one() || it.weight.is_zero())
            && parameters.iter().all(|it| parameters.log_weight(it.0) == 0.0)
    }

    /// Whether the tensor engine takes examples like this one.
    pub fn is_compiled(&self, example: &ArrayExample) -> bool {
        self.engine(example).is_some()
    }

    fn engine(&self, example: &ArrayExample) -> Option<Arc<ArrayEngine>> {
        let (program, plan) = self.plan.tensor.as_ref()?;
        let goal = self.base.algorithm.tensor()?.1;
        let (extents, mut engines) =
            (example.labels().map(|it| it.2).collect(), lock(&self.engines));
        if let Some((_, engine)) = engines.iter().find(|it| it.0 == extents) {
            return engine.clone();
        }
        let mut model = self.model.clone();
        intern_labels(example, &mut model.terms);
        let mut ground = Ground::new(&Arc::new(program.clone()), &model);
        ground.other_words.extend(ground.terms.integers().into_iter().map(Term::position));
        ground.other_words.sort_unstable();
        let goal = if goal.is_contested() { Goal::Cheapest } else { goal };
        let engine = ArrayEngine::new(plan.clone(), ground, example, goal).map(Arc::new);
        engines.truncate(MAX_ENGINES - 1);
        engines.insert(0, (extents, engine.clone()));
        engine
    }

    /// What the tensor engine makes of an example, if it can take it.
    fn compiled<T>(
        &self,
        example: &ArrayExample,
        job: impl FnOnce(&Prepared) -> Result<Option<T>, Error>,
    ) -> Result<Option<T>, Error> {
        let Some(engine) = self.engine(example) else { return Ok(None) };
        engine.prepare(example)?.map_or(Ok(None), |it| job(&it))
    }

    fn value<S: Semiring>(&self, example: &ArrayExample) -> Result<S, Error> {
        match self.compiled(example, |it| it.value())? {
            Some(value) => Ok(value),
            None => WithFacts::new(&self.base, example)?.forest(Wanted::Goal)?.goal_value(),
        }
    }

    fn decode<S: Semiring, T>(
        &self,
        example: &ArrayExample,
        job: impl Fn(&mut Forest<S>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        match self.compiled(example, |it| it.forest()?.map(|mut it| job(&mut it)).transpose())? {
            Some(found) => Ok(found),
            None => job(&mut WithFacts::new(&self.base, example)?.forest(Wanted::LikelyItems)?),
        }
    }

    /// The inside weight.
    pub fn log_partition(&self, example: &ArrayExample) -> Result<f64, Error> {
        self.value(example).map(Inside::ln)
    }

    /// The weight of the best derivation.
    pub fn best_score(&self, example: &ArrayExample) -> Result<f64, Error> {
        self.value(example).map(Viterbi::ln)
    }

    /// Gives the inside weight, and adds the marginal of each element times a factor.
    pub fn marginals(
        &self,
        example: &ArrayExample,
        factor: f64,
        sums: &mut [Sums],
    ) -> Result<f64, Error> {
        match self.compiled(example, |it| it.marginals(factor, sums))? {
            Some(total) => Ok(total.ln()),
            None => WithFacts::new(&self.base, example)?.marginals(factor, sums),
        }
    }

    /// Take the sum over the elements that a derivation uses of what `direction` has for them, or with none the derivation's log weight.
    /// This gives the inside weight and the mean of that sum. It also adds the sum's covariance with the uses of each element, times a factor.
    ///
    /// What is not finite in a direction counts as zero.
    pub fn covariances(
        &self,
        example: &ArrayExample,
        direction: Option<&[Floats]>,
        factor: f64,
        sums: &mut [Sums],
    ) -> Result<(f64, f64), Error> {
        let own = direction.or(self.has_only_arrays().then_some(&example.scores));
        let job = |it: &Prepared| own.map_or(Ok(None), |own| it.covariances(own, factor, sums));
        match self.compiled(example, job)? {
            Some((total, mean)) => Ok((total.ln(), mean)),
            None => WithFacts::new(&self.base, example)?.covariances(direction, factor, sums),
        }
    }

    /// The `k` best derivations with their weights, or all if there are fewer.
    pub fn k_best(&self, example: &ArrayExample, k: usize) -> Result<Vec<(f64, Usage)>, Error> {
        self.base.algorithm.search.check_result(k <= 1)?;
        self.decode(example, |forest: &mut Forest<Viterbi>| {
            let found = decode::k_best(forest, k)?;
            let weight = |step: &Inference| match step.rule {
                Some(rule) => forest.ground.program.rules[rule as usize].weight.ln(),
                None => forest.value(step.item).ln(),
            };
            Ok(found
                .iter()
                .map(|it| (it.iter().map(weight).sum(), usage(example, forest, it)))
                .collect())
        })
    }

    /// So many derivations, drawn from one of the independent streams of a seed, or none if there are none.
    pub fn samples(
        &self,
        example: &ArrayExample,
        count: usize,
        [seed, stream]: [u64; 2],
    ) -> Result<Vec<Usage>, Error> {
        self.decode(example, |forest: &mut Forest<Inside>| {
            let found = decode::samples(forest, count, Random::new(seed, stream))?;
            Ok(found.iter().map(|it| usage(example, forest, it)).collect())
        })
    }
}

fn usage<S: Semiring>(example: &ArrayExample, forest: &Forest<S>, steps: &[Inference]) -> Usage {
    let leaves = steps.iter().filter(|it| it.rule.is_none()).flat_map(|leaf| {
        let in_braces = forest.ground.parameters.derivatives.iter().filter(|it| it.0 == leaf.item);
        in_braces.map(|it| (it.1, it.2)).chain([(leaf.item, 1.0)])
    });
    let element = |(item, slope)| {
        let (relation, arguments) = forest.item(item);
        example.find(relation, arguments).map(|(array, offset)| (array, offset, slope))
    };
    leaves.filter_map(element).collect()
}
