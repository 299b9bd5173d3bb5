//! Errors and warnings, with the place in the user's file that caused them.

use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

/// The most faults that one stage of reading lists.
pub(crate) const MAX_FAULTS: usize = 50;

/// The result of anything that reads input or solves.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The decoded text of a file, shared by every [`Location`] in it.
#[derive(Debug)]
pub(crate) struct Source {
    pub path: PathBuf,
    /// Every line ends in `\n` alone.
    pub text: String,
}

/// A stretch of a [`Source`]. Cheap to clone, so values keep theirs for later messages.
#[derive(Clone)]
pub(crate) struct Location {
    pub source: Arc<Source>,
    /// Byte offsets into the source's text.
    pub span: Range<usize>,
}

impl Location {
    pub fn new(source: &Arc<Source>, span: Range<usize>) -> Self {
        Self { source: Arc::clone(source), span }
    }

    /// The line number, from 1.
    pub fn line(&self) -> usize {
        let before = self.source.text.as_bytes().iter().take(self.span.start);
        before.filter(|&&byte| byte == b'\n').count() + 1
    }

    /// The location's first line, and the part of it to underline.
    fn excerpt(&self) -> (&str, Range<usize>) {
        let text = self.source.text.as_str();
        let start = text.floor_char_boundary(self.span.start);
        let line_start = text[..start].rfind('\n').map_or(0, |end| end + 1);
        let line_end = text[start..].find('\n').map_or(text.len(), |end| start + end);
        let end = text.floor_char_boundary(self.span.end.clamp(start, line_end));
        (&text[line_start..line_end], start - line_start..end - line_start)
    }
}

impl fmt::Debug for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.source.path.display(), self.line())
    }
}

/// One message for the user: a cause, where it lies, and a remedy. Warnings take this form too.
#[derive(Debug, Clone)]
pub struct Diagnostic {
    message: String,
    location: Option<Location>,
    help: Option<String>,
}

impl Diagnostic {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), location: None, help: None }
    }

    pub(crate) fn at(mut self, location: &Location) -> Self {
        self.location = Some(location.clone());
        self
    }

    pub(crate) fn help(mut self, remedy: impl Into<String>) -> Self {
        self.help = Some(remedy.into());
        self
    }

    /// The cause, in one sentence.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// What to do about it.
    pub fn remedy(&self) -> Option<&str> {
        self.help.as_deref()
    }

    /// The file that holds the cause.
    pub fn path(&self) -> Option<&Path> {
        self.location.as_ref().map(|location| location.source.path.as_path())
    }

    /// The line of that file, from 1.
    pub fn line(&self) -> Option<usize> {
        self.location.as_ref().map(Location::line)
    }

    pub(crate) fn location(&self) -> Option<&Location> {
        self.location.as_ref()
    }

    /// Whether the two say the same of the same line.
    pub(crate) fn repeats(&self, other: &Self) -> bool {
        self.message == other.message && self.path() == other.path() && self.line() == other.line()
    }

    /// The message as a warning for the terminal, with its source line.
    pub(crate) fn render_warning(&self, colour: bool) -> String {
        self.render(Level::WARNING, colour)
    }

    fn render(&self, level: Level<'_>, colour: bool) -> String {
        let mut group = annotate_snippets::Group::with_title(level.primary_title(&self.message));
        if let Some(location) = &self.location {
            let (line, underlined) = location.excerpt();
            group = group.element(
                Snippet::source(line)
                    .line_start(location.line())
                    .path(location.source.path.display().to_string())
                    .annotation(AnnotationKind::Primary.span(underlined)),
            );
        }
        if let Some(help) = &self.help {
            group = group.element(Level::HELP.message(help));
        }
        if colour { Renderer::styled() } else { Renderer::plain() }.render(&[group])
    }
}

/// Why a job stopped.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file, value or argument is wrong, or a file cannot be read or written.
    Input,
    /// The input is valid but has no solution that could be found: no convergence, thermal runaway.
    NoSolution,
}

