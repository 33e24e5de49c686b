//! `sorites fst`

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use sorites::__runtime::io::check_replaceable;
use sorites::__tasks::fst::{Fst, Intersection, Notation, Refusal, Semiring, Side, Source};
use sorites_commands::{Failure, Reading, Start, say, show_warnings, spare_inputs};

/// Work on weighted automata and transducers in OpenFst's text format
#[derive(clap::Subcommand)]
pub enum Operation {
    /// Feed the output of the first transducer to the second
    Compose(Two),
    /// Accept what both acceptors accept
    Intersect(Two),
    /// Accept what either accepts
    Union(Two),
    /// Accept what the first does, followed by what the second does
    Concat(Two),
    /// Repeat it any number of times
    Closure {
        #[command(flatten)]
        one: One,
        /// At least once
        #[arg(long)]
        plus: bool,
    },
    /// Read and write backwards
    Reverse(One),
    /// Swap the two labels of each arc
    Invert(One),
    /// Keep one label of each arc
    Project {
        #[command(flatten)]
        one: One,
        /// Which to keep
        #[arg(long, value_enum, default_value = "input")]
        side: SideName,
    },
    /// Remove the arcs that neither read nor write
    Rmepsilon(One),
    /// Leave each state at most one arc for each input label
    Determinize {
        #[command(flatten)]
        one: One,
        #[command(flatten)]
        delta: Delta,
        /// Give up at so many arcs and elements of subsets [default: 4,000,000, and 20 for each arc of the input]
        #[arg(long, value_name = "N")]
        max_size: Option<usize>,
    },
    /// Merge the states that have the same future
    Minimize {
        #[command(flatten)]
        one: One,
        #[command(flatten)]
        delta: Delta,
    },
    /// Keep only the paths of least weight
    #[command(aliases = ["shortest-path", "shortest-paths"])]
    Shortestpath {
        #[command(flatten)]
        one: One,
        /// How many
        #[arg(short = 'n', long, value_name = "N", default_value = "1")]
        count: NonZeroUsize,
    },
    /// Write the grammar of the strings that a context-free grammar shares with an acceptor
    IntersectGrammar(WithGrammar),
}

#[derive(clap::Args)]
pub struct One {
    /// An automaton, or `-` for standard input
    #[arg(default_value = "-")]
    file: PathBuf,
    #[command(flatten)]
    options: Options,
}

#[derive(clap::Args)]
pub struct Two {
    /// An automaton, or `-` for standard input
    first: PathBuf,
    /// Another
    second: PathBuf,
    #[command(flatten)]
    options: Options,
}

#[derive(clap::Args)]
struct Options {
    /// How the weights of different paths combine
    #[arg(long, value_enum, value_name = "NAME", default_value = "tropical")]
    semiring: SemiringName,
    #[command(flatten)]
    spelling: Spelling,
}

#[derive(clap::Args)]
struct Spelling {
    /// Every arc has one label, so a fourth field is a weight
    #[arg(long)]
    acceptor: bool,
    /// The empty label [default: 0 if all labels are whole numbers, and otherwise `<eps>`]
    #[arg(long, value_name = "LABEL")]
    epsilon: Option<String>,
    #[command(flatten)]
    reading: Reading,
}

#[derive(clap::Args)]
pub struct Delta {
    /// Weights count as equal if they round to the same multiple of this
    #[arg(long, value_name = "X", default_value_t = 1e-6, value_parser = tolerance)]
    delta: f64,
}

