//! Models and lattices as other tools write them, alone and together.

#![cfg(unix)]

use crate::script;

/// Parses a line with a model in one file.
fn parse(algorithm: &str, model: &str, line: &str) -> crate::Outcome {
    script(&[("g", model), ("in", line)], &format!("sorites parse {algorithm} --model g in"))
}

const BERKELEY: [(&str, &str); 3] = [
    ("G.grammar", "S_0 -> N_0 N_1 0.5\nROOT_0 -> ROOT_0 1.0\nROOT_0 -> S_0 1.0\n"),
    ("G.lexicon", "N owls [0.5, 2.5E-1]\nN -> [0.5, 0.75]\n"),
    ("in", "owls owls"),
];

#[test]
fn a_berkeley_grammar_is_found_by_any_of_its_names_and_is_written_back() {
    for line in [
        "sorites parse cky --model G in",
        "sorites parse cky --model G.lexicon in",
        "gzip G.lexicon; sorites parse cky --model G.grammar in",
        "mv G.grammar a; mv G.lexicon b; sorites parse cky --model b --model a in",
        "cat G.grammar G.lexicon | sorites parse cky --model - in",
        "sorites train cky --model G in --iterations 0 -o H.grammar.gz; sorites parse cky --model H.lexicon.gz in",
        "sorites train cky --model G in --iterations 0 -o /dev/stdout | sorites parse cky --model - in",
    ] {
        script(&BERKELEY, line).shows("-2.772588722\t", "");
    }
    script(&BERKELEY, "rm G.lexicon; sorites parse cky --model G.grammar in")
        .shows("", "put its .lexicon file beside it");
}

#[test]
fn a_grammar_and_its_lexicon_add_up() {
    for (grammar, lexicon) in [
        ("S -> N N [0.5]", "N -> 'a' [0.5]"),
        ("0.5 S --> N N", "0.5 N --> a"),
        ("S->[N N] : 0.5", "N->[_a] : 0.5"),
        ("S -> N N [0.5]", "rule('N', [\"a\"]) = 0.5."),
        ("start('S'). rule('S', ['N', 'N']) = 0.5.", "N -> 'a' [0.5]"),
    ] {
        let files = [("g", grammar), ("l", lexicon), ("in", "a a")];
        script(&files, "sorites parse cky --model g --model l in")
            .shows("-2.079441542\t(S (N a) (N a))", "");
    }
}

#[test]
fn a_message_names_the_file_and_the_line_among_several() {
    let read = |second| {
        script(
            &[("g", "S -> N\nN -> 'a'\n"), ("l", second)],
            "sorites generate --model g --model l",
        )
    };
    read("N -> 'b'\nN -> 'c\n").shows("", "error: l:2: the quote");
    read("\nN -> 'b'\nN -> 'a'\n").shows("", "l:3: rule('N', [\"a\"]) repeats line 2 of g");
    read("\n\np(.").shows("", "error: l:3: expected a term");
}

#[test]
fn bubs_grammars_have_any_of_its_first_lines() {
    let rest = "# A comment.\nTOP => N N -0.5\n===== LEXICON =====\nN => a -1\n# => # 0\n";
    for first in ["format=BUBS start=TOP\n", "TOP\n", ""] {
        parse("cky", &format!("{first}{rest}"), "a a").shows("-2.500000000\t", "");
    }
}

#[test]
fn a_weight_beyond_the_range_of_a_float_is_kept() {
    let model = "start=S\nS -> N N 900\n===== LEXICON =====\nN -> a -744\nN -> b -1000\n";
    let files = [("g", model), ("in", "a b")];
    for options in ["", "--semiring inside", "--semiring log --engine agenda", "--engine interpret"]
    {
        script(&files, &format!("sorites parse cky --model g in {options}"))
            .shows("-844.000000000", "");
    }
    for copy in ["h", "h.facts"] {
        let line = format!(
            "sorites train cky --model g in --iterations 0 -o {copy}; sorites parse cky --model {copy} in"
        );
        script(&files, &line).shows("-844.000000000", "");
    }
    let trained = script(&files, "sorites train cky --model g in --iterations 2 -o h");
    trained.shows("1\t-844.000000000\n2\t-1.386294361\n", "");
    parse("wfsa", "0 1 a 800\n1 0.5\n", "a").shows("-800.500000000", "");
}

