//! Values that a draft study only guesses at, marked by a comment that starts `# placeholder`.

use crate::error::{Diagnostic, Location};
use crate::input::document::Value;

const MARK: &str = "placeholder";
/// The most keys named in the warning.
const MAX_NAMED: usize = 12;

/// One warning for all the marked values that are in use.
pub(super) fn warnings(root: &Value) -> Vec<Diagnostic> {
    let mut marked = Vec::new();
    collect(root, "", &mut marked);
    let Some((_, first)) = marked.first() else { return Vec::new() };
    let mut keys: Vec<&str> = marked.iter().map(|(key, _)| key.as_str()).collect();
    keys.dedup();
    if keys.len() > MAX_NAMED {
        keys.truncate(MAX_NAMED);
        keys.push("...");
    }
    let message =
        format!("the result rests on placeholders, not on your lamp: {}", keys.join(", "));
    vec![
        Diagnostic::warning("placeholders", message)
            .at(first)
            .help("put in your own values, and delete each mark"),
    ]
}

fn collect<'v>(value: &'v Value, key: &str, marked: &mut Vec<(String, &'v Location)>) {
    for item in value.items() {
        let location = item.location();
        if item.is_table() {
            for (name, child) in item.given() {
                collect(child, format!("{key}.{name}").trim_start_matches('.'), marked);
            }
        } else if is_marked(location) {
            match marked.last_mut() {
                // An inline table's values share one mark, and go by the table's name.
                Some((known, last)) if is_same_line(last, location) => {
                    while !key.starts_with(known.as_str()) {
                        known.truncate(known.rfind('.').unwrap_or(0));
                    }
                }
                _ => marked.push((key.to_owned(), location)),
            }
        }
    }
}

fn is_same_line(a: &Location, b: &Location) -> bool {
    a.source.path == b.source.path && a.line() == b.line()
}

fn is_marked(location: &Location) -> bool {
    mark(location).is_some()
}

/// The comment that marks the value at `location`, from its `#` on.
pub(super) fn mark(location: &Location) -> Option<&str> {
    let rest = location.source.text.get(location.span.end..)?.lines().next()?;
    let is_mark = |comment: &&str| {
        comment[1..]
            .trim_start()
            .get(..MARK.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(MARK))
    };
    rest.match_indices('#').map(|(at, _)| rest[at..].trim_end()).find(is_mark)
}
