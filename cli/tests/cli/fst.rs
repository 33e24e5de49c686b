//! `sorites fst`. The operations themselves are tested beside their code.

use crate::script;

const FILES: [(&str, &str); 4] = [
    ("words", "0 1 a x 1\n0 2 a y 2\n1 3 b <eps>\n2 3 c z\n3 0.5\n"),
    ("numbers", "5 6 1 0 0.5\n6 7 0 2\n7\n"),
    ("loop", "0 0 a 1.0\n0\n"),
    ("grammar", "S -> S S | 'a'\n"),
];

#[test]
fn operations_chain_through_pipes() {
    let pipe = "sorites fst project words | sorites fst rmepsilon | sorites fst determinize | sorites fst minimize | sorites fst shortestpath";
    assert_eq!(script(&FILES, pipe).success().stdout, "0\t1\ta\ta\t1.5\n1\t2\tb\tb\n2\n");
    let pipe = "sorites fst invert numbers | sorites fst compose numbers - | sorites fst rmepsilon";
    assert_eq!(script(&FILES, pipe).success().stdout, "0\t1\t1\t0\t0.5\n1\t2\t0\t1\t0.5\n2\n");
}

#[test]
fn an_automaton_with_no_states_is_an_empty_file() {
    for operation in
        ["rmepsilon", "determinize", "minimize", "shortestpath", "compose loop", "intersect loop"]
    {
        let outcome = script(&FILES, &format!("sorites fst {operation} /dev/null")).success();
        assert_eq!(outcome.stdout + &outcome.stderr, "");
    }
    script(&FILES, "sorites fst closure /dev/null | sorites fst rmepsilon").shows("0\n", "");
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    for (line, cause) in [
        (
            "printf '0 1 a b 1\\n1 x a b\\n' | sorites fst reverse",
            "<stdin>:2: `x` is not the number of a state",
        ),
        (
            "printf '0 1 a\\n1 2 a b 1\\n' | sorites fst reverse",
            "<stdin>:2: an arc of this automaton is two states, a label and any weight",
        ),
        ("printf '0 1 a b nan\\n' | sorites fst reverse", "<stdin>:1: `nan` is not a weight"),
        (
            r"printf '\326\375\262\176\006\0' > binary; sorites fst reverse binary",
            "make text of it with fstprint",
        ),
        ("sorites fst intersect loop numbers", "an arc from state 5 has two different labels"),
        (
            "echo '4 4 0 0\n4' | sorites fst rmepsilon --semiring log",
            "diverges around the states 4 -> 4",
        ),
        ("sorites fst intersect-grammar grammar loop --normalize -o out", "no finite sum"),
        (
            "seq 0 999 | sed 's/.*/0 0 a &.0/' > many; SORITES_MEMORY=1 sorites fst compose many many",
            "the budget of 1 MiB",
        ),
    ] {
        let outcome = script(&FILES, line);
        outcome.shows("", cause);
        assert_eq!(outcome.status, 1);
    }
}

/// The grammar has two trees for three words, and the acceptor charges 1 for each word.
#[test]
fn an_intersection_is_written_as_a_grammar_that_parses() {
    let line = "sorites fst intersect-grammar grammar loop -o out.pcfg && echo a a a | sorites parse cky --model out.pcfg --semiring inside";
    script(&FILES, line).shows(&format!("{:.9}", 2f64.ln() - 3.0), "");
}
