//! The options for engines and searches, and `generate`.

use crate::{file, run, sorites};

const SAMPLE: &str = "--model grammars/samples/earley.pcfg grammars/samples/earley.txt";

#[test]
fn every_engine_and_exact_search_prints_the_same() {
    let expected =
        run(&mut sorites(&format!("parse earley {SAMPLE} --engine interpret"))).success().stdout;
    assert_eq!(expected.matches("(S ").count(), 2);
    for options in [
        "earley",
        "earley --engine bucket",
        "earley --search best-first",
        "earley --search astar",
        "earley --beam 100 --threshold 1e-9",
        "grammars/earley.rules --engine agenda",
        "grammars/earley.rules --search astar",
        "grammars/earley.rules --beam 100 --engine interpret",
    ] {
        assert_eq!(
            run(&mut sorites(&format!("parse {options} {SAMPLE}"))).success().stdout,
            expected,
            "{options}"
        );
    }
}

#[test]
fn pruned_results_are_marked() {
    let results = |beam| {
        run(&mut sorites(&format!("parse earley {SAMPLE} --json --beam {beam}"))).success().json()
    };
    assert!(
        results(1)
            .iter()
            .all(|it| it["pruned"] == true && it["reason"] == "none is within the beam")
    );
    assert!(results(100).iter().all(|result| result.get("pruned").is_none()));

    let output = file("");
    let mut train =
        sorites(&format!("train earley {SAMPLE} --json --beam 100 --iterations 1 --output"));
    assert_eq!(run(train.arg(&output)).success().json()[0]["pruned"], true);
}

#[test]
fn a_search_that_cannot_apply_is_refused_before_any_line_is_read() {
    for (arguments, expected) in [
        ("parse earley --search best-first --semiring inside", "no sum, count or list"),
        ("parse earley --search astar --kbest 2", "no sum, count or list"),
        ("parse ghr --search astar", "needs an `estimate` rule"),
        ("parse cky --beam 5 --engine bucket", "only the agenda engine has beams"),
        ("parse cky --threshold 5", "from 0 to 1"),
        ("parse cky --search coarse-to-fine --threshold 5", "from 0 to 1"),
        ("parse cky --search astar --threshold 0.1", "cannot be used with"),
        ("parse earley --search coarse-to-fine", "suit the bucket engine"),
        ("parse earley --semiring max-rule", "suit the bucket engine"),
        ("parse cky --semiring min-risk --beam 5", "cannot be used with --beam"),
        ("parse cky --beam 5 --search best-first", "cannot be used with"),
        ("train earley --search best-first --output /dev/null", "needs --viterbi"),
    ] {
        let outcome = run(&mut sorites(&format!("{arguments} {SAMPLE}")));
        assert!(
            outcome.status == 2 && outcome.stdout.is_empty() && outcome.stderr.contains(expected),
            "{}",
            outcome.stderr
        );
    }
    let heavy = file("S -> 'x' [2]");
    let outcome = run(sorites("parse earley --search best-first --model").arg(&heavy));
    assert!(outcome.status == 1 && outcome.stderr.contains("weighs 2"), "{}", outcome.stderr);
}

#[test]
fn generated_sentences_parse() {
    let model = "--model grammars/samples/earley.pcfg";
    let sentences = run(&mut sorites(&format!("generate {model} -n 50 --seed 3 --max-length 12")))
        .success()
        .stdout;
    assert!(sentences.lines().all(|line| line.split(' ').count() <= 12));
    let parsed =
        run(sorites(&format!("parse earley {model} --semiring boolean")).write_stdin(sentences));
    assert_eq!(parsed.success().stdout, "true\n".repeat(50));
}
