//! Gives a model the facts that are to be fitted: those of `init` rules, and those for classes of
//! words.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::gold::Labelled;
use crate::core::derivation::TAG;
use crate::core::error::Error;
use crate::core::model::{Draft, Model, Signature};
use crate::core::term::{Shape, Term};
use crate::core::word_class;
use crate::engine::algorithm::Algorithm;
use crate::formats::input::InputFormat;
use crate::learn::init::{Initialised, initialise};

/// The model with the facts of its `init` rules, each with the weight one.
pub(super) fn complete(
    algorithm: &Algorithm,
    model: Model,
    examples: &[Labelled],
    format: InputFormat,
) -> Result<Model, Error> {
    let inputs = examples.iter().map(|it| Ok(it.example.clone()));
    let Initialised { mut model, given, .. } =
        initialise(algorithm, with_tags(algorithm, model, examples), inputs, format, 0.0)?;
    Arc::make_mut(&mut model.weights)[given..].fill(1.0);
    Ok(model)
}

/// Rules that read `tag/1` get the tags of the corpus there, unless the model has its own.
fn with_tags(algorithm: &Algorithm, model: Model, examples: &[Labelled]) -> Model {
    let is_read =
        algorithm.program.relations.iter().any(|it| it.name == TAG && it.columns.len() == 1);
    if !is_read || model.facts_of(TAG, 1).next().is_some() {
        return model;
    }
    let mut draft = Draft::from_model(&model, model.terms.clone(), |_| true);
    let signature = draft.signature(TAG, 1);
    for tag in BTreeSet::from_iter(examples.iter().flat_map(|it| it.gold.tags())) {
        let tag = draft.terms.intern(Shape::Atom(tag));
        draft.push(signature, &[tag], 1.0);
    }
    draft.finish(&model.name, model.format.clone())
}

/// Adds, for each fact that names one word, the same fact for each class of that word. Also returns
/// the parent of each fact, which is the one for the next coarser class.
pub(super) fn with_classes(model: Model, stem: Option<&str>) -> (Model, Vec<Option<usize>>) {
    let mut parents = vec![None; model.weights.len()];
    let Some(stem) = stem else { return (model, parents) };
    let (mut draft, symbols) =
        (Draft::from_model(&model, model.terms.clone(), |_| true), model.terms.symbols());
    let key = |signature: Signature, arguments: &[Term]| (signature.0, arguments.to_vec());
    let mut numbers =
        FxHashMap::from_iter(model.facts.iter().map(|it| (key(it.1, it.2), it.0.index())));
    for (fact, signature, arguments) in model.facts.iter().filter(|it| !model.is_note(it.1)) {
        let word = |(place, &term): (usize, &Term)| match symbols.shape(term) {
            Shape::String(word) => Some((place, word)),
            _ => None,
        };
        let [(place, word)] = Vec::from_iter(arguments.iter().enumerate().filter_map(word))[..]
        else {
            continue;
        };
        if word
            .strip_prefix(stem)
            .is_some_and(|rest| rest.is_empty() || rest.starts_with(['-', '~']))
        {
            continue;
        }
        let (mut child, mut arguments) = (fact.index(), arguments.to_vec());
        for class in word_class::nested(stem, word) {
            arguments[place] = draft.terms.intern(Shape::String(&class));
            let parent = *numbers.entry(key(signature, &arguments)).or_insert_with(|| {
                draft.push(signature, &arguments, 1.0);
                parents.push(None);
                parents.len() - 1
            });
            parents[std::mem::replace(&mut child, parent)] = Some(parent);
        }
    }
    (draft.finish(&model.name, model.format.clone()), parents)
}
