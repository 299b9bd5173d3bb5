//! Text to rows of cells. Not the `csv` crate: messages need each cell's place in the file.

use std::ops::Range;

use super::cell::Kind;
use super::options::Separator;

/// How many rows are looked at to find the separator and the header.
pub(super) const SAMPLE_ROWS: usize = 400;
/// A quote that is not closed within this many bytes is an ordinary character.
const MAX_QUOTED_BYTES: usize = 2000;
pub(super) const MAX_COLUMNS: usize = 20_000;

/// Byte offsets of a cell without its quotes and padding; small, since there are millions.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Span(u32, u32);

impl Span {
    pub fn range(self) -> Range<usize> {
        self.0 as usize..self.1 as usize
    }

    pub fn of(self, text: &str) -> &str {
        &text[self.range()]
    }

    pub fn is_empty(self) -> bool {
        self.0 == self.1
    }

    /// An empty cell just after this one.
    pub fn end(self) -> Self {
        Self(self.1, self.1)
    }

    /// From the first of `cells` to the last.
    pub fn across(cells: &[Self]) -> Self {
        cells.first().zip(cells.last()).map_or_else(Self::default, |(a, b)| Self(a.0, b.1))
    }

    fn trimmed(text: &str, range: Range<usize>) -> Self {
        let padding = |c: char| c.is_whitespace() || c == '\u{feff}' || c == '\u{200b}';
        let rest = text[range.clone()].trim_start_matches(padding);
        let start = range.end - rest.len();
        Self(start as u32, (start + rest.trim_end_matches(padding).len()) as u32)
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Row {
    /// Without the empty cells at the end; never empty.
    pub cells: Vec<Span>,
    pub is_comment: bool,
}

impl Row {
    pub fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    pub fn texts<'a>(&'a self, text: &'a str) -> impl Iterator<Item = &'a str> {
        self.cells.iter().map(|cell| cell.of(text))
    }

    pub fn start(&self) -> usize {
        Span::across(&self.cells).range().start
    }
}

#[derive(Clone)]
pub(super) struct Splitter<'a> {
    pub text: &'a str,
    pub position: usize,
    pub separator: Separator,
}

impl Splitter<'_> {
    /// Reads the next row that has anything in it; false at the end of the text.
    pub fn read(&mut self, row: &mut Row) -> bool {
        row.cells.clear();
        while row.cells.is_empty() && self.position < self.text.len() {
            let marker = comment_marker(&self.text[self.position..], self.separator);
            row.is_comment = marker > 0;
            self.position += marker;
            // One cell more than the limit is enough to refuse the row.
            while self.cell(&mut row.cells) {
                row.cells.truncate(MAX_COLUMNS + 1);
            }
            while row.cells.pop_if(|cell| cell.is_empty()).is_some() {}
            if row.texts(self.text).all(is_rule) {
                row.cells.clear();
            }
        }
        !row.cells.is_empty()
    }

    /// The first rows that are not comments, with the comments among them.
    pub fn sample(mut self) -> Vec<Row> {
        let (mut rows, mut row) = (Vec::<Row>::new(), Row::default());
        while rows.len() < SAMPLE_ROWS && self.read(&mut row) {
            if row.is_comment && rows.len() > SAMPLE_ROWS / 4 {
                rows.pop_if(|last| last.is_comment);
            }
            rows.push(row.clone());
        }
        rows
    }

    fn separates(&self, byte: u8) -> bool {
        match self.separator {
            Separator::Tab => byte == b'\t',
            Separator::Semicolon => byte == b';',
            Separator::Bar => byte == b'|',
            Separator::Comma => byte == b',',
            Separator::Space => byte == b' ' || byte == b'\t',
        }
    }

    /// Adds one cell, and says whether the row goes on.
    fn cell(&mut self, cells: &mut Vec<Span>) -> bool {
        let bytes = self.text.as_bytes();
        let spaced = self.separator == Separator::Space;
        let start = self.skip(self.position, |byte| byte == b' ' || (spaced && byte == b'\t'));
        let (range, end) = self.quoted(start).unwrap_or_else(|| {
            let end = self.skip(start, |byte| byte != b'\n' && !self.separates(byte));
            (start..end, end)
        });
        let cell = Span::trimmed(self.text, range);
        match cells.last_mut() {
            // A unit belongs to the name before it, as in `Time [s]`.
            Some(name) if spaced && cell.of(self.text).starts_with(['[', '(']) => name.1 = cell.1,
            _ => cells.push(cell),
        }
        self.position = (end + 1).min(bytes.len());
        bytes.get(end).is_some_and(|&byte| byte != b'\n')
    }

