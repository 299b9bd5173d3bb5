//! `thermal zth`, on synthetic curves of known networks.

use serde_json::Value;

use super::{assert_near, celsius, noise, thermal};
use crate::support::{Scratch, assert_close, number, refused};

/// Resistance and time constant; 9 K/W in all.
const TERMS: [(f64, f64); 4] = [(0.5, 3e-3), (1.5, 0.04), (3.0, 0.5), (4.0, 6.0)];

fn impedance(time: f64) -> f64 {
    TERMS.iter().map(|(resistance, tau)| resistance * (1.0 - (-time / tau).exp())).sum()
}

/// From 1 µs to 100 s.
fn clock(per_decade: u32) -> impl Iterator<Item = f64> {
    (0..=8 * per_decade)
        .map(move |step| 1e-6 * 10_f64.powf(f64::from(step) / f64::from(per_decade)))
}

/// Cooling after 2 W at −2 mV/K, behind an electrical transient.
fn volts(time: f64) -> f64 {
    2.6 + 2e-3 * 2.0 * impedance(time) + 0.03 * (-time / 8e-6).exp()
}

fn zth(name: &str, text: &str, flags: &[&str]) -> Value {
    let scratch = Scratch::new();
    thermal(&[&["zth", &scratch.write(name, text)], flags].concat())
}

#[track_caller]
fn assert_finds_the_terms(result: &Value, tolerance: f64) {
    let found = result["foster"].as_array().unwrap();
    let large: Vec<_> =
        found.iter().filter(|term| number(&term["resistance_k_per_w"]) > 0.1).collect();
    assert!(large.len() == TERMS.len() && found.len() <= TERMS.len() + 1, "{found:#?}");
    for (term, (resistance, tau)) in large.iter().zip(TERMS) {
        assert_close("resistance", number(&term["resistance_k_per_w"]), resistance, tolerance);
        assert_close("time constant", number(&term["time_constant_s"]), tau, tolerance);
    }
    assert_close("Rth", number(&result["rth_k_per_w"]), 9.0, 0.1 * tolerance);
}

#[test]
fn a_table_gives_its_terms_back_as_impedance_temperature_or_voltage() {
    let table = |header: &str, row: &dyn Fn(f64) -> String| {
        format!("{header}\n{}", clock(30).map(|time| row(time) + "\n").collect::<String>())
    };
    let direct = table("time,Zth", &|time| format!("{time},{}", impedance(time)));
    assert_finds_the_terms(&zth("z.csv", &direct, &[]), 1e-3);
    let heating = table("# Power = 2 W\nt [ms];Tj [°F]", &|time| {
        format!("{:.9};{:.9}", 1e3 * time, 77.0 + 1.8 * 2.0 * impedance(time)).replace('.', ",")
    });
    assert_finds_the_terms(&zth("t.csv", &heating, &[]), 1e-3);
    let sensed = table("Time (s),Vf (V)", &|time| format!("{time},{}", volts(time)));
    assert_finds_the_terms(
        &zth("v.csv", &sensed, &["--power", "2 W", "--sensitivity", "-2 mV/K"]),
        0.05,
    );
}

#[test]
fn a_loggers_step_is_found_by_its_power_column() {
    let row = |second: i32| {
        let rise = 15.0 * (1.0 - (-f64::from((second - 50).max(0)) / 40.0).exp());
        format!("{second},{},{}\n", if second < 50 { 0 } else { 3 }, 21.0 + rise)
    };
    let log =
        format!("Time (s),Power (W),Temperature (°C)\n{}", (0..500).map(row).collect::<String>());
    let foster = &zth("log.csv", &log, &[])["foster"];
    assert_eq!(foster.as_array().unwrap().len(), 1);
    assert_close("resistance", number(&foster[0]["resistance_k_per_w"]), 5.0, 1e-3);
    assert_close("time constant", number(&foster[0]["time_constant_s"]), 40.0, 1e-3);
}

#[test]
fn noisy_jedec_data_reach_their_noise_and_light_is_not_heat() {
    let mut normal = noise(1);
    let rows: String =
        clock(400).map(|time| format!("{time:e} {:e}\n", volts(time) + 2e-5 * normal())).collect();
    let file = format!(
        "POWERSTEP = 2 # W\nHEATSINKTEMP = 25\nSENSITIVITY = -2.0 # mV/K\nDATA\n#Time Usens\n{rows}"
    );
    let result = zth("part.txt", &file, &[]);
    assert_finds_the_terms(&result, 0.05);
    assert_close("RMS", number(&result["rms_error_k_per_w"]), 2e-5 / 4e-3, 0.06);
    let real = zth("part.txt", &file, &["--optical-power", "0.5 W"]);
    assert_close(
        "real Rth",
        number(&real["rth_k_per_w"]),
        number(&result["rth_k_per_w"]) * 2.0 / 1.5,
        1e-4,
    );
}

