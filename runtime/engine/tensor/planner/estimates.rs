//! Estimates how many values the variables of a step take, and how full the arrays are.

use sorites_ir::tensor::{Action, Folding, Plan, Step, Store};
use sorites_ir::{DomainId, IndexVec, Linear, StepId, StoreId, TableId, Var};

use super::projection::Constraints;
use super::query::{Atom, Query, Source};
use super::sizes::Sizes;
use crate::engine::tensor::derivatives::Derivatives;

/// A table may be dense if it has this many cells at most, or this many for each row, up to the last limit.
const FEW_CELLS: f64 = 65_536.0;
const CELLS_A_ROW: f64 = 16.0;
const MOST_CELLS: f64 = 16e6;
/// Below this density, it pays to pass over the zeros of an array.
pub(super) const HALF_EMPTY: f64 = 0.6;
/// About how many cells stay in the nearest cache.
const CACHED: f64 = 8192.0;
/// Labels that still multiply after so many buckets are taken to have stopped.
const ROUNDS: usize = 24;
/// A recursion dies out if an item leads to fewer than this many others, and each axiom then leads to about so many.
const DYING: f64 = 0.25;
const LIFE: f64 = 4.0;

/// The estimates for one folding, under one choice of the domains that are numbered for each input.
#[derive(Clone)]
pub(super) struct Estimates<'a> {
    pub plan: &'a Plan,
    pub folding: &'a Folding,
    pub sizes: &'a Sizes,
    pub narrow: IndexVec<DomainId, bool>,
    /// How many numbers each domain has.
    pub domains: IndexVec<DomainId, f64>,
    pub trips: IndexVec<StepId, Trips>,
    /// How many labels the items at one place have.
    pub labels: IndexVec<StoreId, f64>,
    pub sparse: IndexVec<StoreId, bool>,
    /// The dense stores that note the first and the last label at each place.
    pub measured: IndexVec<StoreId, bool>,
}

/// How many terms each column of labels has at one place, and last how many combinations of them there are.
type Labels = Vec<f64>;

/// How often the loops of a step run.
#[derive(Clone)]
pub(super) struct Trips {
    /// The number of buckets in which it has work.
    pub buckets: f64,
    /// How many values each of its variables takes, once the others have theirs.
    pub vars: Vec<f64>,
}

impl Trips {
    /// How many combinations of positions its step has.
    pub fn points(&self, step: &Step) -> f64 {
        let positions = self.vars.iter().zip(&step.variables).filter(|it| it.1.1.is_none());
        self.buckets * positions.map(|it| it.0).product::<f64>()
    }
}

/// About how many terms of a domain the words of one input allow.
pub(super) fn allowed_terms(plan: &Plan, sizes: &Sizes, domain: DomainId) -> f64 {
    let length = |tape: sorites_ir::TapeId| sizes.lengths[tape.0] as f64;
    let columns = plan.domains[domain].columns.iter().map(|columns| {
        let column = columns.iter().find(|it| it.key.is_some()).unwrap_or(&columns[0]);
        let rows = sizes.tables[column.table].rows as f64;
        match column.key {
            Some((key, tape)) if key == column.place => length(tape),
            Some((key, tape)) => {
                length(tape)
                    * (rows / sizes.domains[plan.tables[column.table].domains[key]].1.max(1) as f64)
                        .max(1.0)
            }
            None => rows,
        }
    });
    columns.fold(0.0, f64::max)
        + plan.domains[domain].words.iter().copied().map(length).sum::<f64>()
        + 1.0
}