    fn skip(&self, from: usize, skipped: impl Fn(u8) -> bool) -> usize {
        from + self.text.as_bytes()[from..].iter().take_while(|&&byte| skipped(byte)).count()
    }

    /// The inside of a quoted cell, and where the separator after it stands.
    fn quoted(&self, start: usize) -> Option<(Range<usize>, usize)> {
        let bytes = self.text.as_bytes();
        if bytes.get(start) != Some(&b'"') {
            return None;
        }
        let mut at = start + 1;
        while at < start + MAX_QUOTED_BYTES {
            match (bytes.get(at)?, bytes.get(at + 1)) {
                (b'"', Some(b'"')) => at += 2,
                (b'"', _) => {
                    let end = self.skip(at + 1, |byte| byte == b' ' && !self.separates(byte));
                    let closes = bytes.get(end).is_none_or(|&b| b == b'\n' || self.separates(b));
                    return closes.then_some((start + 1..at, end));
                }
                _ => at += 1,
            }
        }
        None
    }
}

/// The length of the mark that makes `line` a comment. `#1`, `#N/A` and a lone `#` are cells.
fn comment_marker(line: &str, separator: Separator) -> usize {
    match line.as_bytes() {
        [b'#', b'0'..=b'9' | b',' | b';' | b'\t', ..] => 0,
        [b'#', ..] => {
            let first = line.split([',', ';', '\t', '\n']).next().unwrap_or(line);
            usize::from(Kind::of(first) != Kind::Missing)
        }
        [b'%' | b'!' | b'*', b' ', ..] => 1,
        [b';', b' ', ..] if separator != Separator::Semicolon => 1,
        [b'/', b'/', ..] => 2,
        _ => 0,
    }
}

/// A ruled line or a code fence, as around a table pasted from a document.
fn is_rule(cell: &str) -> bool {
    cell.bytes().all(|byte| b"-=:+".contains(&byte)) || cell.starts_with("```")
}

/// The separator that makes rows of values of the most lines. A comma may be a decimal mark and a
/// space may be anything, so those two must do clearly better than the others.
pub(super) fn detect_separator(text: &str, position: usize) -> Separator {
    let score = |separator: Separator| {
        let is_data = |row: &&Row| {
            !row.is_comment
                && row.filled() >= 2
                && row.texts(text).any(|cell| Kind::of(cell) == Kind::Value)
                && !row.texts(text).any(is_badly_split)
        };
        Splitter { text, position, separator }.sample().iter().filter(is_data).count()
    };
    let head = &text[position..text.floor_char_boundary(position + (1 << 16))];
    let marks = [
        ('\t', Separator::Tab),
        (';', Separator::Semicolon),
        ('|', Separator::Bar),
        (',', Separator::Comma),
    ];
    let mut best = (Separator::Comma, 0);
    for (_, separator) in marks.into_iter().filter(|(mark, _)| head.contains(*mark)) {
        let rows = score(separator);
        if 2 * rows > 3 * best.1 {
            best = (separator, rows);
        }
    }
    let spaced = if 2 * best.1 < SAMPLE_ROWS { score(Separator::Space) } else { 0 };
    let lines = head.lines().filter(|line| !line.starts_with('#') && !line.trim().is_empty());
    let mostly_spaced = 3 * spaced > lines.take(SAMPLE_ROWS).count();
    if spaced > 2 * best.1 && mostly_spaced { Separator::Space } else { best.0 }
}

/// Whether a cell looks like numbers with the true separator still between them.
fn is_badly_split(cell: &str) -> bool {
    cell.contains([',', ';', '\t', ' '])
        && cell.bytes().all(|byte| byte.is_ascii_digit() || b",;\t .+-eE".contains(&byte))
        && Kind::of(cell) == Kind::Text
}
