//! Cuts a batch into examples, checks each, runs a job on them in parallel, and gathers the results into arrays.

use std::sync::Arc;

use rayon::prelude::*;
use sorites_ir::{Axis, MAX_INTEGER, MAX_LOGARITHM};
use sorites_runtime::Error;
use sorites_runtime::arrays::{ArrayExample, ArrayParser, Sums, Usage, zeros};

use crate::batch::{Arrays, Batch, Float, Given, Scored};
use crate::keywords::Matched;

/// The derivatives by a shared array are listed for so many examples at a time, and then added up in their order.
const CHUNK: usize = 64;

/// A result, with whether the example has a derivation.
pub(crate) type Outcome<R> = Result<(R, bool), Error>;

pub(crate) struct Examples<'a, T> {
    pub parser: Arc<ArrayParser>,
    pub size: usize,
    sentences: Vec<[Option<Given<'a, i64>>; 2]>,
    /// In the order of the parser's, each with whether the examples share it.
    arrays: Vec<(Given<'a, T>, bool)>,
    /// For one example.
    shapes: Vec<Vec<usize>>,
    weights: Option<&'a [f64]>,
    is_sequential: bool,
}

impl<'a, T: Float> Examples<'a, T> {
    pub fn new(
        parser: Arc<ArrayParser>,
        Matched { size, sentences, scores }: Matched<'a, T>,
        &Batch { weights, is_sequential, .. }: &Batch<'a, T>,
    ) -> Result<Self, Error> {
        if let Some(found) = weights.map(<[_]>::len).filter(|&it| it != size) {
            return Err(Error::Batch(format!("there are {found} weights for {size} examples")));
        }
        let given =
            parser.arrays().iter().flat_map(|own| scores.iter().find(|it| it.0 == own.relation));
        let arrays = Vec::from_iter(given.map(|it| (it.1, it.2)));
        let shapes = arrays
            .iter()
            .map(|(it, is_shared)| it.shape[usize::from(!is_shared)..].to_vec())
            .collect();
        let examples = Examples { parser, size, sentences, arrays, shapes, weights, is_sequential };
        examples.check_shared(&examples.scores()).map(|()| examples)
    }

    /// That those of some arrays which the examples share have only log weights.
    pub fn check_shared(&self, arrays: &[&[T]]) -> Result<(), Error> {
        for (&(given, _), &elements) in self.arrays.iter().zip(arrays).filter(|it| it.0.1) {
            if let Some(offset) = T::floats(elements).find_invalid(0..elements.len()) {
                return Err(invalid(
                    &Given { elements, ..given },
                    offset,
                    "which all the examples share",
                ));
            }
        }
        Ok(())
    }

    pub fn weight(&self, example: usize) -> f64 {
        self.weights.map_or(1.0, |it| it[example])
    }

    /// The offset at which an example's part of an array starts, and its length.
    fn part(&self, array: usize, example: usize) -> (usize, usize) {
        let length = self.shapes[array].iter().product();
        (if self.arrays[array].1 { 0 } else { example * length }, length)
    }

    /// Arrays that go with those of the batch, in their order. Where `others` has none, the batch's own stands in if that is allowed.
    pub fn like<'o>(&self, others: &[Given<'o, T>], may_omit: bool) -> Result<Vec<&'o [T]>, Error>
    where
        'a: 'o,
    {
        if let Some(stray) =
            others.iter().find(|it| self.arrays.iter().all(|own| own.0.name != it.name))
        {
            return Err(Error::Batch(format!(
                "`{}` is not among the log weights of the batch",
                stray.name
            )));
        }
        let like =
            |(own, _): &(Given<'a, T>, bool)| match others.iter().find(|it| it.name == own.name) {
                Some(it) if it.shape == own.shape && it.elements.len() == own.elements.len() => {
                    Ok(it.elements)
                }
                Some(Given { name, shape, .. }) => Err(Error::Batch(format!(
                    "`{name}` has the shapes {:?} and {shape:?}, which must be the same",
                    own.shape
                ))),
                None if may_omit => Ok(own.elements),
                None => Err(Error::Batch(format!("the direction has no array for `{}`", own.name))),
            };
        self.arrays.iter().map(like).collect()
    }

    /// One example's parts of such arrays.
    pub fn parts<'o>(&self, arrays: &[&'o [T]], example: usize) -> Vec<&'o [T]> {
        let part = |(array, all): (usize, &&'o [T])| {
            let (start, length) = self.part(array, example);
            &all[start..][..length]
        };
        arrays.iter().enumerate().map(part).collect()
    }

    /// One example, with the log weights that some arrays have for it.
    pub fn example<'e>(
        &'e self,
        arrays: &[&'e [T]],
        number: usize,
    ) -> Result<ArrayExample<'e>, Error> {
        let (mut lengths, mut tokens) = (Vec::new(), Vec::new());
        for [end, words] in &self.sentences {
            let (name, length) = end.map_or(("", 0), |it| (it.name, it.elements[number]));
            if length < 0 {
                return Err(Error::Batch(format!(
                    "`{name}` gives example {number} the length {length}"
                )));
            }
            lengths.push(length);
            tokens.push(words.map(|it| words_of(it, number, length as usize)).transpose()?);
        }
        let scores = self.parts(arrays, number).into_iter().map(T::floats).collect();
        let example = ArrayExample {
            lengths,
            tokens,
            arrays: self.parser.arrays(),
            shapes: &self.shapes,
            scores,
        };
        self.check_axes(&example, number, true)?;
        for (array, &(given, _)) in self.arrays.iter().enumerate().filter(|it| !it.1.1) {
            if let Some(offset) = example.find_invalid(array) {
                let (given, start) =
                    (Given { elements: arrays[array], ..given }, self.part(array, number).0);
                return Err(invalid(&given, start + offset, &format!("within example {number}")));
            }
        }
        Ok(example)
    }

    /// That each axis is long enough for an example.
    ///
    /// Rules may read a position or a word that an array lacks, as they may look for a fact that is absent. So an axis that lacks only
    /// the last position, or only a word, is to blame just where the example turns out to have no derivation.
    fn check_axes(
        &self,
        example: &ArrayExample,
        number: usize,
        may_lack: bool,
    ) -> Result<(), Error> {
        for (array, ((given, is_shared), own)) in self.arrays.iter().zip(example.arrays).enumerate()
        {
            for (axis, (kind, &extent)) in own.axes.iter().zip(&self.shapes[array]).enumerate() {
                let lacks = |what: String| {
                    let (name, axis) = (given.name, axis + usize::from(!is_shared));
                    Err(Error::Batch(format!(
                        "axis {axis} of `{name}` has {extent} entries, but example {number} {what}"
                    )))
                };
                match kind {
                    Axis::Position(tape, _) => {
                        let (length, reach) =
                            (example.lengths[tape.0], example.reach(array, axis).unwrap_or(0));
                        if extent < if may_lack { reach.min(length as usize) } else { reach } {
                            return lacks(format!("has the length {length}, and so needs {reach}"));
                        }
                    }
                    Axis::Word(tape, _) if !may_lack => {
                        let mut words = example.tokens[tape.0].unwrap_or_default().iter();
                        if let Some(word) = words.find(|&&it| !(0..extent as i64).contains(&it)) {
                            return lacks(format!("has the word {word}"));
                        }
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }

    /// The batch's own log weights.
    pub fn scores(&self) -> Vec<&'a [T]> {
        self.arrays.iter().map(|it| it.0.elements).collect()
    }

    fn run<R>(
        &self,
        number: usize,
        job: impl FnOnce(&ArrayExample) -> Outcome<R>,
    ) -> Result<R, Error> {
        let example = self.example(&self.scores(), number)?;
        let (result, has_derivation) = job(&example).map_err(|error| match error {
            Error::Interrupted | Error::Setting(_) | Error::Batch(_) => error,
            _ => Error::Batch(format!("example {number}: {error}")),
        })?;
        if has_derivation {
            Ok(result)
        } else {
            self.check_axes(&example, number, false).map(|()| result)
        }
    }

    /// If several fail, the error is that of the first.
    fn in_parallel<I: Send, R: Send>(
        &self,
        inputs: Vec<I>,
        job: &(dyn Fn(I) -> Result<R, Error> + Sync),
    ) -> Result<Vec<R>, Error> {
        if self.is_sequential {
            return inputs.into_iter().map(job).collect();
        }
        let results: Vec<_> = inputs.into_par_iter().with_max_len(1).map(job).collect();
        results.into_iter().collect()
    }

    /// The result of a job for each example, which is given its number too.
    pub fn map<R: Send>(
        &self,
        job: impl Fn(usize, &ArrayExample) -> Outcome<R> + Sync,
    ) -> Result<Vec<R>, Error> {
        self.in_parallel((0..self.size).collect(), &|number| self.run(number, |it| job(number, it)))
    }

    /// The same for a job that also adds to a sum for each element.
    pub fn sum(
        &self,
        job: impl Fn(usize, &ArrayExample, &mut [Sums]) -> Outcome<f64> + Sync,
    ) -> Result<Scored<T>, Error> {
        let (mut results, mut outputs) = (Vec::new(), self.zeros());
        for first in (0..self.size).step_by(CHUNK) {
            let numbers = first..self.size.min(first + CHUNK);
            let mut lists = vec![vec![Vec::new(); outputs.len()]; numbers.len()];
            let mut jobs =
                Vec::from_iter(numbers.zip(&mut lists).map(|(number, own)| {
                    (number, Vec::from_iter(own.iter_mut().map(Sums::Listed)))
                }));
            for (array, output) in outputs.iter_mut().enumerate().filter(|it| !self.arrays[it.0].1)
            {
                let (start, length) = self.part(array, first);
                let parts = output[start..].chunks_mut(length.max(1));
                jobs.iter_mut().zip(parts).for_each(|(job, part)| job.1[array] = T::sums(part));
            }
            results.extend(self.in_parallel(jobs, &|(number, mut sums): (usize, Vec<Sums>)| {
                self.run(number, |it| job(number, it, &mut sums))
            })?);
            for (list, output) in lists.iter().flat_map(|own| own.iter().zip(0..)) {
                let mut sums = T::sums(&mut outputs[output]);
                list.iter().for_each(|&(offset, value)| sums.add(offset, value));
            }
        }
        Ok((results, self.named(outputs)))
    }

    /// How often each element is used, given at most one derivation for each example.
    pub fn indicators<'u>(&self, usages: impl Iterator<Item = Option<&'u Usage>>) -> Arrays<T> {
        let mut outputs = self.zeros();
        for (number, usage) in usages.enumerate() {
            for &(array, offset, amount) in usage.into_iter().flatten() {
                T::sums(&mut outputs[array]).add(self.part(array, number).0 + offset, amount);
            }
        }
        self.named(outputs)
    }

    fn zeros(&self) -> Vec<Vec<T>> {
        self.arrays.iter().map(|it| zeros(it.0.elements.len())).collect()
    }

    fn named(&self, outputs: Vec<Vec<T>>) -> Arrays<T> {
        self.arrays.iter().map(|it| it.0.name.to_string()).zip(outputs).collect()
    }
}

fn words_of(
    Given { name, shape, elements }: Given<'_, i64>,
    number: usize,
    length: usize,
) -> Result<&[i64], Error> {
    let extent = shape[1];
    let words = elements[number * extent..][..extent].get(..length).ok_or_else(|| {
        Error::Batch(format!(
            "axis 1 of `{name}` has {extent} entries, but example {number} has the length {length}"
        ))
    })?;
    match words.iter().position(|it| !(-MAX_INTEGER..=MAX_INTEGER).contains(it)) {
        None => Ok(words),
        Some(at) => Err(Error::Batch(format!(
            "`{name}` has {} at {at} along axis 1 of example {number}, which is not within ±{MAX_INTEGER}",
            words[at]
        ))),
    }
}

/// For an element that is no log weight.
fn invalid<T: Float>(given: &Given<T>, offset: usize, whose: &str) -> Error {
    let value: f64 = given.elements[offset].into();
    let indices = ArrayExample::indices(given.shape, offset);
    let axes =
        Vec::from_iter(indices.iter().enumerate().map(|(axis, it)| format!("{it} on axis {axis}")));
    let place = if axes.is_empty() { String::new() } else { format!(" at {}", axes.join(", ")) };
    let hint = if value.is_nan() {
        String::new()
    } else {
        format!("; a log weight is at most {MAX_LOGARITHM:e}")
    };
    Error::Batch(format!("`{}` is {value}{place}, {whose}{hint}", given.name))
}
