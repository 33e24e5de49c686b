//! `sorites mt train`

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use sorites::LanguageModel;
use sorites::align::{Bitext, Method};
use sorites::mt::{Induction, Recipe};
use sorites_commands::{Failure, Reading, Threads, say};

/// Train all that translation needs on a bitext, and write it to a folder
#[derive(clap::Args)]
pub struct Train {
    /// Lines of tokens with `|||` or a tab between source and target, or only the sources
    bitext: PathBuf,
    /// The targets, line for line
    targets: Option<PathBuf>,
    /// Tune on this bitext [default: some pairs that are held out of the other]
    #[arg(long, value_name = "BITEXT")]
    dev: Option<PathBuf>,
    /// The folder for the model; a run that was killed goes on where it stopped
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Where the phrase pairs come from; several, with commas between them, are mixed
    #[arg(long, value_name = "KIND", value_delimiter = ',', default_value = "links", value_parser = induction())]
    induction: Vec<Induction>,
    /// The most rounds of each induction [default: 8]
    #[arg(long, value_name = "N")]
    rounds: Option<NonZeroUsize>,
    /// Mix the grammars of all those rounds, and do not just take the last
    #[arg(long)]
    mix_rounds: bool,
    /// Give each round a tuned model of its own too, in a folder such as DIR/ternary-3
    #[arg(long)]
    save_rounds: bool,
    /// Link the words by this algorithm [default: two_way_hmm]
    #[arg(long, value_name = "NAME", value_parser = PossibleValuesParser::new(Method::names()))]
    aligner: Option<String>,
    /// Use these links, with a line of `i-j` for each line of the bitext
    #[arg(long, value_name = "FILE", conflicts_with = "aligner")]
    links: Option<PathBuf>,
    /// The most words in an n-gram of the language model [default: 5]
    #[arg(long, value_name = "N")]
    order: Option<usize>,
    /// Use this language model, in the ARPA format
    #[arg(long, value_name = "FILE", conflicts_with = "order")]
    language_model: Option<PathBuf>,
    /// Tune the weights so many times [default: 6]
    #[arg(long, value_name = "N")]
    tuning_rounds: Option<usize>,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    reading: Reading,
}

fn induction() -> impl TypedValueParser<Value = Induction> {
    let names = PossibleValuesParser::new(Induction::ALL.iter().map(|it| it.0));
    names.map(|name| Induction::named(&name).expect("it is one of those"))
}

impl Train {
    pub fn run(self) -> Result<(), Failure> {
        let recipe = self.recipe()?;
        let bitext = self.open(&self.bitext, self.targets.as_deref())?;
        let development = self.dev.as_ref().map(|path| self.open(path, None)).transpose()?;
        self.threads.run(|| Ok(recipe.train(&bitext, development.as_ref(), &self.output, say)?))
    }

    fn recipe(&self) -> Result<Recipe, Failure> {
        let mut recipe = Recipe::default();
        recipe.inductions.clone_from(&self.induction);
        recipe.rounds = self.rounds.map_or(recipe.rounds, NonZeroUsize::get);
        recipe.mixes_rounds = self.mix_rounds;
        recipe.saves_rounds = self.save_rounds;
        recipe.aligner = self.aligner.as_deref().and_then(Method::named).unwrap_or_default();
        recipe.links = self.links.as_ref().map(|path| self.reading.file(path));
        recipe.order = self.order.unwrap_or(recipe.order);
        let language_model =
            self.language_model.as_ref().map(|path| LanguageModel::read(self.reading.file(path)));
        recipe.language_model = language_model.transpose()?;
        recipe.tuning_rounds = self.tuning_rounds.unwrap_or(recipe.tuning_rounds);
        Ok(recipe)
    }

    /// It reports the lines that hold no pair.
    fn open(&self, path: &Path, targets: Option<&Path>) -> Result<Bitext, Failure> {
        let bitext = match targets {
            None => Bitext::open(self.reading.file(path)),
            Some(targets) => {
                Bitext::open_parallel(self.reading.file(path), self.reading.file(targets))
            }
        }?;
        bitext.flaws().iter().for_each(|flaw| say(format_args!("warning: {flaw}; it is left out")));
        Ok(bitext)
    }
}
