//! The posteriors of the items and the facts of one input.

use crate::core::sorting;
use crate::engine::numeric::Wanted;
use std::fmt;
use std::sync::Arc;

use sorites_ir::{RelationId, Role};

use crate::core::error::Error;
use crate::core::input::Input;
use crate::core::semiring::{Inside, Semiring};
use crate::core::term::Term;
use crate::engine::loaded::Loaded;
use crate::engine::reverse::{Counting, Flows, Reversible, Visitor};
use crate::engine::weighting::Weighting;

/// The values, reverse values and posteriors of everything that one input's derivations use.
///
/// [`Parser::marginals`](crate::Parser::marginals) makes it.
pub struct Marginals<'a> {
    loaded: &'a Loaded,
    input: &'a Input,
    weighting: Arc<Weighting<Inside>>,
    chart: Box<dyn Reversible + 'a>,
    /// For each fact.
    counts: Vec<f64>,
    /// The reverse values of the items that depend on the facts alone. These and the chart's are
    /// over the goal's value.
    derived: Vec<Inside>,
}

/// One item or fact of [`Marginals`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Marginal {
    /// The item, as a rule file would spell it.
    pub item: String,
    /// The natural logarithm of its inside weight.
    pub log_value: f64,
    /// The natural logarithm of the total weight of its contexts.
    pub log_reverse: f64,
    /// How often a derivation is expected to use it. For an item that no derivation uses twice,
    /// that is its probability. For a fact that is read within braces, it is the derivative of the log
    /// weight by the fact's. That may be negative, and `log_reverse` is then NaN.
    pub posterior: f64,
}

impl<'a> Marginals<'a> {
    pub(crate) fn new(
        loaded: &'a Loaded,
        input: &'a Input,
        wanted: Wanted,
    ) -> Result<Option<Self>, Error> {
        let weighting = loaded.weighting()?;
        let chart = Some(loaded.inside_chart(&weighting, input, wanted)?)
            .filter(|it| !it.total().is_zero());
        chart.map(|chart| Marginals::of_chart(loaded, weighting, input, chart)).transpose()
    }

    /// Where the chart has no parse, there are no reverse values to ask for.
    pub(crate) fn of_chart(
        loaded: &'a Loaded,
        weighting: Arc<Weighting<Inside>>,
        input: &'a Input,
        mut chart: Box<dyn Reversible + 'a>,
    ) -> Result<Self, Error> {
        let mut flows = Flows::new(&loaded.ground, &weighting);
        if !chart.total().is_zero() {
            flows.add_all(&chart.reverse(Counting::Expected)?, 1.0);
        }
        let (counts, derived) = loaded.finish(flows)?;
        Ok(Marginals { loaded, input, weighting, chart, counts, derived })
    }

    /// The natural logarithm of the input's inside weight.
    pub fn log_weight(&self) -> f64 {
        self.chart.total().ln()
    }

    /// The items or facts of the relations with this name that some derivation uses, in the order
    /// of their terms. Tokens, and items that are only true or false, have none.
    pub fn of(&self, name: &str) -> Vec<Marginal> {
        self.collect(|relation| self.loaded.ground.program.relation(relation).name == name)
    }

    /// The same for all the parameters. Their posteriors are their expected counts.
    pub fn parameters(&self) -> Vec<Marginal> {
        self.collect(|relation| {
            self.loaded.ground.program.relation(relation).role == Role::Parameter
        })
    }

    /// The posterior of each arc or span that some derivation uses, with its two positions, for
    /// each `input arcs` or `input spans` line. It is the derivative of the log weight by that score.
    pub fn scores(&self) -> Vec<Vec<(usize, usize, f64)>> {
        let entry = |(arguments, value, reverse): (Vec<Term>, Inside, Inside)| {
            let [from, to] = [0, 1].map(|at| arguments[at].as_integer().unwrap_or(0) as usize);
            (from, to, value.times(&reverse).to_f64())
        };
        let scored = self.loaded.ground.program.scored.iter();
        scored.map(|it| self.items(it.relation, 0.0).into_iter().map(entry).collect()).collect()
    }

    /// The expected count of each fact, in the order of [`Model::facts`](crate::Model::facts). It
    /// is the derivative of the log weight by the logarithm of the fact's.
    pub fn counts(&self) -> &[f64] {
        &self.counts[..self.loaded.ground.parameters.from_model]
    }

