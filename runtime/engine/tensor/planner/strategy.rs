//! Searches for the cheapest way to store and fill a chart of some sizes.

use std::mem::discriminant;

use sorites_ir::tensor::{Action, Folding, Globals, Item, Part, Plan, Step, Table};
use sorites_ir::{DomainId, IndexVec, StepId, StoreId};

use super::chooser::{Choice, Chooser, Override};
use super::cost::{self, Cost, Motion};
use super::estimates::{Estimates, HALF_EMPTY};
use super::fusion::{Choices, Fusion};
use super::nest::{Body, Nest};
use super::order::{Lanes, Wish, order};
use super::query::{Atom, Query, Source};
use super::sizes::Sizes;
use super::{prefetch, sparse, storage};
use crate::engine::tensor::derivatives::{Derivatives, counts_of};

/// The keys of an index must stay far from the end of an `i64`.
const MAX_KEYS: f64 = 1e15;

const RESCALING_PERIOD: i64 = 8;

/// What the search is after.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Goal {
    /// The cheapest strategy, and none if the bucket engine is expected to be quicker.
    BeatBuckets,
    /// The cheapest strategy, and none unless the labels of the looping buckets are integers. Other labels may be so
    /// sparse that it is quicker to follow only the edges that an input reaches.
    BeatAgenda,
    Cheapest,
    /// One that a test asks for.
    Overridden(Override),
}

impl Goal {
    /// Whether another engine may take the work.
    pub fn is_contested(self) -> bool {
        matches!(self, Goal::BeatBuckets | Goal::BeatAgenda)
    }
}

pub(crate) struct Strategy {
    /// One of the plan's, with the axes of any sparse stores, and its place among those.
    pub folding: Folding,
    pub place: usize,
    /// Which domains are numbered afresh for each input.
    pub narrow: IndexVec<DomainId, bool>,
    pub sparse: IndexVec<StoreId, bool>,
    /// The dense stores that note the first and the last label at each place, so that loops keep between those.
    pub measured: IndexVec<StoreId, bool>,
    /// The axis of each dense store along which neighbours lie side by side.
    pub innermost: Vec<usize>,
    pub nests: IndexVec<StepId, Nest>,
    pub fusions: Vec<Fusion>,
    /// The range of the values is looked at once in so many buckets. It is a power of two.
    pub rescaling_period: i64,
    /// For each step that solves a looping bucket, the nests that list its edges.
    pub relabellings: IndexVec<StepId, Vec<Nest>>,
    /// The estimate for each step, for the tables that are laid out or counted for each input, and for the bucket engine.
    pub costs: IndexVec<StepId, f64>,
    pub cost_of_tables: f64,
    pub cost_of_buckets: f64,
    /// What a large chart adds. It counts only against the bucket engine.
    pub cost_of_memory: f64,
}

/// The nests that look into a filled chart.
pub(crate) struct Queries {
    /// For each of the plan's rules.
    pub edges: Vec<Nest>,
    pub items: IndexVec<StoreId, Nest>,
}

impl Strategy {
    pub fn new(plan: &Plan, sizes: &Sizes, goal: Goal) -> Option<Strategy> {
        let mut chooser =
            if let Goal::Overridden(how) = goal { Chooser::new(how) } else { Chooser::default() };
        let sign = if chooser.forces(Choice::Costliest) { -1.0 } else { 1.0 };
        let (mut outlines, cost_of_buckets) = storage::outlines(plan, sizes, &mut chooser);
        // A random choice is made before the work of finding the loops, and is only made again if there are none.
        let wanted = chooser.rotate(&mut outlines);
        let found = outlines.into_iter().filter_map(|(place, estimates)| {
            let folding = &sparse::with_axes(&estimates);
            Strategy::under(&Estimates { folding, ..estimates }, place, &mut chooser)
        });
        let best =
            found.take(wanted).min_by(|a, b| (sign * a.cost()).total_cmp(&(sign * b.cost())))?;
        let best = Strategy { cost_of_buckets, ..best };
        (goal != Goal::BeatBuckets || best.lead() > 1.0).then_some(best)
    }

    /// How many times as long the bucket engine is expected to take.
    pub fn lead(&self) -> f64 {
        self.cost_of_buckets / (self.cost() + self.cost_of_memory)
    }

    pub fn cost(&self) -> f64 {
        self.costs.iter().sum::<f64>() + self.cost_of_tables
    }

