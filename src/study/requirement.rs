//! What a study demands of its lamp and of its lot.

use serde::{Deserialize, Serialize};

use super::Study;
use super::builder::Builder;
use crate::cosim::Source;
use crate::error::{Diagnostic, Error, Result};
use crate::input::document::{Key, Range, Shape, Value};
use crate::reliability::Clock;
use crate::units::{self, Dimension};

/// A study's `[requirements]` table.
pub(super) const SECTION: Shape = Shape::Table(&[
    key(Measure::Life, "The shortest life, whatever ends it."),
    key(Measure::L70, "The shortest time to 70 % of the first light."),
    Key::new(
        "min_lp",
        Shape::Map(&Shape::Quantity(Dimension::TIME, Range::POSITIVE)),
        "The shortest times to other shares of the first light, as { L80 = \"25000 h\" }.",
    )
    .optional(),
    key(Measure::Flux, "The least light when new."),
    key(Measure::Junction, "The hottest that any LED may get within the life."),
    key(Measure::Driver, "The hottest that the driver's node may get within the life."),
    key(Measure::Flicker, "The most percent flicker within the life."),
    key(Measure::Svm, "The highest stroboscopic visibility within the life, such as 0.4."),
    key(Measure::PstLm, "The highest PstLM within the life, such as 1."),
    Key::new(
        "class_c",
        Shape::Boolean,
        "Whether the harmonics must meet IEC 61000-3-2 all its life.",
    )
    .optional(),
    key(
        Measure::RatingUsage,
        "The largest share of a rating that any part may use within the life.",
    ),
    key(Measure::B10, "The shortest life that 90 % of a lot must reach."),
    key(Measure::B50, "The shortest life that half of a lot must reach."),
]);

const fn key(measure: Measure, doc: &'static str) -> Key {
    Key::quantity(measure.key(), measure.dimension(), Range::POSITIVE, doc).optional()
}

/// A result that can be required.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Measure {
    Life,
    L70,
    Flux,
    Junction,
    Driver,
    B10,
    B50,
    /// The age at which this percentage of the light is left.
    Lp(u8),
    Flicker,
    Svm,
    PstLm,
    /// The share of the harmonic limits that is used.
    ClassC,
    RatingUsage,
}

impl Measure {
    /// Those that have a key to themselves.
    const SINGLE: [Self; 12] = [
        Self::Life,
        Self::L70,
        Self::Flux,
        Self::Junction,
        Self::Driver,
        Self::Flicker,
        Self::Svm,
        Self::PstLm,
        Self::ClassC,
        Self::RatingUsage,
        Self::B10,
        Self::B50,
    ];

