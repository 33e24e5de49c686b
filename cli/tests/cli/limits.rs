//! Oversized input under a cap on memory, outputs that cannot be written, and interrupts.

#![cfg(target_os = "linux")]

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use crate::{Outcome, file, root, run, sorites};

const TOY: &str = "--model grammars/samples/cky.pcfg";

/// With 2 GB of address space.
fn capped(arguments: &str, input: &str) -> Outcome {
    let script = format!("ulimit -v 2000000; exec \"$0\" {arguments}");
    let mut command = assert_cmd::Command::new("sh");
    run(command
        .current_dir(root())
        .args(["-c", &script, env!("CARGO_BIN_EXE_sorites")])
        .write_stdin(input))
}

#[test]
fn a_huge_sentence_is_refused_on_its_own_line_by_every_engine() {
    let (model, lines) =
        (file("S -> S S [0.5] | 'a' [0.5]"), format!("a\n{}\na\n", "a ".repeat(100_000)));
    for engine in ["bucket", "agenda", "interpret"] {
        let outcome = capped(
            &format!("parse cky --threads 2 --json --engine {engine} --model {}", model.display()),
            &lines,
        );
        let records = outcome.json();
        assert_eq!(
            (outcome.status, &records[0], records.len()),
            (1, &records[2], 3),
            "{}",
            outcome.stderr
        );
        assert!(records[1]["error"].as_str().unwrap().contains("the input is too long"));
    }
}

#[test]
fn the_budget_for_a_chart_can_be_set() {
    let line = "a ".repeat(300);
    let status = |mib| {
        run(sorites("parse eisner --semiring boolean")
            .env("SORITES_MEMORY", mib)
            .write_stdin(&*line))
        .status
    };
    assert_eq!([status("1"), status("100")], [1, 0]);
}

#[test]
fn what_is_beyond_a_limit_is_refused_with_that_limit() {
    let nested = format!("p({}a{}).", "f(".repeat(100_000), ")".repeat(100_000));
    let body = |items: usize| format!("goal += {}.", vec!["end(N)"; items].join(" * "));
    for (command, text, cause) in [
        ("generate --model", nested.clone(), "nest more than 256 deep"),
        ("check", nested, "at most 256 KiB"),
        (
            "check",
            format!("p({}a{}).", "[".repeat(100_000), "]".repeat(100_000)),
            "nest more than 32 deep",
        ),
        ("check", body(257), "more than 256 factors"),
        ("check", "p(a).\n".repeat(1001), "at most 1000 statements"),
        ("check", format!("p({}).", ["a"; 33].join(", ")), "more than 32 arguments"),
        ("check", "goal.\0".into(), "zero byte"),
    ] {
        let outcome = capped(&format!("{command} -"), &text);
        assert!(
            outcome.status == 1 && outcome.stderr.contains(cause),
            "{cause}: {:.300}",
            outcome.stderr
        );
    }
}

#[test]
fn a_binary_file_is_no_model() {
    for model in [env!("CARGO_BIN_EXE_sorites"), "/dev/zero"] {
        let outcome = capped(&format!("parse cky --model {model}"), "a");
        assert!(outcome.status == 1 && outcome.stderr.contains("zero byte"), "{}", outcome.stderr);
    }
}

#[test]
fn a_huge_k_costs_only_the_parses_that_there_are() {
    let rules = file("goal += word(_, _, _).");
    let outcome =
        capped(&format!("parse {} --json --kbest 1000000000", rules.display()), "a b c").success();
    assert_eq!(outcome.json()[0]["kbest"].as_array().unwrap().len(), 3);
}

#[test]
fn a_full_disk_is_an_error_before_any_training() {
    for command in [
        format!("train cky {TOY} grammars/samples/cky.txt -o /dev/full"),
        format!("train cky {TOY} grammars/samples/cky.txt -o /dev/null --checkpoint /dev/full"),
        "fit crf grammars/samples/crf.txt -o /dev/full".into(),
        "align grammars/samples/bitext.txt --save /dev/full".into(),
        format!("parse cky {TOY} grammars/samples/cky.txt > /dev/full"),
        "align grammars/samples/bitext.txt > /dev/full".into(),
    ] {
        let outcome = capped(&command, "");
        assert_eq!((outcome.status, &*outcome.stdout), (1, ""), "{command}");
        assert!(outcome.stderr.contains("No space left"), "{}", outcome.stderr);
    }
}

#[test]
fn an_interrupt_leaves_a_checkpoint_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let output = folder.path().join("model");
    let arguments = format!("train cky {TOY} grammars/samples/cky.txt -o {}", output.display());
    let mut command = Command::new(env!("CARGO_BIN_EXE_sorites"));
    command.current_dir(root()).args(arguments.split(' ')).args(["--iterations", "1000000000"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut figures = BufReader::new(child.stdout.take().unwrap()).lines();
    assert!(figures.next().unwrap().unwrap().starts_with("1\t"));
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    let (done, ended) = (1 + figures.count(), child.wait_with_output().unwrap());
    assert_eq!(ended.status.code(), Some(130));
    assert!(String::from_utf8(ended.stderr).unwrap().contains("--resume goes on from"));
    let left = Vec::from_iter(folder.path().read_dir().unwrap().map(|it| it.unwrap().file_name()));
    assert_eq!(left, ["model.checkpoint"]);

    let resumed =
        run(&mut sorites(&format!("{arguments} --json --resume --iterations {}", done + 3)))
            .success()
            .json();
    assert!(resumed[0]["iteration"].as_u64().unwrap() > done as u64 && output.exists());
}

#[test]
fn no_command_replaces_its_own_input() {
    for (command, text) in [
        ("train ibm1 FILE -o FILE", "a ||| b"),
        ("train ibm1 FILE -o /dev/null --checkpoint FILE", "a ||| b"),
        ("fit crf FILE -o FILE", "a ||| b"),
        ("align FILE --save FILE", "a ||| b"),
        ("induce FILE -o FILE", "(S a)"),
        ("compile FILE -o FILE", "goal += end(_)."),
    ] {
        let path = file(text);
        assert_eq!(
            run(&mut sorites(&command.replace("FILE", path.to_str().unwrap()))).status,
            2,
            "{command}"
        );
        assert_eq!(std::fs::read_to_string(&path).unwrap(), text);
    }
}
