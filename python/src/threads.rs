//! Runs jobs without the GIL, in such a way that Ctrl-C still stops them.
//!
//! Python runs a signal's handler only when its main thread asks it to. So the calling thread asks now and
//! then, and the engines give up once a handler has raised an exception.

use std::cell::{Cell, OnceCell, RefCell};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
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

/// Some threads that stop when they are told to.
struct Pool {
    threads: ThreadPool,
    is_stopped: Arc<AtomicBool>,
    /// How many were asked for, and the process that has them. A fork leaves them behind, as it does rayon's global pool.
    owner: (Option<usize>, u32),
}

/// The pool of the latest job, since starting threads takes longer than a small job does. It is locked only under the GIL, so
/// never during a fork.
static IDLE: Mutex<Option<Pool>> = Mutex::new(None);

impl Pool {
    fn take(_: Python, count: Option<usize>) -> Result<Pool> {
        let owner = (count, std::process::id());
        match IDLE.lock().unwrap_or_else(PoisonError::into_inner).take() {
            Some(pool) if pool.owner == owner => return Ok(pool),
            Some(pool) if pool.owner.1 != owner.1 => std::mem::forget(pool),
            _ => {}
        }
        let is_stopped = Arc::new(AtomicBool::new(false));
        let shared = is_stopped.clone();
        let start = move |_| {
            IS_STOPPED.with(|own| drop(own.set(shared.clone())));
            interrupt::watch(Some(|| {
                IS_STOPPED.with(|own| own.get().is_some_and(|it| it.load(Ordering::Relaxed)))
            }));
        };
        let threads =
            ThreadPoolBuilder::new().num_threads(count.unwrap_or(0)).start_handler(start).build();
        let threads = threads
            .map_err(|cause| Error::new_err(format!("cannot start the threads: {cause}")))?;
        Ok(Pool { threads, is_stopped, owner })
    }

    fn give_back(self, _: Python) {
        self.is_stopped.store(false, Ordering::Relaxed);
        *IDLE.lock().unwrap_or_else(PoisonError::into_inner) = Some(self);
    }
}

/// Runs a job on so many threads, or else on one for each core.
pub fn in_parallel<T: Send>(
    py: Python,
    threads: Option<usize>,
    job: impl FnOnce() -> Result<T> + Send,
) -> Result<T> {
    let pool = Pool::take(py, threads)?;
    let outcome = detached(py, || {
        let ((running, has_ended), mut outcome) = (mpsc::channel::<()>(), None);
        pool.threads.in_place_scope(|scope| {
            scope.spawn(|_| {
                let _running = running;
                outcome = Some(job());
            });
            while has_ended.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                pool.is_stopped.store(has_raised(), Ordering::Relaxed);
            }
        });
        outcome.expect("the scope has waited for the job")
    });
    pool.give_back(py);
    outcome
}
