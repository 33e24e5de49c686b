//! The tensor engine with a model.

use std::sync::{Arc, Mutex};

use sorites_ir::tensor::Plan;

use super::chart::Chart;
use super::explore::Explorer;
use super::machine::Stop;
use super::model::Model;
use super::numbering::Sources;
use super::parser::{Planned, TensorParser};
use super::planner::{Goal, Sizes};
use super::weights::Encoded;
use crate::core::error::Error;
use crate::core::input::Input;
use crate::core::pool::lock;
use crate::core::semiring::Semiring;
use crate::engine::forest::Solved;
use crate::engine::ground::Ground;
use crate::engine::numeric::{self, Arithmetic, FillInFloats, Scaled, Wanted, Watch};
use crate::engine::weighting::Weighting;

/// A lexicon of more word pairs than this is left to the bucket engine, which reads it with no copy.
const LARGE_LEXICON: usize = 1 << 19;

pub(crate) struct Engine {
    parser: Arc<TensorParser>,
    model: Model,
    sizes: Sizes,
    goal: Goal,
    /// What the cost model has made of each list of typical lengths.
    #[expect(clippy::type_complexity, reason = "it is a short list of pairs")]
    planned: Mutex<Vec<(Vec<i64>, Option<Arc<Planned>>)>>,
}

impl Engine {
    /// `None` if the model does not suit it.
    pub fn new(parser: &Arc<TensorParser>, ground: &Ground, goal: Goal) -> Option<Engine> {
        if goal == Goal::BeatBuckets && has_large_lexicon(&parser.plan, ground) {
            return None;
        }
        let model = Model::new(&parser.plan, ground)?;
        Some(Engine {
            parser: parser.clone(),
            sizes: Sizes::new(&parser.plan, &model),
            model,
            goal,
            planned: Mutex::default(),
        })
    }

    fn sizes(&self, input: &Input) -> Sizes {
        Sizes {
            lengths: input.lengths.iter().map(|&it| Sizes::typical(it)).collect(),
            ..self.sizes.clone()
        }
    }

    fn planned(&self, input: &Input) -> Option<Arc<Planned>> {
        let mut known = lock(&self.planned);
        let is_like = |lengths: &[i64]| {
            lengths.iter().zip(&input.lengths).all(|(&it, &own)| it == Sizes::typical(own))
        };
        if let Some((_, planned)) = known.iter().find(|it| is_like(&it.0)) {
            return planned.clone();
        }
        let sizes = self.sizes(input);
        known.push((sizes.lengths.clone(), self.parser.planned(sizes, self.goal)));
        known.last()?.1.clone()
    }

    /// The filled chart, unless another engine should be asked.
    pub fn solve<'a, S: Semiring>(
        &'a self,
        ground: &'a Ground,
        weighting: &Weighting<S>,
        input: &'a Input,
        wanted: Wanted,
    ) -> Result<Option<Box<dyn Solved<S> + 'a>>, Error> {
        let Some(planned) = S::ENCODING.and_then(|_| self.planned(input)) else { return Ok(None) };
        let sources = Sources { plan: &self.parser.plan, model: &self.model, input };
        let instance =
            Instance { sources, planned, ground, weighting, keeps_all: wanted != Wanted::Goal };
        let filled =
            numeric::fill_in_floats(&instance, weighting.circumstances(ground, input, wanted))?;
        Ok(filled.map(|(chart, goal)| Box::new(Explorer::new(chart, goal, ground)) as _))
    }

    /// What the cost model chooses for an input, and whether this engine would take it.
    pub fn describe(&self, ground: &Ground, input: &Input) -> Option<(String, bool)> {
        let planned = self.planned(input);
        let shown =
            planned.clone().or_else(|| self.parser.planned(self.sizes(input), Goal::Cheapest))?;
        Some((shown.strategy.describe(&self.parser.plan, &ground.program), planned.is_some()))
    }
}

fn has_large_lexicon(plan: &Plan, ground: &Ground) -> bool {
    let lexicons = plan.tables.iter().filter(|it| {
        it.domains.iter().filter(|&&domain| plan.domains[domain].has_tokens).count() > 1
    });
    let mut parameters =
        lexicons.flat_map(|it| &it.rule.body).filter(|_| ground.parameters.len() > LARGE_LEXICON);
    parameters.any(|it| ground.parameters.of(it.relation).nth(LARGE_LEXICON).is_some())
}

/// One input, with all that its chart is filled from.
struct Instance<'a, 'w, S> {
    sources: Sources<'a>,
    planned: Arc<Planned>,
    ground: &'a Ground,
    weighting: &'w Weighting<S>,
    keeps_all: bool,
}

impl<'a, S: Semiring> FillInFloats<S> for Instance<'a, '_, S> {
    type Chart = Chart<'a>;

    fn prepare(&self, arithmetic: Arithmetic) -> Option<Chart<'a>> {
        let encoded = Encoded::of(self.weighting, arithmetic, self.sources.model, self.ground)?;
        let scores = self
            .sources
            .input
            .scores
            .iter()
            .map(|it| arithmetic.encode_scores::<S>(it))
            .collect::<Option<_>>()?;
        Chart::new(self.sources, self.planned.clone(), encoded, scores, self.keeps_all)
    }

    fn fill(&self, chart: &mut Chart<'a>, watch: Option<&Watch>) -> Result<Option<Scaled>, Error> {
        match chart.fill(watch) {
            Ok(goal) => Ok(Some(goal)),
            Err(Stop::GivenUp) => Ok(None),
            Err(Stop::Interrupted) => Err(Error::Interrupted),
        }
    }
}
