//! A report as text for the terminal.

use unicode_width::UnicodeWidthStr;

use super::document::{Block, Fact};
use super::table::ShownColumn;
use super::{Report, Table};
use crate::output::printable;
use crate::units::number::count;

/// Prose is wrapped at this many columns.
const LINE_WIDTH: usize = 100;
const BOLD: &str = "1";
const DIM: &str = "2";
const RED: &str = "1;31";

fn one_line(text: &str) -> String {
    printable(text).replace(['\n', '\t'], " ")
}

struct Screen {
    text: String,
    colour: bool,
}

impl Screen {
    fn line(&mut self, text: &str, style: Option<&str>) {
        let text = text.trim_end();
        self.text += &match style.filter(|_| self.colour) {
            Some(style) => format!("\x1b[{style}m{text}\x1b[0m\n"),
            None => format!("{text}\n"),
        };
    }

    fn gap(&mut self) {
        if !self.text.is_empty() {
            self.text.push('\n');
        }
    }

    fn prose(&mut self, text: &str, style: Option<&str>) {
        for paragraph in printable(text).lines() {
            let mut line = String::new();
            for word in paragraph.split(' ') {
                // A unit stays with its number.
                let is_unit = line.trim_end().ends_with(|c: char| c.is_ascii_digit());
                if !line.is_empty() && !is_unit && line.width() + word.width() > LINE_WIDTH {
                    self.line(&std::mem::take(&mut line), style);
                }
                line = line + word + " ";
            }
            self.line(&line, style);
        }
    }

    fn facts(&mut self, facts: &[Fact]) {
        let width = facts.iter().map(|(label, _)| one_line(label).width()).max().unwrap_or(0);
        for (label, value) in facts {
            let label = pad(&one_line(label), width, false);
            self.line(&format!("  {label}  {}", one_line(value)), None);
        }
    }

    fn table(&mut self, table: &Table) {
        self.prose(&table.title, Some(BOLD));
        let columns = table.shown(table.terminal_rows);
        let padded: Vec<Vec<String>> = columns.iter().map(padded_column).collect();
        let has_units = columns.iter().any(|column| !column.symbol.is_empty());
        let (total, shown) = (table.row_count(), table.row_count().min(table.terminal_rows));
        for row in (0..shown + 2).filter(|&row| row != 1 || has_units) {
            let line: String = padded.iter().flat_map(|column| ["  ", &column[row]]).collect();
            self.line(&line, (row < 2).then_some(DIM));
        }
        if shown < total && table.is_ranked {
            let note = format!("  and {} more; ‹out› writes them all", count(total - shown));
            self.line(&note, Some(DIM));
        }
    }
}

/// The label, the unit and the cells, all of one width.
fn padded_column(column: &ShownColumn) -> Vec<String> {
    let texts = [&column.label, &column.symbol].into_iter().chain(&column.cells);
    let texts: Vec<String> = texts.map(|text| one_line(text)).collect();
    let width = texts.iter().map(|text| text.width()).max().unwrap_or(0);
    texts.iter().map(|text| pad(text, width, column.is_numeric)).collect()
}

fn pad(text: &str, width: usize, to_the_right: bool) -> String {
    let space = " ".repeat(width - text.width());
    if to_the_right { space + text } else { format!("{text}{space}") }
}

impl Report {
    /// Everything but the warnings, which belong on standard error.
    pub(super) fn to_text(&self, colour: bool) -> String {
        let mut screen = Screen { text: String::new(), colour };
        screen.prose(&self.title, Some(DIM));
        screen.prose(&self.headline, Some(BOLD));
        for failure in &self.failures {
            screen.prose(&format!("FAILED: {failure}"), Some(RED));
        }
        let mut follows_heading = false;
        for block in &self.blocks {
            if matches!(block, Block::Table(table) if table.terminal_rows.min(table.row_count()) == 0)
            {
                continue;
            }
            if !follows_heading {
                screen.gap();
            }
            follows_heading = matches!(block, Block::Heading(_));
            match block {
                Block::Heading(heading) => screen.prose(heading, Some(BOLD)),
                Block::Paragraph(text) => screen.prose(text, None),
                Block::Facts(facts) => screen.facts(facts),
                Block::Table(table) => screen.table(table),
                Block::Listing { title, text } => {
                    screen.prose(title, Some(BOLD));
                    printable(text).lines().for_each(|line| screen.line(line, None));
                }
            }
        }
        screen.text
    }
}

#[cfg(test)]
mod tests {
    use super::super::Unit;
    use super::*;

    #[test]
    fn columns_align_around_wide_characters_and_escapes_are_defused() {
        let mut report = Report::default();
        report.headline("Done.");
        let table = Table::new("parts", "Losses").text("part", "Part", ["電源", "R\x1b[2J"]);
        report.table(table.column("loss_w", "Loss", Unit::Si("W"), [0.25, 0.0125]));
        let expected = "Done.\n\nLosses\n  Part    Loss\n            mW\n  電源   250.0\n  \
            R\u{fffd}[2J   12.5\n";
        assert_eq!(report.to_text(false), expected);
    }
}
