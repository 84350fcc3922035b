//! The pool that work runs on.

use crate::error::Error;

/// As much as a main thread has.
const STACK_BYTES: usize = 8 << 20;

/// Works on a new pool of `count` threads, 0 being one for each core, or with no count on the
/// current pool. Working inside the pool spares waking a thread for each parallel loop.
pub(crate) fn install<T: Send>(
    count: Option<usize>,
    work: impl FnOnce() -> T + Send,
) -> Result<T, Error> {
    let Some(count) = count else {
        return Ok(work());
    };
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(count)
        .stack_size(STACK_BYTES)
        .build()
        .map_err(|error| Error::Threads(std::io::Error::other(error)))?;
    Ok(pool.install(work))
}
