//! Stated keys that cannot change an answer.
//!
//! The document records which keys its readers look up, so one that they leave alone is found with
//! no rule. The rules here are for values that are read and then replaced or never felt, and those
//! in `question` for what only other analyses use. One test changes every key under every analysis.

use super::{Question, Study};
use crate::cosim::{Effect, Lamp, Source};
use crate::error::{Diagnostic, Location};
use crate::input::document::{Input, Stated, split_key};
use crate::spice::netlist::Netlist;

/// Each netlist value that is tried costs a copy of the circuit.
const MOST_TRIED: usize = 200;
/// By which one is moved to see whether anything follows.
const NUDGE: f64 = 1e-3;

/// Why a key has no effect, and the remedy.
type Futility = (&'static str, &'static str);

const UNREAD: Futility = ("nothing else in the study calls for it", "remove it");

enum Reason {
    /// With the command that uses it.
    LeftTo(&'static str),
    Futile(Futility),
}

struct Idle {
    key: String,
    location: Location,
    reason: Reason,
}

impl Idle {
    fn is_among(&self, others: &[Self]) -> bool {
        others.iter().any(|other| other.key == self.key)
    }

    fn futility(&self) -> Option<Diagnostic> {
        let Reason::Futile(futility) = self.reason else { return None };
        Some(no_effect("", &self.key, &self.location, futility))
    }
}

impl Study {
    /// A warning for what the study states that has no bearing on `question`.
    pub fn unused_by(&self, question: Question) -> Vec<Diagnostic> {
        self.unused_in_all(question, || match question {
            Question::Scenarios => self.scenarios_that_set_values(),
            Question::Survival => self.studies_of_cases(),
            _ => Vec::new(),
        })
    }

    /// As [`Self::unused_by`], leaving out what one of the study's `variants` does use.
    pub fn unused_in_all(
        &self,
        question: Question,
        variants: impl FnOnce() -> Vec<Self>,
    ) -> Vec<Diagnostic> {
        let (others, futile): (Vec<_>, Vec<_>) = (self.idle_in_all(question, variants).into_iter())
            .partition(|idle| matches!(idle.reason, Reason::LeftTo(_)));
        let futile = futile.iter().filter_map(Idle::futility);
        let uncertain = self.uncertainty_warning().filter(|_| question != Question::Survival);
        left_to_others(&others).into_iter().chain(futile).chain(uncertain).collect()
    }

    /// A warning for each stated key that no command would use.
    pub(super) fn futile_keys(&self) -> Vec<Diagnostic> {
        let variants = || [self.scenarios_that_set_values(), self.studies_of_cases()].concat();
        let mut idle = self.idle_in_all(Question::Survival, variants);
        if !idle.is_empty() {
            let in_log =
                self.idle_keys(Question::Readings { has_ages: true, is_log: true, fits: true });
            idle.retain(|own| !own.key.starts_with("thermal.") || own.is_among(&in_log));
        }
        idle.iter().filter_map(Idle::futility).collect()
    }

    fn idle_in_all(&self, question: Question, variants: impl FnOnce() -> Vec<Self>) -> Vec<Idle> {
        let mut idle = self.idle_keys(question);
        for variant in (!idle.is_empty()).then(variants).unwrap_or_default() {
            let in_variant = variant.idle_keys(question);
            idle.retain(|own| own.is_among(&in_variant));
        }
        idle
    }

    fn scenarios_that_set_values(&self) -> Vec<Self> {
        let names = self.scenario_names().unwrap_or_default().into_iter();
        names
            .filter_map(|name| self.scenario(name).ok())
            .filter(Self::scenario_sets_values)
            .collect()
    }

    fn studies_of_cases(&self) -> Vec<Self> {
        let cases = self.root()["reliability"].is_given("cases").then(|| self.cases().ok());
        cases.flatten().into_iter().flatten().map(|case| case.study).collect()
    }

    /// A warning for each of these `tolerances` on `lamp` that can change nothing.
    pub fn futile_tolerances(&self, tolerances: &[Input], lamp: &Lamp) -> Vec<Diagnostic> {
        let warning = |input: &Input| {
            let futility = self.why_futile(input, lamp)?;
            Some(no_effect("the tolerance on ", &input.key, &input.location, futility))
        };
        tolerances.iter().take(MOST_TRIED).filter_map(warning).collect()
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
        let futility = self.why_futile(input, &self.lamp().ok()?)?;
        Some(no_effect("", &input.key, &input.location, futility))
    }

