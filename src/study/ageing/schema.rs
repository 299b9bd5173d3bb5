//! The keys of an `[[ageing]]` table.

use crate::input::document::{Key, Range, Shape, Variant, Variants};
use crate::study::builder::VALID_KEYS;
use crate::study::keys::positive;
use crate::study::rate::RATE_KEYS;
use crate::units::Dimension;

pub(in crate::study) const MECHANISM: Shape = Shape::Variants(&Variants {
    tag: "law",
    default: None,
    common: &[
        Key::new("name", Shape::Text, "What reports, scenarios and keys call it.").optional(),
        Key::new("part", Shape::Text, "The part that ages, or a pattern such as \"C*\".")
            .optional(),
        Key::new("node", Shape::Text, "The thermal node that sets the rate, if not the part.")
            .optional(),
        Key::group(VALID_KEYS),
    ],
    variants: &[
        Variant::new("linear_drift", "The value is multiplied by 1 + ∫ rate dt.", DRIFT_KEYS),
        Variant::new("exponential_drift", "The value is multiplied by exp(∫ rate dt).", DRIFT_KEYS),
        Variant::new(
            "power_drift",
            "The value is multiplied by 1 ± |∫ rate dt|^exponent.",
            &[
                Key::group(DRIFT_KEYS),
                Key::quantity(
                    "exponent",
                    Dimension::NUMBER,
                    Range::between(0.05, 10.0),
                    "0.5 for a process limited by diffusion.",
                ),
            ],
        ),
        super::electrolytic::LAW,
        super::life_curve::LAW,
        crate::study::mission::solder::LAW,
    ],
});

const DRIFT_KEYS: &[Key] = &[
    Key::new(
        "parameter",
        Shape::Text,
        "With `part`, which of its values drifts. Alone, a .param or MODEL.PARAMETER.",
    )
    .optional(),
    Key::new("link", Shape::Text, "The thermal link whose resistance drifts.").optional(),
    Key::quantity("rate", Dimension::RATE, Range::ANY, "Negative for a value that falls."),
    Key::group(RATE_KEYS),
    positive("limit", Dimension::FRACTION, "The change at which the part has failed.").optional(),
    crate::study::uncertainty::KEY,
];
