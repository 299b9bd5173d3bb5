//! How a table was read: the role of each column, what was left out and what was assumed.

use std::collections::HashSet;

use serde::Serialize;

use super::column::Column;
use super::grid::Table;
use super::ledger::add_once;
use crate::error::Diagnostic;
use crate::input::vocabulary::has_word;
use crate::units::number::counted;

/// The most columns or lines that one sentence lists.
const MOST_LISTED: usize = 6;
/// Up to this many unused columns get a warning each.
const MOST_WARNED: usize = 3;
/// A column of text with more different entries than this holds names or remarks.
const MOST_GROUPS: usize = 20;

/// How one table was read.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TableAccount {
    /// The file that holds it.
    pub file: String,
    /// Its sheet and its title, if it is one of several tables in the file.
    pub title: Option<String>,
    /// The file's encoding, if it is text and not UTF-8.
    pub encoding: Option<String>,
    /// The number of rows of data.
    pub rows: usize,
    /// Every column that is not empty, in order.
    pub columns: Vec<ColumnAccount>,
    /// The cells and rows that were left out, and why.
    pub left_out: Vec<String>,
    /// What the file does not state, and was taken to be so.
    pub assumptions: Vec<String>,
}

/// What one column was read as.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ColumnAccount {
    /// As written, or the column's number if it has no header.
    pub header: String,
    /// Such as `time` or `temperature of board`; none if the column was not used.
    pub role: Option<String>,
    /// The unit that its numbers were read in.
    pub unit: Option<String>,
}

/// `a`, `b` and 7 more.
fn listed<'a>(headers: impl ExactSizeIterator<Item = &'a str>) -> String {
    let more = headers.len().saturating_sub(MOST_LISTED);
    let names: Vec<_> = headers.take(MOST_LISTED).map(|header| format!("`{header}`")).collect();
    names.join(", ") + &if more > 0 { format!(" and {more} more") } else { String::new() }
}

impl TableAccount {
    /// A paragraph for each run of tables that were read alike.
    pub(crate) fn summaries(accounts: &[Self]) -> Vec<String> {
        let details: Vec<(&Self, String)> = accounts.iter().map(|it| (it, it.details())).collect();
        let runs = details.chunk_by(|a, b| a.0.file == b.0.file && a.1 == b.1);
        let summary = |run: &[(&Self, String)]| {
            let (first, details) = &run[0];
            let rows = counted(run.iter().map(|it| it.0.rows).sum(), "row");
            let tables =
                if run.len() > 1 { Some(counted(run.len(), "table")) } else { first.title.clone() };
            let facts: Vec<String> =
                [tables, first.encoding.clone(), Some(rows)].into_iter().flatten().collect();
            format!("Read {} ({}): {details}", first.file, facts.join(", "))
        };
        let mut summaries: Vec<String> = runs.map(summary).collect();
        if summaries.len() > 2 * MOST_LISTED {
            summaries.truncate(2 * MOST_LISTED);
            summaries.push("The JSON's `tables_read` accounts for the other tables.".to_owned());
        }
        summaries
    }

    /// The roles, what was left out and the assumptions, in a few sentences.
    fn details(&self) -> String {
        let (used, unused): (Vec<_>, Vec<_>) = self.columns.iter().partition(|c| c.role.is_some());
        let mut kinds: Vec<Vec<&ColumnAccount>> = Vec::new();
        for column in used {
            let is_alike = |kind: &&mut Vec<&ColumnAccount>| {
                kind[0].role == column.role && kind[0].unit == column.unit
            };
            match kinds.iter_mut().find(is_alike) {
                Some(kind) => kind.push(column),
                None => kinds.push(vec![column]),
            }
        }
        let role = |kind: &Vec<&ColumnAccount>| {
            let (first, last) = (kind[0], kind[kind.len() - 1]);
            let headers = match kind.len() {
                ..=MOST_LISTED if kind.len() == 1 || first.header != last.header => {
                    listed(kind.iter().map(|column| column.header.as_str()))
                }
                count if first.header == last.header => {
                    format!("{count} columns `{}`", last.header)
                }
                count => format!("{count} columns from `{}` to `{}`", first.header, last.header),
            };
            let unit = first.unit.as_ref().map(|unit| format!(" in {unit}")).unwrap_or_default();
            format!("{headers} as {}{unit}", first.role.as_deref().unwrap_or_default())
        };
        let parts = [
            ("", kinds.iter().map(role).collect::<Vec<_>>().join("; ")),
            (
                "Not used: ",
                match unused.len() {
                    _ if kinds.is_empty() => String::new(),
                    count if count > 2 * MOST_LISTED => counted(count, "other column"),
                    _ => listed(unused.iter().map(|column| column.header.as_str())),
                },
            ),
            ("Left out: ", self.left_out.join("; ")),
            ("Assumed: ", self.assumptions.join("; ")),
        ];
        let parts = parts.into_iter().filter(|part| !part.1.is_empty());
        parts.map(|(lead, text)| format!("{lead}{text}.")).collect::<Vec<_>>().join(" ")
    }
}

