//! Generated code against the interpreter, and the interpreter against brute force.

use sorites::{Boolean, Count, Error, Inside, Parser, Viterbi};
use sorites_tests::assert_close;
use sorites_tests::cases::{self, Case};
use sorites_tests::random::{self, Sample};

/// The result, or `None` if a sum diverges.
fn finite<T>(result: Result<T, Error>) -> Option<T> {
    match result {
        Err(Error::Diverges { .. }) => None,
        result => Some(result.unwrap()),
    }
}

fn assert_engines_agree(case: Case, samples: u32, longest: usize) {
    let engines = case.engines();
    random::check(case, samples, longest, |sample: &Sample| {
        let parsers = sample.parsers(&engines);
        let has_parse = |line: &&String| {
            let [generated @ .., interpreted] = parsers.each_ref().map(|parser| {
                let input = parser.input(line).unwrap();
                let exact = (
                    parser.value::<Boolean>(&input).unwrap(),
                    parser.value::<Count>(&input).unwrap(),
                    finite(parser.best(&input)),
                );
                let viterbi = finite(parser.value(&input)).map_or(f64::INFINITY, Viterbi::ln);
                (exact, viterbi, finite(parser.value(&input)).map_or(f64::INFINITY, Inside::ln))
            });
            for compiled in &generated {
                assert_eq!(compiled.0, interpreted.0);
                assert_close(compiled.1, interpreted.1);
                assert_close(compiled.2, interpreted.2);
                if let Some(Some(best)) = &compiled.0.2 {
                    assert_close(best.log_weight(), compiled.1);
                }
            }
            interpreted.0.0.0
        };
        sample.lines.iter().filter(has_parse).count()
    });
}

#[test]
fn generated_code_equals_the_interpreter() {
    cases::all().for_each(|case| assert_engines_agree(case, 150, 5));
}

/// Rows of these sentences take several vectors, or several blocks of them.
#[test]
fn generated_code_equals_the_interpreter_on_long_sentences() {
    let lengths = [
        ("cky", 48),
        ("earley", 16),
        ("hmm", 60),
        ("eisner", 30),
        ("edit_distance", 60),
        ("litg", 11),
        ("half_spans", 48),
        ("matrix_chain", 10),
        ("mutual_recursion", 30),
        ("empty_spans", 18),
    ];
    lengths
        .into_iter()
        .for_each(|(name, longest)| assert_engines_agree(cases::named(name), 20, longest));
}

#[test]
fn the_interpreter_equals_brute_force() {
    for case in cases::all() {
        let algorithm = case.interpreted();
        random::check(case, 30, if case.sentences() == 1 { 4 } else { 2 }, |sample| {
            let parser = Parser::new(&algorithm, &sample.model()).unwrap();
            let has_parse = |line: &&String| {
                let Some((weights, is_cyclic)) =
                    sorites_brute_force::derivations(&case.as_written(), &sample.facts, line)
                else {
                    return false;
                };
                let input = parser.input(line).unwrap();
                let count: Count = parser.value(&input).unwrap();
                assert_eq!(count.to_u64(), (!is_cyclic).then_some(weights.len() as u64));
                assert_eq!(parser.value::<Boolean>(&input).unwrap().0, !weights.is_empty());
                // Unless a cycle gains weight, going round it makes no derivation better.
                match finite(parser.value::<Viterbi>(&input)) {
                    Some(best) => {
                        assert_close(best.ln(), weights.iter().copied().fold(0.0, f64::max).ln())
                    }
                    None => assert!(is_cyclic),
                }
                if !is_cyclic {
                    assert_close(
                        parser.value::<Inside>(&input).unwrap().ln(),
                        weights.iter().sum::<f64>().ln(),
                    );
                }
                !weights.is_empty()
            };
            sample.lines.iter().filter(has_parse).count()
        });
    }
}

/// One child of `s` is always `s` and the other varies, which is when the runtime sums over the
/// other first.
#[test]
fn hooks_change_no_result() {
    for [fixed, varied] in [[0, 1], [1, 0]] {
        let mut model = String::from("s -> 'x' [0.3] | 'y' [0.2]\n");
        for (child, weight) in [("a", 0.11), ("b", 0.13), ("c", 0.17)] {
            let mut children = [""; 2];
            (children[fixed], children[varied]) = ("s", child);
            model += &format!(
                "s -> {} [{weight}]\n{child} -> s s [{weight}] | 'x' [0.1]\n",
                children.join(" ")
            );
        }
        let [compiled, .., interpreted] = crate::parsers("cky", &model);
        let line = "x y x x y x x x y y x x";
        assert_close(
            crate::value::<Inside>(&compiled, line).ln(),
            crate::value::<Inside>(&interpreted, line).ln(),
        );
        assert_eq!(crate::value::<Count>(&compiled, line), crate::value(&interpreted, line));
        assert_eq!(crate::best(&compiled, line), crate::best(&interpreted, line));
    }
}
