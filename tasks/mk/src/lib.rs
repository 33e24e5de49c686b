//! Variable elimination for the packed representations of Maxwell and Kaplan, after Geman and Johnson (2002).
//!
//! A representation has variables, constraints on them, and features that fire under conditions. Each assignment that meets the constraints
//! is one parse. This crate sums nothing itself. It writes the sums and products of the elimination as a diagram, and the rule file `mk`
//! then gives the total, the best assignment, the expectations and their gradients.
//!
//! | module | job |
//! | --- | --- |
//! | `representation` | reads the variables, the constraints and the features |
//! | `order` | chooses which variable to eliminate next |
//! | `diagram` | eliminates them |
//!
//! This crate is a part of the `sorites` command, and has no stable interface.

mod diagram;
mod order;
mod representation;
#[cfg(test)]
mod tests;

pub use representation::Representation;
