//! The parts that a study picks out of its netlist.

use std::collections::HashMap;
use std::sync::Arc;

use super::builder::Builder;
use super::circuit::Circuit;
use super::keys::refuse;
use crate::circuit::account::{Board, Roles, leds};
use crate::circuit::quality::Supply;
use crate::cosim::{NetlistSource, Part, Source};
use crate::error::{Error, Result};
use crate::input::document::Value;
use crate::spice::Knob;
use crate::spice::netlist::{Class, ElementId, GROUND, Kind, Netlist};

/// The key of `[[parts]]` that keeps a model from feeling its heat.
pub(super) const HELD_AT_NOMINAL: &str = "held_at_nominal";

impl Builder<'_> {
    pub(super) fn netlist(&mut self, driver: &Value, circuit: &Circuit) -> Result<()> {
        let (deck, changes) = (&circuit.deck, self.study.netlist_changes(circuit)?);
        let netlist = match changes.as_slice() {
            [] => Arc::clone(&circuit.nominal),
            changes => Arc::new(deck.flatten(changes)?),
        };
        let element = |key: &str, kind: &str, is_fit: fn(&Kind) -> bool| {
            let Some(name) = driver.get(key) else { return Ok(None) };
            let id = deck.element(name.text()).map_err(|error| error.at(name.location()))?;
            let unfit = || name.error(format!("`{}` is not a {kind}", name.text()));
            let fit = is_fit(&netlist.elements[id].kind).then_some(Some(id));
            fit.ok_or_else(|| unfit().help(format!("name a {kind}, or leave `{key}` out")))
        };
        let supply = element("supply", "source", |kind| {
            use Kind::{ControlledCurrent, ControlledVoltage, CurrentSource, VoltageSource};
            matches!(
                kind,
                VoltageSource { .. }
                    | CurrentSource { .. }
                    | ControlledVoltage(_)
                    | ControlledCurrent(_)
            )
        })?;
        let trigger = element("trigger", "switch", |kind| {
            kind.is_transistor() || matches!(kind.class(), Some(Class::Switch | Class::Logic))
        })?;
        let dimmed = driver.get("dimmed_value").map(|name| {
            circuit
                .knob(name.text())
                .map(|(knob, _)| knob)
                .map_err(|error| error.at(name.location()))
        });
        if dimmed.is_none() && self.lamp.conditions.dimming != 1.0 {
            super::keys::needed(driver, "dimmed_value", "dimming")?;
        }
        let source = NetlistSource {
            deck: Arc::clone(deck),
            changes,
            values: Vec::new(),
            dimmed: dimmed.transpose()?,
            supply: supply.map_or_else(|| Supply::find(&netlist), |id| Supply::of(&netlist, id)),
            trigger,
            dimmers: circuit.dimmers.clone(),
            inside: Vec::new(),
            board: Arc::default(),
            held_at_nominal: Vec::new(),
            passives: Default::default(),
            netlist,
        };
        if let Some(volts) = driver.get("supply_voltage") {
            let set = source.set_supply(&mut Netlist::clone(&source.netlist), volts.number());
            set.map_err(|error| error.at(volts.location()))?;
        }
        let node = self.lamp.driver_node;
        let part = |name: &Arc<str>| Part {
            name: Arc::clone(name),
            node,
            resistance: 0.0,
            fixed_loss: 0.0,
        };
        self.lamp.parts = circuit.names.iter().map(part).collect();
        self.lamp.source = Source::Netlist(source);
        Ok(())
    }

    /// Settles which elements and instances are parts of their own, once the study has named all.
    pub(super) fn lay_out_board(&mut self) -> Result<()> {
        let (mut placed, mut held) = (Vec::new(), Vec::new());
        for table in self.study.root()["parts"].items() {
            let picked = self.lamp.whole_parts_named(table["name"].text())?;
            if let Some(key) = table.get(HELD_AT_NOMINAL).filter(|key| key.boolean()) {
                held.extend(self.elements_to_hold(key, &picked)?);
            }
            placed.extend(picked);
        }
        let lamp = &mut self.lamp;
        let Source::Netlist(source) = &mut lamp.source else { return Ok(()) };
        let sites = lamp.mechanisms.iter().map(|mechanism| mechanism.site);
        let roles = Roles {
            load: lamp.emitters.iter().map(|emitter| emitter.part).collect(),
            supply: source.supply.map(|supply| supply.element),
            // A site that is only a thermal node has the first part for its own.
            named: sites
                .filter(|site| site.part > 0 || site.node.is_none())
                .map(|site| site.part)
                .collect(),
            placed,
        };
        source.board = Arc::new(Board::new(&source.netlist, &roles));
        source.held_at_nominal = held;
        for part in 0..lamp.parts.len() {
            lamp.parts[part].node = lamp.parts[source.board.holder(part)].node;
        }
        Ok(())
    }

    fn elements_to_hold(&self, key: &Value, parts: &[usize]) -> Result<Vec<ElementId>> {
        let count = self.study.circuit.as_ref().map_or(0, |circuit| circuit.nominal.elements.len());
        let mut elements = Vec::new();
        for &part in parts {
            let own = if part < count { part..part + 1 } else { self.lamp.inside(part) };
            if own.is_empty() {
                let name = &self.lamp.parts[part].name;
                return Err(key
                    .error(format!("`{name}` is not in a netlist, so it has no model to hold"))
                    .help(format!("remove `{HELD_AT_NOMINAL}`")));
            }
            elements.extend(own);
        }
        Ok(elements)
    }

    /// The elements that a name in `leds.parts` picks. An instance stands for the LEDs in it.
    fn led_elements(&self, pattern: &Value, netlist: &Netlist) -> Result<Vec<usize>> {
        let mut picked = Vec::new();
        for part in self.parts(pattern)? {
            let (inside, before) = (self.lamp.inside(part), picked.len());
            if !inside.is_empty() {
                picked
                    .extend(leds(netlist).iter().map(|led| led.0).filter(|id| inside.contains(id)));
            }
            picked.extend((picked.len() == before).then_some(part));
        }
        Ok(picked)
    }

    /// The diodes that a `[[leds]]` table names.
    pub(super) fn diodes(&self, group: &Value, netlist: &Netlist) -> Result<Vec<ElementId>> {
        refuse(group, &["connection"], "for a netlist, which does the wiring")?;
        let patterns = group.get("parts").map(Value::items).filter(|items| !items.is_empty());
        let patterns = patterns.ok_or_else(|| {
            group
                .error("this does not say which parts of the netlist are the LEDs")
                .help("add their names, such as parts = [\"DL*\"]")
        })?;
        let mut is_taken = vec![false; netlist.elements.len()];
        self.lamp.emitters.iter().for_each(|emitter| is_taken[emitter.part] = true);
        let mut diodes = Vec::new();
        for pattern in patterns {
            for part in self.led_elements(pattern, netlist)? {
                let name = &self.lamp.parts[part].name;
                let kind = netlist.elements.get(part).map(|element| &element.kind);
                if !matches!(kind, Some(Kind::Diode { .. } | Kind::IdealDiode(_))) {
                    return Err(pattern
                        .error(format!("`{name}` is not a diode, so it cannot be an LED"))
                        .help("narrow the pattern, or list the LEDs one by one"));
                }
                if std::mem::replace(&mut is_taken[part], true) {
                    return Err(pattern
                        .error(format!("`{name}` is named as an LED twice"))
                        .help("name it once"));
                }
                diodes.push(part);
            }
        }
        self.check_directions(netlist, &diodes).map(|()| diodes)
    }

    /// The LEDs that a diode stands for, in series and side by side. Its card's `n=` and `m=` give
    /// them unless the study does, whose counts must then be whole multiples.
    pub(super) fn led_counts(&self, group: &Value, diode: ElementId) -> Result<[usize; 2]> {
        let stated = ["series", "parallel"].map(|key| group[key].count());
        let Source::Netlist(source) = &self.lamp.source else { return Ok(stated) };
        let drawn = source.deck.multiplicity(diode);
        let count = |index: usize| {
            let (key, field) = [("series", "n"), ("parallel", "m")][index];
            // Any other multiplier scales one LED.
            let is_count = drawn[index].fract() == 0.0 && (1.0..=1e5).contains(&drawn[index]);
            let drawn = if is_count { drawn[index] as usize } else { 1 };
            if !group.is_given(key) {
                return Ok(drawn);
            }
            stated[index].is_multiple_of(drawn).then_some(stated[index]).ok_or_else(|| {
                let name = &self.lamp.parts[diode].name;
                let message = format!(
                    "`{key}` is {}, but `{name}` has {field}={drawn} in the netlist",
                    stated[index]
                );
                group[key]
                    .error(message)
                    .code("contradicts_netlist")
                    .help(format!("remove `{key}`"))
            })
        };
        Ok([count(0)?, count(1)?])
    }

    /// Refuses an LED that faces its neighbours in a string.
    fn check_directions(&self, netlist: &Netlist, leds: &[ElementId]) -> Result<()> {
        let mut terminals = vec![0; netlist.nodes.len()];
        netlist
            .elements
            .iter()
            .flat_map(|element| &element.nodes)
            .for_each(|&node| terminals[node] += 1);
        // For each node, how many anodes and cathodes of LEDs meet there.
        let mut meeting: HashMap<usize, [usize; 2]> = HashMap::new();
        for &led in leds {
            for (end, &node) in netlist.elements[led].nodes.iter().enumerate() {
                meeting.entry(node).or_default()[end] += 1;
            }
        }
        let is_joint = |node: &&usize| {
            **node != GROUND && terminals[**node] == 2 && meeting[node].iter().sum::<usize>() == 2
        };
        let faces_all = |led: &&ElementId| {
            let joints = || netlist.elements[**led].nodes.iter().filter(is_joint);
            joints().count() > 0 && joints().all(|node| meeting[node] != [1, 1])
        };
        let joints =
            |led: &&ElementId| netlist.elements[**led].nodes.iter().filter(is_joint).count();
        match leds.iter().filter(faces_all).max_by_key(joints) {
            Some(&led) => {
                let name = &self.lamp.parts[led].name;
                Err(Error::input(format!(
                    "the LED `{name}` is reversed: it faces the next in its string"
                ))
                .at(&netlist.elements[led].location)
                .help("swap its nodes: the anode comes first"))
            }
            None => Ok(()),
        }
    }
}

