//! What the tests share: rule files, random models for them, and an oracle.

pub mod cases;
pub mod programs;
pub mod random;
pub mod transduction;

/// Asserts that two log weights agree to about nine digits.
#[track_caller]
pub fn assert_close(actual: f64, expected: f64) {
    let is_close =
        actual == expected || (actual - expected).abs() <= 1e-9 * expected.abs().clamp(1.0, 1e6);
    assert!(is_close, "expected {expected}, found {actual}");
}