    /// Runs the readers that `question` needs, and gives the outermost keys that are idle.
    fn idle_keys(&self, question: Question) -> Vec<Idle> {
        let read = match question.is_of_many() {
            true => self.as_given().model().map(|(model, _)| model.lamp),
            false => self.lamp().map(Some),
        };
        // The analysis itself reports the fault.
        let Ok(lamp) = read else { return Vec::new() };
        let (mut idle, mut settled, mut tried) = (Vec::new(), None::<String>, 0);
        for stated in self.document().stated() {
            let below = settled.as_ref().and_then(|outer| stated.key.strip_prefix(outer));
            if below.is_some_and(|rest| rest.is_empty() || rest.starts_with('.')) {
                continue;
            }
            let key = split_key(&stated.key);
            tried += usize::from(matches!(key[..], ["driver", "values", _]));
            let (reason, is_settled) = match (&key[..], self.other_user(&key, question)) {
                ([.., "uncertainties" | "name"], _) => (None, true),
                _ if !self.is_asked_for(&stated) => (None, false),
                (_, Some(command)) => (Some(Reason::LeftTo(command)), true),
                // Each of its keys is judged instead.
                (["reliability"], _) => (None, false),
                _ if is_read_later(&key, question) => (None, true),
                (["driver", "values", _], _) if tried > MOST_TRIED => (None, true),
                _ => {
                    let known = lamp.as_ref().and_then(|it| self.why_idle(&stated, it, question));
                    let futility = known.or(stated.is_unread.then_some(UNREAD));
                    (futility.map(Reason::Futile), futility.is_some())
                }
            };
            let (key, location) = (stated.key, stated.value.location());
            idle.extend(reason.map(|reason| Idle {
                key: key.clone(),
                location: location.clone(),
                reason,
            }));
            settled = is_settled.then_some(key);
        }
        idle
    }

    /// Whether the user wrote it for this lamp. A thermal model's own file also serves `thermal`.
    fn is_asked_for(&self, stated: &Stated<'_>) -> bool {
        let source = &stated.value.location().source;
        let is_in_study = source.path == self.root().location().source.path;
        is_in_study || !stated.key.starts_with("thermal.") || !source.is_file()
    }

    fn why_idle(&self, stated: &Stated<'_>, lamp: &Lamp, question: Question) -> Option<Futility> {
        let root = self.root();
        let (is_of_readings, has_ages, is_log) = match question {
            Question::Readings { has_ages, is_log, .. } => (true, has_ages, is_log),
            _ => (false, true, false),
        };
        let is_followed =
            |name: &str| lamp.nodes.iter().any(|it| it.name.eq_ignore_ascii_case(name));
        match split_key(&stated.key)[..] {
            ["driver", "values", _] => {
                let mut study = self.clone();
                let input = study.input(&stated.key).ok()?;
                study.why_netlist_ignores(&input, lamp)
            }
            ["thermal", "model", "measurements", "start"] if is_of_readings && !is_log => {
                Some(("the table holds steady points", "it is for a log over time"))
            }
            ["thermal", "model", "measurements", ..] if is_of_readings => None,
            ["thermal", "model", "geometry", "probes", name]
                if !is_of_readings && !is_followed(name) =>
            {
                Some(("no part or law takes its temperature", "name it as a law's `node`"))
            }
            ref key if is_heat_capacity(key) && is_log => None,
            ref key if is_heat_capacity(key) && !has_ages => Some((
                "the table holds steady points of a new lamp",
                "it counts in a log over time",
            )),
            ["mission", "transient"] if stated.value.boolean() && is_steady(lamp) => Some((
                "the thermal model has no heat capacity, or the mission never switches",
                "give the nodes a `capacity`, or remove it",
            )),
            ["mission", "ages_when_off"] if self.burning_share() == Some(1.0) => {
                Some(("the lamp is never off", "say when it burns with `mission.on`"))
            }
            ["reliability", "trial_survival"]
                if root["reliability"]["phases"].items().is_empty() =>
            {
                Some(("the study has no phases", "remove it"))
            }
            ref key => self.why_not_felt(key, stated.value.as_number(), lamp),
        }
    }

    fn why_futile(&self, input: &Input, lamp: &Lamp) -> Option<Futility> {
        match split_key(&input.key)[..] {
            ["driver", "values", ..] => self.why_netlist_ignores(input, lamp),
            ref key => self.why_not_felt(key, Some(input.value), lamp),
        }
    }

