//! The largest structure and array that a lamp is likely to have, each with its whole report.

use std::fmt::Write;

use crate::harness::{Table, lampwear, peak_megabytes, time};

const PARTS: usize = 60;
const PHASES: usize = 6;

/// Six phases that each need all 60 parts, in ten redundant groups that overlap their neighbours
/// and shift from phase to phase: 480 mentions in all.
fn structure() -> String {
    let names: Vec<String> = (0..PARTS).map(|part| format!("\"P{part}\"")).collect();
    let mut text = format!(
        "format = 1\nambient.temperature = \"70 degC\"\nreliability.parts = [{}]\n",
        names.join(", ")
    );
    for (part, name) in names.iter().enumerate() {
        let life = 60_000 + 1_000 * part;
        let law = match part % 2 {
            0 => format!("law = \"weibull\"\nlife = \"{life} h\"\nshape = 2"),
            _ => format!(
                "law = \"arrhenius_life\"\nrate = \"{} /h\"\ntemperature_deviation = \"8 K\"",
                1.0 / life as f64
            ),
        };
        let heat = "at = \"70 degC\"\nactivation_energy = \"0.7 eV\"";
        writeln!(text, "[[hazards]]\npart = {name}\n{law}\n{heat}").expect("a string grows");
    }
    for phase in 0..PHASES {
        let group = |group: usize| {
            let part = |place: usize| &names[(6 * group + phase + place) % PARTS];
            let [a, b, c, d, e, f, g, h] = std::array::from_fn(part);
            let pairs = format!("{{ series = [{a}, {e}] }}, {{ parallel = [{b}, {h}] }}");
            format!("{{ at_least = 3, of = [{pairs}, {c}, {d}, {f}, {g}] }}")
        };
        let needs = (0..10).map(group).collect::<Vec<_>>().join(",\n");
        let share = 1.0 / PHASES as f64;
        writeln!(
            text,
            "[[reliability.phases]]\nname = \"{phase}\"\nshare = {share}\nneeds = [{needs}]"
        )
        .expect("a string grows");
    }
    text
}

pub fn run(table: &mut Table) {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let path = folder.path().join("structure.toml");
    std::fs::write(&path, structure()).expect("a scratch file");
    let path = path.display().to_string();
    let array = [
        "studies/sun2019_array_a.toml",
        "--set=leds.array.parallel=1000",
        "--set=driver.current=28.57 A",
    ];
    for (what, arguments) in [
        ("60 parts with repeats in six phases", &[path.as_str()][..]),
        ("An array of 1,000 strings", &array),
    ] {
        let mut command = lampwear(&[&["reliability", "--json"], arguments].concat());
        let timed = time(&mut command);
        let survival = timed.json()["cases"][0]["survival"].as_f64().expect("a survival");
        assert!((0.0..=1.0).contains(&survival), "{what}: a survival of {survival}");
        table.at_most(&format!("{what}: seconds"), timed.seconds, 1.0);
        table.at_most(&format!("{what}: MB"), peak_megabytes(&command), 200.0);
    }
}
