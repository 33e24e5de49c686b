//! `sorites parse`

use std::num::NonZeroUsize;
use std::path::PathBuf;

use sorites_records::{Annotator, Decoder, Kind, Record, json};
use sorites_runtime::io::Line;
use sorites_runtime::{Algorithm, Error, InputFormat, LanguageModel, Rescoring, map_in_order};

use crate::common::Common;
use crate::failure::{Failure, say};
use crate::loading::{Examples, show_warnings};
use crate::printer::Printer;

/// The options of `parse`.
#[derive(clap::Args)]
#[group(skip)]
pub struct Parse {
    /// One example a line with `|||` between its sentences, or CoNLL-U [default: standard input]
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
    /// Give the value of each item of this relation too. It can be given several times
    #[arg(long, value_name = "RELATION", conflicts_with_all = ["kbest", "samples"])]
    values: Vec<String>,
    /// Weigh the string of the rules' `rescore` line by this n-gram model, in the ARPA format
    #[arg(long, value_name = "FILE", conflicts_with_all = ["samples", "values", "search"])]
    language_model: Option<PathBuf>,
    /// Raise its probabilities to this power [default: 1]
    #[arg(long, value_name = "X", requires = "language_model", allow_negative_numbers = true)]
    language_weight: Option<f64>,
    /// Try so many ways to derive each item under it [default: 100]
    #[arg(long, value_name = "N", requires = "language_model")]
    pop_limit: Option<NonZeroUsize>,
    /// Give trees in the labels of the treebank, without binarisation, parents or substates
    #[arg(long)]
    restore_labels: bool,
    /// Say how many items the agenda engine built for each line
    #[arg(long)]
    stats: bool,
    #[command(flatten)]
    pub(crate) common: Common,
}

impl Parse {
    pub(crate) fn run(mut self, algorithm: Algorithm, _: &[PathBuf]) -> Result<(), Failure> {
        let is_other_than = |kind| self.semiring.is_some_and(|chosen| chosen != kind);
        if (self.kbest.is_some() || self.language_model.is_some()) && is_other_than(Kind::Viterbi)
            || self.samples.is_some() && is_other_than(Kind::Inside)
        {
            return Err(Failure::Usage(
                "--kbest and --language-model go with the viterbi semiring, and --samples with inside".to_string(),
            ));
        }
        if matches!(self.semiring, Some(Kind::MaxRule | Kind::MinRisk)) {
            self.common.strategy.prefer_coarse_to_fine()?;
        }
        let algorithm = self.common.strategy.apply(algorithm)?;
        let (has_prefixes, is_list) = (algorithm.has_prefixes(), self.kbest.is_some());
        let kind =
            self.semiring.unwrap_or(if has_prefixes && !is_list && self.language_model.is_none() {
                Kind::Inside
            } else {
                Kind::Viterbi
            });
        self.check_search(kind)?;
        self.check_values(kind, &algorithm)?;
        let parser = self.common.loading.parser(&algorithm)?;
        let Examples { name, format, lines } =
            self.common.loading.examples(self.input.as_deref(), &algorithm)?;
        let is_one_derivation =
            matches!(kind, Kind::Viterbi | Kind::Posterior | Kind::MaxRule | Kind::MinRisk)
                && !is_list
                && self.samples.is_none()
                && self.values.is_empty();
        let (is_conllu, mut has_errors) =
            (matches!(format, InputFormat::Conllu(_)) && !self.common.json, false);
        let decoder = Decoder {
            kbest: self.kbest,
            rescoring: self.rescoring(&algorithm)?,
            samples: self.samples,
            seed: self.common.seed,
            restores_labels: self.restore_labels,
            counts_items: self.stats,
            values: self.values.clone(),
            annotator: Annotator::new(&algorithm).filter(|_| is_one_derivation && is_conllu),
            ..Decoder::new(&algorithm, parser, format, kind)
        };
        let work = |line: Result<Line, Failure>| line.map(|line| decoder.record(line));
        let mut deliver = |result: Result<(usize, Record), Failure>, printer: &Printer| {
            let (number, record) = result?;
            if !record.warnings.is_empty()
                || record.error.is_some()
                || record.sentence.is_some() && record.reason.is_some()
            {
                printer.flush()?;
            }
            show_warnings(&record.warnings);
            if let Some(error) = &record.error {
                has_errors = true;
                say(format_args!("error: {name}:{number}: {error}"));
            }
            if let Some(sentence) = &record.sentence {
                record
                    .reason
                    .iter()
                    .for_each(|it| say(format_args!("warning: {name}:{number}: no parse: {it}")));
                return Ok(printer.line(sentence)?);
            }
            let shown = if self.common.json { json(&record) } else { record.to_string() };
            Ok(printer.line(shown)?)
        };
        Printer::lend(|printer| {
            self.common.threads.run(|| map_in_order(lines, work, |it| deliver(it, printer)))
        })?;
        if has_errors { Err(Failure::Reported) } else { Ok(()) }
    }

    fn rescoring(&self, algorithm: &Algorithm) -> Result<Option<Rescoring>, Failure> {
        let Some(path) = &self.language_model else { return Ok(None) };
        let mut rescoring =
            Rescoring::new(LanguageModel::read(self.common.loading.reading.file(path))?);
        rescoring.weight = self.language_weight.unwrap_or(rescoring.weight);
        rescoring.pop_limit = self.pop_limit.map_or(rescoring.pop_limit, NonZeroUsize::get);
        rescoring.check(algorithm.program())?;
        Ok(Some(rescoring))
    }

    fn check_values(&self, kind: Kind, algorithm: &Algorithm) -> Result<(), Failure> {
        let refusal = match self.values.iter().find(|name| !algorithm.has_relation(name)) {
            Some(name) => Error::UnknownRelation(name.clone()).to_string(),
            None if !self.values.is_empty() && matches!(kind, Kind::Posterior | Kind::MaxRule | Kind::MinRisk | Kind::Forest) => {
                "--values does not go with the posterior, the max-rule, the min-risk or the forest semiring".into()
            }
            None => return Ok(()),
        };
        Err(Failure::Usage(refusal))
    }

    /// Refuses at once what the library would refuse on every line.
    fn check_search(&self, kind: Kind) -> Result<(), Failure> {
        let is_best_only = matches!(kind, Kind::Viterbi | Kind::Tropical | Kind::Boolean)
            && self.samples.is_none()
            && self.values.is_empty()
            && self.kbest.is_none_or(|k| k.get() == 1);
        let checked = self.common.strategy.search().check_result(is_best_only);
        checked.map_err(|refusal| Failure::Usage(refusal.to_string()))
    }
}
