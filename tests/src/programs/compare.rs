//! Runs a trial on the oracle and on the other engines, and finds where their results differ.

use std::panic::{AssertUnwindSafe, catch_unwind};

use sorites::__runtime::cost_model::{Choice, Override};
use sorites::{
    Algorithm, Boolean, Corpus, Count, Derivation, Engine, Error, Initial, Input, Inside, Model,
    Parser, Search, Settings, Trainer, Viterbi,
};

use super::trial::Trial;

/// Newton's method is good to about eight digits.
const TOLERANCE: f64 = 1e-6;

/// The numeric policy lets counts far below that of any likely item vanish.
const LEAST_COUNT: f64 = 1e-90;

/// The relations of a trial that can have marginals.
const RELATIONS: [&str; 6] = ["one", "two", "three", "four", "score", "goal"];

/// What the trials so far have reached, which shows that agreeing on them means something.
#[derive(Clone, Copy, Debug, Default)]
pub struct Coverage {
    /// How many inputs there were.
    pub inputs: usize,
    /// Those that have a finite weight above zero.
    pub parsed: usize,
    /// Those of them that go round a cycle.
    pub cyclic: usize,
    /// Those of them whose weight is beyond the range of a float.
    pub out_of_range: usize,
    /// The inputs on which braces have no value, an earlier pass diverges, or a fact lies beyond its sentence.
    pub refused: usize,
}

/// All that one engine makes of one input.
#[derive(Debug)]
struct Results {
    is_derivable: bool,
    count: Count,
    /// The number of derivations of every item.
    items: Vec<(String, Count)>,
    /// `None` if its weight diverges.
    best: Option<Option<Derivation>>,
    /// The logarithm of each value and reverse value, with its name.
    logarithms: Vec<(String, f64)>,
    /// The expected count of each fact, from its marginals and then from an E-step.
    counts: Vec<f64>,
}

/// Some ways to run the same rules, by name. An engine may refuse the rules.
type Engines = Vec<(String, Result<Algorithm, Error>)>;

/// The first way in which an engine differs from the oracle, or panics. The engines are those of
/// `generated`, or else they run the plan as it is.
pub fn difference(
    trial: &Trial,
    generated: Option<Algorithm>,
    coverage: &mut Coverage,
) -> Option<String> {
    let seed = trial.rules().bytes().map(u64::from).sum();
    compare(trial, coverage, |oracle| {
        let planned = generated.unwrap_or(oracle);
        let on = |engine| (format!("the {engine:?} engine"), planned.clone().with_engine(engine));
        let beam = planned.clone().with_search(Search::Beam { count: 1 << 20, threshold: 0.0 });
        let mut engines = Vec::from([Engine::Bucket, Engine::Agenda, Engine::Tensor].map(on));
        engines.extend([seed, seed + 1].map(|it| overridden(&planned, Override::Random(it))));
        engines.push(("a wide beam".into(), beam));
        let coarse = planned.clone().with_search(Search::CoarseToFine { threshold: 0.0 });
        engines.push(("coarse-to-fine search".into(), coarse));
        let incremental =
            planned.with_engine(Engine::Agenda).map(Algorithm::with_incremental_engine);
        engines.push(("the incremental engine".into(), incremental));
        engines
    })
}

/// The same for the tensor engine, with each of some choices forced in turn.
pub fn difference_when_forced(
    trial: &Trial,
    choices: &[Choice],
    coverage: &mut Coverage,
) -> Option<String> {
    compare(trial, coverage, |planned| {
        choices.iter().map(|&it| overridden(&planned, Override::Force(it))).collect()
    })
}

fn overridden(planned: &Algorithm, how: Override) -> (String, Result<Algorithm, Error>) {
    (format!("the tensor engine under {how:?}"), planned.clone().with_override(how))
}

/// A trial that has been shrunk until its rules or an input are refused shows no difference.
fn compare(
    trial: &Trial,
    coverage: &mut Coverage,
    engines: impl FnOnce(Algorithm) -> Engines,
) -> Option<String> {
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        let oracle = sorites::interpret("random", &trial.rules()).ok()?;
        compare_with(&oracle, engines(oracle.clone()), trial, coverage)
    }));
    outcome.unwrap_or_else(|_| Some("it panics".into()))
}

fn compare_with(
    oracle: &Algorithm,
    engines: Engines,
    trial: &Trial,
    coverage: &mut Coverage,
) -> Option<String> {
    let model = Model::from_text("random", &trial.model()).unwrap();
    // Where braces read a fact, its count has terms of both signs, whose rounding stays when they cancel.
    let least_count = if trial.rules().contains("abs(p(") || trial.rules().contains("abs(jump(") {
        1e-6
    } else {
        LEAST_COUNT
    };
    let expected = run(oracle, &model, trial).ok()?;
    expected.iter().for_each(|results| coverage.add(results.as_ref()));
    engines.into_iter().find_map(|(name, algorithm)| {
        let found = match run(&algorithm.ok()?, &model, trial) {
            Ok(found) => found,
            Err(error) => return Some(format!("{name} fails: {error}")),
        };
        let mut results = found.iter().zip(&expected).zip(trial.lines());
        results.find_map(|((found, expected), line)| {
            let difference = match (found, expected) {
                (Some(found), Some(expected)) => found.difference(expected, least_count)?,
                (None, None) => return None,
                _ => "only one of it and the oracle refuses the input".into(),
            };
            Some(format!("{name}, on {line:?}: {difference}"))
        })
    })
}