#[test]
fn the_rules_settle_how_many_labels_an_automaton_has() {
    parse("wfst", "0 1 a\n1\n", "a ||| a").shows("0.000000000\t0-0", "");
    parse("wfst", "0 1 a 2\n1\n", "a ||| 2").shows("0.000000000\t0-0", "");
    parse("wfsa", "0 1 a 2\n1\n", "a").shows("-2.000000000", "");
    parse("wfsa", "0 1 a b\n1\n", "a").shows("no parse", "no rule can use arc(0, \"a\", \"b\", 1)");
    let files = [("g", "S -> 'one' | '1'"), ("in", "0 1 one 1\n1\n")];
    let lattice =
        |format| script(&files, &format!("sorites parse cky --model g in --input-format {format}"));
    lattice("fst-acceptor").shows("-1.000000000\t(S one)", "");
    lattice("fst-transducer").shows("0.000000000\t(S 1)", "");
}

#[test]
fn parallel_arcs_are_trained_and_written_apart() {
    let files = [("g", "0 1 a b 0\n0 1 a b 0\n0 1 a b 0\n0 1 a b 0\n1 5\n1\n"), ("in", "a ||| b")];
    let trained = script(&files, "sorites train wfst --model g in --iterations 1 -o /dev/stdout");
    trained.shows(
        &format!("1\t1.386294361\n{}1\t0.0\n", format!("0\t1\ta\tb\t{:?}\n", 4_f64.ln()).repeat(4)),
        "",
    );
}

#[test]
fn nltk_comments_stay_comments_unless_the_tag_is_a_treebanks() {
    parse("cky", "S -> 'a' # b\n# -> 'c'\n", "a").shows("(S a)", "");
    parse("cky", "# -> '#' [1.0]\nS -> # 'a' [1.0]\n", "# a").shows("(S (# #) a)", "");
    parse("cky", "S -> # 'a' [1.0]\n# -> '£' [1.0]\n", "£ a").shows("(S (# £) a)", "");
    let printed =
        "Grammar with 1 productions (start state = S)\n    S -> '\\\\' '1\\xa00' \"'\" [1e-05]\n";
    parse("cky", printed, "\\ 1\u{a0}0 '").shows("-11.512925465\t", "");
}

#[test]
fn an_arc_in_plf_has_any_number_of_scores() {
    let inside = |lattice| parse("earley --semiring inside", "S -> 'a' 'b'", lattice);
    inside("((('a', -0.5),), (('b', -1),),)").shows("-1.500000000", "");
    inside("((('a', -0.5, -2, 1),), (('b', -1, lm=3.5, 1),),)").shows("-3.500000000", "");
    inside("((('a', -0.5, -2.5),),)").shows("", "where its distance belongs");
}

#[test]
fn a_tree_of_tiburons_may_have_its_weight_after_it() {
    let files = [("g", "q\nq -> A(b) # 0.5\nq -> c # 0.5\n"), ("in", "3\nA(b) # 0.1\nc # 0.9\n")];
    script(&files, "sorites train rtg --model g in --iterations 1 -o -")
        .shows("A(b) # 0.75\nq -> c # 0.25", "");
    script(&files, "sorites parse rtg --model g in --semiring inside")
        .shows(&"-0.693147181\n".repeat(2), "");
    parse("xr_outputs", "q\nq.A(x0:)->B(q.x0)\nq.\"->\"->c#0.5\n", "A(\"->\")")
        .shows("-0.693147181\tB(c)", "");
}

#[test]
fn a_binary_model_is_named_for_what_it_is() {
    for (bytes, cause) in [
        (b"\xd6\xfd\xb2\x7e\x06\0", "fstprint"),
        (b"\xac\xed\0\x05\0\0", "WriteGrammarToTextFile"),
        (b"BZh1AY", "bzip2"),
    ] {
        script(&[("g", bytes)], "sorites generate --model g").shows("", cause);
    }
}

#[test]
fn earleyx_biases_are_named_when_they_would_matter() {
    let files = [("g", "2.0 ROOT->[_a] : 1.0\n"), ("in", "a")];
    script(&files, "sorites train earley --model g in -o /dev/null")
        .shows("", "g:1: training does not use the bias");
}
