//! The numbers that terms have in the chart of one input.
//!
//! A domain keeps the model's numbers, and words that the model lacks come after those. But where the words of an
//! input allow few of a domain's terms, just those are numbered afresh, and the chart is that much smaller.

use rustc_hash::FxHashMap;
use sorites_ir::tensor::Plan;
use sorites_ir::{DomainId, IndexVec, TableId, TapeId};

use super::model::Model;
use crate::core::arrays::{ArrayExample, Floats};
use crate::core::input::Input;
use crate::core::term::Term;
use crate::engine::formula::TokenValues;

#[derive(Default)]
pub(crate) struct Numbering {
    domains: IndexVec<DomainId, Domain>,
}

#[derive(Default)]
struct Domain {
    /// The words that the model lacks. Their wide numbers follow the model's.
    words: Vec<Term>,
    word_numbers: FxHashMap<Term, i32>,
    /// Whether only the `members` are numbered.
    is_narrow: bool,
    /// Their wide numbers.
    members: Vec<i32>,
    /// For each wide number, one more than its place among the members, or else zero.
    places: Vec<i32>,
}

/// What a [`Numbering`] is made from.
#[derive(Clone, Copy)]
pub(crate) struct Sources<'a> {
    pub plan: &'a Plan,
    pub model: &'a Model,
    pub input: &'a Input,
    /// If the plan has formulas.
    pub token_values: Option<&'a TokenValues>,
    /// If the plan copies arrays.
    pub arrays: Option<Arrays<'a>>,
}

/// The arrays of an example.
#[derive(Clone, Copy)]
pub(crate) struct Arrays<'a> {
    pub example: &'a ArrayExample<'a>,
    /// What is taken off the log weights of each, if they are to be plain floats. See [`uses`](super::uses).
    pub offsets: &'a [f64],
    /// For a plan with tangents, how fast each log weight changes. The chart holds nothing negative, so it takes only the part of
    /// that which has this sign.
    pub direction: &'a [Floats<'a>],
    pub sign: f64,
}

impl Numbering {
    /// Starts again for an input. `narrow` says which domains are numbered afresh.
    pub fn reset(&mut self, sources: Sources, narrow: &IndexVec<DomainId, bool>) {
        let Sources { plan, model, input, .. } = sources;
        self.domains.resize_with(plan.domains.len(), Domain::default);
        for ((id, own), planned) in self.domains.iter_mut_enumerated().zip(&plan.domains) {
            own.members.drain(..).for_each(|wide| own.places[wide as usize] = 0);
            own.words.clear();
            own.word_numbers.clear();
            own.is_narrow = narrow[id];
            let tokens = planned.words.iter().flat_map(|tape| &input.sentences[tape.0].tokens);
            for word in
                tokens.map(|it| it.word).filter(|&it| model.domains[id].number(it).is_none())
            {
                own.word_numbers.entry(word).or_insert_with(|| {
                    own.words.push(word);
                    (model.domains[id].size + own.words.len() - 1) as i32
                });
            }
        }
        narrow.iter_enumerated().filter(|it| *it.1).for_each(|(id, _)| self.narrow(id, sources));
    }

    /// Finds the terms that the input allows, in the order of its words, so that neighbours get neighbouring numbers.
    fn narrow(&mut self, id: DomainId, sources @ Sources { plan, model, .. }: Sources) {
        let mut found = Vec::new();
        plan.domains[id]
            .words
            .iter()
            .for_each(|&tape| found.extend(self.wide_tokens(id, tape, sources)));
        for columns in &plan.domains[id].columns {
            let column = columns.iter().find(|it| it.key.is_some()).unwrap_or(&columns[0]);
            let (table, domains) =
                (&model.tables[column.table], &plan.tables[column.table].domains);
            match column.key {
                Some((key, tape)) if key == column.place => {
                    found.extend(self.wide_tokens(id, tape, sources))
                }
                Some((key, tape)) => {
                    let rows = self
                        .wide_tokens(domains[key], tape, sources)
                        .flat_map(|word| table.rows_with(key, word));
                    found.extend(rows.map(|&row| table.columns[column.place][row as usize]));
                }
                None => found.extend(&table.columns[column.place]),
            }
        }
        found.extend(
            plan.constants.iter().zip(&model.constants).filter(|it| it.0.0 == id).map(|it| it.1),
        );
        found.extend(plan.domains[id].has_tokens.then(|| model.domains[id].size as i32 - 1));
        let Domain { words, members, places, .. } = &mut self.domains[id];
        places.resize(places.len().max(model.domains[id].size + words.len()), 0);
        for wide in found {
            if places[wide as usize] == 0 {
                members.push(wide);
                places[wide as usize] = members.len() as i32;
            }
        }
    }

