//! The part of code generation that every processor shares: the walk over the instructions, and the labels.

use sorites_ir::IndexVec;

use super::allocation::{Allocation, Location, Registers};
use super::ir::{Function, Instruction, Kind, Label, Op};

/// A function as machine code.
///
/// It starts with an entry that takes a frame and the address to go on from. It returns zero when it is done, and else one
/// more than the place of the yield that it has reached.
pub(super) struct Assembly {
    pub bytes: Vec<u8>,
    /// Where its first instruction is.
    pub start: usize,
    /// The request of each yield, and where to go on from.
    pub yields: Vec<(u32, usize)>,
    /// How many words its frame needs.
    pub words: usize,
}

/// The instructions of one processor.
pub(super) trait Assembler {
    fn registers(&self) -> Registers<'static>;

    fn bytes(&mut self) -> &mut Vec<u8>;

    fn enter(&mut self);

    fn leave(&mut self, outcome: u32);

    fn copy(&mut self, kind: Kind, to: Location, from: Location);

    /// Any instruction but a copy, a label, a jump or a yield. `kind` is that of the result, or of the value that is stored.
    fn instruction(&mut self, op: Op, kind: Kind, result: Location, operands: [Location; 3]);

    /// A jump or a branch whose destination is still to be given.
    fn jump(&mut self, op: Op, operands: [Location; 3]);

    /// Gives the jump that ends at one place its destination, unless that is too far.
    fn patch(&mut self, end: usize, destination: usize) -> Option<()>;
}

/// `None` if the code is too long for its jumps.
pub(super) fn assemble(function: &Function, assembler: &mut dyn Assembler) -> Option<Assembly> {
    let allocation = Allocation::new(function, assembler.registers());
    let mut labels = IndexVec::<Label, usize>::from(vec![0; function.labels]);
    let (mut jumps, mut yields) = (Vec::new(), Vec::new());
    assembler.enter();
    let start = assembler.bytes().len();
    for (place, &Instruction { op, result, operands }) in function.code.iter().enumerate() {
        let kind = function.kinds[if let Op::Store(..) = op { operands[1] } else { result }];
        let (result, operands) =
            (allocation.locations[result], operands.map(|it| allocation.locations[it]));
        match (op, op.destination()) {
            (_, Some(label)) => {
                assembler.jump(op, operands);
                jumps.push((assembler.bytes().len(), label));
            }
            (Op::Label(label), _) => labels[label] = assembler.bytes().len(),
            (Op::Copy, _) => assembler.copy(kind, result, operands[0]),
            (Op::Yield(request), _) => {
                let live = allocation.live_across(place, function);
                for &(kind, register, saved) in &live {
                    assembler.copy(kind, saved, Location::Register(register));
                }
                assembler.leave(yields.len() as u32 + 1);
                yields.push((request, assembler.bytes().len()));
                for (kind, register, saved) in live {
                    assembler.copy(kind, Location::Register(register), saved);
                }
            }
            _ => assembler.instruction(op, kind, result, operands),
        }
    }
    assembler.leave(0);
    jumps.into_iter().try_for_each(|(end, label)| assembler.patch(end, labels[label]))?;
    let bytes = std::mem::take(assembler.bytes());
    Some(Assembly { bytes, start, yields, words: allocation.words })
}
