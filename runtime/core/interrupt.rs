//! Lets a caller stop a long parse from outside, as Ctrl-C does in Python.

use std::cell::Cell;

use crate::core::error::Error;

thread_local! {
    static IS_INTERRUPTED: Cell<Option<fn() -> bool>> = const { Cell::new(None) };
}

/// Has the engines on this thread ask `is_interrupted` many times a second, and give up if it says
/// so. It returns the function that they asked until now.
pub fn watch(is_interrupted: Option<fn() -> bool>) -> Option<fn() -> bool> {
    IS_INTERRUPTED.replace(is_interrupted)
}

#[inline]
pub(crate) fn check() -> Result<(), Error> {
    match IS_INTERRUPTED.get() {
        Some(is_interrupted) if is_interrupted() => Err(Error::Interrupted),
        _ => Ok(()),
    }
}
