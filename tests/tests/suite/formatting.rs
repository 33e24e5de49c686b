//! The formatter changes nothing but the layout.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};
use sorites_compiler::{Source, check, format};
use sorites_tests::cases;

fn formatted(text: &str) -> String {
    format(&Source::new("rules", text)).unwrap()
}

#[test]
fn blanks_and_line_breaks_are_made_regular() {
    let written = "\u{feff}\n\n%top  \n\n\n\nnormalize  a( X,_ ),b(X) .init a(x,-1)+=1.\n\
        p ( [ Y | R ],I+1,- (J -I) )+=0.5*q(\"a  % b\",'c , d')   % why\n\n  % how\n*r\nfor I<J,s.\n\
        t(1).   t(2). u:-t(_).%last";
    let expected = "%top\n\nnormalize a(X, _), b(X).\ninit a(x, -1) += 1.\n\
        p([Y|R], I + 1, -(J - I)) += 0.5 * q(\"a  % b\", 'c , d')  % why\n    % how\n    * r for I < J, s.\n\
        t(1). t(2).\nu :- t(_).  %last\n";
    assert_eq!(formatted(written), expected);
    assert_eq!(formatted(&written.replace('\n', "\r\n")), expected.replace('\n', "\r\n"));
    assert_eq!([formatted(""), formatted(" % alone")], ["", "% alone\n"]);
}

#[test]
fn a_long_rule_breaks_before_its_conditions_and_then_between_items() {
    let item = format!("{}(X)", "a".repeat(45));
    let (two, three) = (format!("{item} * {item}"), format!("{item} * {item} * {item}"));
    assert_eq!(
        formatted(&format!("goal += {two} for b, {item}. goal += {three}.")),
        format!("goal += {two}\n    for b, {item}.\ngoal += {two}\n    * {item}.\n")
    );
}

#[test]
fn shipped_files_are_formatted() {
    for (name, text) in sorites_rules::ALGORITHMS.iter().chain(sorites_rules::COMMON) {
        assert_eq!(formatted(text), *text, "{name}");
    }
}

proptest! {
    #![proptest_config(Config { cases: 200, rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..Config::default() })]

    #[test]
    fn meaning_and_comments_are_kept_and_a_second_pass_changes_nothing(
        rules in select(Vec::from_iter(cases::all().map(|it| it.rules).filter(|it| !it.contains(['"', '\''])))),
        gaps in prop::collection::vec(select(vec![" ", " ", " ", "\t ", "\n", "\n\n\n", " % a. b\n", "\n%% c\n\n% d\n"]), 1..30),
    ) {
        let code = Vec::from_iter(rules.lines().map(|line| line.split('%').next().unwrap())).join(" ");
        let pieces = code.split_whitespace().zip(gaps.iter().cycle());
        let written = String::from_iter(pieces.flat_map(|(piece, gap)| [piece, gap]));
        let once = formatted(&written);

        let program = |text| {
            let mut program = check(&Source::new("rules", text)).unwrap().program;
            program.builtins.iter_mut().for_each(|it| it.place.line = 0);
            format!("{program:?}")
        };
        let comments = |text: &str| Vec::from_iter(text.lines().filter_map(|it| Some(it.split_once('%')?.1.to_string())));
        prop_assert_eq!(program(once.as_str()), program(rules));
        prop_assert_eq!(comments(&once), comments(&written));
        prop_assert_eq!(formatted(&once), once);
    }
}
