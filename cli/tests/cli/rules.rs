//! The commands that read a rule file and do not parse with it.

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

#[test]
fn fmt_rewrites_good_files_and_leaves_bad_ones() {
    let (messy, broken) = (file("goal+=1 .%one"), file("goal+=(."));
    let outcome = run(sorites("fmt --check").arg(&messy));
    assert!(outcome.status == 1 && outcome.stderr.contains(":1: this is not formatted"));
    assert_eq!(std::fs::read_to_string(&messy).unwrap(), "goal+=1 .%one");

    assert_eq!(run(sorites("fmt").args([&broken, &messy])).status, 1);
    let texts = [&broken, &messy].map(|path| std::fs::read_to_string(path).unwrap());
    assert_eq!(texts, ["goal+=(.", "goal += 1.  %one\n"]);
    run(sorites("fmt --check cky").arg(&messy)).success();
    assert_eq!(run(sorites("fmt").write_stdin("a:-b.")).success().stdout, "a :- b.\n");
}

#[test]
fn explain_counts_the_items_and_the_edges_of_each_rule() {
    let model = file("S -> S S [0.5] | 'a' [0.5]");
    let printed = run(sorites("explain cky --model").arg(&model).write_stdin("a a a a a\na a"))
        .success()
        .stdout;
    let row = printed.lines().rfind(|line| line.contains("rule(X, [Y, Z])")).unwrap();
    // Five words have C(5, 2) spans of two or more, and C(6, 3) ways to split one. Two have one.
    assert_eq!(Vec::from_iter(row.split_whitespace().skip(1).take(2)), ["11", "21"]);
}

#[test]
fn latex_keeps_names_and_tokens_as_text() {
    let rules =
        file(r#"goal += 1e-9 * '$a_b'(X1, [Rest|_]) * word("\"\\%{", 0, _) for X1 != Rest."#);
    let printed = run(sorites("explain --latex").arg(&rules)).success().stdout;
    insta::assert_snapshot!(printed, @r#"
    \begin{gather*}
    \frac{1 \cdot 10^{-9} \quad \texttt{\symbol{36}a\symbol{95}b}(X_{1}, [\textit{Rest} \mid \_]) \quad \textrm{word}(\texttt{\symbol{34}\symbol{92}\symbol{34}\symbol{92}\symbol{92}\symbol{37}\symbol{123}\symbol{34}}, 0, \_)}{\textrm{goal}} \quad X_{1} \neq \textit{Rest}
    \end{gather*}
    "#);
}

#[test]
fn shells_and_editors_know_every_word() {
    for shell in ["bash", "zsh", "fish"] {
        let script = run(&mut sorites(&format!("completions {shell}"))).success().stdout;
        assert!(["compare", "semiring", "viterbi"].iter().all(|word| script.contains(word)));
    }
    let read = |path| std::fs::read_to_string(crate::root().join(path)).unwrap();
    let highlighter: serde_json::Value =
        serde_json::from_str(&read("editors/sorites.tmLanguage.json")).unwrap();
    let patterns = highlighter["patterns"].as_array().unwrap().iter();
    let keywords = patterns.filter(|it| it["name"].as_str().unwrap().starts_with("keyword"));
    let keywords = String::from_iter(keywords.map(|it| it["match"].as_str().unwrap()));
    let grammar = read("dsl/src/grammar.pest");
    let words = Vec::from_iter(
        grammar.lines().filter_map(|line| line.split(' ').next()?.strip_suffix("_word")),
    );
    assert!(words.len() > 10 && words.iter().all(|word| keywords.contains(word)));
}
