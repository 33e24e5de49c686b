//! Chooses among the best parses of one parser with the help of another, after Jiang and others (2010).
//!
//! A candidate scores its log weight, and a weight for each of its constituents. That weight is for the pair of its own label and the
//! label that the *guide* has there. `VP PP*` is a verb phrase that lies within one of the guide's prepositional phrases.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use sorites_runtime::stored::Stored;
use sorites_runtime::trees::Found;
use sorites_runtime::{Error, TextFile, Tree};

use crate::pairing::have_same_words;
use crate::score::Score;
use crate::treebank::Treebank;

/// The feature whose value is the log weight of a candidate. Every other has a blank in its name.
const BASELINE: &str = "baseline";

type Features = BTreeMap<String, f64>;

/// The candidates for one sentence.
pub struct KBest {
    /// Each with its log weight, and with plain labels. There are none if the sentence has no parse.
    candidates: Vec<(f64, Tree)>,
    file: String,
    line: usize,
}

#[derive(Deserialize)]
struct Record {
    #[serde(default)]
    kbest: Vec<Listed>,
}

#[derive(Deserialize)]
struct Listed {
    log_weight: f64,
    tree: String,
}

impl KBest {
    /// Reads the output of `sorites parse --kbest`, plain or in JSON.
    pub fn read(file: &TextFile) -> Result<Vec<KBest>, Error> {
        let mut lists = Vec::new();
        for read in file.lines()?.filter(|it| !it.as_ref().is_ok_and(|it| it.1.trim().is_empty())) {
            let ((line, text), file) = (read?, file.name());
            let candidates =
                candidates(&text).map_err(|cause| Error::malformed(&file, line, cause))?;
            lists.push(KBest { candidates, file, line });
        }
        Ok(lists)
    }

    /// The tree that a treebank has for each list. Its words must be those of the candidates.
    fn partners(lists: &[KBest], treebank: &Treebank) -> Result<Vec<Option<Tree>>, Error> {
        let (mut trees, mut last_line) = (Vec::new(), 0);
        for entry in treebank.entries() {
            let (file, entry) = entry?;
            let tree = match entry.found {
                Found::Tree(tree) => Some(tree.restored()),
                Found::Failure => None,
                Found::Blank => continue,
            };
            let refuse = |cause| Err(Error::malformed(&file, entry.line, cause));
            let Some(list) = lists.get(trees.len()) else {
                return refuse(format!("there are only {} lists of candidates", lists.len()));
            };
            if tree
                .iter()
                .any(|tree| list.candidates.iter().any(|it| !have_same_words(tree, &it.1)))
            {
                return refuse(format!("the words are not those at {}:{}", list.file, list.line));
            }
            trees.push(tree);
            last_line = entry.line;
        }
        match lists.get(trees.len()) {
            Some(list) => {
                let cause =
                    format!("the trees end here, with none for {}:{}", list.file, list.line);
                Err(Error::malformed(&treebank.name, last_line + 1, cause))
            }
            None => Ok(trees),
        }
    }

    /// For each list, the candidate with the best F1.
    pub fn oracle<'a>(lists: &'a [KBest], gold: &Treebank) -> Result<Vec<Option<&'a Tree>>, Error> {
        let paired = lists.iter().zip(KBest::partners(lists, gold)?);
        Ok(paired
            .map(|(list, gold)| Some(&list.candidates[first_best(list.f1(gold.as_ref()))?].1))
            .collect())
    }

    fn f1(&self, gold: Option<&Tree>) -> Vec<f64> {
        let f1 = |tree| {
            let mut score = Score::default();
            gold.iter().for_each(|gold| score.add(Some(gold), Some(tree)));
            score.f1()
        };
        self.candidates.iter().map(|it| f1(&it.1)).collect()
    }

    fn features(&self, guide: Option<&Tree>) -> Vec<Features> {
        let of = |(log_weight, tree): &(f64, Tree)| {
            let mut features = Features::from([(BASELINE.to_string(), *log_weight)]);
            for (label, span) in tree.constituents() {
                // Each constituent comes before those inside it, so the last of these is the smallest.
                let covering = guide.into_iter().flat_map(Tree::constituents);
                let covering = Vec::from_iter(
                    covering.filter(|it| it.1.start <= span.start && span.end <= it.1.end),
                );
                let same = covering.iter().rfind(|it| it.1 == span && it.0 == label);
                if let Some((other, own)) = same.or(covering.last()) {
                    let mark = if *own == span { "" } else { "*" };
                    *features.entry(format!("{label} {other}{mark}")).or_default() += 1.0;
                }
            }
            features
        };
        self.candidates.iter().map(of).collect()
    }
}

