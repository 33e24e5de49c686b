//! The conditional log likelihood of a corpus and its gradient: what the derivations that fit the
//! gold weigh and use, less what all derivations do.

use super::gold::{Gold, Labelled};
use crate::core::error::Error;
use crate::core::input::Input;
use crate::core::semiring::{Inside, Semiring};
use crate::core::stream::map_in_order;
use crate::engine::logic::Derived;
use crate::engine::oracle::StoredGraph;
use crate::engine::parser::Parser;
use crate::engine::reverse::{Counting, Flows, Outflow, Reversible};
use crate::formats::input::InputFormat;
use crate::learn::corpus::Corpus;
use crate::learn::progress::{Observer, Progress};

pub(super) struct Objective {
    cases: Vec<Kept>,
    format: InputFormat,
    /// How many examples have no derivation that fits.
    pub skipped: usize,
}

/// What is kept of an example from one evaluation to the next.
enum Kept {
    Case(Box<Case>),
    /// Facts that are not the model's change with its weights, so such a case is made anew each time.
    Text(Labelled),
}

struct Case {
    weight: f64,
    input: Input,
    /// The graph of the derivations that fit. It is small, and the same under any weights.
    fitting: Derived,
}

impl Objective {
    pub fn new(
        parser: &Parser,
        corpus: &Corpus,
        examples: Vec<Labelled>,
        observe: Observer,
    ) -> Result<Objective, Error> {
        let mut objective = Objective { cases: vec![], format: corpus.format, skipped: 0 };
        let work = |labelled: Labelled| {
            let (line, case) = (labelled.example.line, Case::new(parser, &labelled, corpus.format));
            let keep = |case| {
                if parser.ground().program.needs_more_facts() {
                    Kept::Text(labelled)
                } else {
                    Kept::Case(Box::new(case))
                }
            };
            (line, case.map(|case| case.map(keep)))
        };
        map_in_order(examples.into_iter(), work, |(line, case)| {
            let case = match case {
                Err(error @ Error::TooLarge { .. }) => Err(error.to_string()),
                case => case.map_err(|error| corpus.error(error.line(line), error))?,
            };
            observe(Progress {
                corpus: &corpus.name,
                line,
                skipped: case.as_ref().err().map(String::as_str),
            });
            objective.skipped += usize::from(case.is_err());
            objective.cases.extend(case);
            Ok::<_, Error>(())
        })?;
        match objective.cases.is_empty() {
            true => Err(Error::CannotTrain(format!(
                "no example of {} has a parse that fits its gold",
                corpus.name
            ))),
            false => Ok(objective),
        }
    }

    /// The log likelihood, and its derivative by the logarithm of each fact's weight.
    pub fn evaluate(&self, parser: &Parser) -> Result<(f64, Vec<f64>), Error> {
        let (weighting, mut log_likelihood) = (parser.shared().weighting()?, 0.0);
        let [mut fitting, mut all] =
            [(); 2].map(|()| Flows::new(&parser.shared().ground, &weighting));
        let work = |kept: &Kept| match kept {
            Kept::Case(case) => case.evaluate(parser),
            Kept::Text(labelled) => match Case::new(parser, labelled, self.format)? {
                Ok(case) => case.evaluate(parser),
                // Braces have made every derivation of the gold weigh zero.
                Err(_) => Ok((1.0, [(f64::NEG_INFINITY, Outflow::default()), Default::default()])),
            },
        };
        map_in_order(self.cases.iter(), work, |result| {
            let (weight, [part, whole]) = result?;
            log_likelihood += weight * (part.0 - whole.0);
            fitting.add_all(&part.1, weight);
            all.add_all(&whole.1, weight);
            Ok::<_, Error>(())
        })?;
        let (mut gradient, expected) = (parser.counts(fitting)?, parser.counts(all)?);
        gradient.iter_mut().zip(expected).for_each(|(count, expected)| *count -= expected);
        Ok((log_likelihood, gradient))
    }
}

impl Case {
    /// Its weight, and the log weight and the outflow of the derivations that fit and then of all.
    fn evaluate(&self, parser: &Parser) -> Result<(f64, [(f64, Outflow); 2]), Error> {
        let (input, loaded) = (&self.input, parser.loaded(&self.input)?);
        let (whole, all) = parser.expected_counts(input, Counting::Expected)?;
        let mut part =
            StoredGraph::new(&self.fitting, &loaded.ground, &loaded.weighting()?, input)?;
        let fitting = parser.shared_outflow(input, part.reverse(Counting::Expected)?)?;
        Ok((self.weight, [(part.total().ln(), fitting), (whole.ln(), all)]))
    }

    /// The case, or why the example is left out.
    fn new(
        parser: &Parser,
        Labelled { example, gold }: &Labelled,
        format: InputFormat,
    ) -> Result<Result<Case, String>, Error> {
        let input = parser.input_as(&example.text, format)?;
        if let Some(length) =
            gold.length.filter(|&it| !input.has_lattice() && !input.lengths.contains(&(it as i64)))
        {
            let cause =
                format!("the gold has the length {length}, and the input {}", input.lengths[0]);
            return Err(Error::Example { line: 1, cause });
        }
        let fitting = fitting(parser, &input, gold)?;
        if fitting.items.find(parser.ground().program.goal, &[]).is_some() {
            return Ok(Ok(Case { weight: example.weight, input, fitting }));
        }
        Ok(Err(match parser.value::<Inside>(&input)?.is_zero() {
            true => parser.no_parse_reason(&input),
            false => "none of its derivations fits the gold".into(),
        }))
    }
}

fn fitting(parser: &Parser, input: &Input, gold: &Gold) -> Result<Derived, Error> {
    let (loaded, outputs) = (parser.loaded(input)?, parser.outputs(input));
    let ground = &loaded.ground;
    let axioms = ground.axioms(input, &ground.derived.items);
    loaded.oracle().run_within_budget(axioms, &ground.terms, input, &|relation, arguments| {
        outputs.matches(relation, arguments).all(|found| gold.admits(&found))
    })
}
