//! What ends a lamp's life, and how much of each allowance a lamp has used.

use super::{Domain, Effect, L70, Lamp, Mechanism, Point, State};

/// The shift in u′v′ that ENERGY STAR allows: the scale of colour's error when no limit is set.
const USUAL_COLOUR_LIMIT: f64 = 0.007;
/// The drift that usually matters: the scale of its error when the part has no limit of its own.
const USUAL_DRIFT: f64 = 0.1;

/// A limit that a lamp can reach.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Cause {
    Fading,
    /// Watched, without ending the life, when the study's own lumen limit is not 70 %.
    L70,
    /// Watched likewise for a requirement: this percentage of the light is left.
    Lp(u8),
    ColourShift,
    CurrentDrift,
    Flicker,
    Svm,
    PstLm,
    /// A part reaches its own limit; the index is its mechanism's.
    WearOut(usize),
}

impl Cause {
    /// Its name in JSON and CSV.
    pub fn key(self) -> &'static str {
        match self {
            Self::Fading => "lumen_maintenance",
            Self::L70 => "l70",
            Self::Lp(_) => "lp",
            Self::ColourShift => "colour_shift",
            Self::CurrentDrift => "current_drift",
            Self::Flicker => "flicker",
            Self::Svm => "svm",
            Self::PstLm => "pst_lm",
            Self::WearOut(_) => "wear_out",
        }
    }

    /// Whether it is a limit of a part or of the current, as against one of the light.
    pub fn is_driver_failure(self) -> bool {
        matches!(
            self,
            Self::CurrentDrift | Self::Flicker | Self::Svm | Self::PstLm | Self::WearOut(_)
        )
    }

    pub fn ends_life(self) -> bool {
        !matches!(self, Self::L70 | Self::Lp(_))
    }
}

impl Lamp {
    /// Every limit that this lamp is watched for.
    pub fn causes(&self) -> Vec<Cause> {
        let limits = &self.limits;
        let stated = [
            Some(Cause::Fading),
            (self.l70_cause() == Cause::L70).then_some(Cause::L70),
            limits.colour_shift.map(|_| Cause::ColourShift),
            limits.current_drift.map(|_| Cause::CurrentDrift),
            limits.flicker.map(|_| Cause::Flicker),
            limits.svm.map(|_| Cause::Svm),
            limits.pst_lm.map(|_| Cause::PstLm),
        ];
        let watched = (1..100).rev().filter(|p| (limits.required_lp >> p) & 1 == 1).map(Cause::Lp);
        let parts = self.mechanisms.iter().enumerate().filter_map(|(index, mechanism)| {
            matches!(mechanism.effect, Effect::Drift { worn_out_at: Some(_), .. })
                .then_some(Cause::WearOut(index))
        });
        stated.into_iter().flatten().chain(watched).chain(parts).collect()
    }

    /// A thermal link or an LED that wears out is not the driver's failure.
    pub(super) fn is_driver_failure(&self, cause: Cause) -> bool {
        match cause {
            Cause::WearOut(index) => self.mechanisms[index].domain == Domain::Driver,
            _ => cause.is_driver_failure(),
        }
    }

    /// The cause whose time is L70.
    pub fn l70_cause(&self) -> Cause {
        if (self.limits.lumen_maintenance - L70).abs() < 1e-9 { Cause::Fading } else { Cause::L70 }
    }

    /// The share of an allowance that is spent: 1 at the limit, and near linear in time.
    pub(super) fn used(&self, cause: Cause, new: &Point, state: &State, now: &Point) -> f64 {
        let limits = &self.limits;
        let faded = || (now.flux / new.flux).max(1e-6).ln();
        let share = |value: f64, limit: Option<f64>| limit.map_or(0.0, |limit| value / limit);
        let visibility =
            now.electrical.quality.as_ref().map(|it| it.visibility).unwrap_or_default();
        match cause {
            Cause::Fading => faded() / limits.lumen_maintenance.ln(),
            Cause::L70 => faded() / L70.ln(),
            Cause::Lp(percent) => faded() / (0.01 * f64::from(percent)).ln(),
            Cause::ColourShift => share(now.colour_shift(), limits.colour_shift),
            Cause::CurrentDrift => {
                let lit =
                    new.emitters.iter().zip(&now.emitters).filter(|(new, _)| new.current > 0.0);
                let drifts = lit.map(|(new, now)| (now.current / new.current - 1.0).abs());
                share(drifts.fold(0.0, f64::max), limits.current_drift)
            }
            Cause::Flicker => share(
                now.electrical.quality.as_ref().map_or(0.0, |it| it.flicker.percent / 100.0),
                limits.flicker,
            ),
            Cause::Svm => share(visibility.svm, limits.svm),
            Cause::PstLm => share(visibility.pst_lm, limits.pst_lm),
            Cause::WearOut(index) => {
                state.ageing[index] / self.telling_state(&self.mechanisms[index])
            }
        }
    }

    /// The relative change of light or current at which a limit is reached, if it is of that kind.
    pub(super) fn change_at(&self, cause: Cause) -> Option<f64> {
        match cause {
            Cause::Fading => Some(-self.limits.lumen_maintenance.ln()),
            Cause::L70 => Some(-L70.ln()),
            Cause::Lp(percent) => Some(-(0.01 * f64::from(percent)).ln()),
            Cause::CurrentDrift => self.limits.current_drift,
            Cause::ColourShift | Cause::Flicker | Cause::Svm | Cause::PstLm | Cause::WearOut(_) => {
                None
            }
        }
    }

    /// The state at which a mechanism alone would about end the life: the scale of its error.
    pub(super) fn telling_state(&self, mechanism: &Mechanism) -> f64 {
        match &mechanism.effect {
            Effect::Fade | Effect::Yellow => -self.limits.lumen_maintenance.max(L70).ln(),
            Effect::ColourShift => self.limits.colour_shift.unwrap_or(USUAL_COLOUR_LIMIT),
            Effect::Drift { worn_out_at: Some(state), .. } => *state,
            Effect::Drift { changes, .. } => {
                let drift =
                    self.limits.current_drift.map_or(USUAL_DRIFT, |limit| limit.min(USUAL_DRIFT));
                changes.iter().map(|(_, law)| law.state_at(drift)).fold(f64::INFINITY, f64::min)
            }
        }
    }
}
