//! Relations whose weights are given as arrays, with an axis for each argument.

use crate::ids::{RelationId, TapeId};
use crate::linear::Range;
use crate::program::Program;
use crate::tensor;

/// How the engines run a program when some of its relations are arrays.
#[derive(Clone, Debug)]
pub struct ArrayPlan {
    /// Those of `input facts`, then those of `input arcs` and `input spans`, and then the parameters that were asked for.
    pub arrays: Vec<Array>,
    /// If the tensor engine can run it: the program with an axiom for each element of an array, and the plan for that.
    /// The plan ends with a spare domain for each [`Axis::Label`].
    pub tensor: Option<(Program, tensor::Plan)>,
}

/// One relation as an array.
#[derive(Clone, Debug, PartialEq)]
pub struct Array {
    /// The relation.
    pub relation: RelationId,
    /// For each argument.
    pub axes: Vec<Axis>,
    /// Whether its two indices always differ, as the ends of an arc do.
    pub lacks_diagonal: bool,
}

/// What the rules put in one argument of an [`Array`].
#[derive(Clone, Debug, PartialEq)]
pub enum Axis {
    /// A position of a sentence, which is read only within a range. The variables of the bounds are the length of each
    /// sentence, and then the index along each earlier axis.
    Position(TapeId, Range),
    /// A token of a sentence, or one of these integers.
    Word(TapeId, Vec<i64>),
    /// Any integer.
    Label,
}
