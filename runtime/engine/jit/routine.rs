//! A routine that is ready to run, as machine code if that can be had.

#![allow(unsafe_code)]

use sorites_ir::IndexVec;

use super::assembly::assemble;
use super::executable::Executable;
use super::frame::{ARGUMENTS, Frame};
use super::interpreter::Interpreter;
use super::ir::{Argument, Function, REACH};
use super::target::{InstructionSet, Target};
use super::{aarch64, x86};

pub(crate) struct Routine {
    code: Code,
    arguments: usize,
}

enum Code {
    Native(Executable),
    Interpreted(Interpreter),
}

/// A routine that has not started, or has yielded, or has ended.
pub(crate) struct Suspended<'a> {
    routine: &'a Routine,
    frame: &'a mut Frame,
    cells: &'a mut [f64],
    numbers: &'a mut [i32],
    /// Where it goes on from, unless it has ended.
    next: Option<usize>,
}

impl Routine {
    pub(super) fn new(function: Function, target: Target) -> Routine {
        let assembly = match target.0 {
            InstructionSet::Interpreted => None,
            InstructionSet::Avx2 => assemble(&function, &mut x86::Assembler::avx2()),
            InstructionSet::Avx512 => assemble(&function, &mut x86::Assembler::avx512()),
            InstructionSet::Neon => assemble(&function, &mut aarch64::Assembler::default()),
        };
        let arguments = function.arguments;
        let code = match assembly.and_then(Executable::new) {
            Some(executable) => Code::Native(executable),
            None => Code::Interpreted(Interpreter::new(function, target.lanes())),
        };
        Routine { code, arguments }
    }

    /// A zero for each of its arguments.
    pub fn new_arguments(&self) -> IndexVec<Argument, i64> {
        vec![0; self.arguments].into()
    }

    /// Nothing runs until [`Suspended::resume`]. Each array must have at least [`REACH`] elements.
    pub fn start<'a>(
        &'a self,
        arguments: &IndexVec<Argument, i64>,
        frame: &'a mut Frame,
        cells: &'a mut [f64],
        numbers: &'a mut [i32],
    ) -> Suspended<'a> {
        assert!(cells.len() >= REACH && numbers.len() >= REACH);
        frame.reserve(match &self.code {
            Code::Native(executable) => executable.words(),
            Code::Interpreted(interpreter) => interpreter.words(),
        });
        frame.words_mut()[ARGUMENTS..][..self.arguments].copy_from_slice(&arguments.raw);
        Suspended { routine: self, frame, cells, numbers, next: Some(0) }
    }
}

impl Suspended<'_> {
    /// Runs until the routine yields, and returns its request. It is `None` at the end.
    #[inline]
    pub fn resume(&mut self) -> Option<usize> {
        let (next, frame) = (self.next.take()?, self.frame.words_mut());
        let (request, next) = match &self.routine.code {
            Code::Interpreted(interpreter) => {
                interpreter.run(next, frame, self.cells, self.numbers)
            }
            // SAFETY: a `Target` shows that the processor has its instructions, and `start` has checked the sizes. The
            // frame and the arrays stay borrowed between calls, and only the elements of the arrays are lent out.
            Code::Native(code) => unsafe { code.run(next, frame, self.cells, self.numbers) },
        }?;
        self.next = Some(next);
        Some(request as usize)
    }

    /// The arguments, with all that has been reported, and the two arrays.
    #[inline]
    pub fn memory(&mut self) -> (&[i64], &mut [f64], &mut [i32]) {
        (&self.frame.words()[ARGUMENTS..][..self.routine.arguments], self.cells, self.numbers)
    }
}
