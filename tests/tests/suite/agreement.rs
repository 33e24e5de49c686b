//! Training by agreement and the posteriors of links, against figures worked out by hand.

use sorites::{Corpus, Model, Settings, Trainer};
use sorites_tests::{assert_close, cases};

use crate::{best, parsers};

/// For `a b ||| x`, going forward `x` comes from `a`, `b` or nothing as 6 : 3 : 1. Going backward
/// `a` comes from `x` four times in five, and `b` once in five.
const MODEL: &str = r#"
    translate(forward, "a", "x") = 0.6. translate(forward, "b", "x") = 0.3. null(forward, "x") = 0.1.
    translate(backward, "a", "x") = 0.4. translate(backward, "b", "x") = 0.1.
    null(backward, "a") = 0.1. null(backward, "b") = 0.4."#;

fn assert_near(found: f64, expected: f64) {
    // The rules have constants of 1e-10 for unknown words.
    assert!((found - expected).abs() < 1e-8, "expected {expected}, found {found}");
}

#[test]
fn facts_for_the_same_tokens_count_with_the_product_of_their_posteriors() {
    for algorithm in cases::named("two_way_ibm1").engines() {
        let corpus = || Corpus::from_reader("corpus", "3 a b ||| x".as_bytes()).unwrap().weighted();
        let model = Model::from_text("model", MODEL).unwrap();
        let trainer = Trainer::new(&algorithm, model, corpus(), Settings::default()).unwrap();
        let counts = trainer.counts(&corpus(), |_| ()).unwrap();
        let expected = [0.48, 0.06, 0.1, 0.48, 0.06, 0.2, 0.8];
        assert_eq!(counts.values().len(), expected.len());
        counts.values().iter().zip(expected).for_each(|(&it, once)| assert_near(it, 3.0 * once));
    }
}

#[test]
fn marginals_take_no_notice_of_agreement() {
    for parser in parsers("two_way_ibm1", MODEL) {
        let input = parser.input("a b ||| x").unwrap();
        let facts = parser.marginals(&input).unwrap().unwrap().of("translate");
        let own = facts.iter().find(|it| it.item == r#"translate(forward, "b", "x")"#).unwrap();
        assert_near(own.posterior, 0.3);
    }
}

#[test]
fn a_link_takes_both_directions() {
    for parser in parsers("two_way_ibm1", MODEL) {
        let input = parser.input("a b ||| x").unwrap();
        let links = parser.link_posteriors(&input, 0.1).unwrap().unwrap();
        assert_eq!(Vec::from_iter(links.iter().map(|link| link.positions)), [(0, 0), (1, 0)]);
        links
            .iter()
            .zip([0.48, 0.06])
            .for_each(|(it, both)| assert_near(it.posterior.powi(2), both));
        assert_eq!(parser.link_posteriors(&input, 0.3).unwrap().unwrap(), links[..1]);
        // Going forward `x` must take `b`, and going backward `b` does better with nothing.
        assert_eq!(best(&parser, "b ||| x").links().unwrap(), []);
        assert_eq!(best(&parser, "a b ||| x").links().unwrap(), [(0, 0)]);
    }
}

#[test]
fn the_posteriors_of_other_links_add_up_over_labels() {
    let model =
        "A -> [x/y A] 0.1\nA -> <x/y A> 0.2\nA -> [x/ε B] 0.5\nB -> [ε/y A] 0.2\nA -> ε/ε 0.2";
    for parser in parsers("litg", model) {
        let links =
            parser.link_posteriors(&parser.input("x ||| y").unwrap(), 0.0).unwrap().unwrap();
        assert_eq!((links.len(), links[0].positions), (1, (0, 0)));
        assert_close(links[0].posterior, 0.75);
        assert_eq!(parser.link_posteriors(&parser.input("y ||| x").unwrap(), 0.0).unwrap(), None);
    }
}
