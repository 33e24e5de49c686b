//! `sorites parse`

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use serde_json::json;

use crate::{file, root, run, sorites};

const TOY: &str = "parse cky --model grammars/samples/cky.pcfg";

#[test]
fn every_line_has_its_result_in_every_semiring() {
    let model = file("S -> S S [0.5] | 'x' [1]");
    let results = |semiring: &str| {
        let mut command = sorites(&format!("parse cky --json --semiring {semiring} --model"));
        run(command.arg(&model).write_stdin("x x\n\nx yak\r\nx")).success().json()
    };
    let (empty, unknown, half) = ("the line is empty", "unknown word \"yak\"", 0.5_f64.ln());
    let no_weight = |reason| json!({"log_weight": null, "reason": reason});
    let trees = [
        json!({"log_weight": half, "tree": "(S (S x) (S x))"}),
        json!({"log_weight": 0.0, "tree": "(S x)"}),
    ];
    assert_eq!(
        results("viterbi"),
        [trees[0].clone(), no_weight(empty), no_weight(unknown), trees[1].clone()]
    );
    assert_eq!(
        results("inside"),
        [
            json!({"log_weight": half}),
            no_weight(empty),
            no_weight(unknown),
            json!({"log_weight": 0.0})
        ]
    );
    assert_eq!(
        results("count")[..2],
        [json!({"count": "1"}), json!({"count": "0", "reason": empty})]
    );
    assert_eq!(
        results("boolean")[2..],
        [json!({"accepted": false, "reason": unknown}), json!({"accepted": true})]
    );
}

#[test]
fn a_bad_line_keeps_its_place_and_fails_the_run() {
    let outcome = run(sorites(TOY).write_stdin(&b"fish\na ||| b\nh\xe9ron\nthe the\n"[..]));
    assert_eq!(outcome.status, 1);
    insta::assert_snapshot!(format!("{}\n{}", outcome.stdout, outcome.stderr));
}

#[test]
fn start_and_unknown() {
    let outcome =
        run(sorites(&format!("{TOY} --json --start NP --unknown heron")).write_stdin("a zebra"))
            .success();
    assert_eq!(outcome.json()[0]["tree"], "(NP (Det a) (N zebra))");
}

#[test]
fn bad_input_exits_with_1_and_bad_usage_with_2() {
    let malformed = file("S -> A\nA 'x'");
    let cases = [
        (format!("parse cky --model {}", malformed.display()), 1, ":2: expected `->` after `A`"),
        ("parse cky --model absent.pcfg".to_string(), 1, "cannot read absent.pcfg"),
        (format!("{TOY} absent.txt"), 1, "cannot read absent.txt"),
        (format!("{TOY} docs"), 1, "cannot read docs"),
        (format!("{TOY} --start Nope"), 1, "`Nope` does not occur"),
        (format!("{TOY} --unknown UNK"), 1, "\"UNK\""),
        ("parse ckyy".to_string(), 1, "the shipped algorithms are brackets, ccg, cfd, cky, "),
        ("parse cky".to_string(), 2, "--model"),
        (format!("{TOY} --threads 0"), 2, "--threads"),
        (format!("{TOY} --semiring best"), 2, "viterbi"),
    ];
    for (arguments, status, message) in cases {
        let outcome = run(sorites(&arguments).write_stdin("fish"));
        assert_eq!((outcome.status, outcome.stdout.as_str()), (status, ""), "{arguments}");
        assert!(outcome.stderr.contains(message), "{arguments}: {}", outcome.stderr);
    }
}

#[test]
fn unusable_facts_are_reported_on_standard_error() {
    let model = file("S -> 'x'\nS ->");
    let outcome = run(sorites("parse cky --model").arg(&model).write_stdin("x")).success();
    assert!(outcome.stderr.contains(":2: no rule can use rule('S', [])"), "{}", outcome.stderr);
}

