//! What each rule costs, when the rules are run as they are written.

use crate::engine::ground::model_stage;
use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;

use crate::core::input::Input;
use crate::core::items::{ItemId, Items};
use crate::engine::logic::Sink;
use crate::engine::parser::Parser;

/// The work of one rule.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cost {
    /// The distinct items that it derives.
    pub items: u64,
    /// How often it applies.
    pub edges: u64,
    /// The time that the interpreter takes to find those.
    pub time: Duration,
}

/// Adds up the costs of the rules over a model and any number of inputs.
#[derive(Debug)]
pub struct Profile<'a> {
    parser: &'a Parser,

    meter: Meter,
}

#[derive(Debug)]
struct Meter {
    costs: Vec<Cost>,
    /// Each rule with each of its heads, for one input.
    heads: FxHashSet<(usize, ItemId)>,
}

impl Sink for Meter {
    fn add(&mut self, head: ItemId, rule: usize, _: Option<&[ItemId]>) {
        self.costs[rule].edges += 1;
        self.costs[rule].items += u64::from(self.heads.insert((rule, head)));
    }

    fn during(&mut self, rule: usize, join: impl FnOnce(&mut Self)) {
        let start = Instant::now();
        join(self);
        self.costs[rule].time += start.elapsed();
    }
}

impl<'a> Profile<'a> {
    /// Starts with the rules that depend on the model alone.
    pub fn new(parser: &'a Parser) -> Self {
        let ground = &parser.shared().ground;
        let costs = vec![Cost::default(); ground.program.rules.len()];
        let mut meter = Meter { costs, heads: FxHashSet::default() };
        let stage = model_stage(&ground.program, &ground.terms, &ground.parameters);
        let nothing = Items::starting_at(ground.parameters.len());
        stage.run_into(nothing, ground.terms.symbols(), &[], &mut meter);
        Profile { parser, meter }
    }

    /// Runs the other rules on one more input.
    pub fn add(&mut self, input: &Input) {
        let loaded = self.parser.loaded_or_shared(input);
        let ground = &loaded.ground;
        let axioms = ground.axioms(input, &ground.derived.items);
        self.meter.heads.clear();
        loaded.oracle().run_into(
            axioms,
            input.symbols(&ground.terms),
            &input.lengths,
            &mut self.meter,
        );
    }

    /// For each rule.
    pub fn costs(&self) -> &[Cost] {
        &self.meter.costs
    }
}