impl Builder<'_> {
    /// The value of the netlist that a drift picks: `parameter`, of `part` if there is one.
    pub(super) fn drifting_knob(
        &self,
        part: Option<usize>,
        parameter: Option<&Value>,
    ) -> Result<Knob> {
        let circuit = self.study.circuit.as_ref().expect("the lamp has a netlist");
        let words = part
            .map(|part| &*self.lamp.parts[part].name)
            .into_iter()
            .chain(parameter.map(Value::text));
        let name = words.collect::<Vec<_>>().join(".");
        let knob = match (part, parameter) {
            (Some(part), _) if part >= circuit.names.len() => Err(Error::input(format!(
                "`{name}` is not in the netlist, so it has no value to drift"
            ))
            .help("only its `thermal_resistance` can drift")),
            (Some(part), None) if part >= circuit.nominal.elements.len() => Err(Error::input(
                format!("`{name}` is a subcircuit, with no single value to drift"),
            )
            .help(format!("name one of its parameters, or an element as in `{name}.R1`"))),
            (Some(part), None) => circuit.deck.element_knob(part, "value").ok_or_else(|| {
                Error::input(format!("`{name}` has no single value to drift"))
                    .help("say which of its parameters does, such as parameter = \"Rs\"")
            }),
            _ => circuit.knob(&name).map(|(knob, _)| knob),
        };
        knob.map_err(|error| {
            parameter.into_iter().fold(error, |error, word| error.at(word.location()))
        })
    }
}
