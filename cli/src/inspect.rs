//! `sorites inspect`

use std::fmt::Display;
use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::PathBuf;

use sorites::__compiler::{Checked, query};
use sorites::__inspect::{Grid, Outcome, dot, draw, html, printable, svg};
use sorites::__ir::Atom;
use sorites::__runtime::insight::Chart;
use sorites::__runtime::io::Line;
use sorites::{Algorithm, Error, Input, Parser};
use sorites_commands::{Examples, Failure, Loading, Strategy, say};

use crate::rules;

/// Look into a parse: draw it, query its chart, or see how far a failed one got
#[derive(clap::Args)]
pub struct Inspect {
    /// The name of a shipped algorithm, or a rule file
    algorithm: PathBuf,
    /// One example a line, with `|||` between its sentences [default: standard input]
    input: Option<PathBuf>,
    /// Take only the example that starts on this line [default: all, or the first for --dot, --html and --svg]
    #[arg(long, value_name = "N")]
    line: Option<NonZeroUsize>,
    /// List the items that match, such as 'phrase(np, _, _)', with their log weights and posteriors
    #[arg(long, value_name = "PATTERN", group = "view")]
    query: Option<String>,
    /// Print the mul/add graph of all derivations, for Graphviz
    #[arg(long, group = "view")]
    dot: bool,
    /// Print a web page with the tree or the links, and the chart shaded by posterior
    #[arg(long, group = "view")]
    html: bool,
    /// Print a picture of the tree, the links, the heads or the tags; with --query, of the chart of those items
    #[arg(long, conflicts_with_all = ["dot", "html"])]
    svg: bool,
    #[command(flatten)]
    loading: Loading,
    #[command(flatten)]
    strategy: Strategy,
}

/// The input that a line spells.
pub fn input(parser: &Parser, examples: &Examples, line: Line) -> Result<Input, Failure> {
    let text = line.text.map_err(|cause| at(examples, line.number, cause))?;
    parser.input_as(&text, examples.format).map_err(|it| at(examples, it.line(line.number), it))
}

fn at(examples: &Examples, line: usize, cause: impl Display) -> Failure {
    Failure::Input(format!("{}:{line}: {cause}", examples.name))
}

impl Inspect {
    pub fn run(self) -> Result<(), Failure> {
        let checked = rules::checked(&self.algorithm, &self.loading.reading)?;
        let patterns = self.query.as_ref().map(|text| query(&checked.program, text));
        let patterns = patterns.transpose().map_err(rules::refusal)?;
        let algorithm = self.algorithm(&checked)?;
        let parser = self.loading.parser(&algorithm)?;
        let (mut examples, mut shown) =
            (self.loading.examples(self.input.as_deref(), &algorithm)?, 0);
        while let Some(line) = examples.lines.next().transpose()? {
            let number = line.number;
            if self.line.is_some_and(|wanted| wanted.get() != number) {
                continue;
            }
            if shown > 0 && (self.dot || self.html || self.svg) {
                say("note: this shows the first example; --line N takes another");
                break;
            }
            let input = input(&parser, &examples, line)?;
            let view = self.view(&checked, patterns.as_deref(), &parser, &input);
            let view = view.map_err(|error| at(&examples, number, error))?;
            let view = view.map_err(|cause| at(&examples, number, cause))?;
            write!(io::stdout(), "{}{view}", if shown > 0 { "\n" } else { "" })?;
            shown += 1;
        }
        match self.line {
            _ if shown > 0 => Ok(()),
            Some(line) => Err(at(&examples, line.get(), "no example starts on this line")),
            None => Err(Failure::Input(format!("{} has no examples", examples.name))),
        }
    }

    /// One input at a time is not worth compiling for, even under `--engine native`.
    fn algorithm(&self, checked: &Checked) -> Result<Algorithm, Failure> {
        let shipped = rules::shipped(&self.algorithm);
        self.strategy
            .apply(shipped.map_or_else(|| rules::algorithm(checked), |it| (it.algorithm)()))
    }

    /// What was asked for, or else why the input has no such thing.
    fn view(
        &self,
        checked: &Checked,
        patterns: Option<&[Atom]>,
        parser: &Parser,
        input: &Input,
    ) -> Result<Result<String, String>, Error> {
        let no_parse = |view| {
            format!("there is no parse, and so no {view}: {}", parser.no_parse_reason(input))
        };
        Ok(match patterns {
            Some(patterns) if self.svg => {
                let chart = Chart::new(parser, input)?;
                let grid = patterns.iter().find_map(|pattern| Grid::new(&chart, pattern));
                grid.map(|it| svg::chart(&it)).ok_or("no item with a position matches".into())
            }
            Some(patterns) => Ok(items(&Chart::new(parser, input)?, patterns)),
            None if self.dot => {
                let graph =
                    parser.packed_forest(input)?.map(|it| dot(&it, |rule| checked.rule_line(rule)));
                graph.ok_or_else(|| no_parse("graph"))
            }
            None if self.svg => {
                let outcome = Outcome::new(parser, input)?;
                svg::derivation(&outcome).ok_or_else(|| match outcome.chart().log_weight().is_finite() {
                    true => "the rules output no tree, links, heads or tags; add --query RELATION to draw a chart".into(),
                    false => no_parse("picture"),
                })
            }
            None if self.html => Ok(html(&Outcome::new(parser, input)?)),
            None => Ok(draw(&Outcome::new(parser, input)?)),
        })
    }
}

fn items(chart: &Chart, patterns: &[Atom]) -> String {
    let lines = patterns.iter().flat_map(|pattern| chart.matching(pattern)).map(|item| {
        let posterior = item.posterior.map_or("-".to_string(), |it| format!("{it:.6}"));
        format!("{}\t{:.6}\t{posterior}\n", printable(&item.show()), item.log_value)
    });
    Some(String::from_iter(lines)).filter(|it| !it.is_empty()).unwrap_or("no item matches\n".into())
}