impl Table {
    /// Records what a column is used as. Finding a column by its role, or reading it, does too.
    pub fn claim(&self, column: &Column, role: impl Into<String>) {
        self.ledger.borrow_mut().roles.insert(column.index, role.into());
    }

    pub fn is_claimed(&self, column: &Column) -> bool {
        self.ledger.borrow().roles.contains_key(&column.index)
    }

    /// Takes back the claim on a column that turned out to be of no use.
    pub fn release(&self, column: &Column) {
        self.ledger.borrow_mut().roles.remove(&column.index);
    }

    /// Records the unit of a column that was not read with [`Self::values`].
    pub fn read_in(&self, column: &Column, unit: impl Into<String>) {
        self.ledger.borrow_mut().units.insert(column.index, unit.into());
    }

    /// Spares an unused column its warning, because it cannot matter or has one of its own.
    pub fn dismiss(&self, column: &Column) {
        self.ledger.borrow_mut().dismissed.insert(column.index);
    }

    /// Leaves a cell out, with a warning; `cause` goes on from "`x` in the column `y`".
    pub fn reject(&self, row: usize, column: &Column, cause: &'static str) {
        self.ledger.borrow_mut().rejected.entry((column.index, cause)).or_default().insert(row);
    }

    pub fn leave_out(&self, what: impl Into<String>) {
        add_once(&mut self.ledger.borrow_mut().left_out, what.into());
    }

    pub fn assume(&self, what: impl Into<String>) {
        add_once(&mut self.ledger.borrow_mut().assumptions, what.into());
    }

    /// An assumption that could well be wrong, and so is a warning too.
    pub fn guess(&self, warning: Diagnostic) {
        self.assume(warning.message());
        self.warn(warning);
    }

    pub fn warn(&self, warning: Diagnostic) {
        let warnings = &mut self.ledger.borrow_mut().warnings;
        if warnings.iter().all(|known| known.message() != warning.message()) {
            warnings.push(warning);
        }
    }

    fn is_empty(&self, column: &Column) -> bool {
        (0..self.len()).all(|row| self.text(row, column).is_empty())
    }

    /// The columns that hold something and have no role.
    pub fn unclaimed(&self) -> impl Iterator<Item = &Column> {
        self.columns.iter().filter(|column| !self.is_claimed(column) && !self.is_empty(column))
    }

    /// Whether a column only numbers the rows, or holds a logger's alarms.
    pub fn is_bookkeeping(&self, column: &Column) -> bool {
        let number = |row: usize| self.text(row, column).parse::<u32>().ok().map(u64::from);
        let rows = self.len().min(1000);
        let steps =
            (1..rows).filter(|&row| number(row - 1).is_some_and(|n| number(row) == Some(n + 1)));
        let is_counter = rows > 2 && column.unit.is_none() && 10 * steps.count() >= 9 * (rows - 1);
        is_counter || has_word(&column.header, "alarm*")
    }

    /// Whether a column of text sorts the rows into a few groups.
    fn makes_groups(&self, column: &Column) -> bool {
        let (mut entries, mut filled) = (HashSet::new(), 0);
        for row in (0..self.len()).filter(|&row| !self.text(row, column).is_empty()) {
            filled += 1;
            if entries.insert(self.text(row, column)) && entries.len() > MOST_GROUPS {
                return false;
            }
        }
        entries.len() > 1 && 2 * entries.len() <= filled
    }

    /// The unused columns that may hold a condition or a reading.
    pub fn overlooked(&self) -> Vec<&Column> {
        let may_matter = |column: &&Column| {
            !self.ledger.borrow().dismissed.contains(&column.index)
                && !self.is_clock(column)
                && !self.is_bookkeeping(column)
                && (self.is_numeric(column) || self.makes_groups(column))
        };
        self.unclaimed().filter(may_matter).collect()
    }

    /// Ask when the table has been read.
    pub fn account(&self) -> TableAccount {
        let ledger = self.ledger.borrow();
        let column = |column: &Column| {
            let (role, ignored) =
                (ledger.roles.get(&column.index), ledger.ignored.get(&column.index));
            (ignored.is_some() || !self.is_empty(column)).then(|| ColumnAccount {
                header: ignored.unwrap_or(&column.header).clone(),
                role: role.cloned(),
                unit: role.and(ledger.units.get(&column.index)).filter(|u| !u.is_empty()).cloned(),
            })
        };
        let mut left_out: Vec<String> = self.rejections().map(|(text, _)| text).collect();
        left_out.extend(ledger.left_out.iter().cloned());
        TableAccount {
            file: self.file.display().to_string(),
            title: self.title.clone(),
            encoding: self.encoding.map(str::to_owned),
            rows: self.len(),
            columns: self.columns.iter().filter_map(column).collect(),
            left_out,
            assumptions: ledger.assumptions.clone(),
        }
    }

