//! Makes each of the cost model's choices. That is by the costs, unless a test overrules those to reach the other options.

use crate::core::random::Random;

/// How a test departs from the costs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Override {
    /// Every choice is made at random, from this seed.
    Random(u64),
    /// This is taken wherever it can be, and the costs decide the rest.
    Force(Choice),
}

/// An option that the cost model may take or leave.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Choice {
    /// The folding and the storage with the highest estimate.
    Costliest,
    /// Labels are numbered for each input.
    Narrow,
    /// Items are listed.
    Sparse,
    /// Loops keep to the labels that are in use.
    Measured,
    /// The counts of a table are listed.
    SparseCounts,
    /// None of those four.
    Dense,
    /// The rows of each array go along the axis after the best one.
    NextAxis,
    /// Loops take one solution at a time.
    Scalar,
    /// Each lane adds to a head of its own.
    Row,
    /// All lanes add to one head.
    Dot,
    /// Loops fetch ahead.
    Prefetch,
    /// Steps share a loop, even those that have little work.
    Fusion,
    /// No steps share a loop.
    NoFusion,
    /// The range of the values is looked at in every bucket, so that short inputs are rescaled too.
    Rescaling,
}

impl Choice {
    /// Each of them once.
    pub const ALL: [Choice; 14] = {
        use Choice::*;
        [
            Costliest,
            Narrow,
            Sparse,
            Measured,
            SparseCounts,
            Dense,
            NextAxis,
            Scalar,
            Row,
            Dot,
            Prefetch,
            Fusion,
            NoFusion,
            Rescaling,
        ]
    };
}

#[derive(Default)]
pub(super) struct Chooser {
    random: Option<Random>,
    forced: Option<Choice>,
}

impl Chooser {
    pub fn new(how: Override) -> Chooser {
        match how {
            Override::Random(seed) => Chooser { random: Some(Random::new(seed, 0)), forced: None },
            Override::Force(choice) => Chooser { random: None, forced: Some(choice) },
        }
    }

    pub fn is_random(&self) -> bool {
        self.random.is_some()
    }

    pub fn forces(&self, choice: Choice) -> bool {
        self.forced == Some(choice)
    }

    /// If some of the options have the choice that is forced, it drops the others.
    pub fn restrict<T>(&self, options: &mut Vec<T>, has: impl Fn(&T, Choice) -> bool) {
        if let Some(choice) = self.forced.filter(|&it| options.iter().any(|own| has(own, it))) {
            options.retain(|it| has(it, choice));
        }
    }

    pub fn least<T>(&mut self, options: impl IntoIterator<Item = (f64, T)>) -> Option<T> {
        let options = options
            .into_iter()
            .map(|(cost, it)| (self.random.as_mut().map_or(cost, Random::uniform), it));
        options.min_by(|a, b| a.0.total_cmp(&b.0)).map(|it| it.1)
    }

    /// If it chooses at random, it has some options start at a random one. It says how many of them are to be compared.
    pub fn rotate<T>(&mut self, options: &mut [T]) -> usize {
        let Some(random) = &mut self.random else { return options.len() };
        options.rotate_left((random.uniform() * options.len() as f64) as usize);
        1
    }

    pub fn takes(&mut self, choice: Choice, is_advised: bool) -> bool {
        self.forces(choice) || self.random.as_mut().map_or(is_advised, |it| it.uniform() < 0.5)
    }

    /// The same for a choice that opens the way to others, which a random chooser should mostly take.
    pub fn mostly_takes(&mut self, choice: Choice, is_advised: bool) -> bool {
        self.takes(choice, is_advised) || self.takes(choice, is_advised)
    }
}
