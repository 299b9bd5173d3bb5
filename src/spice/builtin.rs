//! The controllers, dimmers and thermistor that every netlist may use without naming a library.

use std::sync::Arc;

use super::cursor::{Cursor, suggest, value_text};
use crate::error::{Result, Source};
use crate::input::text;

const TEXT: &str = include_str!("../../netlists/controllers.lib");

/// The subcircuits that netlists see. The others in the file are their building blocks.
pub(super) const NAMES: [&str; 12] = [
    "hysteretic_buck",
    "peak_current_buck",
    "off_time_buck",
    "critical_buck",
    "psr_flyback",
    "psr_flyback_fixed",
    "boost_pfc",
    "current_mode_pwm",
    "linear_regulator",
    "leading_edge_dimmer",
    "trailing_edge_dimmer",
    "ntc",
];

pub(super) fn source() -> Arc<Source> {
    text::from_string("<built in>/controllers.lib", TEXT)
}

/// What to tell a user whose controller's model is encrypted or missing.
pub(super) fn advice() -> String {
    format!(
        "a controller with no readable model can be replaced by a built-in one, set from its \
         datasheet (docs/controllers.md): {}",
        NAMES[..9].join(", ")
    )
}

/// The built-in name that an `X` card calls, if it calls one.
pub(super) fn called_by(mut card: Cursor<'_>) -> Option<&'static str> {
    if !card.word().rest().starts_with('x') {
        return None;
    }
    let called = skip_to_parameters(&mut card)?;
    NAMES.into_iter().find(|name| *name == called)
}

/// Rejects a parameter that the subcircuit lacks: a misspelt one would leave its default in force.
pub(super) fn check_parameters(card: Cursor<'_>, header: Cursor<'_>) -> Result<()> {
    let known: Vec<&str> = parameters(header).iter().map(Cursor::rest).collect();
    match parameters(card).into_iter().find(|name| !known.contains(&name.rest())) {
        Some(name) => {
            let error =
                name.error(format!("this built-in model has no parameter {}", name.quoted()));
            let remedy = format!("it has {}", known.join(", "));
            Err(suggest(error, name.rest(), known, &remedy))
        }
        None => Ok(()),
    }
}

/// Gives the last word before the parameters.
fn skip_to_parameters<'a>(card: &mut Cursor<'a>) -> Option<&'a str> {
    let mut last = None;
    while card.has_more() && !card.eat("params:") && !card.eat("param:") && !card.at_assignment() {
        last = Some(card.word().rest());
    }
    last
}

fn parameters(mut card: Cursor<'_>) -> Vec<Cursor<'_>> {
    skip_to_parameters(&mut card);
    let mut names = Vec::new();
    while card.has_more() && card.at_assignment() {
        names.push(card.word());
        card.eat("=");
        value_text(&mut card);
    }
    names
}
