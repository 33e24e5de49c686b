//! Turns the binders of one nest into operations on slots.

use std::collections::BTreeSet;

use sorites_ir::{Linear, Var};

use super::arrays::Arrays;
use crate::engine::numeric::Arithmetic;
use crate::engine::tensor::machine::code::{Batch, Body, Bounds, Form, Op, Routine, Sink};
use crate::engine::tensor::machine::memory::Stop;
use crate::engine::tensor::machine::tables::Weights;
use crate::engine::tensor::planner::{Atom, Binder, Nest, Numbers, Operand, Source};

/// Lowers one nest. The variables of its outer binders get registers, and those of its body get places.
pub(super) struct Lowering<'l, 'a> {
    pub arrays: &'l mut Arrays<'a>,
    pub nest: &'l Nest,
    /// Each variable of the nest, with its register. Those of the body have one too, but no slot uses it.
    registers: Vec<(Var, Var)>,
    /// The registers of the body's variables, in order.
    pub inner: Vec<Var>,
    /// For the variable of each scan, the place of its index.
    scans: Vec<(Var, usize)>,
}

impl<'l, 'a> Lowering<'l, 'a> {
    pub fn new(arrays: &'l mut Arrays<'a>, nest: &'l Nest) -> Result<Self, Stop> {
        let mut lowering =
            Lowering { arrays, nest, registers: Vec::new(), inner: Vec::new(), scans: Vec::new() };
        nest.given.iter().for_each(|&var| _ = lowering.declare(var));
        for (place, binder) in nest.binders.iter().enumerate() {
            if let Binder::Loop(var, _) | Binder::Scan(var, ..) | Binder::Lookup(var, ..) = binder {
                let register = lowering.declare(*var);
                lowering.inner.extend((place >= nest.outer()).then_some(register));
            }
            if let Binder::Scan(var, scan, _) = binder {
                lowering.scans.push((*var, lowering.arrays.index(scan)?));
            }
        }
        Ok(lowering)
    }

    fn declare(&mut self, var: Var) -> Var {
        self.registers.push((var, self.arrays.state.registers.fresh()));
        self.register(var)
    }

    /// A shared variable is its own register.
    pub fn register(&self, var: Var) -> Var {
        self.registers.iter().find(|it| it.0 == var).map_or(var, |it| it.1)
    }

    /// An expression of the nest, over registers.
    pub fn sum(&self, sum: &Linear) -> Linear {
        Linear {
            terms: sum.terms.iter().map(|&(by, var)| (by, self.register(var))).collect(),
            ..*sum
        }
    }

    pub fn sums(&self, sums: &[Linear]) -> Vec<Linear> {
        sums.iter().map(|it| self.sum(it)).collect()
    }

    /// Gives a slot to an expression over registers.
    pub fn form(&mut self, mut sum: Linear) -> Form {
        let place = |var: Var| self.inner.iter().position(|&it| it == var);
        let inner = sum.terms.iter().filter_map(|&(by, var)| Some((by, place(var)?))).collect();
        sum.terms.retain(|term| place(term.1).is_none());
        Form { slot: self.arrays.state.registers.slot(sum), inner }
    }

    pub fn index_of(&self, entry: Var) -> usize {
        self.scans.iter().find(|it| it.0 == entry).expect("a scan binds it").1
    }

    pub fn operand(&mut self, operand: &Operand, lane: Option<Var>) -> Result<Linear, Stop> {
        match operand {
            Operand::Dense(atom) => self
                .arrays
                .element(&Atom { indices: self.sums(&atom.indices), ..atom.clone() }, lane),
            Operand::Entry(entry) => {
                let [.., values] = self.arrays.state.indexes[self.index_of(*entry)].vars;
                Ok(Linear::from(values).plus(1, &self.register(*entry).into()))
            }
        }
    }

    /// The place of a number.
    pub fn number(&mut self, numbers: Numbers, at: &[Linear]) -> Linear {
        let at = self.sums(at);
        match numbers {
            Numbers::Tokens(tape, domain) => self.arrays.tokens(tape, domain).plus(1, &at[0]),
            Numbers::Column(entry, axis) => {
                let [capacity, columns, _] = self.arrays.state.indexes[self.index_of(entry)].vars;
                at[0].plus(1, &columns.into()).plus(axis as i64, &capacity.into())
            }
            Numbers::End { store, label, is_last } => {
                self.arrays.ends(store, &at).plus(2 * label as i64 + i64::from(is_last), &1.into())
            }
        }
    }

