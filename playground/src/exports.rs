//! The three functions that the worker calls. Requests and answers pass through one buffer.

#![allow(unsafe_code, reason = "the worker finds a function by its unmangled name")]

use std::cell::RefCell;

use crate::session::Session;

thread_local! {
    static BUFFER: RefCell<Vec<u8>> = RefCell::default();
    static SESSION: RefCell<Session> = RefCell::default();
}

/// Makes room for a request of so many bytes.
#[unsafe(no_mangle)]
extern "C" fn sorites_resize(length: usize) {
    BUFFER.with_borrow_mut(|buffer| buffer.resize(length, 0));
}

/// Where the buffer lies, until either of the other functions is called.
#[unsafe(no_mangle)]
extern "C" fn sorites_buffer() -> *mut u8 {
    BUFFER.with_borrow_mut(|buffer| buffer.as_mut_ptr())
}

/// Replaces the request by its answer, and gives the length of that.
#[unsafe(no_mangle)]
extern "C" fn sorites_answer() -> usize {
    BUFFER.with_borrow_mut(|buffer| {
        *buffer = SESSION.with_borrow_mut(|session| session.answer(buffer)).into_bytes();
        buffer.len()
    })
}
