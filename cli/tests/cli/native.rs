//! `--engine native` and `sorites build`

use std::{fs, thread};

use crate::{file, root, run, sorites};

/// Rules that no earlier run has left in the cache, which count the tokens.
fn new_rules() -> String {
    let unique = file("");
    format!("goal += word(W, _, _) for W != {:?}.", unique.to_str().unwrap())
}

fn count(rules: &str) -> crate::Outcome {
    run(sorites("parse --semiring count --engine native")
        .arg(file(rules).as_os_str())
        .write_stdin("a b c"))
}

#[test]
fn rules_are_compiled_once_even_by_runs_that_start_together() {
    let rules = new_rules();
    let runs = thread::scope(|scope| {
        [(); 3].map(|()| scope.spawn(|| count(&rules))).map(|it| it.join().unwrap())
    });
    let runs = runs.map(|outcome| outcome.success());
    assert!(runs.iter().all(|outcome| outcome.stdout == "3\n"));
    assert_eq!(runs.iter().filter(|outcome| outcome.stderr.contains("note: compiling")).count(), 1);

    let commented = count(&format!("% A comment.\n{rules}")).success();
    assert_eq!((&*commented.stdout, &*commented.stderr), ("3\n", ""));
    assert_eq!(count(&format!("{rules} goal += 1.")).success().stdout, "4\n");
}

#[test]
fn a_built_program_parses_and_trains_as_the_shipped_parser_does() {
    let folder = tempfile::tempdir().unwrap();
    let program = folder.path().join("parser");
    run(sorites("build grammars/hmm.rules -o").arg(&program)).success();
    for job in ["parse --kbest 2", "train --iterations 2 --output /dev/stdout", "parse --beam 1"] {
        let options = "--model grammars/samples/hmm.facts grammars/samples/hmm.txt";
        let expected = run(&mut sorites(&format!("{job} hmm {options}"))).success().stdout;
        let mut built = assert_cmd::Command::new(&program);
        built.env_clear().current_dir(root()).args(job.split(' ').chain(options.split(' ')));
        assert_eq!(run(&mut built).success().stdout, expected);
        let mut native = sorites(&format!("{job} grammars/hmm.rules --engine native {options}"));
        assert_eq!(run(&mut native).success().stdout, expected);
    }
    assert_eq!(
        run(&mut sorites("parse grammars/hmm.rules --engine native --model absent")).status,
        1
    );
}

#[test]
fn a_program_with_its_model_built_in_needs_no_file() {
    let (folder, grammar) = (tempfile::tempdir().unwrap(), file("S -> S S [0.5] | 'x' [0.5]"));
    let program = folder.path().join("parser");
    let build = || run(sorites("build cky -o").arg(&program).arg("--model").arg(&grammar));
    build().success();
    fs::write(&grammar, "S -> 'x'\nS -> 'y").unwrap();
    let parsed =
        run(assert_cmd::Command::new(&program).env_clear().arg("parse").write_stdin("x x"));
    assert_eq!((&*parsed.stdout, &*parsed.stderr), ("-2.079441542\t(S (S x) (S x))\n", ""));
    let broken = build();
    assert!(broken.status == 1 && broken.stderr.contains(":2"), "{}", broken.stderr);
}

#[test]
fn what_stands_in_the_way_is_named() {
    let rules = file(new_rules());
    let outcome = run(sorites("parse --engine native").arg(&rules).env("PATH", ""));
    assert_eq!(outcome.status, 1);
    assert!(
        outcome.stderr.contains("needs a Rust toolchain")
            && outcome.stderr.contains("--engine interpret")
    );

    let outcome = run(sorites("parse --engine native").arg(&rules).env("SORITES_CACHE", &*rules));
    assert!(outcome.status == 1 && outcome.stderr.contains("cannot use the cache"));

    assert_eq!(run(sorites("build").arg(&rules).arg("-o").arg(&rules)).status, 2);
    assert!(fs::read_to_string(&rules).unwrap().starts_with("goal"));
}

#[test]
fn only_a_rule_file_under_native_needs_a_toolchain() {
    let parse = |rules: &str, engine: &str| {
        let job = format!(
            "parse {rules} {engine} --model grammars/samples/cky.pcfg grammars/samples/cky.txt"
        );
        let outcome = run(sorites(&job).env("PATH", "")).success();
        assert_eq!(outcome.stderr, "");
        outcome.stdout
    };
    let expected = parse("cky", "--engine interpret");
    assert!(expected.contains("(N heron)"));
    assert_eq!(parse("cky", "--engine native"), expected);
    for engine in ["", "--engine bucket", "--engine agenda", "--engine interpret"] {
        assert_eq!(parse("cky", engine), expected);
        assert_eq!(parse("grammars/cky.rules", engine), expected);
    }
}
