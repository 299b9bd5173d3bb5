//! Work spread over threads, with a progress bar when standard error is a terminal.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::error::{Error, Result};

/// The most threads that may be asked for.
pub(crate) const MAX_THREADS: usize = 1024;
/// As much as the main thread has, so that what solves there solves here.
const STACK_BYTES: usize = 8 << 20;

pub(crate) struct Workers(ThreadPool);

impl Workers {
    /// One thread for each core, unless told otherwise.
    pub fn new(threads: Option<usize>) -> Result<Self> {
        let builder = ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0));
        builder.stack_size(STACK_BYTES).build().map(Self).map_err(|cause| {
            Error::input(format!("cannot start the threads: {cause}")).help("give fewer --threads")
        })
    }

    /// The result of `job` for each of `0..count`, in that order. `what` names them in the bar.
    pub(super) fn map<T: Send>(
        &self,
        what: &'static str,
        count: usize,
        job: &(dyn Fn(usize) -> T + Sync),
    ) -> Vec<T> {
        let bar = progress_bar(what, 0, count);
        let counted = |index| (job(index), bar.inc(1)).0;
        self.0.install(|| (0..count).into_par_iter().with_max_len(1).map(counted).collect())
    }

    /// Runs `job` for each of `pending`, until one fails. The bar starts from `done`.
    pub(super) fn each(
        &self,
        what: &'static str,
        done: usize,
        pending: &[usize],
        job: &(dyn Fn(usize) -> Result<()> + Sync),
    ) -> Result<()> {
        let bar = progress_bar(what, done, done + pending.len());
        let counted = |&index: &usize| job(index).map(|()| bar.inc(1));
        self.0.install(|| pending.par_iter().with_max_len(16).try_for_each(counted))
    }
}

fn progress_bar(what: &'static str, done: usize, total: usize) -> ProgressBar {
    let template = "{wide_bar} {human_pos}/{human_len} {msg}, {eta} left";
    let style = ProgressStyle::with_template(template).expect("the template is valid");
    let bar = ProgressBar::new(total as u64).with_style(style).with_message(what);
    let bar = bar.with_position(done as u64).with_finish(ProgressFinish::AndClear);
    bar.reset_eta();
    bar
}
