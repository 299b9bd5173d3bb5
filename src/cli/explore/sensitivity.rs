//! The `sensitivity` command.

use super::{Randomness, Subject, between, surface};
use crate::analysis::scale::Scale;
use crate::cli::Command;
use crate::error::{Diagnostic, Error, Result};
use crate::explore::lot::MAX_SAMPLES;
use crate::explore::sensitivity::{Effect, Ranking, Shares, TEMPERATURE_SPAN, rank, shares};
use crate::numerics::Estimate;
use crate::report::plot::{Axis, Bars, Tornado};
use crate::report::{Report, Table, Unit};
use crate::units::number::{count, counted};
use crate::units::{self, Dimension};

/// How many inputs the plots and the terminal show.
const MOST_SHOWN: usize = 15;

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  lampwear sensitivity studies/production_lot.toml --out ranking"
)]
pub(in crate::cli) struct SensitivityArgs {
    #[command(flatten)]
    subject: Subject,
    /// How far each input moves either way; a temperature moves 1 K for each percent
    #[arg(long, value_name = "SHARE", default_value = "5%")]
    step: String,
    /// Lamps for each tolerance, for the shares of variance; 0 leaves those out
    #[arg(long, value_name = "N", default_value_t = 1000, value_parser = between(0, MAX_SAMPLES))]
    samples: usize,
    #[command(flatten)]
    randomness: Randomness,
}

impl Command for SensitivityArgs {
    fn execute(self, report: &mut Report) -> Result<()> {
        let step = units::parse(&self.step, Dimension::FRACTION).ok();
        let step = step.filter(|step| (1e-3..=0.5).contains(step)).ok_or_else(|| {
            Error::input("--step must be from 0.1 % to 50 %").help("write it as in --step 5%")
        })?;
        if (1..10).contains(&self.samples) {
            return Err(
                Error::input("shares of variance need 10 samples at least").help("raise --samples")
            );
        }
        let (study, workers) = self.subject.read(report)?;
        let has_spread = self.samples > 0 && !study.root()["tolerances"].items().is_empty();
        let sampling = self.randomness.sampling(self.samples);
        let shares = has_spread.then(|| shares(&study, &sampling, &workers)).transpose()?;
        let ranking = rank(&study, step, &workers)?;
        report.headline(headline(&ranking, shares.as_ref()));
        describe_ranking(report, &ranking, step);
        match shares {
            Some(shares) => describe_shares(report, &shares),
            None => report.json("indices", serde_json::Value::Array(Vec::new())),
        }
        Ok(())
    }
}

fn headline(ranking: &Ranking, shares: Option<&Shares>) -> String {
    let life = Unit::Life.show(ranking.nominal.age);
    let strongest = ranking.effects.first().map(|effect| {
        let scale = Scale::of(effect.input.dimension);
        let best = effect.sides.iter().flatten().max_by(|a, b| a.age.total_cmp(&b.age));
        let gain = best.map(|best| {
            let (from, to) = (scale.show(effect.input.value), scale.show(best.value));
            format!(": {to} in place of {from} gives {}", Unit::Life.show(best.age))
        });
        format!(
            "The life of {life} depends most on {}{}.",
            effect.input.key,
            gain.unwrap_or_default()
        )
    });
    let widest = shares.and_then(|shares| shares.groups.first()).map(|(keys, indices)| {
        let share = Unit::Percent.show_to(indices.total.value.min(1.0), 2);
        format!(" Of its variance in a lot, {share} involves {}.", keys.join(" with "))
    });
    strongest.unwrap_or_default() + &widest.unwrap_or_default()
}

