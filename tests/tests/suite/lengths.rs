//! `input length`, against closed forms.

use sorites::{Count, Inside, Viterbi};
use sorites_tests::assert_close;

use crate::{engines, parser, tree, try_value, value};

const BRACKETINGS: &str = "input length(size).  input spans(span).
    part(I, I + 1) += span(I, I + 1).
    part(I, K) += part(I, J) * part(J, K) * span(I, K).
    goal += part(0, N) * size(N).
    output tree(x, I, J) from part(I, J).";

#[test]
fn the_bracketings_of_a_length_are_counted_by_catalan_numbers() {
    for algorithm in engines(BRACKETINGS) {
        let parser = parser(&algorithm, "");
        for (length, catalan) in [0, 1, 1, 2, 5, 14, 42, 132].into_iter().enumerate() {
            let count = value::<Count>(&parser, &length.to_string());
            assert_eq!(count.to_string(), catalan.to_string());
        }
        let scored = "3 ||| 0-1 1-2 2-3 0-2:0.25 1-3:0.5 0-3";
        assert_close(value::<Inside>(&parser, scored).ln(), 0.75_f64.ln());
        assert_eq!(tree(&parser, scored), "(x (x 0) (x (x 1) (x 2)))");
        assert!(parser.input("3").unwrap().unknown_words().is_empty());
    }
}

#[test]
fn a_length_may_stand_beside_a_sentence() {
    let rules = "input length(capacity).  input tokens(item, end).
        best(0, C) max= 0 for C >= 0.
        best(J, C) max= best(I, C) + item(_, I, J).
        best(J, C + S) max= best(I, C) + item(W, I, J) + worth(W) for size(W, S).
        goal max= best(N, C) + end(N) + capacity(C).";
    let model = r#"size("a", 3). size("b", 4). size("c", 5). worth("a") = 4. worth("b") = 5. worth("c") = 7."#;
    for algorithm in engines(rules) {
        let parser = parser(&algorithm, model);
        for (capacity, worth) in [(0, 0.0), (3, 4.0), (7, 9.0), (8, 11.0), (9, 12.0), (40, 16.0)] {
            assert_eq!(value::<Viterbi>(&parser, &format!("{capacity} ||| a b c")).ln(), worth);
        }
    }
}

#[test]
fn a_field_that_is_no_length_is_refused() {
    let parser = parser(&engines(BRACKETINGS)[0], "");
    let cause = |line| try_value::<Inside>(&parser, line).unwrap_err().to_string();
    for line in ["", "three", "-1", "2.5", "1 2"] {
        assert!(cause(line).contains("reads a whole number"), "{line}");
    }
    for line in ["1000000000", "99999999999999999999999"] {
        assert!(cause(line).contains("too long"), "{line}");
    }
}
