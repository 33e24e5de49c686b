//! Every engine against the oracle, on random rule files.

use std::ops::Range;

use sorites_tests::cases::RANDOM_PROGRAMS;
use sorites_tests::programs::{Coverage, Trial, difference, shrink};

/// `SORITES_SEEDS=0..100000` tries other seeds than the usual ones.
pub fn seeds(usual: Range<u64>) -> Range<u64> {
    let Ok(given) = std::env::var("SORITES_SEEDS") else { return usual };
    let (start, end) = given.split_once("..").expect("SORITES_SEEDS is a range such as 0..100");
    start.parse().unwrap()..end.parse().unwrap()
}

#[test]
fn random_programs_agree_with_the_oracle() {
    let (seeds, mut coverage, mut reports) = (seeds(0..2000), Coverage::default(), Vec::new());
    let differs = |trial: &Trial| difference(trial, None, &mut Coverage::default());
    let failures =
        seeds.clone().filter(|&seed| difference(&Trial::new(seed), None, &mut coverage).is_some());
    for seed in failures.take(8) {
        let least = shrink(Trial::new(seed), |trial| differs(trial).is_some());
        reports.push(format!("seed {seed}: {}\n{least}", differs(&least).unwrap()));
    }
    assert!(reports.is_empty(), "{}", reports.join("\n\n"));

    println!("{coverage:?}");
    let Coverage { inputs, parsed, cyclic, out_of_range, refused } = coverage;
    assert!(inputs == 4 * seeds.clone().count(), "the oracle has failed on some");
    assert!(refused * 20 < inputs);
    assert!(parsed * 3 > inputs && cyclic * 50 > inputs && out_of_range * 50 > inputs);
}

#[test]
fn the_generated_code_of_random_programs_agrees_with_the_oracle() {
    let mut coverage = Coverage::default();
    for (algorithm, seed) in RANDOM_PROGRAMS.iter().zip(0..) {
        let trial = Trial::new(seed);
        assert_eq!(
            difference(&trial, Some(algorithm()), &mut coverage),
            None,
            "seed {seed}:\n{trial}"
        );
    }
    assert!(coverage.parsed > RANDOM_PROGRAMS.len());
}

#[test]
fn a_wrong_parser_is_caught() {
    let (trial, wrong) = (Trial::new(0), || {
        sorites::from_rules("wrong", &(Trial::new(0).rules() + "goal += 1.")).ok()
    });
    assert!(difference(&trial, wrong(), &mut Coverage::default()).is_some());
}

#[test]
fn shrinking_keeps_only_what_it_takes_to_fail() {
    let least = shrink(Trial::new(0), |trial| trial.rules().contains("goal"));
    assert_eq!(
        (least.rules().as_str(), least.model().as_str(), least.lines().len()),
        ("goal += 1.\n", "", 0)
    );
}
