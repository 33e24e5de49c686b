//! What training reports while it runs.

/// That one more example has been parsed, or left out.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// The name of its corpus.
    pub corpus: &'a str,
    /// Its line, from 1.
    pub line: usize,
    /// Why it was left out, if it was.
    pub skipped: Option<&'a str>,
}

pub(crate) type Observer<'a> = &'a mut (dyn FnMut(Progress) + Send);

/// One pass over the corpus. Its figures are for the weights before its update.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Iteration {
    /// Which run it belongs to, from 1.
    pub run: usize,
    /// Its number within that run, from 1.
    pub iteration: usize,
    /// The sum of the natural logarithms of the examples' weights, or of their best derivations' in
    /// Viterbi EM. In stepwise EM each is under the weights before its own batch.
    pub log_likelihood: f64,
    /// How many examples were left out of that, for want of a parse.
    pub skipped: usize,
    /// The log likelihood of the held-out corpus, if there is one.
    pub held_out_log_likelihood: Option<f64>,
    /// How many examples were left out of that.
    pub held_out_skipped: usize,
}
