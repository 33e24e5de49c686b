//! Passes that read the posteriors of earlier ones.

use sorites::{Count, Inside, Semiring, Viterbi};
use sorites_tests::assert_close;

use crate::{engines, parser, value};

/// Under [`MODEL`], the heaviest pick starts with `a`, but those that start with `b` weigh more in all.
const COARSE: &str = "pick(X, Y) += end(_) * p(X, Y). first += pick(_, _).
    posterior likely(X) from pick(X, _) in first.";
const MODEL: &str = "p(a, a) = 4. p(b, a) = 3. p(b, b) = 3.";

#[test]
fn posteriors_add_up_over_what_the_line_leaves_out() {
    for parser in engines(&format!("{COARSE} goal += likely(_).")).map(|it| parser(&it, MODEL)) {
        assert_close(value::<Viterbi>(&parser, "x").ln(), 0.6_f64.ln());
        assert_close(value::<Inside>(&parser, "x").ln().exp(), 1.0);
    }
}

#[test]
fn a_later_pass_can_be_pruned_by_them() {
    let rules = format!("{COARSE} goal += pick(X, _) for {{likely(X) > 0.5}}.");
    for parser in engines(&rules).map(|it| parser(&it, MODEL)) {
        assert_eq!(value::<Count>(&parser, "x"), Count::from(2));
        let input = parser.input("x").unwrap();
        assert_eq!(
            parser
                .marginals(&input)
                .unwrap()
                .unwrap()
                .counts()
                .iter()
                .map(|it| (it * 100.0).round())
                .collect::<Vec<_>>(),
            [0.0, 50.0, 50.0]
        );
    }
}

#[test]
fn passes_follow_each_other_and_one_with_no_parse_gives_no_facts() {
    let rules = format!(
        "{COARSE} again(X) += likely(X) * likely(X) * word(_, 0, _). second += again(_).
        posterior sharp(X) from again(X) in second. goal += sharp(a) * {{-log(sharp(b))}}."
    );
    for parser in engines(&rules).map(|it| parser(&it, MODEL)) {
        assert_close(
            value::<Inside>(&parser, "x").ln().exp(),
            16.0 / 52.0 * -(36.0_f64 / 52.0).ln(),
        );
        assert!(value::<Inside>(&parser, "").is_zero());
    }
}
