//! `sorites explain`

use std::io::{self, Write};
use std::path::PathBuf;

use sorites::__compiler::{Checked, explain};
use sorites::__inspect::svg;
use sorites::__runtime::insight::{Cost, Profile, choices};
use sorites_commands::{Failure, Loading};

use crate::inspect::input;
use crate::rules;

/// Show the complexity of a rule file, and how the compiler folds, orders and stores its items
#[derive(clap::Args)]
pub struct Explain {
    /// A rule file, or the name of a shipped algorithm
    rules: PathBuf,
    /// Add the items, the edges and the time of each rule on these lines [with --model: standard input]
    input: Option<PathBuf>,
    /// Print only the rules, as inference rules for a paper
    #[arg(long, conflicts_with_all = ["input", "model"])]
    latex: bool,
    /// Print the same as a picture
    #[arg(long, conflicts_with_all = ["input", "model", "latex"])]
    svg: bool,
    #[command(flatten)]
    loading: Loading,
}

impl Explain {
    pub fn run(self) -> Result<(), Failure> {
        let checked = rules::checked(&self.rules, &self.loading.reading)?;
        let mut text = match (self.latex, self.svg) {
            (true, _) => checked.latex(),
            (_, true) => svg::inferences(&Vec::from_iter(checked.inferences().map(|it| it.1))),
            _ => explain(&checked),
        };
        if self.input.is_some() || !self.loading.options.model.is_empty() {
            text += &self.profile(&checked)?;
        }
        Ok(io::stdout().write_all(text.as_bytes())?)
    }

    fn profile(&self, checked: &Checked) -> Result<String, Failure> {
        let algorithm = rules::algorithm(checked);
        let (parser, mut chosen) = (self.loading.parser(&algorithm)?, None);
        let (mut examples, mut profile) =
            (self.loading.examples(self.input.as_deref(), &algorithm)?, Profile::new(&parser));
        while let Some(line) = examples.lines.next() {
            let input = input(&parser, &examples, line?)?;
            chosen = chosen.or_else(|| choices(&parser, &input));
            profile.add(&input);
        }
        let rows = profile.costs().iter().enumerate().map(|(rule, Cost { items, edges, time })| {
            let (line, text, time) =
                (checked.rule_line(rule), checked.rule_text(rule), time.as_secs_f64() * 1e3);
            format!("{line:>4} {items:>11} {edges:>13} {time:>11.3}  {text}\n")
        });
        let heads = format!("line {:>11} {:>13} {:>11}", "items", "edges", "ms");
        let chosen = chosen
            .map(|it| format!("\nthe cost model, for inputs about as long as the first\n{it}"))
            .unwrap_or_default();
        Ok(format!(
            "{chosen}\nwork on these inputs, of the rules as written and interpreted\n{heads}\n{}",
            String::from_iter(rows)
        ))
    }
}
