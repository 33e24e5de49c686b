//! Everything that a Sorites parser does at run time, whatever its rules.
//!
//! | layer | job |
//! | --- | --- |
//! | `core` | terms, semirings, facts, examples and errors |
//! | `formats` | every reader and writer |
//! | `engine` | grounding, tables, the numeric policy, the four engines, decoding and [`Parser`] |
//! | `learn` | EM, fitting and checkpoints |
//!
//! Each layer imports only from those above it. This crate is a part of `sorites`, which re-exports
//! its stable interface. The hidden modules serve the other parts, and may change in any release.

mod core;
mod engine;
mod formats;
mod learn;

pub use crate::core::derivation::Derivation;
pub use crate::core::error::{Error, Warning};
pub use crate::core::input::Input;
pub use crate::core::language_model::LanguageModel;
pub use crate::core::model::{Fact, Generator, Model};
pub use crate::core::semiring::{
    Boolean, Count, Entropy, Expectation, Inside, Laws, Log, Semiring, Tropical, Viterbi,
};
pub use crate::core::stream::map_in_order;
pub use crate::core::tree::Tree;
pub use crate::engine::algorithm::{Algorithm, Engine};
pub use crate::engine::decode::{ForestEdge, ForestNode, Link, PackedForest, Rescoring};
pub use crate::engine::evaluator::Evaluator;
#[doc(hidden)]
pub use crate::engine::insight;
pub use crate::engine::marginals::{Marginal, Marginals};
pub use crate::engine::parser::Parser;
#[doc(hidden)]
pub use crate::engine::parser::shipped_values;
pub use crate::engine::search::Search;
pub use crate::formats::input::InputFormat;
pub use crate::formats::input::conllu::Column;
pub use crate::formats::text::{Encoding, TextFile};
pub use crate::learn::corpus::Corpus;
pub use crate::learn::em::{Counts, Initial, Settings, Trainer};
pub use crate::learn::fit::{FitSettings, Fitter};
pub use crate::learn::progress::{Iteration, Progress};

/// The readers and writers that tasks and front ends share with the library.
#[doc(hidden)]
pub mod io {
    pub use crate::formats::files::{check_replaceable, is_stream, replace, replace_with};
    pub use crate::formats::input::{conllu, conllu_sentences, examples};
    pub use crate::formats::text::{Line, NAME_THE_ENCODING, Reader, decoded, lines};
}

/// Files with a name and a version for their format.
#[doc(hidden)]
pub mod stored {
    pub use crate::formats::stored::{Stored, read, write};
}

/// For a task that keeps to the memory budget of a chart.
#[doc(hidden)]
pub mod budget {
    pub use crate::core::budget::bytes;
}

/// For examples whose weights come as arrays.
#[doc(hidden)]
pub mod arrays {
    pub use crate::core::arrays::{ArrayExample, Floats, Sums};
    pub use crate::core::pages::zeros;
    pub use crate::engine::arrays::{ArrayParser, Usage};
}

/// For tests of the options that the cost model would not take.
#[doc(hidden)]
pub mod cost_model {
    pub use crate::engine::tensor::{Choice, Override};
}

/// The spellings of words.
#[doc(hidden)]
pub mod words {
    pub use crate::core::words::{INNER_BLANK, are_same, canonical, in_line, in_tree, stems};
}

/// For a front end that can be interrupted.
#[doc(hidden)]
pub mod interrupt {
    pub use crate::core::interrupt::watch;
}

/// What it takes to read a grammar off trees, or to take one apart.
#[doc(hidden)]
pub mod trees {
    pub use crate::core::model::{Grammar, Production, Symbol};
    pub use crate::core::tree::{Node, Part};
    pub use crate::core::word_class::class as word_class;
    pub use crate::formats::labels::{ROOT, escaped_for_nltk, is_root};
    pub use crate::formats::penn::{Entry, Found, Trees};
}

/// What generated code names. Each of its modules imports all of one of these.
#[doc(hidden)]
pub mod generated {
    /// For the function that puts the parts together.
    pub mod parsers {
        pub use std::sync::Arc;

        pub use crate::engine::agenda::AgendaParser;
        pub use crate::engine::algorithm::Parsers;
        pub use crate::engine::bucket::BucketParser;
    }

    /// For the joins of an agenda parser.
    pub mod agenda {
        pub use sorites_ir::{IndexId, StepId, StoreId};

        pub use crate::core::term::Term;
        pub use crate::engine::agenda::{Axioms, Joins, Offers, Operands, Site, Sites};
        pub use crate::engine::bucket::Position;
    }

    /// For the loops of a bucket parser.
    pub mod bucket {
        pub use sorites_ir::{LoopId, StepId, StoreId};

        pub use crate::core::term::Term;
        pub use crate::engine::bucket::{Axioms, Cell, Frame, Loops, Order, Position, Rows, Runs};
    }

    /// For a program, and for the data of a plan.
    pub mod data {
        pub use sorites_ir as ir;
        pub use sorites_ir::Sort::{Position, Term};
        pub use sorites_ir::Weight;
        pub use sorites_ir::constant::Condition::*;
        pub use sorites_ir::constant::Pattern::*;
        pub use sorites_ir::constant::{Item, Relation, Rule, Sum, list, owned};
        pub use sorites_ir::{Comparison, RelationId, Role, StepId, StoreId, TableId, TapeId};
    }
}

/// Evaluates to [`Model::from_packed`] for an array of bytes, which it aligns so that they need not be copied.
#[doc(hidden)]
#[macro_export]
macro_rules! packed_model {
    ($name:expr, $bytes:expr) => {{
        #[repr(C, align(16))]
        struct Aligned<T: ?Sized>(T);
        static BYTES: &Aligned<[u8]> = &Aligned(*$bytes);
        $crate::Model::from_packed($name, &BYTES.0)
    }};
}
