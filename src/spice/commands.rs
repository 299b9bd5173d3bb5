//! Compiles the dot commands other than definitions: analyses, temperatures, `.ic` and `.step`.

use super::MAX_RUNS;
use super::cursor::{Cursor, suggest};
use super::expand::{Context, Expander};
use super::fields::Range::{Celsius, NotNegative, Positive};
use super::fields::{Block, Table};
use super::formula::{Formula, Slot};
use super::names::Parameter;
use super::netlist::{Begin, GROUND, Transient};
use super::values::NOT_GIVEN;
use crate::error::{Error, Location, Result};

/// The circuit's temperature comes first.
pub(super) static GLOBALS: Table =
    Table { fields: &[("temp", 27.0, Celsius), ("tnom", 27.0, Celsius)], ..Table::EMPTY };

static TRANSIENT: Table = Table {
    fields: &[
        ("step", 0.0, NotNegative),
        ("stop", NOT_GIVEN, Positive),
        ("start", 0.0, NotNegative),
        ("longest step", 0.0, NotNegative),
    ],
    ..Table::EMPTY
};

/// Commands that only steer another simulator's output or its convergence.
const IGNORED: &str = ".save .probe .probe64 .plot .print .width .title .nodeset .wave .watch \
    .protect .unprotect .prot .unprot .csparam .savebias .savestate .autoconverge .global .text \
    .distribution .ends .eom .endc .keepopinfo .view .graph .option .options .opt .meas .measure";
const OTHER_ANALYSES: &str =
    ".ac .dc .noise .tf .four .fourier .sens .pz .disto .net .sp .pss .mc .wcase";
const UNSUPPORTED: &str = ".if .elseif .else .endif .alter .loadbias .loadstate .machine .mach \
    .ferret .stimulus .stmlib .connect .data .fra";
/// Commands of `.control` after which an analysis is no longer of the circuit as it is written.
const CONTROL_FLOW: &str = "alter altermod alterparam source foreach while dowhile repeat if";

#[derive(Debug)]
pub(super) struct TransientCard {
    pub block: Block,
    begin: Begin,
    location: Location,
}

impl TransientCard {
    pub fn analysis(&self, values: &[f64]) -> Result<Transient> {
        let fields = self.block.view(values);
        fields.check(".tran", &self.location)?;
        let (stop, start) = (fields.get("stop"), fields.get("start"));
        if start >= stop {
            let error = Error::input("this `.tran` starts its output after it has stopped");
            return Err(error.at(&self.location).help(TRANSIENT_FORM));
        }
        Ok(Transient { stop, start, begin: self.begin })
    }
}

const TRANSIENT_FORM: &str =
    "write `.tran STOP`, or `.tran STEP STOP [START [LONGEST_STEP]] [uic]`";
const STEP_FORM: &str =
    "write `.step param NAME FROM TO INCREMENT`, or `.step param NAME list A B …`";

/// A `.step`, or a `.temp` with several temperatures.
#[derive(Debug)]
pub(super) struct StepCard {
    /// As [`super::Deck::knob`] takes it.
    pub target: String,
    pub values: Vec<f64>,
    pub location: Location,
}

#[derive(Debug)]
pub(super) struct Commands {
    pub transient: Option<TransientCard>,
    pub has_operating_point: bool,
    /// A node's voltage or an inductor's current, and its value.
    pub initial_conditions: Vec<(Formula, Slot)>,
    pub steps: Vec<StepCard>,
    pub temperature_card: Location,
}

