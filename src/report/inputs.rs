//! Folds a study's long list of dotted keys into a row for each table.

use super::document::Fact;
use crate::units::number::count;

/// Fewer keys of one table than this keep a row each.
const FEWEST_FOLDED: usize = 3;
/// The most rows on the page.
const MOST_ROWS: usize = 300;

/// A key's table and its own name, which is quoted if it has dots itself.
fn split(key: &str) -> (&str, &str) {
    let quoted = key.strip_suffix('"').and_then(|open| open.rfind(".\""));
    quoted.or(key.rfind('.')).map_or(("", key), |dot| (&key[..dot], &key[dot + 1..]))
}

fn are_siblings(a: &Fact, b: &Fact) -> bool {
    !split(&a.0).0.is_empty() && split(&a.0).0 == split(&b.0).0
}

pub(super) fn folded(inputs: &[Fact]) -> Vec<Fact> {
    let is_item = |fact: &Fact| split(&fact.0).1.parse::<usize>().is_ok();
    let lists = inputs.chunk_by(|a, b| is_item(a) && is_item(b) && are_siblings(a, b)).map(|run| {
        let values: Vec<_> = run.iter().map(|(_, value)| value.as_str()).collect();
        let key = &run[0].0;
        (key.strip_suffix(".1").unwrap_or(key).to_owned(), values.join(", "))
    });
    let mut rows = Vec::new();
    for run in lists.collect::<Vec<_>>().chunk_by(are_siblings) {
        if run.len() < FEWEST_FOLDED {
            rows.extend_from_slice(run);
        } else {
            let each = run.iter().map(|(key, value)| format!("{} = {value}", split(key).1));
            rows.push((split(&run[0].0).0.to_owned(), each.collect::<Vec<_>>().join("; ")));
        }
    }
    if rows.len() > MOST_ROWS {
        let more = count(rows.len() - MOST_ROWS);
        rows.truncate(MOST_ROWS);
        rows.push((format!("and {more} more"), "in the files below".into()));
    }
    rows
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_and_tables_take_a_row_each_and_lose_no_value() {
        let keys = ["name", "a.t", "l.parts.1", "l.parts.2", "l.node", "l.\"x.y\""];
        let inputs: Vec<Fact> =
            keys.iter().zip(1..).map(|(k, n)| (k.to_string(), format!("{n}"))).collect();
        let rows: Vec<_> =
            folded(&inputs).iter().map(|(key, value)| format!("{key}: {value}")).collect();
        assert_eq!(rows, ["name: 1", "a.t: 2", "l: parts = 3, 4; node = 5; \"x.y\" = 6"]);
    }
}
