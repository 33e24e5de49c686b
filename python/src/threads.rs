//! Runs jobs without the GIL, in such a way that Ctrl-C still stops them.
//!
//! Python runs a signal's handler only when its main thread asks it to. So the calling thread asks now and
//! then, and the engines give up once a handler has raised an exception.

use std::cell::{Cell, OnceCell, RefCell};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use sorites::__runtime::interrupt;

use crate::errors::{Error, Result};

/// How often to ask.
const INTERVAL: Duration = Duration::from_millis(50);

thread_local! {
    /// On a thread that Python called: when it last asked, and what a handler raised.
    static ASKED: Cell<Instant> = Cell::new(Instant::now());
    static RAISED: RefCell<Option<PyErr>> = const { RefCell::new(None) };
    /// On a thread of a pool: whether the calling thread has seen an exception.
    static IS_STOPPED: OnceCell<Arc<AtomicBool>> = const { OnceCell::new() };
}

fn has_raised() -> bool {
    if RAISED.with_borrow(Option::is_none) && ASKED.get().elapsed() >= INTERVAL {
        let raised = Python::attach(|py| py.check_signals()).err();
        RAISED.set(raised);
        ASKED.set(Instant::now());
    }
    RAISED.with_borrow(Option::is_some)
}

/// Runs a job on the calling thread.
pub fn detached<T: Send>(py: Python, job: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    ASKED.set(Instant::now());
    let earlier = interrupt::watch(Some(has_raised));
    let outcome = py.detach(job);
    interrupt::watch(earlier);
    RAISED.take().map_or(outcome, |raised| Err(raised.into()))
}

/// Runs a job on so many threads, or else on one for each core.
pub fn in_parallel<T: Send>(
    py: Python,
    threads: Option<usize>,
    job: impl FnOnce() -> Result<T> + Send,
) -> Result<T> {
    let is_stopped = Arc::new(AtomicBool::new(false));
    let shared = is_stopped.clone();
    let start = move |_| {
        IS_STOPPED.with(|own| drop(own.set(shared.clone())));
        interrupt::watch(Some(|| {
            IS_STOPPED.with(|own| own.get().is_some_and(|it| it.load(Ordering::Relaxed)))
        }));
    };
    // A pool of its own survives a fork, which rayon's global one does not.
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads.unwrap_or(0))
        .start_handler(start)
        .build();
    let pool =
        pool.map_err(|cause| Error::new_err(format!("cannot start the threads: {cause}")))?;
    detached(py, || {
        let ((running, has_ended), mut outcome) = (mpsc::channel::<()>(), None);
        pool.in_place_scope(|scope| {
            scope.spawn(|_| {
                let _running = running;
                outcome = Some(job());
            });
            while has_ended.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                is_stopped.store(has_raised(), Ordering::Relaxed);
            }
        });
        outcome.expect("the scope has waited for the job")
    })
}
