//! The laws of sudden failure, as a study writes them.

use crate::ageing::hazard::{Breakdown, Hazard, Lifetime};
use crate::ageing::{Heating, Rate};
use crate::error::Result;
use crate::input::document::{Key, Range, Shape, Value, Variant, Variants};
use crate::study::keys::{needed, positive, unread_variant};
use crate::study::rate::{RATE_KEYS, read_rate};
use crate::units::{Dimension, ELECTRON_VOLT};

/// The temperature at which MIL-HDBK-217F states its base rates, in kelvin.
const HANDBOOK_TEMPERATURE: f64 = 298.0;
/// With a wider normal spread, a notable share of parts would have a negative rate.
const WIDEST_RATE_SPREAD: f64 = 0.25;

const RATE: Key =
    Key::quantity("rate", Dimension::RATE, Range::NON_NEGATIVE, "Failures in unit time, at `at`.");

const ARRHENIUS: Variant = Variant::new(
    "arrhenius",
    "Random failure, at a rate that stress speeds up.",
    &[RATE, Key::group(RATE_KEYS)],
);

const HANDBOOK: Variant = Variant::new(
    "handbook",
    "Random failure at base_rate·factor·exp(−(Ea/k)·(1/T − 1/298 K)), as in MIL-HDBK-217F.",
    &[
        Key::quantity("base_rate", Dimension::RATE, Range::NON_NEGATIVE, "Such as \"480 FIT\"."),
        positive("factor", Dimension::NUMBER, "The product of the other π factors.").or("1"),
        Key::quantity(
            "activation_energy",
            Dimension::ENERGY,
            Range::between(0.0, 5.0 * ELECTRON_VOLT),
            "Of the temperature factor.",
        ),
    ],
);

const MTBF: Variant = Variant::new(
    "mtbf",
    "Random failure at 1/mtbf, as the datasheet of a bought-in part gives it.",
    &[
        positive("mtbf", Dimension::TIME, "The mean time between failures."),
        positive("at", Dimension::TEMPERATURE, "The part's temperature for which it holds.")
            .optional(),
        Key::quantity(
            "activation_energy",
            Dimension::ENERGY,
            Range::between(0.0, 5.0 * ELECTRON_VOLT),
            "How steeply heat shortens it. Without this it holds at every temperature.",
        )
        .optional(),
    ],
);

const WEIBULL: Variant = Variant::new(
    "weibull",
    "Survival exp(−(t/life)^shape), on a clock that stress speeds up.",
    &[
        positive("life", Dimension::TIME, "When 63 % have failed, at `at`."),
        Key::quantity(
            "shape",
            Dimension::NUMBER,
            Range::between(0.2, 50.0),
            "Above 1 is wear-out, and below 1 early failure.",
        ),
        Key::group(RATE_KEYS),
    ],
);

/// Of every law whose parts fail when their own damage is complete.
const SAMPLED: Key = Key::group(&[
    positive("rate", Dimension::RATE, "Of the damage in the mean part, at `at`."),
    Key::quantity("rate_deviation", Dimension::RATE, Range::NON_NEGATIVE, "Between parts.")
        .or("0 /h"),
    Key::quantity(
        "temperature_deviation",
        Dimension::TEMPERATURE_DIFFERENCE,
        Range::between(0.0, 25.0),
        "Between parts, about the simulated temperature.",
    )
    .or("0 K"),
    Key::group(RATE_KEYS),
]);

const FIELD: Shape = Shape::Table(&[
    Key::quantity(
        "at",
        Dimension::VOLTAGE,
        Range::NON_NEGATIVE,
        "The voltage at which the rate holds.",
    ),
    positive("scale", Dimension::VOLTAGE, "The rate goes as exp((V/scale)^exponent)."),
    positive("exponent", Dimension::NUMBER, "1 is the E model.").or("1"),
]);

