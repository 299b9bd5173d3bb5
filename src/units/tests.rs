use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Dimension as D, *};

#[test]
fn quantities_are_read_as_engineers_write_them() {
    let cases = [
        ("25 degC", D::TEMPERATURE, 298.15),
        ("25 deg C", D::TEMPERATURE, 298.15),
        ("77 °F", D::TEMPERATURE, 298.15),
        ("77F", D::TEMPERATURE, 298.15),
        ("−40 ºC", D::TEMPERATURE, 233.15),
        ("298 K", D::TEMPERATURE, 298.0),
        ("9 °F", D::TEMPERATURE_DIFFERENCE, 5.0),
        ("-2 degC", D::TEMPERATURE_DIFFERENCE, -2.0),
        ("350mA", D::CURRENT, 0.35),
        ("20_000h", D::TIME, 7.2e7),
        ("2 years", D::TIME, 17_520.0 * 3600.0),
        ("2138 /A^2", D::new("droop", "/A^2"), 2138.0),
        ("1.6e-3 1/mA²", D::new("droop", "/A^2"), 1600.0),
        ("6e-3 /sqrt(h)", D::new("diffusion", "/s^0.5"), 1e-4),
        ("145.6 lm/W", D::EFFICACY, 145.6),
        ("0.3eV", D::ENERGY, 4.806_529_902e-20),
        ("96.48533212331 kJ/mol", D::ENERGY, ELECTRON_VOLT),
        ("70 %", D::FRACTION, 0.7),
        ("0.7", D::FRACTION, 0.7),
        ("18.96 °C/W", D::THERMAL_RESISTANCE, 18.96),
        ("5 W/(m^2 K)", D::HEAT_TRANSFER, 5.0),
        ("5 W/m2K", D::HEAT_TRANSFER, 5.0),
        ("5 W m⁻² K⁻¹", D::HEAT_TRANSFER, 5.0),
        ("200 W/mK", D::THERMAL_CONDUCTIVITY, 200.0),
        ("200 W/m-K", D::THERMAL_CONDUCTIVITY, 200.0),
        ("0.9 J/(g·°C)", D::SPECIFIC_HEAT, 900.0),
        ("50 ppm/K", D::PER_KELVIN, 5e-5),
        ("36 FIT", D::RATE, 1e-11),
        ("3.6 %/1000 h", D::RATE, 1e-8),
        ("47 µF", D::CAPACITANCE, 47e-6),
        ("4.7 kΩ", D::RESISTANCE, 4700.0),
        ("2 V/A", D::RESISTANCE, 2.0),
        ("1 in^2", D::AREA, 6.4516e-4),
    ];
    for (text, dimension, expected) in cases {
        let value = parse(text, dimension).unwrap();
        assert!((value / expected - 1.0).abs() < 1e-12, "{text} gave {value}");
    }
    assert_eq!(parse("350 mA", D::CURRENT).unwrap(), 0.35);
}

#[test]
fn a_doubtful_quantity_is_refused_with_its_cause() {
    let cases = [
        ("25", D::TEMPERATURE, "\"25 degC\" or \"25 K\""),
        ("-300 degC", D::TEMPERATURE, "absolute zero"),
        ("3", D::CURRENT, "no unit"),
        ("3 V", D::CURRENT, "not a unit of current"),
        ("3 furlongs", D::LENGTH, "unknown unit"),
        ("20,000 h", D::TIME, "ambiguous"),
        ("20 100 h", D::TIME, "ambiguous"),
        ("1e999 h", D::TIME, "too large"),
        ("nan K", D::TEMPERATURE, "number"),
        ("1 W/", D::POWER, "unknown unit"),
        ("1 W ppm^200", D::POWER, "unknown unit"),
        ("1 W/ppm^200", D::POWER, "unknown unit"),
    ];
    for (text, dimension, cause) in cases {
        let message = parse(text, dimension).unwrap_err().to_string();
        assert!(message.contains(cause), "{text} gave {message}");
    }
}

#[test]
fn a_header_in_capitals_means_milli() {
    let si = |text, dimension| Converter::parse_any_case(text, dimension).unwrap().to_si(1.0);
    assert_eq!(si("MA", D::CURRENT), 1e-3);
    assert_eq!(si("H", D::TIME), 3600.0);
    assert_eq!(si("degc", D::TEMPERATURE), 274.15);
    assert_eq!(si("MHz", D::FREQUENCY), 1e6);
}

#[test]
fn values_are_shown_in_customary_units() {
    assert_eq!(format(298.15, D::TEMPERATURE), "25 °C");
    assert_eq!(format(4.444e-6 / HOUR, D::RATE), "4.444e-6 /h");
    assert_eq!(format_to(0.123_456, D::FRACTION, 3), "12.3 %");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn formatting_and_parsing_round_trip(decade in -25.0..25.0f64) {
        let value = 10f64.powf(decade);
        for dimension in [D::TIME, D::RATE, D::ENERGY, D::FRACTION, D::AREA, D::HEAT_TRANSFER] {
            prop_assert_eq!(parse(&format_exact(value, dimension), dimension).unwrap(), value);
            let shown = parse(&format(value, dimension), dimension).unwrap();
            prop_assert!((shown / value - 1.0).abs() < 1e-5);
        }
    }

    #[test]
    fn any_text_gives_a_finite_value_or_an_error(text in "[-0-9e. ]{0,6}[mKWhµ°C/()^²*√ 0-9-]{0,9}") {
        for dimension in [D::TEMPERATURE, D::RATE, D::FRACTION, D::HEAT_TRANSFER] {
            prop_assert!(parse(&text, dimension).map_or(true, f64::is_finite));
        }
    }

    #[test]
    fn no_character_upsets_the_parser(text in "[-+−]?[0-9._eE]{0,4}(\\PC|deg|[KkµΩ%/(⁻²^1 ]){0,8}") {
        prop_assert!(parse(&text, D::THERMAL_RESISTANCE).map_or(true, f64::is_finite));
    }
}
