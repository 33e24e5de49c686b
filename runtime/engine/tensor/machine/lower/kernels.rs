//! Sorts the operands of a kernel by how they move, and chooses the loop that takes them.

use sorites_ir::{Comparison, Linear, Var};

use super::routines::Lowering;
use crate::engine::tensor::machine::code::{
    Address, Form, Kernel, Lanes, Op, Read, Selected, SparseProduct, Stride,
};
use crate::engine::tensor::machine::kernel::{self, Kind, MAX_VECTORS};
use crate::engine::tensor::machine::memory::Stop;
use crate::engine::tensor::planner::Binder;

/// The two counters of a body, and what it looks up by them, as places among its variables.
pub(super) struct Counters {
    lane: Option<usize>,
    term: Option<usize>,
    lookups: Vec<(usize, Stride)>,
}

impl Counters {
    pub fn new(lowering: &Lowering, lane: Option<Var>, term: Option<Var>) -> Counters {
        let place = |var: Option<Var>| {
            lowering.inner.iter().position(|&it| Some(it) == var.map(|it| lowering.register(it)))
        };
        Counters { lane: place(lane), term: place(term), lookups: Vec::new() }
    }

    pub fn stride(&self, form: &Form) -> Stride {
        let by = |counter: Option<usize>| {
            form.inner.iter().find(|it| Some(it.1) == counter).map_or(0, |it| it.0)
        };
        Stride { slot: form.slot, per_lane: by(self.lane), per_term: by(self.term) }
    }

    fn address(&self, form: &Form, test: Option<Comparison>) -> Address {
        let lookups = form
            .inner
            .iter()
            .filter_map(|&(by, var)| Some((by, self.lookups.iter().find(|it| it.0 == var)?.1)));
        let (still, moving): (Vec<_>, Vec<_>) = lookups.partition(|it| it.1.per_term == 0);
        Address { linear: self.stride(form), lookups: [still, moving].concat(), test }
    }
}

impl Address {
    fn moves(&self, by: fn(&Stride) -> i64) -> bool {
        self.lookups.iter().map(|it| &it.1).chain([&self.linear]).any(|it| by(it) != 0)
    }

    fn has_lanes(&self) -> bool {
        self.moves(|it| it.per_lane)
    }

    fn has_terms(&self) -> bool {
        self.moves(|it| it.per_term)
    }

    /// Whether a kernel can read it where it lies, as a row or else as one cell.
    fn is_direct(&self, as_row: bool) -> bool {
        self.lookups.is_empty() && self.test.is_none() && self.linear.per_lane == i64::from(as_row)
    }
}

/// At most `most` operands whose product is that of some elements. The last gathers all that no other takes.
fn reads(mut factors: Vec<Address>, as_rows: bool, most: usize) -> Vec<Read> {
    let room = if factors.len() <= most && factors.iter().all(|it| it.is_direct(as_rows)) {
        most
    } else {
        most - 1
    };
    let direct = factors.extract_if(.., |it| it.is_direct(as_rows)).take(room);
    let mut reads = Vec::from_iter(direct.map(|it| Read::Direct(it.linear)));
    if !factors.is_empty() {
        reads.push(Read::Gathered {
            has_lanes: as_rows,
            has_terms: factors.iter().any(Address::has_terms),
            factors,
        });
    }
    reads
}

fn sparse_product(head: &Address, operands: &[Read]) -> Option<SparseProduct> {
    let [Read::Direct(weights), Read::Gathered { factors, .. }] = operands else { return None };
    let selected = |it: &Address| match it.lookups[..] {
        [(by, column)] if it.test.is_none() && it.linear.per_lane == 0 && column.per_lane == 1 => {
            Some(Selected { slot: it.linear.slot, by, column })
        }
        _ => None,
    };
    let elements = factors
        .iter()
        .map(selected)
        .collect::<Option<Vec<_>>>()
        .filter(|it| matches!(it.len(), 1 | 2))?;
    let head = if head.is_direct(false) {
        Selected { slot: head.linear.slot, by: 0, ..elements[0] }
    } else {
        selected(head)?
    };
    Some(SparseProduct { weights: *weights, head, elements })
}

/// `terms` and `lanes` are the places of those binders. `head` is over registers.
pub(super) fn kernel(
    lowering: &mut Lowering,
    terms: Option<usize>,
    lanes: usize,
    head: Linear,
) -> Result<Kernel, Stop> {
    let (binders, mut factors) = (&lowering.nest.binders, Vec::new());
    let lane = binders[lanes].counter();
    let mut counters = Counters::new(lowering, lane, terms.and_then(|it| binders[it].counter()));
    let (mut own_lanes, mut own_terms) = (None, None);
    for (place, binder) in binders.iter().enumerate().skip(lowering.nest.outer()) {
        let op = match binder {
            Binder::Factor(operand) => {
                let at = lowering.operand(operand, lane.map(|it| lowering.register(it)))?;
                Op::Factor(lowering.form(at))
            }
            _ => lowering.op(binder)?,
        };
        match op {
            Op::Loop(_, bounds) if place < lanes => own_terms = Some(bounds),
            Op::Loop(_, bounds) => own_lanes = Some(Lanes::Loop(bounds)),
            Op::Scan(_, index, key) => own_lanes = Some(Lanes::Scan(index, key.slot)),
            Op::Lookup(var, at) => counters.lookups.push((var.0, counters.stride(&at))),
            Op::Test(sum, how) => factors.push(counters.address(&sum, Some(how))),
            Op::Factor(at) => factors.push(counters.address(&at, None)),
        }
    }
    let head = counters.address(&lowering.form(head), None);
    let (mut scalar, mut after) = (None, None);
    let kind = match () {
        () if head.is_direct(false) => Kind::Dot,
        () if own_terms.is_none() => Kind::Product,
        () => {
            scalar = reads(factors.extract_if(.., |it| !it.has_lanes()).collect(), false, 1).pop();
            if factors.iter().any(Address::has_terms) {
                after =
                    reads(factors.extract_if(.., |it| !it.has_terms()).collect(), true, 1).pop();
            }
            if scalar.is_some() { Kind::ScaledSum } else { Kind::Sum }
        }
    };
    let mut vectors = reads(factors, true, MAX_VECTORS - usize::from(scalar.is_some()));
    if vectors.is_empty() {
        vectors.push(Read::Gathered { factors: Vec::new(), has_lanes: true, has_terms: false });
    }
    let run = kernel::choose(lowering.arrays.tables.weights.arithmetic, kind, vectors.len());
    let (has_after, operands) =
        (after.is_some(), Vec::from_iter(vectors.into_iter().chain(scalar).chain(after)));
    let direct = operands
        .iter()
        .map(|it| if let Read::Direct(stride) = it { Some(*stride) } else { None })
        .collect::<Option<_>>();
    let sparse = sparse_product(&head, &operands).filter(|_| own_terms.is_none());
    let (lanes, direct) = (
        own_lanes.expect("a kernel has lanes"),
        direct.filter(|_| kind == Kind::Dot || head.is_direct(true)),
    );
    Ok(Kernel { lanes, terms: own_terms, head, operands, has_after, run, direct, sparse })
}
