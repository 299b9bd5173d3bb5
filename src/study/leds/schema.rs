//! The keys of a `[[leds]]` table.

use crate::input::document::{Key, Range, Shape, Variant, Variants};
use crate::study::builder::VALID_KEYS;
use crate::study::keys::positive;
use crate::study::rate::RATE_KEYS;
use crate::study::reading::READING;
use crate::study::uncertainty;
use crate::units::Dimension;

/// The most LEDs in one string, and the most strings in one group.
const MAX_COUNT: i64 = 100_000;
/// The efficacy of green light at 555 nm, in lm/W, which no light exceeds.
const HIGHEST_EFFICACY: f64 = 683.0;

const RADIANT_POWER: Dimension =
    Dimension::new("radiant power per lumen", "W/lm").shown_in("mW/lm");
const PER_AMPERE: Dimension = Dimension::new("coefficient of current", "/A");
const PER_AMPERE_SQUARED: Dimension = Dimension::new("coefficient of current squared", "/A^2");

pub(in crate::study) const GROUP: Shape = Shape::Table(&[
    Key::new("name", Shape::Text, "What reports, scenarios and keys call the group.").optional(),
    Key::new(
        "parts",
        Shape::List(&Shape::Text),
        "The netlist's diodes that are these LEDs: \"DL*\".",
    )
    .optional(),
    Key::new(
        "series",
        Shape::Integer(1, MAX_COUNT),
        "LEDs in each string; in a netlist, those that each part stands for.",
    )
    .or("1"),
    Key::new("parallel", Shape::Integer(1, MAX_COUNT), "Strings side by side, likewise.").or("1"),
    Key::new(
        "connection",
        Shape::Choice(&["series", "parallel"]),
        "On an ideal source, how the group is joined to the one before it.",
    )
    .or("series"),
    Key::new("node", Shape::Text, "The thermal node that takes their heat.").or("junction"),
    Key::quantity(
        "thermal_resistance",
        Dimension::THERMAL_RESISTANCE,
        Range::NON_NEGATIVE,
        "From the junction of one LED to that node.",
    )
    .or("0 K/W"),
    Key::new(
        "forward_voltage",
        Shape::Variants(&FORWARD_VOLTAGE),
        "Of one LED. In a netlist it replaces the card's.",
    )
    .optional(),
    Key::new("efficacy", Shape::Variants(&EFFICACY), "Lumens per electrical watt.").optional(),
    Key::new(
        "efficiency",
        Shape::Variants(&EFFICIENCY),
        "Radiant watts per electrical watt, in place of `efficacy`.",
    )
    .optional(),
    Key::new("thermal_droop", THERMAL_DROOP, "The reversible loss of light with heat.").optional(),
    Key::quantity(
        "radiant_power",
        RADIANT_POWER,
        Range::between(1.0 / HIGHEST_EFFICACY, 10.0),
        "The power that leaves as light with each lumen. The default suits a white LED.",
    )
    .or("3.125 mW/lm"),
    Key::new("decay", Shape::Variants(&DECAY), "The lasting loss of light.").optional(),
    Key::new("colour_shift", COLOUR_SHIFT, "The lasting shift of colour.").optional(),
    uncertainty::KEY,
]);

const RESISTANCE: Key =
    Key::quantity("resistance", Dimension::RESISTANCE, Range::NON_NEGATIVE, "In series.");

const fn measured_at(default: &'static str) -> Key {
    positive("at", Dimension::TEMPERATURE, "The junction temperature of these values.").or(default)
}

const fn any(name: &'static str, dimension: Dimension, doc: &'static str) -> Key {
    Key::quantity(name, dimension, Range::ANY, doc)
}

const FORWARD_VOLTAGE: Variants = Variants {
    tag: "law",
    default: None,
    common: &[Key::group(VALID_KEYS), uncertainty::KEY],
    variants: &[
        Variant::new(
            "linear",
            "Vf = voltage + resistance·I + coefficient·(T − at).",
            &[
                positive("voltage", Dimension::VOLTAGE, "Where the line meets zero current."),
                RESISTANCE,
                any("coefficient", Dimension::VOLTS_PER_KELVIN, "About -2 mV/K.").or("0 mV/K"),
                measured_at("25 degC"),
            ],
        ),
        Variant::new(
            "diode",
            "SPICE's diode, with its temperature law.",
            &[
                positive("saturation_current", Dimension::CURRENT, "Is."),
                positive("emission", Dimension::NUMBER, "N."),
                RESISTANCE,
                positive("band_gap", Dimension::ENERGY, "Eg, which sets the fall with heat."),
                any("saturation_exponent", Dimension::NUMBER, "Xti.").or("3"),
                measured_at("27 degC"),
            ],
        ),
        Variant::new(
            "empirical",
            "The diode equation with Rs = R·(1 + r·T), Is = I·exp(s·T) and N = T/(m·T + c).",
            &[
                RESISTANCE,
                any("resistance_coefficient", Dimension::PER_KELVIN, "r."),
                positive("saturation_current", Dimension::CURRENT, "I."),
                any("saturation_coefficient", Dimension::PER_KELVIN, "s."),
                any("emission_slope", Dimension::NUMBER, "m."),
                any("emission_offset", Dimension::TEMPERATURE_DIFFERENCE, "c."),
            ],
        ),
    ],
};