#[test]
fn a_t3ster_file_takes_its_power_and_calibration_from_beside_it() {
    let count = |time: f64| ((volts(time) - 2.61) / 2.4414e-5 + 2047.5).round().min(4095.0);
    let rows: Vec<String> =
        clock(200).map(|time| format!("{} {}\n", (1e6 * time).round(), count(time))).collect();
    let header = format!(
        "# *T3Ster* TIME RESPONSE RECORD\n# date\n# 0\n# 1\n# 0\n# 1\n# 2.4414e-005\n# 4e-003\n# 2.61\n# {}\n",
        rows.len() + 1
    );
    let scratch = Scratch::new();
    let raw = scratch.write("led 1.raw", format!("{header}0 4095\n{}", rows.concat()));
    refused(&["thermal", "zth", &raw], 2, &["--power", ".pwr"]);
    scratch.write("led 1.pwr", "; settings\n[power]\n;Calculated power\nPower=2.000\n");
    assert_close("by the header", number(&thermal(&["zth", &raw])["rth_k_per_w"]), 4.5, 0.005);
    scratch.write("led 1.tco", "#\n".repeat(7) + "20\t2.65\n40\t2.61\n60\t2.57\n80\t2.53\n");
    assert_finds_the_terms(&thermal(&["zth", &raw]), 0.05);
}

#[test]
fn both_exports_warm_up_as_the_curve_does() {
    let scratch = Scratch::new();
    let table: String =
        TERMS.iter().map(|(resistance, tau)| format!("{resistance},{tau}\n")).collect();
    let (toml, library) = (scratch.path("z.toml"), scratch.path("z.lib"));
    thermal(&[
        "zth",
        &scratch.write("f.csv", format!("R (K/W),tau (s)\n{table}Total,9\n")),
        "--export",
        &toml,
        "--export",
        &library,
    ]);
    let netlist = |form: &str| {
        scratch.write(
            &format!("{form}.cir"),
            format!(
                "*\n.include z.lib\nX1 junction amb zth_{form}\nI1 0 junction 1\nV1 amb 0 25\n"
            ),
        )
    };
    for model in [toml, netlist("cauer"), netlist("foster")] {
        let result = thermal(&["solve", &model, "--duration", "0.3 s"]);
        assert_near(&model, celsius(&result, "junction"), 25.0 + impedance(0.3), 1e-6);
    }
}

#[test]
fn two_hundred_terms_go_to_a_ladder_and_back() {
    let term = |index: i32| (0.01 + 0.001 * f64::from(index % 7), 1e-6 * 1.1_f64.powi(index));
    let rows: String =
        (0..200).map(term).map(|(resistance, tau)| format!("{resistance},{tau:e}\n")).collect();
    let cauer = zth("foster.csv", &format!("R,tau\n{rows}"), &[])["cauer"].clone();
    let rung = |rung: &Value| {
        format!(
            "{:e},{:e}\n",
            number(&rung["resistance_k_per_w"]),
            number(&rung["capacity_j_per_k"])
        )
    };
    let rows: String = cauer.as_array().unwrap().iter().map(rung).collect();
    let back = zth("cauer.csv", &format!("R,C\n{rows}"), &["--form", "cauer"]);
    for index in 0..200 {
        let found = &back["foster"][index as usize];
        assert_close("resistance", number(&found["resistance_k_per_w"]), term(index).0, 1e-6);
        assert_close("time constant", number(&found["time_constant_s"]), term(index).1, 1e-6);
    }
}

/// A package of 1.2 K/W in 30 layers, on an interface and a cold plate, as a noisy impedance table.
fn package_on(interface: f64, scratch: &Scratch) -> String {
    let layers: String =
        (0..30).map(|layer| format!("0.04,{}\n", 2e-4 * 1.25_f64.powi(layer))).collect();
    let ladder =
        zth("ladder.csv", &format!("R,C\n{layers}{interface},0.1\n0.3,50\n"), &["--form", "cauer"]);
    let terms = ladder["foster"].as_array().unwrap();
    let mut normal = noise(interface.to_bits());
    let mut row = |time: f64| {
        let term = |term: &Value| {
            -number(&term["resistance_k_per_w"])
                * (-time / number(&term["time_constant_s"])).exp_m1()
        };
        format!("{time},{}\n", terms.iter().map(term).sum::<f64>() + 1e-3 * normal())
    };
    scratch.write(
        &format!("{interface}.csv"),
        format!("time,zth\n{}", clock(200).map(&mut row).collect::<String>()),
    )
}

#[test]
fn a_dual_interface_pair_parts_at_the_case_and_the_structure_function_shows_the_layers() {
    let scratch = Scratch::new();
    let [greased, dry] = [0.3, 1.5].map(|interface| package_on(interface, &scratch));
    let result = thermal(&["zth", &dry, &greased]);
    println!("{}", result["junction_to_case_k_per_w"]);
    assert_close("junction to case", number(&result["junction_to_case_k_per_w"]), 1.2, 0.15);
    let mut points = result["structure_function"].as_array().unwrap().iter();
    let inside = points.find(|point| number(&point["resistance_k_per_w"]) >= 0.6).unwrap();
    let layers = number(&inside["resistance_k_per_w"]) / 0.04;
    assert_close(
        "capacity",
        number(&inside["capacity_j_per_k"]),
        8e-4 * (1.25_f64.powf(layers) - 1.0),
        0.2,
    );
    refused(&["thermal", "zth", &dry, &dry], 2, &["nearly the same resistance"]);
}