/// One or more [`Diagnostic`]s that stopped a job.
#[derive(Debug, Clone)]
pub struct Error {
    kind: ErrorKind,
    diagnostics: Vec<Diagnostic>,
}

impl Error {
    pub(crate) fn input(message: impl Into<String>) -> Self {
        Diagnostic::new(message).into()
    }

    pub(crate) fn no_solution(message: impl Into<String>) -> Self {
        Self { kind: ErrorKind::NoSolution, ..Self::input(message) }
    }

    /// A file that a later release wrote.
    pub(crate) fn newer_format(found: impl fmt::Display, known: u32) -> Self {
        let message =
            format!("format {found} is newer than this lampwear, which reads format {known}");
        Self::input(message).help("install a later release")
    }

    /// The same messages, about valid input that has no solution.
    pub(crate) fn unsolved(self) -> Self {
        Self { kind: ErrorKind::NoSolution, ..self }
    }

    /// Fails with all of `diagnostics` at once, if there are any.
    pub(crate) fn unless_empty(diagnostics: Vec<Diagnostic>) -> Result<()> {
        if diagnostics.is_empty() {
            Ok(())
        } else {
            Err(Self { kind: ErrorKind::Input, diagnostics })
        }
    }

    /// Points every diagnostic that has no location yet at `location`.
    pub(crate) fn at(mut self, location: &Location) -> Self {
        for diagnostic in &mut self.diagnostics {
            diagnostic.location.get_or_insert_with(|| location.clone());
        }
        self
    }

    /// Gives every diagnostic that has no remedy yet this one.
    pub(crate) fn help(mut self, remedy: impl Into<String>) -> Self {
        let remedy = remedy.into();
        for diagnostic in &mut self.diagnostics {
            diagnostic.help.get_or_insert_with(|| remedy.clone());
        }
        self
    }

    /// Says what was being done, such as "at 12,000 h", before each message.
    pub(crate) fn context(mut self, context: impl fmt::Display) -> Self {
        for diagnostic in &mut self.diagnostics {
            diagnostic.message = format!("{context}: {}", diagnostic.message);
        }
        self
    }

    /// Whether the input was wrong or had no solution.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Each fault found; never empty.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    pub(crate) fn into_diagnostics(self) -> Vec<Diagnostic> {
        self.diagnostics
    }

    pub(crate) fn render(&self, colour: bool) -> String {
        let each = self.diagnostics.iter().map(|fault| fault.render(Level::ERROR, colour));
        each.collect::<Vec<_>>().join("\n\n")
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { kind: ErrorKind::Input, diagnostics: vec![diagnostic] }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

impl std::error::Error for Error {}

/// The known name nearest to a mistyped one, if any is near enough to suggest.
pub(crate) fn nearest<'a>(
    typed: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let typed = typed.to_lowercase();
    known
        .into_iter()
        .map(|name| (strsim::jaro_winkler(&typed, &name.to_lowercase()), name))
        .filter(|(similarity, _)| *similarity > 0.75)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, name)| name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_error_shows_file_line_cause_and_remedy() {
        let source = Arc::new(Source { path: "a.toml".into(), text: "x = 1\nµ = 25\n".into() });
        let error = Error::input("no unit").at(&Location::new(&source, 11..13)).help("add one");
        let shown = error.to_string();
        for part in ["a.toml:2:5", "µ = 25", "no unit", "help: add one"] {
            assert!(shown.contains(part), "{part} is missing from\n{shown}");
        }
    }

    #[test]
    fn a_span_outside_the_text_or_inside_a_character_still_renders() {
        let source = Arc::new(Source { path: "a".into(), text: "µµ".into() });
        for span in [1..3, 4..4, 90..99] {
            let error = Error::input("cause").at(&Location::new(&source, span));
            assert!(error.to_string().contains("a:1"));
        }
    }
}
