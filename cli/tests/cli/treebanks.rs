//! Treebanks in many files, and the output of other parsers.

#![cfg(unix)]

use crate::script;

const OWLS: &str = "( (S (NP (NN owls))\n    (VP (VB hunt))))\n";
const MICE: &str = "( (S (NP (NN mice)) (VP (VB hide))))\n";

#[test]
fn files_folders_and_pipes_give_one_grammar_and_one_score() {
    let files = [
        ("wsj/00/a.mrg", OWLS),
        ("wsj/01/b.mrg", MICE),
        ("wsj/README", "Two trees."),
        ("all", &format!("{OWLS}{MICE}")),
    ];
    for named in ["wsj", "wsj/00/a.mrg wsj/01", "- <all"] {
        script(&files, &format!("sorites induce --rare 0 -o - {named}"))
            .shows("rule('NN', [\"mice\"]) = 0.5.", "");
        script(&files, &format!("sorites score {named} all"))
            .shows("sentences\t2\nunparsed\t0\nexact\t2", "");
    }
    script(&files, "sorites score all wsj").shows("exact\t2", "");
    script(&files, "sorites score wsj/01 wsj/00 all")
        .shows("", "all:1: the words are not those of the tree at wsj/01/b.mrg:1");
    script(&files, "sorites induce wsj -o wsj/01/b.mrg").shows("", "would replace the input");
}

#[test]
fn a_blank_line_is_a_failure_only_where_a_parse_is_missing() {
    let score = |parses: String| {
        script(&[("gold", [OWLS, MICE].concat()), ("own", parses)], "sorites score gold own")
    };
    for parses in [
        format!("\n{MICE}"),
        format!("{OWLS}\n"),
        format!("(ROOT ())\n{MICE}"),
        format!("(TOP)\n\n{MICE}"),
    ] {
        score(parses).shows("unparsed\t1\nexact\t1\nprecision\t100.00\nrecall\t50.00", "");
    }
    score(format!("\n{OWLS}\n{MICE}\n")).shows("unparsed\t0\nexact\t2", "");
    score(OWLS.into()).shows("", "there are 1 parses, but gold has 2 trees");
}

#[test]
fn any_file_scores_100_against_itself() {
    for trees in
        ["(ROOT (NN a))", "(())\n(S (A a) (B b))", "(S (@S (A a) (B b)) (S|<C> (C_2 c) (D d)))"]
    {
        script(&[("t", trees)], "sorites score t t")
            .shows("precision\t100.00\nrecall\t100.00\nf1\t100.00", "");
    }
}

#[test]
fn labels_for_nltk_are_restored() {
    let files = [("t", "(S (PRP$ my) (-LRB- -LRB-) (NN owl) (. .))"), ("in", "my ( owl .")];
    let parse = "sorites induce t --rare 0 --nltk -o g.pcfg; sorites parse cky --model g.pcfg in";
    script(&files, &format!("{parse} --restore-labels"))
        .shows("(ROOT (S (PRP$ my) (-LRB- -LRB-) (NN owl) (. .)))", "");
    script(&files, &format!("{parse} | sorites score t -")).shows("f1\t100.00", "");
}

#[test]
fn trees_are_examples_for_every_command() {
    let files = [
        ("t", [OWLS, "\n", MICE].concat()),
        (
            "g",
            "S -> NP VP\nNP -> NN\nVP -> VB\nNN -> 'owls' | 'mice'\nVB -> 'hunt' | 'hide'".into(),
        ),
    ];
    script(&files, "sorites parse cky --model g t --semiring count").shows("1\n1\n", "");
    script(&files, "sorites train cky --model g t --iterations 1 -o /dev/null")
        .shows("1\t-2.772588722\n", "");
    script(&files, "sorites parse cky --model g t --input-format tokens")
        .shows("unknown words \"(\"", "");
}

#[test]
fn a_column_that_is_not_filled_in_is_named_by_every_command() {
    let files = [("c", "1\ta\t_\t_\t_\t_\t_\t_\t_\t_\n"), ("w", "a\n")];
    for (line, cause) in [
        (
            "parse dmv --model m.facts c --column lemma",
            "warning: c:1: the LEMMA column has only `_`",
        ),
        ("fit crf c -o /dev/null", "error: c:1: the UPOS column has only `_`"),
        ("score c c", "warning: the HEAD column of c has only `_`"),
        ("project c w", "error: c:1: the HEAD column has only `_`"),
        ("blend c c", "warning: c:1: the HEAD column has only `_`"),
    ] {
        script(&files, &format!("sorites train dmv w -o m.facts; sorites {line}")).shows("", cause);
    }
}
