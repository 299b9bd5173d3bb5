//! The views of `init`.

use super::View;
use crate::analysis::{ExamplesResult, InitResult};
use crate::error::Result;
use crate::report::{Report, Table};

impl View for InitResult {
    fn show(&self, report: &mut Report) -> Result<()> {
        if let Some(found) = &self.found {
            let lists = [
                ("LEDs", &found.leds[..]),
                ("Supply", found.supply.as_slice()),
                ("Large capacitors", &found.capacitors),
            ];
            for (label, names) in lists {
                report.fact(
                    label,
                    if names.is_empty() { "none found".into() } else { names.join(", ") },
                );
            }
        }
        report.listing(
            "Files",
            self.files.iter().map(|path| format!("  {path}\n")).collect::<String>(),
        );
        Ok(())
    }
}

impl View for ExamplesResult {
    fn show(&self, report: &mut Report) -> Result<()> {
        report.table(
            Table::new("examples", "Studies")
                .text("name", "Example", self.examples.iter().map(|study| &study.name))
                .text("title", "What it is", self.examples.iter().map(|study| &study.title)),
        );
        let lists = [
            ("Netlists", &self.netlists),
            ("Thermal models", &self.thermal_models),
            ("Data", &self.data),
        ];
        for (heading, names) in lists {
            report.heading(heading);
            report.paragraph(names.join(", "));
        }
        Ok(())
    }
}