const ABC: &str = "Current droop: eta0·b·I / (a + b·I + c·I²).";
const CONSTANT: &str = "The same at every current.";
const ABC_KEYS: &[Key] = &[
    Key::quantity("a", Dimension::NUMBER, Range::NON_NEGATIVE, "The loss at low current."),
    positive("b", PER_AMPERE, "The term that gives light."),
    Key::quantity("c", PER_AMPERE_SQUARED, Range::NON_NEGATIVE, "The loss at high current."),
];

const EFFICACY: Variants = Variants {
    tag: "law",
    default: None,
    common: VALID_KEYS,
    variants: &[
        Variant::new(
            "abc",
            ABC,
            &[positive("eta0", Dimension::EFFICACY, "With neither loss."), Key::group(ABC_KEYS)],
        ),
        Variant::new(
            "constant",
            CONSTANT,
            &[positive("value", Dimension::EFFICACY, "Of a new LED.")],
        ),
    ],
};

const EFFICIENCY: Variants = Variants {
    variants: &[
        Variant::new(
            "abc",
            ABC,
            &[positive("eta0", Dimension::FRACTION, "With neither loss."), Key::group(ABC_KEYS)],
        ),
        Variant::new(
            "constant",
            CONSTANT,
            &[positive("value", Dimension::FRACTION, "Of a new LED.")],
        ),
    ],
    ..EFFICACY
};

const THERMAL_DROOP: Shape = Shape::Table(&[
    Key::quantity(
        "coefficient",
        Dimension::PER_KELVIN,
        Range::between(-0.02, 0.02),
        "The change of flux with junction temperature, such as \"-0.2 %/K\".",
    ),
    measured_at("25 degC"),
    Key::group(VALID_KEYS),
]);

const NODE: Key = Key::new(
    "node",
    Shape::Text,
    "The thermal node whose temperature the law refers to, if not the junction's.",
)
.optional();

const DECAY: Variants = Variants {
    tag: "law",
    default: None,
    common: &[],
    variants: &[
        Variant::new(
            "exponential",
            "The light falls as initial·exp(−∫ rate dt).",
            &[
                Key::quantity("rate", Dimension::RATE, Range::NON_NEGATIVE, "Of the decay.")
                    .optional(),
                positive("l70", Dimension::TIME, "The life at `at`, in place of `rate`.")
                    .optional(),
                Key::group(RATE_KEYS),
                Key::quantity(
                    "initial",
                    Dimension::FRACTION,
                    Range::between(0.71, 1.3),
                    "Where the fitted curve meets time zero: TM-21's B.",
                )
                .or("100 %"),
                NODE,
                Key::group(VALID_KEYS),
                uncertainty::KEY,
            ],
        ),
        Variant::new(
            "lm80",
            "The light falls as an LM-80 report says, interpolated by the TM-21 method.",
            &[
                Key::new("data", Shape::Path, "The report's table."),
                Key::new("node", Shape::Text, "The thermal node that is the LEDs' case."),
                Key::new("edition", Shape::Integer(2011, 2021), "Of TM-21: 2011 or 2021.")
                    .or("2021"),
                positive("test_temperature", Dimension::TEMPERATURE, "If the table omits it.")
                    .optional(),
                positive("test_current", Dimension::CURRENT, "If the table omits it.").optional(),
                Key::new(
                    "test_units",
                    Shape::Integer(1, MAX_COUNT),
                    "The LEDs behind a table of means.",
                )
                .optional(),
                Key::new(
                    "values",
                    Shape::Choice(&[
                        "percent",
                        "fraction",
                        "absolute",
                        "percent-loss",
                        "fraction-loss",
                    ]),
                    "What the readings are, where a message asks.",
                )
                .optional(),
                Key::new("reading", READING, "How the table is read, where a message asks.")
                    .optional(),
            ],
        ),
    ],
};

const COLOUR_SHIFT: Shape = Shape::Table(&[
    Key::quantity(
        "rate",
        Dimension::RATE,
        Range::NON_NEGATIVE,
        "Of the growth of the shift in u'v'.",
    ),
    Key::group(RATE_KEYS),
    Key::quantity(
        "initial",
        Dimension::NUMBER,
        Range::between(-0.1, 0.1),
        "Where the fitted line meets time zero.",
    )
    .or("0"),
    NODE,
    Key::group(VALID_KEYS),
    uncertainty::KEY,
]);
