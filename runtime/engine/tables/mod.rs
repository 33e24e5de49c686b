//! Runs a plan's rules over a model, which numbers the labels and lists the entries of the tables.
//! Each engine then lays those out in its own way.

mod label;
mod lexicon;
mod numbering;
mod values;

use sorites_ir::IndexVec;
use sorites_ir::TableId;
use std::any::Any;
use std::sync::Arc;

use sorites_ir::tables::{Entries, Tabulation, Vocabulary};
use sorites_ir::{RelationId, Role};

use crate::core::error::Error;
use crate::core::input::Input;
use crate::core::items::Items;
use crate::core::term::{Shape, Symbols, Term};
use crate::engine::ground::Ground;
use crate::engine::logic::{Known, Stage};
use crate::engine::weighting::Weighting;
pub(crate) use label::{Found, Label};
pub(crate) use lexicon::Lexicon;
pub(crate) use numbering::Numbering;
pub(crate) use values::TableValues;

/// An engine's tables `T`, or the means to make them for each input.
pub(crate) enum TableSource<T> {
    Shared(Arc<T>),
    PerInput(Box<Tabulator>),
}

/// What is the same for every vocabulary.
pub(crate) struct Tabulator {
    stage: Stage,
    /// For each table that is made of facts.
    lexicons: IndexVec<TableId, Option<Arc<Lexicon>>>,
    /// The labels of those. They come first, and so have the same numbers every time.
    labels: Items,
}

impl<T> TableSource<T> {
    pub fn new(
        plan: &Tabulation,
        uses_estimates: bool,
        ground: &Ground,
        lay_out: impl FnOnce(Numbering) -> T,
    ) -> Self {
        let (tabulator, symbols) =
            (Tabulator::new(plan, uses_estimates, ground), ground.terms.symbols());
        if plan.source != Vocabulary::Model {
            return TableSource::PerInput(Box::new(tabulator));
        }
        let words = ground.terms.iter().filter(|&it| matches!(symbols.shape(it), Shape::String(_)));
        let words = words.chain(ground.other_words.iter().copied());
        TableSource::Shared(Arc::new(lay_out(tabulator.run(plan, symbols, words))))
    }

    pub fn shared(&self) -> Option<&Arc<T>> {
        match self {
            TableSource::Shared(tables) => Some(tables),
            TableSource::PerInput(_) => None,
        }
    }

    /// The tables for one input.
    pub fn get(
        &self,
        plan: &Tabulation,
        ground: &Ground,
        input: &Input,
        lay_out: impl FnOnce(Numbering) -> T,
    ) -> Arc<T> {
        let tabulator = match self {
            TableSource::Shared(tables) => return tables.clone(),
            TableSource::PerInput(tabulator) => tabulator,
        };
        let tokens = input.sentences.iter().flat_map(|sentence| &sentence.tokens);
        let mut vocabulary: Vec<_> = tokens.map(|token| token.word).collect();
        if let Vocabulary::InputAndIntegers { scale, offset } = plan.source {
            let reach = scale * input.lengths.iter().sum::<i64>() + offset;
            vocabulary.extend((-reach..=reach).filter_map(Term::integer));
        }
        Arc::new(lay_out(tabulator.run(plan, input.symbols(&ground.terms), vocabulary.into_iter())))
    }

    /// The weights of the tables. Those of shared tables are made once for each weighting.
    pub fn weights<S, W: Any + Send + Sync>(
        &self,
        weighting: &Weighting<S>,
        make: impl FnOnce() -> Result<W, Error>,
    ) -> Result<Arc<W>, Error> {
        match self {
            TableSource::Shared(_) => weighting.tables.get(make),
            TableSource::PerInput(_) => make().map(Arc::new),
        }
    }
}

impl Tabulator {
    fn new(plan: &Tabulation, uses_estimates: bool, ground: &Ground) -> Tabulator {
        let relations = &plan.all_relations(&ground.program);
        let known = Known {
            relations,
            symbols: ground.terms.symbols(),
            layers: &[&ground.parameters, &ground.derived.items],
            is_live: &|relation| relations[relation.0].role == Role::Table,
        };
        let is_idle = |relation: RelationId| {
            let mut idle = plan.tables.iter().filter(|table| table.is_estimate && !uses_estimates);
            idle.any(|table| matches!(table.entries, Entries::Derived(own) if own == relation))
        };
        let rules = plan.rules.iter().enumerate().filter(|(_, rule)| !is_idle(rule.head.relation));
        let mut labels = Items::above(&ground.derived.items);
        let lexicons = plan.tables.iter().map(|table| {
            let Entries::Facts(facts) = &table.entries else { return None };
            Some(Arc::new(Lexicon::of_facts(facts, ground, |label| {
                let (item, _) = labels.insert(table.head, label);
                Label(labels.of(table.head).partition_point(|&earlier| earlier < item) as u32)
            })))
        });
        Tabulator { stage: Stage::new(rules, known), lexicons: lexicons.collect(), labels }
    }

    fn run(
        &self,
        plan: &Tabulation,
        symbols: Symbols,
        vocabulary: impl Iterator<Item = Term>,
    ) -> Numbering {
        let mut axioms = self.labels.clone();
        vocabulary.for_each(|word| _ = axioms.insert(plan.vocabulary, &[word]));
        Numbering::new(self.stage.run(axioms, symbols, &[]), self.lexicons.clone())
    }
}
