//! A report as the files of an output folder.

use std::collections::HashSet;
use std::path::Path;

use super::Report;
use super::document::Block;
use crate::analysis::RESULT_FILE;
use crate::error::Result;
use crate::output::{self, StagedFile};

/// The longest file name made from a user's text, without its extension.
const MAX_STEM_CHARS: usize = 60;

/// Gives out file names that are valid everywhere and differ even where case does not count.
#[derive(Default)]
struct Names(HashSet<String>);

impl Names {
    fn take(&mut self, stem: &str, extension: &str) -> String {
        let safe = |c: char| if c.is_alphanumeric() || c == '-' { c } else { '_' };
        let stem: String = stem.chars().take(MAX_STEM_CHARS).map(safe).collect();
        let mut name = format!("{stem}.{extension}");
        let mut copy = 1;
        while !self.0.insert(name.to_lowercase()) {
            copy += 1;
            name = format!("{stem}_{copy}.{extension}");
        }
        name
    }
}

impl Report {
    /// Writes every file before any takes its name, so a failure leaves earlier results whole.
    pub fn save(&self, folder: &Path, command: &str) -> Result<()> {
        output::sweep(folder);
        let mut names = Names::default();
        let page = names.take("report", "html");
        let (mut written, mut staged) = (Vec::new(), Vec::new());
        let mut stage = |wanted: &str, contents: &str| -> Result<()> {
            let (stem, extension) = wanted.rsplit_once('.').unwrap_or((wanted, "txt"));
            let name = names.take(stem, extension);
            staged.push(output::stage(
                &folder.join(&name),
                contents.as_bytes(),
                self.files_read(),
            )?);
            written.push(name);
            Ok(())
        };
        stage(RESULT_FILE, &self.json)?;
        for (name, contents) in &self.files {
            stage(name, contents)?;
        }
        for block in &self.blocks {
            if let Block::Table(table) = block {
                stage(&format!("{}.csv", table.name), &table.to_csv())?;
            }
        }
        for plot in &self.plots {
            stage(&format!("{}.svg", plot.name), &plot.to_svg_file())?;
        }
        let html = self.to_html(command, &written)?;
        staged.push(output::stage(&folder.join(page), html.as_bytes(), self.files_read())?);
        staged.into_iter().try_for_each(StagedFile::commit)
    }
}
