//! Numbers for people: no more digits than are meaningful.

const PREFIXES: [&str; 10] = ["f", "p", "n", "µ", "m", "", "k", "M", "G", "T"];

/// A whole number with thousands separators: `22,979`.
pub(crate) fn count(value: usize) -> String {
    fixed(value as f64, 0)
}

/// A count with its noun, which takes an `s` unless there is one: `3 warnings`.
pub(crate) fn counted(value: usize, noun: &str) -> String {
    format!("{} {noun}{}", count(value), if value == 1 { "" } else { "s" })
}

/// A number with so many decimals, thousands separators, and no sign on zero.
pub(crate) fn fixed(value: f64, decimals: usize) -> String {
    if !value.is_finite() {
        return non_finite(value).into();
    }
    let digits = format!("{:.decimals$}", value.abs());
    let whole = digits.find('.').unwrap_or(digits.len());
    let mut text = String::with_capacity(digits.len() + 4);
    if value < 0.0 && digits.bytes().any(|digit| digit > b'0') {
        text.push('-');
    }
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && index < whole && (whole - index).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// A number to `digits` significant figures, with no trailing zeros: `0.9943`, `2.906e-6`.
/// Whole numbers under a billion are written in full.
pub(crate) fn significant(value: f64, digits: usize) -> String {
    if value == 0.0 || !value.is_finite() {
        return fixed(value, 0);
    }
    if (1e-3..1e9).contains(&value.abs()) {
        return trim_zeros(&fixed(value, decimals_for(value, digits))).to_owned();
    }
    let text = format!("{value:.*e}", digits.saturating_sub(1));
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    format!("{}e{exponent}", trim_zeros(mantissa))
}

/// The nearest number that has only `digits` significant figures: 22,979 becomes 23,000.
pub(crate) fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits.saturating_sub(1)).parse().unwrap_or(value)
}

/// How many decimals show `value` to `digits` significant figures.
pub(crate) fn decimals_for(value: f64, digits: usize) -> usize {
    if value == 0.0 {
        return 0;
    }
    (digits as f64 - 1.0 - value.abs().log10().floor()).clamp(0.0, 15.0) as usize
}

/// The SI prefix that brings `value` to between 1 and 1,000, and the factor it stands for.
pub(super) fn prefix_for(value: f64) -> (&'static str, f64) {
    // The margin keeps 999.97 from being shown as 1,000.
    let step = ((value.abs() * 1.00005).log10() / 3.0).floor();
    if (-5.0..5.0).contains(&step) {
        (PREFIXES[(step + 5.0) as usize], 1000f64.powi(step as i32))
    } else {
        ("", 1.0)
    }
}

/// A number as programs read it, in the fewest digits that give it back exactly.
pub(crate) fn exact(value: f64) -> String {
    if value == 0.0 || (1e-4..1e16).contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}

fn trim_zeros(text: &str) -> &str {
    if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { text }
}

fn non_finite(value: f64) -> &'static str {
    match value {
        f64::INFINITY => "∞",
        f64::NEG_INFINITY => "-∞",
        _ => "–",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thousands_are_grouped_and_zero_has_no_sign() {
        assert_eq!(fixed(-1_234_567.891, 2), "-1,234,567.89");
        assert_eq!(fixed(999.6, 0), "1,000");
        assert_eq!(fixed(-0.004, 2), "0.00");
    }

    #[test]
    fn significant_figures_switch_to_an_exponent_at_the_extremes() {
        assert_eq!(significant(2.905649e-6, 4), "2.906e-6");
        assert_eq!(significant(0.994342, 4), "0.9943");
        assert_eq!(significant(9.99996, 4), "10");
        assert_eq!(significant(120_799.4, 4), "120,799");
        assert_eq!(significant(-2e12, 4), "-2e12");
    }
}
