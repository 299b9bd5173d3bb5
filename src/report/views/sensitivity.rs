//! The view of `sensitivity`.

use super::View;
use super::population::{self, seconds};
use crate::analysis::scale::life_text;
use crate::analysis::{RankedInput, SensitivityResult};
use crate::error::Result;
use crate::explore::sensitivity::{Effect, TEMPERATURE_SPAN};
use crate::report::plot::{Axis, Bars, Tornado};
use crate::report::{Report, Table, Unit};
use crate::study::role::Role;
use crate::units::number::count;

/// How many inputs the plots and the terminal show.
const MOST_SHOWN: usize = 15;

impl View for SensitivityResult {
    fn show(&self, report: &mut Report) -> Result<()> {
        let ranking = &*self.ranking;
        if ranking.is_b10 {
            report.fact("B10, under every cause", Unit::Life.show(ranking.life));
        }
        report.fact("Nominal life", life_text(ranking.wear_out));
        let (share, kelvin) =
            (Unit::Percent.show(self.step), Unit::Number.show(self.step * TEMPERATURE_SPAN));
        let moved = format!("{share}; a temperature by {kelvin} K, and a count by one at least");
        report.fact("Each input moves by", moved);
        population::subject(report, &self.subject);
        let title = "Inputs: design choices and conditions first, then the laws of the parts";
        report.table(table("inputs", title, &self.inputs).first_rows(2 * MOST_SHOWN));
        report.paragraph(
            "\"Per step\" is the change in life as the input rises by one step, averaged over both \
             sides. All else is held: so an activation energy whose law has no `at` changes the rate \
             at every temperature, and ranks high.",
        );
        if !self.reference_inputs.is_empty() {
            let title = "Reference values, which state a law and are no choice";
            report.table(table("reference_inputs", title, &self.reference_inputs).first_rows(5));
        }
        if !self.zero_inputs.is_empty() {
            report.input("Not ranked, being zero", self.zero_inputs.join(", "));
        }
        let name = if ranking.is_b10 { "B10" } else { "Life" };
        let plots =
            [("ranking", "design choice or condition", false), ("laws", "law of a part", true)];
        for (file, what, is_law) in plots {
            let shown =
                |it: &&Effect| (it.role == Role::Law) == is_law && it.reach(ranking.life) > 0.0;
            let bar = |it: &Effect| {
                (
                    it.input.key.clone(),
                    it.sides.map(|side| side.map_or(ranking.life, |side| side.age)),
                )
            };
            let bars: Vec<_> =
                ranking.effects.iter().filter(shown).take(MOST_SHOWN).map(bar).collect();
            if !bars.is_empty() {
                report.plot(file, &format!("{name} with each {what} moved on its own"), || {
                    Tornado {
                        axis: Axis::linear(name, Unit::Life),
                        base: ranking.life,
                        sides: ["input lowered".into(), "input raised".into()],
                        bars,
                    }
                });
            }
        }
        self.shares(report);
        Ok(())
    }
}

fn table(name: &str, title: &str, inputs: &[RankedInput]) -> Table {
    let each = || inputs.iter();
    Table::new(name, title)
        .text("key", "Input", each().map(|it| &it.key))
        .text("shown", "Value", each().map(|it| &it.shown))
        .text("value", "", each().map(|it| it.value))
        .data_only()
        .text("lowered", "", each().map(|it| it.lowered))
        .data_only()
        .text("raised", "", each().map(|it| it.raised))
        .data_only()
        .text("unit", "", each().map(|it| &it.unit))
        .data_only()
        .column(
            "life_lowered_h",
            "Lowered",
            Unit::Life,
            each().map(|it| seconds(it.life_lowered_h)),
        )
        .column("life_raised_h", "Raised", Unit::Life, each().map(|it| seconds(it.life_raised_h)))
        .column("life_change", "Per step", Unit::Percent, each().map(|it| it.life_change))
        .text("role", "Kind", each().map(|it| it.role.name()))
}

impl SensitivityResult {
    fn shares(&self, report: &mut Report) {
        let (Some(lamps), Some(surface)) = (self.samples, &self.surface) else { return };
        let each = || self.indices.iter();
        report.table(
            Table::new("indices", "Shares of the variance of life in a lot")
                .text("key", "Input", each().map(|it| &it.key))
                .column("first_order", "Alone", Unit::Percent, each().map(|it| it.first_order))
                .column(
                    "first_order_margin",
                    "±",
                    Unit::Percent,
                    each().map(|it| it.first_order_margin),
                )
                .digits(2)
                .column("total", "With interactions", Unit::Percent, each().map(|it| it.total))
                .column("total_margin", "±", Unit::Percent, each().map(|it| it.total_margin))
                .digits(2)
                .first_rows(MOST_SHOWN),
        );
        report.fact("Lamps", count(lamps));
        report.fact("Failed solves", count(self.failed_solves.unwrap_or(0)));
        report.fact("Reduced driver model", &surface.text);
        report.source("Shares of variance", "Saltelli et al. 2010, doi:10.1016/j.cpc.2009.09.018");
        if self.indices.is_empty() {
            return report.paragraph("The tolerances do not change the life.");
        }
        report.plot("variance", "Shares of the variance of life", || Bars {
            axis: Axis::linear("Share, with interactions", Unit::Percent),
            bars: each().map(|it| (it.key.clone(), it.total)).take(MOST_SHOWN).collect(),
        });
        report.caption("Correlated inputs share one bar.");
    }
}
