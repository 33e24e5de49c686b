//! Searches for a time for each relation under which no head comes before its premises.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet, HashMap};

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use sorites_ir::{Relation, RelationId};

use crate::clause::{Clause, Item};
use crate::fold::MAX_POSITIONS;
use crate::geometry::{Affine, Dim, Polyhedron, small_vectors};

/// How many candidates the search tries, and how many whole assignments it scores, before it
/// settles for the best so far.
const MAX_TRIES: usize = 3_000_000;
const MAX_SCORED: usize = 5_000;

/// Which kind of engine a schedule is for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Style {
    /// The bucket engine and the agenda engine.
    Tables,
    /// The tensor engine. It prefers a time that is a width, since a bucket then has items all along the input.
    Tensors,
}

/// That a head needs a premise, wherever a domain says.
#[derive(Clone, Debug)]
pub(super) struct Dependence {
    pub head: Item,
    pub premise: Item,
    domain: Polyhedron,
}

impl Dependence {
    pub fn all(clause: &Clause) -> Vec<Dependence> {
        let (head, domain) = match clause.domain.vars().len() > MAX_POSITIONS {
            true => (&clause.head, clause.domain.clone()),
            false => (&clause.head, clause.domain.simplified()),
        };
        let lengths =
            clause.domain.dims().into_iter().filter(|dim| !dim.is_var()).map(Affine::from);
        let domain: Polyhedron = domain.constraints().chain(lengths).collect();
        let premises = clause.body.premises.iter().cloned();
        premises
            .map(|premise| Dependence { head: head.clone(), premise, domain: domain.clone() })
            .collect()
    }

    /// Whether it has too many positions for a search among their directions.
    pub fn is_wide(&self) -> bool {
        self.domain.vars().len() > MAX_POSITIONS
    }

    pub fn lies_within(&self, relations: &[RelationId]) -> bool {
        relations.contains(&self.head.relation) && relations.contains(&self.premise.relation)
    }

    /// The part of it in which head and premise share a bucket, if there is one.
    pub fn tied_under(&self, times: &Times) -> Option<Dependence> {
        let domain = self.domain.clone().with_zero(lead(&self.head, &self.premise, times));
        (!domain.is_empty()).then(|| Dependence { domain, ..self.clone() })
    }

    /// The part of it in which the premise has only one position in each sentence, if there is one.
    pub fn at_a_point(&self, relations: &[Relation]) -> Option<Dependence> {
        let tapes = relations[self.premise.relation.0].positions().map(|(_, tape)| tape);
        let (mut domain, mut firsts) = (self.domain.clone(), HashMap::new());
        for (tape, position) in tapes.zip(&self.premise.positions) {
            domain =
                domain.with_zero(position.clone() - firsts.entry(tape).or_insert(position).clone());
        }
        (!domain.is_empty()).then(|| Dependence { domain, ..self.clone() })
    }

    /// Directions in which the domain goes on for ever, as the motion of the head's positions and
    /// of the premise's. A time must not fall along any, which is far quicker to test than the
    /// domain.
    fn rays(&self) -> BTreeSet<[Vec<i64>; 2]> {
        let dims: Vec<_> = self.domain.dims().into_iter().collect();
        let constraints: Vec<_> = self.domain.constraints().collect();
        let rays = (0..1_u32 << dims.len().min(16)).filter_map(|bits| {
            let motion = |dim| {
                dims.binary_search(&dim)
                    .map_or(0, |index| i64::from(bits.unbounded_shr(index as u32) & 1))
            };
            let moved = |item: &Item| {
                item.positions.iter().map(|position| position.slope(motion)).collect()
            };
            constraints
                .iter()
                .all(|c| c.slope(motion) >= 0)
                .then(|| [moved(&self.head), moved(&self.premise)])
        });
        rays.collect()
    }
}

/// How much later `head` comes than `premise`.
pub(super) fn lead(head: &Item, premise: &Item, times: &Times) -> Affine {
    times[&head.relation].apply(&head.positions)
        - times[&premise.relation].apply(&premise.positions)
}

