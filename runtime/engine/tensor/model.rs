//! A model as the tensor engine sees it: tables whose terms are numbered, and no weights.

use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};
use sorites_ir::tensor::{self, Plan};
use sorites_ir::{Condition, DomainId, IndexVec, Rule, TableId};

use crate::core::items::ItemId;
use crate::core::keys::Keys;
use crate::core::lists::Lists;
use crate::core::term::Term;
use crate::engine::formula::Formulas;
use crate::engine::ground::Ground;
use crate::engine::logic::{Bindings, Catalog, Matcher, Query, Scope};

/// A numeric domain has every integer between its ends, so its own must not be much further apart than this.
const MAX_GAP: i64 = 64;
const MAX_IDLE: i64 = 1 << 12;

pub(crate) struct Model {
    pub domains: IndexVec<DomainId, Domain>,
    pub tables: IndexVec<TableId, Table>,
    /// The number of each of the plan's constants.
    pub constants: Vec<i32>,
    pub formulas: Option<Formulas>,
    /// Whether its plan copies arrays.
    pub has_arrays: bool,
}

/// The terms of a domain that the model and the rules give.
pub(crate) struct Domain {
    /// They are numbered from this on.
    pub first: i32,
    /// How many numbers it has. If tokens are looked up in it, the last is for any word that it lacks.
    pub size: usize,
    /// Unless each is its own number.
    terms: Option<(Vec<Term>, FxHashMap<Term, i32>)>,
    /// If tokens are looked up in it, the same numbers by [`Term::bits`], with minus one in the gaps. It has no integers.
    by_bits: Vec<i32>,
}

pub(crate) struct Table {
    pub rows: usize,
    /// The numbers in each column.
    pub columns: Vec<Vec<i32>>,
    /// Row by row, the items whose values are multiplied for its weight.
    factors: Vec<ItemId>,
    /// How many of those a row has.
    width: usize,
    /// For each column, the rows that have each number there.
    rows_by: Vec<OnceLock<Lists<u32>>>,
}

/// The rows of a table before they are numbered.
#[derive(Default)]
struct Rows {
    count: usize,
    columns: Vec<Vec<Term>>,
    factors: Vec<ItemId>,
}

impl Model {
    /// `None` if a domain should be numeric, and has other terms or too wide a range.
    ///
    /// For a plan that copies arrays, `indices` says how many integers from zero each domain has. They are their own numbers.
    pub fn new(
        plan: &Plan,
        ground: &Ground,
        indices: Option<&IndexVec<DomainId, usize>>,
    ) -> Option<Model> {
        let rows: IndexVec<TableId, _> =
            plan.tables.iter().map(|table| Rows::new(&table.rule, ground)).collect();
        let constants = plan
            .constants
            .iter()
            .map(|(domain, term)| Some((*domain, ground.terms.find_pattern(term)?)));
        let constants = constants.collect::<Option<Vec<_>>>()?;
        let domains = plan.domains.iter_enumerated().map(|(id, domain)| {
            let own = (0..indices.map_or(0, |it| it[id]) as i64).map(Term::position);
            let own = own.chain(constants.iter().filter(|it| it.0 == id).map(|it| it.1));
            let mut terms = Vec::from_iter(
                own.chain(domain.columns.iter().flat_map(|it| shared_terms(it, &rows))),
            );
            // A word can then be a label by itself, so any row that has one may be needed.
            for (table, rows) in plan.tables.iter().zip(&rows).filter(|_| !domain.words.is_empty())
            {
                let columns = table.domains.iter().zip(&rows.columns).filter(|it| *it.0 == id);
                terms.extend(columns.flat_map(|it| it.1).filter(|&&term| ground.may_be_word(term)));
            }
            Domain::new(domain, terms)
        });
        let domains: IndexVec<_, _> = domains.collect::<Option<_>>()?;
        let tables = rows
            .into_iter()
            .zip(&plan.tables)
            .map(|(rows, table)| Table::new(rows, table, &domains))
            .collect();
        let constants = constants
            .iter()
            .map(|&(domain, term)| domains[domain].number(term))
            .collect::<Option<_>>()?;
        let (formulas, has_arrays) = (Formulas::new(plan, ground), indices.is_some());
        Some(Model { domains, tables, constants, formulas, has_arrays })
    }
}

/// The terms that all of some columns have, perhaps with repeats.
fn shared_terms(columns: &[tensor::Column], rows: &IndexVec<TableId, Rows>) -> Vec<Term> {
    let of = |column: &tensor::Column| &rows[column.table].columns[column.place];
    let mut terms = of(&columns[0]).clone();
    for column in &columns[1..] {
        let own = FxHashSet::from_iter(of(column));
        terms.retain(|term| own.contains(term));
    }
    terms
}

impl Domain {
    fn new(plan: &tensor::Domain, mut terms: Vec<Term>) -> Option<Domain> {
        let mut numbers = FxHashMap::default();
        terms.retain(|&term| {
            let next = numbers.len() as i32;
            *numbers.entry(term).or_insert(next) == next
        });
        if !plan.is_numeric {
            let mut by_bits = Vec::new();
            for (term, number) in
                terms.iter().zip(0..).filter(|it| plan.has_tokens && it.0.as_integer().is_none())
            {
                by_bits.resize(by_bits.len().max(term.bits() as usize + 1), -1);
                by_bits[term.bits() as usize] = number;
            }
            return Some(Domain {
                first: 0,
                by_bits,
                size: terms.len() + usize::from(plan.has_tokens),
                terms: Some((terms, numbers)),
            });
        }
        let integers = terms.iter().map(|term| term.as_integer()).collect::<Option<Vec<_>>>()?;
        let (first, last) =
            (*integers.iter().min().unwrap_or(&0), *integers.iter().max().unwrap_or(&-1));
        let domain = Domain {
            first: first as i32,
            size: (last - first + 1) as usize,
            terms: None,
            by_bits: Vec::new(),
        };
        (last - first <= MAX_IDLE + MAX_GAP * integers.len() as i64).then_some(domain)
    }

