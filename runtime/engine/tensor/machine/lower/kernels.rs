//! Sorts the operands of a kernel by how they move, and chooses the loop that takes them.

use sorites_ir::{Linear, Var};

use super::routines::Lowering;
use crate::core::sorting;
use crate::engine::tensor::machine::code::{
    Address, Argument, Calls, Factor, Form, Kernel, Lanes, Op, Read, Selected, SparseProduct,
    Stride,
};
use crate::engine::tensor::machine::kernel::{self, Kind, MAX_VECTORS, Walk};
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

    fn address(&self, form: Form) -> Result<Address, Stop> {
        let mut lookups = Vec::new();
        for &(by, var) in &form.inner {
            if let Some(&(_, stride)) = self.lookups.iter().find(|it| it.0 == var) {
                lookups.push((i32::try_from(by).map_err(|_| Stop::GivenUp)?, stride));
            }
        }
        // A tile reads the last as it goes, so that should be one which the terms move, or else one that lies in a row.
        sorting::sort_by_key(&mut lookups, |it| (it.1.per_term != 0, it.1.per_lane == 1));
        Ok(Address { linear: self.stride(&form), lookups, form })
    }
}

impl Read {
    fn direct(&self) -> Option<&Address> {
        if let Read::Direct(address) = self { Some(address) } else { None }
    }
}

impl Factor {
    fn moves(&self, by: fn(&Stride) -> i64) -> bool {
        let moves = |own: &Address| {
            own.lookups.iter().map(|it| &it.1).chain([&own.linear]).any(|it| by(it) != 0)
        };
        match self {
            Factor::Element(address) | Factor::Test(address, _) => moves(address),
            Factor::Computed(formula) => formula.leaves().iter().any(|it| moves(it.at())),
        }
    }

    fn has_lanes(&self) -> bool {
        self.moves(|it| it.per_lane)
    }

    fn has_terms(&self) -> bool {
        self.moves(|it| it.per_term)
    }
}

impl Address {
    /// Whether a kernel can read it where it lies, as a row or else as one cell.
    pub(super) fn is_direct(&self, as_row: bool) -> bool {
        self.lookups.is_empty() && self.linear.per_lane == i64::from(as_row)
    }
}

/// At most `most` operands whose product is that of some elements. The last gathers all that no other takes.
fn reads(mut factors: Vec<Factor>, as_rows: bool, most: usize) -> Vec<Read> {
    let is_direct =
        |it: &Factor| matches!(it, Factor::Element(address) if address.is_direct(as_rows));
    let room = if factors.len() <= most && factors.iter().all(is_direct) { most } else { most - 1 };
    let direct = factors.extract_if(.., |it| is_direct(it)).take(room);
    let mut reads = Vec::from_iter(direct.filter_map(|it| {
        if let Factor::Element(address) = it { Some(Read::Direct(address)) } else { None }
    }));
    if !factors.is_empty() {
        // Elements are multiplied before a test makes any lane zero, since that lane may have read anything.
        sorting::sort_by_key(&mut factors, |it| match it {
            Factor::Computed(_) => 0,
            Factor::Element(_) => 1,
            Factor::Test(..) => 2,
        });
        reads.push(Read::Gathered {
            has_lanes: as_rows,
            has_terms: factors.iter().any(Factor::has_terms),
            factors,
        });
    }
    reads
}

fn sparse_product(head: &Address, operands: &[Read]) -> Option<SparseProduct> {
    let [Read::Direct(weights), Read::Gathered { factors, .. }] = operands else { return None };
    let selected = |it: &Address| match it.lookups[..] {
        [(by, column)] if it.linear.per_lane == 0 && column.per_lane == 1 => {
            Some(Selected { slot: it.linear.slot, by: by.into(), column })
        }
        _ => None,
    };
    let elements = factors
        .iter()
        .map(|it| if let Factor::Element(address) = it { selected(address) } else { None })
        .collect::<Option<Vec<_>>>()
        .filter(|it| matches!(it.len(), 1 | 2))?;
    let head = if head.is_direct(false) {
        Selected { slot: head.linear.slot, by: 0, ..elements[0] }
    } else {
        selected(head)?
    };
    Some(SparseProduct { weights: weights.linear, head, elements })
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
    for (place, binder) in binders.iter().enumerate().skip(terms.unwrap_or(lanes)) {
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
            Op::Test(sum, how) => factors.push(Factor::Test(counters.address(sum)?, how)),
            Op::Factor(at) => factors.push(Factor::Element(counters.address(at)?)),
            Op::Compute(formula) => {
                factors.push(Factor::Computed(formula.map(&mut |argument| {
                    Ok(match argument {
                        Argument::Cell(at) => Argument::Cell(counters.address(at.clone())?),
                        Argument::Integer(at) => Argument::Integer(counters.address(at.clone())?),
                    })
                })?))
            }
        }
    }
    let head = counters.address(lowering.form(head))?;
    let (mut scalar, mut after) = (None, None);
    let kind = match () {
        () if head.is_direct(false) => Kind::Dot,
        () if own_terms.is_none() => Kind::Product,
        () => {
            scalar = reads(factors.extract_if(.., |it| !it.has_lanes()).collect(), false, 1).pop();
            if factors.iter().any(Factor::has_terms) {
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
    let stride = |place: usize| operands.get(place).and_then(Read::direct).unwrap_or(&head).linear;
    let direct =
        operands.iter().all(|it| it.direct().is_some()).then(|| std::array::from_fn(stride));
    let step = |place: usize| {
        operands.get(place).and_then(Read::direct).map_or(0, |it| it.linear.per_term as isize)
    };
    let walk = Walk { steps: std::array::from_fn(step), has_after };
    let sparse = sparse_product(&head, &operands).filter(|_| {
        own_terms.is_none() && (kind != Kind::Dot || matches!(own_lanes, Some(Lanes::Scan(..))))
    });
    let (lanes, direct) = (
        own_lanes.expect("a kernel has lanes"),
        direct.filter(|_| kind == Kind::Dot || head.is_direct(true)),
    );
    Ok(Kernel { lanes, terms: own_terms, head, operands, walk, run, direct, sparse })
}

/// The same as the end of a batch, unless an operand must be gathered or the lanes are the entries of an index.
pub(super) fn calls(
    lowering: &mut Lowering,
    terms: Option<usize>,
    lanes: usize,
    head: Linear,
) -> Result<Option<Calls>, Stop> {
    let binders = &lowering.nest.binders;
    let columns = Counters::new(
        lowering,
        binders[lanes].counter(),
        terms.and_then(|it| binders[it].counter()),
    );
    let Kernel {
        lanes: Lanes::Loop(lanes), terms, head, operands, walk, run, direct: Some(_), ..
    } = kernel(lowering, terms, lanes, head)?
    else {
        return Ok(None);
    };
    let operands = operands.iter().filter_map(|it| Some(it.direct()?.form.clone())).collect();
    Ok(columns.lane.map(|lane| Calls {
        lanes: (lane, lanes),
        terms: columns.term.zip(terms),
        head: head.form,
        operands,
        walk,
        run,
    }))
}
