//! Refuses a long input whose chart cannot fit, without first filling the whole budget.
//!
//! How large a chart gets depends on the words as well as on their number, so it is measured. A
//! hundredth of the input is parsed by itself, say, with two hundredths of the budget. If that does
//! not fit at the start, nor in the middle, nor at the end, neither will the hundred such stretches together.

use std::sync::atomic::{AtomicUsize, Ordering};

use crate::core::error::Error;
use crate::core::input::Input;

/// A shorter input is simply parsed.
const LONG: usize = 256;
/// The first stretch has this many tokens, or this part of the input if that is more.
const FIRST_TOKENS: f64 = 16.0;
const FIRST_PART: f64 = 1.0 / 512.0;
/// Each later one is so many times as long, up to this part of the input.
const GROWTH: f64 = 1.5;
const LAST_PART: f64 = 0.25;
/// How many times its part of the budget a stretch may take.
const MARGIN: f64 = 2.0;

/// Fills the chart of an input, and drops it.
pub(super) type Fill<'a> = &'a dyn Fn(&Input) -> Result<(), Error>;

/// Checks the inputs of one parser.
#[derive(Debug, Default)]
pub(super) struct SizeCheck {
    /// No time is spent on an input that is less than twice as long as one which has passed.
    longest_passed: AtomicUsize,
}

impl SizeCheck {
    /// An input that passes may still reach the budget.
    pub fn run(&self, input: &Input, fill: Fill) -> Result<(), Error> {
        let length = input.lengths.iter().copied().max().unwrap_or(0) as usize;
        if length >= LONG.max(2 * self.longest_passed.load(Ordering::Relaxed)) {
            try_stretches(input, length, fill)?;
            self.longest_passed.fetch_max(length, Ordering::Relaxed);
        }
        Ok(())
    }
}

/// Tries longer and longer stretches, for as long as their growth suggests that the whole is too large.
fn try_stretches(input: &Input, length: usize, fill: Fill) -> Result<(), Error> {
    let (budget, mut part) =
        (input.budget() as f64, (FIRST_TOKENS / length as f64).max(FIRST_PART));
    let mut last_size = None;
    while part <= LAST_PART {
        let size_from = |start: f64| {
            let stretch = input.stretch(start..start + part, (MARGIN * part * budget) as usize);
            fill(&stretch).map(|()| stretch.size() as f64)
        };
        let is_too_large = |start| matches!(size_from(start), Err(Error::TooLarge { .. }));
        let size = match size_from(0.0) {
            Ok(size) => Some(size),
            Err(error @ Error::TooLarge { .. })
                if is_too_large(0.5) && is_too_large(1.0 - part) =>
            {
                return Err(error);
            }
            Err(Error::TooLarge { .. }) => None,
            // Any other error need not be one of the whole input.
            Err(_) => break,
        };
        let whole = |(last, size): (f64, f64)| size * (size / last).powf(part.recip().log(GROWTH));
        if last_size.zip(size).map(whole).is_some_and(|whole| whole <= budget) {
            break;
        }
        (last_size, part) = (size, part * GROWTH);
    }
    Ok(())
}
