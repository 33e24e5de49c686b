//! `sorites yamada-knight`

use crate::script;

/// The translations put the verb last but for one in four, and mark each subject with `ga`. A word has a `-` after it there.
fn planted() -> [(&'static str, String); 2] {
    let (nouns, verbs) = (["ant", "bee", "cod", "doe", "eel"], ["sees", "eats", "\"#."]);
    let (mut trees, mut targets) = (String::new(), String::new());
    for number in 0..60 {
        let (subject, verb, object) =
            (nouns[number % 5], verbs[number % 3], nouns[(number % 5 + 1 + number / 15) % 5]);
        trees += &format!("(S (N {subject}) (VP (V {verb}) (N {object})))\n");
        let [second, third] = if number % 4 == 0 { [verb, object] } else { [object, verb] };
        targets += &format!("{subject}- ga {second}- {third}-\n");
    }
    [("trees", trees), ("targets", targets)]
}

#[test]
fn the_likelihood_never_falls_and_a_planted_reordering_is_recovered() {
    let outcome =
        script(&planted(), "sorites yamada-knight trees targets --iterations 20").success();
    let likelihoods = Vec::from_iter(
        outcome.stderr.lines().map(|it| it.rsplit(' ').next().unwrap().parse::<f64>().unwrap()),
    );
    assert!(likelihoods.len() == 20 && likelihoods.is_sorted(), "{likelihoods:?}");
    let probability = |row: &str| {
        outcome.stdout.lines().find_map(|it| it.strip_prefix(row)?.trim().parse::<f64>().ok())
    };
    for (row, planted) in [
        ("reorder\tVP -> V N\t2:N 1:V", 0.75),
        ("reorder\tS -> N VP\t1:N 2:VP", 1.0),
        ("inserted\t*\tga", 1.0),
        ("translate\tcod\tcod-", 1.0),
    ] {
        assert!(
            probability(row).is_some_and(|it| (it - planted).abs() < 0.01),
            "{row}:\n{}",
            outcome.stdout
        );
    }
}

#[test]
fn the_transducer_and_the_pairs_are_written_for_xr() {
    let line = "sorites yamada-knight trees targets --iterations 1 -o out.xrs --write-pairs pairs > /dev/null 2>&1
        sorites train xr --model out.xrs pairs --normalize conditional --iterations 1 -o /dev/null";
    let continued: f64 =
        script(&planted(), line).success().stdout.trim_start_matches("1\t").trim().parse().unwrap();
    script(&planted(), "sorites yamada-knight trees targets --iterations 2")
        .shows("", &format!("iteration 2: log likelihood {continued:.6}"));
}

#[test]
fn a_node_that_is_too_wide_is_refused_or_cut_up() {
    let files =
        [("trees", "(S (N a))\n(NP a b c d e f g)\n"), ("targets", "x\nx y\n"), ("short", "x\n")];
    script(&files, "sorites yamada-knight trees targets").shows("", "targets:2: NP has 7 children");
    script(&files, "sorites yamada-knight trees targets --max-children 4")
        .shows("reorder\t@NP -> X X X X\t", "iteration 10");
    script(&files, "sorites yamada-knight trees short")
        .shows("", "short:2: this file has 1 lines, and trees has 2");
}