impl<'a> Estimates<'a> {
    /// With every store dense.
    pub fn new(
        plan: &'a Plan,
        folding: &'a Folding,
        sizes: &'a Sizes,
        narrow: IndexVec<DomainId, bool>,
    ) -> Self {
        let domains = sizes.domains.iter_enumerated().map(|(id, &(_, size))| {
            if narrow[id] { allowed_terms(plan, sizes, id) } else { size.max(1) as f64 }
        });
        let (domains, sparse) = (domains.collect(), vec![false; folding.stores.len()].into());
        let mut estimates = Estimates {
            plan,
            folding,
            sizes,
            narrow,
            domains,
            trips: IndexVec::new(),
            labels: IndexVec::new(),
            measured: vec![false; folding.stores.len()].into(),
            sparse,
        };
        estimates.trips = folding
            .steps
            .iter()
            .map(|it| estimates.trips_of(&Query::of(it, folding, plan.globals)))
            .collect();
        estimates.labels = estimates.labels_at_a_place();
        for store in folding.stores.keys() {
            estimates.labels[store] *= estimates.places_in_use(store).unwrap_or(1.0).min(1.0);
        }
        // Only an item that is derived gets a reverse value.
        for store in folding.stores.keys().filter(|_| sizes.derivatives == Derivatives::Counts) {
            let values = sizes.derivatives.values_of(store, folding).unwrap_or(store);
            if folding.stores[values].domains == folding.stores[store].domains {
                estimates.labels[store] = estimates.labels[values];
            }
        }
        estimates
    }

    /// Whether an array is a store that is the same at all positions, and too large for the nearest cache. If the loops over
    /// positions are within those over its labels, a part of it stays there while they run.
    pub fn is_large_and_fixed(&self, source: Source) -> bool {
        self.sizes.has_arrays
            && matches!(source, Source::Store(it) if self.folding.stores[it].axes.is_empty())
            && self.cells(source) > CACHED
    }

    /// Walks into the loops from the outermost, through the middle of each.
    pub fn trips_of(&self, query: &Query) -> Trips {
        let (globals, mut constraints) = (query.globals, Constraints::default());
        let mut values = vec![0; globals.local(query.domains.len()).0];
        values[..globals.sentences].copy_from_slice(&self.sizes.lengths);
        for (domain, &(first, _)) in self.sizes.domains.iter_enumerated() {
            let [low, high] = globals.ends(domain);
            (values[low.0], values[high.0]) = (first, first + self.domains[domain] as i64 - 1);
        }
        let of_positions =
            query.constraints.iter().filter(|it| it.vars().all(|var| query.domain(var).is_none()));
        of_positions.for_each(|it| constraints.add(it));
        let vars = Vec::from_iter(
            (0..globals.buckets).map(|depth| globals.bucket(depth)).chain(query.vars()),
        );
        let bounds = Vec::from_iter(vars.iter().rev().map(|&var| constraints.eliminate(var)));
        let trips = vars.iter().zip(bounds.iter().rev()).map(|(&var, bounds)| {
            let limit = |it: &Linear| -it.at(&values) / it.coefficient(var);
            let first =
                bounds.iter().filter(|it| it.coefficient(var) > 0).map(limit).max().unwrap_or(0);
            let last = bounds
                .iter()
                .filter(|it| it.coefficient(var) < 0)
                .map(limit)
                .min()
                .unwrap_or(first);
            values[var.0] = (first + last) / 2;
            query
                .domain(var)
                .map_or((last - first + 1).max(1) as f64, |domain| self.domains[domain])
        });
        let mut trips = Vec::from_iter(trips);
        Trips { buckets: trips.drain(..globals.buckets).product(), vars: trips }
    }

