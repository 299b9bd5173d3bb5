//! A mission's files and schedules, read and merged into one profile.

use std::sync::Arc;

use super::calendar::{Calendar, Site, follows_sun};
use super::layer::{Change, Layer, merge};
use super::schema::AIR;
use super::table::Tabulated;
use super::weather::Weather;
use crate::cosim::{Conditions, Method, Profile};
use crate::error::{Diagnostic, Result};
use crate::input::document::Value;
use crate::input::table::TableAccount;
use crate::study::conditions::conditions;
use crate::study::keys::{number_at, refuse};
use crate::study::reading::{self, error_with_keys, with_keys};
use crate::units::{DAY, Dimension};

/// The most entries in a schedule.
const MAX_ENTRIES: usize = 1000;
/// The study's own conditions that a mission can replace, and what to change instead.
const REPLACEABLE: [(&str, &str, &str); 3] = [
    ("ambient", "temperature", "to warm or cool the mission, set `mission.temperature_offset`"),
    ("ambient", "humidity", "change the mission's humidity instead"),
    ("driver", "supply_voltage", "change the mission's supply voltage instead"),
];

const WEATHER_READING: &str = "mission.weather_reading";
const TABLE_READING: &str = "mission.reading";

/// A mission with its files read.
#[derive(Debug, Clone)]
pub(in crate::study) struct Planned {
    pub section: Value,
    /// The study's own conditions, now and when it was first read.
    base: Conditions,
    first_base: Conditions,
    weather: Option<Arc<Weather>>,
    table: Option<Arc<Tabulated>>,
    /// Before `temperature_offset`, which is often all that differs between the lamps of a lot.
    unwarmed: Arc<Profile>,
    pub profile: Arc<Profile>,
    pub warnings: Vec<Diagnostic>,
}

impl Planned {
    /// The mission of a study, with all that has not changed taken from `earlier`.
    pub fn of(root: &Value, earlier: Option<&Arc<Self>>) -> Result<Option<Arc<Self>>> {
        let (Some(section), Some(_)) = (root.get("mission"), root.get("ambient")) else {
            return Ok(None);
        };
        let base = conditions(root);
        if let Some(same) =
            earlier.filter(|it| it.base == base && it.section.is_same_table(section))
        {
            return Ok(Some(Arc::clone(same)));
        }
        let is_alike = |it: &&Arc<Self>| {
            it.base == base && it.section.is_same_but_for(section, "temperature_offset")
        };
        let planned = match earlier.filter(is_alike) {
            Some(alike) => Ok(Self { section: section.clone(), ..Self::clone(alike) }),
            None => Self::new(root, base, earlier.map(|earlier| &**earlier)),
        };
        let planned = planned.and_then(Self::warmed).map_err(|error| error.at(section.location()));
        Ok(Some(Arc::new(planned?)))
    }

    fn warmed(mut self) -> Result<Self> {
        self.profile = match self.section["temperature_offset"].number() {
            0.0 => Arc::clone(&self.unwarmed),
            kelvin => Arc::new(self.unwarmed.warmed(kelvin)),
        };
        let [coldest, _, hottest] = self.profile.spread(|conditions| conditions.ambient);
        for ambient in [coldest, hottest] {
            AIR.check("the mission's ambient", ambient, Dimension::TEMPERATURE)?;
        }
        Ok(self)
    }

    pub fn accounts(&self) -> impl Iterator<Item = &TableAccount> {
        self.weather.iter().map(|it| &it.account).chain(self.table.iter().map(|it| &it.account))
    }