    #[inline(always)]
    pub fn number(&self, term: Term) -> Option<i32> {
        match self.by_bits.get(term.bits() as usize) {
            Some(&number) => (number >= 0).then_some(number),
            None => self.find(term),
        }
    }

    fn find(&self, term: Term) -> Option<i32> {
        match &self.terms {
            Some((_, numbers)) => numbers.get(&term).copied(),
            None => term
                .as_integer()
                .map(|it| it as i32)
                .filter(|&it| ((it - self.first) as usize) < self.size),
        }
    }

    pub fn has_only_integers(&self) -> bool {
        self.terms.as_ref().is_none_or(|(terms, _)| {
            !terms.is_empty() && terms.iter().all(|it| it.as_integer().is_some())
        })
    }

    pub fn term(&self, number: i32) -> Option<Term> {
        self.terms
            .as_ref()
            .map_or(Term::integer(number.into()), |it| it.0.get(number as usize).copied())
    }
}

impl Rows {
    fn new(rule: &Rule, ground: &Ground) -> Rows {
        let mut rows =
            Rows { columns: vec![Vec::new(); rule.head.arguments.len()], ..Rows::default() };
        let (columns, symbols) = (rule.head.vars(), ground.terms.symbols());
        match (&rule.body[..], &rule.conditions[..]) {
            ([], [Condition::Occurs(_)]) => ground
                .terms
                .integers()
                .into_iter()
                .for_each(|it| rows.push(columns.iter().map(|_| Term::position(it)), &[])),
            // Most tables are one parameter, which needs no join.
            ([factor], []) => {
                let ((matcher, vars), mut bound) =
                    (Matcher::new(&factor.arguments, &ground.terms), Vec::new());
                let places = Vec::from_iter(
                    columns.iter().filter_map(|column| vars.iter().position(|var| var == column)),
                );
                ground.visit(factor.relation, &mut |item, arguments| {
                    if matcher.matches(arguments, symbols, &mut bound) {
                        rows.push(places.iter().map(|&place| bound[place]), &[item]);
                    }
                });
            }
            _ => rows.join(rule, ground),
        }
        rows
    }

    fn join(&mut self, rule: &Rule, ground: &Ground) {
        let (mut catalog, mut bindings, columns) =
            (Catalog::default(), Bindings::default(), rule.head.vars());
        let query = ground.with_known(|known| Query::new(rule, &[], &mut catalog, known));
        let (join, may_repeat) = (query.join(&[], &mut catalog), query.may_repeat(rule));
        let scope = Scope {
            catalog: &catalog,
            live: &catalog.start(),
            symbols: ground.terms.symbols(),
            lengths: &[],
        };
        let (mut seen, mut row) = (Keys::default(), Vec::new());
        bindings.start(&join, &[], &[]);
        join.run(&scope, &mut bindings, &mut |found| {
            let (terms, factors) =
                (columns.iter().map(|var| found.values[var.0]), &found.items[..rule.body.len()]);
            row.splice(
                ..,
                terms.clone().chain(factors.iter().map(|it| Term::from_bits(it.index() as u32))),
            );
            if !may_repeat || seen.number(&row) as usize == self.count {
                self.push(terms, factors);
            }
        });
    }

    fn push(&mut self, terms: impl Iterator<Item = Term>, factors: &[ItemId]) {
        self.columns.iter_mut().zip(terms).for_each(|(column, term)| column.push(term));
        self.factors.extend(factors);
        self.count += 1;
    }
}

impl Table {
    /// A row with a term outside its domain can take part in nothing, and is left out.
    fn new(rows: Rows, plan: &tensor::Table, domains: &IndexVec<DomainId, Domain>) -> Table {
        let (width, arity) = (plan.rule.body.len(), plan.domains.len());
        let rows_by = Vec::from_iter((0..arity).map(|_| OnceLock::new()));
        let (mut table, mut numbers) = (
            Table {
                rows: 0,
                columns: vec![Vec::new(); arity],
                factors: Vec::new(),
                width,
                rows_by,
            },
            Vec::new(),
        );
        for row in 0..rows.count {
            numbers.clear();
            numbers.extend(
                rows.columns
                    .iter()
                    .zip(&plan.domains)
                    .map_while(|(column, &it)| domains[it].number(column[row])),
            );
            if numbers.len() == arity {
                table
                    .columns
                    .iter_mut()
                    .zip(&numbers)
                    .for_each(|(column, &number)| column.push(number));
                table.factors.extend(&rows.factors[row * width..][..width]);
                table.rows += 1;
            }
        }
        table
    }

    pub fn factors(&self, row: usize) -> &[ItemId] {
        &self.factors[row * self.width..][..self.width]
    }

    /// The rows that have a number in a column, whose domain is not numeric.
    pub fn rows_with(&self, column: usize, number: i32) -> &[u32] {
        let lists = self.rows_by[column].get_or_init(|| {
            let numbers = self.columns[column].iter().map(|&it| it as u32);
            Lists::new(numbers.clone().max().map_or(0, |most| most as usize + 1), numbers.zip(0..))
        });
        if (number as usize) < lists.count() { lists.get(number as u32) } else { &[] }
    }
}
