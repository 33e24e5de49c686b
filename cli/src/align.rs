//! `sorites align`

use std::io::{self, BufWriter, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use sorites::__runtime::io::check_replaceable;
use sorites::align::{Accuracy, Aligner, Bitext, Decoding, Gold, Lexicon, Method, Pair};
use sorites::{Error, map_in_order};
use sorites_commands::{Failure, Reading, Threads, progress, say, show_warnings, spare_inputs};

use crate::rules;

/// Align the words of a bitext, and print a line of `i-j` links for each of its lines
#[derive(clap::Args)]
pub struct Align {
    /// Lines with `|||` or a tab between their two sides, or only the first sides [default: standard input]
    bitext: Option<PathBuf>,
    /// The second sides, line for line
    second: Option<PathBuf>,
    /// two_way_hmm, two_way_ibm1, ibm1, itg, litg, ltg, plitg or a rule file [default: two_way_hmm]
    #[arg(long, value_name = "NAME")]
    algorithm: Option<PathBuf>,
    /// Passes of training [default: what suits the algorithm, or 0 with --model]
    #[arg(long, value_name = "N")]
    iterations: Option<usize>,
    /// Go on with only the B best items of each bucket [default: 25 for a transduction grammar]
    #[arg(long, value_name = "B")]
    beam: Option<NonZeroUsize>,
    /// Give the links whose posterior is at least P [default: what suits the algorithm]
    #[arg(long, value_name = "P", value_parser = probability, conflicts_with = "viterbi")]
    posterior: Option<f64>,
    /// Give the links of the best derivation
    #[arg(long)]
    viterbi: bool,
    /// Apply this model, or with --iterations start from it
    #[arg(long, value_name = "FILE")]
    model: Vec<PathBuf>,
    /// Save the model here
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// Write the linked pairs of words here, with their counts and probabilities
    #[arg(long, value_name = "FILE")]
    lexicon: Option<PathBuf>,
    /// Report precision, recall and AER against these links for the first lines
    #[arg(long, value_name = "FILE")]
    gold: Option<PathBuf>,
    /// The number of the first token in those links
    #[arg(long, value_name = "N", default_value_t = 0, requires = "gold", value_parser = clap::value_parser!(u8).range(0..=1))]
    gold_from: u8,
    /// Fold the case of words; a model that was trained so does that by itself
    #[arg(long)]
    lowercase: bool,
    /// Train on words as they are written, with no stems and no regard to their spelling
    #[arg(long, conflicts_with = "model")]
    whole_words: bool,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    reading: Reading,
}

fn probability(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|&it| it > 0.0 && it <= 1.0).ok_or("it must be above 0 and at most 1")
}

/// A pair and its links, or why it has none.
type Aligned = (Pair, Result<Vec<(usize, usize)>, String>);

impl Align {
    pub fn run(self) -> Result<(), Failure> {
        sorites_commands::give_back_large_arrays();
        let method = self.method()?;
        let inputs =
            || [&self.bitext, &self.second, &self.algorithm, &self.gold].into_iter().flatten();
        for output in [&self.save, &self.lexicon].into_iter().flatten() {
            spare_inputs(output, inputs())?;
            check_replaceable(output)?;
        }
        if let Some(lexicon) = &self.lexicon {
            spare_inputs(lexicon, &self.model)?;
        }
        if self.save.is_some() && self.save == self.lexicon {
            return Err(Failure::Usage("--save and --lexicon name the same file".to_string()));
        }
        let first = self.reading.file(self.bitext.as_deref().unwrap_or(Path::new("-")));
        let bitext = match &self.second {
            None => Bitext::open(first),
            Some(second) => Bitext::open_parallel(first, self.reading.file(second)),
        }?;
        for flaw in bitext.flaws() {
            say(format_args!("{}: {flaw}", if flaw.is_malformed() { "error" } else { "warning" }));
        }
        let gold = self
            .gold
            .as_ref()
            .map(|path| {
                Gold::read_counting_from(self.gold_from.into(), self.reading.file(path), &bitext)
            })
            .transpose()?;
        self.threads.run(|| {
            let aligner = self.aligner(method, &bitext)?;
            self.save.iter().try_for_each(|path| aligner.write(path))?;
            self.report(&aligner, &bitext, gold.as_ref())
        })?;
        if bitext.flaws().iter().any(|it| it.is_malformed()) {
            Err(Failure::Reported)
        } else {
            Ok(())
        }
    }

