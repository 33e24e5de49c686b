//! The settings of training, and the order of its stages.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::sync::Arc;

use sorites_align::{Bitext, Method};
use sorites_runtime::{Error, LanguageModel, TextFile};

use super::checkpoints::Checkpoints;
use super::data::Data;
use super::lexicon::Lexicon;
use super::stage::Stage;
use super::tuning::Tuning;
use super::{orientation, scoring};
use crate::grammar::{Corpus, Grammar, Inducer, Induction, Links};
use crate::model::{Cues, Features, Folder, Parts, PhraseTable};
use crate::translator::Translator;

/// How to train a model. The defaults hold nothing about any language.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Recipe {
    /// Where the phrase pairs come from. The grammars of several are mixed. It starts as [`Induction::Links`] alone.
    pub inductions: Vec<Induction>,
    /// The most rounds of each induction. It starts as 8.
    pub rounds: usize,
    /// Whether the grammars of all those rounds are mixed. Otherwise the last is taken.
    pub mixes_rounds: bool,
    /// Whether each round also gets a tuned model of its own, in a folder such as `ternary-3` within the model's.
    pub saves_rounds: bool,
    /// How the words are linked.
    pub aligner: Method,
    /// A file of links to use instead, with a line of `i-j` for each line of the bitext.
    pub links: Option<TextFile>,
    /// The most words in an n-gram of the language model. It starts as 5.
    pub order: usize,
    /// A language model to use, in place of one from the targets of the bitext.
    pub language_model: Option<LanguageModel>,
    /// How many times the weights are tuned. It starts as 6.
    pub tuning_rounds: usize,
}

impl Default for Recipe {
    fn default() -> Recipe {
        Recipe {
            inductions: vec![Induction::Links],
            rounds: 8,
            mixes_rounds: false,
            saves_rounds: false,
            aligner: Method::default(),
            links: None,
            order: 5,
            language_model: None,
            tuning_rounds: 6,
        }
    }
}

impl Recipe {
    /// Trains on rayon's current thread pool, and writes a folder for [`Translator::open`]. Sources come first in a bitext.
    ///
    /// With no development set, some pairs are held out of the bitext for tuning, if it has a thousand or more. Any model that the folder
    /// holds stays whole until the new one is. A run that was killed goes on from its last stage, if it is started in the same way.
    pub fn train(
        &self,
        bitext: &Bitext,
        development: Option<&Bitext>,
        folder: impl AsRef<Path>,
        mut observe: impl FnMut(Stage),
    ) -> Result<(), Error> {
        if self.inductions.is_empty() || self.rounds == 0 {
            return Err(Error::Setting("give one induction or more, and one round or more"));
        }
        let data = Data::new(bitext, development, self.tuning_rounds > 0)?;
        let given = self.links.as_ref().map(|file| data.read_links(bitext, file)).transpose()?;
        let folder = Folder(folder.as_ref());
        folder.prepare()?;
        let language_model = self.language_model(&data.corpus)?;
        let checkpoints = Checkpoints::new(folder.0, self.fingerprint(&data, &given))?;
        let (pairs, held_out) = (data.corpus.pairs.len(), data.development.len());
        observe(Stage::new(format!("{pairs} pairs to learn from, and {held_out} to tune on")));

        let (tables, cues): (Vec<(String, String)>, String) =
            checkpoints.stage("phrases", || {
                let links = match given {
                    Some(links) => links,
                    None => checkpoints.stage("links", || {
                        observe(Stage::new("aligning the words"));
                        data.align(bitext, &self.aligner)
                    })?,
                };
                observe(Stage::new("finding phrase pairs"));
                let tables = self.phrase_tables(&data.corpus, &links, &mut observe)?;
                Ok((tables, orientation::learn(&data.corpus, &links).text()))
            })?;
        for (name, text) in tables {
            let own = folder.0.join(&name);
            Folder(&own).prepare()?;
            let cues = Cues::read(&cues).expect("they have just been written");
            let parts = Parts {
                phrases: PhraseTable { text },
                cues,
                language_model: language_model.clone(),
            };
            let mut translator = Translator::new(Arc::new(parts), Features::initial_weights());
            if held_out > 0 && self.tuning_rounds > 0 {
                let tuning = Tuning {
                    development: &data.development,
                    checkpoints: &checkpoints,
                    name: &name,
                };
                tuning.run(&mut translator, self.tuning_rounds, &mut observe)?;
            }
            Folder(&own).write(&translator.parts, &translator.weights)?;
        }
        checkpoints.remove();
        Ok(())
    }

    fn language_model(&self, corpus: &Corpus) -> Result<LanguageModel, Error> {
        let targets = corpus.pairs.iter().map(|pair| corpus.words(1, &pair[1]).join(" "));
        self.language_model.clone().map_or_else(|| LanguageModel::estimate(targets, self.order), Ok)
    }

    /// The text of each, with the folder within the model's that it is for. The last is for that folder itself.
    fn phrase_tables(
        &self,
        corpus: &Corpus,
        links: &[Links],
        observe: &mut dyn FnMut(Stage),
    ) -> Result<Vec<(String, String)>, Error> {
        let (inducer, lexicon) = (Inducer::new(corpus, links), Lexicon::new(corpus, links));
        let table =
            |name: String, grammar| (name, scoring::phrase_table(grammar, corpus, &lexicon));
        let (mut tables, mut grammars) = (Vec::new(), Vec::new());
        for &induction in &self.inductions {
            let mut rounds = inducer.run(induction, self.rounds, &mut |round| {
                observe(Stage::of_round(induction, round))
            })?;
            let (name, saves_mixture) =
                (induction.name(), self.saves_rounds && self.mixes_rounds && rounds.len() > 1);
            let saved = rounds.iter().zip(1..).filter(|_| self.saves_rounds);
            tables.extend(
                saved.map(|(grammar, number)| table(format!("{name}-{number}"), grammar.clone())),
            );
            let grammar = if self.mixes_rounds {
                Grammar::mixture(rounds)
            } else {
                rounds.pop().unwrap_or_default()
            };
            tables.extend(saves_mixture.then(|| table(format!("{name}-mixed"), grammar.clone())));
            grammars.push(grammar);
        }
        tables.push(table(String::new(), Grammar::mixture(grammars)));
        Ok(tables)
    }

    /// Of all that the stages depend on.
    fn fingerprint(&self, data: &Data, links: &Option<Vec<Links>>) -> u64 {
        let mut hasher = DefaultHasher::new();
        data.add_to(&mut hasher);
        let Recipe {
            inductions,
            rounds,
            mixes_rounds,
            saves_rounds,
            aligner,
            links: _,
            order,
            language_model,
            tuning_rounds,
        } = self;
        (
            format!("{inductions:?} {aligner:?}"),
            rounds,
            mixes_rounds,
            saves_rounds,
            links,
            order,
            tuning_rounds,
        )
            .hash(&mut hasher);
        language_model.as_ref().map(LanguageModel::to_arpa).hash(&mut hasher);
        hasher.finish()
    }
}
