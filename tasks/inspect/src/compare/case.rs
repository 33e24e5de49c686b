//! A model with an input, and the ways to make it simpler.

use std::collections::{BTreeMap, BTreeSet};

use sorites_ir::{Pattern, TapeKind};

/// A model and an input.
#[derive(Clone, Debug)]
pub struct Case {
    /// Each fact as a ground term, with its weight.
    pub(super) facts: Vec<(Pattern, f64)>,
    /// Each token with how many children it takes, as far as there are tokens left. In a string that
    /// is none.
    pub(super) sentences: Vec<Vec<(String, usize)>>,
    /// The facts of the input, if the rules read any.
    pub(super) given: Option<Vec<(Pattern, f64)>>,
    /// What the rules read from each.
    pub(super) kinds: Vec<TapeKind>,
    /// The shapes that no fact may have.
    pub(super) excluded: Vec<Pattern>,
    /// The atoms that were made up, and so can be told apart or not.
    pub(super) symbols: Vec<String>,
}

/// The weight that a fact has where its weight does not matter.
const PLAIN: f64 = 0.5;

impl Case {
    /// The model, as a `.facts` file. A fact that was drawn twice is there once.
    pub fn model(&self) -> String {
        listed(&self.facts).iter().map(|fact| format!("{fact}\n")).collect()
    }

    /// The input, as a line.
    pub fn input(&self) -> String {
        let fields = self.sentences.iter().zip(&self.kinds).map(|(tokens, kind)| match kind {
            TapeKind::Length => tokens.len().to_string(),
            _ => spell(tokens),
        });
        Vec::from_iter(fields.chain(self.given.as_ref().map(|it| listed(it).join(" "))))
            .join(" ||| ")
    }

    pub(super) fn allows(&self, fact: &Pattern) -> bool {
        !self.excluded.iter().any(|shape| shape.overlaps(fact))
    }

    /// The words that its facts have.
    pub(super) fn words(&self) -> BTreeSet<&str> {
        self.parts()
            .filter_map(|it| if let Pattern::String(word) = it { Some(&**word) } else { None })
            .collect()
    }

    fn parts(&self) -> impl Iterator<Item = &Pattern> {
        self.facts.iter().flat_map(|fact| fact.0.subterms())
    }

    pub(super) fn size(&self) -> (usize, usize) {
        (
            self.facts.len()
                + self.given.iter().flatten().count()
                + self.sentences.iter().map(Vec::len).sum::<usize>(),
            self.parts().count(),
        )
    }

    /// The cases that are one step simpler, from the greatest step.
    pub(super) fn simpler(&self) -> Vec<Case> {
        let mut cases = Vec::new();
        let mut add = |change: &dyn Fn(&mut Case)| {
            let mut case = self.clone();
            change(&mut case);
            cases.extend(case.facts.iter().all(|fact| case.allows(&fact.0)).then_some(case));
        };
        for fact in 0..self.facts.len() {
            add(&|case| _ = case.facts.remove(fact));
        }
        for fact in 0..self.given.as_ref().map_or(0, Vec::len) {
            add(&|case| case.given.iter_mut().for_each(|it| _ = it.remove(fact)));
        }
        let longest = self.sentences.iter().map(Vec::len).max().unwrap_or(0);
        for at in 0..longest {
            for sentence in (0..self.sentences.len()).filter(|&it| at < self.sentences[it].len()) {
                add(&|case| _ = case.sentences[sentence].remove(at));
            }
            // Many rules take only sentences that are about as long as each other.
            add(&|case| case.sentences.iter_mut().for_each(|words| words.truncate(at)));
        }
        for (later, symbol) in self.symbols.iter().enumerate() {
            let from = Pattern::Atom(symbol.clone());
            for earlier in
                self.symbols[..later].iter().filter(|_| self.parts().any(|it| *it == from))
            {
                let to = Pattern::Atom(earlier.clone());
                add(&|case| {
                    case.facts.iter_mut().for_each(|it| it.0 = replaced(&it.0, &from, &to))
                });
            }
        }
        for fact in (0..self.facts.len()).filter(|&it| self.facts[it].1 != PLAIN) {
            add(&|case| case.facts[fact].1 = PLAIN);
        }
        cases
    }
}

fn listed(facts: &[(Pattern, f64)]) -> Vec<String> {
    let facts = BTreeMap::from_iter(facts.iter().map(|(it, weight)| (it.show(&[]), weight)));
    facts.iter().map(|(fact, weight)| format!("{fact} = {weight}.")).collect()
}

fn spell(tokens: &[(String, usize)]) -> String {
    // How many more children each open node takes.
    let (mut text, mut open) = (String::new(), Vec::new());
    for (place, (word, children)) in tokens.iter().enumerate() {
        text += word;
        open.last_mut().into_iter().for_each(|left| *left -= 1);
        if *children > 0 && place + 1 < tokens.len() {
            open.push(*children);
            text.push('(');
            continue;
        }
        while open.pop_if(|left| *left == 0 || place + 1 == tokens.len()).is_some() {
            text.push(')');
        }
        text.push(' ');
    }
    text.trim_end().to_string()
}

fn replaced(term: &Pattern, from: &Pattern, to: &Pattern) -> Pattern {
    if term == from { to.clone() } else { term.map_parts(|part| replaced(part, from, to)) }
}
