//! Turns the binders of one nest into operations on slots.

use crate::engine::formula::Leaf;
use std::collections::BTreeSet;

use sorites_ir::tensor::Computed;
use sorites_ir::{Aggregator, Function, Linear, Var};

use super::arrays::Arrays;
use crate::engine::numeric::Arithmetic;
use crate::engine::tensor::machine::code::{
    Argument, Batch, Body, Bounds, Form, Formula, Op, Routine, Sink,
};
use crate::engine::tensor::machine::memory::Stop;
use crate::engine::tensor::machine::tables::Weights;
use crate::engine::tensor::planner::{Atom, Binder, Nest, Numbers, Operand, Scan, Source};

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

    fn formula(
        &mut self,
        Computed { builtin, arguments }: &Computed,
    ) -> Result<Formula<Form>, Stop> {
        let tables = self.arrays.tables;
        let (expression, meaning) =
            &tables.sources.model.formulas.as_ref().ok_or(Stop::GivenUp)?.expressions[*builtin];
        let own = expression.map(&mut |&leaf| {
            Ok(match leaf {
                Leaf::Position(argument) => {
                    Argument::Integer(self.form(self.sum(&arguments[argument].1)))
                }
                Leaf::Part(part, argument) => {
                    let (tape, at) =
                        argument.map_or((None, Linear::default()), |it| arguments[it].clone());
                    let start = self.arrays.part(part, tape);
                    Argument::Cell(self.form(start.plus(1, &self.sum(&at))))
                }
            })
        })?;
        let encoding: &[Function] =
            match (meaning, tables.weights.arithmetic == Arithmetic::SumProduct) {
                (Aggregator::Sum, true) | (Aggregator::Max, false) => &[],
                (Aggregator::Sum, false) => &[Function::Log],
                (Aggregator::Max, true) => &[Function::Exp],
                (Aggregator::Min, false) => &[Function::Negate],
                (Aggregator::Min, true) => &[Function::Negate, Function::Exp],
            };
        Ok(encoding.iter().fold(own, |own, &function| Formula::Apply(function, vec![own])))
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
            Binder::Compute(own) => Op::Compute(self.formula(own)?),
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
            Sink::Edges(ends) => ends.iter().collect(),
            Sink::Calls(calls) => {
                let bounds = calls.terms.iter().chain([&calls.lanes]).flat_map(|it| it.1.forms());
                calls.operands.iter().chain([&calls.head]).chain(bounds).collect()
            }
        }));
        // A kernel's own counters get their values in the sink.
        let (end, mut ops) = (self.nest.kernel(), Vec::new());
        let counters =
            self.nest.binders[end..].iter().filter_map(Binder::counter).map(|it| self.register(it));
        let counters = Vec::from_iter(counters);
        live.retain(|&column| !counters.contains(&self.inner[column]));
        for binder in self.nest.binders[self.nest.outer()..end].iter().rev() {
            let (op, after) = (self.op(binder)?, Vec::from_iter(live.iter().copied()));
            let (bound, forms) = match &op {
                Op::Lookup(var, _) if !live.contains(&var.0) => continue,
                Op::Loop(var, bounds) => (Some(var), bounds.forms().collect()),
                Op::Scan(var, _, form) | Op::Lookup(var, form) => (Some(var), vec![form]),
                Op::Test(form, _) | Op::Factor(form) => (None, vec![form]),
                Op::Compute(formula) => {
                    (None, formula.leaves().into_iter().map(Argument::at).collect())
                }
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
        let has_rising_key = ops.is_empty()
            && globals.buckets == 1
            && matches!(self.nest.binders.first(),
   Some(Binder::Scan(_, Scan { source: Source::Store(_), .. }, key)) if key.len() == 1 && key[0].coefficient(globals.bucket(0)) > 0);
        Ok(Routine {
            guards,
            active: Default::default(),
            has_rising_key,
            indexes: self.scans.iter().map(|it| it.1).filter(is_in_chart).collect(),
            constant,
            feeds_rescaled: false,
            ops,
            body,
        })
    }
}
