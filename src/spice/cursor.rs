//! Reads the words of one card.

use std::ops::Range;

use super::cards::File;
use crate::error::{Error, Location, nearest};

/// The longest stretch of a user's text that a message repeats, in bytes.
const MAX_QUOTED: usize = 60;

/// A position in a card. Copy it to look ahead.
#[derive(Debug, Clone, Copy)]
pub(super) struct Cursor<'a> {
    pub file: &'a File,
    at: usize,
    end: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(file: &'a File, span: &Range<usize>) -> Self {
        Self { file, at: span.start, end: span.end }
    }

    /// The unread text, in lower case.
    pub fn rest(&self) -> &'a str {
        &self.file.clean[self.at..self.end]
    }

    /// The unread text as the user wrote it.
    pub fn written(&self) -> &'a str {
        self.file.source.text.get(self.at..self.end).unwrap_or(self.rest())
    }

    pub fn span(&self) -> Range<usize> {
        self.at..self.end
    }

    pub fn advance(&mut self, bytes: usize) {
        self.at += bytes;
    }

    fn skip_while(&mut self, skipped: impl Fn(u8) -> bool) {
        self.at += self.rest().bytes().take_while(|&byte| skipped(byte)).count();
    }

    pub fn skip_space(&mut self) {
        self.skip_while(|byte| byte <= b' ');
    }

    /// Outside an expression SPICE takes commas and parentheses for spaces.
    pub fn skip_separators(&mut self) {
        self.skip_while(|byte| byte <= b' ' || matches!(byte, b',' | b'(' | b')'));
    }

    /// Skips separators, and tells whether anything else follows.
    pub fn has_more(&mut self) -> bool {
        self.skip_separators();
        self.at < self.end
    }

    /// Passes `symbol` if it comes next after any space.
    pub fn eat(&mut self, symbol: &str) -> bool {
        let mut ahead = *self;
        ahead.skip_space();
        let found = ahead.rest().starts_with(symbol);
        if found {
            self.at = ahead.at + symbol.len();
        }
        found
    }

    /// Passes `keyword` if it is the next name.
    pub fn eat_keyword(&mut self, keyword: &str) -> bool {
        let mut ahead = *self;
        ahead.skip_separators();
        let found = ahead.name() == keyword;
        if found {
            *self = ahead;
        }
        found
    }

    /// Reads the name of a parameter, function or keyword; empty if none comes next.
    pub fn name(&mut self) -> &'a str {
        self.skip_space();
        let start = self.at;
        if !self.rest().starts_with(|c: char| c.is_ascii_digit() || c == '.') {
            self.skip_while(|byte| {
                byte.is_ascii_alphanumeric() || !byte.is_ascii() || b"_.$#".contains(&byte)
            });
        }
        &self.file.clean[start..self.at]
    }

    pub fn peek_name(mut self) -> &'a str {
        self.skip_separators();
        self.name()
    }

    /// Whether `name =` comes next.
    pub fn at_assignment(mut self) -> bool {
        self.skip_separators();
        !self.name().is_empty() && self.eat("=") && !self.rest().starts_with('=')
    }

    /// Reads the name of a node, element or model, which may hold almost any character:
    /// `/LOAD/1`, `+5V`, `Net-(D1-A)`. The result spans that word alone.
    pub fn word(&mut self) -> Self {
        self.skip_separators();
        if let Some(length) = self.rest().strip_prefix('"').and_then(|rest| rest.find('"')) {
            let word = Self { at: self.at + 1, end: self.at + 1 + length, ..*self };
            self.at = word.end + 1;
            return word;
        }
        let (start, mut depth) = (self.at, 0);
        for (index, byte) in self.rest().bytes().enumerate() {
            match byte {
                b'(' => depth += 1,
                b')' if depth > 0 => depth -= 1,
                b'=' if index == 0 => {}
                ..=b' ' | b',' | b'=' | b')' => break,
                _ => {}
            }
            self.at += 1;
        }
        Self { at: start, end: self.at, ..*self }
    }

    pub fn peek_word(mut self) -> Self {
        self.word()
    }

    /// The text from here up to where `later` stands.
    pub fn until(&self, later: &Self) -> Self {
        let mut stretch = Self { end: later.at.max(self.at), ..*self };
        stretch.skip_space();
        stretch
    }

    /// The first `bytes` of the unread text.
    pub fn first(&self, bytes: usize) -> Self {
        Self { end: self.at + bytes, ..*self }
    }

    pub fn location(&self) -> Location {
        Location::new(&self.file.source, self.span())
    }

    /// The unread text for a message: as written, and cut short if long.
    pub fn quoted(&self) -> &'a str {
        let written = self.written().lines().next().unwrap_or_default();
        &written[..written.floor_char_boundary(MAX_QUOTED)]
    }

    /// An error that underlines the unread text.
    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::input(message).at(&self.location())
    }

    /// An error saying that `wanted` should come next.
    pub fn expected(&self, wanted: &str) -> Error {
        let mut found = *self;
        found.skip_space();
        let length = found.rest().bytes().take_while(|&byte| byte > b' ').count();
        let found = found.first(length);
        match found.quoted() {
            "" => found.error(format!("expected {wanted}, but the line ends")),
            text => found.error(format!("expected {wanted}, but found `{text}`")),
        }
    }
}

/// Gives `error` the nearest known name as its remedy, or `otherwise` if none is near.
pub(super) fn suggest<'k>(
    error: Error,
    typed: &str,
    known: impl IntoIterator<Item = &'k str>,
    otherwise: &str,
) -> Error {
    let mut known: Vec<_> = known.into_iter().collect();
    known.sort_unstable();
    match nearest(typed, known) {
        Some(near) => error.help(format!("did you mean `{near}`? If not, {otherwise}")),
        None => error.help(otherwise),
    }
}

/// Passes a parameter's value, which runs to the next `name=` outside brackets.
pub(super) fn value_text<'a>(text: &mut Cursor<'a>) -> Cursor<'a> {
    let start = *text;
    let (mut depth, mut after_gap) = (0_usize, false);
    while let Some(character) = text.rest().chars().next() {
        if depth == 0 && after_gap && character > ' ' && text.at_assignment() {
            break;
        }
        match character {
            '(' | '{' => depth += 1,
            ')' | '}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        after_gap = character <= ' ' || matches!(character, ',' | '}');
        text.advance(character.len_utf8());
    }
    start.until(text)
}
