//! `sorites freestyle`

use std::io::{self, BufWriter, Write};
use std::num::NonZeroUsize;
use std::path::PathBuf;

use sorites::__runtime::io::check_replaceable;
use sorites::__runtime::stored;
use sorites::__tasks::freestyle::{self, Decoder, Penalties, Scheme, Verse};
use sorites::Error;
use sorites_commands::{Failure, Reading, Threads, say, spare_inputs};

use crate::text::{answer_each, sentences};

/// Learn from verse to answer a line with one that rhymes
#[derive(clap::Subcommand)]
pub enum Freestyle {
    /// Print the rhyme scheme of each verse, as a number for each of its lines
    Schemes(Verses),
    /// Learn a grammar from the lines that rhyme, and a language model from all
    Train(Train),
    /// Print an answer for each line
    Answer(Answer),
}

#[derive(clap::Args)]
pub struct Verses {
    /// Files of verse, with a blank line after each verse
    #[arg(required = true)]
    verses: Vec<PathBuf>,
    /// Take a comma for the end of a line too
    #[arg(long)]
    split_commas: bool,
    /// Tell rhymes by so many letters at the end of each line
    #[arg(long, value_name = "N", default_value = "3")]
    letters: NonZeroUsize,
    /// The passes of EM for the rhyme schemes
    #[arg(long, value_name = "N", default_value_t = 10)]
    iterations: usize,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    reading: Reading,
}

#[derive(clap::Args)]
pub struct Train {
    #[command(flatten)]
    text: Verses,
    /// Write the model here
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Learn from all adjacent lines, whether they rhyme or not
    #[arg(long)]
    adjacent: bool,
    /// The rounds of induction for the grammar of phrases. With none, the grammar has only words
    #[arg(long, value_name = "N", default_value_t = 2)]
    rounds: usize,
}

#[derive(clap::Args)]
pub struct Answer {
    /// The lines to answer
    #[arg(default_value = "-")]
    input: PathBuf,
    /// What `freestyle train` has written
    #[arg(long, value_name = "FILE")]
    model: PathBuf,
    /// Take this off the log score for each word that is dropped or inserted
    #[arg(long, value_name = "X", default_value_t = 10.0, value_parser = setting)]
    singleton_penalty: f64,
    /// Take this off for each phrase that answers itself
    #[arg(long, value_name = "X", default_value_t = 10.0, value_parser = setting)]
    reflexive_penalty: f64,
    /// The weight of the language model
    #[arg(long, value_name = "X", default_value_t = 1.0, value_parser = setting)]
    language_weight: f64,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    reading: Reading,
}

fn setting(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|it| (0.0..=100.0).contains(it))
        .ok_or("expected a number from 0 to 100")
}

impl Freestyle {
    pub fn run(self) -> Result<(), Failure> {
        match self {
            Freestyle::Schemes(verses) => verses.threads.run(|| verses.print_schemes()),
            Freestyle::Train(train) => train.text.threads.run(|| train.run()),
            Freestyle::Answer(answer) => answer.threads.run(|| answer.run()),
        }
    }
}

impl Verses {
    fn read(&self) -> Result<Vec<Verse>, Error> {
        let files = self.verses.iter().map(|path| {
            Ok(freestyle::verses(&sentences(&self.reading.file(path))?, self.split_commas))
        });
        Ok(files.collect::<Result<Vec<_>, Error>>()?.concat())
    }

    fn schemes(&self, verses: &[Verse]) -> Result<Vec<Scheme>, Error> {
        freestyle::schemes(verses, self.letters.get(), self.iterations)
    }

    fn print_schemes(&self) -> Result<(), Failure> {
        let mut out = BufWriter::new(io::stdout());
        for scheme in self.schemes(&self.read()?)? {
            writeln!(
                out,
                "{}",
                Vec::from_iter(scheme.numbers().iter().map(usize::to_string)).join(" ")
            )?;
        }
        Ok(out.flush()?)
    }
}

impl Train {
    fn run(&self) -> Result<(), Failure> {
        spare_inputs(&self.output, &self.text.verses)?;
        check_replaceable(&self.output)?;
        let verses = self.text.read()?;
        let schemes = (!self.adjacent).then(|| self.text.schemes(&verses)).transpose()?;
        let model =
            freestyle::Freestyle::train(&verses, schemes.as_deref(), self.rounds, &mut say)?;
        Ok(stored::write(&self.output, &model)?)
    }
}

impl Answer {
    fn run(&self) -> Result<(), Failure> {
        let penalties = Penalties {
            singleton: self.singleton_penalty,
            reflexive: self.reflexive_penalty,
            language_weight: self.language_weight,
        };
        let decoder = Decoder::new(&stored::read(&self.model)?, penalties)?;
        answer_each(&self.reading.file(&self.input), |line| {
            decoder.answer(line).map_err(|it| it.to_string())
        })
    }
}
