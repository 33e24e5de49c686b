//! Sorites compiles weighted inference rules into fast parsers.
//!
//! An [`Algorithm`] is a few rules. A [`Model`] is the weighted facts that they read. A [`Parser`]
//! holds one of each, and gives an [`Input`] its best [`Derivation`], or its value in any
//! [`Semiring`].
//!
//! ```
//! use sorites::{Count, Model, Parser};
//!
//! let algorithm = sorites::rules!(r#"
//!     phrase(X, I, J) += rule(X, [W]) * word(W, I, J).
//!     phrase(X, I, K) += rule(X, [Y, Z]) * phrase(Y, I, J) * phrase(Z, J, K).
//!     goal += start(S) * phrase(S, 0, N) * end(N).
//!     output tree(X, I, J) from phrase(X, I, J).
//! "#);
//! let model = Model::from_text("toy", "S -> S S [0.4] | 'a' [0.6]")?;
//! let parser = Parser::new(&algorithm, &model)?;
//!
//! let input = parser.input("a a a")?;
//! assert_eq!(parser.value::<Count>(&input)?, Count::from(2));
//! let best = parser.best(&input)?.expect("there are two parses");
//! assert_eq!(best.tree().unwrap().to_string(), "(S (S a) (S (S a) (S a)))");
//! # Ok::<(), sorites::Error>(())
//! ```
//!
//! | to get an algorithm | use |
//! | --- | --- |
//! | that ships with Sorites | [`algorithms`] |
//! | compiled in place | [`rules!`] or [`include_rules!`] |
//! | compiled by a build script | [`Build`] |
//! | compiled together with a model | [`Build::file_with_model`], or `include_parser!` under the feature `embed` |
//! | from text at run time | [`from_rules`] |
//! | from text, on the interpreter that checks the other engines | [`interpret`] |
//!
//! A [`Trainer`] estimates the weights of any of them by EM, and a [`Fitter`] from gold outputs.
//! [`align`] aligns the words of a bitext, [`mt`] learns to translate from one, and a [`layer`] takes its weights from batches of arrays.
//! [`snapshot`] helps to test your own rule files.

mod build;

pub use build::Build;
#[cfg(feature = "algorithms")]
pub use sorites_align as align;
pub use sorites_compiler::{BuildError, Report};
use sorites_compiler::{Source, check, plan};
#[cfg(feature = "embed")]
pub use sorites_embed::include_parser;
#[cfg(feature = "algorithms")]
pub use sorites_grammars as algorithms;
pub use sorites_inspect::snapshot;
pub use sorites_layer as layer;
pub use sorites_macros::{include_rules, rules};
#[cfg(feature = "algorithms")]
pub use sorites_mt as mt;
#[doc(hidden)]
pub use sorites_runtime as __runtime;
pub use sorites_runtime::{
    Algorithm, Boolean, Column, Corpus, Count, Counts, Derivation, Encoding, Engine, Entropy,
    Error, Evaluator, Expectation, Fact, FitSettings, Fitter, ForestEdge, ForestNode, Generator,
    Initial, Input, InputFormat, Inside, Iteration, LanguageModel, Laws, Link, Log, Marginal,
    Marginals, Model, PackedForest, Parser, Progress, Rescoring, Search, Semiring, Settings,
    TextFile, Trainer, Tree, Tropical, Viterbi, Warning, map_in_order,
};
pub use sorites_treebank::{Induction, Score, Treebank};
// These serve the command and the Python package, and may change in any release.
#[doc(hidden)]
pub use {sorites_compiler as __compiler, sorites_inspect as __inspect, sorites_ir as __ir};

/// The tasks that only the command offers. They may change in any release.
#[cfg(feature = "__tasks")]
#[doc(hidden)]
pub mod __tasks {
    pub use sorites_dependencies as dependencies;
    pub use sorites_freestyle as freestyle;
    pub use sorites_fst as fst;
    pub use sorites_lsp as lsp;
    pub use sorites_meant as meant;
    pub use sorites_mk as mk;
    pub use sorites_treebank::{KBest, Reranker};
    pub use sorites_yamada_knight as yamada_knight;
}

/// The algorithm that the text of a rule file describes. Messages call the text `name`, and
/// `include` lines take that for its path.
///
/// The engines run its plan as it is, so this needs no toolchain and takes milliseconds. On most
/// rules the result is about as fast as generated code.
///
/// ```
/// # use sorites::{Count, Engine, Model, Parser};
/// let algorithm = sorites::from_rules("pairs", "goal += word(_, I, _) * word(_, J, _) for I < J.")?;
/// assert_eq!(algorithm.engine(), Engine::Bucket);
///
/// let parser = Parser::new(&algorithm, &Model::default())?;
/// assert_eq!(parser.value::<Count>(&parser.input("a b c d")?)?, Count::from(6));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn from_rules(name: &str, rules: &str) -> Result<Algorithm, Report> {
    Ok(Algorithm::planned(check(&Source::new(name, rules))?.program, plan))
}

/// The same as [`from_rules`], but on the interpreter.
///
/// That runs the rules as they are written and stores every edge, so it is slow, and suits a test of
/// the other engines. [`Algorithm::with_engine`] moves the result to one of those.
pub fn interpret(name: &str, rules: &str) -> Result<Algorithm, Report> {
    Ok(Algorithm::interpreted(check(&Source::new(name, rules))?.program, plan))
}
