//! The distribution of one value about the study's own.

use crate::error::Result;
use crate::input::document::{Input, Key, Range, Shape, Value, Variant, Variants};
use crate::numerics::Distribution;
use crate::study::keys::unread_variant;
use crate::study::read_value;
use crate::units::{self, Dimension};

/// How many standard deviations a part's stated tolerance spans either way.
const DEVIATIONS_WITHIN: f64 = 3.0;

const fn deferred(name: &'static str, doc: &'static str) -> Key {
    Key::new(name, Shape::Deferred, doc).optional()
}

const LIMITS: Key = Key::group(&[
    deferred("within", "The limit either way: a percentage of the study's value, or an amount."),
    deferred("low", "The lowest value, or a change such as \"-20 %\"."),
    deferred("high", "The highest value, or a change such as \"+80 %\"."),
]);

/// A study's `[[tolerances]]`.
pub(super) const TOLERANCES: Shape = Shape::List(&Shape::Variants(&Variants {
    tag: "distribution",
    default: Some("normal"),
    common: &[Key::new(
        "key",
        Shape::Text,
        "The value that varies, by its dotted key. With a `*`, each match varies on its own.",
    )],
    variants: &[
        Variant::new(
            "normal",
            "About the study's value, cut off at any limits. `within` alone is three deviations.",
            &[deferred("deviation", "The standard deviation: a percentage, or an amount."), LIMITS],
        ),
        Variant::new(
            "lognormal",
            "The study's value is the median.",
            &[Key::quantity(
                "deviation",
                Dimension::FRACTION,
                Range::between(0.0, 10.0),
                "The standard deviation of the natural logarithm.",
            )],
        ),
        Variant::new("uniform", "Every value between the limits is as likely.", &[LIMITS]),
        Variant::new("triangular", "The study's value is the likeliest.", &[LIMITS]),
        Variant::new(
            "weibull",
            "The study's value is the scale, below which 63 % lie.",
            &[Key::quantity("shape", Dimension::NUMBER, Range::POSITIVE, "The Weibull slope.")],
        ),
        Variant::new(
            "discrete",
            "One of a few values, such as an LED's bins.",
            &[
                Key::new("values", Shape::List(&Shape::Deferred), "Each as for `low`."),
                Key::new(
                    "weights",
                    Shape::List(&Shape::Quantity(Dimension::NUMBER, Range::POSITIVE)),
                    "How likely each value is, in any scale. Equal if left out.",
                )
                .optional(),
            ],
        ),
    ],
}));

pub(super) fn read(table: &Value, input: &Input) -> Result<Distribution> {
    let nominal = input.value;
    Ok(match table["distribution"].text() {
        "normal" => {
            let [low, high] = limits(table, input)?;
            let deviation = match (table.get("deviation"), table.get("within")) {
                (Some(deviation), _) => amount(deviation, input)?,
                (None, Some(within)) => amount(within, input)? / DEVIATIONS_WITHIN,
                (None, None) => {
                    return Err(table
                        .error("a normal distribution needs `within` or `deviation`")
                        .help("add one, as in within = \"5 %\""));
                }
            };
            holds_nominal(table, input, low.unwrap_or(nominal), high.unwrap_or(nominal))?;
            let [low, high] = [low, high].map(|end| end.filter(|_| deviation > 0.0));
            Distribution::Normal { mean: nominal, deviation, low, high }
        }
        "lognormal" => {
            let deviation = table["deviation"].number();
            Distribution::Lognormal { median: scale(table, input)?, deviation }
        }
        "uniform" => {
            let [low, high] = both_limits(table, input)?;
            Distribution::Uniform { low, high }
        }
        "triangular" => {
            let [low, high] = both_limits(table, input)?;
            holds_nominal(table, input, low, high)?;
            Distribution::Triangular { low, mode: nominal, high }
        }
        "weibull" => {
            Distribution::Weibull { scale: scale(table, input)?, shape: table["shape"].number() }
        }
        "discrete" => discrete(table, input)?,
        other => unread_variant(other),
    })
}

fn discrete(table: &Value, input: &Input) -> Result<Distribution> {
    let values = table["values"].items();
    let weights: Vec<f64> = match table.get("weights") {
        Some(weights) if weights.items().len() != values.len() => {
            let (found, wanted) = (weights.items().len(), values.len());
            return Err(weights
                .error(format!("there are {found} weights for {wanted} values"))
                .help("give one weight for each value"));
        }
        Some(weights) => weights.items().iter().map(Value::number).collect(),
        None => vec![1.0; values.len()],
    };
    let total: f64 = weights.iter().sum();
    let step = |(value, weight): (&Value, f64)| Ok((level(value, input)?, weight / total));
    let mut steps = values.iter().zip(weights).map(step).collect::<Result<Vec<_>>>()?;
    steps.sort_by(|a, b| a.0.total_cmp(&b.0));
    for index in 1..steps.len() {
        steps[index].1 += steps[index - 1].1;
    }
    Ok(Distribution::Discrete(steps))
}

