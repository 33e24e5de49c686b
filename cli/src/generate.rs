//! `sorites generate`

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use sorites::__runtime::words::in_line;
use sorites_commands::{Failure, Reading, Start, json, show_warnings};

/// Draw sentences from a context-free grammar, one a line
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
    /// Print one JSON object a line, with the `words`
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
        let (generator, mut output) =
            (model.generator(self.max_length)?, BufWriter::new(io::stdout()));
        for words in (0..self.count).map(|number| generator.sentence(self.seed, number)) {
            let shown = if self.json {
                json(&serde_json::json!({ "words": words }))
            } else {
                Vec::from_iter(words.into_iter().map(in_line)).join(" ")
            };
            writeln!(output, "{shown}")?;
        }
        Ok(output.flush()?)
    }
}
