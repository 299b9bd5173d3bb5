//! Puts a lamp together from the tables of a study.

use std::sync::Arc;

use super::Study;
use super::conditions::{conditions, limits};
use super::keys::number_at;
use crate::cosim::{IdealSource, Lamp, MAX_STEPS, Node, Settings, Site, Source, ValidRange};
use crate::error::{Diagnostic, Error, Result};
use crate::input::document::{Key, Range, Shape, Value};
use crate::thermal::{Network, Place};
use crate::units::{self, Dimension};

/// For [`Key::group`]: where a law was fitted.
pub(super) const VALID_KEYS: &[Key] = &[
    Key::new(
        "valid_temperature",
        Shape::Tuple(&[TEMPERATURE, TEMPERATURE]),
        "The lowest and highest temperature for which the law holds. Leaving them is a warning.",
    )
    .optional(),
    Key::new("valid_current", Shape::Tuple(&[CURRENT, CURRENT]), "Likewise, for the current.")
        .optional(),
];

const TEMPERATURE: Shape = Shape::Quantity(Dimension::TEMPERATURE, Range::POSITIVE);
const CURRENT: Shape = Shape::Quantity(Dimension::CURRENT, Range::NON_NEGATIVE);

pub(super) struct Builder<'s> {
    pub study: &'s Study,
    pub network: &'s Network,
    pub lamp: Lamp,
    faults: Vec<Diagnostic>,
}

/// The tables that a lamp needs. A study of a bare structure or Markov chain has none of them.
const LAMP_TABLES: [(&str, &str); 4] = [
    ("ambient", "add [ambient] with temperature = \"25 degC\""),
    ("driver", "add [driver] with a `netlist`, or with a `current` and an `efficiency`"),
    ("leds", "add [[leds]] with their `efficacy` and `decay`"),
    ("thermal", "add [thermal] with the path of a thermal `model`"),
];

impl Study {
    /// The lamp that it describes. This finds every fault that needs no simulation.
    pub fn lamp(&self) -> Result<Lamp> {
        let mut lamp = build(self)?;
        lamp.settings.solves_in_full = self.solves_in_full;
        self.plug_in(&mut lamp)?;
        self.scenario.apply(&mut lamp)?;
        Ok(lamp)
    }
}

fn build(study: &Study) -> Result<Lamp> {
    let root = study.root();
    if !study.has_lamp() {
        return Err(Error::input("the study describes failures only, and has no lamp to age")
            .at(root.location())
            .help("use `lampwear reliability`, or add [driver], [[leds]] and [thermal]"));
    }
    let lacks =
        |(key, _): &&(&str, &str)| root.get(key).is_none_or(|table| table.items().is_empty());
    let missing = LAMP_TABLES.iter().filter(lacks).map(|(key, remedy)| {
        Diagnostic::warning("missing_key", format!("`{key}` is missing"))
            .at(root.location())
            .help(*remedy)
    });
    Error::unless_empty(missing.collect())?;
    let (solver, _) = study.thermal.as_ref().expect("a [thermal] table has its model");
    let lamp = Lamp {
        conditions: conditions(root),
        mission: None,
        source: Source::Ideal(IdealSource::constant(0.0, 1.0)),
        parts: Vec::new(),
        emitters: Vec::new(),
        optics: Vec::new(),
        ratings: Vec::new(),
        thermal: Arc::clone(solver),
        nodes: Vec::new(),
        driver_node: 0,
        mechanisms: Vec::new(),
        valid_ranges: Vec::new(),
        coupled: true,
        plug_ins: Arc::clone(&study.plug_ins),
        limits: limits(&root["end_of_life"]),
        settings: settings(study)?,
    };
    let mut builder = Builder { study, network: solver.network(), lamp, faults: Vec::new() };
    builder.driver(&root["driver"])?;
    builder.each(&root["leds"], Builder::leds);
    builder.each(&root["optics"], Builder::optic);
    builder.each(&root["parts"], Builder::part);
    builder.each(&root["cores"], Builder::core);
    builder.each(&root["ageing"], Builder::ageing);
    Error::unless_empty(std::mem::take(&mut builder.faults))?;
    builder.lay_out_board()?;
    builder.catalogue_ratings();
    builder.watch_requirements()?;
    builder.mission()?;
    Ok(builder.lamp)
}

