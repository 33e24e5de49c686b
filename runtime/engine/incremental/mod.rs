//! The incremental engine, for long sentences with little ambiguity, such as programs and data.
//!
//! The agenda engine pays for each bucket and each site, which is wasted where those hold one item each. This engine
//! derives single items from left to right, as Earley's parser does, and finds no values on the way. It then keeps
//! what the goal is derived from, as a hypergraph of the author's own rules, and the interpreter evaluates that.
//!
//! Right recursion takes linear time, by the method of [`leo`].
//!
//! Nothing has to be proved of the rules beforehand. If they turn out not to work from left to right, or the
//! chart grows dense, this engine gives up and the agenda engine starts again.

mod chart;
mod forest;
mod instances;
mod joins;
mod leo;
mod recogniser;
mod split;

use self::instances::Instances;
use self::joins::Joins;
use self::recogniser::Recogniser;
use self::split::Split;
use crate::core::error::Error;
use crate::core::input::Input;
use crate::engine::ground::Ground;
use crate::engine::logic::{Derived, Stage};

/// The agenda engine takes a sentence with fewer tokens, since it has its tables ready.
pub(crate) const LONG: i64 = 256;

/// The rules of an algorithm, planned for one model.
pub(crate) struct Engine {
    /// One for each rule.
    joins: Vec<Joins>,
    /// The same rules without their positions.
    labels: Stage,
}

impl Engine {
    /// `None` unless the rules read one sentence, and [can be split](Split::new).
    pub fn new(ground: &Ground) -> Option<Engine> {
        let rules = Split::all(&ground.program)?;
        let labels = instances::plan(&rules, ground);
        Some(Engine { joins: rules.into_iter().map(Joins::new).collect(), labels })
    }

    /// The tokens of a string, and the items and edges that its derivations use. `None` if the engine gives up.
    pub fn derive(&self, ground: &Ground, input: &Input) -> Result<Option<Derived>, Error> {
        let Some(instances) = Instances::new(&self.labels, &self.joins, ground, input) else {
            return Ok(None);
        };
        let mut recogniser = Recogniser::new(&self.joins, &instances, input);
        if !recogniser.run()? {
            return Ok(None);
        }
        input.record_effort(recogniser.chart.items.len(), false);
        Ok(Some(forest::extract(recogniser, ground, input)))
    }
}
