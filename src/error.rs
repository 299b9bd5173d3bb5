//! Errors and warnings, with the place in the user's file that caused them.

use std::collections::BTreeSet;
use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use serde::ser::{Serialize, SerializeStruct, Serializer};

/// The most faults that one stage of reading lists.
pub(crate) const MAX_FAULTS: usize = 50;

/// The codes of errors that have none more telling.
const INVALID_INPUT: &str = "invalid_input";
const NO_SOLUTION: &str = "no_solution";

/// The result of anything that reads input or solves.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The files that one job has read: reports list them, and no output may replace one. Clones
/// share the list.
#[derive(Debug, Clone, Default)]
pub(crate) struct Files {
    paths: Arc<Mutex<BTreeSet<PathBuf>>>,
    /// The only folder that may be read, if there is one.
    folder: Option<&'static Path>,
}

impl Files {
    /// So that a fuzzed `.include` cannot open just any file or device.
    #[cfg(feature = "fuzzing")]
    pub fn within(folder: &'static Path) -> Self {
        Self { folder: Some(folder), ..Self::default() }
    }

    pub fn admits(&self, path: &Path) -> bool {
        self.folder
            .is_none_or(|folder| path.canonicalize().is_ok_and(|real| real.starts_with(folder)))
    }

    pub fn extend(&self, paths: impl IntoIterator<Item = PathBuf>) {
        self.paths.lock().unwrap_or_else(PoisonError::into_inner).extend(paths);
    }

    pub fn paths(&self) -> Vec<PathBuf> {
        self.paths.lock().unwrap_or_else(PoisonError::into_inner).iter().cloned().collect()
    }
}

/// How a face writes an option, which messages name as `‹date_order›` or `‹date_order=dmy›`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Spelling {
    /// `--date-order dmy`
    #[default]
    Flags,
    /// `date_order=dmy`
    Keywords,
}

impl Spelling {
    pub fn apply(self, text: &str) -> String {
        let mut pieces = text.split('‹');
        let mut spelled = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            match piece.split_once('›').and_then(|(option, rest)| Some((self.spell(option)?, rest)))
            {
                Some((option, rest)) => spelled.extend([&option, rest]),
                None => spelled.extend(["‹", piece]),
            }
        }
        spelled
    }

    /// `None` for a user's own text between such marks.
    fn spell(self, option: &str) -> Option<String> {
        let (name, value) = option.split_at(option.find('=').unwrap_or(option.len()));
        let is_name = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_';
        (!name.is_empty() && name.chars().all(is_name)).then(|| match self {
            Self::Flags => format!("--{}{}", name.replace('_', "-"), value.replacen('=', " ", 1)),
            Self::Keywords => option.to_owned(),
        })
    }
}

/// The decoded text of a file, shared by every [`Location`] in it.
#[derive(Debug)]
pub(crate) struct Source {
    pub path: PathBuf,
    /// Every line ends in `\n` alone.
    pub text: String,
    /// Where it was recorded as read, as the files that it names will be.
    pub files: Files,
}

impl Source {
    /// False for text that came from an option, such as an override.
    pub fn is_file(&self) -> bool {
        self.files.paths.lock().unwrap_or_else(PoisonError::into_inner).contains(&self.path)
    }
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
    code: &'static str,
    message: String,
    location: Option<Location>,
    help: Option<String>,
    /// The name of what it is about, where no location tells that.
    subject: Option<Arc<str>>,
}

impl Diagnostic {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self::warning(INVALID_INPUT, message)
    }

    /// `code` is in snake case, and never changes once released.
    pub(crate) fn warning(code: &'static str, message: impl Into<String>) -> Self {
        Self { code, message: message.into(), location: None, help: None, subject: None }
    }

    pub(crate) fn at(mut self, location: &Location) -> Self {
        self.location = Some(location.clone());
        self
    }

    pub(crate) fn help(mut self, remedy: impl Into<String>) -> Self {
        self.help = Some(remedy.into());
        self
    }

    pub(crate) fn about(self, subject: &Arc<str>) -> Self {
        Self { subject: Some(Arc::clone(subject)), ..self }
    }

    /// The same for two that differ only in degree, on any machine: their code, place and subject.
    pub(crate) fn kind(&self) -> String {
        let file = self.path().and_then(Path::file_name).unwrap_or_default().display();
        let start = self.location.as_ref().map_or(0, |location| location.span.start);
        format!("{} {file}:{start} {}", self.code, self.subject.as_deref().unwrap_or_default())
    }

    /// The kind of fault, such as `floating_node`. Unlike the message, it is the same in every release.
    pub fn code(&self) -> &'static str {
        self.code
    }

    /// The cause, in one sentence. It names an option of the analysis as `‹name›` or `‹name=value›`.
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
        self.render(Level::WARNING, Spelling::Flags, colour)
    }

    fn render(&self, level: Level<'_>, spelling: Spelling, colour: bool) -> String {
        let title = level.primary_title(spelling.apply(&self.message));
        let mut group = annotate_snippets::Group::with_title(title);
        if let Some(location) = &self.location {
            let (line, underlined) = location.excerpt();
            group = group.element(
                Snippet::source(line)
                    .line_start(location.line())
                    .path(spelling.apply(&location.source.path.display().to_string()))
                    .annotation(AnnotationKind::Primary.span(underlined)),
            );
        }
        if let Some(help) = &self.help {
            group = group.element(Level::HELP.message(spelling.apply(help)));
        }
        if colour { Renderer::styled() } else { Renderer::plain() }.render(&[group])
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(Level::WARNING, Spelling::Keywords, false))
    }
}

