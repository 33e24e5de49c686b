//! The algorithms that ship with Sorites, compiled from their rule files.

use sorites_runtime::Algorithm;

/// A shipped algorithm.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Shipped {
    /// Its name on the command line.
    pub name: &'static str,
    /// The text of its rule file.
    pub rules: &'static str,
    /// Its compiled parser.
    pub algorithm: fn() -> Algorithm,
}

macro_rules! ship {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        $(
            $(#[$doc])*
            #[doc = concat!("\n```text\n", include_str!(concat!("../", stringify!($name), ".rules")), "```")]
            pub fn $name() -> Algorithm {
                mod compiled {
                    include!(concat!(env!("OUT_DIR"), "/", stringify!($name), ".rs"));
                }
                compiled::algorithm()
            }
        )*

        /// Every shipped algorithm.
        pub const ALL: &[Shipped] = &[$(Shipped {
            name: stringify!($name),
            rules: include_str!(concat!("../", stringify!($name), ".rules")),
            algorithm: $name,
        }),*];
    };
}

ship! {
    /// Bottom-up parsing with a context-free grammar that has no empty productions.
    cky,
    /// Weighted edit distance between two sentences.
    edit_distance,
    /// Tagging with a hidden Markov model.
    hmm,
    /// Top-down biparsing with a linear inversion transduction grammar.
    litg,
}
