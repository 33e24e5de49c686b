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
    /// Multiplies by an element, and goes on only if that is not zero.
    Factor(Operand),
    /// The same for a computed weight.
    Compute(Computed),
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

/// How the innermost binders run. Those before them run one solution at a time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Body {
    /// There are none.
    Point,
    /// As a vector kernel. These are the places of the loop over the terms of a sum, and of that over the lanes.
    /// The binders from any `batch` on work out many of its calls at once.
    Kernel { batch: Option<usize>, terms: Option<usize>, lanes: usize },
    /// From this place on, each binder takes many solutions at once, as columns.
    Batch(usize),
}

impl Body {
    /// Whether both run in the same way, on whichever binders.
    pub fn is_like(self, other: Body) -> bool {
        match (self, other) {
            (Body::Kernel { batch: own, .. }, Body::Kernel { batch, .. }) => {
                own.is_some() == batch.is_some()
            }
            _ => std::mem::discriminant(&self) == std::mem::discriminant(&other),
        }
    }
}

impl Binder {
    /// The variable that it gives several values.
    pub fn counter(&self) -> Option<Var> {
        if let Binder::Loop(var, _) | Binder::Scan(var, ..) = self { Some(*var) } else { None }
    }
}

impl Operand {
    pub fn vars(&self) -> Vec<Var> {
        match self {
            Operand::Dense(atom) => atom.vars().collect(),
            Operand::Entry(entry) => vec![*entry],
        }
    }
}

impl Nest {
    /// How many binders run one solution at a time.
    pub fn outer(&self) -> usize {
        match self.body {
            Body::Batch(first) | Body::Kernel { batch: Some(first), .. } => first,
            _ => self.kernel(),
        }
    }

    /// How many binders come before those of any kernel.
    pub fn kernel(&self) -> usize {
        match self.body {
            Body::Kernel { terms, lanes, .. } => terms.unwrap_or(lanes),
            _ => self.binders.len(),
        }
    }

    /// The counter of the loop at `place`, and then the variables that are looked up by it.
    pub fn moving_with(&self, place: usize) -> Vec<Var> {
        let mut moving = Vec::from_iter(self.binders[place].counter());
        for binder in &self.binders[place..] {
            if let Binder::Lookup(var, _, at) = binder
                && at.iter().flat_map(Linear::vars).any(|it| moving.contains(&it))
            {
                moving.push(*var);
            }
        }
        moving
    }
}
