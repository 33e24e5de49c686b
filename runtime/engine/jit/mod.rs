//! A small just-in-time compiler for loops over two arrays, one of floats and one of 32-bit numbers.
//!
//! Use it where the loops are known only at run time, and do too little in each turn to repay an interpreter. It knows
//! nothing of rules or semirings. This sums the first `n` cells into the cell after them:
//!
//! ```text
//! let (n, zero, outside) = (builder.argument(size), builder.literal(0.0), builder.depth());
//! let sum = builder.float_variable(zero);
//! let at = builder.open_range(&0.into(), &n.plus(-1, &1.into()), 1);
//! let cell = builder.place(Array::Cells, &at);
//! let term = builder.load(cell, Width::Scalar, Access::Changing);
//! builder.accumulate(sum, FloatOp::Add, term);
//! builder.close_to(outside);
//! ```
//!
//! | module | job |
//! | --- | --- |
//! | `ir` | the instructions |
//! | `scopes` | puts each instruction in the outermost loop that it can be in, and only once |
//! | `builder` | the typed way to make instructions |
//! | `allocation` | gives each value a register or a place in the frame |
//! | `assembly`, `x86`, `aarch64` | machine code, with AVX2, AVX-512 or NEON |
//! | `interpreter` | runs the instructions on any other processor, with the same results |
//! | `routine` | runs either |
//!
//! No routine can touch other memory, whatever it computes: each index is brought within its array before it is used.
//! Nor does a routine call Rust. It *yields* a request to its caller, which does the work and resumes it.

mod aarch64;
mod allocation;
mod assembly;
mod builder;
mod executable;
mod frame;
mod interpreter;
mod ir;
mod routine;
mod scopes;
mod target;
#[cfg(test)]
mod tests;
mod x86;

pub(super) use builder::{Access, Builder, Float, Place, Variable, Width};
pub(super) use frame::Frame;
pub(super) use ir::{Argument, Array, FloatOp, IntegerOp, REACH, UnaryOp};
pub(super) use routine::Routine;
pub(super) use scopes::Depth;
pub(super) use target::Target;
