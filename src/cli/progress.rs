//! A progress bar on standard error, when that is a terminal.

use std::io::{self, IsTerminal};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::{Context, Progress};

/// Quick commands show no bar.
const PATIENCE: Duration = Duration::from_millis(500);
/// The clock runs on while one slow step holds the count still.
const TICK: Duration = Duration::from_millis(200);

pub(super) fn context() -> Context {
    if !io::stderr().is_terminal() {
        return Context::new();
    }
    let (started, shown) = (Instant::now(), Mutex::new(None::<(String, ProgressBar)>));
    Context::new().on_progress(move |progress| {
        if started.elapsed() < PATIENCE {
            return;
        }
        let mut shown = shown.lock().unwrap_or_else(PoisonError::into_inner);
        if shown.is_none() && !progress.finished {
            *shown = Some((progress.label.to_owned(), bar(progress)));
        }
        // The bar stays with its task while others come and go within it.
        if let Some((_, bar)) = shown.as_ref().filter(|(label, _)| label == progress.label) {
            bar.set_position(progress.done.max(bar.position()));
            if progress.finished {
                bar.finish_and_clear();
                *shown = None;
            }
        }
    })
}

fn bar(progress: &Progress<'_>) -> ProgressBar {
    let (bar, template) = match progress.total {
        Some(total) => {
            (ProgressBar::new(total), "{bar:30} {human_pos}/{human_len} {msg}, {eta} left")
        }
        None => (ProgressBar::new_spinner(), "{spinner} {human_pos} {msg}, {elapsed}"),
    };
    let style = ProgressStyle::with_template(template).expect("the template is valid");
    let bar = bar.with_style(style).with_message(progress.label.to_owned());
    bar.enable_steady_tick(TICK);
    bar
}
