//! Makes each of the cost model's choices, by the costs or at random. Tests use the second to reach every choice.

use crate::core::random::Random;

pub(super) struct Chooser(Option<Random>);

impl Chooser {
    /// With a seed, it chooses at random.
    pub fn new(seed: Option<u64>) -> Chooser {
        Chooser(seed.map(|it| Random::new(it, 0)))
    }

    pub fn is_random(&self) -> bool {
        self.0.is_some()
    }

    pub fn least<T>(&mut self, options: impl IntoIterator<Item = (f64, T)>) -> Option<T> {
        let options = options
            .into_iter()
            .map(|(cost, it)| (self.0.as_mut().map_or(cost, Random::uniform), it));
        options.min_by(|a, b| a.0.total_cmp(&b.0)).map(|it| it.1)
    }

    /// If it chooses at random, it has some options start at a random one. It says how many of them are to be compared.
    pub fn rotate<T>(&mut self, options: &mut [T]) -> usize {
        let Some(random) = &mut self.0 else { return options.len() };
        options.rotate_left((random.uniform() * options.len() as f64) as usize);
        1
    }

    pub fn is(&mut self, is_advised: bool) -> bool {
        self.0.as_mut().map_or(is_advised, |random| random.uniform() < 0.5)
    }

    /// The same for a choice that opens the way to others, which tests should mostly take.
    pub fn mostly(&mut self, is_advised: bool) -> bool {
        self.is(is_advised) || self.is(is_advised)
    }
}
