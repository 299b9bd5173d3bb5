//! Published conduction benchmarks, and the order of the mesh.

use std::f64::consts::PI;

use super::{assert_near, celsius, thermal};
use crate::support::Scratch;

const BAR: &str = r#"format = 1
materials.steel = { conductivity = "35 W/(m K)", density = "7200 kg/m^3", specific_heat = "440.5 J/(kg K)" }
[geometry]
symmetry = "planar"
depth = "1 m"
cell_size = ["1 mm", "10 mm"]
regions = [{ name = "bar", material = "steel", x = ["0 m", "0.1 m"], y = ["0 mm", "10 mm"] }]
"#;

const PLATE: &str = r#"format = 1
ambient = "0 degC"
materials.metal.conductivity = "52 W/(m K)"
[geometry]
symmetry = "planar"
depth = "1 m"
cell_size = "1 m"
regions = [{ name = "plate", material = "metal", x = ["0 m", "0.6 m"], y = ["0 m", "1 m"] }]
probes = [{ name = "point", at = ["0.6 m", "0.2 m"] }]
surfaces = [
    { name = "base", sides = ["bottom"], temperature = "100 degC" },
    { name = "cooled", sides = ["top", "right"], convection.coefficient = "750 W/(m^2 K)" },
]
"#;

const TUBE: &str = r#"format = 1
materials.metal.conductivity = "52 W/(m K)"
[geometry]
symmetry = "axial"
cell_size = "1 m"
regions = [{ name = "tube", material = "metal", r = ["0.02 m", "0.1 m"], z = ["0 m", "0.14 m"] }]
probes = [{ name = "point", at = ["0.04 m", "0.04 m"] }]
surfaces = [
    { name = "cold", sides = ["top", "bottom", "outer"], temperature = "273.15 K" },
    { name = "bore", sides = ["inner"], z = ["0.04 m", "0.1 m"], heat_flux = "5e5 W/m^2" },
]
"#;

/// The probe `point`, in °C.
fn point(model: &str, settings: &[&str]) -> f64 {
    let scratch = Scratch::new();
    let path = scratch.write("model.toml", model);
    let settings = settings.iter().flat_map(|setting| ["--set", setting]);
    celsius(&thermal(&["solve", &path].into_iter().chain(settings).collect::<Vec<_>>()), "point")
}

/// Halves the cell twice. The last answer must be right, and the errors must fall fourfold.
#[track_caller]
fn assert_converges(model: &str, cell: f64, expected: f64) {
    let [coarse, middle, fine] = [1.0, 0.5, 0.25]
        .map(|share| point(model, &[&format!("geometry.cell_size={} mm", share * cell)]));
    let order = ((coarse - middle) / (middle - fine)).log2();
    println!("{fine} °C, order {order}");
    assert_near("temperature", fine, expected, 0.1);
    assert_near("order", order, 2.0, 0.2);
}

#[test]
fn nafems_t2_a_bar_that_radiates() {
    let model = format!(
        r#"{BAR}probes = [{{ name = "point", at = ["0.1 m", "5 mm"] }}]
surfaces = [
    {{ name = "hot", sides = ["left"], temperature = "1000 K" }},
    {{ name = "end", sides = ["right"], emissivity = 0.98 }},
]"#
    );
    let end = point(&model, &["ambient=300 K", "materials.steel.conductivity=55.6 W/(m K)"]);
    println!("{} K", end + 273.15);
    assert_near("radiating end", end + 273.15, 927.008, 0.01);
}

#[test]
fn nafems_t3_a_bar_with_a_varying_end() {
    let pair = |step: u32| {
        let time = f64::from(step) / 4.0;
        format!("[\"{time} s\", \"{} degC\"]", 100.0 * (PI * time / 40.0).sin())
    };
    let pairs = (0..=128).map(pair).collect::<Vec<_>>().join(", ");
    let model = format!(
        r#"ambient = "0 degC"
{BAR}probes = [{{ name = "point", at = ["0.08 m", "5 mm"] }}]
surfaces = [
    {{ name = "cold", sides = ["left"], temperature = "0 degC" }},
    {{ name = "driven", sides = ["right"], temperature = "0 degC" }},
]
[transient]
duration = "32 s"
loads = [{{ node = "driven", between_points = "ramp", temperature = [{pairs}] }}]"#
    );
    assert_converges(
        &model.replace("\"10 mm\"]", "\"0.5 mm\"]").replace("\"5 mm\"", "\"0 mm\""),
        2.0,
        36.603,
    );
}

#[test]
fn nafems_t4_a_plate_with_convection() {
    assert_converges(PLATE, 20.0, 18.254);
}

#[test]
fn a_tube_heated_in_its_bore() {
    assert_converges(TUBE, 4.0, 332.97 - 273.15);
}

#[test]
fn a_sphere_with_a_contact_matches_its_closed_form() {
    let model = r#"format = 1
materials.metal.conductivity = "20 W/(m K)"
[geometry]
symmetry = "axial"
cell_size = "0.25 mm"
regions = [
    { name = "shell", material = "metal", circle = { centre = ["0 m", "0 m"], radius = "20 mm" } },
    { name = "core", material = "metal", heat = "10 W", circle = { centre = ["0 m", "0 m"], radius = "10 mm" } },
]
contacts = [{ between = ["core", "shell"], resistance = "20 K cm^2/W" }]
probes = [{ name = "point", at = ["0 m", "0 m"] }]
surfaces = [{ name = "outside", convection.coefficient = "100 W/(m^2 K)" }]
"#;
    let area = |radius: f64| 4.0 * PI * radius * radius;
    let conduction = (0.5 / 0.01 + 1.0 / 0.01 - 1.0 / 0.02) / (4.0 * PI * 20.0);
    let resistance = conduction + 20e-4 / area(0.01) + 1.0 / (100.0 * area(0.02));
    assert_near("centre", point(model, &[]) - 25.0, 10.0 * resistance, 0.1 * resistance);
}