fn limits(table: &Value, input: &Input) -> Result<[Option<f64>; 2]> {
    if let Some(within) = table.get("within") {
        if let Some(other) = table.get("low").or(table.get("high")) {
            return Err(other
                .error("`within` sets both limits already")
                .help("keep either `within`, or `low` and `high`"));
        }
        let reach = amount(within, input)?;
        let [low, high] = [-reach, reach].map(|by| allowed(input.value + by, within, input));
        return Ok([Some(low?), Some(high?)]);
    }
    let [low, high] = ["low", "high"].map(|end| table.get(end).map(|end| level(end, input)));
    match [low.transpose()?, high.transpose()?] {
        [Some(low), Some(high)] if low > high => {
            Err(table["low"].error("`low` is above `high`").help("swap them"))
        }
        ends => Ok(ends),
    }
}

fn both_limits(table: &Value, input: &Input) -> Result<[f64; 2]> {
    match limits(table, input)? {
        [Some(low), Some(high)] => Ok([low, high]),
        _ => Err(table
            .error("this distribution needs `within`, or both `low` and `high`")
            .help("add its limits, as in within = \"5 %\"")),
    }
}

fn holds_nominal(table: &Value, input: &Input, low: f64, high: f64) -> Result<()> {
    if (low..=high).contains(&input.value) {
        return Ok(());
    }
    let nominal = units::format(input.value, input.dimension);
    Err(table
        .error(format!("`{}` is {nominal}, which is outside these limits", input.key))
        .help("the distribution peaks at the study's value: move that, or the limits"))
}

/// The study's value, for a distribution that multiplies it.
fn scale(table: &Value, input: &Input) -> Result<f64> {
    if input.value > 0.0 && input.dimension != Dimension::TEMPERATURE {
        return Ok(input.value);
    }
    Err(table["distribution"]
        .error(format!("`{}` is a temperature or not above zero, and cannot be scaled", input.key))
        .help("use a normal, uniform or triangular distribution"))
}

/// A distance from the study's value.
pub(in crate::study) fn amount(value: &Value, input: &Input) -> Result<f64> {
    let text = value.as_text().map(|text| text.trim().trim_start_matches("+/-"));
    let dimension = match input.dimension {
        Dimension::TEMPERATURE => Dimension::TEMPERATURE_DIFFERENCE,
        other => other,
    };
    let amount = match text.map(|text| text.trim_start_matches("+-").trim_start_matches('±')) {
        Some(text) if text.ends_with('%') => share_of_nominal(text, value, input)?,
        Some(text) => units::parse(text, dimension).or_else(|error| {
            read_value(input, value, dimension).map_err(|_| error.at(value.location()))
        })?,
        None => read_value(input, value, dimension)?,
    };
    if amount < 0.0 {
        return Err(value.error("a spread cannot be negative").help("remove the sign"));
    }
    Ok(amount)
}

/// A value of the input, written outright or as a signed percentage from the study's.
fn level(value: &Value, input: &Input) -> Result<f64> {
    let is_change = |text: &&str| text.starts_with(['+', '-', '−']) && text.ends_with('%');
    let level = match value.as_text().map(str::trim).filter(is_change) {
        Some(text) => input.value + share_of_nominal(text, value, input)?,
        None => read_value(input, value, input.dimension)?,
    };
    allowed(level, value, input)
}

fn share_of_nominal(text: &str, value: &Value, input: &Input) -> Result<f64> {
    if input.dimension == Dimension::TEMPERATURE {
        return Err(value
            .error("a percentage of a temperature depends on its scale")
            .help("write it in degrees, as in \"5 K\""));
    }
    if input.value == 0.0 {
        return Err(value
            .error(format!("`{}` is zero, so a percentage of it is nothing", input.key))
            .help("write an amount with its unit"));
    }
    let share = units::parse(text, Dimension::FRACTION);
    Ok(share.map_err(|error| error.at(value.location()))? * input.value.abs())
}

fn allowed(level: f64, value: &Value, input: &Input) -> Result<f64> {
    let checked = input.range.check(&input.key, level, input.dimension);
    checked.map(|()| level).map_err(|error| error.context("at this limit").at(value.location()))
}
