//! The view of `check`.

use super::View;
use crate::analysis::CheckResult;
use crate::error::Result;
use crate::report::{Report, Table};

impl View for CheckResult {
    fn show(&self, report: &mut Report) -> Result<()> {
        let files = || self.files.iter();
        report.table(
            Table::new("files", "")
                .text("path", "File", files().map(|file| &file.path))
                .text("kind", "Read as", files().map(|file| file.kind.name()))
                .text("checked", "Checked", files().map(|file| &file.checked)),
        );
        Ok(())
    }
}
