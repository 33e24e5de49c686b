//! Presents a filled chart in the semiring that was asked for.

use rustc_hash::FxHashMap;
use sorites_ir::RelationId;

use super::chart::{Chart, Premise};
use crate::core::items::ItemId;
use crate::core::semiring::{self, Semiring};
use crate::core::term::Term;
use crate::engine::forest::{Edge, Named, Solved};
use crate::engine::ground::Ground;
use crate::engine::numeric::Scaled;

pub(super) struct Explorer<'a, S> {
    chart: Chart<'a>,
    ground: &'a Ground,
    goal_value: S,
    named: Named<S>,
    /// For those that are weights in braces.
    log_weights: FxHashMap<ItemId, f64>,
}

impl<'a, S: Semiring> Explorer<'a, S> {
    pub fn new(chart: Chart<'a>, goal_value: S, ground: &'a Ground) -> Self {
        Explorer {
            chart,
            ground,
            goal_value,
            named: Named::default(),
            log_weights: FxHashMap::default(),
        }
    }

    /// See [`Scaled::value`].
    fn decode(&self, float: f64) -> S {
        self.chart.arithmetic().decode(Scaled::plain(float)).unwrap_or_else(S::zero)
    }
}

impl<S: Semiring> Solved<S> for Explorer<'_, S> {
    fn goal_value(&self) -> S {
        self.goal_value.clone()
    }

    fn goal(&mut self) -> ItemId {
        if self.named.items.ids().len() == 0 {
            self.named =
                Named::axioms(self.ground, self.chart.sources.input, &self.ground.derived.items);
        }
        self.named.name(self.ground.program.goal, &[], &self.goal_value)
    }

    fn item(&self, item: ItemId) -> (RelationId, &[Term]) {
        self.named.items.get(item)
    }

    fn value(&self, item: ItemId) -> &S {
        self.named.value(item)
    }

    fn each_item(&self, relation: RelationId, visit: &mut dyn FnMut(Vec<Term>, S)) {
        self.chart.each_item(relation, &self.ground.program, &mut |arguments, value| {
            visit(arguments, self.decode(value))
        });
    }

    fn computed_log_weight(&self, item: ItemId) -> Option<f64> {
        self.log_weights.get(&item).copied()
    }

    fn edges(&mut self, item: ItemId, keep: &dyn Fn(&S) -> bool) -> Vec<Edge> {
        let (relation, arguments) = self.named.items.get(item);
        let edges = self
            .chart
            .edges(relation, arguments, &self.ground.program, &|value| keep(&self.decode(value)));
        let mut name = |premise| match premise {
            Premise::Model(item) => item,
            Premise::Computed(builtin, arguments) => {
                let (builtin, sources) =
                    (&self.ground.program.builtins[builtin], self.chart.sources);
                let weight = sources
                    .model
                    .formulas
                    .as_ref()
                    .and_then(|it| it.weight(builtin, &arguments, self.ground, sources.input));
                let value = weight.map_or_else(S::zero, semiring::constant);
                let item = self.named.name(builtin.relation, &arguments, &value);
                self.log_weights.extend(weight.map(|it| (item, it.ln())));
                item
            }
            Premise::Axiom(number) => ItemId::new(self.named.items.first() + number as usize),
            Premise::Chart(relation, arguments, value) => {
                self.named.name(relation, &arguments, &self.decode(value))
            }
        };
        edges
            .into_iter()
            .map(|(rule, body)| Edge { rule, premises: body.into_iter().map(&mut name).collect() })
            .collect()
    }
}
