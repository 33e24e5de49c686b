//! The result for one line of input, as JSON or as fields separated by tabs.

use std::fmt;

use serde::Serialize;
use sorites::Derivation;

pub fn json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("records have only strings for keys")
}

/// Only the fields that apply are shown.
#[derive(Default, Serialize)]
pub struct Record {
    /// JSON has no infinity, so the weight of no parse comes out as `null`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub log_weight: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub count: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub accepted: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tree: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub links: Option<Vec<(usize, usize)>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub outputs: Option<Vec<String>>,
    /// Why there is no parse.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// Why there is no result at all.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
}

impl Record {
    pub fn weight(log_weight: f64) -> Record {
        Record { log_weight: Some(log_weight), ..Record::default() }
    }
}

impl From<Derivation> for Record {
    fn from(derivation: Derivation) -> Record {
        Record {
            tree: derivation.tree().map(ToString::to_string),
            links: derivation.links().map(<[_]>::to_vec),
            outputs: derivation.outputs().map(<[_]>::to_vec),
            ..Record::weight(derivation.log_weight())
        }
    }
}

impl fmt::Display for Record {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let links = |links: &Vec<_>| {
            links.iter().map(|(i, j)| format!("{i}-{j}")).collect::<Vec<_>>().join(" ")
        };
        let fields = [
            self.log_weight.map(|log_weight| format!("{log_weight:.9}")),
            self.count.clone(),
            self.accepted.map(|accepted| accepted.to_string()),
            self.tree.clone(),
            self.links.as_ref().map(links),
            self.outputs.as_ref().map(|outputs| outputs.join(" ")),
            self.reason.as_ref().map(|reason| format!("no parse: {reason}")),
            self.error.as_ref().map(|error| format!("error: {error}")),
        ];
        f.write_str(&fields.into_iter().flatten().collect::<Vec<_>>().join("\t"))
    }
}
