//! A table of a whole lamp, such as an in-situ temperature measurement test (ISTMT).

use std::sync::Arc;

use super::columns::{LampColumns, Output};
use crate::cosim::{Coupler, Lamp, Point, Source};
use crate::error::{Diagnostic, Error, Result};
use crate::fit::thermal::{Mapping, Measurements};
use crate::input::table::{Column, Table};
use crate::thermal::network::Node;
use crate::thermal::{AMBIENT, Law, Network, Place, Solver};
use crate::units::display::Unit;

/// Under this share of its greatest input power or flux, the lamp is off.
const OFF: f64 = 0.05;
/// In kelvin: a lamp that is measured further from its study's ambient may have aged there too.
const SAME_AMBIENT: f64 = 3.0;
/// What the hottest LED is called where the thermal model has no such node.
const JUNCTION: &str = "junction";

/// The readings of one of the lamp's outputs.
pub(crate) struct Series {
    pub output: Output,
    pub column: String,
    pub readings: Vec<Option<f64>>,
    /// The row whose light a lumen maintenance is a share of, if not the new lamp's.
    pub base: Option<usize>,
    /// Whether it was worked out from another series, and so adds no reading.
    pub is_derived: bool,
}

pub(crate) struct LampReadings {
    /// Its loads leave out the places that the lamp heats.
    pub data: Measurements,
    pub series: Vec<Series>,
    /// For each sensor, the part that it is on, if it is not at a node.
    pub parts: Vec<Option<usize>>,
    /// The seconds that the lamp had burnt in each row.
    pub ages: Option<Vec<f64>>,
    pub(super) dimming: Option<Vec<f64>>,
    pub(super) supply: Option<Vec<f64>>,
    /// The share of each row of a log for which the lamp is on.
    pub(super) duty: Option<Vec<f64>>,
    /// The places that the lamp heats.
    pub heated: Vec<Place>,
}

impl From<Measurements> for LampReadings {
    /// A table of a thermal model alone.
    fn from(data: Measurements) -> Self {
        let (series, parts, heated) = (Vec::new(), vec![None; data.sensors.len()], Vec::new());
        Self { data, series, parts, ages: None, dimming: None, supply: None, duty: None, heated }
    }
}

impl LampReadings {
    /// `mapping` is given the network whose places the columns may name: the thermal model's, and
    /// one for each part in the table's headers or in `named`.
    pub fn read(
        table: &Table,
        lamp: &Lamp,
        named: &[&str],
        mapping: &dyn Fn(&Network) -> Result<Mapping>,
    ) -> Result<Self> {
        let new = Coupler::new(lamp).solve(&lamp.conditions, &lamp.new_state())?;
        let lit = lamp.thermal_at(&new)?;
        let is_heated = |(index, place): &(usize, Place)| {
            lamp.parts.iter().any(|part| part.node == *index)
                || lit.heat(*place) != lamp.thermal.heat(*place)
        };
        let places = lamp.nodes.iter().map(|node| node.place).enumerate().filter(is_heated);
        let heated: Vec<Place> =
            places.map(|each| each.1).filter(|&place| !lit.network().is_fixed(place)).collect();
        let (mut solver, probes) = with_parts(table, lamp, &new, named)?;
        solver.set_ambient(lamp.conditions.ambient);
        heated.iter().for_each(|&place| solver.set_heat(place, lit.heat(place)));
        let mut mapping = mapping(solver.network())?;
        let assigned =
            mapping.assignments.iter().filter_map(|each| Some(table.column(&each.column)?.index));
        let columns = LampColumns::read(table, lamp, &assigned.collect::<Vec<_>>())?;
        mapping.needs_sensor = columns.outputs.is_empty();
        mapping.has_lamp = true;
        mapping.is_steady |= columns.age.is_some();
        let mut data = Measurements::read(table, &mapping, &solver)?;

        let part_at =
            |place: Place| probes.iter().find(|probe| probe.0 == place).map(|probe| probe.1);
        let parts: Vec<Option<usize>> =
            data.sensors.iter().map(|sensor| part_at(sensor.place)).collect();
        for (sensor, part) in data.sensors.iter_mut().zip(&parts) {
            if sensor.relative_to.and_then(part_at).is_some() {
                return Err(Error::input(format!("`{}` is a rise over a part", sensor.column))
                    .help("give rises over a node"));
            }
            sensor.place =
                part.map_or(sensor.place, |part| lamp.nodes[lamp.parts[part].node].place);
        }
        let is_the_lamp_s = |place: Place| heated.contains(&place) || part_at(place).is_some();
        for load in data
            .loads
            .extract_if(.., |load| is_the_lamp_s(load.place))
            .filter(|_| data.duty.is_none())
        {
            let cause = format!(
                "the heat at {} comes from the lamp, so {} is ignored",
                solver.network().name(load.place),
                load.origin
            );
            data.warnings.push(
                Diagnostic::warning("heat_from_lamp", cause).help(
                    "if it is the lamp's input power, name it with ‹column=input_power=HEADER›",
                ),
            );
        }
        let in_every_row = |(column, values): (&Column, Vec<Option<f64>>)| -> Result<Vec<f64>> {
            let kept: Vec<Option<f64>> = data.kept.iter().map(|&row| values[row]).collect();
            data.filled(table, column, &kept)
        };
        let [ages, dimming, mut supply] = [columns.age, columns.dimming, columns.supply]
            .map(|each| each.map(in_every_row).transpose());
        if matches!((&lamp.source, &supply), (Source::Ideal(_), Ok(Some(_)))) {
            let cause = "the supply voltage has no effect on a driver without a netlist";
            data.warnings.push(Diagnostic::warning("unused_column", cause));
            supply = Ok(None);
        }
        let (duty, series) = (data.duty.take(), Vec::new());
        let mut this = Self {
            data,
            series,
            parts,
            ages: ages?,
            dimming: dimming?,
            supply: supply?,
            duty,
            heated,
        };
        for (output, column, values) in columns.outputs {
            this.add(output, column, &values);
        }
        if this.series.is_empty() && this.data.sensors.is_empty() {
            return Err(Error::input(format!(
                "{} holds no readings of the lamp",
                table.path().display()
            ))
            .help("add a node's temperature, the input power or the flux"));
        }
        this.follow_ages(lamp);
        Ok(this)
    }

