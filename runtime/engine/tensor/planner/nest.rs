//! The loops of one step, before anything has an address.

use sorites_ir::tensor::Computed;
use sorites_ir::{Comparison, DomainId, Linear, StoreId, TapeId, Var};

use super::query::{Atom, Source};

/// Loops that visit each solution of a query once.
#[derive(Clone, Debug)]
pub(crate) struct Nest {
    /// From the outermost.
    pub binders: Vec<Binder>,
    /// For each binder, about how many solutions leave it for each that enters.
    pub growths: Vec<f64>,
    pub body: Body,
    pub prefetch: Option<Prefetch>,
    /// Whether its zeros tend to come in blocks, as those of arrays do, so that a test for one is easy to predict.
    pub has_regular_zeros: bool,
    /// What must be at least zero for there to be any solution. These have only shared variables.
    pub guards: Vec<Linear>,
    /// The variables that have their values beforehand.
    pub given: Vec<Var>,
    /// Those of the query, in terms of the variables that the binders bind.
    pub outputs: Vec<Linear>,
    /// Where each atom of the query is read, unless it need not be.
    pub operands: Vec<Option<Operand>>,
}

#[derive(Clone, Debug)]
pub(crate) enum Binder {
    /// Each value of the variable under which these are at least zero.
    Loop(Var, Vec<Linear>),
    /// Each entry of an index that has this key. The variable is its place.
    Scan(Var, Scan, Vec<Linear>),
    /// The variable is the number at these indices of an array.
    Lookup(Var, Numbers, Vec<Linear>),
    /// Goes on only if an expression compares so with zero.
    Test(Linear, Comparison),
    /// Goes on only if an element is not zero. This saves work, and changes no result.
    Guard(Atom),
    /// Multiplies by an element, and goes on only if that is not zero.
    Factor(Operand),
    /// The same for a computed weight.
    Compute(Computed),
}

/// The places of a loop, and of the scan of a table that comes next within it. See [`prefetch`](super::prefetch).
#[derive(Clone, Copy, Debug)]
pub(crate) struct Prefetch {
    pub around: usize,
    pub scan: usize,
}

/// An index over the elements of an array that are not zero.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Scan {
    pub source: Source,
    /// The axes that make up its key.
    pub key: Vec<usize>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Numbers {
    Tokens(TapeId, DomainId),
    /// One axis of the entries that the scan with this variable goes over. After a table's last comes its row.
    Column(Var, usize),
    /// The first or the last index of one label among the items that a store has at some positions.
    End {
        store: StoreId,
        label: usize,
        is_last: bool,
    },
}

#[derive(Clone, Debug)]
pub(crate) enum Operand {
    Dense(Atom),
    /// The value of the entry that the scan with this variable is at.
    Entry(Var),
}

/// How the innermost loop runs. With vectors, its values are the *lanes*.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Body {
    /// One solution at a time, as the other loops do.
    Scalar,
    /// Each lane adds to a head of its own. The binders from `sum` on do not move the heads or the ends of the row, so
    /// they run within each strip of lanes, whose sums stay in registers.
    Row { sum: usize },
    /// All lanes add to one head.
    Dot,
}

impl Binder {
    /// The variable that it gives a value.
    pub fn bound(&self) -> Option<Var> {
        if let Binder::Lookup(var, ..) = self { Some(*var) } else { self.counter() }
    }

    /// The variables that it reads.
    pub fn vars(&self) -> Vec<Var> {
        match self {
            Binder::Loop(_, sums) | Binder::Scan(_, _, sums) | Binder::Lookup(_, _, sums) => {
                sums.iter().flat_map(Linear::vars).collect()
            }
            Binder::Test(sum, _) => sum.vars().collect(),
            Binder::Guard(atom) | Binder::Factor(Operand::Dense(atom)) => atom.vars().collect(),
            Binder::Factor(Operand::Entry(entry)) => vec![*entry],
            Binder::Compute(own) => own.arguments.iter().flat_map(|it| it.1.vars()).collect(),
        }
    }

    /// The variable that it gives several values.
    pub fn counter(&self) -> Option<Var> {
        if let Binder::Loop(var, _) | Binder::Scan(var, ..) = self { Some(*var) } else { None }
    }
}

impl Nest {
    /// The places of its loops and its scans.
    pub fn loops(&self) -> impl DoubleEndedIterator<Item = usize> {
        (0..self.binders.len()).filter(|&place| self.binders[place].counter().is_some())
    }

    /// The place of the innermost of those. With none it is the end.
    pub fn innermost(&self) -> usize {
        self.loops().next_back().unwrap_or(self.binders.len())
    }

    /// The variables that are bound from `place` on. For the innermost loop, its counter comes first.
    pub fn bound_from(&self, place: usize) -> Vec<Var> {
        self.binders[place..].iter().filter_map(Binder::bound).collect()
    }

    /// The place of the first loop from which on the outputs stay the same. With none it is the end.
    pub fn start_of_sum(&self) -> usize {
        let is_summed = |&place: &usize| {
            let inner = self.bound_from(place);
            !self.outputs.iter().flat_map(Linear::vars).any(|it| inner.contains(&it))
        };
        self.loops().find(is_summed).unwrap_or(self.binders.len())
    }

    /// For each binder after the innermost loop, whether it depends on any between `sum` and that loop.
    pub fn depend_on_sum(&self, sum: usize) -> Vec<bool> {
        let (summed, inner) = self.binders[sum..].split_at(self.innermost() - sum);
        let mut moving = Vec::from_iter(summed.iter().filter_map(Binder::bound));
        let depends = |binder: &Binder| {
            let depends = binder.vars().iter().any(|it| moving.contains(it));
            moving.extend(binder.bound().filter(|_| depends));
            depends
        };
        inner[1..].iter().map(depends).collect()
    }

    /// Whether the binder at `place` is a loop whose turns may be long enough to ask between them whether to stop.
    pub fn polls_in(&self, place: usize) -> bool {
        /// Loops that are expected to take fewer turns than this are left to those around them.
        const MANY_TURNS: f64 = 64.0;
        let inner = Vec::from_iter(self.loops().filter(|&it| it > place));
        let is_range = |&place: &usize| matches!(self.binders[place], Binder::Loop(..));
        let is_in_strip = matches!(self.body, Body::Row { sum } if place >= sum);
        self.binders[place].counter().is_some()
            && (inner.len() > 1
                || inner.len() == 1 && self.loops().next() == Some(place) && !is_in_strip)
            && (inner.iter().any(is_range)
                || inner.iter().map(|&it| self.growths[it]).product::<f64>() > MANY_TURNS)
    }

    /// Whether it pays to test the product after the factor at `place`, and to go no further if that is zero.
    pub fn skips_zeros(&self, place: usize) -> bool {
        /// With more zeros than this, a strip of lanes costs more than a branch that is hard to predict.
        const MOSTLY_ZERO: f64 = 0.3;
        let limit = if self.has_regular_zeros { 2.0 * MOSTLY_ZERO } else { MOSTLY_ZERO };
        let lanes = match self.body {
            Body::Row { sum } if place >= sum => Some(self.innermost()),
            _ => None,
        };
        self.loops().any(|it| it > place && (Some(it) != lanes || self.growths[place] < limit))
    }
}
