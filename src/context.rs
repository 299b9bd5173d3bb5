//! What travels with an analysis: progress, cancellation, and the list of files read.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use crate::error::{Error, Files, Result};

type Listener = dyn Fn(&Progress<'_>) + Send + Sync;

/// Watches and stops analyses. Clones share their state, so another thread can cancel through one.
///
/// ```
/// let context = lampwear::Context::new().on_progress(|now| eprintln!("{}: {}", now.label, now.done));
/// let other_thread = context.clone();
/// other_thread.cancel();
/// assert!(context.is_cancelled());
/// ```
#[derive(Clone, Default)]
pub struct Context {
    listener: Option<Arc<Listener>>,
    cancelled: Arc<AtomicBool>,
    pub(crate) files: Files,
}

/// How far one task of an analysis has come.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// What is counted, such as `lamps`.
    pub label: &'a str,
    /// How many are done.
    pub done: u64,
    /// How many there are, if that is known.
    pub total: Option<u64>,
    /// Whether this is the task's last message.
    pub finished: bool,
}

impl Context {
    /// A context that reports to nobody and has not been cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Calls `listener` as work advances. It is called often and from any thread, so keep it brief.
    #[must_use]
    pub fn on_progress(self, listener: impl Fn(&Progress<'_>) + Send + Sync + 'static) -> Self {
        Self { listener: Some(Arc::new(listener)), ..self }
    }

    /// Makes every analysis that has this context stop with
    /// [`ErrorKind::Cancelled`](crate::ErrorKind::Cancelled).
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// Whether [`Context::cancel`] has been called.
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    /// Every file read by the analyses that have had this context.
    pub fn files_read(&self) -> Vec<PathBuf> {
        self.files.paths()
    }

    /// Fails once the work has been cancelled. Cheap enough for any loop.
    pub(crate) fn check(&self) -> Result<()> {
        if self.is_cancelled() { Err(Error::cancelled()) } else { Ok(()) }
    }

    /// For the parts of a task, such as each life of a lot: they stop with it, and report nothing.
    pub(crate) fn quiet(&self) -> Self {
        Self { listener: None, ..self.clone() }
    }

    /// Starts a task, which ends when it is dropped. `label` is a plural noun or a phrase.
    pub(crate) fn task(&self, label: impl Into<String>, total: Option<u64>) -> Task {
        let task = Task { context: self.clone(), label: label.into(), done: 0.into(), total };
        task.tell(0, false);
        task
    }
}

impl fmt::Debug for Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context").field("cancelled", &self.is_cancelled()).finish_non_exhaustive()
    }
}

/// A count of work done, which threads may share.
#[derive(Debug)]
pub(crate) struct Task {
    context: Context,
    label: String,
    done: AtomicU64,
    total: Option<u64>,
}

impl Task {
    /// Counts `more` as done, and fails if the work has been cancelled.
    pub fn advance(&self, more: u64) -> Result<()> {
        self.tell(self.done.fetch_add(more, Ordering::Relaxed) + more, false);
        self.context.check()
    }

    /// Fails if the work has been cancelled.
    pub fn check(&self) -> Result<()> {
        self.context.check()
    }

    fn tell(&self, done: u64, finished: bool) {
        if let Some(listener) = &self.context.listener {
            listener(&Progress { label: &self.label, done, total: self.total, finished });
        }
    }
}

impl Drop for Task {
    fn drop(&mut self) {
        self.tell(self.done.load(Ordering::Relaxed), true);
    }
}