    pub const fn key(self) -> &'static str {
        match self {
            Self::Life => "min_life",
            Self::L70 => "min_l70",
            Self::Flux => "min_flux",
            Self::Junction => "max_junction_temperature",
            Self::Driver => "max_driver_temperature",
            Self::B10 => "min_b10",
            Self::B50 => "min_b50",
            Self::Lp(_) => "min_lp",
            Self::Flicker => "max_flicker",
            Self::Svm => "max_svm",
            Self::PstLm => "max_pst_lm",
            Self::ClassC => "class_c",
            Self::RatingUsage => "max_rating_usage",
        }
    }

    /// Its key under `[requirements]`, down to the value.
    pub fn whole_key(self) -> String {
        match self {
            Self::Lp(percent) => format!("{}.L{percent}", self.key()),
            _ => self.key().into(),
        }
    }

    /// What sentences call it.
    pub fn name(self) -> String {
        let name = match self {
            Self::Life => "life",
            Self::L70 => "L70",
            Self::Flux => "light when new",
            Self::Junction => "junction temperature",
            Self::Driver => "driver temperature",
            Self::B10 => "B10",
            Self::B50 => "B50",
            Self::Lp(percent) => return format!("L{percent}"),
            Self::Flicker => "percent flicker",
            Self::Svm => "SVM",
            Self::PstLm => "PstLM",
            Self::ClassC => "use of the class C harmonic limits",
            Self::RatingUsage => "use of the parts' ratings",
        };
        name.into()
    }

    pub const fn dimension(self) -> Dimension {
        match self {
            Self::Life | Self::L70 | Self::B10 | Self::B50 | Self::Lp(_) => Dimension::TIME,
            Self::Flicker | Self::ClassC | Self::RatingUsage => Dimension::FRACTION,
            Self::Svm | Self::PstLm => Dimension::NUMBER,
            Self::Flux => Dimension::LUMINOUS_FLUX,
            Self::Junction | Self::Driver => Dimension::TEMPERATURE,
        }
    }

    /// Whether the bound is the most allowed, not the least.
    pub fn has_ceiling(self) -> bool {
        !matches!(self, Self::Life | Self::L70 | Self::Lp(_) | Self::Flux | Self::B10 | Self::B50)
    }

    /// Whether it takes a lot of lamps to judge, not one.
    pub fn is_of_lot(self) -> bool {
        matches!(self, Self::B10 | Self::B50)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Requirement {
    pub measure: Measure,
    /// SI.
    pub bound: f64,
    /// Of a bound that is an age.
    #[serde(default)]
    pub clock: Clock,
}

impl Study {
    pub fn requirements(&self) -> Result<Vec<Requirement>> {
        let section = &self.root()["requirements"];
        let horizon = self.root()["simulation"]["horizon"].number();
        let read = |(measure, value): (Measure, &Value)| {
            if measure.dimension() != Dimension::TIME {
                let bound = if measure == Measure::ClassC { 1.0 } else { value.number() };
                return Ok(Requirement { measure, bound, clock: Clock::Burning });
            }
            let age = self.age(value);
            if age.burning(self.burning_share().unwrap_or(1.0)) > horizon {
                return Err(past_horizon(measure, horizon).at(value.location()));
            }
            Ok(Requirement { measure, bound: age.seconds, clock: age.clock })
        };
        stated(section)?.into_iter().map(read).collect()
    }

    pub(super) fn requirement_warning(&self) -> Option<Diagnostic> {
        let (section, _) = (&self.root()["requirements"], self.root().get("mission")?);
        let (_, value) = stated(section).ok()?.into_iter().find(|(it, _)| it.has_ceiling())?;
        let message = "this is judged at the rating condition, not over the mission";
        let remedy =
            "set `mission.rating_temperature` to the hottest ambient to judge the worst case";
        Some(Diagnostic::warning("judged_at_rating", message).at(value.location()).help(remedy))
    }
}

/// Each requirement of the table, with its value.
fn stated(section: &Value) -> Result<Vec<(Measure, &Value)>> {
    let given = Measure::SINGLE.iter().filter_map(|&each| Some((each, section.get(each.key())?)));
    let mut all: Vec<_> =
        given.filter(|(each, on)| *each != Measure::ClassC || on.boolean()).collect();
    for (name, value) in section.get("min_lp").into_iter().flat_map(Value::entries) {
        let percent = name.strip_prefix(['L', 'l']).and_then(|digits| digits.parse().ok());
        let percent = percent.filter(|percent| (1..100).contains(percent)).ok_or_else(|| {
            value
                .error(format!("`{name}` is not a share of the first light"))
                .help("name one from L1 to L99, such as L80")
        })?;
        all.push((Measure::Lp(percent), value));
    }
    Ok(all)
}

impl Builder<'_> {
    /// Has the lamp followed for what its requirements need, and rejects those that it cannot show.
    pub(super) fn watch_requirements(&mut self) -> Result<()> {
        let lamp = &mut self.lamp;
        let (has_waveform, is_on_mains) = match &lamp.source {
            Source::Netlist(source) => (true, source.supply.is_some_and(|it| it.alternates())),
            Source::Ideal(source) => (source.ripple.is_some(), false),
        };
        for (measure, value) in stated(&self.study.root()["requirements"])? {
            let lack = match measure {
                Measure::Lp(percent) => {
                    lamp.limits.required_lp |= 1 << percent;
                    None
                }
                Measure::Flicker | Measure::Svm | Measure::PstLm => {
                    lamp.limits.is_quality_required = true;
                    (!has_waveform).then_some("give the driver a `ripple`, or a netlist")
                }
                Measure::ClassC => {
                    lamp.limits.is_quality_required = true;
                    (!is_on_mains).then_some("it takes a netlist with an alternating supply")
                }
                Measure::RatingUsage => lamp
                    .ratings
                    .is_empty()
                    .then_some("give a part a rating, such as `rated_voltage`"),
                Measure::Life
                | Measure::L70
                | Measure::Flux
                | Measure::Junction
                | Measure::Driver
                | Measure::B10
                | Measure::B50 => None,
            };
            if let Some(remedy) = lack {
                let message = format!("`{}` cannot be judged for this lamp", measure.key());
                return Err(value.error(message).help(remedy));
            }
        }
        Ok(())
    }
}

impl Requirement {
    /// How far `found` is on the safe side, as a share of the bound. `None` is past the horizon.
    pub fn margin(&self, found: Option<f64>) -> f64 {
        let excess = found.map_or(1.0, |found| (found - self.bound) / self.bound);
        if self.measure.has_ceiling() { -excess } else { excess }
    }

    pub fn is_met_by(&self, found: Option<f64>) -> bool {
        self.margin(found) >= 0.0
    }
}

fn past_horizon(measure: Measure, horizon: f64) -> Error {
    let (key, horizon) = (measure.whole_key(), units::format(horizon, Dimension::TIME));
    Error::input(format!("`{key}` cannot be judged: the lamp is followed for only {horizon}"))
        .help("lengthen `simulation.horizon`")
}