fn candidates(line: &str) -> Result<Vec<(f64, Tree)>, String> {
    let expected =
        || "expected log weights and trees, as `sorites parse --kbest` prints them".to_string();
    let listed = if line.starts_with('{') {
        let record: Record = serde_json::from_str(line).map_err(|_| expected())?;
        (line.contains("\"kbest\"") || line.contains("\"reason\""))
            .then_some(record.kbest)
            .ok_or_else(expected)?
    } else if line.starts_with("-inf") {
        Vec::new()
    } else {
        let fields = Vec::from_iter(line.trim().split('\t'));
        let listed = fields.chunks(2).map(|pair| {
            let log_weight = pair[0].parse().ok().filter(|it: &f64| it.is_finite())?;
            Some(Listed { log_weight, tree: pair.get(1)?.to_string() })
        });
        listed.collect::<Option<_>>().ok_or_else(expected)?
    };
    let trees = listed.into_iter().map(|Listed { log_weight, tree }| {
        let read = Treebank::from_text("", &tree).ok();
        Some((log_weight, read?.trees().next()??.restored()))
    });
    trees.collect::<Option<_>>().ok_or_else(expected)
}

/// The place of the greatest score, or of the first such.
fn first_best(scores: impl IntoIterator<Item = f64>) -> Option<usize> {
    scores
        .into_iter()
        .enumerate()
        .reduce(|best, own| if own.1 > best.1 { own } else { best })
        .map(|it| it.0)
}

/// The weight of each feature.
#[derive(Clone, Serialize, Deserialize)]
pub struct Reranker {
    weights: Features,
}

impl Stored for Reranker {
    const FORMAT: &str = "sorites reranker";
    const VERSION: u32 = 1;
}

impl Reranker {
    /// The averaged perceptron of Collins (2002). It starts from the baseline's ranking, and moves towards the candidates with the best F1.
    pub fn train(
        lists: &[KBest],
        guides: &Treebank,
        gold: &Treebank,
        epochs: usize,
    ) -> Result<Reranker, Error> {
        let trees = KBest::partners(lists, guides)?.into_iter().zip(KBest::partners(lists, gold)?);
        let examples = lists
            .iter()
            .zip(trees)
            .map(|(list, (guide, gold))| (list.features(guide.as_ref()), list.f1(gold.as_ref())));
        let examples = Vec::from_iter(examples.filter(|it| !it.0.is_empty()));
        if examples.is_empty() {
            return Err(Error::CannotTrain("no sentence has a candidate".into()));
        }
        let mut present = Reranker { weights: Features::from([(BASELINE.to_string(), 1.0)]) };
        let (mut average, steps) = (present.clone(), epochs * examples.len());
        for (step, (features, f1)) in examples.iter().cycle().take(steps).enumerate() {
            let places = [first_best(f1.iter().copied()), present.choose(features)];
            let [wanted, chosen] = places.map(|it| it.expect("there are candidates"));
            // An update counts towards the average for as long as it stands.
            let share = (steps - step) as f64 / steps as f64;
            for (place, sign) in
                [(wanted, 1.0), (chosen, -1.0)].into_iter().filter(|_| f1[chosen] < f1[wanted])
            {
                present.add(sign, &features[place]);
                average.add(sign * share, &features[place]);
            }
        }
        average.weights.retain(|_, weight| weight.abs() > 1e-9);
        Ok(average)
    }

    fn add(&mut self, times: f64, features: &Features) {
        features.iter().for_each(|(name, value)| {
            *self.weights.entry(name.clone()).or_default() += times * value
        });
    }

    fn choose(&self, candidates: &[Features]) -> Option<usize> {
        let score = |own: &Features| {
            own.iter().filter_map(|(name, value)| Some(self.weights.get(name)? * value)).sum()
        };
        first_best(candidates.iter().map(score))
    }

    /// For each list, the candidate with the best score.
    pub fn rerank<'a>(
        &self,
        lists: &'a [KBest],
        guides: &Treebank,
    ) -> Result<Vec<Option<&'a Tree>>, Error> {
        let paired = lists.iter().zip(KBest::partners(lists, guides)?);
        Ok(paired
            .map(|(list, guide)| {
                Some(&list.candidates[self.choose(&list.features(guide.as_ref()))?].1)
            })
            .collect())
    }
}
