//! A semiring that Sorites has never heard of, in a parser that was generated without it.

use sorites::{Error, Laws, Model, Parser, Semiring, algorithms};

/// The fewest and the most times that a derivation uses some facts. `None` is no derivation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Uses(pub Option<(u32, u32)>);

impl Semiring for Uses {
    const LAWS: Laws = Laws::NONE.commutative().idempotent().positive();

    fn zero() -> Self {
        Uses(None)
    }

    fn one() -> Self {
        Uses(Some((0, 0)))
    }

    fn from_weight(_: f64) -> Self {
        Uses::one()
    }

    fn plus(&self, other: &Self) -> Self {
        Uses(self.0.into_iter().chain(other.0).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))))
    }

    fn times(&self, other: &Self) -> Self {
        Uses(self.0.zip(other.0).map(|(a, b)| (a.0.saturating_add(b.0), a.1.saturating_add(b.1))))
    }

    /// A cycle that uses one of the facts can be gone round without end.
    fn star(&self) -> Self {
        Uses(Some((0, if self.0.is_some_and(|(_, most)| most > 0) { u32::MAX } else { 0 })))
    }
}

/// How many constituents with this label the parses of a sentence can have.
pub fn constituents(grammar: &Model, label: &str, sentence: &str) -> Result<Uses, Error> {
    let parser = Parser::new(&algorithms::cky(), grammar)?;
    let evaluator = parser.evaluator(|fact| {
        let uses = u32::from(fact.relation() == "rule" && fact.arguments()[0] == label);
        Uses(Some((uses, uses)))
    })?;
    evaluator.value(&parser.input(sentence)?)
}

#[test]
fn attachment_changes_the_number_of_noun_phrases() {
    let grammar = "s -> np vp\nvp -> 'saw' np | vp pp\nnp -> 'she' | 'herons' | 'glasses' | np pp\npp -> 'with' np";
    let grammar = Model::from_text("grammar", grammar).unwrap();
    assert_eq!(
        constituents(&grammar, "np", "she saw herons with glasses").unwrap(),
        Uses(Some((3, 4)))
    );
    assert_eq!(constituents(&grammar, "np", "saw she").unwrap(), Uses(None));
}
