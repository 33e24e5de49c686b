//! The conditional log likelihood of a corpus and its gradient: what the derivations that fit the
//! gold weigh and use, less what all derivations do.

use super::gold::{Gold, Labelled};
use crate::core::error::Error;
use crate::core::input::Input;
use crate::core::semiring::Semiring;
use crate::core::stream::map_in_order;
use crate::engine::decode::Outputs;
use crate::engine::logic::{Derived, Stage};
use crate::engine::numeric::Wanted;
use crate::engine::oracle::StoredGraph;
use crate::engine::parser::Parser;
use crate::engine::reverse::{Counting, Flows, Outflow, Reversible};
use crate::formats::input::InputFormat;
use crate::learn::corpus::Corpus;
use crate::learn::progress::{Observer, Progress};

pub(super) struct Objective {
    cases: Vec<Case>,
    /// How many examples have no derivation that fits.
    pub skipped: usize,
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
        let (stage, mut objective) =
            (parser.ground().chart_stage(), Objective { cases: vec![], skipped: 0 });
        let work = |labelled: Labelled| {
            (labelled.example.line, Case::new(parser, &stage, labelled, corpus.format))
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
        let (weighting, mut log_likelihood) = (parser.loaded.weighting()?, 0.0);
        let [mut fitting, mut all] = [(); 2].map(|()| Flows::new(parser.ground(), &weighting));
        let flow = |chart: &mut dyn Reversible| {
            Ok::<_, Error>((chart.total().ln(), chart.reverse(Counting::Expected)?))
        };
        let work = |case: &Case| -> Result<(f64, [(f64, Outflow); 2]), Error> {
            let whole = flow(&mut *parser.loaded.inside_chart(
                &weighting,
                &case.input,
                Wanted::LikelyItems,
            )?);
            let part = flow(&mut StoredGraph::new(
                &case.fitting,
                parser.ground(),
                &weighting,
                &case.input,
            )?);
            Ok((case.weight, [part?, whole?]))
        };
        map_in_order(self.cases.iter(), work, |result| {
            let (weight, [part, whole]) = result?;
            log_likelihood += weight * (part.0 - whole.0);
            fitting.add_all(&part.1, weight);
            all.add_all(&whole.1, weight);
            Ok::<_, Error>(())
        })?;
        let (mut gradient, expected) =
            (parser.loaded.finish(fitting)?.0, parser.loaded.finish(all)?.0);
        gradient.iter_mut().zip(expected).for_each(|(count, expected)| *count -= expected);
        Ok((log_likelihood, gradient))
    }
}

impl Case {
    /// The case, or why the example is left out.
    fn new(
        parser: &Parser,
        stage: &Stage,
        Labelled { example, gold }: Labelled,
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
        let fitting = fitting(parser, stage, &input, &gold)?;
        if fitting.items.find(parser.ground().program.goal, &[]).is_some() {
            return Ok(Ok(Case { weight: example.weight, input, fitting }));
        }
        Ok(Err(
            match parser
                .loaded
                .inside_chart(&parser.loaded.weighting()?, &input, Wanted::LikelyItems)?
                .total()
                .is_zero()
            {
                true => parser.no_parse_reason(&input),
                false => "none of its derivations fits the gold".into(),
            },
        ))
    }
}

fn fitting(parser: &Parser, stage: &Stage, input: &Input, gold: &Gold) -> Result<Derived, Error> {
    let (ground, outputs) = (parser.ground(), Outputs::new(parser.ground(), input));
    let axioms = ground.axioms(input, &ground.derived.items);
    stage.run_within_budget(axioms, &ground.terms, input, &|relation, arguments| {
        outputs.matches(relation, arguments).all(|found| gold.admits(&found))
    })
}