    /// Whether a table has a domain that is numbered afresh, and so is laid out again for each input.
    pub fn is_per_input(&self, table: &Table) -> bool {
        table.domains.iter().any(|&it| self.narrow[it])
    }

    /// The axes that tell apart all the items of a sparse store.
    pub fn independent_axes(&self, store: StoreId, globals: Globals) -> Vec<usize> {
        let own = &self.folding.stores[store];
        let axes = 0..own.domains.len() + own.axes.len();
        if own.positions == 0 { axes.collect() } else { sparse::independent(own, axes, globals) }
    }

    /// The axes that tell apart the items which a sparse store gets in one bucket.
    pub fn axes_within_bucket(&self, store: StoreId, globals: Globals) -> Vec<usize> {
        let steps = self.folding.steps.iter().zip(&self.nests);
        let nests = steps.filter(|it| {
            it.0.head.store == store && matches!(it.0.action, Action::Add(_) | Action::Finish)
        });
        sparse::within_bucket(
            &self.folding.stores[store],
            &Vec::from_iter(nests.map(|it| it.1)),
            globals,
        )
    }

    /// Whether the items of a sparse store agree on some axes just if they are finished together.
    pub fn tell_the_bucket(&self, store: StoreId, axes: &[usize], globals: Globals) -> bool {
        let steps = self.folding.steps.iter().zip(&self.nests);
        let ends = steps.filter(|it| it.0.head.store == store && it.0.action == Action::Finish);
        match Vec::from_iter(ends)[..] {
            [(_, finish)] => {
                sparse::tell_the_bucket(&self.folding.stores[store], axes, finish, globals)
            }
            _ => false,
        }
    }

    /// The best loops and layouts, once the folding, the numbering and the sparse stores are settled.
    fn under(estimates: &Estimates, place: usize, chooser: &mut Chooser) -> Option<Strategy> {
        let Estimates { plan, folding, .. } = estimates;
        let sources =
            plan.tables.keys().map(Source::Table).chain(folding.stores.keys().map(Source::Store));
        sources.map(|it| estimates.cells(it)).all(|cells| cells < MAX_KEYS).then_some(())?;
        let options =
            Vec::from_iter(folding.steps.iter().zip(&estimates.trips).map(|(step, trips)| {
                match step.action {
                    Action::Add(_) => options(
                        &query_of(step, estimates),
                        &trips.vars,
                        step.looping.is_none().then_some(step.head.store),
                        trips.buckets,
                        estimates,
                    ),
                    _ => Vec::new(),
                }
            }));
        let innermost = innermost_axes(&options, estimates, chooser);
        let (mut nests, mut relabellings, mut costs) =
            (IndexVec::new(), IndexVec::new(), IndexVec::new());
        for ((id, step), mut options) in folding.steps.iter_enumerated().zip(options) {
            chooser.restrict(&mut options, |it, choice| choice == choice_of(it.1.body));
            let costed = options.into_iter().map(|(cost, nest)| (cost.under(&innermost), nest));
            let (cost, nest) = chooser
                .least(costed.map(|it| (it.0, it)))
                .unwrap_or_else(|| over_sites(id, &innermost, estimates));
            let edges = if let Action::Close(steps) = &step.action { &steps[..] } else { &[] };
            let edges = edges
                .iter()
                .map(|it| listing(&Query::of_relabelling(it, plan.globals), estimates, chooser));
            relabellings.push(edges.collect::<Option<_>>()?);
            let nest = nest.bounded()?;
            let prefetch =
                prefetch::find(&nest, estimates).filter(|it| chooser.takes(Choice::Prefetch, it.1));
            nests.push(Nest { prefetch: prefetch.map(|it| it.0), ..nest });
            costs.push(cost);
        }
        let choices = Choices { estimates, innermost: &innermost, nests: &nests };
        let mut fusions = choices.fusions(&folding.order, &mut |is_rare| {
            !chooser.mostly_takes(Choice::Fusion, !is_rare)
        });
        fusions.retain(|_| {
            !chooser.forces(Choice::NoFusion) && chooser.mostly_takes(Choice::Fusion, true)
        });
        let narrowed = plan
            .tables
            .keys()
            .filter(|&it| plan.tables[it].domains.iter().any(|&domain| estimates.narrow[domain]));
        let counted = plan.tables.keys().filter(|&it| {
            estimates.sizes.derivatives == Derivatives::Counts
                && plan.tables[it].has_weights()
                && !estimates.sparse[counts_of(it, folding.stores.len(), plan)]
        });
        let cost_of_tables =
            narrowed.chain(counted).map(|it| 200.0 + 20.0 * estimates.rows_read(it)).sum();
        let (narrow, sparse) = (estimates.narrow.clone(), estimates.sparse.clone());
        let rescales_always = chooser.mostly_takes(Choice::Rescaling, false);
        Some(Strategy {
            folding: Folding::clone(folding),
            place,
            measured: estimates.measured.clone(),
            narrow,
            sparse,
            innermost,
            nests,
            fusions,
            rescaling_period: if rescales_always { 1 } else { RESCALING_PERIOD },
            relabellings,
            costs,
            cost_of_tables,
            cost_of_buckets: 0.0,
            cost_of_memory: cost::of_large_charts(estimates),
        })
    }

