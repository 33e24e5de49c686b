//! Every engine against the oracle, on random rule files.

use std::ops::Range;

use sorites::__runtime::cost_model::Choice;
use sorites_tests::cases::RANDOM_PROGRAMS;
use sorites_tests::programs::{Coverage, Trial, difference, difference_when_forced, shrink};

/// `SORITES_SEEDS=0..100000` tries other seeds than the usual ones.
pub fn seeds(usual: Range<u64>) -> Range<u64> {
    let Ok(given) = std::env::var("SORITES_SEEDS") else { return usual };
    let (start, end) = given.split_once("..").expect("SORITES_SEEDS is a range such as 0..100");
    start.parse().unwrap()..end.parse().unwrap()
}

/// It shrinks and prints the first few trials that show a difference.
fn assert_agreement(
    seeds: Range<u64>,
    difference: impl Fn(u64, &Trial, &mut Coverage) -> Option<String>,
) -> Coverage {
    let (mut coverage, mut reports) = (Coverage::default(), Vec::new());
    let failures =
        seeds.filter(|&seed| difference(seed, &Trial::new(seed), &mut coverage).is_some());
    for seed in failures.take(8) {
        let differs = |trial: &Trial| difference(seed, trial, &mut Coverage::default());
        let least = shrink(Trial::new(seed), |trial| differs(trial).is_some());
        reports.push(format!("seed {seed}: {}\n{least}", differs(&least).unwrap()));
    }
    assert!(reports.is_empty(), "{}", reports.join("\n\n"));
    coverage
}

#[test]
fn random_programs_agree_with_the_oracle() {
    let seeds = seeds(0..2000);
    let coverage =
        assert_agreement(seeds.clone(), |_, trial, coverage| difference(trial, None, coverage));
    println!("{coverage:?}");
    let Coverage { inputs, parsed, cyclic, out_of_range, refused } = coverage;
    assert!(inputs == 4 * seeds.clone().count(), "the oracle has failed on some");
    assert!(refused * 20 < inputs);
    assert!(parsed * 3 > inputs && cyclic * 50 > inputs && out_of_range * 50 > inputs);
}

/// Each program takes the next choice, and one in ten takes them all.
#[test]
fn random_programs_agree_with_each_choice_forced() {
    let coverage = assert_agreement(seeds(0..1000), |seed, trial, coverage| {
        let next = [Choice::ALL[seed as usize % Choice::ALL.len()]];
        difference_when_forced(
            trial,
            if seed / 2 % 10 == 0 { &Choice::ALL } else { &next },
            coverage,
        )
    });
    assert!(coverage.parsed * 3 > coverage.inputs, "{coverage:?}");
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
