//! The algorithms that ship with Sorites, compiled from their rule files.

use sorites_compiler::{Checked, Source, check, plan};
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

/// The text of a rule file, which the build script has put beside the generated code.
macro_rules! text {
    ($name:ident) => {
        include_str!(concat!(env!("OUT_DIR"), "/", stringify!($name), ".rules"))
    };
}

/// A `generated` algorithm has Rust code of its own. A `planned` one is compiled when it is asked for,
/// in a few milliseconds, and so adds nothing to the build.
macro_rules! algorithm {
    (generated $name:ident) => {{
        mod compiled {
            include!(concat!(env!("OUT_DIR"), "/", stringify!($name), ".rs"));
        }
        compiled::algorithm()
    }};
    (planned $name:ident) => {
        planned(concat!(stringify!($name), ".rules"), text!($name))
    };
}

/// A rule file that comes with Sorites, and so has no errors. Its plan is run as it is.
#[doc(hidden)]
pub fn planned(file: &str, rules: &str) -> Algorithm {
    Algorithm::planned(checked(file, rules).program, plan)
}

/// The same on the interpreter, which suits a model that serves one input and is then dropped.
#[doc(hidden)]
pub fn interpreted(file: &str, rules: &str) -> Algorithm {
    Algorithm::interpreted(checked(file, rules).program, plan)
}

fn checked(file: &str, rules: &str) -> Checked {
    check(&Source::new(file, rules)).expect("the tests run these rules")
}

macro_rules! ship {
    ($($(#[$doc:meta])* $how:ident $name:ident,)*) => {
        $(
            $(#[$doc])*
            #[doc = concat!("\n```text\n", text!($name), "```")]
            pub fn $name() -> Algorithm {
                algorithm!($how $name)
            }
        )*

        /// Every shipped algorithm.
        pub const ALL: &[Shipped] = &[$(Shipped { name: stringify!($name), rules: text!($name), algorithm: $name }),*];
    };
}

ship! {
    /// The binary bracketings of a sentence, under scores for its spans.
    generated brackets,
    /// Combinatory categorial grammar, with application and composition of any degree.
    generated ccg,
    /// The weight of a case-factor diagram.
    generated cfd,
    /// Bottom-up parsing with a context-free grammar that has no empty productions.
    generated cky,
    /// A context-free grammar whose rule weights come with each example.
    planned compound_pcfg,
    /// The parser of [`cky`], within the spans that each input allows.
    generated constrained_cky,
    /// Tagging with a conditional random field.
    generated crf,
    /// Connectionist temporal classification.
    planned ctc,
    /// Dependency parsing with the dependency model with valence.
    generated dmv,
    /// Dynamic time warping of two series of numbers.
    planned dtw,
    /// Earley's parser for any context-free grammar, with one word of look-ahead.
    generated earley,
    /// Weighted edit distance between two sentences.
    generated edit_distance,
    /// Projective dependency parsing, under scores for the arcs of each sentence.
    generated eisner,
    /// Projective dependency parsing, under scores for arcs and for adjacent siblings.
    planned eisner2,
    /// Graham, Harrison and Ruzzo's parser for any context-free grammar.
    generated ghr,
    /// The shortest tour of some cities.
    planned held_karp,
    /// Tagging with a hidden Markov model.
    generated hmm,
    /// Word alignment by IBM Model 1.
    generated ibm1,
    /// Bottom-up biparsing with an inversion transduction grammar.
    generated itg,
    /// The best way to break a paragraph into lines.
    planned knuth_plass,
    /// Left-corner parsing with any context-free grammar.
    generated left_corner,
    /// Tagging under the scores of each example.
    planned linear_chain,
    /// Top-down biparsing with a linear inversion transduction grammar.
    generated litg,
    /// Local alignment of two sequences, with affine gaps.
    planned local_alignment,
    /// Top-down biparsing with a linear transduction grammar.
    generated ltg,
    /// The assignments of a packed representation, once its variables are eliminated.
    planned mk,
    /// The weight of a string under a pushdown automaton.
    planned pda,
    /// Bottom-up biparsing with a bracketing inversion transduction grammar whose biterminals are phrases.
    planned phrasal_itg,
    /// Top-down biparsing with a preterminalised linear inversion transduction grammar.
    generated plitg,
    /// The prefix probabilities of a sentence under any context-free grammar.
    generated prefix,
    /// The recurrent neural network transducer.
    planned rnnt,
    /// The weight of a tree under a regular tree grammar.
    generated rtg,
    /// The trees that a regular tree grammar generates.
    generated rtg_trees,
    /// Labelled segmentation under the scores of each example.
    planned semi_markov,
    /// The shortest path between two vertices of a graph.
    planned shortest_path,
    /// The binary tree with the best scores for its labelled spans.
    planned span_cky,
    /// Bottom-up parsing with a tree-adjoining grammar.
    generated tag,
    /// Translation with a phrasal inversion transduction grammar and a language model.
    planned translate,
    /// Word alignment by a hidden Markov model in each direction, trained to agree.
    generated two_way_hmm,
    /// The same by IBM Model 1.
    generated two_way_ibm1,
    /// Segmentation into the pieces of a unigram model.
    planned unigram,
    /// The weight of a string under a finite automaton.
    generated wfsa,
    /// The weight of a pair of strings under a finite transducer.
    generated wfst,
    /// The weight of a tree with a tree or a string, under an xR or xRS transducer.
    generated xr,
    /// The trees or strings that such a transducer makes of a tree.
    generated xr_outputs,
}