fn settings(study: &Study) -> Result<Settings> {
    let table = &study.root()["simulation"];
    let horizon = table["horizon"].number();
    if let Some(step) = table.get("step").filter(|step| horizon / step.number() > MAX_STEPS as f64)
    {
        let shortest = units::format(horizon / MAX_STEPS as f64, Dimension::TIME);
        return Err(step
            .error(format!("this step could need more than the limit of {MAX_STEPS} steps"))
            .help(format!("make it {shortest} or more, or shorten `simulation.horizon`")));
    }
    let ages = table["report_at"].items();
    let burning = |age: &Value| study.age(age).burning(study.burning_share().unwrap_or(1.0));
    if let Some(age) = ages.iter().find(|age| burning(age) > horizon) {
        return Err(age
            .error("this age is past the horizon")
            .help("lengthen `simulation.horizon`"));
    }
    Ok(Settings {
        horizon,
        fixed_step: number_at(table, "step"),
        report_at: ages.iter().map(burning).collect(),
        temperature_tolerance: table["temperature_tolerance"].number(),
        tolerance_scale: table["tolerance_scale"].number(),
        ..Settings::default()
    })
}

impl Builder<'_> {
    /// Reads every item of a list, so that all their faults are reported at once.
    fn each(&mut self, list: &Value, read: fn(&mut Self, &Value) -> Result<()>) {
        for table in list.items() {
            if let Err(error) = read(self, table) {
                self.faults.extend(error.at(table.location()).into_diagnostics());
            }
        }
    }

    /// The index in [`Lamp::nodes`] of the thermal node that `name` names.
    pub fn node(&mut self, name: &Value) -> Result<usize> {
        let place = self.network.place(name.text());
        Ok(self.follow(place.map_err(|error| error.at(name.location()))?))
    }

    /// That of a table's optional `node`.
    pub fn node_of(&mut self, table: &Value) -> Result<Option<usize>> {
        table.get("node").map(|name| self.node(name)).transpose()
    }

    pub fn follow(&mut self, place: Place) -> usize {
        let nodes = &mut self.lamp.nodes;
        nodes.iter().position(|node| node.place == place).unwrap_or_else(|| {
            nodes.push(Node { name: self.network.name(place).into(), place });
            nodes.len() - 1
        })
    }

    /// The parts that a name or a pattern such as `DL*` picks: at least one.
    pub fn parts(&self, pattern: &Value) -> Result<Vec<usize>> {
        self.lamp.parts_named(pattern.text()).map_err(|error| error.at(pattern.location()))
    }

    /// Watches the [`VALID_KEYS`] of a law's table at a site.
    pub fn watch(&mut self, law: &'static str, table: &Value, site: Site) -> Result<()> {
        let ends = |key: &str| match table.get(key).map(Value::items) {
            Some([low, high]) if low.number() <= high.number() => {
                Ok(Some([low.number(), high.number()]))
            }
            Some(_) => {
                Err(table[key].error(format!("`{key}` runs backwards")).help("swap its ends"))
            }
            None => Ok(None),
        };
        let (temperature, current) = (ends("valid_temperature")?, ends("valid_current")?);
        for (key, temperature, current) in
            [("valid_temperature", temperature, None), ("valid_current", None, current)]
        {
            if let Some(location) = table.get(key).map(|given| given.location().clone()) {
                self.lamp.valid_ranges.push(ValidRange {
                    law,
                    site,
                    temperature,
                    current,
                    location,
                });
            }
        }
        Ok(())
    }
}
