//! The shipped semirings keep their laws, and those of users work on every engine.

use std::fmt::Debug;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use sorites::{
    Boolean, Count, Entropy, Error, Expectation, Inside, Laws, Log, Semiring, Tropical, Viterbi,
};

use crate::{parsers, try_value, value};

/// Checks every law that `S` has or declares, with `same` for equality.
fn assert_laws<S: Semiring + Debug>([a, b, c]: [S; 3], same: fn(&S, &S) -> bool) {
    let equal = |left: S, right: S| assert!(same(&left, &right), "{left:?} is not {right:?}");
    equal(a.plus(&b), b.plus(&a));
    equal(a.plus(&b).plus(&c), a.plus(&b.plus(&c)));
    equal(a.times(&b).times(&c), a.times(&b.times(&c)));
    equal(a.times(&b.plus(&c)), a.times(&b).plus(&a.times(&c)));
    equal(a.plus(&S::zero()), a.clone());
    equal(a.times(&S::one()), a.clone());
    equal(a.star().times(&S::zero()), S::zero());
    equal(a.star(), S::one().plus(&a.times(&a.star())));
    if S::LAWS.commutative {
        equal(a.times(&b), b.times(&a));
    }
    if S::LAWS.idempotent {
        equal(a.plus(&a), a.clone());
    }
    if S::LAWS.positive {
        assert_eq!(a.plus(&b).is_zero(), a.is_zero() && b.is_zero());
        assert_eq!(a.times(&b).is_zero(), a.is_zero() || b.is_zero());
    }
}

fn weighted<S: Semiring>(log_weights: [Option<f64>; 3]) -> [S; 3] {
    log_weights.map(|log_weight| {
        log_weight.map_or_else(S::zero, |log_weight| S::from_weight(log_weight.exp()))
    })
}

fn near(a: f64, b: f64) -> bool {
    a == b || (a - b).abs() < 1e-9
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1999), failure_persistence: None, ..Config::default() })]

    #[test]
    fn shipped_semirings_keep_their_laws(
        log_weights in prop::array::uniform3(prop::option::of(prop_oneof![-700.0..700.0, -3.0..1.0])),
        features in prop::array::uniform3(-5.0..5.0),
        counts in prop::array::uniform3(prop_oneof![0..3_u64, any::<u64>()]),
    ) {
        assert_laws::<Boolean>(weighted(log_weights), Boolean::eq);
        assert_laws::<Viterbi>(weighted(log_weights), |a, b| near(a.ln(), b.ln()));
        assert_laws::<Inside>(weighted(log_weights), |a, b| near(a.ln(), b.ln()));
        assert_laws::<Log>(weighted(log_weights), |a, b| near(a.0, b.0));
        assert_laws::<Tropical>(weighted(log_weights), |a, b| near(a.0, b.0));
        assert_laws::<Entropy>(weighted(log_weights), |a, b| near(a.ln(), b.ln()) && near(a.nats(), b.nats()));
        let expectations = [0, 1, 2].map(|at| Expectation::new(log_weights[at].map_or(0.0, f64::exp), features[at]));
        assert_laws(expectations, |a, b| near(a.ln(), b.ln()) && near(a.mean(), b.mean()));
        assert_laws(counts.map(Count::from), Count::eq);
    }
}

/// The fewest facts in a derivation.
#[derive(Clone, Debug, PartialEq)]
struct Shortest(Option<u32>);

impl Semiring for Shortest {
    const LAWS: Laws = Laws::NONE.commutative().idempotent().positive();

    fn zero() -> Self {
        Shortest(None)
    }

    fn one() -> Self {
        Shortest(Some(0))
    }

    fn from_weight(_: f64) -> Self {
        Shortest(Some(1))
    }

    fn plus(&self, other: &Self) -> Self {
        Shortest(self.0.into_iter().chain(other.0).min())
    }

    fn times(&self, other: &Self) -> Self {
        Shortest(self.0.zip(other.0).map(|(a, b)| a + b))
    }

    fn star(&self) -> Self {
        Self::one()
    }
}

#[test]
fn a_users_semiring_works_on_every_engine() {
    for parser in parsers("cky", "S -> S S | S S S | S | 'x'") {
        // `start`, five words, and two ternary productions.
        assert_eq!(value::<Shortest>(&parser, "x x x x x"), Shortest(Some(8)));
    }
}

/// The weights of each derivation, in order.
#[derive(Clone, Debug, PartialEq)]
struct Sequences(Vec<Vec<f64>>);

impl Semiring for Sequences {
    const LAWS: Laws = Laws::NONE.positive();

    fn zero() -> Self {
        Sequences(vec![])
    }

    fn one() -> Self {
        Sequences(vec![vec![]])
    }

    fn from_weight(weight: f64) -> Self {
        Sequences(vec![vec![weight]])
    }

    fn plus(&self, other: &Self) -> Self {
        Sequences([self.0.clone(), other.0.clone()].concat())
    }

    fn times(&self, other: &Self) -> Self {
        Sequences(
            self.0.iter().flat_map(|a| other.0.iter().map(move |b| [&a[..], b].concat())).collect(),
        )
    }

    fn star(&self) -> Self {
        unreachable!("a cycle is refused for want of commutativity")
    }
}

#[test]
fn only_the_interpreter_keeps_the_order_of_a_product() {
    let [bucket, agenda, .., interpreted] =
        parsers("cky", "S -> A B [2] | C [1]\nA -> 'a' [3]\nB -> 'b' [5]\nC -> C [0.5] | 'c' [1]");
    assert_eq!(value::<Sequences>(&interpreted, "a b"), Sequences(vec![vec![1.0, 2.0, 3.0, 5.0]]));
    for refused in [
        try_value::<Sequences>(&bucket, "a b"),
        try_value(&agenda, "a b"),
        try_value(&interpreted, "c"),
    ] {
        assert!(matches!(refused, Err(Error::MissingLaw { law: "commutative", .. })));
    }
}

#[test]
fn rules_from_text_fall_to_the_interpreter_for_a_semiring_that_needs_it() {
    let algorithm = sorites::from_rules("rules", "goal += word(W, _, _) * q(W) * p(W).").unwrap();
    let parser = crate::parser(&algorithm, r#"p("a") = 2. q("a") = 3."#);
    assert_eq!(algorithm.engine(), sorites::Engine::Bucket);
    assert_eq!(value::<Sequences>(&parser, "a"), Sequences(vec![vec![3.0, 2.0]]));
}
