//! Work spread over threads, which reports its progress and stops when it is cancelled.

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::context::Context;
use crate::error::{Error, Result};

/// The most threads that may be asked for.
pub(crate) const MAX_THREADS: usize = 1024;
/// As much as the main thread has, so that what solves there solves here.
const STACK_BYTES: usize = 8 << 20;

pub(crate) struct Workers {
    pool: ThreadPool,
    pub context: Context,
}

impl Workers {
    /// One thread for each core, unless told otherwise.
    pub fn new(threads: Option<usize>, context: &Context) -> Result<Self> {
        let builder = ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0));
        let pool = builder.stack_size(STACK_BYTES).build().map_err(|cause| {
            Error::input(format!("cannot start the threads: {cause}")).help("give fewer ‹threads›")
        })?;
        Ok(Self { pool, context: context.clone() })
    }

    /// Runs `job`, which may share its work among these threads.
    pub fn install<T: Send>(&self, job: impl FnOnce() -> T + Send) -> T {
        self.pool.install(job)
    }

    /// The result of `job` for each of `0..count`, in that order. `what` names them.
    pub fn map<T: Send>(
        &self,
        what: &'static str,
        count: usize,
        job: &(dyn Fn(usize) -> T + Sync),
    ) -> Result<Vec<T>> {
        let task = self.context.task(what, Some(count as u64));
        let counted = |index| {
            let result = job(index);
            task.advance(1).map(|()| result)
        };
        self.pool.install(|| (0..count).into_par_iter().with_max_len(1).map(counted).collect())
    }

    /// Runs `job` for each of `pending`, until one fails. The count starts from `done`.
    pub(super) fn each(
        &self,
        what: &'static str,
        done: usize,
        pending: &[usize],
        job: &(dyn Fn(usize) -> Result<()> + Sync),
    ) -> Result<()> {
        let task = self.context.task(what, Some((done + pending.len()) as u64));
        task.advance(done as u64)?;
        let counted = |&index: &usize| job(index).and_then(|()| task.advance(1));
        self.pool.install(|| pending.par_iter().with_max_len(16).try_for_each(counted))
    }
}