fn describe_ranking(report: &mut Report, ranking: &Ranking, step: f64) {
    let (effects, nominal) = (&ranking.effects, ranking.nominal.age);
    let moved = format!(
        "{}; a temperature by {} K, and a count by one at least",
        Unit::Percent.show(step),
        Unit::Number.show(step * TEMPERATURE_SPAN)
    );
    report.value("life_h", "Nominal life", Unit::Life, nominal);
    report.fact("Each input moves by", moved);
    report.json("step", step);
    report.json("zero_inputs", ranking.zeros.as_slice());
    let value = |side: usize| effects.iter().map(move |it| Some(it.sides[side]?.value));
    let life = |side: usize| {
        effects
            .iter()
            .map(move |it| it.sides[side].filter(|side| side.has_ended).map(|side| side.age))
    };
    let shown = |effect: &Effect| Scale::of(effect.input.dimension).show(effect.input.value);
    report.json_table(
        Table::new("inputs", "Inputs, the strongest first")
            .text("key", "Input", effects.iter().map(|effect| &effect.input.key))
            .text("shown", "Value", effects.iter().map(shown))
            .text("value", "", effects.iter().map(|effect| effect.input.value))
            .data_only()
            .text("lowered", "", value(0))
            .data_only()
            .text("raised", "", value(1))
            .data_only()
            .text("unit", "", effects.iter().map(|effect| effect.input.dimension.si_unit))
            .data_only()
            .column("life_lowered_h", "Lowered", Unit::Life, life(0))
            .column("life_raised_h", "Raised", Unit::Life, life(1))
            .column(
                "life_change",
                "Per step",
                Unit::Percent,
                effects.iter().map(|it| it.change(nominal)),
            )
            .first_rows(MOST_SHOWN),
    );
    report.paragraph(
        "\"Per step\" is the change in life as the input rises by one step, averaged over both \
         sides. All else is held: so an activation energy whose law has no `at` changes the rate \
         at every temperature, and ranks high.",
    );
    if !ranking.zeros.is_empty() {
        report.input("Not ranked, being zero", ranking.zeros.join(", "));
    }
    report.warn_all(ranking.warnings.iter().cloned());
    for effect in effects {
        let key = &effect.input.key;
        if let Some(failure) = &effect.failure {
            report.warn(Diagnostic::warning(
                "unsolved_step",
                format!("one step in `{key}` leaves no solution: {failure}"),
            ));
        }
        if effect.sides.iter().flatten().any(|side| !side.has_ended) {
            let message = format!(
                "one step in `{key}` takes the life past the horizon, which understates its effect"
            );
            report.warn(
                Diagnostic::warning("step_past_horizon", message)
                    .help("lengthen `simulation.horizon`"),
            );
        }
    }
    report.plot("ranking", "Life with each input moved on its own", || {
        let bar = |it: &Effect| {
            (it.input.key.clone(), it.sides.map(|side| side.map_or(nominal, |side| side.age)))
        };
        Tornado {
            axis: Axis::linear("Life", Unit::Life),
            base: nominal,
            sides: ["input lowered".into(), "input raised".into()],
            bars: effects.iter().take(MOST_SHOWN).map(bar).collect(),
        }
    });
}

fn describe_shares(report: &mut Report, shares: &Shares) {
    let groups = &shares.groups;
    let names = || groups.iter().map(|(keys, _)| keys.join(" + "));
    let (first, total) =
        (|| groups.iter().map(|it| it.1.first_order), || groups.iter().map(|it| it.1.total));
    // Rounded up to the 0.1 % that the shares are shown to.
    let reach = |estimate: Estimate| {
        estimate.interval.map(|(low, high)| (500.0 * (high - low)).ceil() / 1000.0)
    };
    report.json_table(
        Table::new("indices", "Shares of the variance of life in a lot")
            .text("key", "Input", names())
            .column("first_order", "Alone", Unit::Percent, first().map(|it| it.value))
            .column("first_order_margin", "±", Unit::Percent, first().map(reach))
            .digits(2)
            .column("total", "With interactions", Unit::Percent, total().map(|it| it.value))
            .column("total_margin", "±", Unit::Percent, total().map(reach))
            .digits(2)
            .first_rows(MOST_SHOWN),
    );
    report.value("samples", "Lamps", Unit::Count, shares.lamps);
    report.value("failed_solves", "Failed solves", Unit::Count, shares.unsolved);
    surface::describe(report, &shares.surface, shares.by_surface, &shares.surface_errors);
    report.source("Shares of variance", "Saltelli et al. 2010, doi:10.1016/j.cpc.2009.09.018");
    if shares.unsolved > 0 {
        let message = format!(
            "{} could not be solved, and count as having no life",
            counted(shares.unsolved, "lamp")
        );
        report.warn(
            Diagnostic::warning("unsolved_lamps", message)
                .help("`lampwear montecarlo` shows such lamps with their inputs"),
        );
    }
    if shares.survivors > 0 {
        let message = format!(
            "{} of the lamps outlast the horizon, and count as ending there",
            count(shares.survivors)
        );
        report.warn(
            Diagnostic::warning("lamps_past_horizon", message)
                .help("lengthen `simulation.horizon`"),
        );
    }
    if groups.is_empty() {
        return report.paragraph("The tolerances do not change the life.");
    }
    report.plot("variance", "Shares of the variance of life", || Bars {
        axis: Axis::linear("Share, with interactions", Unit::Percent),
        bars: names().zip(total().map(|it| it.value)).take(MOST_SHOWN).collect(),
    });
    report.caption("Correlated inputs share one bar.");
}
