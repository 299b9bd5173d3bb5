//! Inputs of any dimension in tables and plots.

use crate::analysis::scale::Scale;
use crate::report::Table;
use crate::report::plot::Axis;

impl Scale {
    pub(crate) fn axis(self, label: &str, is_logarithmic: bool) -> Axis {
        if is_logarithmic { Axis::log(label, self.unit) } else { Axis::linear(label, self.unit) }
    }

    pub(crate) fn column(
        self,
        table: Table,
        key: &str,
        values: impl Iterator<Item = f64>,
    ) -> Table {
        let values = values.map(|si| self.value(si));
        table.column(&with_suffix(key, self.stored), key, self.unit, values)
    }
}

/// A column's key, ending in its unit: `resistance_k_per_w`.
pub(crate) fn with_suffix(key: &str, unit: &str) -> String {
    let unit = unit.to_lowercase().replace('^', "").replace('/', " per ");
    let words = unit.split([' ', '(', ')']).filter(|word| !word.is_empty());
    std::iter::once(key).chain(words).collect::<Vec<_>>().join("_")
}
