//! A curve in a study: two lists of equal length.

use crate::ageing::DataCurve;
use crate::error::Result;
use crate::input::document::{Range, Shape, Value};
use crate::units::{self, Dimension};

pub(super) const TEMPERATURES: Shape =
    Shape::List(&Shape::Quantity(Dimension::TEMPERATURE, Range::POSITIVE));
pub(super) const FREQUENCIES: Shape =
    Shape::List(&Shape::Quantity(Dimension::FREQUENCY, Range::POSITIVE));
pub(super) const FACTORS: Shape = Shape::List(&Shape::Quantity(Dimension::NUMBER, Range::POSITIVE));

/// The key of a curve's first list, with its dimension.
pub(super) type Axis = (&'static str, Dimension);
pub(super) const TEMPERATURE: Axis = ("temperature", Dimension::TEMPERATURE);
pub(super) const FREQUENCY: Axis = ("frequency", Dimension::FREQUENCY);

/// The curve under the optional key `name`, whose second list is `value`.
pub(super) fn curve_at(table: &Value, name: &'static str, axis: Axis) -> Result<Option<DataCurve>> {
    table.get(name).map(|curve| read_curve(curve, name, axis, "value")).transpose()
}

pub(super) fn read_curve(
    table: &Value,
    name: &'static str,
    (along, dimension): Axis,
    values: &str,
) -> Result<DataCurve> {
    let (xs, ys) = (table[along].items(), table[values].items());
    if xs.len() != ys.len() {
        let (count, others) = (xs.len(), ys.len());
        return Err(table[values]
            .error(format!("`{along}` has {count} points, but `{values}` has {others}"))
            .help("give one value for each point"));
    }
    if xs.len() < 2 {
        return Err(table[along]
            .error(format!("the curve `{name}` needs two points or more"))
            .help("add the ends of the range over which it is used"));
    }
    if let Some(pair) = xs.windows(2).find(|pair| pair[1].number() <= pair[0].number()) {
        let [before, after] = [0, 1].map(|at| units::format(pair[at].number(), dimension));
        return Err(pair[1]
            .error(format!("`{along}` is not in rising order: {after} comes after {before}"))
            .help("sort the points, and their values with them"));
    }
    let points = xs.iter().zip(ys).map(|(x, y)| (x.number(), y.number())).collect();
    Ok(DataCurve { name, points, dimension, location: table[along].location().clone() })
}
