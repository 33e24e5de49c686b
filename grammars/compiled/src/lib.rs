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
            #[doc = concat!("\n```text\n", include_str!(concat!(env!("OUT_DIR"), "/", stringify!($name), ".rules")), "```")]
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
            rules: include_str!(concat!(env!("OUT_DIR"), "/", stringify!($name), ".rules")),
            algorithm: $name,
        }),*];
    };
}

ship! {
    /// The binary bracketings of a sentence, under scores for its spans.
    brackets,
    /// Combinatory categorial grammar, with application and composition.
    ccg,
    /// The weight of a case-factor diagram.
    cfd,
    /// Bottom-up parsing with a context-free grammar that has no empty productions.
    cky,
    /// The same, within the spans that each input allows.
    constrained_cky,
    /// Tagging with a conditional random field.
    crf,
    /// Dependency parsing with the dependency model with valence.
    dmv,
    /// Earley's parser for any context-free grammar, with one word of look-ahead.
    earley,
    /// Weighted edit distance between two sentences.
    edit_distance,
    /// Projective dependency parsing, under scores for the arcs of each sentence.
    eisner,
    /// Graham, Harrison and Ruzzo's parser for any context-free grammar.
    ghr,
    /// Tagging with a hidden Markov model.
    hmm,
    /// Word alignment by IBM Model 1.
    ibm1,
    /// Bottom-up biparsing with an inversion transduction grammar.
    itg,
    /// Left-corner parsing with any context-free grammar.
    left_corner,
    /// Top-down biparsing with a linear inversion transduction grammar.
    litg,
    /// Top-down biparsing with a linear transduction grammar.
    ltg,
    /// Top-down biparsing with a preterminalised linear inversion transduction grammar.
    plitg,
    /// The prefix probabilities of a sentence under any context-free grammar.
    prefix,
    /// The weight of a tree under a regular tree grammar.
    rtg,
    /// The trees that such a grammar generates.
    rtg_trees,
    /// Bottom-up parsing with a tree-adjoining grammar.
    tag,
    /// Word alignment by a hidden Markov model in each direction, trained to agree.
    two_way_hmm,
    /// The same by IBM Model 1.
    two_way_ibm1,
    /// The weight of a string under a finite automaton.
    wfsa,
    /// The weight of a pair of strings under a finite transducer.
    wfst,
    /// The weight of a tree with a tree or a string, under an xR or xRS transducer.
    xr,
    /// The trees or strings that such a transducer makes of a tree.
    xr_outputs,
}
