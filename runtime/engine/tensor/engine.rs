//! The tensor engine with a model.

use std::sync::{Arc, Mutex, OnceLock};

use sorites_ir::TableId;
use sorites_ir::tensor::{Plan, Table};

use super::chart::Chart;
use super::derivatives::Derivatives;
use super::explore::Explorer;
use super::model::Model;
use super::numbering::{Arrays, Sources};
use super::parser::{Planned, TensorParser};
use super::planner::{Goal, Sizes, Strategy};
use super::run::Stop;
use super::weights::Encoded;
use crate::core::budget;
use crate::core::error::Error;
use crate::core::input::Input;
use crate::core::pool::lock;
use crate::core::semiring::{Inside, Semiring};
use crate::engine::forest::Solved;
use crate::engine::formula::{Formulas, TokenValues};
use crate::engine::ground::Ground;
use crate::engine::numeric::{self, Arithmetic, FillInFloats, Scaled, Wanted, Watch};
use crate::engine::reverse::Outflow;
use crate::engine::weighting::Weighting;

/// A lexicon of more word pairs than this is left to the bucket engine, which reads it with no copy.
const LARGE_LEXICON: usize = 1 << 19;
/// A lexicon of more word pairs than this does not stay in the cache. Counting a pair in it then adds about so much, in the
/// cost model's unit, to each pass over the chart.
const UNCACHED_LEXICON: usize = 1 << 17;
const UNCACHED_PAIR: f64 = 40.0;
/// Each pass of training also indexes such a lexicon anew, which only so great a lead repays.
const UNCACHED_LEAD: f64 = 3.0;
/// Sums of logarithms take about so many times as long as those of floats, which the bucket engine can rescale.
const LOGARITHMS: f64 = 4.0;
/// The bucket engine fills no more of its chart than this in one unit of the cost model.
const MOST_BYTES_A_UNIT: f64 = 64.0;
/// Loading this engine takes longer than the bucket engine takes over an input with so few facts and tokens.
const FEW_FACTS: usize = 128;
const FEW_TOKENS: i64 = 16;

pub(crate) struct Engine {
    parser: Arc<TensorParser>,
    model: Arc<Model>,
    sizes: Sizes,
    goal: Goal,
    /// What the cost model has made of each list of typical lengths.
    #[expect(clippy::type_complexity, reason = "it is a short list of pairs")]
    planned: Mutex<Vec<(Vec<i64>, Option<Arc<Planned>>)>>,
    /// The engine that also finds expected counts.
    counting: OnceLock<Box<Engine>>,
}

impl Engine {
    /// `None` if the model does not suit it.
    pub fn new(parser: &Arc<TensorParser>, ground: &Ground, goal: Goal) -> Option<Engine> {
        // The bucket engine would first need the interpreter to list the value of each formula.
        let goal = if goal == Goal::BeatBuckets && parser.computes_formulas() {
            Goal::Cheapest
        } else {
            goal
        };
        if goal.is_contested() && has_large_lexicon(&parser.plan, ground) {
            return None;
        }
        let model = Model::new(&parser.plan, ground, None)?;
        if goal == Goal::BeatAgenda && !loops_over_integers(&parser.plan, &model) {
            return None;
        }
        Some(Engine::with_model(parser.clone(), Arc::new(model), goal))
    }

    pub(super) fn with_model(parser: Arc<TensorParser>, model: Arc<Model>, goal: Goal) -> Engine {
        let sizes = Sizes::new(&parser.plan, &model, parser.derivatives);
        Engine { parser, model, sizes, goal, planned: Mutex::default(), counting: OnceLock::new() }
    }

    /// Whether it is worth loading for the facts of one input.
    pub fn repays_loading(goal: Goal, ground: &Ground, input: &Input) -> bool {
        !goal.is_contested()
            || ground.parameters.len() > FEW_FACTS
            || input.lengths.iter().sum::<i64>() > FEW_TOKENS
    }

