//! The arithmetic in braces.
//!
//! | module | job |
//! | --- | --- |
//! | `instance` | the value of a formula for one list of terms, with its errors and its derivatives |
//! | `expression` | the same for many lists at once, in vectors and with no errors |
//! | `split` | cuts a formula into what each token gives by itself, and an expression over that |
//! | `interval` | shows, where it can, that an input gives no error |

mod expression;
mod instance;
mod interval;
mod split;

pub(crate) use expression::Expression;
pub(crate) use instance::{Failure, Instance, Numbers};
pub(crate) use split::{Formulas, Leaf, TokenValues};
