//! Keeps the floats of a long input in range, so that it stays on the vector kernels.
//!
//! Each place in a store has an exponent, which all labels share: a cell stands for its float times
//! two to that power. Usually one exponent serves a whole row, so CKY has one for each width. Where
//! the values along a row differ too much for that, as they do along a chain or far from the diagonal
//! of a grid, stretches of the row have their own.
//!
//! Each term of a sum is then multiplied by the power of two that takes it from the exponents of its
//! premises to that of its head. Reverse values have the opposite exponents, so the backward pass
//! uses the same factors. The sizes involved are those of [`scale`](crate::engine::numeric::scale).

mod factors;
mod rows;

pub(super) use factors::Exponents;
