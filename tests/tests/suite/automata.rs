//! Weighted automata and transducers, and OpenFst's text format as a model.

use sorites::{Corpus, Inside, Model, Settings, Trainer, algorithms};
use sorites_tests::assert_close;

use crate::{best, parsers, value};

/// The lines with their last field, a probability, as a cost.
fn costs(lines: &str) -> String {
    let line = |line: &str| {
        let (fields, weight) = line.rsplit_once(' ').unwrap();
        format!("{fields} {}\n", -weight.parse::<f64>().unwrap().ln())
    };
    lines.lines().map(line).collect()
}

#[test]
fn empty_cycles_are_summed_in_closed_form() {
    let automaton = costs("3 1 <eps> 0.5\n1 3 <eps> 0.5\n1 3 a 0.25\n3 0.5");
    for parser in parsers("wfsa", &automaton) {
        for words in 0..4 {
            // Each visit to the start may go round the cycle, which weighs 1/4.
            let expected = (4.0_f64 / 3.0 * 0.125).powi(words) * 4.0 / 3.0 * 0.5;
            assert_close(
                value::<Inside>(&parser, &"a ".repeat(words as usize)).ln(),
                expected.ln(),
            );
        }
        assert_eq!(
            best(&parser, "a").outputs().unwrap(),
            ["state(0, 3)", "state(0, 1)", "state(1, 3)"]
        );
    }
}

#[test]
fn a_transducer_of_one_state_sums_over_the_delannoy_paths() {
    let transducer = costs("0 0 a x 0.125\n0 0 a <eps> 0.25\n0 0 <eps> x 0.5\n0 1");
    for parser in parsers("wfst", &transducer) {
        // Every path weighs the same, and there are 25 of them from (0, 0) to (3, 2).
        let expected = 25.0 * 0.25_f64.powi(3) * 0.5_f64.powi(2);
        assert_close(value::<Inside>(&parser, "a a a ||| x x").ln(), expected.ln());
    }
}

#[test]
fn em_on_a_deterministic_automaton_counts_its_arcs_and_writes_costs() {
    let model = Model::from_text("model", "7 2 a\n2 2 b\n2 7 c\n2").unwrap();
    let corpus = Corpus::from_reader("corpus", "a b b\na c a b".as_bytes()).unwrap();
    let mut trainer =
        Trainer::new(&algorithms::wfsa(), model, corpus, Settings::default()).unwrap();
    trainer.step(|_| ()).unwrap();

    let path = tempfile::NamedTempFile::new().unwrap().into_temp_path();
    trainer.model().write(&path).unwrap();
    let written = std::fs::read_to_string(&path).unwrap();
    let expected =
        [("7\t2\ta", 1.0), ("2\t2\tb", 0.5), ("2\t7\tc", 1.0 / 6.0), ("2", 1.0_f64 / 3.0)];
    assert_eq!(written.lines().count(), expected.len());
    for (line, (fields, weight)) in written.lines().zip(expected) {
        let (own, cost) = line.rsplit_once('\t').unwrap();
        assert_eq!(own, fields);
        assert_close(cost.parse().unwrap(), -weight.ln());
    }
}

#[test]
fn a_malformed_automaton_gets_its_line_and_cause() {
    for (line, cause) in [
        ("1 x a 0.5", "`x` is not the number of a state"),
        ("1 2 a heavy", "`heavy` is not a weight"),
        ("1 2 a b c d", "this line has 6 fields"),
        ("1 2 a -1e20", "out of range"),
        ("1 9999999999 a", "at most"),
    ] {
        let error = Model::from_text("m.fst", &format!("0 1 a\n{line}")).unwrap_err().to_string();
        assert!(error.starts_with("m.fst:2: ") && error.contains(cause), "{error}");
    }
}

/// The grammar has a nonterminal for what the automaton reads while it pops each symbol, with the same weights.
#[test]
fn a_pushdown_automaton_equals_its_grammar() {
    let automaton = r#"start(p, z). stop(r) = 0.9.
        move(p, "a", z, p, [x, z]) = 0.3.  move(p, "a", x, p, [x, x]) = 0.4.  move(p, "b", x, p, []) = 0.5.
        move(p, [], x, p, [x]) = 0.1.  move(p, "b", x, p, [x]) = 0.2.  move(p, [], z, r, []) = 0.7."#;
    let grammar = "S -> Z [0.9]\nZ -> 'a' X Z [0.3] | [0.7]\nX -> 'a' X X [0.4] | 'b' [0.5] | X [0.1] | 'b' X [0.2]";
    let (expected, mut accepted) = (crate::parser(&sorites::algorithms::earley(), grammar), 0);
    for parser in crate::parsers("pda", automaton) {
        for code in 1..256u32 {
            let line =
                Vec::from_iter((0..code.ilog2()).map(|it| ["a", "b"][(code >> it & 1) as usize]))
                    .join(" ");
            let [found, expected] = [&parser, &expected]
                .map(|it| crate::value::<sorites::Inside>(it, &line).ln().exp());
            assert!(
                (found - expected).abs() <= 1e-9 * expected,
                "{line}: {found} against {expected}"
            );
            accepted += usize::from(found > 0.0);
        }
    }
    assert!(accepted > 100);
}
