//! A type for each kind of index, so that one cannot be used as another.

/// The index of a relation in its program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RelationId(pub usize);

/// The index of a sentence in an input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TapeId(pub usize);

/// The index of a variable in its rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub usize);

/// A vector that only indexes of the type `I` can index.
pub type IndexVec<I, T> = typed_index_collections::TiVec<I, T>;

/// Declares types for an [`IndexVec`] to be indexed by, after the visibility that they all have.
#[doc(hidden)]
#[macro_export]
macro_rules! index_types {
    ($visibility:vis, $($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $visibility struct $name(pub u32);

        impl From<usize> for $name {
            #[inline(always)]
            fn from(index: usize) -> Self {
                $name(index as u32)
            }
        }

        impl From<$name> for usize {
            #[inline(always)]
            fn from(id: $name) -> usize {
                id.0 as usize
            }
        }
    )*};
}

index_types! {
    pub,
    /// The index of a store in a plan.
    StoreId;
    /// The index of a step in a plan.
    StepId;
    /// The index of a table. An engine may number tables of its own after those of the plan.
    TableId;
    /// The index of a domain in a tensor plan.
    DomainId;
    /// The index of a looping bucket in a plan.
    LoopId;
    /// The number of a hash index over the sites of an agenda parser.
    IndexId;
}
