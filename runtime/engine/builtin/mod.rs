//! Works out the facts of built-in predicates: braces, `not`, sets, and the terms that `grow` builds.
//! See [`sorites_ir::Builtin`].

mod answers;
mod derivable;
mod dropped;

mod terms;

pub(crate) use answers::Question;
pub(crate) use dropped::DroppedHeads;
