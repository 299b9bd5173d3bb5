//! Keys that cannot change an answer: those that another key replaces, and those that only other
//! analyses use. One test changes every key under every analysis to keep this complete.

use super::Study;
use super::tolerance::Tolerances;
use crate::cosim::{Lamp, Source};
use crate::error::{Diagnostic, Location};
use crate::input::document::{Input, Value};
use crate::spice::netlist::Netlist;

/// Each netlist value that is tried costs a copy of the circuit.
const MOST_TRIED: usize = 200;
/// By which one is moved to see whether anything follows.
const NUDGE: f64 = 1e-3;

/// What is asked of a study.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Question {
    /// `run`
    Life,
    /// `compare`
    Scenarios,
    /// `sweep`, and `limit` for one lamp
    Variation,
    /// `sensitivity`, and `limit` for a B-life
    Population,
    /// `montecarlo`
    Lot,
    /// `reliability`
    Survival,
}

use Question::{Life, Lot, Population, Scenarios, Survival};

const OF_MANY: &[Question] = &[Population, Lot, Survival];

/// The keys that not every question uses: which do, and the command to go to. The first match holds.
/// Hazards, requirements and uncertainties have warnings of their own.
const USES: &[(&str, &[Question], &str)] = &[
    ("tolerances", OF_MANY, "reliability"),
    ("correlations", OF_MANY, "reliability"),
    ("reliability.at", &[Lot, Survival], "reliability"),
    ("reliability.cases", &[Survival], "reliability"),
    ("reliability.trial_survival", &[Survival], "reliability"),
    ("reliability", OF_MANY, "reliability"),
    ("scenarios", &[Scenarios], "compare"),
    ("simulation.report_at", &[Life, Scenarios], "run"),
];

impl Study {
    /// A warning for what the study states that has no bearing on `question`.
    pub fn unused_by(&self, question: Question) -> Vec<Diagnostic> {
        let mut warnings: Vec<_> = self.left_to_others(question).into_iter().collect();
        let Ok(lamp) = self.lamp() else { return warnings };
        let mut study = self.clone();
        let names = self.root()["driver"]["values"].entries().map(|(name, _)| name);
        let keys: Vec<_> =
            names.take(MOST_TRIED).map(|name| format!("driver.values.\"{name}\"")).collect();
        let mut stated: Vec<_> = keys.iter().filter_map(|key| study.input(key).ok()).collect();
        let own = self.document().inputs().into_iter();
        stated.extend(
            own.filter(|it| !it.key.starts_with("driver.values.") && self.is_asked_for(it)),
        );
        warnings.extend(stated.iter().filter_map(|input| study.without_effect(input, &lamp, "")));

        let mut study = self.clone();
        if OF_MANY.contains(&question)
            && let Ok(tolerances) = Tolerances::read(&mut study)
        {
            let inputs = tolerances.spreads.iter().take(MOST_TRIED).map(|spread| &spread.input);
            warnings.extend(
                inputs.filter_map(|it| study.without_effect(it, &lamp, "the tolerance on ")),
            );
        }
        warnings
    }

    /// Where the thermal model states an ambient or a heat that the lamp replaces.
    pub(super) fn replaced_loads(&self) -> Vec<Location> {
        let Ok(lamp) = self.lamp() else { return Vec::new() };
        let is_load = |key: &str| {
            key == "thermal.model.ambient" || key.starts_with("thermal.") && key.ends_with(".heat")
        };
        let loads = self.document().inputs().into_iter().filter(|it| is_load(&it.key));
        loads.filter(|it| self.why_futile(it, &lamp).is_some()).map(|it| it.location).collect()
    }

    /// A warning if varying `input` can change nothing.
    pub fn futile_to_vary(&self, input: &Input) -> Option<Diagnostic> {
        self.without_effect(input, &self.lamp().ok()?, "")
    }

    fn left_to_others(&self, question: Question) -> Option<Diagnostic> {
        let mut unused: Vec<(String, &Value, &str)> = Vec::new();
        for (table, value) in given(self.root()) {
            let has_parts =
                USES.iter().any(|(key, ..)| key.split_once('.').is_some_and(|it| it.0 == table));
            let parts = given(value).map(|(name, value)| (format!("{table}.{name}"), value));
            let keys: Vec<_> =
                if has_parts { parts.collect() } else { vec![(table.into(), value)] };
            for (key, value) in keys.into_iter().filter(|(_, value)| !value.items().is_empty()) {
                let rule = USES.iter().find(|(own, ..)| *own == key || *own == table);
                let rule = rule.filter(|(_, users, _)| !users.contains(&question));
                unused.extend(rule.map(|&(.., command)| (key, value, command)));
            }
        }
        // A scenario is in use once it has been chosen.
        unused.retain(|(key, ..)| key != "scenarios" || !self.is_under_own_scenario());
        let (_, first, _) = unused.first()?;
        let keys: Vec<_> = unused.iter().map(|(key, ..)| format!("`{key}`")).collect();
        let mut commands: Vec<_> =
            unused.iter().map(|(.., it)| format!("`lampwear {it}`")).collect();
        commands.sort_unstable();
        commands.dedup();
        let message = format!("this analysis does not use {}", keys.join(", "));
        let warning = Diagnostic::warning("keys_not_used", message).at(first.location());
        Some(warning.help(format!("see {}", commands.join(" and "))))
    }

