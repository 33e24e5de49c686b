//! Answers a line, by the rule file `decoder.rules` and the language model.

use std::fmt::Write;

use sorites_ir::text::{list, quote_string};
use sorites_runtime::{Error, LanguageModel, Model, Parser, Rescoring};

use crate::model::Freestyle;
use crate::verse::words;

/// Any other way to answer a word scores better than this.
const COPY: f64 = -1000.0;

/// What is set by hand. The penalties are taken off a logarithm.
pub struct Penalties {
    /// For a word that is dropped or inserted, so that the answer is about as long as the line.
    pub singleton: f64,
    /// For a phrase that answers itself, as those of a refrain learn to.
    pub reflexive: f64,
    /// The power that the probabilities of the language model are raised to.
    pub language_weight: f64,
}

/// A model that is ready to answer.
pub struct Decoder {
    parser: Parser,
    rescoring: Rescoring,
}

impl Decoder {
    /// It takes some time, so keep it for all the lines.
    pub fn new(
        model: &Freestyle,
        Penalties { singleton, reflexive, language_weight }: Penalties,
    ) -> Result<Decoder, Error> {
        let mut facts = format!(
            "copy = {COPY:?}. singleton = {:?}. reflexive = {:?}.\n",
            -singleton, -reflexive
        );
        for (phrase, answer, score) in &model.pairs {
            let [phrase, answer] = [phrase, answer]
                .map(|it| list(&Vec::from_iter(it.iter().map(|it| quote_string(it))), None));
            _ = writeln!(facts, "pair({phrase}, {answer}) = {score:?}.");
        }
        let rules = sorites_grammars::interpreted("decoder.rules", include_str!("decoder.rules"));
        let mut rescoring =
            Rescoring::new(LanguageModel::from_text("the language model", &model.language_model)?);
        rescoring.weight = language_weight;
        Ok(Decoder {
            parser: Parser::new(&rules, &Model::from_text("the grammar", &facts)?)?,
            rescoring,
        })
    }

    /// The best answer, in lower case and with no punctuation. A line with no words gets none.
    pub fn answer(&self, line: &str) -> Result<String, Error> {
        let best = self.parser.rescored(
            &self.parser.input_from_tokens(&[words(line)])?,
            &self.rescoring,
            1,
        )?;
        Ok(best.first().and_then(|it| it.result()).unwrap_or_default().to_string())
    }
}
