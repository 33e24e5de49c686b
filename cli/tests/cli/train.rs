//! `sorites train`

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::json;

use crate::{file, root, run, sorites};

const GRAMMAR: &str = "s -> s a | a s | a a | b b\na -> 'x' | 'y' | a b\nb -> 'x' | 'y' | s";

fn sentences(count: usize) -> String {
    let sentence = |n: usize| {
        (0..2 + n % 17).map(|at| ["x ", "y "][(n * 7 + at * at) / 3 % 2]).collect::<String>()
    };
    (0..count).map(|n| sentence(n) + "\n").collect()
}

fn arguments(model: &Path, corpus: &Path, output: &Path, more: &str) -> String {
    format!(
        "train cky --model {} {} --output {} {more}",
        model.display(),
        corpus.display(),
        output.display()
    )
}

#[test]
fn figures_go_to_standard_output_and_skipped_lines_to_standard_error() {
    let (model, output) = (file("s -> 'x' [0.5] | 'y' [0.5]"), file(""));
    let outcome = run(sorites(&arguments(&model, "-".as_ref(), &output, "--iterations 2 --json"))
        .write_stdin("x\nz\nx"))
    .success();
    let figures = [(1, 0.25_f64.ln()), (2, 0.0)]
        .map(|(n, figure)| json!({"iteration": n, "log_likelihood": figure, "skipped": 1}));
    assert_eq!(outcome.json(), figures);
    assert_eq!(
        outcome.stderr,
        "warning: <stdin>:2: left out, with no parse: unknown word \"z\"\nwarning: examples left out of iteration 1: 1\n"
    );
    assert_eq!(fs::read_to_string(&output).unwrap(), "%start s\ns -> 'x' [1]\ns -> 'y' [0]\n");
}

#[test]
fn the_model_is_the_same_for_any_number_of_threads() {
    let (model, corpus, output) = (file(GRAMMAR), file(sentences(300)), file(""));
    for variant in ["", "--batch 7 --restarts 1 --seed 3", "--viterbi --prior 0.1 --variational"] {
        let [one, two, five] = [1, 2, 5].map(|threads| {
            let outcome = run(&mut sorites(&arguments(
                &model,
                &corpus,
                &output,
                &format!("{variant} --iterations 3 --threads {threads}"),
            )));
            (outcome.success().stdout, fs::read_to_string(&output).unwrap())
        });
        assert!(one == two && one == five, "{variant}");
    }
}

#[test]
fn a_killed_run_leaves_the_old_model_and_resumes_to_the_same_one() {
    let (model, corpus, folder) =
        (file(GRAMMAR), file(sentences(300)), tempfile::tempdir().unwrap());
    let output = folder.path().join("trained");
    // The first run would go on for ever, so it is sure to be killed before its end.
    let arguments =
        |more: &str| arguments(&model, &corpus, &output, &format!("--json --resume {more}"));
    fs::write(&output, "old").unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_sorites"));
    command.current_dir(root()).args(arguments("--iterations 1000000000").split_whitespace());
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let mut figures = BufReader::new(child.stdout.take().unwrap()).lines();
    figures.nth(1).unwrap().unwrap();
    child.kill().and_then(|()| child.wait()).unwrap();
    assert_eq!(fs::read_to_string(&output).unwrap(), "old");

    let to_the_end = arguments(&format!("--iterations {}", figures.count() + 6));
    let [resumed, unbroken] = [(); 2].map(|()| {
        (run(&mut sorites(&to_the_end)).success().json(), fs::read_to_string(&output).unwrap())
    });
    assert!(resumed.0.len() <= 4 && unbroken.0.len() >= 6 && unbroken.0.ends_with(&resumed.0));
    assert_eq!(resumed.1, unbroken.1);
    assert!(!folder.path().join("trained.checkpoint").exists());
}

#[test]
fn what_cannot_work_is_refused_before_training() {
    let (model, corpus, output) = (file(GRAMMAR), file("x y\nx ||| y"), file("old"));
    let (good, empty, rules) = (file("x y"), file(""), file("goal += start(_)."));
    let cases = [
        (arguments(&model, &corpus, &output, ""), 1, ":2: the rules read 1"),
        (arguments(&model, &good, &output, "--weighted"), 1, ":1: expected a weight"),
        (arguments(&model, &good, "absent/model".as_ref(), ""), 1, "cannot write absent/model"),
        (arguments(&model, &good, &output, "--resume absent"), 1, "cannot read absent"),
        (
            arguments(&model, &good, &output, "").replacen("cky", &rules.to_string_lossy(), 1),
            1,
            "no `normalize` line",
        ),
        (arguments(&model, &empty, &output, ""), 1, "has no examples"),
        (format!("train plitg {} -o {}", empty.display(), output.display()), 1, "has no examples"),
        (arguments(&model, &good, &good, ""), 2, "would replace the input"),
        (arguments(&model, &good, &output, "--prior=-1"), 2, "prior"),
        (arguments(&model, &good, &output, "--variational"), 2, "--prior"),
    ];
    for (arguments, status, message) in cases {
        let outcome = run(&mut sorites(&arguments));
        assert_eq!((outcome.status, outcome.stdout.as_str()), (status, ""), "{arguments}");
        assert!(outcome.stderr.contains(message), "{arguments}: {}", outcome.stderr);
    }
    assert_eq!(fs::read_to_string(&output).unwrap(), "old");
}

#[test]
fn shards_that_are_counted_apart_give_the_model_of_one_iteration() {
    let (folder, model, all) = (tempfile::tempdir().unwrap(), file(GRAMMAR), sentences(30));
    let path = |name: &str| folder.path().join(name).display().to_string();
    let (first, second) = all.split_at(all.find('\n').unwrap() + 1);
    let with = |model: &str, rest: String| run(&mut sorites(&format!("{rest} --model {model}")));
    let own = |rest: String| with(model.to_str().unwrap(), rest);
    for (name, text) in [("a", first), ("b", second), ("all", &all)] {
        fs::write(path(name), text).unwrap();
    }
    let [a, b, retried] =
        [("a", "a.counts"), ("b", "b.counts.gz"), ("b", "again")].map(|(shard, counts)| {
            own(format!("count cky {} -o {}", path(shard), path(counts))).success();
            path(counts)
        });
    let whole = own(format!(
        "train cky {} -o {} --iterations 1 --prior 0.1 --json",
        path("all"),
        path("whole")
    ))
    .success();
    let added =
        own(format!("update cky {a} {b} {retried} -o {} --prior 0.1 --json", path("added")))
            .success();
    assert!(added.stderr.contains("again is for a shard that is counted already"));
    let [found, expected] = [(added, "added"), (whole, "whole")].map(|(outcome, name)| {
        let weights =
            Vec::from_iter(sorites::Model::read(path(name)).unwrap().facts().map(|it| it.weight()));
        [weights, vec![outcome.json()[0]["log_likelihood"].as_f64().unwrap()]].concat()
    });
    assert!(found.len() == 12 && found.iter().zip(&expected).all(|(a, b)| (a - b).abs() < 1e-9));

    fs::write(path("cut"), &fs::read(&a).unwrap()[..150]).unwrap();
    for (outcome, cause) in [
        (
            with(&path("added"), format!("update cky {a} -o {}", path("next"))),
            "a.counts: these counts were made under another model",
        ),
        (
            own(format!("update cky {a} {} -o {}", path("cut"), path("next"))),
            "cut: the file is cut short",
        ),
    ] {
        assert!(outcome.status == 1 && outcome.stderr.contains(cause), "{}", outcome.stderr);
    }
    assert!(!folder.path().join("next").exists());
}