/// There are no results for an input that is refused.
fn run(algorithm: &Algorithm, model: &Model, trial: &Trial) -> Result<Vec<Option<Results>>, Error> {
    let (parser, mut settings) = (Parser::new(algorithm, model)?, Settings::default());
    settings.initial = Initial::Given;
    let corpus = |line: &str| Corpus::from_reader("line", format!("{line}\n").as_bytes());
    // There is nothing to train where the rules read no parameter.
    let trainer = Trainer::new(algorithm, model.clone(), corpus("")?, settings).ok();
    let results = trial.lines().into_iter().map(|line| {
        let input = match finite(parser.input(&line)) {
            Err(Error::Rule { .. } | Error::Example { .. }) | Ok(None) => return Ok(None),
            Ok(Some(input)) => input,
            Err(error) => return Err(error),
        };
        let mut results = Results::new(&parser, &input)?;
        if let Some(trainer) = trainer.as_ref().filter(|_| !results.counts.is_empty()) {
            results.counts.extend(trainer.counts(&corpus(&line)?, |_| ())?.values());
        }
        Ok(Some(results))
    });
    results.collect()
}

/// The result, or `None` if a sum diverges.
fn finite<T>(result: Result<T, Error>) -> Result<Option<T>, Error> {
    match result {
        Err(Error::Diverges { .. } | Error::InfiniteExpectation) => Ok(None),
        result => result.map(Some),
    }
}

impl Results {
    fn new(parser: &Parser, input: &Input) -> Result<Results, Error> {
        let mut results = Results {
            is_derivable: parser.value::<Boolean>(input)?.0,
            count: parser.value(input)?,
            items: RELATIONS[..4]
                .iter()
                .flat_map(|name| parser.values(input, name))
                .flatten()
                .collect(),
            best: finite(parser.best(input))?,
            logarithms: vec![
                ("inside".into(), finite(parser.value(input))?.map_or(f64::INFINITY, Inside::ln)),
                ("viterbi".into(), finite(parser.value(input))?.map_or(f64::INFINITY, Viterbi::ln)),
            ],
            counts: Vec::new(),
        };
        if let Some(marginals) = finite(parser.marginals(input))?.flatten() {
            // The reverse value of a fact comes from its count, which may vanish as any other may.
            let given = marginals.of("given").into_iter().filter(|it| it.posterior > LEAST_COUNT);
            for marginal in
                RELATIONS.iter().flat_map(|relation| marginals.of(relation)).chain(given)
            {
                results
                    .logarithms
                    .push((format!("reverse {}", marginal.item), marginal.log_reverse));
                results.logarithms.push((marginal.item, marginal.log_value));
            }
            results.counts.extend(marginals.counts());
        }
        Ok(results)
    }

    fn difference(&self, oracle: &Results, least_count: f64) -> Option<String> {
        let is_near = |a: f64, b: f64, scale: f64| a == b || (a - b).abs() <= TOLERANCE * scale;
        let logarithms = first_difference(&self.logarithms, &oracle.logarithms, |a, b| {
            a.0 == b.0 && is_near(a.1, b.1, 1.0)
        });
        let counts = first_difference(&self.counts, &oracle.counts, |a, b| {
            is_near(*a, *b, b.abs().max(least_count))
        });
        let exact = [self, oracle].map(|it| [(it.is_derivable, &it.count, &it.best)]);
        logarithms
            .or(counts)
            .or_else(|| first_difference(&self.items, &oracle.items, PartialEq::eq))
            .or_else(|| first_difference(&exact[0], &exact[1], PartialEq::eq))
    }
}

fn first_difference<T: std::fmt::Debug>(
    found: &[T],
    expected: &[T],
    is_like: impl Fn(&T, &T) -> bool,
) -> Option<String> {
    let mut pairs =
        (0..found.len().max(expected.len())).map(|at| (found.get(at), expected.get(at)));
    let (found, expected) = pairs.find(|(a, b)| a.zip(*b).is_none_or(|(a, b)| !is_like(a, b)))?;
    Some(format!("found {found:?}, and the oracle {expected:?}"))
}

impl Coverage {
    fn add(&mut self, results: Option<&Results>) {
        self.inputs += 1;
        let Some(results) = results else { return self.refused += 1 };
        let inside = results.logarithms[0].1;
        self.parsed += usize::from(inside.is_finite());
        self.cyclic += usize::from(inside.is_finite() && results.count.is_infinite());
        self.out_of_range += usize::from(inside.is_finite() && !inside.exp().is_normal());
    }
}
