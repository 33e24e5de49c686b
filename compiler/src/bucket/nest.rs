//! Turns a set of positions into nested loops.

use std::collections::BTreeMap;

use crate::geometry::{Affine, Bounds, Dim, Polyhedron};

/// How far each variable moves from one lane to the next. Those that stay are absent.
pub(crate) type Motion = BTreeMap<Dim, i64>;

/// A set of positions with its equations solved.
#[derive(Debug)]
pub(crate) struct Space {
    pub domain: Polyhedron,
    /// The variables that were solved for.
    pub solved: BTreeMap<Dim, Affine>,
}

/// Loops that visit each point of a set once.
#[derive(Debug)]
pub(crate) struct Nest {
    /// What must be at least zero for there to be any.
    pub guards: Vec<Affine>,
    /// From the outermost.
    pub loops: Vec<Bounds>,
    /// The two innermost loops, which the kernels run. Neither's bounds mention the other.
    pub lanes: Option<Bounds>,
    pub terms: Option<Bounds>,
    /// The original variables in terms of the counters, where the two differ.
    pub values: BTreeMap<Dim, Affine>,
}

impl Space {
    pub fn new(domain: &Polyhedron) -> Space {
        let mut domain = domain.clone();
        let solved = domain.solve_equations(|dim| dim);
        Space { domain: domain.simplified(), solved }
    }

    /// Loops whose lanes follow `motion`, if it moves anything. With `sums`, a variable that the
    /// head does not mention is left to the kernels too.
    pub fn nest(self, motion: &Motion, head: &[Affine], sums: bool) -> Nest {
        let in_head = |values: &BTreeMap<Dim, Affine>, dim: Dim| {
            head.iter().any(|p| p.resolve(values).coefficient(dim) != 0)
        };
        let lane = motion.keys().copied().find(|&dim| in_head(&self.solved, dim));

        // Every variable that moves is counted from the lane.
        let shift = |(&dim, &by): (&Dim, &i64)| {
            let offset = if Some(dim) == lane { Affine::default() } else { dim.into() };
            Some((dim, offset + Affine::from(lane?) * by))
        };
        let shifts: BTreeMap<_, _> = motion.iter().filter_map(shift).collect();
        let mut domain = self.domain.map(|constraint| constraint.resolve(&shifts));
        let solved = self.solved.iter().map(|(&dim, value)| (dim, value.resolve(&shifts)));
        let values: BTreeMap<_, _> = solved.chain(shifts.clone()).collect();

        let mut outer = domain.vars();
        outer.retain(|&dim| Some(dim) != lane);
        outer.sort_by_key(|&dim| !in_head(&values, dim));
        let meets_lane = |dim| {
            domain
                .constraints()
                .any(|c| c.coefficient(dim) != 0 && c.dims().any(|other| Some(other) == lane))
        };
        let term =
            outer.iter().copied().rfind(|&dim| sums && !in_head(&values, dim) && !meets_lane(dim));
        outer.retain(|&dim| Some(dim) != term);

        let mut enforced: Polyhedron = domain
            .dims()
            .into_iter()
            .filter(|dim| matches!(dim, Dim::Length(_)))
            .map(Affine::from)
            .collect();
        let mut peel = |counter: Dim| {
            let bounds = Bounds::new(counter, &domain);
            enforced.extend(
                domain.constraints().filter(|constraint| constraint.coefficient(counter) != 0),
            );
            domain = std::mem::take(&mut domain).eliminate(counter).simplified();
            bounds
        };
        let (lanes, terms) = (lane.map(&mut peel), term.map(&mut peel));
        let mut loops: Vec<_> = outer.into_iter().rev().map(peel).collect();
        loops.reverse();
        let guards =
            domain.constraints().filter(|constraint| !enforced.implies(constraint)).collect();
        Nest { guards, loops, lanes, terms, values }
    }
}
