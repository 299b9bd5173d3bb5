//! Drafts a study and a thermal model around a user's netlist.

use std::path::{Path, PathBuf};

use askama::Template;

use super::files::{create_all, path_word};
use super::result::{DraftedParts, InitResult};
use super::survey::{Capacitor, Esr, Survey};
use crate::analysis::Notes;
use crate::circuit::{self, Options, SteadySolver, account};
use crate::context::Context;
use crate::error::{Diagnostic, Error, Result};
use crate::output::{printable, seen_from};
use crate::spice::Deck;
use crate::units::display::Unit;
use crate::units::{self, Dimension};

/// The share of the LEDs' power that the draft takes for light.
const RADIANT_SHARE: f64 = 0.4;
/// The kelvins by which the draft's board and driver would each rise on its own heat.
const BOARD_RISE: f64 = 40.0;
const DRIVER_RISE: f64 = 25.0;
/// The kelvins from an LED's junction to the board.
const JUNCTION_RISE: f64 = 8.0;
/// The rated ripple current of a small electrolytic, in amperes over the root of its farads.
const USUAL_RIPPLE: f64 = 30.0;
/// The share of its rated ripple current that a designer lets it carry.
const RIPPLE_DERATING: f64 = 0.7;

/// Watts, from which the draft's thermal resistances are sized.
struct Powers {
    led: f64,
    board: f64,
    driver: f64,
}

impl Powers {
    const OF_A_BULB: Self = Self { led: 0.6, board: 3.6, driver: 0.6 };

    fn of(survey: &Survey) -> Result<Self> {
        let lit = survey.account.as_ref().filter(|account| account.output >= 1e-4);
        let account = lit.ok_or_else(|| Error::input("its LEDs stay dark"))?;
        let leds = account.output;
        let count: usize = survey.leds.iter().map(|g| g.elements.len() * g.series).sum();
        let board = leds * (1.0 - RADIANT_SHARE);
        // A netlist of ideal parts loses next to nothing.
        Ok(Self { led: board / count as f64, board, driver: account.loss().max(0.05 * leds) })
    }
}

#[derive(Template)]
#[template(path = "draft_study.toml", escape = "none")]
struct StudyDraft<'a> {
    name: &'a str,
    netlist: String,
    libraries: Vec<String>,
    model: &'a str,
    survey: &'a Survey,
    led_resistance: String,
}

#[derive(Template)]
#[template(path = "draft_thermal.toml", escape = "none")]
struct ModelDraft {
    board_heat: String,
    driver_heat: String,
    board_resistance: String,
    driver_resistance: String,
    coupling: String,
}

impl StudyDraft<'_> {
    /// A TOML string that stays on its line.
    fn quote(&self, text: impl AsRef<str>) -> String {
        serde_json::Value::from(printable(text.as_ref())).to_string()
    }

    fn list(&self, texts: &[String]) -> String {
        let each: Vec<_> = texts.iter().map(|text| self.quote(text)).collect();
        format!("[{}]", each.join(", "))
    }

    fn rated_ripple(&self, capacitor: &Capacitor) -> String {
        let solved = self.survey.account.as_ref().map(|it| &it.parts[capacitor.element]);
        let needed = solved.map_or(0.0, |stress| stress.rms_current / RIPPLE_DERATING);
        let usual = USUAL_RIPPLE * capacitor.capacitance.sqrt();
        units::format_to(needed.max(usual), Dimension::CURRENT, 2)
    }

    fn farads(&self, capacitance: &f64) -> String {
        Unit::Si("F").show(*capacitance)
    }
}

pub(super) fn write(
    netlist: &Path,
    libraries: &[PathBuf],
    folder: &Path,
    notes: &mut Notes,
    context: &Context,
) -> Result<InitResult> {
    let deck = Deck::read(netlist, libraries, notes.files())?;
    notes.warn_all(deck.warnings().iter().cloned());
    circuit::check(deck.netlist())?;
    if account::leds(deck.netlist()).is_empty() {
        return Err(Error::input(format!("no diode of {} looks like an LED", netlist.display()))
            .help(
                "draw the load as diodes that drop over 1.5 V at 20 mA, as with `.model WHITE D(Is=2e-13 N=3.5 Rs=0.7 Eg=3.15)`",
            ));
    }
    let steady = SteadySolver::new(Options::default()).within(context).solve(deck.netlist(), &[]);
    // A cancelled solve must not leave a draft that is sized by guess.
    context.check()?;
    let survey = Survey::of(&deck, steady.as_ref().ok().map(|steady| &steady.parts[..]));
    notes.warn_all(survey.account.iter().flat_map(|account| account.warnings(deck.netlist())));
    let powers = steady.and_then(|_| Powers::of(&survey)).unwrap_or_else(|error| {
        let cause = error.diagnostics()[0].message();
        let message = format!("the thermal model is sized for 6 W, not for this netlist: {cause}");
        let remedy = format!("see why with `lampwear circuit {} ‹steady›`", path_word(netlist));
        notes.warn(Diagnostic::warning("draft_not_sized", message).help(remedy));
        Powers::OF_A_BULB
    });

    let stem = netlist.file_stem().unwrap_or_default().to_string_lossy();
    let (study_path, model) =
        (folder.join(format!("{stem}.toml")), format!("thermal_models/{stem}.toml"));
    let watts = |power| units::format_to(power, Dimension::POWER, 3);
    let resistance = |value| units::format_to(value, Dimension::THERMAL_RESISTANCE, 2);
    let title = deck.title().trim_start_matches(['*', ' ']);
    // LTspice's first line is the schematic's path.
    let is_name = !title.is_empty()
        && !title.to_lowercase().ends_with(".asc")
        && !["ltspice", "kicad schematic"].contains(&title.to_lowercase().as_str());
    let study = StudyDraft {
        name: if is_name { title } else { &stem },
        netlist: seen_from(folder, netlist)?,
        libraries: libraries.iter().map(|path| seen_from(folder, path)).collect::<Result<_>>()?,
        model: &model,
        survey: &survey,
        led_resistance: resistance(JUNCTION_RISE / powers.led),
    };
    let network = ModelDraft {
        board_heat: watts(powers.board),
        driver_heat: watts(powers.driver),
        board_resistance: resistance(BOARD_RISE / powers.board),
        driver_resistance: resistance(DRIVER_RISE / powers.driver),
        coupling: resistance(2.0 * DRIVER_RISE / powers.driver),
    };
    let text = |rendered: askama::Result<String>| {
        rendered.map(|text| text + "\n").map_err(|e| Error::input(format!("cannot draft: {e}")))
    };
    let (study, network) = (text(study.render())?, text(network.render())?);
    let files = [(study_path.clone(), study.as_bytes()), (folder.join(&model), network.as_bytes())];
    let files = create_all(&files)?;
    for capacitor in survey.capacitors.iter().filter(|each| matches!(each.esr, Esr::Absent)) {
        let message = format!("`{}` has no ESR, so the draft does not let it dry", capacitor.name);
        notes.warn(
            Diagnostic::warning("capacitor_without_esr", message)
                .help("if it is an electrolytic, follow the study's comment"),
        );
    }
    notes.summary(format!(
        "Drafted a study. It runs as it is, and warns until its placeholders are replaced.\n\
         Next: lampwear run {}",
        path_word(&study_path)
    ));
    let found = DraftedParts {
        leds: survey.leds.iter().flat_map(|group| group.parts.clone()).collect(),
        capacitors: survey.capacitors.iter().map(|each| each.name.clone()).collect(),
        supply: survey.supply,
    };
    Ok(InitResult { found: Some(found), files })
}
