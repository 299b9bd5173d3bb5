//! Which hazards go on while a mission has the lamp off.
//!
//! A failure rate is quoted per hour of operation, so it stops. Corrosion does not.

use crate::cosim::Lamp;
use crate::input::document::Value;
use crate::study::scenario::check_name;

/// The word in `mission.ages_when_off` for every hazard and chain.
const ALL: &str = "hazards";

/// Whether an item of `mission.ages_when_off` can mean a hazard or a chain.
pub(in crate::study) fn names_hazard(root: &Value, name: &str) -> bool {
    let mut tables = root["hazards"].items().iter().chain(root["reliability"]["chains"].items());
    tables.any(|table| is_called(table, name) || is_on_part(table, name))
}

/// For an item of `[[hazards]]` or of `reliability.chains`. An empty list stops corrosion too.
pub(super) fn goes_on(root: &Value, table: &Value, lamp: Option<&Lamp>) -> bool {
    let Some(mission) = root.get("mission") else { return false };
    let names = mission["ages_when_off"].items();
    let is_corrosion = table.get("law").is_some_and(|law| law.text() == "peck");
    let mechanisms = lamp.map_or(&[][..], |lamp| &lamp.mechanisms);
    // A part's name means the part's ageing, if it has any.
    let is_named = |name: &Value| {
        check_name(name, mechanisms).is_err() && is_on_part(table, name.text())
            || mission.is_given("ages_when_off") && is_called(table, name.text())
    };
    is_corrosion && !names.is_empty() || names.iter().any(is_named)
}

fn is_called(table: &Value, name: &str) -> bool {
    ALL.eq_ignore_ascii_case(name)
        || table.get("name").is_some_and(|own| own.text().eq_ignore_ascii_case(name))
}

fn is_on_part(table: &Value, name: &str) -> bool {
    let parts = table.get("part").map(Value::items).unwrap_or_default();
    parts.iter().any(|part| part.text().eq_ignore_ascii_case(name))
}
