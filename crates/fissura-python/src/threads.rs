//! Work on threads of our own, with the interpreter free and its signals still heard.

use std::process;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

const BETWEEN_SIGNAL_CHECKS: Duration = Duration::from_millis(50);

/// Threads do not survive a fork, so rayon's global pool would hang in a forked worker. This pool
/// knows which process started it.
pub struct Threads {
    count: usize,
    started: Option<(u32, ThreadPool)>,
}

impl Threads {
    /// A count of 0 is one for each core.
    pub fn new(count: usize) -> Self {
        Self {
            count,
            started: None,
        }
    }

    /// Does the work, whose argument says whether to go on. That turns false once a signal handler
    /// raises an exception, which is then the outcome.
    pub fn run<T: Send>(
        &mut self,
        py: Python<'_>,
        work: impl FnOnce(&(dyn Fn() -> bool + Sync)) -> PyResult<T> + Send,
    ) -> PyResult<T> {
        let pool = self.pool()?;
        let goes_on = AtomicBool::new(true);
        let (mut outcome, mut signals) = (None, Ok(()));
        py.detach(|| {
            let (busy, done) = mpsc::channel::<()>();
            pool.in_place_scope(|scope| {
                scope.spawn(|_| {
                    outcome = Some(work(&|| goes_on.load(Ordering::Relaxed)));
                    drop(busy);
                });
                while signals.is_ok()
                    && done.recv_timeout(BETWEEN_SIGNAL_CHECKS) == Err(RecvTimeoutError::Timeout)
                {
                    signals = Python::attach(|py| py.check_signals());
                }
                goes_on.store(false, Ordering::Relaxed);
            });
        });
        signals?;
        outcome.expect("the scope waits for its work, and passes on a panic")
    }

    fn pool(&mut self) -> PyResult<&ThreadPool> {
        self.abandon_inherited();
        let started = match self.started.take() {
            Some(started) => started,
            None => {
                let pool = ThreadPoolBuilder::new().num_threads(self.count).build();
                let refused =
                    |error| PyRuntimeError::new_err(format!("cannot start threads: {error}"));
                (process::id(), pool.map_err(refused)?)
            }
        };
        Ok(&self.started.insert(started).1)
    }

    /// Dropping a parent's pool would take locks that its lost threads may hold.
    fn abandon_inherited(&mut self) {
        std::mem::forget(self.started.take_if(|(owner, _)| *owner != process::id()));
    }
}

impl Drop for Threads {
    fn drop(&mut self) {
        self.abandon_inherited();
    }
}
