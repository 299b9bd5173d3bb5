//! The example lamps reach their ends of life, with the currents that they are designed for.

use super::warns;
use crate::support::{assert_close, json, number};

#[test]
fn each_example_lamp_meets_its_own_requirements() {
    for (name, amperes) in [
        ("linear_a19", 0.6 / 11.0),
        ("psr_downlight", 0.5 / 4.0),
        ("automotive_drl", 1.0),
        ("datasheet_driver", 1.05 / 7.0),
    ] {
        let life = &json(&["run", &format!("studies/{name}.toml")])["scenarios"][0];
        assert_close(name, number(&life["steps"][0]["led_current_a"]), amperes, 0.02);
        assert!(life["life_h"].is_number(), "{name}");
        for code in ["power_imbalance", "model_delivers_power", "rating_exceeded", "outside_curve"]
        {
            assert!(!warns(life, code), "{name}: {}", life["warnings"]);
        }
    }
}
