//! Dropping, renaming or adding a column gives the same answer or a message.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use serde_json::Value;

use super::case;
use crate::support::{Scratch, run};

/// Headers that no reader should take for a role, or, in the second half, should take with care.
const HEADERS: [&str; 10] = [
    "Oven",
    "X7",
    "Kanal B",
    "备用",
    "Lot",
    "Tc (K)",
    "Dew point (°C)",
    "Battery (V)",
    "Stage",
    "Value (%)",
];

struct Kind {
    /// `{}` stands for the table.
    command: Vec<String>,
    /// The header and the rows.
    rows: Vec<Vec<String>>,
    /// Columns that are readings of their own. Without one there are fewer, as the account says.
    is_reading: fn(&str) -> bool,
    /// JSON pointers to the answer.
    answer: &'static [&'static str],
}

#[derive(Debug, Clone)]
enum Change {
    Drop(usize),
    Rename(usize, &'static str),
    /// Where, its header, and which of [`cell`]'s kinds.
    Add(usize, &'static str, usize),
}

fn cell(kind: usize, row: usize, rows: usize) -> String {
    match kind {
        0 => "42".to_owned(),
        1 => (row + 1).to_string(),
        2 => ["25", "60"][2 * row / rows].to_owned(),
        3 => ["north", "south"][row % 2].to_owned(),
        4 => format!("{:.2}", 3000.0 + 17.3 * (row * row % 7) as f64),
        _ => format!("{:.2}", 30.0 + 1.7 * (row * row % 11) as f64),
    }
}

fn kinds() -> Vec<Kind> {
    let split = |text: &str| {
        text.lines().map(|line| line.split(',').map(str::to_owned).collect()).collect()
    };
    let file = |name: &str| split(&std::fs::read_to_string(case(name)).unwrap());
    let words = |command: String| command.split(' ').map(str::to_owned).collect();
    let means = [(55, 4e-6), (85, 1.2e-5)].into_iter().flat_map(|(celsius, alpha)| {
        (0..7).map(move |k| {
            format!("{celsius},350,25,{k}000,{:.5}\n", (-1000.0 * alpha * f64::from(k)).exp())
        })
    });
    let lives = &["/conditions/0/lp_h", "/conditions/1/lp_h", "/conditions/0/reported"];
    vec![
        Kind {
            command: words("lm80 {}".into()),
            rows: file("unit_names.csv"),
            is_reading: |header| header.ends_with('h'),
            answer: lives,
        },
        Kind {
            command: words("lm80 {}".into()),
            rows: split(&format!(
                "Ts (°C),If (mA),units,hours,flux\n{}",
                means.collect::<String>()
            )),
            is_reading: |_| false,
            answer: lives,
        },
        Kind {
            command: words("fit led {}".into()),
            rows: split(
                "Tj (°C),If (mA),Vf (V)\n25,100,2.65\n25,350,2.775\n25,700,2.95\n85,100,2.53\n85,350,2.655\n85,700,2.83",
            ),
            is_reading: |_| false,
            answer: &["/parameters/0/value", "/parameters/1/value"],
        },
        Kind {
            command: words(format!("thermal fit {} {{}}", case("board.toml"))),
            rows: file("epoch_ms.csv"),
            is_reading: |_| false,
            answer: &["/parameters/0/value", "/parameters/1/value"],
        },
        Kind {
            command: words("thermal zth {} --power 2W --terms 1".into()),
            rows: split(&(0..40).fold("time (s),temperature (°C)".to_owned(), |text, row| {
                format!("{text}\n{row},{:.4}", 41.0 - 16.0 * (-f64::from(row) / 6.0).exp())
            })),
            is_reading: |_| false,
            answer: &["/rth_k_per_w"],
        },
        Kind {
            command: words(format!("run {} --set mission.table={{}}", case("study.toml"))),
            rows: split(
                "time (h),temperature (°C),humidity (%),dimming (%)\n0,12,85,50\n6,22,60,100\n12,30,40,100\n18,17,70,80",
            ),
            is_reading: |header| {
                ["temperature (°C)", "humidity (%)", "dimming (%)"].contains(&header)
            },
            answer: &["/scenarios/0/l70_h", "/scenarios/0/mission/mean_humidity"],
        },
    ]
}

impl Kind {
    /// The result, or `None` for a refusal that has a remedy.
    fn result(&self, rows: &[Vec<String>]) -> Option<Value> {
        let scratch = Scratch::new();
        let path = scratch
            .write("table.csv", rows.iter().map(|row| row.join(",") + "\n").collect::<String>());
        let words: Vec<String> =
            self.command.iter().map(|word| word.replace("{}", &path)).collect();
        let outcome = run(&words.iter().map(String::as_str).chain(["--json"]).collect::<Vec<_>>());
        if outcome.code == Some(2) {
            assert!(outcome.stderr.contains("help:"), "{}", outcome.stderr);
            return None;
        }
        assert!(matches!(outcome.code, Some(0 | 1)), "{}", outcome.stderr);
        Some(serde_json::from_str(&outcome.stdout).unwrap())
    }

    fn changed(&self, change: &Change) -> Vec<Vec<String>> {
        let (mut rows, count) = (self.rows.clone(), self.rows.len() - 1);
        match *change {
            Change::Drop(at) => rows.iter_mut().for_each(|row| drop(row.remove(at))),
            Change::Rename(at, header) => rows[0][at] = header.to_owned(),
            Change::Add(at, header, kind) => {
                rows[0].insert(at, header.to_owned());
                rows[1..]
                    .iter_mut()
                    .enumerate()
                    .for_each(|(row, cells)| cells.insert(at, cell(kind, row, count)));
            }
        }
        rows
    }
}

fn messages(result: &Value) -> Vec<&Value> {
    result["warnings"].as_array().unwrap().iter().map(|warning| &warning["message"]).collect()
}

#[test]
fn a_changed_column_gives_the_same_answer_or_a_message() {
    for kind in kinds() {
        let clean = kind.result(&kind.rows).expect("the clean table is read");
        assert!(kind.answer.iter().all(|pointer| clean.pointer(pointer).is_some()), "{clean}");
        let (width, header) = (kind.rows[0].len(), || prop::sample::select(&HEADERS[..]));
        let changes = prop_oneof![
            1 => (0..width).prop_map(Change::Drop),
            2 => (0..width, header()).prop_map(|(at, header)| Change::Rename(at, header)),
            3 => (0..=width, header(), 0..6_usize).prop_map(|(at, header, kind)| Change::Add(at, header, kind)),
        ];
        let config = Config {
            cases: 60,
            rng_seed: RngSeed::Fixed(18),
            failure_persistence: None,
            ..Config::default()
        };
        let property = |change: Change| {
            let rows = kind.changed(&change);
            let Some(result) = kind.result(&rows) else { return Ok(()) };
            let listed = result["tables_read"][0]["columns"].as_array().unwrap();
            prop_assert!(
                listed.iter().map(|column| column["header"].as_str().unwrap()).eq(&rows[0])
            );
            let is_same = kind.answer.iter().all(|pointer| {
                let [a, b] =
                    [&clean, &result].map(|it| it.pointer(pointer).cloned().unwrap_or_default());
                a.as_f64().zip(b.as_f64()).map_or(a == b, |(a, b)| (a - b).abs() <= 1e-6 * a.abs())
            });
            let has_message = messages(&result).iter().any(|it| !messages(&clean).contains(it));
            // Nothing can be said of a column that is not there, but for what stands in for it.
            let is_stated = matches!(change, Change::Drop(at) if (kind.is_reading)(&kind.rows[0][at])
                || result["tables_read"][0]["assumptions"] != clean["tables_read"][0]["assumptions"]);
            prop_assert!(
                is_same || has_message || is_stated,
                "{:?}: {}",
                rows[0],
                result["tables_read"]
            );
            Ok(())
        };
        TestRunner::new(config)
            .run(&changes, property)
            .unwrap_or_else(|fault| panic!("{:?}: {fault}", kind.command));
    }
}
