//! Prints results to standard output. Where they come quickly, many share one write, and none waits long.

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::{Mutex, MutexGuard, PoisonError, mpsc};
use std::thread;
use std::time::{Duration, Instant};

/// A line waits for others only if the last write was this recent, and then for about this long at most.
const PATIENCE: Duration = Duration::from_millis(2);

pub(crate) struct Printer {
    state: Mutex<State>,
    /// Tells the thread that writes what is left waiting that there is some.
    alarm: mpsc::Sender<()>,
}

struct State {
    waiting: Vec<u8>,
    last_write: Instant,
    /// That of a write which no caller was there to hear of.
    outcome: io::Result<()>,
}

impl State {
    fn write(&mut self) -> io::Result<()> {
        std::mem::replace(&mut self.outcome, Ok(()))?;
        let outcome = io::stdout().write_all(&self.waiting);
        self.waiting.clear();
        self.last_write = Instant::now();
        outcome
    }
}

impl Printer {
    /// Lends a printer to a job. All that the job has printed is written when this returns.
    pub fn lend<E: From<io::Error>>(job: impl FnOnce(&Printer) -> Result<(), E>) -> Result<(), E> {
        let (alarm, alarms) = mpsc::channel();
        let (stop, stopped) = mpsc::channel::<()>();
        let printer = &Printer {
            state: Mutex::new(State {
                waiting: Vec::new(),
                last_write: Instant::now(),
                outcome: Ok(()),
            }),
            alarm,
        };
        thread::scope(|scope| {
            thread::Builder::new().stack_size(1 << 16).spawn_scoped(scope, move || {
                while alarms.recv().is_ok()
                    && stopped.recv_timeout(2 * PATIENCE) == Err(mpsc::RecvTimeoutError::Timeout)
                {
                    let mut state = printer.state();
                    state.outcome = state.write();
                }
            })?;
            let (outcome, written) = (job(printer), printer.flush());
            drop(stop);
            _ = printer.alarm.send(());
            outcome.and(written.map_err(E::from))
        })
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn line(&self, line: impl Display) -> io::Result<()> {
        let mut state = self.state();
        let is_first = state.waiting.is_empty();
        writeln!(state.waiting, "{line}")?;
        if state.last_write.elapsed() >= PATIENCE {
            return state.write();
        }
        if is_first {
            _ = self.alarm.send(());
        }
        Ok(())
    }

    /// For a caller that is about to write to standard error, so that the two streams keep their order.
    pub fn flush(&self) -> io::Result<()> {
        self.state().write()
    }
}
