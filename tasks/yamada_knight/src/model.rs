//! Collects the choices that a corpus could make, and trains their weights.

use std::collections::BTreeSet;

use itertools::Itertools;
use sorites_runtime::{Corpus, Error, Initial, Model, Settings, Trainer, Tree};

use crate::choice::{Choice, Place, TOP, symbol};
use crate::tree::{MAX_CHILDREN, Source};

/// Source trees, each with the words of its translation.
#[derive(Default)]
pub struct Pairs {
    /// A pair that is left out keeps its place, so that messages have the right line.
    pairs: Vec<Option<(Source, Vec<String>)>>,
}

impl Pairs {
    /// A node with more than `max_children`, which is at least 2, is cut up. With no such number, one that is too wide is refused.
    pub fn add(
        &mut self,
        tree: Option<&Tree>,
        target: &str,
        max_children: Option<usize>,
    ) -> Result<(), String> {
        let mut source = tree.map(Source::new);
        source.iter_mut().zip(max_children).for_each(|(source, most)| source.narrow(most));
        if let Some(wide) =
            source.iter().flat_map(|it| &it.nodes).find(|it| it.children.len() > MAX_CHILDREN)
        {
            let (label, count) = (&wide.label, wide.children.len());
            return Err(format!(
                "{label} has {count} children in this pair's tree, and a table of their orders would be too large"
            ));
        }
        let words = Vec::from_iter(target.split_whitespace().map(String::from));
        self.pairs.push(source.filter(|_| !words.is_empty()).map(|it| (it, words)));
        Ok(())
    }

    /// Each as an input of the rule file `xr`. One with no tree or no words is an empty line.
    pub fn lines(&self) -> impl Iterator<Item = String> {
        let line = |(source, target): &(Source, Vec<String>)| {
            format!("{} ||| {}", source.text(), target.iter().map(|it| symbol(it)).join(" "))
        };
        self.pairs.iter().map(move |pair| pair.as_ref().map(line).unwrap_or_default())
    }

    fn choices(&self) -> BTreeSet<Choice<'_>> {
        let (mut choices, mut productions, mut edges) =
            (BTreeSet::new(), BTreeSet::new(), BTreeSet::new());
        for (Source { nodes }, target) in self.pairs.iter().flatten() {
            choices.insert(Choice::Start(&nodes[0].label));
            edges.insert((TOP, nodes[0].label.as_str()));
            choices.extend(target.iter().map(|it| Choice::Inserted(it)));
            for node in nodes {
                let children =
                    Vec::from_iter(node.children.iter().map(|&it| nodes[it].label.as_str()));
                edges.extend(children.iter().map(|&child| (node.label.as_str(), child)));
                if let Some(word) = &node.word {
                    let targets = target.iter().map(|it| Some(it.as_str())).chain([None]);
                    choices.extend(
                        targets
                            .map(|it| Choice::Translate(word, it))
                            .chain([Choice::Descend(&node.label)]),
                    );
                } else {
                    productions.insert((node.label.as_str(), children));
                }
            }
        }
        for (parent, children) in productions {
            let orders = (0..children.len()).permutations(children.len());
            choices.extend(orders.map(|order| Choice::Reorder(parent, children.clone(), order)));
        }
        for (parent, child) in edges {
            choices.extend(
                [Place::Nowhere, Place::Left, Place::Right]
                    .map(|it| Choice::Insert(parent, child, it)),
            );
        }
        choices
    }
}

/// The transducer of some pairs.
pub struct Transducer<'a> {
    /// In the order of the rules.
    choices: Vec<Choice<'a>>,
    pairs: &'a Pairs,
}

impl<'a> Transducer<'a> {
    /// It has a rule for every choice that the pairs could make.
    pub fn new(pairs: &'a Pairs) -> Transducer<'a> {
        Transducer { choices: pairs.choices().into_iter().unique_by(Choice::rule).collect(), pairs }
    }

    /// It starts from uniform weights. Messages call the pairs `name`.
    pub fn trainer(&self, name: &str, iterations: usize) -> Result<Trainer, Error> {
        if self.choices.is_empty() {
            return Err(Error::CannotTrain("no line has both a tree and some words".into()));
        }
        let rules = format!("q\n{}\n", self.choices.iter().map(Choice::rule).join("\n"));
        let mut settings = Settings::default();
        (settings.iterations, settings.initial) = (iterations, Initial::Normalized);
        settings.normalize = Some("conditional".into());
        let corpus = Corpus::from_examples(name, self.pairs.lines());
        Trainer::new(
            &sorites_grammars::xr(),
            Model::from_text("the transducer", &rules)?,
            corpus,
            settings,
        )
    }

    /// A line for each choice whose probability is at least `floor` in a trained model: its table, what is given, what is chosen, and that
    /// probability. The choices for one given come from the likeliest.
    pub fn tables(&self, model: &Model, floor: f64) -> String {
        let weights = model.facts().filter(|it| it.relation() == "rule").map(|it| it.weight());
        let rows = self.choices.iter().zip(weights).filter(|it| it.1 >= floor);
        let rows =
            Vec::from_iter(rows.filter_map(|(choice, weight)| Some((choice.row()?, weight))));
        let groups = rows.chunk_by(|(a, _), (b, _)| (a.0, &a.1) == (b.0, &b.1));
        let sorted = groups.flat_map(|group| group.iter().sorted_by(|a, b| b.1.total_cmp(&a.1)));
        sorted
            .map(|((table, given, chosen), weight)| {
                format!("{table}\t{given}\t{chosen}\t{weight:.4}\n")
            })
            .collect()
    }
}
