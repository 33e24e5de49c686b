//! The hypergraph over sites: each with its row of items, and with the edges that lead into it.

use sorites_ir::IndexVec;
use sorites_ir::StepId;
use sorites_ir::StoreId;
use sorites_ir::agenda::{Plan, Store};

use super::code::Joins;
use super::directory::NONE;
use super::offers::Offer;
use super::queue::Batch;
use super::row::Row;
use super::site::{BucketId, Edge, Site};
use super::sites::Sites;

/// What is known of a site.
#[derive(Clone, Copy, Debug)]
pub(super) struct Record {
    pub store: StoreId,
    pub bucket: BucketId,
    /// Its place in its bucket, once an edge leads into it.
    pub place: u32,
    last_edge: u32,
    /// Its items, and those of them that are within the beam.
    pub all: Row,
    pub kept: Row,
    /// Whether it has been joined with the others.
    pub has_arrived: bool,
}

/// Why the joins are run for a site.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Purpose {
    /// It has items. Its edges within the current bucket are there already.
    Arrive,
    /// It may get items, so its edges within the current bucket are wanted.
    Probe,
    /// Its items have changed, and perhaps only their values.
    Revise { has_same_labels: bool },
}

/// What is done with the heads of one step.
#[derive(Clone, Copy, Debug)]
struct Handling {
    store: StoreId,
    /// Otherwise it is left to a best-first search.
    is_scheduled: bool,
    sweep: usize,
    boolean: bool,
}

#[derive(Debug, Default)]
pub(super) struct Hypergraph {
    sites: Sites,
    steps: IndexVec<StepId, Handling>,
    records: Vec<Record>,
    /// For each edge that has been filed, the one before it into the same site.
    previous: Vec<u32>,
    batches: Vec<Batch>,
    /// How many entries the indexes had before a probe.
    entered: Vec<usize>,
}

impl Hypergraph {
    /// Forgets what has been filed, and leaves the sites as they are.
    pub fn reset_files(&mut self, plan: &Plan, is_scheduled: impl Fn(&Store) -> bool) {
        self.steps.clear();
        self.steps.extend(plan.steps.iter().map(|step| {
            let store @ &Store { sweep, boolean, .. } = &plan.stores[step.head];
            Handling { store: step.head, is_scheduled: is_scheduled(store), sweep, boolean }
        }));
        self.records.clear();
        self.previous.clear();
    }

    pub fn join(&mut self, joins: &dyn Joins, site: Site, purpose: Purpose) {
        self[site].has_arrived |= purpose == Purpose::Arrive;
        self.sites.is_revisiting = matches!(purpose, Purpose::Revise { .. });
        let store = self.sites.store(site);
        joins.arrive(&mut self.sites, store, &[site]);
        self.file(purpose);
    }

    /// Makes edges of those of the new offers that the purpose calls for, and gives their heads a
    /// turn.
    pub fn file(&mut self, purpose: Purpose) {
        self.sites.offered.take_batches(&mut self.batches);
        for batch in 0..self.batches.len() {
            let batch @ Batch { step, bucket, .. } = self.batches[batch];
            let Handling { store, is_scheduled, sweep, boolean } = self.steps[step];
            let is_current = self.sites.queue.current == Some(bucket);
            let (is_kept, is_due) = match purpose {
                Purpose::Arrive => (!is_current, !is_current),
                Purpose::Probe => (is_current, false),
                Purpose::Revise { has_same_labels } => {
                    (false, !(is_current || has_same_labels && boolean))
                }
            };
            let may_be_known = is_current && self.sites.queue[bucket].turns > 1;
            for offer in batch.offers().filter(|_| is_kept) {
                let Offer { head, operands } = self.sites.offered.offers[offer];
                let edge = Edge { step, head: self.sites.site(store, head, bucket), operands };
                self.add_records();
                let is_it = |other: &Edge| other.step == edge.step && other.operands == operands;
                if !(may_be_known && self.edges_into(edge.head).any(is_it)) {
                    self.place(edge.head);
                    self.link(edge.head);
                    self.sites.edges.push(edge);
                }
            }
            if is_due && is_scheduled {
                self.sites.queue.schedule(bucket, sweep);
            }
        }
        self.sites.offered.offers.clear();
    }

    /// Files every edge of a chart with dense rows.
    pub fn file_all(&mut self) {
        self.add_records();
        (0..self.sites.edges.len()).for_each(|edge| self.link(self.sites.edges[edge].head));
    }

    #[inline]
    fn add_records(&mut self) {
        self.records.extend(self.sites.spots[self.records.len()..].iter().map(|spot| Record {
            store: spot.store,
            bucket: spot.bucket,
            place: NONE,
            last_edge: NONE,
            all: Row::EMPTY,
            kept: Row::EMPTY,
            has_arrived: false,
        }));
    }

    #[inline]
    fn place(&mut self, site: Site) {
        let record = &mut self.records[site.0 as usize];
        if record.place == NONE {
            let members = &mut self.sites.queue[record.bucket].sites;
            record.place = members.len() as u32;
            members.push(site);
        }
    }

    /// Files the next edge under its head.
    #[inline]
    fn link(&mut self, head: Site) {
        let (number, record) = (self.previous.len() as u32, &mut self.records[head.0 as usize]);
        self.previous.push(std::mem::replace(&mut record.last_edge, number));
    }

    /// Adds the edges that could join the sites of the current bucket, and the sites that they
    /// lead to.
    pub fn probe(&mut self, joins: &dyn Joins, bucket: BucketId) {
        self.entered.splice(.., self.sites.entered());
        let mut place = 0;
        while let Some(&site) = self.sites.queue[bucket].sites.get(place) {
            if !self[site].has_arrived {
                self.join(joins, site, Purpose::Probe);
            }
            place += 1;
        }
        self.sites.withdraw(&self.entered);
    }

    #[inline]
    pub fn edges_into(&self, site: Site) -> impl Iterator<Item = &Edge> + Clone {
        let number = |number: u32| (number != NONE).then_some(number as usize);
        std::iter::successors(number(self[site].last_edge), move |&last| {
            number(self.previous[last])
        })
        .map(|edge| &self.sites.edges[edge])
    }
}

impl std::ops::Deref for Hypergraph {
    type Target = Sites;

    #[inline(always)]
    fn deref(&self) -> &Sites {
        &self.sites
    }
}

impl std::ops::DerefMut for Hypergraph {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Sites {
        &mut self.sites
    }
}

impl std::ops::Index<Site> for Hypergraph {
    type Output = Record;

    #[inline]
    fn index(&self, site: Site) -> &Record {
        &self.records[site.0 as usize]
    }
}

impl std::ops::IndexMut<Site> for Hypergraph {
    #[inline]
    fn index_mut(&mut self, site: Site) -> &mut Record {
        &mut self.records[site.0 as usize]
    }
}