    pub fn formulas(&self) -> Option<&Formulas> {
        self.model.formulas.as_ref()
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

    /// Whether it would take an input whose sentences all have this length.
    pub fn takes(&self, sentences: usize, length: i64) -> bool {
        let sizes =
            Sizes { lengths: vec![Sizes::typical(length); sentences], ..self.sizes.clone() };
        self.parser.planned(sizes, self.goal).is_some()
    }

    pub fn solve<'a, S: Semiring>(
        &'a self,
        ground: &'a Ground,
        weighting: &Weighting<S>,
        input: &'a Input,
        token_values: Option<&'a TokenValues>,
        wanted: Wanted,
    ) -> Result<Option<Box<dyn Solved<S> + 'a>>, Error> {
        let filled = self.fill(ground, weighting, (input, token_values, None), wanted)?;
        Ok(filled.map(|(chart, goal)| Box::new(Explorer::new(chart, goal, ground)) as _))
    }

    /// The inside weight and the expected counts, unless another engine should be asked. The plan must have no formulas.
    pub fn expected_counts(
        &self,
        ground: &Ground,
        weighting: &Weighting<Inside>,
        input: &Input,
    ) -> Result<Option<(Inside, Outflow)>, Error> {
        if !self.repays_counting(input) {
            return Ok(None);
        }
        let engine = self.counting.get_or_init(|| {
            let goal = if self.goal.is_contested() { Goal::Cheapest } else { self.goal };
            Box::new(Engine::with_model(self.parser.counting().clone(), self.model.clone(), goal))
        });
        let filled = engine.fill(ground, weighting, (input, None, None), Wanted::Goal)?;
        let Some((chart, total)) = filled else { return Ok(None) };
        let mut outflow = Outflow::default();
        if !total.is_zero() {
            chart.each_count(&mut |item, count| match ground.parameters.holds(item) {
                true => outflow.counts.push((item, count)),
                false => {
                    let reverse =
                        Inside::from_weight(count).times(&weighting.value(item).reciprocal());
                    outflow.items.push((item, reverse))
                }
            });
        }
        Ok(Some((total, outflow)))
    }

    /// Counts are found by the engine that would parse the input, unless looking up its word pairs uses up this one's lead.
    fn repays_counting(&self, input: &Input) -> bool {
        let Some(planned) = self.planned(input) else { return false };
        let uncached = lexicons(&self.parser.plan)
            .filter(|&(id, _)| self.model.tables[id].rows > UNCACHED_LEXICON)
            .count();
        let pairs: i64 =
            input.lengths.iter().cycle().take(2).map(|&it| Sizes::typical(it)).product();
        let cost = planned.strategy.cost() + UNCACHED_PAIR * uncached as f64 * pairs as f64;
        let lead = if uncached > 0 { UNCACHED_LEAD } else { 1.0 };
        self.goal != Goal::BeatBuckets || lead * cost < planned.strategy.cost_of_buckets
    }

    /// Whether to keep sums that leave the range of a float. The bucket engine gets them only if its chart is sure to fit.
    fn repays_logarithms(&self, strategy: &Strategy) -> bool {
        self.goal != Goal::BeatBuckets
            || strategy.lead() > LOGARITHMS
            || strategy.cost_of_buckets * MOST_BYTES_A_UNIT > budget::bytes() as f64
    }

    /// A filled chart, with the value of its goal.
    pub(super) fn fill<'a, S: Semiring>(
        &'a self,
        ground: &'a Ground,
        weighting: &Weighting<S>,
        (input, token_values, arrays): (&'a Input, Option<&'a TokenValues>, Option<Arrays<'a>>),
        wanted: Wanted,
    ) -> Result<Option<(Chart<'a>, S)>, Error> {
        let Some(planned) = S::ENCODING.and_then(|_| self.planned(input)) else { return Ok(None) };
        let (plan, model) = (&self.parser.plan, &*self.model);
        let sources = Sources { plan, model, input, token_values, arrays };
        let (derivatives, keeps_all) = (self.parser.derivatives, wanted != Wanted::Goal);
        let repays_logarithms = self.repays_logarithms(&planned.strategy);
        let instance = Instance {
            sources,
            planned,
            ground,
            weighting,
            derivatives,
            keeps_all,
            repays_logarithms,
        };
        // Arrays are not normalised, so no item is too light to matter.
        let wanted = if arrays.is_some() { Wanted::AllItems } else { wanted };
        numeric::fill_in_floats(&instance, weighting.circumstances(ground, input, wanted))
    }

    /// What the cost model chooses for an input, and whether this engine would take it.
    pub fn describe(&self, ground: &Ground, input: &Input) -> Option<(String, bool)> {
        let planned = self.planned(input);
        let shown =
            planned.clone().or_else(|| self.parser.planned(self.sizes(input), Goal::Cheapest))?;
        Some((shown.strategy.describe(&self.parser.plan, &ground.program), planned.is_some()))
    }
}

/// Whether the looping buckets that differ from place to place have labels, and those are all integers.
fn loops_over_integers(plan: &Plan, model: &Model) -> bool {
    let folding = &plan.foldings[0];
    let steps = folding.steps.iter().filter(|it| it.looping.is_some());
    let mut domains = steps.flat_map(|it| &folding.stores[it.head.store].domains).peekable();
    domains.peek().is_some() && domains.all(|&it| model.domains[it].has_only_integers())
}

/// The tables that are looked up by several words.
fn lexicons(plan: &Plan) -> impl Iterator<Item = (TableId, &Table)> {
    plan.tables.iter_enumerated().filter(|it| {
        it.1.domains.iter().filter(|&&domain| plan.domains[domain].has_tokens).count() > 1
    })
}

fn has_large_lexicon(plan: &Plan, ground: &Ground) -> bool {
    let mut parameters = lexicons(plan)
        .flat_map(|it| &it.1.rule.body)
        .filter(|_| ground.parameters.len() > LARGE_LEXICON);
    parameters.any(|it| ground.parameters.of(it.relation).nth(LARGE_LEXICON).is_some())
}

/// One input, with all that its chart is filled from.
struct Instance<'a, 'w, S> {
    sources: Sources<'a>,
    planned: Arc<Planned>,
    ground: &'a Ground,
    weighting: &'w Weighting<S>,
    derivatives: Derivatives,
    keeps_all: bool,
    /// If not, sums that leave the range of a float go to the bucket engine.
    repays_logarithms: bool,
}

impl<'a, S: Semiring> FillInFloats<S> for Instance<'a, '_, S> {
    type Chart = Chart<'a>;

    fn prepare(&self, arithmetic: Arithmetic) -> Option<Chart<'a>> {
        (arithmetic != Arithmetic::LogSum || self.repays_logarithms).then_some(())?;
        (self.sources.token_values.is_none() || arithmetic.keeps_weights::<S>()).then_some(())?;
        let encoded = Encoded::of(
            self.weighting,
            (self.derivatives, arithmetic),
            self.sources.model,
            self.ground,
        )?;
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
