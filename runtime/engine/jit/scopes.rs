//! Decides where each instruction goes, as it is made.
//!
//! An instruction with no effect is moved out of every loop that leaves its operands alone (loop-invariant code motion),
//! and is not made again while its result is in scope (value numbering). Moving it is safe, since none can fail.

use rustc_hash::FxHashMap;
use sorites_ir::{Comparison, IndexVec};

use super::ir::{Function, Instruction, IntegerOp, Kind, Label, Op, Value};

/// How many scopes are open at some point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Depth(usize);

pub(super) struct Scopes {
    /// From the outermost, which is the whole routine.
    open: Vec<Scope>,
    kinds: IndexVec<Value, Kind>,
    /// The depth and the end of the scope that each value belongs to.
    homes: IndexVec<Value, (usize, Label)>,
    /// The value of each constant, and the result of each instruction that has no effect.
    known: FxHashMap<(Op, Kind, [Value; 3]), Value>,
    labels: usize,
}

struct Scope {
    /// What leads into it. Instructions that move out of it go before this.
    entry: Vec<Instruction>,
    body: Vec<Instruction>,
    repetition: Option<Repetition>,
    end: Label,
}

/// How a loop goes on.
struct Repetition {
    counter: Value,
    /// The counter's next value, and what to add to that.
    next: [Value; 2],
    /// It goes on while the counter compares so with this.
    condition: (Comparison, Value),
    start: Label,
}

fn instruction(op: Op, result: Value, given: &[Value]) -> Instruction {
    let operands = std::array::from_fn(|place| given.get(place).copied().unwrap_or(Value::ZERO));
    Instruction { op, result, operands }
}

impl Scopes {
    pub fn new() -> Scopes {
        let (kinds, homes, known) = Default::default();
        let mut scopes = Scopes { open: Vec::new(), kinds, homes, known, labels: 0 };
        scopes.open(None);
        scopes.constant(0);
        scopes
    }

    pub fn depth(&self) -> Depth {
        Depth(self.open.len())
    }

    /// That of the scope which computes a value.
    pub fn depth_of(&self, value: Value) -> Depth {
        Depth(self.homes[value].0 + 1)
    }

    pub fn kind(&self, value: Value) -> Kind {
        self.kinds[value]
    }

    fn is_in_scope(&self, value: Value) -> bool {
        let (depth, end) = self.homes[value];
        self.open.get(depth).is_some_and(|it| it.end == end)
    }

    fn value(&mut self, kind: Kind, depth: usize) -> Value {
        self.homes.push((depth, self.open[depth].end));
        self.kinds.push_and_get_key(kind)
    }

    fn label(&mut self) -> Label {
        self.labels += 1;
        (self.labels - 1).into()
    }

    pub fn constant(&mut self, integer: i64) -> Value {
        let key = (Op::Copy, Kind::Constant(integer), [Value::ZERO; 3]);
        let value = self.known.get(&key).copied().unwrap_or_else(|| self.value(key.1, 0));
        *self.known.entry(key).or_insert(value)
    }

    fn push(&mut self, depth: usize, instruction: Instruction) {
        // A place that had not been computed would not have been brought within its array either.
        assert!(instruction.operands.iter().all(|&it| self.is_in_scope(it)));
        self.open[depth].body.push(instruction);
    }

    /// The result of an instruction that depends on nothing but its operands.
    pub fn pure(&mut self, op: Op, kind: Kind, operands: &[Value]) -> Value {
        let key = (op, kind, instruction(op, Value::ZERO, operands).operands);
        if let Some(&known) = self.known.get(&key).filter(|&&it| self.is_in_scope(it)) {
            return known;
        }
        // It stays under a condition, unless it leaves a loop by leaving that.
        let mut depth = operands.iter().map(|&it| self.homes[it].0).max().unwrap_or(0);
        depth += self.open[depth + 1..].iter().take_while(|it| it.repetition.is_none()).count();
        let result = self.value(kind, depth);
        self.push(depth, instruction(op, result, operands));
        self.known.insert(key, result);
        result
    }

    /// The result of an instruction that must run here.
    pub fn pinned(&mut self, op: Op, kind: Kind, operands: &[Value]) -> Value {
        let result = self.value(kind, self.open.len() - 1);
        self.write(op, result, operands);
        result
    }

