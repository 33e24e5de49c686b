//! Every item of one input, whether or not a derivation of the goal uses it.

use crate::core::sorting;
use crate::engine::numeric::Wanted;
use sorites_ir::{Atom, Program, RelationId, TapeId};

use crate::core::error::Error;
use crate::core::input::Input;
use crate::core::semiring::{Inside, Semiring};
use crate::core::term::Term;
use crate::engine::ground::Ground;
use crate::engine::logic::Matcher;
use crate::engine::marginals::Marginals;
use crate::engine::parser::Parser;

/// The items of an input with their inside weights, and their posteriors if it has a parse.
#[derive(Debug)]
pub struct Chart<'a> {
    ground: &'a Ground,
    input: &'a Input,
    marginals: Marginals<'a>,
}

/// An item or a fact of a [`Chart`].
#[derive(Debug)]
pub struct Item<'a> {
    chart: &'a Chart<'a>,
    relation: RelationId,
    arguments: Vec<Term>,
    /// The natural logarithm of its inside weight.
    pub log_value: f64,
    /// How often a derivation is expected to use it. A token and a condition have none, nor has
    /// anything where there is no parse.
    pub posterior: Option<f64>,
}

impl<'a> Chart<'a> {
    /// Parses the input.
    pub fn new(parser: &'a Parser, input: &'a Input) -> Result<Self, Error> {
        let (loaded, chart) =
            (parser.loaded(input)?, parser.inside_chart(input, Wanted::AllItems)?);
        Ok(Chart {
            ground: &loaded.ground,
            input,
            marginals: Marginals::of_chart(loaded, loaded.weighting()?, input, chart)?,
        })
    }

    /// The rules.
    pub fn program(&self) -> &'a Program {
        &self.ground.program
    }

    /// The natural logarithm of the input's inside weight.
    pub fn log_weight(&self) -> f64 {
        self.marginals.log_weight()
    }

    /// The last position of a sentence.
    pub fn length(&self, tape: TapeId) -> usize {
        self.input.lengths[tape.0] as usize
    }

    /// The tokens of a sentence in order, each with where it starts.
    pub fn tokens(&self, tape: TapeId) -> impl Iterator<Item = (usize, &'a str)> + use<'a> {
        let sentence = &self.input.sentences[tape.0];
        sentence.tokens.iter().zip(sentence.words.iter()).map(|(it, word)| (it.from as usize, word))
    }

    /// The items that match a pattern, in the order of their terms.
    pub fn matching(&self, pattern: &Atom) -> Vec<Item<'_>> {
        let (ground, relation) = (self.ground, pattern.relation);

        let mut terms = ground.terms.clone();
        self.input.intern_unknown_words(&mut terms);
        pattern.arguments.iter().for_each(|argument| _ = terms.instantiate(argument, &[]));
        let (matcher, mut bound) = (Matcher::new(&pattern.arguments, &terms).0, Vec::new());

        let mut items = Vec::new();
        let has_posterior =
            self.marginals.has_reverse_values(relation) && self.log_weight().is_finite();
        self.marginals.visit(relation, &mut |arguments, value: Inside, reverse| {
            let arguments = arguments();
            if matcher.matches(&arguments, terms.symbols(), &mut bound) {
                let posterior = has_posterior.then(|| value.times(&reverse()).to_f64());
                items.push(Item {
                    chart: self,
                    relation,
                    arguments,
                    log_value: value.ln(),
                    posterior,
                });
            }
        });
        sorting::sort_by(&mut items, |a, b| ground.compare(&a.arguments, &b.arguments));
        items
    }
}

impl Item<'_> {
    /// As a rule file would spell it.
    pub fn show(&self) -> String {
        let Chart { ground, input, .. } = self.chart;
        let name = &self.chart.program().relation(self.relation).name;
        input.symbols(&ground.terms).show_item(name, &self.arguments)
    }

    /// Its terms, without quotes and without its positions.
    pub fn label(&self) -> String {
        let symbols = self.chart.input.symbols(&self.chart.ground.terms);
        let columns = self.chart.program().relation(self.relation).labels();
        Vec::from_iter(columns.map(|column| symbols.plain(self.arguments[column]))).join(" ")
    }

    /// The position in one of its columns.
    pub fn position(&self, column: usize) -> usize {
        self.arguments[column].as_integer().expect("the column holds positions") as usize
    }
}
