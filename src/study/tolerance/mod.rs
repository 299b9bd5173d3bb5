//! How a study's values vary from lamp to lamp.

mod correlation;
mod law;
mod spread;

pub(super) use correlation::square_root;
pub(super) use law::amount;
pub(crate) use spread::Spread;
use spread::inputs_named;

use super::Study;
use crate::error::{Error, Result};
use crate::input::document::{Input, Key, Value};

/// The most values that may vary.
const MAX_SPREADS: usize = 5_000;

/// For [`Key::group`].
pub(super) const KEYS: &[Key] = &[
    Key::new("tolerances", law::TOLERANCES, "How values vary from lamp to lamp.").or("[]"),
    Key::new("correlations", correlation::CORRELATIONS, "Values that vary together.").or("[]"),
];

#[derive(Debug, Clone)]
pub(crate) struct Tolerances {
    pub spreads: Vec<Spread>,
    /// For each spread, the weights of the independent normal scores in its own. Spreads that are
    /// correlated, directly or through others, list the same scores.
    pub mixing: Vec<Vec<(usize, f64)>>,
}

impl Tolerances {
    /// Adds to `study` each netlist value that varies, so that it can be set.
    pub fn read(study: &mut Study) -> Result<Self> {
        let root = study.root().clone();
        let (mut spreads, mut faults) = (Vec::<Spread>::new(), Vec::new());
        for table in root["tolerances"].items() {
            if let Err(error) = add_spreads(study, table, &mut spreads) {
                faults.extend(error.into_diagnostics());
            }
        }
        Error::unless_empty(faults)?;
        let mixing = correlation::mixing(study, &root["correlations"], &spreads)?;
        Ok(Self { spreads, mixing })
    }
}

impl Study {
    /// Refuses to search `input` if a tolerance gives the lamps of a lot values that ignore it.
    pub fn check_tolerance_follows(&self, input: &Input) -> Result<()> {
        let of_input = |mut study: Self| -> Result<_> {
            let spreads = Tolerances::read(&mut study)?.spreads.into_iter();
            Ok(spreads.filter(|it| it.input.key == input.key).map(|it| it.distribution).next())
        };
        let Some(own) = of_input(self.clone())? else { return Ok(()) };
        let step = if input.is_integer { 1.0 } else { 1e-3 * input.value.abs().max(1e-30) };
        let is_same = |value: f64| {
            let moved = self.varied(std::slice::from_ref(input), &[value]).and_then(of_input);
            moved.is_ok_and(|moved| moved.as_ref() == Some(&own))
        };
        if !(is_same(input.value + step) || is_same(input.value - step)) {
            return Ok(());
        }
        let message = format!(
            "the tolerance on `{}` gives its values outright, so the lot does not depend on the study's value",
            input.key
        );
        Err(self.root()["tolerances"]
            .error(message)
            .code("tolerance_replaces_value")
            .help("write the tolerance with `within`, or with signed percentages"))
    }
}

fn add_spreads(study: &mut Study, table: &Value, spreads: &mut Vec<Spread>) -> Result<()> {
    let key = &table["key"];
    for input in inputs_named(study, key)? {
        if !describes_lamp(&input.key) {
            return Err(key
                .error(format!("`{}` is not a property of the lamp", input.key))
                .help("give tolerances to the lamp's parts, laws and surroundings"));
        }
        if spreads.iter().any(|spread| spread.input.key == input.key) {
            return Err(key
                .error(format!("`{}` has a tolerance already", input.key))
                .help("keep one of the two"));
        }
        if spreads.len() == MAX_SPREADS {
            return Err(key
                .error(format!("more than the limit of {MAX_SPREADS} values have a tolerance"))
                .help("keep those that `lampwear sensitivity` ranks highest"));
        }
        let distribution = law::read(table, &input)?;
        spreads.push(Spread { input, law: table["distribution"].text().into(), distribution });
    }
    Ok(())
}

/// Whether a key bears on the lamp itself, as against how it is simulated, sampled or judged.
pub(crate) fn describes_lamp(key: &str) -> bool {
    const OTHERS: [&str; 6] =
        ["simulation", "scenarios", "tolerances", "correlations", "requirements", "reliability"];
    let is_of_hazard = match key.split('.').collect::<Vec<_>>()[..] {
        ["reliability", "rate_factor"] => true,
        ["reliability", "parts", .., last] => last != "performance",
        ["reliability", "chains", ..] => key.contains(".transitions."),
        _ => false,
    };
    is_of_hazard || !OTHERS.contains(&key.split('.').next().unwrap_or(key))
}