impl Serialize for Diagnostic {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut object = serializer.serialize_struct("Diagnostic", 5)?;
        object.serialize_field("message", &self.message)?;
        object.serialize_field("path", &self.path().map(|path| path.display().to_string()))?;
        object.serialize_field("line", &self.line())?;
        object.serialize_field("remedy", &self.help)?;
        object.serialize_field("code", self.code)?;
        object.end()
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
    /// It was stopped through its [`Context`](crate::Context).
    Cancelled,
}

/// One or more [`Diagnostic`]s that stopped a job.
#[derive(Debug, Clone)]
pub struct Error {
    kind: ErrorKind,
    diagnostics: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
}

impl Error {
    pub(crate) fn input(message: impl Into<String>) -> Self {
        Diagnostic::new(message).into()
    }

    pub(crate) fn no_solution(message: impl Into<String>) -> Self {
        Self::input(message).unsolved()
    }

    pub(crate) fn cancelled() -> Self {
        Self { kind: ErrorKind::Cancelled, ..Self::input("cancelled").code("cancelled") }
    }

    /// Gives every diagnostic that has no code of its own yet this one.
    pub(crate) fn code(mut self, code: &'static str) -> Self {
        for diagnostic in &mut self.diagnostics {
            if [INVALID_INPUT, NO_SOLUTION].contains(&diagnostic.code) {
                diagnostic.code = code;
            }
        }
        self
    }

    pub(crate) fn has_code(&self, code: &str) -> bool {
        self.diagnostics.iter().any(|diagnostic| diagnostic.code == code)
    }

    /// With the warnings that were given before it.
    pub(crate) fn after(mut self, warnings: Vec<Diagnostic>) -> Self {
        self.warnings.splice(..0, warnings);
        self
    }

    /// A file that a later release wrote.
    pub(crate) fn newer_format(found: impl fmt::Display, known: u32) -> Self {
        let message =
            format!("format {found} is newer than this lampwear, which reads format {known}");
        Self::input(message).code("newer_format").help("install a later release")
    }

    /// The same messages, about valid input that has no solution.
    pub(crate) fn unsolved(self) -> Self {
        match self.kind {
            ErrorKind::Input => Self { kind: ErrorKind::NoSolution, ..self.code(NO_SOLUTION) },
            ErrorKind::NoSolution | ErrorKind::Cancelled => self,
        }
    }

    /// Fails with all of `diagnostics` at once, if there are any.
    pub(crate) fn unless_empty(diagnostics: Vec<Diagnostic>) -> Result<()> {
        if diagnostics.is_empty() {
            Ok(())
        } else {
            Err(Self { kind: ErrorKind::Input, diagnostics, warnings: Vec::new() })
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

    /// The warnings that the analysis gave before it stopped, which may explain why.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    pub(crate) fn into_diagnostics(self) -> Vec<Diagnostic> {
        self.diagnostics
    }

    pub(crate) fn render(&self, spelling: Spelling, colour: bool) -> String {
        let each =
            self.diagnostics.iter().map(|fault| fault.render(Level::ERROR, spelling, colour));
        each.collect::<Vec<_>>().join("\n\n")
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { kind: ErrorKind::Input, diagnostics: vec![diagnostic], warnings: Vec::new() }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(Spelling::Keywords, false))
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
        let source = Arc::new(Source {
            path: "a.toml".into(),
            text: "x = 1\nµ = 25\n".into(),
            files: Files::default(),
        });
        let error = Error::input("no unit").at(&Location::new(&source, 11..13)).help("add one");
        let shown = error.to_string();
        for part in ["a.toml:2:5", "µ = 25", "no unit", "help: add one"] {
            assert!(shown.contains(part), "{part} is missing from\n{shown}");
        }
    }

    #[test]
    fn a_span_outside_the_text_or_inside_a_character_still_renders() {
        let source =
            Arc::new(Source { path: "a".into(), text: "µµ".into(), files: Files::default() });
        for span in [1..3, 4..4, 90..99] {
            let error = Error::input("cause").at(&Location::new(&source, span));
            assert!(error.to_string().contains("a:1"));
        }
    }
}