    /// `sizes` are those that it was found for.
    pub fn queries(&self, plan: &Plan, sizes: &Sizes) -> Option<Queries> {
        let (folding, chooser) = (&self.folding, &mut Chooser::default());
        let estimates = Estimates {
            sparse: self.sparse.clone(),
            measured: self.measured.clone(),
            ..Estimates::new(plan, folding, sizes, self.narrow.clone())
        };
        let edges = plan.rules.iter().map(|rule| {
            let starts = rule.body.iter().flat_map(|part| match part {
                Part::Token(_, at) => vec![at.clone()],
                Part::Formula(place) => {
                    rule.step.formulas[*place].arguments.iter().map(|it| it.1.clone()).collect()
                }
                _ => Vec::new(),
            });
            listing(
                &Query::of_edges(&rule.step, starts.collect(), folding, plan.globals),
                &estimates,
                chooser,
            )
        });
        let edges = edges.collect::<Option<_>>()?;
        let authors =
            folding.stores.iter().rposition(|it| it.relation.is_some()).map_or(0, |last| last + 1);
        let items =
            folding.stores.keys().take(authors).map(|it| {
                listing(&Query::of_items(it, folding, plan.globals), &estimates, chooser)
            });
        Some(Queries { edges, items: items.collect::<Option<_>>()? })
    }
}

/// The query of a step that adds. An item whose value is zero needs no reverse value, so it pays to ask first where many are.
/// Sparse reverse values stay sparse only if that is asked.
fn query_of(step @ Step { head, .. }: &Step, estimates: &Estimates) -> Query {
    let Estimates { plan, folding, sizes, .. } = estimates;
    let mut query = Query::of(step, folding, plan.globals);
    if let Some(table) = sizes.derivatives.counted_by(head.store, folding, plan) {
        if estimates.sparse[head.store] {
            query.output_row(table, &head.labels);
        }
    } else if let Some(store) = sizes.derivatives.values_of(head.store, folding) {
        let value = || Atom::of(&Item { store, ..head.clone() }, folding, plan.globals);
        if estimates.sparse[store] {
            query.atoms.push(Atom { is_factor: false, ..value() });
        } else if estimates.density(Source::Store(store)) < HALF_EMPTY {
            query.guard = Some(value());
        }
    }
    query
}

fn choice_of(body: Body) -> Choice {
    match body {
        Body::Scalar => Choice::Scalar,
        Body::Row { .. } => Choice::Row,
        Body::Dot => Choice::Dot,
    }
}

/// The nests worth a look for a query that runs `times` times.
fn options(
    query: &Query,
    trips: &[f64],
    head: Option<StoreId>,
    times: f64,
    estimates: &Estimates,
) -> Vec<(Cost, Nest)> {
    let counters = Vec::from_iter(query.vars().filter(|&var| {
        head.is_some() && query.tokens.iter().all(|it| it.number.coefficient(var) == 0)
    }));
    let summed = counters
        .iter()
        .copied()
        .filter(|&var| query.outputs.iter().all(|it| it.coefficient(var) == 0));
    let scanned = |scans| {
        Vec::from_iter((0..query.atoms.len()).filter(|&it| {
            Wish { scans, ..Wish::default() }.scans(query.atoms[it].source, estimates)
        }))
    };
    let mut options = Vec::<(Cost, Nest)>::new();
    for scans in
        [false, true].into_iter().filter(|&scans| !scans || scanned(true) != scanned(false))
    {
        let lanes = counters
            .iter()
            .copied()
            .map(Lanes::Var)
            .chain(scanned(scans).into_iter().map(Lanes::Atom));
        for lanes in lanes.map(Some).chain([None]) {
            let terms = summed.clone().filter(|&var| lanes.is_some_and(|it| it != Lanes::Var(var)));
            for terms in terms.map(Some).chain([None]) {
                let mut nest = order(query, trips, Wish { lanes, terms, scans }, estimates);
                for body in cost::bodies(&nest, head, estimates) {
                    nest.body = body;
                    let cost = cost::of(&nest, head, times, estimates);
                    // Under any layout, an earlier one of the same kind would be at least as good.
                    let beats = |(known, own): &(Cost, Nest)| {
                        discriminant(&own.body) == discriminant(&body)
                            && known.least + known.needs.iter().map(|it| it.2).sum::<f64>()
                                <= cost.least
                    };
                    if !options.iter().any(beats) {
                        options.push((cost, nest.clone()));
                    }
                }
            }
        }
    }
    options
}