    /// An instruction that runs here, and gives a value another content.
    pub fn write(&mut self, op: Op, result: Value, operands: &[Value]) {
        self.push(self.open.len() - 1, instruction(op, result, operands));
    }

    pub fn effect(&mut self, op: Op, operands: &[Value]) {
        self.write(op, Value::ZERO, operands);
    }

    fn open(&mut self, repetition: Option<Repetition>) {
        let end = self.label();
        self.open.push(Scope { entry: Vec::new(), body: Vec::new(), repetition, end });
    }

    fn innermost(&mut self) -> &mut Scope {
        self.open.last_mut().expect("the routine itself is open")
    }

    /// Opens a scope that [`Scopes::leave`] can jump out of.
    pub fn open_block(&mut self) {
        self.open(None);
    }

    /// Opens a scope that is passed over if a branch is taken.
    pub fn open_unless(&mut self, branch: impl Fn(Label) -> Op, operands: [Value; 2]) {
        self.open(None);
        let Scope { entry, end, .. } = self.innermost();
        entry.push(instruction(branch(*end), Value::ZERO, &operands));
    }

    /// Opens a loop that runs while its counter compares so with a bound, and returns that counter.
    pub fn open_loop(
        &mut self,
        first: Value,
        condition: (Comparison, Value),
        step: Value,
    ) -> Value {
        let (counter, start) = (self.kinds.next_key(), self.label());
        self.open(Some(Repetition { counter, next: [counter, step], condition, start }));
        self.value(Kind::Integer, self.open.len() - 1);
        let Scope { entry, end, .. } = self.innermost();
        entry.extend([
            instruction(Op::Copy, counter, &[first]),
            instruction(
                Op::Branch(condition.0.negated(), *end),
                Value::ZERO,
                &[counter, condition.1],
            ),
            instruction(Op::Label(start), Value::ZERO, &[]),
        ]);
        counter
    }

    /// Has the step of the loop that has just been opened added to this value, and not to its counter.
    pub fn continue_from(&mut self, value: Value) {
        self.innermost().repetition.as_mut().expect("a loop has just been opened").next[0] = value;
    }

    /// Jumps to the end of the scope that was opened at a depth.
    pub fn leave(&mut self, depth: Depth) {
        self.effect(Op::Jump(self.open[depth.0].end), &[]);
    }

    pub fn close_to(&mut self, depth: Depth) {
        while self.depth() > depth {
            if let Some(Repetition { counter, next, condition, start }) =
                self.innermost().repetition.take()
            {
                self.write(Op::Integer(IntegerOp::Add), counter, &next);
                self.effect(Op::Branch(condition.0, start), &[counter, condition.1]);
            }
            let Scope { entry, body, end, .. } = self.open.pop().expect("it is deeper than that");
            self.innermost().body.extend(entry.into_iter().chain(body));
            self.effect(Op::Label(end), &[]);
        }
    }

    pub fn finish(mut self, arguments: usize) -> Function {
        self.close_to(Depth(1));
        let code = std::mem::take(&mut self.innermost().body);
        let mut function = Function { code, kinds: self.kinds, labels: self.labels, arguments };
        function.remove_dead_code();
        function
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_instruction_leaves_a_loop_and_is_made_once() {
        let (mut scopes, add) = (Scopes::new(), Op::Integer(IntegerOp::Add));
        let (one, outside) = (scopes.constant(1), scopes.depth());
        let bound = scopes.pinned(Op::Copy, Kind::Integer, &[one]);
        let counter = scopes.open_loop(one, (Comparison::Less, bound), one);
        let invariant = scopes.pure(add, Kind::Integer, &[bound, one]);
        let varying = scopes.pure(add, Kind::Integer, &[counter, one]);
        assert_eq!(scopes.depth_of(invariant), outside);
        assert_eq!(scopes.depth_of(varying), scopes.depth());
        scopes.close_to(outside);
        assert_eq!(scopes.pure(add, Kind::Integer, &[bound, one]), invariant);
    }

    #[test]
    fn an_instruction_stays_under_its_condition() {
        let mut scopes = Scopes::new();
        let (one, outside) = (scopes.constant(1), scopes.depth());
        scopes.open_unless(|end| Op::Branch(Comparison::Less, end), [one, one]);
        let within = scopes.pure(Op::Convert, Kind::Scalar, &[one]);
        scopes.close_to(outside);
        assert_ne!(scopes.pure(Op::Convert, Kind::Scalar, &[one]), within);
    }
}