    /// For a key of the study itself, with its value if that is a number.
    fn why_not_felt(&self, key: &[&str], number: Option<f64>, lamp: &Lamp) -> Option<Futility> {
        let holds_a_part = |name: &str| {
            let mut nodes = lamp.parts.iter().map(|part| &lamp.nodes[part.node].name);
            nodes.any(|node| node.eq_ignore_ascii_case(name))
        };
        let is_held = |name: &str| {
            let network = lamp.thermal.network();
            network.place(name).is_ok_and(|place| network.is_fixed(place))
        };
        let shifts = || lamp.mechanisms.iter().any(|it| matches!(it.effect, Effect::ColourShift));
        let replaced = ("a later table of `parts` replaces it", "keep one of the two");
        Some(match *key {
            ["ambient" | "mission", .., "humidity"]
                if number.is_some() && !self.feels_humidity() =>
            {
                (
                    "no law of the study depends on humidity",
                    "give a law a `humidity_exponent`, or remove it",
                )
            }
            ["end_of_life", "colour_shift"] if !shifts() => {
                ("no LED shifts in colour", "give the LEDs a `colour_shift` law")
            }
            ["reliability", "life_spread", "colour_shift"]
                if lamp.limits.colour_shift.is_none() =>
            {
                ("no shift of colour ends a life", "set `end_of_life.colour_shift`")
            }
            ["leds" | "parts", .., "thermal_resistance"]
                if lamp.parts.iter().all(|part| Some(part.resistance) != number) =>
            {
                replaced
            }
            ["parts", .., "loss"] if lamp.parts.iter().all(|it| Some(it.fixed_loss) != number) => {
                replaced
            }
            ["ageing", .., "esr_at_end" | "capacitance_at_end"]
                if matches!(lamp.source, Source::Ideal(_)) =>
            {
                ("an ideal source does not feel its capacitors", "remove it, or use a netlist")
            }
            ["thermal", "model", "ambient"] => {
                ("the study's own ambient replaces it", "use `ambient.temperature`")
            }
            ["thermal", "model", .., place, "heat" | "heat_flux"] if holds_a_part(place) => (
                "the heat of the lamp's parts replaces it",
                "for more heat there, give a part a `loss`",
            ),
            ["thermal", "model", "nodes", node, last] if last != "temperature" && is_held(node) => {
                ("the node is held at its `temperature`", "remove one of the two")
            }
            ["thermal", "model", "transient" | "measurements", ..] => {
                ("only `lampwear thermal` uses it", "describe the lamp's use in [mission]")
            }
            _ if is_heat_capacity(key) && is_steady(lamp) => (
                "the lamp is always at a steady temperature",
                "heat capacities count on a [mission] that switches, with `transient = true`",
            ),
            _ => return None,
        })
    }

    fn feels_humidity(&self) -> bool {
        let is_of_law = |key: &str| !["ambient.", "mission."].iter().any(|it| key.starts_with(it));
        let inputs = self.document().inputs();
        inputs.iter().any(|it| is_of_law(&it.key) && it.key.contains("humidity") && it.value != 0.0)
            || !self.plug_ins.laws.is_empty()
    }

    /// Moves a value of the netlist, and looks at what becomes of the circuit that is solved.
    fn why_netlist_ignores(&self, input: &Input, lamp: &Lamp) -> Option<Futility> {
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

/// Whether the analysis reads `key` for itself, or else says that it does not judge it.
fn is_read_later(key: &[&str], question: Question) -> bool {
    match key {
        ["tolerances" | "correlations" | "scenarios" | "requirements"] => true,
        ["reliability", "at" | "cases"] => true,
        ["thermal", "model", "measurements", "fit"] => true,
        ["hazards"] => !question.is_of_many(),
        _ => false,
    }
}

fn is_heat_capacity(key: &[&str]) -> bool {
    const OF_STORAGE: [&str; 6] =
        ["capacity", "time_constant", "mass", "volume", "density", "specific_heat"];
    match key {
        ["thermal", "model", "nodes", _, "material"] => true,
        ["thermal", "model", _, .., _, last] => OF_STORAGE.contains(last),
        _ => false,
    }
}

fn is_steady(lamp: &Lamp) -> bool {
    lamp.mission.as_ref().is_none_or(|mission| !mission.is_transient)
}

fn no_effect(lead: &str, key: &str, at: &Location, (cause, remedy): Futility) -> Diagnostic {
    let message = format!("{lead}`{}` has no effect: {cause}", key.replace('"', ""));
    Diagnostic::warning("key_has_no_effect", message).at(at).help(remedy)
}

fn left_to_others(idle: &[Idle]) -> Option<Diagnostic> {
    let keys: Vec<_> = idle.iter().map(|it| format!("`{}`", it.key)).collect();
    let command = |idle: &Idle| match idle.reason {
        Reason::LeftTo(command) => Some(format!("`lampwear {command}`")),
        Reason::Futile(_) => None,
    };
    let mut commands: Vec<_> = idle.iter().filter_map(command).collect();
    commands.sort_unstable();
    commands.dedup();
    let message = format!("this analysis does not use {}", keys.join(", "));
    let warning = Diagnostic::warning("keys_not_used", message).at(&idle.first()?.location);
    Some(warning.help(format!("see {}", commands.join(" and "))))
}
