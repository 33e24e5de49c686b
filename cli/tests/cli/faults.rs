//! Small inputs of the kinds that users report. Each folder in `tests/faults` has some, and a `cmd` to run.

#![cfg(unix)]

use std::fs;

use crate::{Outcome, root, script};

fn outcome(test: &str) -> Outcome {
    let folder = root().join("cli/tests/faults").join(test.replace('_', "-"));
    let names = Vec::from_iter(
        folder.read_dir().unwrap().map(|it| it.unwrap().file_name().into_string().unwrap()),
    );
    let files =
        Vec::from_iter(names.iter().map(|name| (&**name, fs::read(folder.join(name)).unwrap())));
    script(&files, ". ./cmd")
}

/// Each test has the name of its folder, and then texts that standard output and standard error hold.
macro_rules! faults {
    ($($name:ident: $stdout:expr, $stderr:expr;)*) => {$(
        #[test]
        fn $name() {
            outcome(stringify!($name)).shows($stdout, $stderr);
        }
    )*};
}

faults! {
    atom_for_word_no_hint: r#"atom walk, but a word goes in double quotes), "2" (the model has the integer 2"#, "";
    berkeley_own_text_files: "-1.386294361\t", "";
    bitext_with_tabs: "0-0 1-1\n0-0 1-1\n", "";
    bubs_variants: "-800.500000000\t(ROOT (N owls) (N mice))", "";
    earleyx_bias: "-0.693147181\n", "";
    earleyx_start: "-0.693147181\n", "";
    empty_conllu_column: "rc 1", "c.conllu:1: the XPOS column has only `_`";
    escapes_refused: "0.000000000\t(S x)", "g.cfg:1: no token of a line can equal the word \"owl's nest\"";
    fst_numeric_outputs: "0.000000000\t0-0", "";
    fst_parallel_arcs: "2\n-1.000000000\t", "";
    fst_printed_acceptor: "-0.500000000\n", "";
    gzip_padding: "-0.693147181\t", "";
    induced_pcfg_not_nltk: "S^ROOT -> DT S^ROOT_x007C_<JJ-NN> [1]", "";
    nltk_commented_production: "0.000000000\t(S a)", "";
    nltk_printed_grammar: "0.000000000\t(S (N owls) (N owls))", "";
    no_parse_blames_known_words: "no parse: word 3, \"mice\", has no candidate head", "";
    nohup: "still running", "";
    output_to_appended_stdout: "kept\n", "";
    plf_zero_probability: "-0.500000000\n", "moses.plf:1: these scores look like probabilities; give `--input-format moses`";
    puck_false_warning: "0.000000000\t", "";
    score_against_itself: "f1\t100.00", "";
    score_failed_parse: "unparsed\t1\nexact\t1\nprecision\t100.00\nrecall\t50.00", "";
    tiburon_counts: "q -> A(b) # 0.75\nq -> A(c) # 0.25", "";
    tiburon_tight_arrow: "-0.693147181\tb", "";
    treebank_as_input: "(NNS owls)) (VP^S (VBP hunt))", "";
}

#[test]
fn bracket_inside_token_not_matched() {
    let both = "-0.916290732\t(ROOT (S (N cup-LRB-s-RRB-) (V fall)))\n-0.916290732\t(ROOT (S (-LRB- -LRB-) (V fall)))\n";
    outcome("bracket_inside_token_not_matched").shows(&both.repeat(2), "");
}

#[test]
fn nbsp_tokens_differ_by_command() {
    let outcome = outcome("nbsp_tokens_differ_by_command");
    let links = Vec::from_iter(
        outcome.stdout.lines().take(6).map(|line| line.rsplit('\t').next().unwrap()),
    );
    assert_eq!(links, ["0-0 1-1", "0-0"].repeat(3));
    outcome.shows(
        "1\t10\u{a0}000\t_\t_\t_\t_\t2\tdep\t_\t_\n2\toiseaux\t_\t_\t_\t_\t0\troot\t_\t_\n\n",
        "",
    );
}

#[test]
fn treebank_bare_brackets_dropped() {
    let outcome = outcome("treebank_bare_brackets_dropped");
    outcome.shows("NN -> 'cup-LRB-s-RRB-' [1]", "c.ptb:1: the node `(HYPH)` has no children");
    outcome.shows(
        "S -> NP -LRB- NN -RRB- VP [1]",
        "other.ptb:1: the words are not those of the tree at a.ptb:1",
    );
}

#[test]
fn word_that_no_token_can_match() {
    let outcome = outcome("word_that_no_token_can_match");
    outcome.shows(
        "(S go (Where home) (Please))",
        "g.cfg:2: no token of a line can equal the word \"New York\"",
    );
    assert!(outcome.stdout.ends_with(&"true\n".repeat(8)), "{}", outcome.stdout);
}

#[test]
fn wrong_cause_in_message() {
    let outcome = outcome("wrong_cause_in_message");
    outcome.shows("", "out_long.txt:1: the input is too long");
    outcome.shows("", "holds a zero byte");
}
