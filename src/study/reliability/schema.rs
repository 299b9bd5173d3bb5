//! The keys of `[[hazards]]` and `[reliability]`.

use super::laws::{HAZARD, TRANSITION_LAW};
use crate::input::document::{Key, Range, Shape, Variant, Variants};
use crate::study::keys::positive;
use crate::study::uncertainty;
use crate::units::{Dimension, HOUR};

/// The times for which survival may be asked.
pub(crate) const AGES: Range = Range::between(0.0, 1e12 * HOUR);

/// For [`Key::group`], at the top of a study.
pub(in crate::study) static KEYS: &[Key] = &[
    Key::new("hazards", Shape::List(&Shape::Variants(&HAZARD)), "How parts fail outright.")
        .or("[]"),
    Key::new("reliability", Shape::Table(RELIABILITY), "What `lampwear reliability` computes.")
        .or("{}"),
    uncertainty::KEY,
];

static RELIABILITY: &[Key] = &[
    Key::quantity("at", Dimension::TIME, AGES, "The age at which survival is reported.")
        .or("25000 h"),
    Key::new(
        "causes",
        Shape::List(&Shape::Choice(&["sudden", "fading", "colour_shift", "driver_drift"])),
        "The kinds of failure that end a life. All, if left out.",
    )
    .optional(),
    positive("rate_factor", Dimension::NUMBER, "Multiplies the rate of every hazard.").or("1"),
    Key::new(
        "lumen_spread",
        Shape::Variants(&LUMEN_SPREAD),
        "How lumen maintenance differs between lamps.",
    )
    .optional(),
    Key::new("life_spread", LIFE_SPREAD, "How the ages at which lamps reach other limits differ.")
        .or("{}"),
    Key::new(
        "parts",
        Shape::List(&Shape::Either(&[Shape::Text, PART])),
        "Parts that are not simulated.",
    )
    .or("[]"),
    Key::new("chains", Shape::List(&CHAIN), "Parts with several states, as Markov chains.")
        .or("[]"),
    Key::new("phases", Shape::List(&PHASE), "The parts that each phase of the cycle needs.")
        .or("[]"),
    Key::quantity(
        "trial_survival",
        Dimension::FRACTION,
        Range::FRACTION,
        "Each phase is also evaluated with this survival for every part, as a check by hand.",
    )
    .or("90 %"),
    Key::new("cases", Shape::List(&CASE), "Variants to compute side by side.").or("[]"),
    uncertainty::KEY,
];

const LUMEN_SPREAD: Variants = Variants {
    tag: "law",
    default: None,
    common: &[],
    variants: &[
        Variant::new(
            "linear_spread",
            "Each lamp keeps its rank, and the standard deviation is rate·t.",
            &[Key::quantity(
                "rate",
                Dimension::RATE,
                Range::NON_NEGATIVE,
                "Of the deviation's growth.",
            )],
        ),
        Variant::new(
            "proportional",
            "Each lamp's rate of decay is the mean's times a lognormal factor, at any stress.",
            &[Key::quantity(
                "deviation",
                Dimension::FRACTION,
                Range::between(0.0, 2.0),
                "The standard deviation of the logarithm of the rate.",
            )],
        ),
        Variant::new(
            "wiener",
            "Each lamp wanders, and the standard deviation grows as the root of time.",
            &[
                Key::quantity(
                    "deviation",
                    Dimension::FRACTION,
                    Range::FRACTION,
                    "At the age `after`.",
                ),
                positive("after", Dimension::TIME, "The age at which the deviation was measured."),
            ],
        ),
    ],
};

const fn log_deviation(name: &'static str, doc: &'static str) -> Key {
    Key::quantity(name, Dimension::FRACTION, Range::FRACTION, doc).or("0 %")
}

const LIFE_SPREAD: Shape = Shape::Table(&[
    log_deviation("colour_shift", "The standard deviation of the logarithm of that age."),
    log_deviation("driver_drift", "Likewise for current drift, flicker and worn-out parts."),
]);

