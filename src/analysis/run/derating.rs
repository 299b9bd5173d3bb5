//! The stress on each rated part, against its rating.

use serde::Serialize;

use crate::cosim::{Outcome, Rated};

/// One rating of one part, with the stress when new and at the end of the life or of the run.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Derating {
    /// As the netlist or the study writes it.
    pub part: String,
    /// `voltage`, `rms_current`, `mean_current`, `power` or `temperature`.
    pub quantity: String,
    /// Of the next three: `V`, `A`, `W` or `K`.
    pub unit: String,
    /// The most that the part is rated for.
    pub rating: f64,
    /// The stress when new.
    pub new: f64,
    /// The same when aged.
    pub aged: f64,
    /// The stress when new over the rating; for a temperature, both in °C.
    pub usage: f64,
    /// The same when aged.
    pub aged_usage: f64,
    /// Where the rating is stated: `study` or `netlist`.
    pub source: String,
    #[serde(skip)]
    pub(crate) rated: Rated,
}

impl Derating {
    /// The most used first.
    pub(super) fn all(outcome: &Outcome) -> Vec<Self> {
        let (lamp, new, aged) = (&outcome.lamp, &outcome.life.new.point, &outcome.aged().point);
        let rows = lamp.ratings.iter().map(|rating| Self {
            part: lamp.parts[rating.site.part].name.to_string(),
            quantity: rating.quantity.key().into(),
            unit: rating.quantity.dimension().si_unit.into(),
            rating: rating.limit,
            new: rating.stress(lamp, new),
            aged: rating.stress(lamp, aged),
            usage: rating.usage(lamp, new),
            aged_usage: rating.usage(lamp, aged),
            source: if rating.is_from_netlist { "netlist" } else { "study" }.into(),
            rated: rating.quantity,
        });
        let mut rows: Vec<Self> = rows.collect();
        rows.sort_by(|a, b| b.usage.max(b.aged_usage).total_cmp(&a.usage.max(a.aged_usage)));
        rows
    }
}
