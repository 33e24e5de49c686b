//! How the values of a semiring correspond to plain floats, where they do.

/// How the values of `S` correspond to floats.
pub struct FloatEncoding<S> {
    pub(crate) float: Float,
    /// Whether floats always serve, so that no engine is needed for `S` itself.
    pub(crate) is_total: bool,
    /// `None` for a value that no float stands for.
    pub(crate) encode: fn(&S) -> Option<f64>,
    /// `None` for a result that cannot be trusted.
    pub(crate) decode: fn(f64) -> Option<S>,
    /// Multiplies a value by two to some power. Without this, floats for `S` are never rescaled.
    pub(crate) rescale: Option<fn(S, i64) -> S>,
    /// The natural logarithm of a value, if the sum of two is that of their weights.
    pub(crate) logarithm: Option<fn(&S) -> f64>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Float {
    SumProduct,
    MaxSum,
}
