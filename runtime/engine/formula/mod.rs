//! The arithmetic in braces.
//!
//! | module | job |
//! | --- | --- |
//! | `instance` | the value of a formula for one list of terms, with its errors and its derivatives |
//! | `split` | cuts a formula into what each token gives by itself, and an expression over that |
//! | `interval` | shows, where it can, that an input gives no error |

mod instance;
mod interval;
mod split;

pub(crate) use instance::{Failure, Instance, Numbers, apply};
pub(crate) use split::{Expression, Formulas, Leaf, TokenValues};
