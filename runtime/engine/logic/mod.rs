//! Forward chaining over ground terms, which finds items and the edges between them.
//!
//! It derives the relations that depend on the model alone and the tables of a plan,
//! once a model. The interpreter runs it on each input.

mod derived;
mod join;
mod matcher;
mod order;
mod query;
mod stage;
mod view;

pub use derived::Derived;
pub(crate) use join::{Bindings, Join, Scope};
pub(crate) use matcher::Matcher;
pub(crate) use query::{Operand, Query};
pub use stage::Stage;
pub(crate) use stage::{Run, Sink};
pub(crate) use view::{Catalog, Known, LiveViews};
