//! Sentences as the page sets them: names as code, and each unit kept with its number.

use std::fmt::Write;

/// A longer word after a number is prose, and may go to the next line.
const LONGEST_UNIT: usize = 6;
/// In bytes. A longer word must be free to break, or it would run off a narrow page.
const LONGEST_UNBROKEN: usize = 32;

/// HTML for `text`, which may be a user's.
pub(super) fn to_html(text: &str) -> String {
    let pieces: Vec<&str> = text.split('`').collect();
    let mut html = String::new();
    for (index, piece) in pieces.iter().enumerate() {
        let piece = bind_exponents(&escape(&bind_units(piece)));
        // Writing to a String cannot fail.
        let _ = match (index % 2, index + 1 < pieces.len()) {
            (1, true) => write!(html, "<code>{}</code>", piece.replace('\u{a0}', " ")),
            // A backtick with no partner is the user's own.
            (1, false) => write!(html, "`{piece}"),
            _ => write!(html, "{piece}"),
        };
    }
    html
}

/// For where there is no markup, as in a plot.
pub(super) fn to_plain(text: &str) -> String {
    if text.matches('`').count().is_multiple_of(2) { text.replace('`', "") } else { text.into() }
}

fn bind_units(text: &str) -> String {
    let mut words = text.split(' ');
    let mut bound = words.next().unwrap_or_default().to_owned();
    for word in words {
        let letters = word.trim_end_matches(|c: char| ",.;:)".contains(c)).chars().count();
        let is_unit = bound.ends_with(|c: char| c.is_ascii_digit())
            && (1..=LONGEST_UNIT).contains(&letters)
            && !word.starts_with(|c: char| c.is_ascii_digit() || c == '(');
        bound.push(if is_unit { '\u{a0}' } else { ' ' });
        bound += word;
    }
    bound
}

/// A browser would break `1.98e-5` at its hyphen.
fn bind_exponents(html: &str) -> String {
    let has_exponent = |word: &str| {
        word.as_bytes()
            .windows(4)
            .any(|four| matches!(four, [b'0'..=b'9', b'e', b'-', b'0'..=b'9']))
    };
    let bound = |word: &str| match has_exponent(word) && word.len() <= LONGEST_UNBROKEN {
        true => format!("<span class=\"whole\">{word}</span>"),
        false => word.to_owned(),
    };
    html.split(' ').map(bound).collect::<Vec<_>>().join(" ")
}

fn escape(text: &str) -> String {
    askama::filters::escape(text, askama::filters::Html)
        .map_or_else(|never| match never {}, |safe| safe.to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_become_code_units_are_bound_and_markup_stays_text() {
        assert_eq!(
            to_html("`<b>` lasts 23,000 h, at 85 °C in 3 scenarios"),
            "<code>&#60;b&#62;</code> lasts 23,000\u{a0}h, at 85\u{a0}°C in 3 scenarios"
        );
        assert_eq!(
            to_html("pre-1 reaches 1.98e-5 /h"),
            "pre-1 reaches <span class=\"whole\">1.98e-5\u{a0}/h</span>"
        );
        assert_eq!(to_html("`a` and `b"), "<code>a</code> and `b");
    }
}
