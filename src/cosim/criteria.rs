//! What a lamp and its parts are judged by.

use super::Site;
use crate::error::Location;
use crate::units::Dimension;

/// The lumen maintenance of L70.
pub(crate) const L70: f64 = 0.7;

/// The end-of-life criteria. The colour shift is in Δu′v′, and percentages are fractions.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Limits {
    pub lumen_maintenance: f64,
    /// Of any LED's mean current from its first value, either way.
    pub current_drift: Option<f64>,
    pub colour_shift: Option<f64>,
    /// Percent flicker.
    pub flicker: Option<f64>,
    pub svm: Option<f64>,
    pub pst_lm: Option<f64>,
    /// Bit p is set if a requirement needs the age at which p % of the light is left.
    pub required_lp: u128,
    /// Whether a requirement needs the flicker or the harmonics.
    pub is_quality_required: bool,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            lumen_maintenance: L70,
            current_drift: Some(0.1),
            colour_shift: None,
            flicker: None,
            svm: None,
            pst_lm: None,
            required_lp: 0,
            is_quality_required: false,
        }
    }
}

/// What a rating limits.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Rated {
    /// The peak.
    Voltage,
    /// The RMS; a capacitor's is referred to the frequency of its rating.
    RmsCurrent,
    /// The mean; an LED's is that of one LED.
    MeanCurrent,
    Power,
    Temperature,
}

impl Rated {
    /// Its name in JSON and CSV.
    pub fn key(self) -> &'static str {
        match self {
            Self::Voltage => "voltage",
            Self::RmsCurrent => "rms_current",
            Self::MeanCurrent => "mean_current",
            Self::Power => "power",
            Self::Temperature => "temperature",
        }
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::Voltage => "peak voltage",
            Self::RmsCurrent => "RMS current",
            Self::MeanCurrent => "mean current",
            Self::Power => "power",
            Self::Temperature => "temperature",
        }
    }

    pub fn dimension(self) -> Dimension {
        match self {
            Self::Voltage => Dimension::VOLTAGE,
            Self::RmsCurrent | Self::MeanCurrent => Dimension::CURRENT,
            Self::Power => Dimension::POWER,
            Self::Temperature => Dimension::TEMPERATURE,
        }
    }
}

/// One limit of one part.
#[derive(Debug, Clone)]
pub(crate) struct PartRating {
    pub site: Site,
    pub quantity: Rated,
    /// SI.
    pub limit: f64,
    /// The stress, where the study states it because no circuit gives it.
    pub stated: Option<f64>,
    /// Whether it is the netlist's catalogue data, and not the study's.
    pub is_from_netlist: bool,
    pub location: Location,
}