    fn add(&mut self, output: Output, column: &Column, values: &[Option<f64>]) {
        let least = OFF * values.iter().flatten().copied().fold(0.0, f64::max);
        let mut readings: Vec<Option<f64>> =
            self.data.kept.iter().map(|&row| values[row]).collect();
        let is_switch =
            self.data.times.is_some() && self.dimming.is_none() && output == Output::InputPower;
        if is_switch && readings.iter().flatten().any(|&watts| watts < least) {
            let states = readings.iter().scan(0.0, |last, watts| {
                *last = watts.map_or(*last, |watts| f64::from(u8::from(watts >= least)));
                Some(*last)
            });
            self.duty = Some(states.collect());
        }
        for (row, reading) in readings.iter_mut().enumerate() {
            let is_off = self.duty.as_ref().is_some_and(|duty| duty[row] < 1.0)
                || self.dimming.as_ref().is_some_and(|levels| levels[row] == 0.0);
            reading.take_if(|value| is_off || *value <= 0.0);
        }
        if readings.iter().any(Option::is_some) {
            self.series.push(Series {
                output,
                column: column.header.clone(),
                readings,
                base: None,
                is_derived: false,
            });
        }
    }

    /// A lamp's flux over age is judged as a share of its first too, which is the finer test.
    fn follow_ages(&mut self, lamp: &Lamp) {
        let Some(ages) = &self.ages else { return };
        let of = |output: Output| self.series.iter().find(|series| series.output == output);
        let derived =
            of(Output::Flux).filter(|_| of(Output::LumenMaintenance).is_none()).and_then(|flux| {
                let (base, new) = (0..ages.len())
                    .filter(|&row| ages[row] == 0.0)
                    .find_map(|row| Some((row, flux.readings[row]?)))?;
                let aged = flux
                    .readings
                    .iter()
                    .zip(ages)
                    .map(|(flux, &age)| Some(flux.filter(|_| age > 0.0)? / new));
                let (output, column) = (Output::LumenMaintenance, flux.column.clone());
                Some(Series {
                    output,
                    column,
                    readings: aged.collect(),
                    base: Some(base),
                    is_derived: true,
                })
            });
        self.series.extend(derived.filter(|series| series.readings.iter().any(Option::is_some)));
        let own = lamp.conditions.ambient;
        let is_elsewhere = (0..ages.len())
            .any(|row| ages[row] > 0.0 && (self.ambient(row, own) - own).abs() > SAME_AMBIENT);
        if is_elsewhere && lamp.mission.is_none() {
            let cause = format!(
                "the lamp is aged at {}, and only measured at the table's ambient",
                Unit::Temperature.show(own)
            );
            self.data.warnings.push(
                Diagnostic::warning("aged_at_study_ambient", cause)
                    .help("if it burnt in other air, give that as ‹ambient›"),
            );
        }
    }

    pub(super) fn ambient(&self, row: usize, stated: f64) -> f64 {
        let measured = self.data.loads.iter().find(|load| load.place == Place::Node(AMBIENT));
        measured.map_or(stated, |load| load.values[row])
    }
}

/// The thermal model with a node for each part that is named, and those nodes with their parts.
/// A logger's `TC1` must not pass for the capacitor `C1`, so only whole words name a part.
fn with_parts(
    table: &Table,
    lamp: &Lamp,
    new: &Point,
    named: &[&str],
) -> Result<(Solver, Vec<(Place, usize)>)> {
    let words = table
        .columns()
        .iter()
        .flat_map(|column| column.header.split(|c: char| !c.is_alphanumeric()));
    let words: Vec<&str> = words
        .chain(table.columns().iter().map(|column| column.name.as_str()))
        .chain(named.iter().copied())
        .collect();
    let is_named = |name: &str| words.iter().any(|word| word.eq_ignore_ascii_case(name));
    let parts = lamp.parts.iter().enumerate().filter(|(_, part)| is_named(&part.name));
    let junction = |emitter: &usize| new.emitters[*emitter].junction;
    let hottest = (0..lamp.emitters.len()).max_by(|a, b| junction(a).total_cmp(&junction(b)));
    let hottest = hottest.map(|emitter| (JUNCTION, lamp.emitters[emitter].part));
    let (mut network, mut probes) = (Network::clone(lamp.thermal.network()), Vec::new());
    for (name, part) in parts.map(|(index, part)| (&*part.name, index)).chain(hottest) {
        if network.place(name).is_err() {
            let id = network.add_node(Node {
                name: Some(name.into()),
                capacity: 0.0,
                fixed: None,
                heat: 0.0,
                location: None,
            });
            network.connect(name.to_owned(), (id, AMBIENT), Law::Conductance(1.0), None);
            probes.push((Place::Node(id), lamp.holder(part)));
        }
    }
    Ok((Solver::new(Arc::new(network))?, probes))
}
