//! Tree-adjoining and combinatory categorial grammars.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use sorites::{Count, Inside, algorithms};
use sorites_tests::assert_close;

use crate::{parser, parsers, tree, value};

const COUNTING: &str = include_str!("../../../grammars/samples/tag.facts");

fn spaced(letters: &[char]) -> String {
    letters.iter().flat_map(|&letter| [letter, ' ']).collect()
}

#[test]
fn a_tag_counts_to_four_and_rejects_near_misses() {
    let parser = parser(&algorithms::tag(), COUNTING);
    for n in 0..=3 {
        let good = Vec::from_iter("abcd".chars().flat_map(|letter| std::iter::repeat_n(letter, n)));
        assert_eq!(value::<Count>(&parser, &spaced(&good)), Count::from(1));
        assert_close(value::<Inside>(&parser, &spaced(&good)).ln(), (n + 1) as f64 * 0.5_f64.ln());

        let mut misses = BTreeSet::new();
        for at in 0..=good.len() {
            let (before, after) = good.split_at(at);
            let later = after.get(1..).unwrap_or_default();
            misses.insert([before, later].concat());
            misses.extend(
                "abcd"
                    .chars()
                    .flat_map(|it| [after, later].map(|rest| [before, &[it], rest].concat())),
            );
            misses.extend(
                later.split_first().map(|(next, rest)| [before, &[*next, after[0]], rest].concat()),
            );
        }
        for miss in misses.iter().filter(|&miss| *miss != good) {
            assert_eq!(value::<Count>(&parser, &spaced(miss)), Count::from(0), "{miss:?}");
        }
    }
}

#[test]
fn a_tag_has_the_copy_language() {
    let copies = ["a", "b"]
        .map(|it| format!("auxiliary(s, node(s, never, [{it:?}, node(s, may, [foot, {it:?}])]))."));
    let grammar = format!("start(s). skip(s). initial(s, node(s, may, [])). {}", copies.join(" "));
    let parser = parser(&algorithms::tag(), &grammar);
    for (length, bits) in
        (0..=6).flat_map(|length| (0..1 << length).map(move |bits| (length, bits)))
    {
        let letters =
            Vec::from_iter((0..length).map(|at| if bits >> at & 1 == 0 { 'a' } else { 'b' }));
        let (first, second) = letters.split_at(length / 2);
        assert_eq!(
            value::<Count>(&parser, &spaced(&letters)),
            Count::from(u64::from(first == second))
        );
    }
}

#[test]
fn a_tag_gives_the_derived_tree() {
    let grammar = r#"start(s). skip(vp).
        initial(s, node(s, never, [site(np), node(vp, must, ["sleep"])])).
        initial(np, node(np, never, ["herons"])).
        auxiliary(vp, node(vp, may, ["often", foot]))."#;
    for parser in parsers("tag", grammar) {
        assert_eq!(tree(&parser, "herons often sleep"), "(s (np herons) (vp often (vp sleep)))");
        assert_eq!(value::<Count>(&parser, "herons sleep"), Count::from(0));
    }
}

#[derive(Clone, Debug, PartialEq)]
enum Category {
    Atom,
    /// The result, whether it looks to the right, and the argument.
    Function(Box<Category>, bool, Box<Category>),
}

impl Category {
    fn spelt(&self) -> String {
        let Category::Function(result, is_right, argument) = self else { return "s".into() };
        format!(
            "fun({}, {}, {})",
            result.spelt(),
            ["left", "right"][usize::from(*is_right)],
            argument.spelt()
        )
    }

    /// What it makes with a neighbour on one side, by application and by composition.
    fn with(&self, other: &Category, on_right: bool) -> Vec<Category> {
        let Category::Function(result, is_right, wanted) = self else { return Vec::new() };
        let mut made = Vec::from_iter((**wanted == *other).then(|| (**result).clone()));
        if let Category::Function(given, side, argument) = other {
            made.extend(
                (given == wanted)
                    .then(|| Category::Function(result.clone(), *side, argument.clone())),
            );
        }
        if *is_right == on_right { made } else { Vec::new() }
    }
}

/// The category of each derivation, with no chart and no limit on categories.
fn derivations(words: &[Vec<Category>]) -> Vec<Category> {
    let mut found = if let [only] = words { only.clone() } else { Vec::new() };
    for split in 1..words.len() {
        let (lefts, rights) = (derivations(&words[..split]), derivations(&words[split..]));
        for (left, right) in
            lefts.iter().flat_map(|left| rights.iter().map(move |right| (left, right)))
        {
            found.extend(left.with(right, true).into_iter().chain(right.with(left, false)));
        }
    }
    found
}

#[test]
fn a_ccg_has_the_derivations_of_its_combinators() {
    let category = Just(Category::Atom).prop_recursive(2, 6, 2, |inner| {
        (inner.clone(), any::<bool>(), inner)
            .prop_map(|(a, side, b)| Category::Function(a.into(), side, b.into()))
    });
    let config = Config {
        cases: 400,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..Config::default()
    };
    let parsed = std::cell::Cell::new(0);
    proptest!(config, |(mut words in prop::collection::vec(prop::collection::vec(category, 1..3), 1..6))| {
        words.iter_mut().for_each(Vec::dedup);
        let mut grammar = String::from("start(s). compose(left, left). compose(left, right). compose(right, left). compose(right, right).");
        for (word, categories) in words.iter().enumerate() {
            grammar.extend(categories.iter().map(|it| format!("\nlex({}, \"{word}\").", it.spelt())));
        }
        let line = String::from_iter((0..words.len()).map(|word| format!("{word} ")));
        let expected = derivations(&words).iter().filter(|&it| *it == Category::Atom).count() as u64;
        prop_assert_eq!(value::<Count>(&parser(&algorithms::ccg(), &grammar), &line), Count::from(expected));
        parsed.set(parsed.get() + usize::from(expected > 1));
    });
    assert!(parsed.get() >= 20, "only {} were ambiguous", parsed.get());
}