impl<'a> Expander<'a> {
    /// Each command of an instance: its keyword, and the rest of its card.
    pub fn commands_of(
        &self,
        instance: usize,
    ) -> impl Iterator<Item = (Cursor<'a>, Cursor<'a>)> + use<'a> {
        let library = self.library;
        library.scopes[self.instances[instance].scope].commands.iter().map(|card| {
            let mut text = library.cursor(card);
            (text.word(), text)
        })
    }

    /// The lines of `.control` blocks that mean what their dot commands do: up to the first that
    /// changes the circuit or repeats a run.
    pub fn control_lines(&self) -> impl Iterator<Item = (Cursor<'a>, Cursor<'a>)> + use<'a> {
        let library = self.library;
        let lines = library.control.iter().map(|card| {
            let mut text = library.cursor(card);
            (text.word(), text)
        });
        let mut transients = 0;
        lines.take_while(move |(keyword, _)| {
            transients += usize::from(keyword.rest() == "tran");
            transients < 2 && CONTROL_FLOW.split(' ').all(|name| name != keyword.rest())
        })
    }

    /// Reads what the parts depend on: the temperatures, and parameters that only `.step` defines.
    pub fn read_settings(&mut self) -> Result<Commands> {
        let mut commands = Commands {
            transient: None,
            has_operating_point: false,
            initial_conditions: Vec::new(),
            steps: Vec::new(),
            temperature_card: Location::new(&self.library.files[0].source, 0..0),
        };
        for (_, mut text) in self.commands_of(0).filter(|(keyword, _)| keyword.rest() == ".step") {
            spacing(&mut text);
            if text.eat_keyword("param") {
                let name = text.name();
                text.eat_keyword("list");
                let first = Parameter::Written(text.word(), 0);
                self.instances[0].parameters.entry(name).or_insert(first);
            }
        }
        for (slot, field) in (self.globals.first..).zip(GLOBALS.fields) {
            self.values.nominal[slot] = field.1;
        }
        for (keyword, mut text) in self.commands_of(0) {
            if keyword.rest().starts_with(".opt") {
                self.read_options(text, &mut commands)?;
            } else if keyword.rest() == ".temp" {
                commands.temperature_card = text.location();
                text.eat("=");
                let mut list = text;
                self.read_field(self.globals, "temp", &mut text, Context::of(0))?;
                if text.has_more() {
                    let (location, values) = (list.location(), self.numbers(&mut list)?);
                    commands.steps.push(StepCard { target: "temp".into(), values, location });
                }
            }
        }
        Ok(commands)
    }

    fn read_options(&mut self, mut text: Cursor<'a>, commands: &mut Commands) -> Result<()> {
        while text.has_more() {
            let name = text.word();
            if !text.eat("=") {
                continue;
            }
            match name.rest() {
                "temp" | "tnom" => {
                    commands.temperature_card = name.location();
                    self.read_field(self.globals, name.rest(), &mut text, Context::of(0))?;
                }
                "scale" | "scalm" | "defl" | "defw" | "defad" | "defas" | "defm"
                    if super::parse_number(text.peek_word().rest()) != Some(1.0) =>
                {
                    let message = format!("the option `{}` is not supported", name.quoted());
                    return Err(name
                        .error(message)
                        .help("give each transistor its size in metres"));
                }
                _ => _ = text.word(),
            }
        }
        Ok(())
    }

    pub fn read_commands(&mut self, commands: &mut Commands) -> Result<()> {
        for instance in 0..self.instances.len() {
            for (keyword, text) in self.commands_of(instance) {
                let is_in =
                    |list: &str| list.split_ascii_whitespace().any(|name| name == keyword.rest());
                match keyword.rest() {
                    ".ic" => self.read_initial_conditions(text, instance, commands)?,
                    ".tran" | ".op" | ".step" | ".temp" if instance > 0 => {}
                    ".tran" | ".tran/op" if commands.transient.is_some() => {
                        let error = keyword.error("the netlist has a `.tran` already");
                        return Err(error.help("keep one, and comment the other out with `*`"));
                    }
                    ".tran" | ".tran/op" => {
                        commands.transient = Some(self.read_transient(keyword, text)?)
                    }
                    ".op" => commands.has_operating_point = true,
                    ".step" => commands.steps.push(self.read_step(keyword, text)?),
                    ".temp" => {}
                    _ if is_in(IGNORED) || keyword.rest().starts_with(".probe/") => {}
                    _ if is_in(OTHER_ANALYSES) => {
                        let message = format!("the `{}` analysis is ignored", keyword.quoted());
                        self.warn_as(
                            "analysis_ignored",
                            keyword,
                            message,
                            "`.op`, `.tran` and ‹steady› are the ones run",
                        );
                    }
                    _ if is_in(UNSUPPORTED) => return Err(unsupported(keyword)),
                    name => {
                        let error =
                            keyword.error(format!("unknown command `{}`", keyword.quoted()));
                        let known = ".tran .op .step .temp .ic .meas .model .param .func .subckt .include .lib .end .options";
                        return Err(suggest(
                            error,
                            name,
                            known.split(' '),
                            "comment it out with `*`",
                        ));
                    }
                }
            }
        }
        for (keyword, text) in self.control_lines() {
            match keyword.rest() {
                "tran" if commands.transient.is_none() => {
                    commands.transient = Some(self.read_transient(keyword, text)?);
                }
                "op" => commands.has_operating_point = true,
                _ => {}
            }
        }
        let runs = commands.steps.iter().map(|step| step.values.len() as f64).product::<f64>();
        match commands.steps.last() {
            Some(step) if runs > MAX_RUNS as f64 => Err(too_many_runs().at(&step.location)),
            _ => Ok(()),
        }
    }

    /// Refuses at once the commands that decide which cards count.
    pub fn refuse_conditionals(&self, instance: usize) -> Result<()> {
        let found = self.commands_of(instance).find(|(keyword, _)| {
            keyword.rest() == ".if"
                || keyword.rest().starts_with(".if(")
                || keyword.rest().starts_with(".mach")
        });
        found.map_or(Ok(()), |(keyword, _)| Err(unsupported(keyword)))
    }

    fn read_transient(
        &mut self,
        keyword: Cursor<'a>,
        mut text: Cursor<'a>,
    ) -> Result<TransientCard> {
        let (block, at) = (self.block(&TRANSIENT), Context::of(0));
        let mut times = Vec::new();
        while self.at_value(text, at) {
            let start = text;
            times.push((self.item(&mut text, at)?, start.until(&text)));
        }
        if !(1..=TRANSIENT.fields.len()).contains(&times.len()) {
            return Err(keyword.error("`.tran` takes from one to four times").help(TRANSIENT_FORM));
        }
        let fields = TRANSIENT.fields.iter().skip(usize::from(times.len() == 1));
        for ((name, ..), (time, written)) in fields.zip(times) {
            self.set(block, name, time, written)?;
        }
        let mut begin = Begin::OperatingPoint;
        while text.has_more() {
            let word = text.word();
            match word.rest() {
                "uic" | "skipbp" => begin = Begin::InitialConditions,
                "startup" if begin == Begin::OperatingPoint => begin = Begin::Startup,
                "startup" | "nodiscard" => {}
                "steady" => self.warn(word, "`steady` is ignored", "use ‹steady›"),
                _ => return Err(word.expected("`uic` or `startup`").help(TRANSIENT_FORM)),
            }
        }
        Ok(TransientCard { block, begin, location: keyword.until(&text).location() })
    }

    fn read_initial_conditions(
        &mut self,
        mut text: Cursor<'a>,
        instance: usize,
        commands: &mut Commands,
    ) -> Result<()> {
        const FORM: &str = "write it like `.ic V(out)=12 I(L1)=0.3`";
        let at = Context::of(instance);
        while text.has_more() {
            let start = text;
            let signal = self.item(&mut text, at)?;
            let is_state = match signal {
                Formula::Voltage(_, negative) => negative == GROUND,
                Formula::Current(element) => self.placed[element].name.rest().starts_with('l'),
                _ => false,
            };
            if !is_state {
                let error = start
                    .until(&text)
                    .error("`.ic` sets a node's voltage or an inductor's current");
                return Err(error.help(FORM));
            }
            text.eat("=");
            let value = self.fixed_item(&mut text, at)?;
            let slot = self.values.push(value, start.until(&text).location())?;
            commands.initial_conditions.push((signal, slot));
        }
        Ok(())
    }

    fn read_step(&mut self, keyword: Cursor<'a>, mut text: Cursor<'a>) -> Result<StepCard> {
        let location = text.location();
        let ratio = spacing(&mut text);
        let is_parameter = text.eat_keyword("param");
        let mut target = text.word().rest().to_owned();
        // A model's parameter is written as in `.step D white(rs) …`.
        if !is_parameter && let Some((model, field)) = text.peek_word().rest().split_once('(') {
            target = format!("{model}.{}", field.trim_end_matches(')'));
            text.word();
        }
        let is_list = text.eat_keyword("list");
        let numbers = self.numbers(&mut text)?;
        let values = match numbers[..] {
            [_, ..] if is_list => numbers,
            [from, to, step]
                if step != 0.0 && (ratio.is_none() || (from * to > 0.0 && step > 0.0)) =>
            {
                stepped(from, to, step, ratio).ok_or_else(|| too_many_runs().at(&location))?
            }
            _ => {
                return Err(keyword.error("this `.step` gives no range of values").help(STEP_FORM));
            }
        };
        Ok(StepCard { target, values, location })
    }

    fn numbers(&mut self, text: &mut Cursor<'a>) -> Result<Vec<f64>> {
        let mut numbers = Vec::new();
        while text.has_more() {
            let start = *text;
            let number = self.fixed_item(text, Context::of(0))?.value(&self.values.nominal);
            numbers.push(super::values::finite(number, &start.until(text).location())?);
        }
        Ok(numbers)
    }
}

