//! `sorites generate`

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use sorites::__runtime::words::in_line;
use sorites::mt::PairGenerator;
use sorites_commands::{Failure, Reading, Start, json, show_warnings};

/// Draw sentences from a context-free grammar, or pairs from a model of phrasal_itg, one a line
#[derive(clap::Args)]
pub struct Generate {
    /// A grammar, in any format that `parse` reads; several add up
    #[arg(long, value_name = "FILE", required = true)]
    model: Vec<PathBuf>,
    /// How many sentences
    #[arg(short = 'n', long, value_name = "N", default_value_t = 10)]
    count: u64,
    /// The most words in a sentence
    #[arg(long, value_name = "N", default_value_t = 100)]
    max_length: usize,
    #[command(flatten)]
    start: Start,
    /// One seed always gives the same sentences
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Print one JSON object a line, with the `words` or the two `sides`
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

impl Generate {
    pub fn run(self) -> Result<(), Failure> {
        let mut model = self.reading.model(&self.model)?;
        self.start.apply(&mut model)?;
        show_warnings(&model.warnings());
        let is_phrasal = model.facts().any(|it| it.relation() == "pair")
            && model.facts().all(|it| it.relation() != "start");
        if is_phrasal {
            let generator = PairGenerator::new(&model, self.max_length)?;
            self.print(|number| {
                let sides = generator.pair(self.seed, number);
                match self.json {
                    true => json(&serde_json::json!({ "sides": sides })),
                    false => sides.each_ref().map(|it| in_tokens(it)).join(" ||| "),
                }
            })
        } else {
            let generator = model.generator(self.max_length)?;
            self.print(|number| {
                let words = generator.sentence(self.seed, number);
                if self.json {
                    json(&serde_json::json!({ "words": words }))
                } else {
                    in_tokens(&words)
                }
            })
        }
    }

    fn print(&self, line: impl Fn(u64) -> String) -> Result<(), Failure> {
        let mut output = BufWriter::new(io::stdout());
        (0..self.count).try_for_each(|number| writeln!(output, "{}", line(number)))?;
        Ok(output.flush()?)
    }
}

fn in_tokens(words: &[impl AsRef<str>]) -> String {
    Vec::from_iter(words.iter().map(|it| in_line(it.as_ref()))).join(" ")
}
