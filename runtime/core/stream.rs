//! Works on a stream of inputs in parallel, and delivers the results in order.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, PoisonError};

use crate::core::pool::lock;

/// How many results each thread may run ahead of a slow input.
const LEAD: usize = 64;

/// Applies `work` to each input on rayon's current thread pool, and gives the results to `deliver`
/// in the order of the inputs.
///
/// Inputs are read only as threads become free, and a result is delivered as soon as those before
/// it have been, so a corpus need not fit in memory and a pipe gets its answers line by line. The
/// first error from `deliver` ends the run.
///
/// ```
/// # use sorites_runtime::map_in_order;
/// let mut squares = Vec::new();
/// map_in_order(1..=4, |n| n * n, |square| Ok::<_, ()>(squares.push(square))).unwrap();
/// assert_eq!(squares, [1, 4, 9, 16]);
/// ```
pub fn map_in_order<T, R: Send, E: Send>(
    inputs: impl Iterator<Item = T> + Send,
    work: impl Fn(T) -> R + Sync,
    deliver: impl FnMut(R) -> Result<(), E> + Send,
) -> Result<(), E> {
    let threads = rayon::current_num_threads();
    let inputs = Mutex::new(inputs.fuse().enumerate());
    let queue = Queue {
        state: Mutex::new(State {
            waiting: BTreeMap::new(),
            delivered: 0,
            deliver,
            error: None,
            is_open: true,
        }),
        moved: Condvar::new(),
    };
    let worker = || {
        let _guard = CloseOnPanic(&queue);
        while queue.has_room(threads * LEAD) {
            let Some((index, input)) = lock(&inputs).next() else { break };
            queue.put(index, work(input), threads * LEAD);
        }
    };
    rayon::scope(|scope| (0..threads).for_each(|_| scope.spawn(|_| worker())));
    lock(&queue.state).error.take().map_or(Ok(()), Err)
}

struct Queue<R, E, D> {
    state: Mutex<State<R, E, D>>,
    moved: Condvar,
}

struct State<R, E, D> {
    waiting: BTreeMap<usize, R>,
    delivered: usize,
    deliver: D,
    error: Option<E>,
    is_open: bool,
}

impl<R, E, D: FnMut(R) -> Result<(), E>> Queue<R, E, D> {
    /// Waits until fewer than `limit` results wait. False if the run has ended.
    fn has_room(&self, limit: usize) -> bool {
        let state = self
            .moved
            .wait_while(lock(&self.state), |state| state.is_open && state.waiting.len() >= limit);
        state.unwrap_or_else(PoisonError::into_inner).is_open
    }

    fn put(&self, index: usize, result: R, limit: usize) {
        let state = &mut *lock(&self.state);
        let was_full = state.waiting.len() >= limit;
        state.waiting.insert(index, result);
        while let Some(next) = state.waiting.remove(&state.delivered).filter(|_| state.is_open) {
            state.delivered += 1;
            state.error = (state.deliver)(next).err();
            state.is_open = state.error.is_none();
        }
        // A notification is a system call, and takes longer than a short line does.
        if was_full || !state.is_open {
            self.moved.notify_all();
        }
    }
}

/// Keeps the other threads from waiting for a result that will never come.
struct CloseOnPanic<'a, R, E, D>(&'a Queue<R, E, D>);

impl<R, E, D> Drop for CloseOnPanic<'_, R, E, D> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            lock(&self.0.state).is_open = false;
            self.0.moved.notify_all();
        }
    }
}