/// Reads `lin`, `oct` or `dec`, and gives the ratio that a logarithmic step divides.
fn spacing(text: &mut Cursor<'_>) -> Option<f64> {
    text.eat_keyword("lin");
    [("oct", 2.0), ("dec", 10.0)]
        .into_iter()
        .find(|(name, _)| text.eat_keyword(name))
        .map(|found| found.1)
}

/// The values of a range, which ends on `to` as LTspice's does; `None` if they are too many.
fn stepped(from: f64, to: f64, step: f64, ratio: Option<f64>) -> Option<Vec<f64>> {
    let span = ratio.map_or((to - from) / step.abs(), |ratio| (to / from).log(ratio) * step);
    let count = (span.abs() - 1e-9).ceil().max(0.0);
    let value = |index: usize| {
        let along = (index as f64).copysign(span);
        ratio.map_or(from + along * step.abs(), |ratio| from * ratio.powf(along / step))
    };
    (count < MAX_RUNS as f64).then(|| (0..count as usize).map(value).chain([to]).collect())
}

fn too_many_runs() -> Error {
    Error::input(format!("the steps come to more than the limit of {MAX_RUNS} runs"))
        .help("take larger steps")
}

fn unsupported(keyword: Cursor<'_>) -> Error {
    keyword
        .error(format!("the command `{}` is not supported", keyword.quoted()))
        .help("write out the circuit that it would give")
}