/// The best nest that lists the solutions of a query.
fn listing(query: &Query, estimates: &Estimates, chooser: &mut Chooser) -> Option<Nest> {
    let options = options(query, &estimates.trips_of(query).vars, None, 1.0, estimates);
    chooser.least(options.into_iter().map(|(cost, nest)| (cost.least, nest)))?.bounded()
}

/// Changes the innermost axis of one store at a time, for as long as that pays. It starts from the last labels, from
/// the positions and from the first labels, since the stores of a recursion gain little until all have changed.
fn innermost_axes(
    options: &[Vec<(Cost, Nest)>],
    estimates: &Estimates,
    chooser: &mut Chooser,
) -> Vec<usize> {
    // The labels of a store that is measured lie side by side.
    let stores = estimates.folding.stores.iter().zip(&estimates.measured);
    let stores = Vec::from_iter(stores.map(|(it, &is_measured)| {
        (it.domains.len(), it.domains.len() + if is_measured { 0 } else { it.axes.len() })
    }));
    if chooser.is_random() {
        return stores
            .iter()
            .map(|it| chooser.least((0..it.1).map(|axis| (0.0, axis))).unwrap_or(0))
            .collect();
    }
    let total = |axes: &[usize]| -> f64 {
        options
            .iter()
            .filter_map(|own| own.iter().map(|it| it.0.under(axes)).reduce(f64::min))
            .sum()
    };
    let ends = [Some(usize::MAX), None, Some(1)].map(|label| {
        let mut axes = Vec::from_iter(stores.iter().map(|&(labels, all)| {
            label.filter(|_| labels > 0).map_or(all, |it| it.min(labels)).saturating_sub(1)
        }));
        let (mut cost, mut has_improved) = (total(&axes), true);
        while std::mem::take(&mut has_improved) {
            for (store, axis) in stores
                .iter()
                .enumerate()
                .flat_map(|(store, it)| (0..it.1).map(move |axis| (store, axis)))
            {
                let before = std::mem::replace(&mut axes[store], axis);
                match total(&axes) {
                    own if own < cost => (cost, has_improved) = (own, true),
                    _ => axes[store] = before,
                }
            }
        }
        (cost, axes)
    });
    let shift = usize::from(chooser.forces(Choice::NextAxis));
    let best = chooser.least(ends).unwrap_or_default();
    best.iter().zip(&stores).map(|(axis, it)| (axis + shift) % it.1.max(1)).collect()
}

/// The nest of a step that has only positions. Its innermost loop goes along the store's rows if one can.
fn over_sites(id: StepId, innermost: &[usize], estimates: &Estimates) -> (f64, Nest) {
    let (step, trips) = (&estimates.folding.steps[id], &estimates.trips[id]);
    let mut query = Query::of(step, estimates.folding, estimates.plan.globals);
    query.outputs.extend(query.atoms.drain(..).flat_map(|it| it.indices));
    let store = &estimates.folding.stores[step.head.store];
    let axis = innermost[usize::from(step.head.store)].checked_sub(store.domains.len());
    let is_along = |var| {
        axis.is_some_and(|axis| {
            Motion::of(&query.outputs[..store.axes.len()], &[var]) == Motion::Along(axis)
        })
    };
    let lanes =
        query.vars().zip(&trips.vars).max_by_key(|&(var, &trips)| (is_along(var), trips as u64));
    let nest = order(
        &query,
        &trips.vars,
        Wish { lanes: lanes.map(|it| Lanes::Var(it.0)), ..Wish::default() },
        estimates,
    );
    let sites = (trips.buckets * trips.vars.iter().product::<f64>(), lanes.map_or(1.0, |it| *it.1));
    (cost::of_sites(&step.action, step.head.store, sites, estimates), nest)
}
