//! A rule file with a model and inputs, in parts that can be taken away one by one.

use std::fmt;

use sorites_ir::Aggregator;

/// One inference rule.
#[derive(Clone, Debug)]
pub struct Rule {
    pub head: String,
    /// `None` in a `:-` rule.
    pub factors: Option<Vec<String>>,
    pub conditions: Vec<String>,
}

/// A rule file with a model and inputs. It displays as a report of all three.
#[derive(Clone, Debug, Default)]
pub struct Trial {
    pub(super) aggregator: Aggregator,
    pub(super) declarations: Vec<String>,
    pub(super) rules: Vec<Rule>,
    pub(super) facts: Vec<(String, f64)>,
    /// The fields of each line, each as its tokens.
    pub(super) inputs: Vec<Vec<Vec<String>>>,
}

impl Trial {
    /// The text of the rule file.
    pub fn rules(&self) -> String {
        let rules = self.rules.iter().map(|rule| rule.text(self.aggregator));
        self.declarations.iter().cloned().chain(rules).map(|line| line + ".\n").collect()
    }

    /// The text of the model.
    pub fn model(&self) -> String {
        self.facts.iter().map(|(fact, weight)| format!("{fact} = {weight:?}.\n")).collect()
    }

    /// The lines of input.
    pub fn lines(&self) -> Vec<String> {
        let line = |fields: &Vec<Vec<String>>| {
            Vec::from_iter(fields.iter().map(|it| it.join(" "))).join(" ||| ")
        };
        self.inputs.iter().map(line).collect()
    }
}

impl Rule {
    fn text(&self, aggregator: Aggregator) -> String {
        let (one, times) = if aggregator == Aggregator::Sum { ("1", " * ") } else { ("0", " + ") };
        let (head, sign) = (&self.head, aggregator.symbol());
        let (start, keyword) = match &self.factors {
            None => (head.clone(), ":-"),
            Some(factors) if factors.is_empty() => (format!("{head} {sign} {one}"), "for"),
            Some(factors) => (format!("{head} {sign} {}", factors.join(times)), "for"),
        };
        if self.conditions.is_empty() {
            start
        } else {
            format!("{start} {keyword} {}", self.conditions.join(", "))
        }
    }
}

impl fmt::Display for Trial {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}% model\n{}% inputs\n{:?}", self.rules(), self.model(), self.lines())
    }
}