#[test]
fn an_oversized_line_is_refused_and_the_others_go_on() {
    let long = "the ".repeat(2000);
    let mut command =
        sorites("parse litg --json --semiring boolean --model grammars/samples/litg.facts");
    command.env("SORITES_MEMORY", "64");
    let outcome = run(command.write_stdin(format!("{long} ||| {long}\nthe ||| le")));
    assert!(outcome.json()[0]["error"].as_str().unwrap().contains("too long"));
    assert_eq!((outcome.status, &outcome.json()[1]), (1, &json!({"accepted": true})));
}

/// Every tree over these words has the same weight, but for rounding.
#[test]
fn ties_break_alike_on_every_engine_thread_count_and_vector_width() {
    let model = file("S -> S S [0.3] | A S [0.1] | 'x' [0.7]\nA -> S [3]");
    let lines: String = (1..=45).map(|length| "x ".repeat(length) + "\n").collect();
    let output = |arguments: &str, simd: &str| {
        let mut command = sorites(&format!("parse {arguments} --json --model"));
        run(command.arg(&model).env("SORITES_SIMD", simd).write_stdin(lines.as_str()))
            .success()
            .stdout
    };
    let expected = output("cky --engine interpret --threads 1", "");
    for (arguments, simd) in [
        ("cky --threads 1", ""),
        ("cky --threads 3", "avx2"),
        ("cky", "none"),
        ("grammars/cky.rules", ""),
    ] {
        assert_eq!(output(arguments, simd), expected, "{arguments} {simd}");
    }
    for simd in ["avx2", "none"] {
        assert_eq!(output("cky --semiring inside", simd), output("cky --semiring inside", ""));
    }
}

#[test]
fn a_pipe_gets_each_answer_at_once_and_may_close_early() {
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_sorites"));
    command
        .current_dir(root())
        .args(TOY.split(' '))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let (mut stdin, mut answer) = (child.stdin.take().unwrap(), String::new());
    writeln!(stdin, "fish").unwrap();
    BufReader::new(child.stdout.take().unwrap()).read_line(&mut answer).unwrap();
    assert!(answer.ends_with("(S (VP (V fish)))\n"), "{answer}");

    writeln!(stdin, "fish").unwrap();
    drop(stdin);
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
}

#[test]
fn each_decoder_has_its_fields() {
    let model = file("S -> A [0.75] | 'x' [0.25]\nA -> 'x' [1]");
    let results = |options: &str| {
        run(sorites(&format!("parse cky --json {options} --model")).arg(&model).write_stdin("x\ny"))
            .success()
            .json()
    };
    let [likely, unlikely] = [(0.75_f64, "(S (A x))"), (0.25, "(S x)")]
        .map(|(weight, tree)| json!({"log_weight": weight.ln(), "tree": tree}));
    let none = json!({"log_weight": null, "kbest": [], "reason": "unknown word \"y\""});
    assert_eq!(results("--kbest 5"), [json!({"kbest": [likely, unlikely]}), none]);
    assert_eq!(results("--semiring posterior")[0], likely);
    let samples = results("--samples 40 --seed 1")[0]["samples"].as_array().unwrap().clone();
    assert!(samples.len() == 40 && samples.contains(&likely) && samples.contains(&unlikely));
    assert_eq!(results("--semiring forest")[0]["forest"][0]["item"], "goal");

    let entropy = -0.75 * 0.75_f64.ln() - 0.25 * 0.25_f64.ln();
    let numbers = [
        ("log", "/log_weight", 0.0),
        ("tropical", "/cost", -0.75_f64.ln()),
        ("entropy", "/entropy", entropy),
        ("expectation", "/expected_counts/rule('S', ['A'])", 0.75),
    ];
    for (semiring, field, expected) in numbers {
        let results = results(&format!("--semiring {semiring}"));
        assert!(
            (results[0].pointer(field).unwrap().as_f64().unwrap() - expected).abs() < 1e-12,
            "{semiring}"
        );
        assert!(
            results[1]["log_weight"].is_null() && results[1]["reason"].is_string(),
            "{semiring}"
        );
    }
}
