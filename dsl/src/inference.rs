//! Cuts a rule into the parts that a paper prints over, under and beside the line of an inference.

use crate::grammar::Rule;
use crate::tokens::{Token, tokens};

/// Some text in pieces, each with whether it is a variable.
pub type Phrase = Vec<(String, bool)>;

/// A rule as a paper would print it.
#[derive(Clone, Debug, Default)]
pub struct Inference {
    /// What stands over the line.
    pub premises: Vec<Phrase>,
    /// What stands under it.
    pub consequence: Phrase,
    /// What stands beside it.
    pub conditions: Vec<Phrase>,
}

impl Inference {
    /// `rule` is the text of one inference rule that has no syntax errors, with its full stop.
    pub fn new(rule: &str) -> Inference {
        let (tokens, mut inference) = (tokens(rule).0, Inference::default());
        let is_mark = |it: &Token| {
            use Rule::*;
            !it.is_nested
                && matches!(
                    it.kind,
                    add_sign
                        | max_sign
                        | min_sign
                        | if_sign
                        | times
                        | add
                        | for_word
                        | comma
                        | stop
                )
        };
        let (mut has_weight, mut is_condition) = (false, false);
        for part in tokens.split_inclusive(is_mark) {
            let Some((mark, own)) = part.split_last() else { continue };
            let is_item =
                own[0].kind == Rule::name && own[1..].iter().all(|it| it.is_nested || it.is_glued);
            if inference.consequence.is_empty() {
                inference.consequence = phrase(own);
                has_weight = mark.kind != Rule::if_sign;
            } else if !is_condition || is_item && !has_weight {
                // Where nothing is weighed, what must be derivable is a premise like any other.
                inference.premises.push(phrase(own));
            } else {
                inference.conditions.push(phrase(own));
            }
            is_condition |= matches!(mark.kind, Rule::for_word | Rule::if_sign);
        }
        inference
    }
}

fn phrase(tokens: &[Token]) -> Phrase {
    let mut phrase = Phrase::new();
    for token in tokens {
        if !token.is_glued && !phrase.is_empty() {
            phrase.push((" ".into(), false));
        }
        let symbol = match (token.kind, token.text) {
            (Rule::comparison, "<=") => "≤",
            (Rule::comparison, ">=") => "≥",
            (Rule::comparison, "!=") => "≠",
            (Rule::minus | Rule::subtract, _) => "−",
            (Rule::times, _) => "·",
            (Rule::in_word, _) => "∈",
            (_, text) => text,
        };
        phrase.push((symbol.into(), token.kind == Rule::variable && symbol != "_"));
    }
    phrase
}

#[cfg(test)]
mod tests {
    use super::{Inference, Phrase};

    fn parts(rule: &str) -> [String; 3] {
        let Inference { premises, consequence, conditions } = Inference::new(rule);
        [premises, vec![consequence], conditions].map(|phrases| {
            let text = |it: &Phrase| String::from_iter(it.iter().map(|piece| &*piece.0));
            Vec::from_iter(phrases.iter().map(text)).join("; ")
        })
    }

    #[test]
    fn factors_go_over_the_line_and_conditions_beside_it() {
        assert_eq!(
            parts("a(I, K) += b(I,J)*{2*J} for c(J), J<=K."),
            ["b(I, J); {2 · J}", "a(I, K)", "c(J); J ≤ K"]
        );
        assert_eq!(parts("a(I + 1) max= a(I) + b."), ["a(I); b", "a(I + 1)", ""]);
    }

    #[test]
    fn the_items_of_a_rule_with_no_weight_are_its_premises() {
        assert_eq!(parts("a(X) :- b(X), not c(X), X != d."), ["b(X)", "a(X)", "not c(X); X ≠ d"]);
        assert_eq!(parts("a(0)."), ["", "a(0)", ""]);
    }
}
