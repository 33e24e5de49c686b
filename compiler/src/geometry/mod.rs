//! Sets of positions, as integer points within linear constraints.

mod affine;
mod bounds;
mod polyhedron;
mod variables;

pub(crate) use affine::{Affine, Dim, small_vectors};
pub(crate) use bounds::Bounds;
pub(crate) use polyhedron::Polyhedron;
pub(crate) use variables::Variables;
