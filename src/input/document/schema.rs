//! The static description of a kind of file: its keys, their shapes, ranges and meanings.

use crate::error::{Error, Result};
use crate::units::{self, Dimension};

/// What a value must look like. A shape in a `static` may refer to itself.
pub(crate) enum Shape {
    /// A number with its unit, kept in SI.
    Quantity(Dimension, Range),
    /// A quantity whose dimension depends on something else. See [`Value::quantity_as`].
    ///
    /// [`Value::quantity_as`]: super::Value::quantity_as
    Deferred,
    /// A whole number from the first to the second, inclusive.
    Integer(i64, i64),
    Boolean,
    Text,
    /// Relative to the file that holds it.
    Path,
    /// One of these words.
    Choice(&'static [&'static str]),
    /// A lone item counts as a list of one. A required list may not be empty.
    List(&'static Shape),
    /// A list of fixed length.
    Tuple(&'static [Shape]),
    /// A table whose names the user chooses.
    Map(&'static Shape),
    Table(&'static [Key]),
    /// A table whose keys depend on a tag such as `law`.
    Variants(&'static Variants),
    /// The first of these that fits.
    Either(&'static [Shape]),
    /// A table, written in place or as the path of a `.toml` file, which is then read in place.
    /// The path of any other kind of file stays a path.
    File(&'static Shape),
    /// Overrides of other keys. See [`Value::settings`](super::Value::settings).
    Settings,
}

/// The alternatives of a tagged table.
pub(crate) struct Variants {
    pub tag: &'static str,
    /// The variant meant when the tag is left out.
    pub default: Option<&'static str>,
    /// Keys that every variant has.
    pub common: &'static [Key],
    pub variants: &'static [Variant],
}

pub(crate) struct Variant {
    pub name: &'static str,
    pub doc: &'static str,
    pub keys: &'static [Key],
}

impl Variant {
    pub const fn new(name: &'static str, doc: &'static str, keys: &'static [Key]) -> Self {
        Self { name, doc, keys }
    }
}

impl Variants {
    pub(super) fn named(&self, name: &str) -> Option<&'static Variant> {
        self.variants.iter().find(|variant| variant.name.eq_ignore_ascii_case(name))
    }

    pub(super) fn keys_of(&self, variant: &Variant) -> Vec<&'static Key> {
        [flatten(self.common), flatten(variant.keys)].concat()
    }
}

/// One key of a table. It is required unless made [`optional`](Self::optional) or given a
/// default by [`or`](Self::or).
pub(crate) struct Key {
    pub(super) name: &'static str,
    pub(super) doc: &'static str,
    pub(super) shape: Shape,
    pub(super) presence: Presence,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Presence {
    Required,
    Optional,
    Default(&'static str),
}

impl Key {
    pub const fn new(name: &'static str, shape: Shape, doc: &'static str) -> Self {
        Self { name, doc, shape, presence: Presence::Required }
    }

    pub const fn quantity(
        name: &'static str,
        dimension: Dimension,
        range: Range,
        doc: &'static str,
    ) -> Self {
        Self::new(name, Shape::Quantity(dimension, range), doc)
    }

    /// Stands for all of `keys`, so that tables can share them.
    pub const fn group(keys: &'static [Key]) -> Self {
        Self::new("", Shape::Table(keys), "")
    }

    pub const fn optional(self) -> Self {
        Self { presence: Presence::Optional, ..self }
    }

    /// A default, written as for `--set`: `"25 degC"`, `"true"`, `"[]"`, `"{}"`.
    pub const fn or(self, default: &'static str) -> Self {
        Self { presence: Presence::Default(default), ..self }
    }
}

/// `keys` with every group opened.
pub(super) fn flatten(keys: &'static [Key]) -> Vec<&'static Key> {
    let mut flat = Vec::with_capacity(keys.len());
    for key in keys {
        match key.shape {
            Shape::Table(group) if key.name.is_empty() => flat.extend(flatten(group)),
            _ => flat.push(key),
        }
    }
    flat
}

/// The values a quantity may take, in SI.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Range {
    pub low: f64,
    pub high: f64,
    low_allowed: bool,
    high_allowed: bool,
}

impl Range {
    pub const ANY: Self = Self::between(f64::NEG_INFINITY, f64::INFINITY);
    pub const POSITIVE: Self = Self::NON_NEGATIVE.without_low();
    pub const NON_NEGATIVE: Self = Self::between(0.0, f64::INFINITY);
    /// From 0 to 1, both included.
    pub const FRACTION: Self = Self::between(0.0, 1.0);

    /// Both ends included.
    pub const fn between(low: f64, high: f64) -> Self {
        Self { low, high, low_allowed: true, high_allowed: true }
    }

    pub const fn without_low(self) -> Self {
        Self { low_allowed: false, ..self }
    }

    pub const fn without_high(self) -> Self {
        Self { high_allowed: false, ..self }
    }

    pub fn contains(&self, value: f64) -> bool {
        value.is_finite()
            && (value > self.low || (self.low_allowed && value == self.low))
            && (value < self.high || (self.high_allowed && value == self.high))
    }

    /// Refuses a `value` of `name` outside the range, stating both.
    pub fn check(&self, name: &str, value: f64, dimension: Dimension) -> Result<()> {
        if self.contains(value) {
            return Ok(());
        }
        let show = |value| units::format(value, dimension);
        let low = (self.low, if self.low_allowed { "at least" } else { "above" });
        let high = (self.high, if self.high_allowed { "at most" } else { "below" });
        let ends = [low, high].into_iter().filter(|(end, _)| end.is_finite());
        let ends: Vec<_> = ends.map(|(end, words)| format!("{words} {}", show(end))).collect();
        let allowed = if ends.is_empty() { "finite".into() } else { ends.join(" and ") };
        let remedy = if dimension == Dimension::FRACTION && self.contains(value / 100.0) {
            format!("a bare number is a fraction; for a percentage write \"{value} %\"")
        } else {
            "check the value and its unit".into()
        };
        Err(Error::input(format!("`{name}` must be {allowed}, but is {}", show(value)))
            .help(remedy))
    }
}
