//! The library's public face: open a study, change it, run it.

use std::path::Path;

use crate::error::Result;
use crate::input::document::Setting;
use crate::study;

/// A lamp and the conditions it burns in, as a study file describes them.
///
/// ```
/// let study = lampwear::Study::open("studies/sun2017_bulb.toml")?;
/// let life = study.run()?;
/// for step in &life.steps {
///     println!("{:6.0} h: {:.0} lm", step.time_h, step.flux_lm);
/// }
///
/// let hot = study.with("ambient.temperature", "40 degC")?.run()?;
/// assert!(hot.l70_h.unwrap() < life.l70_h.unwrap());
/// assert_eq!(life.limited_by.as_deref(), Some("lumen_maintenance"));
/// assert_eq!(hot.limited_by.as_deref(), Some("current_drift"));
/// # Ok::<(), lampwear::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Study(pub(crate) study::Study);

impl Study {
    /// Reads a study and the files that it names, and checks them.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::checked(study::Study::read(path.as_ref(), &[])?)
    }

    /// The study's `name`, or else its file's.
    pub fn name(&self) -> String {
        self.0.name()
    }

    /// A copy with one value replaced, as `--set KEY=VALUE` does.
    pub fn with(&self, key: &str, value: &str) -> Result<Self> {
        Self::checked(self.0.with(&[Setting::parse("Study::with", &format!("{key}={value}"))?])?)
    }

    /// Every name that [`Study::scenario`] takes.
    pub fn scenario_names(&self) -> Result<Vec<&str>> {
        self.0.scenario_names()
    }

    /// A copy under the scenario `led`, `driver`, `both`, `uncoupled`, or one of the study's own.
    pub fn scenario(&self, name: &str) -> Result<Self> {
        Self::checked(self.0.scenario(name)?)
    }

    pub(crate) fn checked(study: study::Study) -> Result<Self> {
        // A study of sudden failures alone has no lamp.
        study.has_lamp().then(|| study.lamp()).transpose().map(|_| Self(study))
    }
}
