//! Runs Rust work on a thread of its own, while Python's stays free for other threads and Ctrl-C.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use lampwear::{Context, ErrorKind};
use pyo3::exceptions::{PyException, PyRuntimeError};
use pyo3::prelude::*;

/// How often signals are looked for, and progress is passed on.
const POLL: Duration = Duration::from_millis(50);
/// How long Ctrl-C waits for the work to put its files in order.
const GRACE: Duration = Duration::from_secs(3);
/// As a Linux program's main thread has; Python's own has 1 MB on Windows.
const STACK_BYTES: usize = 8 << 20;

pyo3::create_exception!(
    _native,
    Failure,
    PyException,
    "The kind, text, errors and warnings of a failure."
);

/// What is counted, how many are done, and of how many.
type Count = (String, u64, Option<u64>);

pub(crate) fn run<T: Send + 'static>(
    py: Python<'_>,
    progress: Option<&Bound<'_, PyAny>>,
    work: impl FnOnce(&Context) -> lampwear::Result<T> + Send + 'static,
) -> PyResult<T> {
    let latest = Arc::new(Mutex::new(None));
    let context = following(Arc::clone(&latest));
    let (sender, mut receiver) = mpsc::channel();
    let theirs = context.clone();
    // Nobody listens any more after a Ctrl-C.
    let worker = move || drop(sender.send(work(&theirs)));
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(worker)?;
    let mut wait = |longest| {
        let receiver = &mut receiver;
        py.detach(move || receiver.recv_timeout(longest))
    };
    loop {
        match wait(POLL) {
            Ok(result) => return result.map_err(|error| failure(&error)),
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err("lampwear has met a fault of its own"));
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
        let count = latest.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let tell =
            || progress.zip(count).map(|(progress, count)| progress.call1(count)).transpose();
        if let Err(stop) = py.check_signals().and_then(|()| tell()) {
            context.cancel();
            drop(wait(GRACE));
            return Err(stop);
        }
    }
}

/// Keeps the count of the outermost task that is under way.
fn following(latest: Arc<Mutex<Option<Count>>>) -> Context {
    Context::new().on_progress(move |now| {
        let mut latest = latest.lock().unwrap_or_else(PoisonError::into_inner);
        match &mut *latest {
            Some((label, ..)) if label != now.label => {}
            _ if now.finished => *latest = None,
            Some((_, done, _)) => *done = now.done.max(*done),
            None => *latest = Some((now.label.to_owned(), now.done, now.total)),
        }
    })
}

pub(crate) fn failure(error: &lampwear::Error) -> PyErr {
    let is_input = error.kind() == ErrorKind::Input;
    Failure::new_err((
        is_input,
        error.to_string(),
        json(error.diagnostics()),
        json(error.warnings()),
    ))
}

pub(crate) fn json(value: &(impl serde::Serialize + ?Sized)) -> String {
    serde_json::to_string(value).expect("results have text for keys")
}