    /// Visits the arguments and the posterior of each fact, arc or span of a relation.
    pub(crate) fn each_posterior(&self, relation: RelationId, visit: &mut dyn FnMut(&[Term], f64)) {
        let ground = &self.loaded.ground;
        ground.parameters.of(relation).for_each(|(fact, it)| visit(it, self.counts[fact.index()]));
        if ground.program.scored_place(relation).is_some() {
            self.visit(relation, &mut |arguments, value, reverse| {
                visit(&arguments(), value.times(&reverse()).to_f64())
            });
        }
    }

    fn collect(&self, is_wanted: impl Fn(RelationId) -> bool) -> Vec<Marginal> {
        let (program, symbols) =
            (&self.loaded.ground.program, self.input.symbols(&self.loaded.ground.terms));
        let relations =
            (0..program.relations.len()).map(RelationId).filter(|&relation| is_wanted(relation));
        let marginals = relations.flat_map(|relation| {
            let used = self.items(relation, 0.0).into_iter().map(|(arguments, value, reverse)| {
                (
                    arguments,
                    value,
                    reverse.times(&self.chart.total()).ln(),
                    value.times(&reverse).to_f64(),
                )
            });
            let facts = self
                .loaded
                .ground
                .parameters
                .of(relation)
                .filter(|it| self.counts[it.0.index()] < 0.0);
            let negative = facts.map(|(fact, it)| {
                (it.to_vec(), self.weighting.value(fact), f64::NAN, self.counts[fact.index()])
            });
            let mut all = Vec::from_iter(used.chain(negative));
            sorting::sort_by(&mut all, |a, b| self.loaded.ground.compare(&a.0, &b.0));
            all.into_iter().map(move |(arguments, value, log_reverse, posterior)| Marginal {
                item: symbols.show_item(&program.relation(relation).name, &arguments),
                log_value: value.ln(),
                log_reverse,
                posterior,
            })
        });
        marginals.collect()
    }

    /// The arguments, the value and the reverse value over the goal's, of each item of a relation
    /// that is used and whose posterior is at least `floor`.
    pub(crate) fn items(
        &self,
        relation: RelationId,
        floor: f64,
    ) -> Vec<(Vec<Term>, Inside, Inside)> {
        let mut items = Vec::new();
        if self.has_reverse_values(relation) {
            self.visit(relation, &mut |arguments, value, reverse| {
                let reverse = reverse();
                if !reverse.is_zero() && value.times(&reverse).to_f64() >= floor {
                    items.push((arguments(), value, reverse));
                }
            });
        }
        sorting::sort_by(&mut items, |a, b| self.loaded.ground.compare(&a.0, &b.0));
        items
    }

    /// Tokens have none, nor has what is only true or false.
    pub(crate) fn has_reverse_values(&self, relation: RelationId) -> bool {
        let program = &self.loaded.ground.program;
        let declared = program.relation(relation);
        !declared.boolean && declared.role != Role::Input
            || program.scored_place(relation).is_some()
    }

    /// Visits every item or fact of a relation.
    pub(crate) fn visit(&self, relation: RelationId, visit: Visitor) {
        let ground = &self.loaded.ground;
        match ground.program.relation(relation).role {
            Role::Chart => self.chart.visit(relation, visit),
            Role::Input if self.has_reverse_values(relation) => self.chart.visit(relation, visit),
            Role::Input => ground.each_axiom(self.input, relation, &mut |arguments, value| {
                visit(&|| arguments.clone(), value, &Inside::zero)
            }),
            _ => {
                for (fact, arguments) in ground.parameters.of(relation) {
                    let (value, count) = (self.weighting.value(fact), self.counts[fact.index()]);
                    let reverse = || Inside::from_weight(count.max(0.0)).times(&value.reciprocal());
                    visit(&|| arguments.to_vec(), value, &reverse);
                }
                let items = &ground.derived.items;
                for &item in items.of(relation) {
                    let reverse = || self.derived[items.offset(item)];
                    visit(&|| items.get(item).1.to_vec(), self.weighting.value(item), &reverse);
                }
            }
        }
    }
}

impl fmt::Debug for Marginals<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Marginals").field("log_weight", &self.log_weight()).finish_non_exhaustive()
    }
}
