//! A study's numbers by their keys, netlist values included, and quick changes to them.

use super::Study;
use super::values::netlist_number;
use crate::error::Result;
use crate::input::document::{Input, Setting, Value};
use crate::units::Dimension;

/// How the key of a netlist value begins.
const NETLIST_VALUES: &str = "driver.values.";

impl Study {
    /// The key of every number in the study and in its netlist.
    pub fn input_keys(&self) -> Vec<String> {
        let own = self.document().inputs().into_iter().map(|input| input.key);
        let mut keys: Vec<_> =
            own.filter(|key| netlist_name(key).is_none() && !self.is_replaced(key)).collect();
        let mut names = self.netlist_value_names();
        for (stated, _) in self.root().get("driver").iter().flat_map(|it| it["values"].entries()) {
            if !names.iter().any(|name| name.eq_ignore_ascii_case(stated)) {
                names.push(stated.into());
            }
        }
        keys.extend(names.iter().map(|name| format!("{NETLIST_VALUES}{name}")));
        keys
    }

    /// The number at `key`. A netlist value is first written into the study, and from then on a
    /// `.param` that the study sets no longer moves it.
    pub fn input(&mut self, key: &str) -> Result<Input> {
        let Some(name) = netlist_name(key) else { return self.document().input(key) };
        let (value, dimension) = self.netlist_value(&name)?;
        let location = self.root()["driver"]["values"].location();
        *self = self.with(&[Setting::quantity(key, value, dimension, location)])?;
        let mut input = self.document().input(key)?;
        input.key.retain(|character| character != '"');
        Ok(input)
    }

    /// As [`Self::input`], for a value that scatters, on top of whatever else moves it.
    pub(super) fn scattered_input(&mut self, key: &str) -> Result<Input> {
        netlist_name(key).iter().try_for_each(|name| self.centre_on(name))?;
        self.input(key)
    }

    /// A copy with an SI value for each of `inputs`, which come from [`Self::input`].
    pub fn varied(&self, inputs: &[Input], values: &[f64]) -> Result<Self> {
        let mut document = self.document().clone();
        for (input, &value) in inputs.iter().zip(values) {
            document.set(input, value)?;
        }
        self.rebuilt(document)
    }
}

/// A value for `input`, or a change of it, in SI. A netlist's may be written as in SPICE.
pub(crate) fn read_value(input: &Input, value: &Value, dimension: Dimension) -> Result<f64> {
    if input.key.starts_with(NETLIST_VALUES) {
        netlist_number(value, dimension)
    } else {
        value.quantity_as(dimension)
    }
}

fn netlist_name(key: &str) -> Option<String> {
    let (head, name) = key.split_at_checked(NETLIST_VALUES.len())?;
    head.eq_ignore_ascii_case(NETLIST_VALUES).then(|| name.replace('"', ""))
}