    /// For each column that is used and each cause, a note and a warning.
    fn rejections(&self) -> impl Iterator<Item = (String, Diagnostic)> {
        let ledger = self.ledger.borrow();
        let used =
            ledger.rejected.iter().filter(|((index, _), _)| ledger.roles.contains_key(index));
        let described = used.take(crate::error::MAX_FAULTS).map(|(&(index, cause), rows)| {
            let column = &self.columns[index];
            let first = rows.first().copied().unwrap_or_default();
            let line = |row: &usize| self.location(*row, column).line().to_string();
            let lines: Vec<String> = rows.iter().take(MOST_LISTED).map(line).collect();
            let rest = if rows.len() > MOST_LISTED { " and others" } else { "" };
            let places = match rows.len() {
                1 => format!("line {}", lines[0]),
                count => format!("{count} such cells, on lines {}{rest}", lines.join(", ")),
            };
            let cell = self.described(first, column);
            let warning = Diagnostic::warning(
                "bad_reading",
                format!("{cell} {cause}, and is left out ({places})"),
            );
            let warning = warning.at(&self.location(first, column));
            (
                format!("{cell}, which {cause} ({places})"),
                warning.help("correct it if it is a reading"),
            )
        });
        described.collect::<Vec<_>>().into_iter()
    }

    /// Guesses, rejected cells, unused columns and options that had no effect. Ask when the table
    /// has been read.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let mut warnings = self.ledger.borrow().warnings.clone();
        warnings.extend(self.rejections().map(|(_, warning)| warning));
        if !self.ledger.borrow().asked.is_empty() {
            warnings.extend(self.unused_columns());
        }
        warnings.extend(self.idle_options().into_iter().chain(self.contradicted_decimal()));
        warnings
    }

    fn unused_columns(&self) -> Vec<Diagnostic> {
        let columns = self.overlooked();
        let warning = |message: String, column: &Column| {
            let header = &column.header;
            let remedy = match self.role_for(column) {
                Some(role) => {
                    format!("if it is the {role}, give ‹column=\"{role}={header}\"›; if not,")
                }
                None => {
                    "if it parts the rows into different runs, give each a file; if not,".into()
                }
            };
            Diagnostic::warning("unused_column", message)
                .at(&self.header_location(column))
                .help(format!("{remedy} leave it out with ‹ignore=\"{header}\"›"))
        };
        if columns.len() <= MOST_WARNED {
            let each = |c: &&Column| warning(format!("the column `{}` is not used", c.header), c);
            return columns.iter().map(each).collect();
        }
        let likeliest = columns.iter().find(|column| self.role_for(column).is_some());
        let headers = listed(columns.iter().map(|column| column.header.as_str()));
        vec![warning(
            format!("the columns {headers} are not used"),
            likeliest.unwrap_or(&columns[0]),
        )]
    }

    fn idle_options(&self) -> Vec<Diagnostic> {
        let (file, ledger) = (self.path().display(), self.ledger.borrow());
        let idle = |option: String, remedy: String| {
            Diagnostic::warning("option_has_no_effect", format!("{option} has no effect on {file}"))
                .help(remedy)
        };
        let known: Vec<&str> = ledger.asked.keys().copied().collect();
        let roles = self.options.column.iter().filter(|(role, _)| !known.contains(&role.as_str()));
        let mut warnings: Vec<Diagnostic> = roles
            .map(|(role, header)| {
                idle(
                    format!("‹column=\"{role}={header}\"›"),
                    format!("the roles here are: {}", known.join(", ")),
                )
            })
            .collect();
        for (name, unit) in self.options.unit.iter().filter(|(name, _)| self.column(name).is_none())
        {
            warnings.push(idle(format!("‹unit=\"{name}={unit}\"›"), self.instead_of(name)));
        }
        for name in &self.options.ignore {
            warnings.push(idle(format!("‹ignore=\"{name}\"›"), self.instead_of(name)));
        }
        if self.options.date_order.is_some() && !ledger.has_dates {
            warnings.push(idle("‹date_order›".into(), "no column of it is read as dates".into()));
        }
        if let Some(sheet) = self.options.sheet.first() {
            warnings
                .push(idle(format!("‹sheet=\"{sheet}\"›"), "only a workbook has sheets".into()));
        }
        warnings
    }
}