/// The times that separate most heads from their premises, unless none separate any.
pub(super) fn search(
    component: &[RelationId],
    dependences: &[Dependence],
    relations: &[Relation],
    style: Style,
) -> Option<Times> {
    let component = connected_order(component, dependences);
    let place =
        |item: &Item| component.iter().position(|&id| id == item.relation).expect("it lies within");
    let candidates: Vec<Vec<_>> = component
        .iter()
        .map(|id| small_vectors(relations[id.0].positions().count()).collect())
        .collect();
    let links = dependences.iter().map(|dependence| {
        let ends = [place(&dependence.head), place(&dependence.premise)];
        let slopes = ends.map(|place| vec![OnceCell::new(); candidates[place].len()]);
        Link { dependence, ends, rays: dependence.rays(), slopes }
    });
    let mut search = Search {
        links: links.collect(),
        style,
        candidates,
        chosen: Vec::new(),
        least_leads: HashMap::new(),
        tries: 0,
        scored: 0,
        best: None,
    };
    search.extend();
    Some(component.iter().copied().zip(search.best?.1).collect())
}

/// The relations, each next to an earlier one, so that a bad choice fails early.
fn connected_order(component: &[RelationId], dependences: &[Dependence]) -> Vec<RelationId> {
    let mut order = vec![component[0]];
    let ends = dependences
        .iter()
        .map(|dependence| [dependence.head.relation, dependence.premise.relation]);
    while let Some(&apart) = component.iter().find(|relation| !order.contains(relation)) {
        let mut links = ends.clone().flat_map(|[a, b]| [[a, b], [b, a]]);
        let next = links.find(|[a, b]| order.contains(a) && !order.contains(b));
        order.push(next.map_or(apart, |[_, new]| new));
    }
    order
}

struct Link<'a> {
    dependence: &'a Dependence,
    /// The places of the head's relation and of the premise's.
    ends: [usize; 2],
    rays: BTreeSet<[Vec<i64>; 2]>,
    /// For each end and each of its candidates, how that time grows along each ray.
    slopes: [Vec<OnceCell<Vec<i64>>>; 2],
}

/// The dependences that are wholly ordered, then the rays along which others are, then the times that are
/// widths if those are preferred, and then simplicity.
type Score = (usize, usize, usize, std::cmp::Reverse<usize>);

struct Search<'a> {
    links: Vec<Link<'a>>,
    style: Style,
    /// The coefficients that each relation might have.
    candidates: Vec<Vec<Vec<i64>>>,
    chosen: Vec<usize>,
    least_leads: HashMap<(usize, [usize; 2]), Option<i64>>,
    tries: usize,
    scored: usize,
    best: Option<(Score, Vec<Affine>)>,
}