#[derive(clap::Args)]
pub struct WithGrammar {
    /// A grammar, in any format that `parse` reads
    grammar: PathBuf,
    /// An acceptor, which may have cycles and empty arcs
    #[arg(id = "file", value_name = "ACCEPTOR")]
    file: PathBuf,
    /// Write the grammar here: as productions if the name ends in .pcfg, or else as facts
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Divide by the total weight, so that the productions of each nonterminal sum to one
    #[arg(long)]
    normalize: bool,
    #[command(flatten)]
    start: Start,
    #[command(flatten)]
    spelling: Spelling,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum SemiringName {
    /// The least counts
    Tropical,
    /// The probabilities that they stand for add up
    Log,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum SideName {
    Input,
    Output,
}

fn tolerance(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|it| (1e-15..=1.0).contains(it))
        .ok_or("expected a number from 1e-15 to 1")
}

impl Operation {
    pub fn run(self) -> Result<(), Failure> {
        match self {
            Operation::Compose(two) => two.apply(Fst::compose),
            Operation::Intersect(two) => two.apply(Fst::intersect),
            Operation::Union(two) => two.apply(|a, b| Ok(a.union(&b))),
            Operation::Concat(two) => two.apply(|a, b| Ok(a.concat(&b))),
            Operation::Closure { one, plus } => one.apply(|it, _| Ok(it.closure(plus))),
            Operation::Reverse(one) => one.apply(|it, _| Ok(it.reverse())),
            Operation::Invert(one) => one.apply(|it, _| Ok(it.invert())),
            Operation::Project { one, side: SideName::Input } => {
                one.apply(|it, _| Ok(it.project(Side::Input)))
            }
            Operation::Project { one, side: SideName::Output } => {
                one.apply(|it, _| Ok(it.project(Side::Output)))
            }
            Operation::Rmepsilon(one) => one.apply(Fst::without_empty_arcs),
            Operation::Determinize { one, delta, max_size } => {
                one.apply(|it, semiring| it.determinize(semiring, delta.delta, max_size))
            }
            Operation::Minimize { one, delta } => one.apply(|it, _| Ok(it.minimize(delta.delta))),
            Operation::Shortestpath { one, count } => {
                one.apply(|it, _| it.shortest_paths(count.get()))
            }
            Operation::IntersectGrammar(own) => own.run(),
        }
    }
}

impl One {
    fn apply(
        &self,
        operation: impl FnOnce(Fst, Semiring) -> Result<Fst, Refusal>,
    ) -> Result<(), Failure> {
        let (notation, [fst]) = self.options.spelling.read([&self.file])?;
        let semiring = match self.options.semiring {
            SemiringName::Tropical => Semiring::Tropical,
            SemiringName::Log => Semiring::Log,
        };
        print(&notation, operation(fst, semiring))
    }
}

impl Two {
    fn apply(
        &self,
        operation: impl FnOnce(Fst, Fst) -> Result<Fst, Refusal>,
    ) -> Result<(), Failure> {
        if [&self.first, &self.second] == [Path::new("-"); 2] {
            return Err(Failure::Usage(
                "only one of the automata can come from standard input".into(),
            ));
        }
        let (notation, [first, second]) =
            self.options.spelling.read([&self.first, &self.second])?;
        print(&notation, operation(first, second))
    }
}

impl WithGrammar {
    fn run(mut self) -> Result<(), Failure> {
        // The labels are words of the grammar, even if they are all numbers.
        self.spelling.epsilon.get_or_insert_with(|| "<eps>".into());
        spare_inputs(&self.output, [&self.grammar, &self.file])?;
        check_replaceable(&self.output)?;
        let mut grammar = self.spelling.reading.model(std::slice::from_ref(&self.grammar))?;
        self.start.apply(&mut grammar)?;
        show_warnings(&grammar.warnings());
        let (notation, [acceptor]) = self.spelling.read([&self.file])?;
        let mut intersection = Intersection::new(&grammar, acceptor, &notation).map_err(failure)?;
        if self.normalize {
            say(format_args!(
                "the total log weight was {:.9}",
                intersection.normalize().map_err(failure)?
            ));
        }
        Ok(intersection.model().map_err(failure)?.write(&self.output)?)
    }
}

impl Spelling {
    fn read<const N: usize>(&self, paths: [&PathBuf; N]) -> Result<(Notation, [Fst; N]), Failure> {
        let sources = paths.iter().map(|&path| Source::read(&self.reading.file(path)));
        let sources = sources.collect::<Result<Vec<_>, _>>()?;
        let (notation, automata) =
            Notation::read(&sources, self.acceptor, self.epsilon.as_deref())?;
        Ok((notation, automata.try_into().expect("there is one for each source")))
    }
}

fn print(notation: &Notation, result: Result<Fst, Refusal>) -> Result<(), Failure> {
    let mut out = io::stdout().lock();
    notation.write(&result.map_err(failure)?, &mut out)?;
    Ok(out.flush()?)
}

fn failure(refusal: Refusal) -> Failure {
    let remedy = match refusal {
        Refusal::Endless(..) => "; if it would end later, raise --max-size or --delta",
        Refusal::Transducer(_) => "; if the second is a weight, say --acceptor",
        _ => "",
    };
    Failure::Input(format!("{refusal}{remedy}"))
}
