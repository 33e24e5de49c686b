//! Loads the engines with a fact for each element of an example's arrays.

use sorites_ir::Weight;

use crate::core::arrays::{ArrayExample, Sums};
use crate::core::error::Error;
use crate::core::input::{Input, Listed, Written};
use crate::core::model::Model;
use crate::core::semiring::Semiring;
use crate::core::term::{Shape, Term, Terms};
use crate::engine::forest::Forest;
use crate::engine::loaded::Loaded;
use crate::engine::marginals::Marginals;
use crate::engine::numeric::Wanted;
use crate::engine::preparation::prepare;

pub(super) struct WithFacts<'a> {
    pub example: &'a ArrayExample<'a>,
    pub loaded: Loaded,
    pub input: Input,
}

/// The indices along the axes of labels count as integers that occur in the model.
pub(super) fn intern_labels(example: &ArrayExample, terms: &mut Terms) {
    let count = example.labels().map(|it| it.2).max().unwrap_or(0);
    (0..count as i64).for_each(|it| _ = terms.intern(Shape::Integer(it)));
}

impl<'a> WithFacts<'a> {
    /// `base` has the facts of the model alone.
    pub fn new(base: &Loaded, example: &'a ArrayExample) -> Result<Self, Error> {
        let (program, mut terms, mut parameters) =
            (&base.ground.program, base.ground.terms.clone(), base.ground.parameters.clone());
        intern_labels(example, &mut terms);
        let tokens = example.tokens.iter().flatten().copied().flatten();
        tokens.for_each(|&it| _ = terms.intern(Shape::Integer(it)));
        let mut scores = Vec::new();
        for (place, array) in example.arrays.iter().enumerate() {
            let (mut listed, is_scored) =
                (Vec::new(), program.scored_place(array.relation).is_some());
            parameters.forget(array.relation);
            each_element(example, place, &mut |indices, score| {
                if is_scored {
                    return listed.push((indices[0], indices[1], score));
                }
                let arguments = Vec::from_iter(indices.iter().map(|&it| Term::position(it as i64)));
                parameters.push(array.relation, &arguments, Weight::Log(score));
            });
            scores.extend(is_scored.then_some(Listed::Only(listed)));
        }
        let facts = (!program.example_facts.is_empty()).then(Model::default);
        let written = Written { sentences: example.sentences()?, scores, facts };
        let input = base.ground.input(base.id, written, None)?;
        Ok(WithFacts { example, loaded: prepare(base, &input, terms, parameters)?, input })
    }

    pub fn forest<S: Semiring>(&self, wanted: Wanted) -> Result<Forest<'_, S>, Error> {
        self.loaded.forest(&self.loaded.weighting()?, &self.input, wanted)
    }

    /// Adds the marginals times a factor, and gives the logarithm of the inside weight.
    pub fn marginals(&self, factor: f64, sums: &mut [Sums]) -> Result<f64, Error> {
        let Some(marginals) = Marginals::new(&self.loaded, &self.input, Wanted::LikelyItems)?
        else {
            return Ok(f64::NEG_INFINITY);
        };
        for array in self.example.arrays {
            marginals.each_posterior(array.relation, &mut |arguments, posterior| {
                if let Some((array, offset)) = self.example.find(array.relation, arguments) {
                    sums[array].add(offset, factor * posterior);
                }
            });
        }
        Ok(marginals.log_weight())
    }
}

/// Visits the indices and the log weight of each element that the rules can read, unless it weighs zero.
fn each_element(example: &ArrayExample, array: usize, visit: &mut dyn FnMut(&[usize], f64)) {
    example.region(array).each_row(&mut |row| {
        for offset in row.offsets() {
            let score = example.log_weight(array, offset);
            if score > f64::NEG_INFINITY {
                visit(&ArrayExample::indices(&example.shapes[array], offset), score);
            }
        }
    });
}
