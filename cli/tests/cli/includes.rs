//! Rule files that include others.

use crate::script;

/// `main.rules` counts the pairs of tokens. It reaches `token.rules` along two paths.
const FILES: [(&str, &str); 4] = [
    (
        "main.rules",
        "include \"parts/pair.rules\".\ninclude \"parts/token.rules\".\ngoal += pair.\n",
    ),
    (
        "parts/pair.rules",
        "include \"../parts/token.rules\".\npair += token(I) * token(J) for I < J. % pairs",
    ),
    ("parts/token.rules", "token(I) += word(_, I, _).\nunused += 1.\n"),
    ("in", "a b c d\n"),
];

#[test]
fn a_path_starts_at_the_including_file_and_each_file_counts_once() {
    for engine in ["bucket", "agenda", "interpret"] {
        let line = format!(
            "cd parts; sorites parse ../main.rules ../in --semiring count --engine {engine}"
        );
        script(&FILES, &line).shows("6\n", "");
    }
}

#[test]
fn a_shipped_algorithm_is_included_by_its_name() {
    let files = [
        ("my.rules", "include cky.\noutput span(I, J) from phrase('S', I, J).\n"),
        ("g", "S -> S S [0.5] | 'a' [0.5]"),
    ];
    let expected =
        format!("{:.9}\t(S (S a) (S a))\tspan(0, 1) span(1, 2) span(0, 2)", 0.125_f64.ln());
    script(&files, "echo a a | sorites parse my.rules --model g").shows(&expected, "");
}

#[test]
fn include_is_still_free_as_the_name_of_a_relation() {
    let files = [("r", "include. include(X) += word(X, _, _). goal += include(_) for include.")];
    script(&files, "echo a b a | sorites parse r --semiring count").shows("3\n", "");
}

#[test]
fn the_tools_see_the_included_rules() {
    script(&FILES, "sorites explain main.rules").shows("parts/pair.rules:2  pair += token(I)", "");
    script(&FILES, "sorites explain main.rules --latex").shows("{\\textrm{token}(I)}", "");
    script(&[("r", "include\"a\" .include   cky.")], "sorites fmt r; cat r")
        .shows("include \"a\".\ninclude cky.\n", "");
    let whole = "echo 'goal += word(_, I, _) * word(_, J, _) for J > I.' >whole.rules";
    script(&FILES, &format!("{whole}; sorites compare main.rules whole.rules"))
        .shows("equal on all", "");
}

#[test]
fn an_error_is_shown_in_the_file_that_has_it() {
    let files = [
        ("a", "include \"b\".\ngoal += p.\np :- word(_, _, _)."),
        ("b", "% Two lines.\np += 1 for X != a."),
    ];
    let outcome = script(&files, "sorites check a");
    outcome.shows("", "the variable `X` is not bound\n --> b:2:12");
    outcome.shows("", "--> a:3:1");
    outcome.shows("", "::: b:2:1");
    script(&files, "sorites check a --json").shows("\"file\":\"b\",\"line\":2,\"column\":12", "");
    script(&[("a", "include \"b\"."), ("b", "\ngoal += .")], "sorites check a")
        .shows("", "--> b:2:9");
}

#[test]
fn a_bad_include_is_one_error_at_its_line() {
    let large = "%".repeat(200 << 10);
    for (text, cause, place) in [
        ("include \"b\".", "a includes b, which includes c, which includes a", "c:2:1"),
        ("include \"a\".", "a includes a", "a:1:1"),
        ("\ninclude \"missing\".", "cannot read missing", "a:2:1"),
        ("include \"/dev/stdin\".", "/dev/stdin", "a:1:1"),
        ("include \".\".", "is not a regular file", "a:1:1"),
        ("include common.rules.", "`include \"common.rules\".`", "a:1:1"),
        ("include Common.", "write `include \"common.rules\".` for a file", "a:1:9"),
        ("include \"large\". include \"larger\".", "at most 256 KiB", "a:1:18"),
    ] {
        let files = [
            ("a", text),
            ("b", "include \"c\"."),
            ("c", "\ninclude \"a\"."),
            ("large", &large),
            ("larger", &large),
        ];
        let outcome = script(&files, "sorites check a");
        outcome.shows("", cause);
        outcome.shows("", &format!("--> {place}"));
        assert_eq!((outcome.status, outcome.stderr.matches("error:").count()), (1, 1), "{text}");
    }
}

#[test]
fn an_included_file_is_read_as_any_other_is() {
    let files: [(&str, &[u8]); 2] =
        [("a", b"include \"b\"."), ("b", b"goal += word(\"h\xe9ron\", _, _).\r\n")];
    script(&files, r"printf 'h\351ron' | sorites parse a --encoding latin1 --semiring count")
        .shows("1\n", "");
    script(&files, "sorites check a").shows("", "this is not UTF-8 text\n --> b:1:14");
}

#[test]
fn no_output_replaces_an_included_file() {
    for command in [
        "compile main.rules -o",
        "build main.rules -o",
        "train main.rules in -o",
        "train main.rules in --engine native -o",
        "align in --algorithm main.rules --save",
    ] {
        let outcome =
            script(&FILES, &format!("sorites {command} parts/token.rules; cat parts/token.rules"));
        outcome.shows(FILES[2].1, "parts/token.rules");
    }
}
