//! A file has the same tokens under every command.

#![cfg(unix)]

use crate::script;

#[test]
fn a_no_break_space_is_within_its_word_in_every_format() {
    for model in [
        "S -> '1_0'",
        "1.0 S --> 1_0",
        "S->[_1_0] : 1.0",
        "start=S\n===== LEXICON =====\nS -> 1_0 0",
    ] {
        let files = [
            ("g", model.replace("1_0", "1\u{a0}0")),
            ("in", "1\u{a0}0".into()),
            ("t", "(S 1\u{a0}0)".into()),
        ];
        script(&files, "sorites parse cky --model g in").shows("0.000000000\t(S 1_0)", "");
        script(&files, "sorites generate --model g -n 1").shows("1\u{a0}0\n", "");
        script(&files, "sorites parse cky --model g in | sorites score t -").shows("exact\t1", "");
    }
}

#[test]
fn a_word_with_a_blank_is_named_in_any_model() {
    let model = "start(a). stop(a). transition(a, a).\nemission(a, \"New York\"). feature(\"a name\", stop(a)).";
    let outcome = script(&[("g", model), ("in", "New␣York")], "sorites parse hmm --model g in");
    outcome
        .shows("0.000000000", "g:2: no token of a line can equal the word \"New York\"; split it");
}

#[test]
fn align_folds_case_and_its_model_remembers_that() {
    let files = [
        ("b", "The owl\tLe hibou\nthe mouse\tla souris\nan OWL\tun Hibou\n"),
        ("new", "MOUSE OWL ||| HIBOU SOURIS"),
    ];
    let line = "sorites align b --lowercase --algorithm ibm1 --save m --lexicon l >/dev/null; sorites align new --model m; cat l";
    let outcome = script(&files, line);
    outcome.shows("0-1 1-0\n", "");
    outcome.shows("owl\thibou\t2\t", "");
}

#[test]
fn gold_links_may_count_from_one() {
    let files = [("b", "a b ||| x y\na c ||| x z\n"), ("g", "1-1 2-2\n")];
    script(&files, "sorites align b --gold g --gold-from 1").shows("0-0 1-1", "AER 0.0000");
    script(&files, "sorites align b --gold g").shows("", "give `--gold-from 1`");
}

#[test]
fn a_tab_parts_two_sentences_for_training_too() {
    let trained = |text| script(&[("b", text)], "sorites train ibm1 b -o -").success().stdout;
    assert_eq!(trained("a b\tx y\na\tx\n"), trained("a b ||| x y\na ||| x\n"));
    script(&[("b", "a\tb\tc")], "sorites align b").shows("", "more than one tab");
}
