//! An ageing test, and what its table may leave unsaid.

use crate::input::table::TableOptions;
use crate::units::display::Unit as Shown;

/// What was measured.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Quantity {
    /// Read as a fraction of the first light.
    Lumen,
    /// Δu′v′.
    Colour,
}

/// What the numbers of a table of light are.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Values {
    /// The light that is left, from 100.
    Percent,
    /// The light that is left, from 1.
    Fraction,
    /// Lumens or watts, to be divided by the reading at 0 h.
    Absolute,
    /// The light that is lost, in percent.
    PercentLoss,
    /// The light that is lost, as a fraction.
    FractionLoss,
}

/// What a table may leave unsaid, in SI units.
#[derive(Debug, Clone, Default)]
pub(crate) struct ReadingOptions {
    pub test_temperature: Option<f64>,
    pub test_current: Option<f64>,
    /// How many units a table of means stands for.
    pub units: Option<usize>,
    pub values: Option<Values>,
    /// The Δu′v′ that 1 stands for.
    pub colour_scale: Option<f64>,
    pub table: TableOptions,
}

/// One LED or lamp.
#[derive(Debug, Clone)]
pub(crate) struct Unit {
    pub name: String,
    /// Seconds and value, in order of time and starting at zero.
    pub readings: Vec<(f64, f64)>,
}

/// The readings of all units at one time.
#[derive(Debug, Clone)]
pub(crate) struct Round {
    pub time: f64,
    /// Each unit's index and value; never empty.
    pub values: Vec<(usize, f64)>,
}

impl Round {
    pub fn mean(&self) -> f64 {
        self.values.iter().map(|value| value.1).sum::<f64>() / self.values.len() as f64
    }

    /// The sample's standard deviation; `None` for a single value.
    pub fn deviation(&self) -> Option<f64> {
        let (mean, freedom) = (self.mean(), self.values.len() as f64 - 1.0);
        let squares: f64 = self.values.iter().map(|value| (value.1 - mean).powi(2)).sum();
        (freedom > 0.0).then(|| (squares / freedom).sqrt())
    }
}

/// The units aged under one condition.
#[derive(Debug, Clone)]
pub(crate) struct Test {
    /// What the file calls it, where the temperature and current do not tell it apart.
    pub label: String,
    pub temperature: Option<f64>,
    pub current: Option<f64>,
    /// Whether the only unit is a mean over several.
    pub is_mean: bool,
    /// How many units lasted to the end; unknown for means unless it is stated.
    pub survivors: Option<usize>,
    /// Whether the table gave the loss in percent, and not the light that is left.
    pub is_percent_loss: bool,
    pub units: Vec<Unit>,
    /// The first is at time zero, and there are at least two.
    pub rounds: Vec<Round>,
}

impl Test {
    /// Such as `85.0 °C, 700 mA`.
    pub fn name(&self) -> String {
        let label = Some(self.label.clone()).filter(|label| !label.is_empty());
        let parts = [
            label,
            self.temperature.map(|kelvin| Shown::Temperature.show(kelvin)),
            self.current.map(|amperes| format!("{} mA", Shown::Number.show(1000.0 * amperes))),
        ];
        let parts: Vec<String> = parts.into_iter().flatten().collect();
        if parts.is_empty() { "the test".to_owned() } else { parts.join(", ") }
    }

    /// Seconds.
    pub fn duration(&self) -> f64 {
        self.rounds[self.rounds.len() - 1].time
    }

    /// When the measured mean first fell to `level`, between the two readings around it.
    pub fn crossing(&self, level: f64) -> Option<f64> {
        let means = self.means();
        let pair = means.windows(2).find(|pair| pair[1].1 <= level)?;
        let ((t1, above), (t2, below)) = (pair[0], pair[1]);
        Some(if above > level { t1 + (t2 - t1) * (above - level) / (above - below) } else { t1 })
    }

    pub fn means(&self) -> Vec<(f64, f64)> {
        self.rounds.iter().map(|round| (round.time, round.mean())).collect()
    }
}
