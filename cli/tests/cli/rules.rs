//! `sorites check` and `sorites compile`

use crate::{file, run, sorites};

#[test]
fn check_reports_every_error_in_one_run() {
    assert_eq!(run(&mut sorites("check grammars/cky.rules")).success().stderr, "");

    let outcome = run(&mut sorites("check tests/errors/unbound.rules"));
    assert_eq!(
        (outcome.status, outcome.stderr.matches("--> tests/errors/unbound.rules:").count()),
        (1, 4)
    );

    for command in ["check", "compile"] {
        let outcome = run(&mut sorites(&format!("{command} --json tests/errors/unbound.rules")));
        let places: Vec<_> = outcome
            .json()
            .iter()
            .map(|record| format!("{}:{}", record["line"], record["column"]))
            .collect();
        assert_eq!((outcome.status, places.join(" ").as_str()), (1, "1:14 2:8 3:8 3:45"));
    }
}

#[test]
fn compile_prints_or_writes_rust() {
    let printed = run(&mut sorites("compile hmm")).success().stdout;
    assert!(printed.contains("/// tag(T, I, J) += emission(T, W) * word(W, I, J)."));
    assert_eq!(run(&mut sorites("compile hmm --json")).success().json()[0]["code"], printed);

    let output = file("");
    run(sorites("compile grammars/hmm.rules --output").arg(&output)).success();
    assert_eq!(std::fs::read_to_string(&output).unwrap(), printed);
}

#[test]
fn compile_does_not_replace_the_rule_file() {
    let rules = file("goal += 1.");
    assert_eq!(run(sorites("compile").arg(&rules).arg("--output").arg(&rules)).status, 2);
    assert_eq!(std::fs::read_to_string(&rules).unwrap(), "goal += 1.");
}
