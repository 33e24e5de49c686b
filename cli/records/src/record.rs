//! The result for one line of input, as JSON or as fields separated by tabs.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Serialize, Serializer};
use sorites_runtime::{Derivation, Inside, Marginals, PackedForest, Warning};

/// The value on one line.
pub fn json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("records have only strings for keys")
}

/// Only the fields that apply are shown.
#[derive(Default, Serialize)]
pub struct Record {
    /// JSON has no infinity, so the weight of no parse comes out as `null`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) log_weight: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) cost: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) entropy: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) count: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) accepted: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) tree: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) links: Option<Vec<(usize, usize)>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) result: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) outputs: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) expected_counts: Option<BTreeMap<String, f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) values: Option<Values>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) forest: Option<Vec<Node>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) kbest: Option<Vec<Record>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) samples: Option<Vec<Record>>,
    /// The words that a derivation chose from each lattice.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) paths: Option<Vec<Vec<String>>>,
    /// From the empty prefix.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) prefix_log_weights: Option<Vec<f64>>,
    /// Of each word, in bits.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) surprisals: Option<Vec<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) items: Option<u64>,
    /// Whether a beam dropped any item.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) pruned: bool,
    /// Why there is no parse.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// Why there is no result at all.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    #[serde(skip)]
    pub(crate) derivation: Option<Derivation>,
    /// These go to standard error.
    #[serde(skip)]
    pub warnings: Vec<Warning>,
    /// The lines of CoNLL-U that are printed in place of all this.
    #[serde(skip)]
    pub sentence: Option<String>,
}

/// Items with their values. In JSON they are an object that keeps this order.
pub(crate) struct Values(pub Vec<(String, Value)>);

#[derive(Serialize)]
#[serde(untagged)]
pub(crate) enum Value {
    Number(f64),
    Count(String),
    Truth(bool),
}

impl Serialize for Values {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(item, value)| (item, value)))
    }
}

#[derive(Serialize)]
pub(crate) struct Node {
    item: String,
    log_weight: f64,
    edges: Vec<Edge>,
}

#[derive(Serialize)]
struct Edge {
    rule: usize,
    premises: Vec<usize>,
}

impl Record {
    pub(crate) fn weight(log_weight: f64) -> Record {
        Record { log_weight: Some(log_weight), ..Record::default() }
    }

    pub(crate) fn prefixes(total: Inside, prefixes: &[Inside]) -> Record {
        let logarithms: Vec<_> = prefixes.iter().map(|prefix| prefix.ln()).collect();
        // Once a prefix is impossible, the surprisal of a later word is not a number.
        let surprisals =
            logarithms.windows(2).map(|pair| (pair[0] - pair[1]) / std::f64::consts::LN_2);
        Record {
            surprisals: Some(surprisals.collect()),
            prefix_log_weights: Some(logarithms),
            ..Record::weight(total.ln())
        }
    }

    pub(crate) fn derivation(derivation: Derivation, restores_labels: bool) -> Record {
        let record = Record {
            tree: derivation.tree().map(|tree| {
                if restores_labels { tree.restored().to_string() } else { tree.to_string() }
            }),
            links: derivation.links().map(<[_]>::to_vec),
            result: derivation.result().map(String::from),
            outputs: derivation.outputs().map(<[_]>::to_vec),
            paths: derivation.paths().map(<[_]>::to_vec),
            ..Record::weight(derivation.log_weight())
        };
        Record { derivation: Some(derivation), ..record }
    }
}

impl From<Marginals<'_>> for Record {
    fn from(marginals: Marginals) -> Record {
        let counts = marginals.parameters().into_iter().map(|fact| (fact.item, fact.posterior));
        Record { expected_counts: Some(counts.collect()), ..Record::weight(marginals.log_weight()) }
    }
}

impl From<PackedForest> for Record {
    fn from(forest: PackedForest) -> Record {
        let total = Record::weight(forest.nodes[0].log_weight);
        let nodes = forest.nodes.into_iter().map(|node| {
            let edges = node
                .edges
                .into_iter()
                .map(|edge| Edge { rule: edge.rule, premises: edge.premises });
            Node { item: node.item, log_weight: node.log_weight, edges: edges.collect() }
        });
        Record { forest: Some(nodes.collect()), ..total }
    }
}

impl fmt::Display for Record {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let numbers = [self.log_weight, self.cost, self.entropy]
            .map(|number| number.map(|number| format!("{number:.9}")));
        let links = |links: &Vec<_>| {
            links.iter().map(|(i, j)| format!("{i}-{j}")).collect::<Vec<_>>().join(" ")
        };
        let own = [
            self.count.clone(),
            self.accepted.map(|accepted| accepted.to_string()),
            self.tree.clone(),
            self.links.as_ref().map(links),
            self.result.clone(),
            self.outputs.as_ref().map(|outputs| outputs.join(" ")),
            self.forest.as_ref().map(json),
            self.paths.as_ref().map(|paths| {
                paths.iter().map(|words| words.join(" ")).collect::<Vec<_>>().join(" ||| ")
            }),
            self.surprisals
                .as_ref()
                .map(|bits| bits.iter().map(|it| format!("{it:.6}")).collect::<Vec<_>>().join(" ")),
            self.reason.as_ref().map(|reason| format!("no parse: {reason}")),
            self.error.as_ref().map(|error| format!("error: {error}")),
        ];
        let counts = self
            .expected_counts
            .iter()
            .flatten()
            .map(|(fact, count)| format!("{fact} = {count:.9}"));
        let values = self.values.iter().flat_map(|it| &it.0).map(|(item, value)| match value {
            Value::Number(number) => format!("{item} = {number:.9}"),
            Value::Count(count) => format!("{item} = {count}"),
            Value::Truth(truth) => format!("{item} = {truth}"),
        });
        let listed = self.kbest.iter().chain(&self.samples).flatten().map(Record::to_string);
        let search = [
            self.items.map(|items| format!("{items} items")),
            self.pruned.then(|| "pruned".to_string()),
        ];
        let fields =
            numbers.into_iter().chain(own).flatten().chain(counts).chain(values).chain(listed);
        let fields = fields.chain(search.into_iter().flatten());
        f.write_str(&fields.collect::<Vec<_>>().join("\t"))
    }
}
