//! Sets of a clause's variables, as the bits of a word.

use sorites_ir::Var;

use crate::clause::{Body, Item};
use crate::geometry::{Affine, Dim};

/// Term variables take the low half and positions the high half.
pub(super) type Vars = u128;
pub(super) const TERMS: Vars = u64::MAX as Vars;
pub(crate) const MAX_VARIABLES: usize = 64;

pub(super) fn terms(vars: impl IntoIterator<Item = Var>) -> Vars {
    vars.into_iter().fold(0, |set, var| set | 1 << var.0)
}

pub(super) fn position(dim: Dim) -> Vars {
    match dim {
        Dim::Var(var) => 1 << (MAX_VARIABLES + var),
        _ => 0,
    }
}

pub(super) fn positions<'a>(expressions: impl IntoIterator<Item = &'a Affine>) -> Vars {
    expressions.into_iter().flat_map(Affine::vars).fold(0, |set, dim| set | position(dim))
}

pub(super) fn item_vars(item: &Item) -> Vars {
    terms(item.label_vars()) | positions(&item.positions)
}

pub(super) fn body_vars(body: &Body) -> Vars {
    terms(body.term_vars()) | positions(body.positions())
}
