//! What a mission does to the new lamp, for a report.

use super::Mission;
use super::table::{Aged, Layout, StressTable};
use super::trace::{Moment, Tracer};
use crate::ageing::{Cycle, count_cycles};
use crate::cosim::coupled_loop::CoupledLoop;
use crate::cosim::{Kinetics, Step};
use crate::error::Result;

/// Seconds from the start of the period, and the kelvin of the junction and of the ambient.
pub(crate) type Reading = (f64, f64, f64);

#[derive(Debug, Clone)]
pub(crate) struct Summary {
    /// Through the profile; if a transient through it is costly, through a sample of its days.
    pub history: Vec<Reading>,
    /// The name of the first solder joint, or else "junction", and its cycles in that history.
    pub cycled: String,
    pub cycles: Vec<Cycle>,
}

/// The junction's history, and that of the site whose cycles are counted.
#[derive(Clone)]
struct Record {
    history: Vec<Reading>,
    site: usize,
    cycled: Vec<f64>,
}

impl Record {
    fn add(&mut self, moment: Moment<'_>) {
        let [junction, own] = [0, self.site].map(|site| moment.reading[Layout::temperature(site)]);
        self.history.push((moment.time, junction, moment.interval.conditions.ambient));
        self.cycled.push(own);
    }
}

impl Summary {
    /// Of the history, in seconds.
    pub fn length(&self) -> f64 {
        self.history.last().map_or(0.0, |reading| reading.0)
    }

    pub(in crate::cosim) fn of(
        coupled: &mut CoupledLoop<'_>,
        mission: &Mission,
        new: &Step,
    ) -> Result<Self> {
        let (profile, lamp) = (&*mission.profile, coupled.lamp);
        let mut aged = Aged { coupled, state: &new.state, rated: &new.point };
        let mut table = StressTable::default();
        table.update(&mut aged, profile)?;
        let joint =
            lamp.mechanisms.iter().position(|each| matches!(each.kinetics, Kinetics::Cycling(_)));
        let site = joint.map_or(0, |joint| table.layout.site_of[joint]);
        let mut record = Record { history: Vec::new(), site, cycled: Vec::new() };
        if mission.is_transient {
            table.add_cold_starts(&mut aged)?;
            let mut tracer = Tracer::new(lamp, &table, &aged.coupled.thermal);
            record = tracer.repeat(profile.affordable(&lamp.thermal), &record, Record::add)?;
        } else {
            let (mut start, mut reading) = (0.0, Vec::new());
            for entry in &profile.placed {
                let interval = &entry.interval;
                table.read(entry, &mut reading);
                for time in [start, start + interval.duration] {
                    record.add(Moment { time, weight: 0.0, interval, reading: &reading });
                }
                start += interval.duration;
            }
        }
        Ok(Self {
            history: record.history,
            cycled: joint.map_or("junction".into(), |at| lamp.mechanisms[at].name.to_string()),
            cycles: count_cycles(&record.cycled),
        })
    }
}
