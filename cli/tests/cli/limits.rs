//! Oversized input under a cap on memory, outputs that cannot be written, and interrupts.

#![cfg(target_os = "linux")]

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use crate::{Outcome, file, root, run, script, sorites};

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

/// Its spans would take 400 MB as an array. Of those that are balanced, there are fewer than its tokens.
#[test]
fn a_dense_chart_that_would_not_fit_gives_way_to_a_sparse_one() {
    let rules = "pair(I, K) += word(\"(\", I, J) * word(\")\", J, K).
        pair(I, L) += word(\"(\", I, J) * pair(J, K) * word(\")\", K, L).
        upto(0) += 1. upto(J) += upto(I) * pair(I, J). goal += upto(N) * end(N).";
    let files = [("pairs.rules", rules), ("in", &"( ( ) ) ".repeat(2500))];
    let line = "SORITES_MEMORY=32 sorites parse pairs.rules in --semiring count";
    script(&files, line).shows("1", "");
    assert!(script(&files, &format!("{line} --engine bucket")).stderr.contains("too long"));
}

/// The whole grid would take 200 MB. The best path matches all 5,000 tokens, so it weighs 2⁻⁵⁰⁰⁰.
#[test]
fn a_long_pair_needs_room_only_for_the_rows_or_the_band_in_use() {
    let rules = "input tokens(x, x_end). input tokens(y, y_end).
        f(0, 0) += 1.  f(I + 1, J + 1) += f(I, J) * x(A, I, _) * y(A, J, _) * 0.5.
        f(I + 1, J) += f(I, J) * 0.1 for I - J < 4.  f(I, J + 1) += f(I, J) * 0.1 for J - I < 4.
        goal += f(M, N) * x_end(M) * y_end(N).";
    let whole = rules.replace(" for I - J < 4", "").replace(" for J - I < 4", "");
    let pair = format!("{0}||| {0}", "a b ".repeat(2500));
    let files = [("band.rules", rules), ("whole.rules", &whole), ("in", &pair)];
    let parse = |job: &str| script(&files, &format!("SORITES_MEMORY=16 sorites parse {job}"));
    for job in ["whole.rules in", "band.rules in --kbest 1"] {
        let outcome = parse(job);
        assert!(outcome.stdout.contains("-3465.7359"), "{}", outcome.stderr);
    }
    assert!(parse("whole.rules in --kbest 1").stderr.contains("too long"));
}

/// Stretches of a long input are tried first. Here only the first of them would be too large.
#[test]
fn a_long_input_that_is_costly_in_one_place_is_parsed() {
    let rules = "run(I, J) += word(\"a\", I, J). run(I, K) += run(I, J) * run(J, K).
        upto(0) += 1. upto(J) += upto(I) * run(I, J). upto(J) += upto(I) * word(\"b\", I, J).
        goal += upto(N) * end(N).";
    let files = [("runs.rules", rules), ("in", &("a ".repeat(40) + &"b ".repeat(2000)))];
    for engine in ["agenda", "interpret"] {
        let line = format!(
            "SORITES_MEMORY=8 sorites parse runs.rules in --semiring boolean --engine {engine}"
        );
        script(&files, &line).shows("true", "");
    }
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
    // Tests that run in the background inherit an ignored SIGINT, which the command would respect.
    let mut command = Command::new("env");
    command.args(["--default-signal=INT", env!("CARGO_BIN_EXE_sorites")]);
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

#[test]
fn a_stream_is_written_in_place() {
    let files = [("t", "(S a)"), ("log", "kept\n")];
    for line in [
        "sorites induce t -o log >>log",
        "sorites induce t -o - >>log",
        "sorites induce t -o /dev/stderr 2>>log",
        "sorites induce t -o /dev/fd/3 3>>log",
        "ln -s /dev/stdout link; sorites induce t -o link >>log",
        "mkfifo pipe; cat pipe >>log & sorites induce t -o pipe; wait; test -p pipe",
    ] {
        script(&files, &format!("{line} && cat log")).shows("kept\nstart('ROOT')", "");
    }
    script(&files, "ln -s new link; sorites induce t -o link; test -L link && cat new")
        .shows("start('ROOT')", "");
}

#[test]
fn a_signal_that_is_ignored_leaves_the_others_heeded() {
    let files = [("g", "S -> 'a' [0.5] | 'b' [0.5]"), ("in", "a")];
    let line = "trap '' HUP; sorites train cky --model g in --iterations 1000000000 -o out >log &
        until test -s log; do sleep 0.05; done; kill -HUP $!; kill -INT $!; before=$(wc -l <log)
        until test $(wc -l <log) -gt $((before + 2)); do kill -0 $! || exit; sleep 0.05; done
        kill $!; wait $!; echo status $?";
    script(&files, line).shows("status 130", "--resume goes on");
}

#[test]
fn resuming_under_another_search_says_so() {
    let files = [("g", "S -> 'a' [0.5] | 'b' [0.5]"), ("in", "a")];
    let job = "sorites train cky --model g in -o out --checkpoint saved";
    script(&files, &format!("{job} --beam 5; {job} --beam 5 --resume")).shows("", "");
    let outcome = script(&files, &format!("{job} --beam 5; {job} --resume"));
    outcome.shows(
        "",
        "saved: it was made under a beam of 5, and training goes on under exhaustive search",
    );
}

#[test]
fn a_budget_that_is_no_number_is_refused() {
    let outcome = run(sorites("parse eisner").env("SORITES_MEMORY", "4G").write_stdin("a"));
    assert_eq!(outcome.status, 2);
    outcome.shows("", "SORITES_MEMORY must be a whole number of MiB");
}

#[test]
fn a_line_of_millions_of_tokens_is_refused_in_little_memory() {
    let line = "yes a | head -9000000 | tr '\\n' ' ' | (ulimit -v 400000; sorites parse brackets --threads 1)";
    script::<&str>(&[], line).shows("", "<stdin>:1: the input is too long");
}
