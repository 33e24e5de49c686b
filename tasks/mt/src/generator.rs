//! Draws sentence pairs from a model of `phrasal_itg`.

use sorites_ir::Pattern;
use sorites_runtime::{Error, Fact, Model};

/// After this many draws that come out too long, a pair is a single biterminal.
const DRAWS: usize = 1000;

/// The words of each side.
type Pair = [Vec<String>; 2];

#[derive(Clone, Debug)]
enum Rule {
    Straight,
    Inverted,
    Biterminal(Pair),
}

/// Draws sentence pairs from a phrasal bracketing grammar, in the facts of the algorithm `phrasal_itg`.
#[derive(Clone, Debug)]
pub struct PairGenerator {
    /// Each with the sum of the weights up to its own. The biterminals come first.
    rules: Vec<(Rule, f64)>,
    biterminals: usize,
    max_length: usize,
}

impl PairGenerator {
    /// Neither side of a pair will have more than `max_length` words.
    pub fn new(model: &Model, max_length: usize) -> Result<PairGenerator, Error> {
        let mut rules = Vec::new();
        for fact in model.facts().filter(|it| it.weight() != 0.0) {
            let refuse = |cause| Error::CannotGenerate(format!("{fact} {cause}"));
            match rule(&fact).ok_or_else(|| refuse("is no rule of a phrasal grammar"))? {
                _ if fact.weight() < 0.0 => return Err(refuse("has a negative weight")),
                Rule::Biterminal(pair) if pair.iter().any(|side| side.len() > max_length) => {}
                rule => rules.push((rule, fact.weight())),
            }
        }
        rules.sort_by_key(|it| !matches!(it.0, Rule::Biterminal(_)));
        let biterminals = rules.partition_point(|it| matches!(it.0, Rule::Biterminal(_)));
        if biterminals == 0 {
            return Err(Error::CannotGenerate(format!(
                "no pair has at most {max_length} words a side"
            )));
        }
        (1..rules.len()).for_each(|place| rules[place].1 += rules[place - 1].1);
        Ok(PairGenerator { rules, biterminals, max_length })
    }

    /// The pair with some number, among those that a seed gives. One that comes out too long is drawn again.
    pub fn pair(&self, seed: u64, number: u64) -> [Vec<String>; 2] {
        let mut random =
            fastrand::Rng::with_seed(fastrand::Rng::with_seed(seed).u64(..) ^ number).fork();
        let found = (0..DRAWS).find_map(|_| self.draw(&self.rules, &mut random));
        found
            .or_else(|| self.draw(&self.rules[..self.biterminals], &mut random))
            .expect("a biterminal fits")
    }

    fn draw(&self, rules: &[(Rule, f64)], random: &mut fastrand::Rng) -> Option<Pair> {
        // The rules of a derivation from the top down, and how many of its nonterminals are still to be rewritten.
        let (mut steps, mut open) = (Vec::new(), 1);
        while open > 0 {
            let point = random.f64() * rules.last()?.1;
            let rule = &rules[rules.partition_point(|it| it.1 <= point).min(rules.len() - 1)].0;
            open = if matches!(rule, Rule::Biterminal(_)) { open - 1 } else { open + 1 };
            steps.push(rule);
            // Each biterminal has a word, and a derivation has fewer other steps than those.
            (steps.len() <= self.max_length.saturating_mul(4)).then_some(())?;
        }
        let mut pairs = Vec::<Pair>::new();
        for rule in steps.into_iter().rev() {
            let pair = match rule {
                Rule::Biterminal(pair) => pair.clone(),
                _ => {
                    let ([e, f], [g, h]) = (pairs.pop()?, pairs.pop()?);
                    [
                        [e, g].concat(),
                        if matches!(rule, Rule::Straight) { [f, h] } else { [h, f] }.concat(),
                    ]
                }
            };
            pairs.push(pair);
        }
        pairs.pop().filter(|pair| pair.iter().all(|side| side.len() <= self.max_length))
    }
}

fn rule(fact: &Fact) -> Option<Rule> {
    match (fact.relation(), fact.as_term()?.parts()) {
        ("straight", []) => Some(Rule::Straight),
        ("inverted", []) => Some(Rule::Inverted),
        ("pair", [Pattern::Nil, Pattern::Nil]) => None,
        ("pair", [first, second]) => Some(Rule::Biterminal([words(first)?, words(second)?])),
        _ => None,
    }
}

fn words(mut list: &Pattern) -> Option<Vec<String>> {
    let mut words = Vec::new();
    while let Pattern::Cons(parts) = list {
        let [Pattern::String(word), rest] = &**parts else { return None };
        words.push(word.clone());
        list = rest;
    }
    (*list == Pattern::Nil).then_some(words)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pairs_come_as_often_as_their_derivations_weigh() {
        let facts = r#"straight = 0.1. inverted = 0.2. pair(["a"], ["x", "y"]) = 0.4. pair(["b"], ["z"]) = 0.3."#;
        let generator =
            PairGenerator::new(&Model::from_text("facts", facts).unwrap(), 100).unwrap();
        let lines = Vec::from_iter(
            (0..40_000).map(|it| generator.pair(7, it).map(|side| side.concat()).join("/")),
        );
        for (line, expected) in
            [("a/xy", 0.4), ("ab/xyz", 0.012), ("ab/zxy", 0.024), ("bb/zz", 0.027)]
        {
            let share = lines.iter().filter(|it| *it == line).count() as f64 / 40_000.0;
            assert!((share / expected - 1.0).abs() < 0.15, "{line}: {share}");
        }
    }
}