    /// A shipped method, or else that of a rule file.
    fn named(&self, name: &PathBuf) -> Result<Method, Failure> {
        if let Some(method) = name.to_str().and_then(Method::named) {
            return Ok(method);
        }
        if !name.exists() {
            let names = Vec::from_iter(Method::names()).join(", ");
            return Err(Failure::Usage(format!(
                "{} is no rule file, and none of {names}",
                name.display()
            )));
        }
        let checked = rules::checked(name, &self.reading)?;
        for output in [&self.save, &self.lexicon].into_iter().flatten() {
            rules::spare(output, name, &checked)?;
        }
        Ok(Method::custom(&name.display().to_string(), rules::algorithm(&checked)))
    }

    fn method(&self) -> Result<Method, Failure> {
        let given = self.algorithm.as_ref().map(|name| self.named(name)).transpose()?;
        let mut method = match self.model.first() {
            Some(path) => Method::saved_in(path, given)?,
            None => given.unwrap_or_default(),
        };
        let usual = if self.model.is_empty() { method.iterations } else { 0 };
        method.iterations = self.iterations.unwrap_or(usual);
        method.beam = self.beam.map(NonZeroUsize::get).or(method.beam);
        method.folds_case |= self.lowercase;
        method.uses_spelling &= !self.whole_words;
        Ok(method)
    }

    fn aligner(&self, method: Method, bitext: &Bitext) -> Result<Aligner, Failure> {
        let model =
            (!self.model.is_empty()).then(|| self.reading.model(&self.model)).transpose()?;
        if let Some(model) = model.as_ref().filter(|_| method.iterations == 0) {
            let aligner = Aligner::new(method, model)?;
            show_warnings(aligner.parser().warnings());
            return Ok(aligner);
        }
        let passes =
            method.iterations.saturating_add(if model.is_none() { method.warm_up } else { 0 });
        let bar = progress::bar(passes.saturating_mul(bitext.lines()));
        Ok(Aligner::train(method, model, bitext, |_| bar.inc(1))?)
    }

    fn align(&self, aligner: &Aligner, pair: Pair) -> Result<Aligned, Error> {
        let decoding = match self.posterior {
            _ if self.viterbi => Decoding::Viterbi,
            floor => floor.map(Decoding::Posterior).unwrap_or_default(),
        };
        let [first, second] = pair.sides();
        let links = match first.is_empty() {
            true => Ok(Some(Vec::new())),
            false => aligner.align(&first, &second, decoding),
        };
        let links = match links {
            Err(error @ Error::TooLarge { .. }) => Err(error.to_string()),
            links => links?.ok_or_else(|| "the pair has no parse under this model".to_string()),
        };
        Ok((pair, links))
    }

    /// Prints the links, and then what has been asked of them all.
    fn report(
        &self,
        aligner: &Aligner,
        bitext: &Bitext,
        gold: Option<&Gold>,
    ) -> Result<(), Failure> {
        let (mut out, mut lexicon, mut accuracy) =
            (BufWriter::new(io::stdout()), Lexicon::default(), Accuracy::default());
        // The lexicon and the score are wanted whether or not anyone reads the links.
        let goes_on = |written: io::Result<()>| match written {
            Err(cause)
                if cause.kind() == io::ErrorKind::BrokenPipe
                    && (self.lexicon.is_some() || gold.is_some()) =>
            {
                Ok(())
            }
            written => written,
        };
        let work = |pair: Result<Pair, Error>| self.align(aligner, pair?);
        map_in_order(bitext.pairs()?, work, |aligned| {
            let (pair, links) = aligned?;
            let warn = |cause| say(format_args!("warning: line {}: {cause}", pair.line()));
            let links = links.map_err(warn).unwrap_or_default();
            gold.iter().for_each(|gold| gold.score(pair.line(), &links, &mut accuracy));
            if self.lexicon.is_some() {
                let words =
                    pair.sides().map(|side| Vec::from_iter(side.iter().map(|it| aligner.word(it))));
                let [first, second] =
                    words.each_ref().map(|side| Vec::from_iter(side.iter().map(|it| &**it)));
                lexicon.add(&first, &second, &links);
            }
            Ok::<_, Failure>(goes_on(write_links(&mut out, &links))?)
        })?;
        goes_on(out.flush())?;
        self.lexicon.iter().try_for_each(|path| lexicon.write(path))?;
        if gold.is_some() {
            let (precision, recall, aer) =
                (accuracy.precision(), accuracy.recall(), accuracy.error_rate());
            say(format_args!("precision {precision:.4}  recall {recall:.4}  AER {aer:.4}"));
        }
        Ok(())
    }
}

fn write_links(out: &mut impl Write, links: &[(usize, usize)]) -> io::Result<()> {
    for (place, (i, j)) in links.iter().enumerate() {
        write!(out, "{}{i}-{j}", if place == 0 { "" } else { " " })?;
    }
    writeln!(out)
}
