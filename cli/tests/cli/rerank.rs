//! `sorites rerank`

use crate::{Outcome, root, script};

const HIGH: &str = "(S (VP (V a) (N b)) (PP (P c) (N d)))";
const LOW: &str = "(S (V a) (NP (N b) (PP (P c) (N d))))";

/// The baseline always prefers `HIGH`. The guide is right, but has labels of its own.
fn shell(line: &str) -> Outcome {
    let lists = format!("-1\t{HIGH}\t-1.5\t{LOW}\n").repeat(3)
        + "-inf\tno parse: the rules do not derive it\n";
    let gold = [LOW, HIGH, LOW, LOW].map(|it| format!("{it}\n")).concat();
    let guide = gold.replace("(NP", "(X").replace("(VP", "(Y");
    script(&[("lists", lists), ("gold", gold), ("guide", guide)], line)
}

#[test]
fn it_learns_what_the_labels_of_the_guide_stand_for() {
    let expected = format!("{LOW}\n{HIGH}\n{LOW}\n(())\n");
    let stored = format!("cp {} weights", root().join("tests/stored/reranker-1.json").display());
    for training in ["sorites rerank train lists --guide guide --gold gold -o weights", &stored] {
        let line =
            format!("{training} && sorites rerank apply lists --guide guide --model weights");
        assert_eq!(shell(&line).success().stdout, expected);
    }
    assert_eq!(shell("sorites rerank oracle lists --gold gold").success().stdout, expected);
}

#[test]
fn it_reads_lists_in_json() {
    let line = format!(
        r#"echo '{{"kbest":[{{"log_weight":-1,"tree":"{HIGH}"}},{{"log_weight":-2,"tree":"{LOW}"}}]}}' > json"#
    );
    shell(&format!("{line}; head -1 gold | sorites rerank oracle json --gold -")).shows(LOW, "");
}

#[test]
fn trees_that_do_not_line_up_are_refused_at_the_first_that_differs() {
    let oracle = |edit: &str| {
        shell(&format!("sed '{edit}' gold > edited; sorites rerank oracle lists --gold edited"))
    };
    oracle("2,3s/N d/N e/").shows("", "edited:2: the words are not those at lists:2");
    oracle("4d").shows("", "edited:4: the trees end here, with none for lists:4");
    oracle("4p").shows("", "edited:5: there are only 4 lists");
    shell("sorites rerank oracle gold --gold gold")
        .shows("", "gold:1: expected log weights and trees");
}
