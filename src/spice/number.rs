//! Numbers as SPICE writes them: `1e-3`, `47µF`, `10Meg`, `4k7`.

/// The value of `text` if all of it is one finite number. Letters after the scale are a unit.
pub(crate) fn parse_number(text: &str) -> Option<f64> {
    let text = text.trim().to_ascii_lowercase();
    let digits = text.strip_prefix(['-', '+']).unwrap_or(&text);
    let (value, length) = leading_number(digits)?;
    let sign = if text.starts_with('-') { -1.0 } else { 1.0 };
    (length == digits.len()).then_some(sign * value)
}

/// The unsigned number that starts lower-case `text`, and its length in bytes with its unit.
pub(super) fn leading_number(text: &str) -> Option<(f64, usize)> {
    let digits_end =
        |from: usize| from + text[from..].bytes().take_while(u8::is_ascii_digit).count();
    let whole_end = digits_end(0);
    let mut end =
        if text[whole_end..].starts_with('.') { digits_end(whole_end + 1) } else { whole_end };
    if let Some(exponent) = text[end..].strip_prefix('e') {
        let first = end + 1 + usize::from(exponent.starts_with(['+', '-']));
        if digits_end(first) > first {
            end = digits_end(first);
        }
    }
    let mut value: f64 = text[..end].parse().ok()?;
    let (multiplier, divisor, length) = scale(&text[end..]);
    let is_whole = end == whole_end;
    end += length;
    // In 4k7 the scale stands for the decimal point.
    if is_whole && length > 0 && digits_end(end) > end {
        value = format!("{}.{}", &text[..whole_end], &text[end..digits_end(end)]).parse().ok()?;
        end = digits_end(end);
    }
    let is_unit = |c: char| c.is_ascii_alphabetic() || matches!(c, '°' | '\u{3a9}' | '\u{2126}');
    end += text[end..].find(|c| !is_unit(c)).unwrap_or(text.len() - end);
    let value = value * multiplier / divisor;
    // Any other letter may be a µ that a change of encoding has spoilt.
    let runs_on =
        text[end..].starts_with(|c: char| c.is_ascii_digit() || c == '.' || !c.is_ascii());
    (value.is_finite() && !runs_on).then_some((value, end))
}

/// The multiplier, divisor and length of the scale that starts `text`. Dividing keeps `330u` exact.
pub(super) fn scale(text: &str) -> (f64, f64, usize) {
    match text.chars().next() {
        Some('m') if text.starts_with("meg") => (1e6, 1.0, 3),
        Some('m') if text.starts_with("mil") => (25.4, 1e6, 3),
        Some('t') => (1e12, 1.0, 1),
        Some('g') => (1e9, 1.0, 1),
        Some('k') => (1e3, 1.0, 1),
        Some('r') => (1.0, 1.0, 1),
        Some('m') => (1.0, 1e3, 1),
        Some(micro @ ('u' | '\u{b5}' | '\u{3bc}')) => (1.0, 1e6, micro.len_utf8()),
        Some('Â') if text.starts_with("Âµ") => (1.0, 1e6, "Âµ".len()),
        Some('n') => (1.0, 1e9, 1),
        Some('p') => (1.0, 1e12, 1),
        Some('f') => (1.0, 1e15, 1),
        _ => (1.0, 1.0, 0),
    }
}
