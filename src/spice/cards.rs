//! Splits a file into cards: lines joined with their continuations, less their comments.

use std::ops::Range;
use std::sync::Arc;

use super::MAX_CARDS;
use crate::error::{Error, Location, Result, Source};

/// A netlist or library.
#[derive(Debug)]
pub(super) struct File {
    pub source: Arc<Source>,
    /// The source in lower case with comments and continuation marks blanked. Offsets are kept, so
    /// a card is one stretch of this text and every token knows its place in the source.
    pub clean: String,
}

/// A stretch of one of the files read.
#[derive(Debug, Clone)]
pub(super) struct Card {
    pub file: usize,
    pub span: Range<usize>,
}

impl File {
    /// The file and the span of each of its cards. Text before the offset `from` is left out.
    pub fn split(source: &Arc<Source>, from: usize) -> Result<(Self, Vec<Range<usize>>)> {
        let mut clean = source.text.to_ascii_lowercase();
        if !clean.is_ascii() {
            for (pasted, plain) in PASTED_CHARACTERS {
                clean = clean.replace(pasted, plain);
            }
        }
        let mut cards: Vec<Range<usize>> = Vec::new();
        let mut blanks = Vec::new();
        let mut continues = false;
        let mut next_line = from;
        for line in clean[from..].split_inclusive('\n') {
            let start = next_line + line.len() - line.trim_start().len();
            next_line += line.len();
            let code = without_comment(line.trim_start()).trim_end();
            let joined = std::mem::replace(&mut continues, code.ends_with("\\\\"));
            let code = code.strip_suffix("\\\\").unwrap_or(code);
            if code.is_empty() {
                continue;
            }
            let is_marked = code.starts_with('+');
            match cards.last_mut() {
                Some(card) if is_marked || joined => {
                    blanks.push(card.end..start + usize::from(is_marked));
                    card.end = start + code.len();
                }
                None if is_marked => {
                    return Err(Error::input("this `+` line has no line before it to continue")
                        .at(&Location::new(source, start..start + 1))
                        .help("the first line of a netlist is its title: add one above it"));
                }
                _ => cards.push(start..start + code.len()),
            }
            if cards.len() > MAX_CARDS {
                return Err(Error::input(format!(
                    "the file passes the limit of {MAX_CARDS} cards"
                ))
                .at(&Location::new(source, start..start))
                .help("check that this is the file you meant"));
            }
        }
        for blank in blanks {
            clean.replace_range(blank.clone(), &" ".repeat(blank.len()));
        }
        Ok((Self { source: Arc::clone(source), clean }, cards))
    }
}

/// What a data sheet or web page leaves in pasted text, each with a stand-in of as many bytes.
const PASTED_CHARACTERS: [(char, &str); 4] =
    [('\u{a0}', "  "), ('\u{feff}', "   "), ('\u{2212}', "  -"), ('\u{2013}', "  -")];

fn without_comment(line: &str) -> &str {
    if line.starts_with(['*', '#', '$']) {
        return "";
    }
    let bytes = line.as_bytes();
    if !bytes.iter().any(|byte| matches!(byte, b';' | b'$' | b'/')) {
        return line;
    }
    let names_a_file = line.starts_with(".lib") || line.starts_with(".inc");
    let mut quoted = false;
    for (at, &byte) in bytes.iter().enumerate() {
        let after_space = || at == 0 || bytes[at - 1].is_ascii_whitespace();
        let starts_comment = match byte {
            b'"' => {
                quoted = !quoted;
                false
            }
            b';' => true,
            // PSpice's nodes are named like $N_0001 and $G_VDD.
            b'$' => {
                after_space()
                    && bytes.get(at + 2) != Some(&b'_')
                    && !bytes.get(at + 1).is_some_and(u8::is_ascii_digit)
            }
            b'/' => after_space() && bytes.get(at + 1) == Some(&b'/') && !names_a_file,
            _ => false,
        };
        if starts_comment && !quoted {
            return &line[..at];
        }
    }
    line
}