    /// Whether the user wrote it for this lamp. A thermal model's own file also serves `thermal`.
    fn is_asked_for(&self, input: &Input) -> bool {
        let source = &input.location.source;
        let is_in_study = source.path == self.root().location().source.path;
        input.is_given && (is_in_study || !source.is_file() || !input.key.starts_with("thermal."))
    }

    fn without_effect(&self, input: &Input, lamp: &Lamp, lead: &str) -> Option<Diagnostic> {
        let (cause, remedy) = self.why_futile(input, lamp)?;
        let message = format!("{lead}`{}` has no effect: {cause}", input.key);
        Some(Diagnostic::warning("key_has_no_effect", message).at(&input.location).help(remedy))
    }

    fn why_futile(&self, input: &Input, lamp: &Lamp) -> Option<(&'static str, &'static str)> {
        let holds_a_part = |name: &str| {
            let mut nodes = lamp.parts.iter().map(|part| &lamp.nodes[part.node].name);
            nodes.any(|node| node.eq_ignore_ascii_case(name))
        };
        let is_steady = self.root().get("mission").is_none_or(|it| !it["transient"].boolean());
        match input.key.split('.').collect::<Vec<_>>()[..] {
            ["driver", "values", ..] => self.why_netlist_ignores(input, lamp),
            ["ambient" | "mission", .., "humidity"] if !self.feels_humidity() => Some((
                "no law of the study depends on humidity",
                "give a law a `humidity_exponent`, or remove it",
            )),
            ["thermal", "model", "ambient"] => {
                Some(("the study's own ambient replaces it", "use `ambient.temperature`"))
            }
            ["thermal", "model", "nodes", node, "heat"] if holds_a_part(node) => Some((
                "the heat of the lamp's parts replaces it",
                "for more heat there, give a part a `loss`",
            )),
            ["thermal", "model", "transient" | "measurements", ..] => {
                Some(("only `lampwear thermal` uses it", "describe the lamp's use in [mission]"))
            }
            ["thermal", "model", .., "capacity" | "density" | "specific_heat"] if is_steady => {
                Some((
                    "the lamp is always at a steady temperature",
                    "heat capacities count on a [mission] with `transient = true`",
                ))
            }
            _ => None,
        }
    }

    fn feels_humidity(&self) -> bool {
        let is_of_law = |key: &str| !["ambient.", "mission."].iter().any(|it| key.starts_with(it));
        let inputs = self.document().inputs();
        inputs.iter().any(|it| is_of_law(&it.key) && it.key.contains("humidity") && it.value != 0.0)
            || !self.plug_ins.laws.is_empty()
    }

    /// Moves a value of the netlist, and looks at what becomes of the circuit that is solved.
    fn why_netlist_ignores(
        &self,
        input: &Input,
        lamp: &Lamp,
    ) -> Option<(&'static str, &'static str)> {
        let nudged = if input.value == 0.0 { NUDGE } else { input.value * (1.0 - NUDGE) };
        let moved = self.varied(std::slice::from_ref(input), &[nudged]).ok()?.lamp().ok()?;
        let (Source::Netlist(source), Source::Netlist(moved)) = (&lamp.source, &moved.source)
        else {
            return None;
        };
        let differing = |a: &Netlist, b: &Netlist| -> Vec<usize> {
            // To nine figures, since setting the supply's voltage rounds.
            let shown = |netlist: &Netlist, id: usize| format!("{:.8?}", netlist.elements[id].kind);
            let is_supply = |id| source.supply.is_some_and(|supply| supply.element == id);
            let differs = |&id: &usize| {
                a.elements[id].kind != b.elements[id].kind
                    && (!is_supply(id) || shown(a, id) != shown(b, id))
            };
            (0..a.elements.len()).filter(differs).collect()
        };
        let changed = differing(&source.netlist, &moved.netlist);
        let is_replaced = |&part: &usize| {
            lamp.emitter_of(part)
                .is_some_and(|led| lamp.emitters[led].led.forward_voltage.is_some())
        };
        if changed.is_empty() {
            return Some((
                "no element uses it, or another value replaces each that does",
                "change the element's own value",
            ));
        }
        if changed.iter().all(is_replaced) {
            return Some((
                "the LEDs' `forward_voltage` replaces their card",
                "change that law instead",
            ));
        }
        let volts = lamp.conditions.supply?;
        let [mut own, mut other] = [&source.netlist, &moved.netlist].map(|it| Netlist::clone(it));
        source.set_supply(&mut own, volts).and(source.set_supply(&mut other, volts)).ok()?;
        differing(&own, &other)
            .is_empty()
            .then_some(("`driver.supply_voltage` replaces it", "use that key instead"))
    }
}

fn given(table: &Value) -> impl Iterator<Item = (&str, &Value)> {
    table.entries().filter(|(name, _)| table.is_given(name))
}