    pub fn domains_of(&self, source: Source) -> &'a [DomainId] {
        match source {
            Source::Store(store) => &self.folding.stores[store].domains,
            Source::Table(table) => &self.plan.tables[table].domains,
        }
    }

    /// How many combinations of labels an array has room for.
    pub fn cells(&self, source: Source) -> f64 {
        self.domains_of(source).iter().map(|&domain| self.domains[domain]).product()
    }

    /// The part of an array that is not zero.
    pub fn density(&self, source: Source) -> f64 {
        let filled = match source {
            Source::Store(store) => {
                self.labels[store].max(if self.sparse[store] { 0.0 } else { 1.0 })
            }
            Source::Table(table) => self.rows(table),
        };
        (filled / self.cells(source)).min(1.0)
    }

    /// The rows that the input leaves. Its words are taken to keep all the rows that they select.
    pub fn rows(&self, table: TableId) -> f64 {
        let domains = &self.plan.tables[table].domains;
        let kept = |domain: &DomainId| {
            (self.domains[*domain] / self.sizes.domains[*domain].1.max(1) as f64).min(1.0)
        };
        let words = domains
            .iter()
            .filter(|&&it| self.plan.domains[it].has_tokens && self.narrow[it])
            .map(kept)
            .reduce(f64::min);
        self.sizes.tables[table].rows as f64
            * words.unwrap_or_else(|| domains.iter().map(kept).product())
    }

    /// The rows that are read to find those that the input leaves. Frequent words have more than their share.
    pub fn rows_read(&self, table: TableId) -> f64 {
        let size = &self.sizes.tables[table];
        let columns = self.plan.tables[table].domains.iter().zip(&size.rows_of_a_word);
        let by_words = columns
            .filter(|it| self.narrow[*it.0])
            .filter_map(|(&domain, &rows)| Some(self.domains[domain] * rows? as f64));
        by_words.reduce(f64::min).unwrap_or(0.0).min(size.rows as f64).max(self.rows(table))
    }

    /// How many terms are added to a store for one input, if every premise is there.
    pub fn additions_to(&self, store: StoreId) -> f64 {
        let steps = self.folding.steps.iter().zip(&self.trips);
        let sums =
            steps.filter(|it| it.0.head.store == store && matches!(it.0.action, Action::Add(_)));
        sums.map(|(step, trips)| {
            let densities = step.lookups.iter().map(|it| self.density(Source::Table(it.0)));
            let words = step.tokens.iter().map(|it| self.domains[it.domain]).product::<f64>();
            trips.buckets * trips.vars.iter().copied().chain(densities).product::<f64>() / words
        })
        .sum()
    }

    pub fn may_be_dense(&self, source: Source) -> bool {
        match source {
            Source::Store(store) => !self.sparse[store],
            Source::Table(table) => {
                self.cells(source) <= (CELLS_A_ROW * self.rows(table)).clamp(FEW_CELLS, MOST_CELLS)
            }
        }
    }

    /// How many entries a scan finds. `free` gives the number of values of each index that is no part of its key.
    pub fn fan_out(&self, atom: &Atom, free: &[Option<f64>]) -> f64 {
        let domains = self.domains_of(atom.source);
        let sizes = free.iter().enumerate().filter_map(|(axis, it)| {
            Some(domains.get(axis).map_or((*it)?, |&own| it.map_or(1.0, |_| self.domains[own])))
        });
        let even = self.density(atom.source) * sizes.product::<f64>();
        // The keys that a parse asks for tend to be those that the model has.
        match (
            atom.source,
            &Vec::from_iter((0..free.len()).filter(|&axis| free[axis].is_some()))[..],
        ) {
            (_, []) => even.max(0.5),
            (Source::Table(table), &[axis]) => even.max(
                0.5 * (self.sizes.tables[table].fan_outs[axis] as f64)
                    .min(self.domains[domains[axis]]),
            ),
            _ => even,
        }
    }

    /// A recursive step adds to what the others give, round after round, up to the number of labels that there are.
    fn labels_at_a_place(&self) -> IndexVec<StoreId, f64> {
        let none = |store: &Store| vec![0.0; store.domains.len() + 1];
        let mut labels: IndexVec<StoreId, Labels> = self.folding.stores.iter().map(none).collect();
        for _ in 0..ROUNDS {
            let mut sums: IndexVec<StoreId, [Labels; 2]> =
                self.folding.stores.iter().map(|it| [none(it), none(it)]).collect();
            for (step, trips) in self.folding.steps.iter().zip(&self.trips) {
                match &step.action {
                    Action::Add(_) => {
                        let [axioms, others] = &mut sums[step.head.store];
                        for (place, count) in
                            self.head_labels(step, trips, &labels).into_iter().enumerate()
                        {
                            if step.premises.is_empty() {
                                axioms[place] = axioms[place].max(count)
                            } else {
                                others[place] += count * self.coverage(step, trips)
                            }
                        }
                    }
                    Action::Close(_) | Action::Copy(_) => step
                        .premises
                        .iter()
                        .chain([&step.head])
                        .for_each(|it| sums[it.store][0].fill(f64::MAX)),
                    Action::Clear | Action::Solve | Action::Finish => {}
                }
            }
            let before = labels.clone();
            for ((store, own), [axioms, others]) in labels.iter_mut_enumerated().zip(sums) {
                let domains = self.folding.stores[store].domains.iter().map(|&it| self.domains[it]);
                for (place, most) in domains.chain([self.cells(Source::Store(store))]).enumerate() {
                    own[place] = axioms[place].max(others[place]).min(most);
                }
            }
            if before == labels {
                break;
            }
        }
        labels.iter().map(|it| it[it.len() - 1]).collect()
    }

    /// The part of its head's places that a step reaches. It matters where an array gives some labels at few places, as
    /// it gives a grammar's preterminals.
    fn coverage(&self, step: &Step, trips: &Trips) -> f64 {
        let mut steps =
            self.folding.steps.iter().zip(&self.trips).filter(|_| self.sizes.has_arrays);
        let clear =
            steps.find(|it| it.0.action == Action::Clear && it.0.head.store == step.head.store);
        clear.map_or(1.0, |(clear, own)| (trips.points(step) / own.points(clear)).min(1.0))
    }

    /// The part of its places at which a store has items, if its recursion dies out, as the walk down a trie does.
    fn places_in_use(&self, store: StoreId) -> Option<f64> {
        let (mut places, mut axioms) = (1.0, 0.0);
        for (step, trips) in
            self.folding.steps.iter().zip(&self.trips).filter(|it| it.0.head.store == store)
        {
            let vars =
                (0..).map(|place| self.plan.globals.local(place)).zip(trips.vars.iter().copied());
            let points = trips.points(step);
            match (&step.action, &step.premises[..]) {
                (Action::Clear, _) => places = points,
                (Action::Finish, _) => {}
                (Action::Add(_), []) => axioms += points,
                (Action::Add(_), [premise]) if premise.store == store => {
                    let known = premise
                        .labels
                        .iter()
                        .chain(&premise.positions)
                        .chain(step.tokens.iter().map(|it| &it.number));
                    let choices = vars
                        .filter(|it| known.clone().all(|sum| sum.coefficient(it.0) == 0))
                        .map(|it| it.1);
                    let densities = step.lookups.iter().map(|it| self.density(Source::Table(it.0)));
                    (choices.chain(densities).product::<f64>() < DYING).then_some(())?;
                }
                _ => return None,
            }
        }
        Some(LIFE * axioms / places)
    }

    /// How many labels a step gives its head at one place. Each variable has as many values as its scarcest source.
    fn head_labels(
        &self,
        step: &Step,
        trips: &Trips,
        labels: &IndexVec<StoreId, Labels>,
    ) -> Labels {
        let first = self.plan.globals.local(0).0;
        let is_fixed = |var: Var| {
            var.0 < first || step.head.positions.iter().any(|it| it.coefficient(var) != 0)
        };
        let mut counts = Vec::from_iter(
            (0..trips.vars.len())
                .map(|it| if is_fixed(Var(first + it)) { 1.0 } else { trips.vars[it] }),
        );
        let count = |counts: &[f64], sums: &[Linear]| -> f64 {
            (0..counts.len())
                .filter(|&it| sums.iter().any(|sum| sum.coefficient(Var(first + it)) != 0))
                .map(|it| counts[it])
                .product()
        };
        let limit = |counts: &mut [f64], sum: &Linear, most: f64| {
            let mut own = sum.vars().filter_map(|var| var.0.checked_sub(first));
            if let (Some(place), None) = (own.next(), own.next())
                && step.variables[place].1.is_some()
            {
                counts[place] = counts[place].min(most);
            }
        };
        for token in &step.tokens {
            let most = count(&counts, std::slice::from_ref(&token.at));
            limit(&mut counts, &token.number, most);
        }
        for premise in &step.premises {
            let places = count(&counts, &premise.positions);
            for (label, own) in premise.labels.iter().zip(&labels[premise.store]) {
                limit(&mut counts, label, own * places);
            }
        }
        for (table, indices) in step.lookups.iter().chain(&step.lookups) {
            for (axis, &fan_out) in self.sizes.tables[*table].fan_outs.iter().enumerate() {
                let keys = count(&counts, &indices[..axis]) * count(&counts, &indices[axis + 1..]);
                limit(&mut counts, &indices[axis], fan_out as f64 * keys);
            }
        }
        let columns = step.head.labels.iter().map(|it| count(&counts, std::slice::from_ref(it)));
        columns.chain([count(&counts, &step.head.labels)]).collect()
    }
}
