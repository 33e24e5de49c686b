//! `sorites compare`

use crate::{Outcome, file, root, run, sorites};

fn shipped(name: &str) -> String {
    std::fs::read_to_string(root().join(format!("grammars/{name}.rules"))).unwrap()
}

fn compare(name: &str, other: &str) -> Outcome {
    run(sorites(&format!("compare {name}")).arg(file(other).as_os_str()))
}

#[test]
fn the_context_free_parsers_are_equal() {
    for pair in ["cky earley", "earley cky", "earley ghr", "left_corner earley"] {
        let outcome = run(&mut sorites(&format!("compare {pair} --models 300"))).success();
        assert!(
            outcome.stdout.starts_with("equal on all 1800 inputs"),
            "{pair}: {}",
            outcome.stdout
        );
    }
}

#[test]
fn every_deleted_or_doubled_rule_is_caught() {
    for name in ["cky", "hmm", "edit_distance", "ibm1"] {
        // A declaration could name what the deleted rule was the last to derive.
        let all = shipped(name);
        let lines = all.lines().filter(|it| {
            !["output", "beam", "init", "normalize", "assume"]
                .iter()
                .any(|word| it.starts_with(word))
        });
        let lines = Vec::from_iter(lines);
        let rules = lines.join("\n");
        for rule in lines.iter().filter(|it| it.contains(" += ")) {
            let deleted = (!rule.starts_with("goal")).then(|| rules.replace(rule, ""));
            for changed in deleted.into_iter().chain([format!("{rules}\n{rule}")]) {
                let outcome = compare(name, &changed);
                assert!(
                    outcome.status == 1 && outcome.stdout.contains("They differ"),
                    "{rule}\n{}",
                    outcome.stderr
                );
            }
        }
    }
}

#[test]
fn the_case_is_the_smallest_and_is_a_model_that_shows_the_difference() {
    let binary = "phrase(X, I, K) += rule(X, [Y, Z]) * phrase(Y, I, J) * phrase(Z, J, K).";
    let doubled = shipped("cky") + binary;
    let printed = compare("cky", &doubled).stdout;
    let input = printed.split('`').nth(1).unwrap();
    let facts = printed.lines().filter(|line| !line.starts_with('%'));
    assert_eq!((input.split(' ').count(), facts.count()), (2, 2), "{printed}");

    let (model, doubled) = (file(&printed), file(doubled));
    let counts = ["cky".as_ref(), doubled.as_os_str()].map(|rules| {
        run(sorites("parse --semiring count")
            .arg(rules)
            .arg("--model")
            .arg(&model)
            .write_stdin(input))
        .stdout
    });
    assert_eq!(counts, ["1\n", "2\n"]);
}

#[test]
fn an_assumption_or_a_sample_limits_the_facts() {
    let unlimited = shipped("cky").replace("assume no rule(_, []).", "");
    assert!(compare("earley", &unlimited).stdout.contains(", []) = "));
    compare("earley --models 100 --model grammars/samples/cky.pcfg", &unlimited).success();
}

#[test]
fn what_was_not_tested_is_said() {
    let (never, partly) = (file("goal += end(99)."), file("goal += end(_).\ngoal += end(99)."));
    let outcome = run(sorites("compare --models 20").args([&never, &never]));
    assert!(outcome.status == 1 && outcome.stderr.contains("neither file parses any"));
    let outcome = run(sorites("compare --models 20").args([&partly, &partly])).success();
    assert!(outcome.stderr.contains(":2: no derivation used this rule"));
    assert_eq!(run(&mut sorites("compare cky litg")).status, 2);
}