impl Search<'_> {
    fn extend(&mut self) {
        let place = self.chosen.len();
        if place == self.candidates.len() {
            self.scored += 1;
            let found =
                self.score().filter(|found| self.best.as_ref().is_none_or(|best| found.0 > best.0));
            self.best = found.or(self.best.take());
            return;
        }
        let is_closed = |&index: &usize| self.links[index].ends.into_iter().max() == Some(place);
        let closed = Vec::from_iter((0..self.links.len()).filter(is_closed));
        // The zero vector, which is always valid and never useful, is tried last.
        for candidate in (0..self.candidates[place].len()).rev() {
            if self.tries > MAX_TRIES || self.scored > MAX_SCORED {
                return;
            }
            self.tries += 1;
            self.chosen.push(candidate);
            if closed.iter().all(|&index| self.never_falls(&self.links[index])) {
                self.extend();
            }
            self.chosen.pop();
        }
    }

    fn coefficients(&self, place: usize) -> &[i64] {
        &self.candidates[place][self.chosen[place]]
    }

    fn time(&self, place: usize) -> Affine {
        let terms = self.coefficients(place).iter().enumerate();
        terms.fold(Affine::default(), |time, (column, &by)| {
            time + Affine::from(Dim::Var(column)) * by
        })
    }

    /// How the time of one end of a link grows along each ray.
    fn slopes<'l>(&self, link: &'l Link, end: usize) -> &'l [i64] {
        let place = link.ends[end];
        link.slopes[end][self.chosen[place]].get_or_init(|| {
            let dot = |motion: &[i64]| {
                self.coefficients(place).iter().zip(motion).map(|(a, b)| a * b).sum()
            };
            link.rays.iter().map(|ray| dot(&ray[end])).collect()
        })
    }

    /// Whether the head's lead falls along no ray.
    fn never_falls(&self, link: &Link) -> bool {
        let (mut head, mut premise) = (self.slopes(link, 0), self.slopes(link, 1));
        // The search spends its time here, and a pattern needs no optimiser to be quick.
        while let ([own, others @ ..], [below, rest @ ..]) = (head, premise) {
            if *own < *below {
                return false;
            }
            (head, premise) = (others, rest);
        }
        true
    }

    /// Along how many rays it grows.
    fn growing_rays(&self, link: &Link) -> usize {
        self.slopes(link, 0)
            .iter()
            .zip(self.slopes(link, 1))
            .filter(|(head, premise)| head > premise)
            .count()
    }

    fn least_lead(&mut self, index: usize) -> Option<i64> {
        let Link { dependence, ends, .. } = self.links[index];
        let key = (index, ends.map(|place| self.chosen[place]));
        if let Some(&known) = self.least_leads.get(&key) {
            return known;
        }
        let lead = self.time(ends[0]).apply(&dependence.head.positions)
            - self.time(ends[1]).apply(&dependence.premise.positions);
        *self.least_leads.entry(key).or_insert(dependence.domain.minimum(&lead))
    }

    fn score(&mut self) -> Option<(Score, Vec<Affine>)> {
        let leads: Vec<_> =
            (0..self.links.len()).map(|index| self.least_lead(index)).collect::<Option<_>>()?;
        let offsets = self.offsets(&leads)?;
        let (mut ordered, mut rays) = (0, 0);
        for (link, lead) in self.links.iter().zip(leads) {
            match lead + offsets[link.ends[0]] - offsets[link.ends[1]] {
                0 => rays += self.growing_rays(link),
                _ => ordered += 1,
            }
        }
        let places = 0..self.chosen.len();
        let terms = places
            .clone()
            .map(|place| self.time(place).terms.len() + usize::from(offsets[place] != 0))
            .sum();
        let is_width = |place: &usize| {
            self.coefficients(*place).contains(&1)
                && self.coefficients(*place).iter().sum::<i64>() == 0
        };
        let widths =
            if self.style == Style::Tensors { places.clone().filter(is_width).count() } else { 0 };
        let times = places.map(|place| self.time(place) + offsets[place]).collect();
        (ordered + rays > 0).then_some(((ordered, rays, widths, std::cmp::Reverse(terms)), times))
    }

    /// The least constants to add to the times that leave no lead negative, by Bellman and Ford.
    fn offsets(&self, leads: &[i64]) -> Option<Vec<i64>> {
        let mut offsets = vec![0; self.chosen.len()];
        for _ in 0..=offsets.len() {
            let before = offsets.clone();
            for (Link { ends: [head, premise], .. }, lead) in self.links.iter().zip(leads) {
                offsets[*head] = offsets[*head].max(offsets[*premise] - lead);
            }
            if offsets == before {
                return Some(offsets);
            }
        }
        None
    }
}

/// The time of each relation, over its position columns.
pub(crate) type Times = BTreeMap<RelationId, Affine>;

/// The relations that depend on each other, in groups, each after those that it depends on.
pub(super) fn components(
    relations: &[RelationId],
    dependences: &[Dependence],
) -> Vec<Vec<RelationId>> {
    let mut graph = DiGraph::<RelationId, ()>::new();
    let nodes: BTreeMap<_, _> =
        relations.iter().map(|&relation| (relation, graph.add_node(relation))).collect();
    for dependence in dependences.iter().filter(|dependence| dependence.lies_within(relations)) {
        graph.add_edge(nodes[&dependence.head.relation], nodes[&dependence.premise.relation], ());
    }
    let sorted = |mut component: Vec<_>| {
        component.sort();
        component.into_iter().map(|node| graph[node]).collect()
    };
    kosaraju_scc(&graph).into_iter().map(sorted).collect()
}
