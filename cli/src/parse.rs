//! `sorites parse`

use std::fs::File;
use std::io::{self, BufReader, Read, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use sorites::__runtime::io::{Line, examples};
use sorites::{Algorithm, Parser, Search, map_in_order};

use crate::common::{Common, show_warnings};
use crate::decode::{Decoder, Kind};
use crate::failure::{Failure, say};
use crate::record::{self, Record};

/// Parse each line of a file, and print one result for each
#[derive(clap::Args)]
pub struct Parse {
    /// The name of a shipped algorithm, or a rule file
    algorithm: PathBuf,
    /// One example a line, with `|||` between its sentences [default: standard input]
    input: Option<PathBuf>,
    /// What to compute [default: viterbi, or inside for rules that output surprisals]
    #[arg(long, value_enum)]
    semiring: Option<Kind>,
    /// Give the K best derivations, or all if there are fewer
    #[arg(long, value_name = "K", conflicts_with = "samples")]
    kbest: Option<NonZeroUsize>,
    /// Draw N derivations in proportion to their weights
    #[arg(long, value_name = "N")]
    samples: Option<NonZeroUsize>,
    /// Give trees in the labels of the treebank, without binarisation, parents or substates
    #[arg(long)]
    restore_labels: bool,
    /// Say how many items the agenda engine built for each line
    #[arg(long)]
    stats: bool,
    #[command(flatten)]
    common: Common,
}

impl Parse {
    pub fn run(self) -> Result<(), Failure> {
        let is_other_than = |kind| self.semiring.is_some_and(|chosen| chosen != kind);
        if self.kbest.is_some() && is_other_than(Kind::Viterbi)
            || self.samples.is_some() && is_other_than(Kind::Inside)
        {
            return Err(Failure::Usage(
                "--kbest goes with the viterbi semiring, and --samples with inside".to_string(),
            ));
        }
        let algorithm = self.common.strategy.algorithm(&self.algorithm)?;
        let (has_prefixes, is_list) = (algorithm.has_prefixes(), self.kbest.is_some());
        let kind = self.semiring.unwrap_or(if has_prefixes && !is_list {
            Kind::Inside
        } else {
            Kind::Viterbi
        });
        self.check_search(kind)?;
        let parser = self.parser(&algorithm)?;
        let (name, reader): (&Path, Box<dyn Read + Send>) =
            match self.input.as_deref().filter(|&path| path != "-") {
                Some(path) => (
                    path,
                    Box::new(File::open(path).map_err(|cause| Failure::unreadable(path, cause))?),
                ),
                None => (Path::new("<stdin>"), Box::new(io::stdin())),
            };
        let (mut has_errors, format) = (false, self.common.format(name));
        let decoder = Decoder {
            parser,
            format,
            kind,
            has_prefixes,
            kbest: self.kbest,
            samples: self.samples,
            seed: self.common.seed,
            restores_labels: self.restore_labels,
            counts_items: self.stats,
        };
        let work = |line: io::Result<Line>| line.map(|line| decoder.record(line));
        let deliver = |result: io::Result<(usize, Record)>| {
            let (number, record) = result.map_err(|cause| Failure::unreadable(name, cause))?;
            if let Some(error) = &record.error {
                has_errors = true;
                say(format_args!("error: {}:{number}: {error}", name.display()));
            }
            let shown = if self.common.json { record::json(&record) } else { record.to_string() };
            Ok(writeln!(io::stdout(), "{shown}")?)
        };
        self.common
            .threads
            .run(|| map_in_order(examples(BufReader::new(reader), format), work, deliver))?;
        if has_errors { Err(Failure::Reported) } else { Ok(()) }
    }

    /// Refuses at once what the library would refuse on every line.
    fn check_search(&self, kind: Kind) -> Result<(), Failure> {
        let is_best_only = matches!(kind, Kind::Viterbi | Kind::Tropical | Kind::Boolean)
            && self.samples.is_none()
            && self.kbest.is_none_or(|k| k.get() == 1);
        match self.common.strategy.search() {
            Search::BestFirst | Search::AStar if !is_best_only => Err(Failure::Usage(
                "best-first search stops at the best derivation, so it can give no sum, count or list; it goes with the viterbi, tropical and boolean semirings".to_string(),
            )),
            _ => Ok(()),
        }
    }

    fn parser(&self, algorithm: &Algorithm) -> Result<Parser, Failure> {
        let parser = Parser::new(algorithm, &self.common.model()?)?;
        if self.common.model.is_none() && !parser.warnings().is_empty() {
            return Err(Failure::Usage(
                "these rules have parameters; give their facts with --model FILE".to_string(),
            ));
        }
        show_warnings(parser.warnings());
        Ok(match &self.common.unknown {
            Some(token) => parser.with_unknown(token)?,
            None => parser,
        })
    }
}