const PERFORMANCE: Range = Range::between(0.0, 1e9);

const PART: Shape = Shape::Table(&[
    Key::new("name", Shape::Text, "A new name, or a simulated part that is given a performance."),
    Key::quantity(
        "temperature_rise",
        Dimension::TEMPERATURE_DIFFERENCE,
        Range::between(0.0, 500.0),
        "Above the ambient.",
    )
    .or("0 K"),
    positive("voltage", Dimension::VOLTAGE, "Its peak, for a law that depends on it.").optional(),
    positive("current", Dimension::CURRENT, "Its RMS, for a law that depends on it.").optional(),
    Key::quantity(
        "performance",
        Dimension::NUMBER,
        PERFORMANCE.without_low(),
        "What it gives towards a phase's demand while it works.",
    )
    .or("1"),
]);

const CHAIN: Shape = Shape::Table(&[
    Key::new("name", Shape::Text, "The part whose states these are, or a new name."),
    Key::new(
        "states",
        Shape::Map(&Shape::Quantity(Dimension::NUMBER, PERFORMANCE)),
        "Each state's performance. Zero is a failed state.",
    ),
    Key::new(
        "start",
        Shape::Either(&[
            Shape::Text,
            Shape::Map(&Shape::Quantity(Dimension::FRACTION, Range::FRACTION)),
        ]),
        "The state when new, or each state's probability. The first state, if left out.",
    )
    .optional(),
    Key::new("transitions", Shape::List(&TRANSITION), "The ways from one state to another."),
]);

const TRANSITION: Shape = Shape::Table(&[
    Key::new("from", Shape::Text, "A state."),
    Key::new("to", Shape::Text, "Another state."),
    Key::quantity("rate", Dimension::RATE, Range::NON_NEGATIVE, "A constant rate.").optional(),
    Key::new("hazard", Shape::Variants(&TRANSITION_LAW), "A rate that follows stress and age.")
        .optional(),
]);

static PHASE: Shape = Shape::Table(&[
    Key::new("name", Shape::Text, "What reports call it."),
    Key::quantity("share", Dimension::FRACTION, Range::FRACTION, "Of the cycle's time.").optional(),
    Key::new("needs", Shape::List(&BLOCK), "Parts and blocks, in series."),
    Key::quantity(
        "demand",
        Dimension::NUMBER,
        PERFORMANCE.without_low(),
        "The least performance at which it works. Any above zero, if left out.",
    )
    .optional(),
    Key::new("idle", Shape::List(&Shape::Text), "Parts that it needs but that do not age in it.")
        .or("[]"),
]);

static BLOCK: Shape = Shape::Either(&[
    Shape::Text,
    Shape::Table(&[
        Key::new("series", Shape::List(&BLOCK), "As good as the worst of these.").optional(),
        Key::new("parallel", Shape::List(&BLOCK), "As good as the best of these.").optional(),
        Key::new("sum", Shape::List(&BLOCK), "These share a load: their performances add.")
            .optional(),
        Key::new("at_least", Shape::Integer(1, 1_000_000), "How many of `of` must work.")
            .optional(),
        Key::new("of", Shape::List(&BLOCK), "The members of a k-out-of-n block.").optional(),
    ]),
]);

const CASE: Shape = Shape::Table(&[
    Key::new("name", Shape::Text, "What options and reports call it."),
    Key::new("scenario", Shape::Text, "The scenario under which the lamp ages.").optional(),
    Key::quantity(
        "sigma",
        Dimension::NUMBER,
        Range::between(-6.0, 6.0),
        "Follows only lamps this many standard deviations above the mean light. All, if left out.",
    )
    .optional(),
    Key::new("set", Shape::Settings, "Overrides, by dotted keys such as ambient.temperature.")
        .or("{}"),
]);
