//! Which rules an aligner trains, and for how long.

use sorites_grammars as algorithms;
use sorites_runtime::{Algorithm, Error, Search};

/// The name, the rules, and the numbers of a [`Method`] in their order.
type Recipe = (&'static str, fn() -> Algorithm, usize, usize, Option<usize>, f64);

/// These were chosen on the development sets of the Hansards and of XL-WA. The first is the default.
const RECIPES: [Recipe; 7] = [
    ("two_way_hmm", algorithms::two_way_hmm, 2, 1, None, 0.35),
    ("two_way_ibm1", algorithms::two_way_ibm1, 0, 3, None, 0.5),
    ("ibm1", algorithms::ibm1, 0, 5, None, 0.35),
    ("itg", algorithms::itg, 2, 1, Some(25), 0.5),
    ("litg", algorithms::litg, 0, 5, Some(25), 0.5),
    ("ltg", algorithms::ltg, 0, 5, Some(25), 0.5),
    ("plitg", algorithms::plitg, 0, 5, Some(25), 0.5),
];

/// An algorithm that reads two sentences and gives links, with how to train it.
///
/// The default is `two_way_hmm`.
#[derive(Clone, Debug)]
pub struct Method {
    pub(crate) name: String,
    algorithm: Algorithm,
    /// The iterations of `two_way_ibm1` that come first where there is no model to start from.
    pub warm_up: usize,
    /// The iterations of the algorithm itself.
    pub iterations: usize,
    /// The most items of a bucket that go on, unless the search is exhaustive.
    pub beam: Option<usize>,
    /// The least posterior of a [likely](crate::Decoding::Likely) link.
    pub floor: f64,
    /// Whether words are taken in lower case. No shipped method starts so.
    pub folds_case: bool,
    /// Whether a model that is trained from nothing reads rare words by their first letters, and expects words that are
    /// spelt alike to be linked. Only `two_way_hmm` starts so.
    pub uses_spelling: bool,
}

impl Method {
    /// The names that [`Method::named`] knows.
    pub fn names() -> impl Iterator<Item = &'static str> {
        RECIPES.iter().map(|recipe| recipe.0)
    }

    /// A shipped algorithm, with the settings that suit it.
    pub fn named(name: &str) -> Option<Method> {
        RECIPES.iter().find(|recipe| recipe.0 == name).map(Method::of)
    }

    /// Rules of your own, for five exhaustive iterations. A saved model calls them `name`.
    pub fn custom(name: &str, algorithm: Algorithm) -> Method {
        Method {
            name: name.to_string(),
            algorithm,
            warm_up: 0,
            iterations: 5,
            beam: None,
            floor: 0.5,
            folds_case: false,
            uses_spelling: false,
        }
    }

    fn of(&(name, algorithm, warm_up, iterations, beam, floor): &Recipe) -> Method {
        let uses_spelling = name == RECIPES[0].0;
        Method {
            warm_up,
            iterations,
            beam,
            floor,
            uses_spelling,
            ..Method::custom(name, algorithm())
        }
    }

    pub(crate) fn algorithm(&self) -> Result<Algorithm, Error> {
        if !self.algorithm.links_two_sentences() {
            return Err(Error::Setting(
                "to align, rules need two `input` lines and an `output link` line",
            ));
        }
        let search = self.beam.map(|count| Search::Beam { count, threshold: 0.0 });
        Ok(self.algorithm.clone().with_search(search.unwrap_or_default())?.with_widening())
    }
}

impl Default for Method {
    fn default() -> Self {
        Method::of(&RECIPES[0])
    }
}