    fn new(root: &Value, base: Conditions, earlier: Option<&Self>) -> Result<Self> {
        let section = &root["mission"];
        let (weather, table) = files(section, earlier)?;
        let mut warnings = Vec::new();
        warnings
            .extend(weather.iter().flat_map(|it| with_keys(it.warnings.clone(), WEATHER_READING)));
        warnings.extend(table.iter().flat_map(|it| with_keys(it.warnings.clone(), TABLE_READING)));
        let read = [weather.as_ref().map(|it| &it.layer), table.as_ref().map(|it| &it.layer)];
        let stated = stated_layers(section, weather.as_deref(), table.as_deref(), &mut warnings)?;
        let layers: Vec<&Layer> = read.into_iter().flatten().chain(&stated).collect();
        let merged = merge(&layers, &base)?;
        if !merged.intervals.iter().any(|interval| interval.is_lit()) {
            return Err(section
                .error("the lamp is never on in this mission")
                .help("check `on`, and that some `dimming` is above 0 %"));
        }
        let method = match section["method"].text() {
            "stepped" => Method::Stepped,
            _ => Method::Binned,
        };
        let drives =
            |change: &Change| change.is_off || change.dimming.is_some() || change.supply.is_some();
        let phases: f64 = section["phases"].items().iter().map(|it| it["duration"].number()).sum();
        let is_regular = phases <= DAY
            && table.as_ref().is_none_or(|it| it.layer.period <= DAY || !it.layer.has(drives));
        let mut profile = Profile::new(&merged.intervals, method, is_regular);
        let first_base = earlier.map_or(base, |earlier| earlier.first_base);
        let moved = [
            base.ambient != first_base.ambient,
            base.humidity != first_base.humidity,
            base.supply != first_base.supply,
        ];
        for (index, (parent, key, remedy)) in REPLACEABLE.into_iter().enumerate() {
            let value = root.get(parent).and_then(|parent| parent.get(key));
            let Some(value) = value.filter(|_| !merged.uses[index]) else {
                continue;
            };
            if moved[index]
                || value.location().source.path != root.location().source.path
                    && !value.location().source.is_file()
            {
                let message = format!(
                    "the mission replaces `{parent}.{key}`, so changing it does not change how the lamp ages"
                );
                profile.warnings.push(
                    Diagnostic::warning("key_has_no_effect", message)
                        .at(value.location())
                        .help(remedy),
                );
            }
        }
        let (section, profile) = (section.clone(), Arc::new(profile));
        let unwarmed = Arc::clone(&profile);
        Ok(Self { section, base, first_base, weather, table, unwarmed, profile, warnings })
    }
}

type Files = (Option<Arc<Weather>>, Option<Arc<Tabulated>>);

/// Reads the files that `earlier` has not read in the same way.
fn files(section: &Value, earlier: Option<&Planned>) -> Result<Files> {
    let path = |section: &Value, key: &str| section.get(key).map(|file| file.path().to_owned());
    let same = |key: &str| earlier.filter(|it| path(&it.section, key) == path(section, key));
    let of_weather = |section: &Value| reading::options(section.get("weather_reading"));
    let of_table = |section: &Value| {
        let mut options = reading::options(section.get("reading"));
        let columns = section["columns"].entries();
        options.column.extend(columns.map(|(role, header)| (role.into(), header.text().into())));
        (options, number_at(section, "period"))
    };
    let located = |key: &'static str, reading: &'static str| {
        move |error| error_with_keys(error, reading).at(section[key].location())
    };
    let options = of_weather(section);
    let weather = match (
        section.get("weather"),
        same("weather").filter(|it| of_weather(&it.section) == options),
    ) {
        (None, _) => {
            refuse(section, &["weather_reading"], "without a `weather`")?;
            None
        }
        (_, Some(earlier)) => earlier.weather.clone(),
        (Some(file), None) => {
            let weather = Weather::read(file.path(), &options, file.files());
            Some(Arc::new(weather.map_err(located("weather", WEATHER_READING))?))
        }
    };
    let options = of_table(section);
    let table = match same("table").filter(|it| of_table(&it.section) == options) {
        _ if section.get("table").is_none() => {
            refuse(section, &["columns", "period", "reading"], "without a `table`")?;
            None
        }
        Some(earlier) => earlier.table.clone(),
        None => {
            let table = Tabulated::read(section, &options.0);
            Some(Arc::new(table.map_err(located("table", TABLE_READING))?))
        }
    };
    Ok((weather, table))
}