    #[inline(always)]
    fn wide(&self, domain: DomainId, term: Term, model: &Model) -> Option<i32> {
        model.domains[domain]
            .number(term)
            .or_else(|| self.domains[domain].word_numbers.get(&term).copied())
    }

    fn wide_tokens(
        &self,
        domain: DomainId,
        tape: TapeId,
        Sources { model, input, .. }: Sources,
    ) -> impl Iterator<Item = i32> {
        let absent = model.domains[domain].size as i32 - 1;
        input.sentences[tape.0].tokens.iter().map(
            #[inline(always)]
            move |it| self.wide(domain, it.word, model).unwrap_or(absent),
        )
    }

    /// The number in the chart for a wide one, which the model's numbers are.
    pub fn narrowed(&self, domain: DomainId, wide: i32) -> Option<i32> {
        let Domain { is_narrow, places, .. } = &self.domains[domain];
        if *is_narrow { Some(places[wide as usize] - 1).filter(|&it| it >= 0) } else { Some(wide) }
    }

    /// The number of each token of a sentence.
    pub fn tokens(
        &self,
        domain: DomainId,
        tape: TapeId,
        sources: Sources,
    ) -> impl Iterator<Item = i32> {
        let absent =
            self.narrowed(domain, sources.model.domains[domain].size as i32 - 1).unwrap_or(0);
        self.wide_tokens(domain, tape, sources)
            .map(move |wide| self.narrowed(domain, wide).unwrap_or(absent))
    }

    /// The numbers of all the tokens, and of the constants in a domain.
    pub fn words_and_constants(
        &self,
        domain: DomainId,
        sources @ Sources { plan, model, input, .. }: Sources,
    ) -> impl Iterator<Item = i32> {
        let tapes =
            (0..input.sentences.len()).map(TapeId).filter(move |_| plan.domains[domain].has_tokens);
        let constants =
            plan.constants.iter().zip(&model.constants).filter(move |it| it.0.0 == domain);
        tapes
            .flat_map(move |tape| self.tokens(domain, tape, sources))
            .chain(constants.filter_map(move |it| self.narrowed(domain, *it.1)))
    }

    pub fn number(&self, domain: DomainId, term: Term, model: &Model) -> Option<i32> {
        self.narrowed(domain, self.wide(domain, term, model)?)
    }

    /// The term for a number that some item has.
    pub fn term(&self, domain: DomainId, number: i32, model: &Model) -> Term {
        let (own, shared) = (&self.domains[domain], &model.domains[domain]);
        let wide = if own.is_narrow { own.members[number as usize] } else { number };
        shared.term(wide).unwrap_or_else(|| own.words[wide as usize - shared.size])
    }

    /// How many numbers a domain has, and how many of those are the same for every input.
    pub fn size(&self, domain: DomainId, model: &Model) -> (usize, usize) {
        let (own, shared) = (&self.domains[domain], model.domains[domain].size);
        if own.is_narrow { (own.members.len(), 0) } else { (shared + own.words.len(), shared) }
    }

    /// Visits each row of a table whose terms all have numbers, with those.
    pub fn each_row(
        &self,
        id: TableId,
        Sources { plan, model, .. }: Sources,
        visit: &mut dyn FnMut(usize, &[i32]),
    ) {
        let (table, domains, mut numbers) =
            (&model.tables[id], &plan.tables[id].domains, Vec::new());
        let mut offer = |row: usize| {
            numbers.clear();
            numbers.extend(
                table
                    .columns
                    .iter()
                    .zip(domains)
                    .map_while(|(column, &it)| self.narrowed(it, column[row])),
            );
            if numbers.len() == domains.len() {
                visit(row, &numbers);
            }
        };
        let narrow = (0..domains.len()).filter(|&column| self.domains[domains[column]].is_narrow);
        let rows = |column: usize| {
            self.domains[domains[column]]
                .members
                .iter()
                .map(move |&wide| table.rows_with(column, wide))
        };
        match narrow.min_by_key(|&column| rows(column).map(<[_]>::len).sum::<usize>()) {
            Some(column) => rows(column).flatten().for_each(|&row| offer(row as usize)),
            None => (0..table.rows).for_each(offer),
        }
    }
}