    pub fn bounds(&mut self, var: Var, constraints: &[Linear]) -> Bounds {
        let mut side = |sign: i64| {
            let own = constraints.iter().filter(|it| it.coefficient(var).signum() == sign);
            Vec::from_iter(own.map(|it| {
                (self.form(self.sum(&it.substitute(var, &0.into()))), it.coefficient(var).abs())
            }))
        };
        let (lower, upper) = (side(1), side(-1));
        let slots = |side: &[(Form, i64)]| match side {
            [(a, 1)] => Some([a.slot; 2]),
            [(a, 1), (b, 1)] => Some([a.slot, b.slot]),
            _ => None,
        };
        Bounds {
            usual: slots(&lower).zip(slots(&upper)).map(|([a, b], [c, d])| [a, b, c, d]),
            lower,
            upper,
        }
    }

    pub fn op(&mut self, binder: &Binder) -> Result<Op, Stop> {
        let bound = |var: &Var| {
            Var(self
                .inner
                .iter()
                .position(|&it| it == self.register(*var))
                .unwrap_or(self.register(*var).0))
        };
        Ok(match binder {
            Binder::Loop(var, constraints) => Op::Loop(bound(var), self.bounds(*var, constraints)),
            Binder::Scan(var, scan, key) => {
                let (own, key) =
                    (bound(var), self.arrays.key(scan.source, &scan.key, &self.sums(key))?);
                Op::Scan(own, self.index_of(*var), self.form(key))
            }
            Binder::Lookup(var, numbers, at) => {
                let (own, at) = (bound(var), self.number(*numbers, at));
                Op::Lookup(own, self.form(at))
            }
            Binder::Test(sum, how) => Op::Test(self.form(self.sum(sum)), *how),
            Binder::Factor(operand) => {
                let at = self.operand(operand, None)?;
                Op::Factor(self.form(at))
            }
        })
    }

    /// The body as a batch. A column is dropped after its last use, and so is a look-up that has none.
    pub fn batch(&mut self, sink: Sink) -> Result<Body, Stop> {
        let columns = |forms: Vec<&Form>| {
            Vec::from_iter(forms.into_iter().flat_map(|it| &it.inner).map(|it| it.1))
        };
        let mut live = BTreeSet::from_iter(columns(match &sink {
            Sink::Dense(head) => vec![head],
            Sink::Sparse(_, key, indices) => indices.iter().chain([key]).collect(),
            Sink::List(forms) => forms.iter().collect(),
        }));
        let mut ops = Vec::new();
        for binder in self.nest.binders[self.nest.outer()..].iter().rev() {
            let (op, after) = (self.op(binder)?, Vec::from_iter(live.iter().copied()));
            let (bound, forms) = match &op {
                Op::Lookup(var, _) if !live.contains(&var.0) => continue,
                Op::Loop(var, Bounds { lower, upper, .. }) => {
                    (Some(var), lower.iter().chain(upper).map(|it| &it.0).collect())
                }
                Op::Scan(var, _, form) | Op::Lookup(var, form) => (Some(var), vec![form]),
                Op::Test(form, _) | Op::Factor(form) => (None, vec![form]),
            };
            bound.into_iter().for_each(|var| _ = live.remove(&var.0));
            live.extend(columns(forms));
            ops.insert(0, (op, after));
        }
        Ok(Body::Batch(Batch { ops, columns: self.inner.len(), sink }))
    }

    /// The whole routine, around its body.
    pub fn routine(mut self, mut constant: f64, body: Body) -> Result<Routine, Stop> {
        let (globals, mut guards, mut ops) = (self.arrays.globals, Vec::new(), Vec::new());
        for guard in &self.nest.guards {
            let by = if globals.buckets > 0 { guard.coefficient(globals.bucket(0)) } else { 0 };
            match (1..globals.buckets).any(|depth| guard.coefficient(globals.bucket(depth)) != 0) {
                true => {
                    ops.push(Op::Test(self.form(guard.clone()), sorites_ir::Comparison::AtLeast))
                }
                false => {
                    guards.push((self.form(guard.plus(-by, &globals.bucket(0).into())).slot, by))
                }
            }
        }
        for binder in &self.nest.binders[..self.nest.outer()] {
            let Weights { arithmetic, tables, .. } = self.arrays.tables.weights;
            // A weight with no arguments joins the constant, unless their product would leave the range of a float.
            let joined = match binder {
                Binder::Factor(Operand::Dense(Atom {
                    source: Source::Table(table),
                    indices,
                    ..
                })) if indices.is_empty() && tables[*table].len() == 1 => {
                    Some(arithmetic.times(constant, tables[*table][0]))
                        .filter(|it| *arithmetic != Arithmetic::SumProduct || it.is_normal())
                }
                _ => None,
            };
            match joined {
                Some(product) => constant = product,
                None => ops.push(self.op(binder)?),
            }
        }
        let is_in_chart =
            |place: &usize| matches!(self.arrays.state.indexes[*place].source, Source::Store(_));
        Ok(Routine {
            guards,
            indexes: self.scans.iter().map(|it| it.1).filter(is_in_chart).collect(),
            constant,
            feeds_rescaled: false,
            ops,
            body,
        })
    }
}