/// The layers that the study itself states, lowest first.
fn stated_layers(
    section: &Value,
    weather: Option<&Weather>,
    table: Option<&Tabulated>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<Layer>> {
    let (on, schedule) = (section["on"].items(), section["schedule"].items());
    if on.len() + schedule.len() > MAX_ENTRIES {
        return Err(section
            .error(format!("the schedule is past the limit of {MAX_ENTRIES} entries"))
            .help("give it as a `table`"));
    }
    let calendar = calendar(section, weather, warnings)?;
    let mut layers = Vec::new();
    let phase = |phase: &Value| (phase["duration"].number(), Change::of(phase));
    let phases: Vec<_> = section["phases"].items().iter().map(phase).collect();
    layers.extend((!phases.is_empty()).then(|| Layer::sequence(0.0, &phases)));
    let nothing = Change::default();
    for entry in schedule {
        if Change::of(entry) == nothing {
            return Err(entry.error("this entry of the schedule changes nothing").help(
                "give it a `dimming`, `temperature`, `humidity` or `supply_voltage`; the times of burning go in `on`",
            ));
        }
        layers.push(calendar.layer(std::slice::from_ref(entry), Change::of(entry), nothing)?);
    }
    if !on.is_empty() {
        layers.push(calendar.layer(on, nothing, Change { is_off: true, ..nothing })?);
    }
    let table_has_air = table.is_some_and(|it| it.layer.has(|change| change.ambient.is_some()));
    if table_has_air && weather.is_some() {
        return Err(section["table"]
            .error("both the weather and this table give the ambient")
            .help("remove the weather, or the table's column of temperatures"));
    }
    for key in ["daily_swing", "seasonal_swing"] {
        match section.get(key).filter(|swing| swing.number() > 0.0) {
            Some(swing) if table_has_air || weather.is_some() => warnings.push(
                Diagnostic::warning(
                    "key_has_no_effect",
                    format!("`mission.{key}` is not used, since a file gives the ambient"),
                )
                .at(swing.location())
                .help("remove it"),
            ),
            Some(swing) if key == "daily_swing" => {
                layers.push(Calendar::daily_swing(swing.number()))
            }
            Some(swing) => layers.push(calendar.seasonal_swing(swing.number())),
            None => {}
        }
    }
    let is_yearly = weather.is_some() || layers.iter().any(|layer| layer.period > 7.0 * DAY);
    if is_yearly && table.is_some_and(|table| table.is_adrift) {
        return Err(section["table"]
            .error("this table's dates do not place it among the seasons")
            .help("give their order with `mission.reading.date_order`"));
    }
    Ok(layers)
}

fn calendar(
    section: &Value,
    weather: Option<&Weather>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Calendar> {
    let days = weather.map_or(365, |weather| (weather.layer.period / DAY).round() as usize);
    let own = weather.and_then(|weather| weather.site);
    let Some(stated) = section.get("latitude") else { return Ok(Calendar { days, site: own }) };
    let latitude = stated.number();
    let mut is_used = section.get("seasonal_swing").is_some();
    for window in section["on"].items().iter().chain(section["schedule"].items()) {
        is_used |= follows_sun(window)?;
    }
    let doubt = match own {
        _ if !is_used => Some("`latitude` is not used, since nothing follows dusk or dawn".into()),
        Some(site) if (site.latitude - latitude).abs() > 1.0 => Some(format!(
            "dusk and dawn are those of this latitude, but the weather is from {:.1}",
            site.latitude
        )),
        _ => None,
    };
    warnings.extend(doubt.map(|it| {
        Diagnostic::warning("doubtful_mission", it).at(stated.location()).help("remove it")
    }));
    let clock_lead = own.map_or(0.0, |site| site.clock_lead);
    Ok(Calendar { days, site: Some(Site { latitude, clock_lead }) })
}
