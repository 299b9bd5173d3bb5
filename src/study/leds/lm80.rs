//! LM-80 reports that a study names as the decay law of its LEDs.

use std::path::PathBuf;
use std::sync::Arc;

use crate::ageing::{Edition, Tm21};
use crate::error::Result;
use crate::fit::optical::{Lm80, ReadingOptions, Values};
use crate::input::document::Value;
use crate::input::table::TableOptions;
use crate::study::keys::number_at;
use crate::study::reading::{self, error_with_keys, with_keys};

/// The keys that decide how a report is read, beside its path.
const READING_KEYS: [&str; 4] = ["edition", "test_temperature", "test_current", "test_units"];

/// How messages name the keys that say how a report is read.
const READING: &str = "decay.reading";

fn form(decay: &Value) -> (Option<Values>, TableOptions) {
    (reading::choice(decay, "values"), reading::options(decay.get("reading")))
}

/// A report, read once.
#[derive(Debug)]
pub(in crate::study) struct Tested {
    path: PathBuf,
    reading: [Option<f64>; 4],
    form: (Option<Values>, TableOptions),
    pub data: Lm80,
    pub law: Arc<Tm21>,
}

impl Tested {
    /// Those of every group of a study, taken from `earlier` where they are the same.
    pub fn all(root: &Value, earlier: &[Arc<Self>]) -> Result<Vec<Arc<Self>>> {
        let groups = root.get("leds").map(Value::items).unwrap_or_default();
        let decays = groups.iter().filter_map(|group| group.get("decay"));
        let of = |decay: &Value| match earlier.iter().find(|known| known.is_for(decay)) {
            Some(known) => Ok(Arc::clone(known)),
            None => Self::read(decay).map_err(|error| error.at(decay["data"].location())),
        };
        decays.filter(|decay| decay.get("data").is_some()).map(of).collect()
    }

    pub fn is_for(&self, decay: &Value) -> bool {
        decay.get("data").is_some_and(|data| data.path() == self.path)
            && READING_KEYS.map(|key| number_at(decay, key)) == self.reading
            && form(decay) == self.form
    }

    fn read(decay: &Value) -> Result<Arc<Self>> {
        let reading = READING_KEYS.map(|key| number_at(decay, key));
        let [_, test_temperature, test_current, units] = reading;
        let edition = Edition::of(decay["edition"].count() as u32).ok_or_else(|| {
            decay["edition"].error("TM-21 has no such edition").help("write 2011 or 2021")
        })?;
        let units = units.map(|units| units as usize);
        let (values, table) = form(decay);
        let options = ReadingOptions {
            test_temperature,
            test_current,
            units,
            values,
            table,
            ..Default::default()
        };
        let path = decay["data"].path().to_owned();
        let mut data = Lm80::read(&path, &options, edition, decay["data"].files())
            .map_err(|error| error_with_keys(error, READING))?;
        data.warnings = with_keys(data.warnings, READING);
        Ok(Arc::new(Self { law: Arc::new(data.law()?), path, reading, form: form(decay), data }))
    }
}