pub(super) const HAZARD: Variants = Variants {
    tag: "law",
    default: None,
    common: &[
        Key::new("name", Shape::Text, "What keys call it.").optional(),
        Key::new(
            "part",
            Shape::List(&Shape::Text),
            "Parts or patterns; each runs the risk on its own.",
        ),
        Key::new(
            "count",
            Shape::Integer(1, 1_000_000),
            "Identical parts in series that each stands for.",
        )
        .or("1"),
        Key::quantity(
            "short_share",
            Dimension::FRACTION,
            Range::FRACTION,
            "For LEDs: the share of failures that leave a short. The rest open their string.",
        )
        .or("0 %"),
        crate::study::uncertainty::KEY,
    ],
    variants: &[
        ARRHENIUS,
        HANDBOOK,
        MTBF,
        WEIBULL,
        Variant::new("arrhenius_life", "Each part lasts 1/rate.", &[SAMPLED]),
        Variant::new("peck", "Corrosion: the same, with a power of humidity.", &[SAMPLED]),
        Variant::new(
            "dielectric_breakdown",
            "The same, with an exponential of voltage.",
            &[SAMPLED, Key::new("field", FIELD, "How the part's peak voltage speeds it up.")],
        ),
        Variant::new(
            "esr_growth",
            "The ESR grows as exp(rate·t) until it has reached its limit.",
            &[
                SAMPLED,
                Key::quantity(
                    "limit",
                    Dimension::NUMBER,
                    Range::between(1.0, 1e3).without_low(),
                    "The ESR of a failed part over that of a new one.",
                )
                .or("2"),
            ],
        ),
    ],
};

pub(super) const TRANSITION_LAW: Variants =
    Variants { tag: "law", default: None, common: &[], variants: &[ARRHENIUS, HANDBOOK, WEIBULL] };

const RANDOM: Lifetime = Lifetime::Weibull { shape: 1.0 };

/// Random failure at a rate per second that only temperature changes.
fn random(rate: f64, activation_energy: f64) -> Hazard {
    let heating = Heating::Arrhenius { activation_energy, at: HANDBOOK_TEMPERATURE };
    Hazard { rate: Rate::thermal(rate, heating), breakdown: None, lifetime: RANDOM }
}

pub(super) fn constant(rate: f64) -> Hazard {
    random(rate, 0.0)
}

pub(super) fn read(table: &Value) -> Result<Hazard> {
    let number = |key: &str| table[key].number();
    let (reference, lifetime) = match table["law"].text() {
        "handbook" => {
            return Ok(random(number("base_rate") * number("factor"), number("activation_energy")));
        }
        "mtbf" if table.get("at").or(table.get("activation_energy")).is_none() => {
            return Ok(constant(number("mtbf").recip()));
        }
        "mtbf" => {
            needed(table, "activation_energy", "at")?;
            (number("mtbf").recip(), RANDOM)
        }
        "arrhenius" => (number("rate"), RANDOM),
        "weibull" => (number("life").recip(), Lifetime::Weibull { shape: number("shape") }),
        "esr_growth" => (number("rate") / number("limit").ln(), sampled(table)?),
        "arrhenius_life" | "peck" | "dielectric_breakdown" => (number("rate"), sampled(table)?),
        other => unread_variant(other),
    };
    // Taken for a bare prefactor, a datasheet's rate would be a billion times too low.
    if number("activation_energy") > 0.0 {
        needed(table, "at", "activation_energy")?;
    }
    if table["law"].text() == "peck" {
        let exponent = needed(table, "humidity_exponent", "law")?;
        if exponent.number() <= 0.0 {
            return Err(exponent
                .error("damp speeds corrosion up, so this exponent is above zero")
                .help("it is about 3"));
        }
    }
    let breakdown = table.get("field").map(|field| Breakdown {
        at: field["at"].number(),
        scale: field["scale"].number(),
        exponent: field["exponent"].number(),
    });
    Ok(Hazard { rate: read_rate(table, reference)?, breakdown, lifetime })
}

fn sampled(table: &Value) -> Result<Lifetime> {
    let rate_spread = table["rate_deviation"].number() / table["rate"].number();
    if rate_spread > WIDEST_RATE_SPREAD * (1.0 + 1e-9) {
        let limit = 100.0 * WIDEST_RATE_SPREAD;
        return Err(table["rate_deviation"]
            .error(format!(
                "a deviation of over {limit} % of the rate gives some parts a negative rate"
            ))
            .help("describe so wide a spread with law = \"weibull\""));
    }
    Ok(Lifetime::Sampled {
        rate_spread,
        temperature_spread: table["temperature_deviation"].number(),
    })
}
