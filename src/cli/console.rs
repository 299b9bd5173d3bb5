//! Standard output and standard error. Neither can make the program panic.

use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};

use tracing::Level;

use crate::error::{Diagnostic, Error, Result, Spelling};
use crate::output::printable;
pub(super) use crate::output::shell_word;

pub(super) fn has_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// A reader that has seen enough, such as `head`, is no error.
pub(super) fn print(text: &str) -> Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::input(format!("cannot write to standard output: {cause}")))
        }
        _ => Ok(()),
    }
}

/// A line on standard error.
pub(super) fn note(text: &str) {
    to_stderr(&printable(text));
}

pub(super) fn warn(warnings: &[Diagnostic]) {
    for warning in warnings {
        diagnose(&|colour| warning.render_warning(colour) + "\n");
    }
}

pub(super) fn complain(error: &Error) {
    diagnose(&|colour| error.render(Spelling::Flags, colour));
}

/// Colour is given up when the message quotes control characters, so that all can be replaced.
fn diagnose(render: &dyn Fn(bool) -> String) {
    let plain = render(false);
    if has_colour(&io::stderr()) && printable(&plain) == plain {
        to_stderr(&render(true));
    } else {
        note(&plain);
    }
}

fn to_stderr(text: &str) {
    // There is nowhere left to report a failure.
    let _ = io::stderr().write_all(format!("{text}\n").as_bytes());
}

/// `-v` shows info events, `-vv` debug and `-vvv` trace.
pub(super) fn trace(verbosity: u8) {
    let level = match verbosity {
        0 => return,
        1 => Level::INFO,
        2 => Level::DEBUG,
        _ => Level::TRACE,
    };
    let format =
        tracing_subscriber::fmt().log_internal_errors(false).without_time().with_target(false);
    format.with_max_level(level).log_internal_errors(false).with_writer(io::stderr).init();
}

/// This run's command, as a shell would take it.
pub(super) fn command_line(arguments: &[OsString]) -> String {
    let words = arguments.iter().skip(1).map(|word| shell_word(&word.to_string_lossy()));
    std::iter::once("lampwear".to_owned()).chain(words).collect::<Vec<_>>().join(" ")
}
