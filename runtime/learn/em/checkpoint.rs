//! The file in which training is saved, so that it can go on later.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::settings::Settings;
use super::state::State;
use super::trainer::Trainer;
use crate::core::error::Error;
use crate::formats::stored::{self, Stored};
use crate::learn::fingerprint::Fingerprint;

#[derive(Serialize, Deserialize)]
struct Checkpoint {
    settings: Settings,
    /// The fingerprints of the corpus and of any held-out one.
    corpora: Vec<String>,
    facts: Facts,
    /// From version 3 on.
    #[serde(default)]
    search: Option<String>,
    state: State,
}

/// The facts that the weights are for.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Facts {
    /// That of their texts, each with the weight one.
    Fingerprint(String),
    /// As version 1 has them.
    Texts(Vec<String>),
}

impl Facts {
    fn fingerprint(self) -> String {
        match self {
            Facts::Fingerprint(fingerprint) => fingerprint,
            Facts::Texts(texts) => {
                let mut fingerprint = Fingerprint::default();
                texts.iter().for_each(|text| fingerprint.add(text, 1.0));
                fingerprint.to_string()
            }
        }
    }
}

impl Stored for Checkpoint {
    const FORMAT: &str = "sorites checkpoint";
    const VERSION: u32 = 3;
}

impl Trainer {
    /// Saves where training stands, and replaces any old file atomically.
    pub fn checkpoint(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        stored::write(path.as_ref(), &self.snapshot())
    }

    /// Goes on from a checkpoint, to the very result that an unbroken run has.
    ///
    /// The facts, the corpora and the settings must be those that it was saved with, except that
    /// the number of iterations may differ. So may the search, which adds to [`Trainer::warnings`].
    pub fn resume(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        let (saved, own): (Checkpoint, _) = (stored::read(path.as_ref())?, self.snapshot());
        let settings = Settings { iterations: own.settings.iterations, ..saved.settings };
        let demands = [
            (
                saved.facts.fingerprint() == own.facts.fingerprint(),
                "it is for a model with other facts".to_string(),
            ),
            (
                saved.corpora == own.corpora,
                "it is for another corpus, or another held-out one".to_string(),
            ),
            (
                settings == own.settings,
                format!(
                    "it was saved with other settings: {}",
                    differences(&settings, &own.settings)
                ),
            ),
            (saved.state.fits(self.state.weights.len()), "it is damaged".to_string()),
        ];
        if let Some((_, cause)) = demands.into_iter().find(|demand| !demand.0) {
            return Err(Error::Stored { path: path.as_ref().into(), cause });
        }
        self.parser
            .warnings
            .extend(self.algorithm.search.compare(saved.search.as_deref(), path.as_ref()));
        self.state = saved.state;
        self.set_weights(self.state.weights.clone())
    }

    fn snapshot(&self) -> Checkpoint {
        Checkpoint {
            settings: self.settings.clone(),
            corpora: [&self.corpus]
                .into_iter()
                .chain(&self.held_out)
                .map(|(_, survey)| survey.fingerprint.clone())
                .collect(),
            facts: Facts::Fingerprint(
                self.fingerprint.get_or_init(|| Fingerprint::of(&self.model, |_| 1.0)).clone(),
            ),
            search: Some(self.algorithm.search.description()),
            state: self.state.clone(),
        }
    }
}

/// The saved settings that are not the present ones.
fn differences(saved: &Settings, own: &Settings) -> String {
    let [saved, own] = [saved, own].map(|settings| serde_json::json!(settings));
    let different =
        saved.as_object().into_iter().flatten().filter(|(name, value)| own[name] != **value);
    different.map(|(name, value)| format!("{name} = {value}")).collect::<Vec<_>>().join(", ")
}
