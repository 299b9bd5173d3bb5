//! One report, tabulated as different laboratories would, gives one result.

use serde_json::Value;

use super::{SYNTHETIC_LM80, rows, warns};
use crate::support::{Scratch, assert_close, json, number, root};

const HOURS: [u32; 11] = [0, 1000, 2000, 3000, 4000, 5000, 6000, 7000, 8000, 9000, 10_000];

struct Test {
    celsius: f64,
    milliamperes: f64,
    /// In percent.
    units: Vec<Vec<f64>>,
}

fn tests() -> Vec<Test> {
    let text = std::fs::read_to_string(root().join(SYNTHETIC_LM80)).unwrap();
    let numbers = |line: &str| line.split(',').map(|cell| cell.parse().unwrap()).collect();
    let rows: Vec<Vec<f64>> = text.lines().skip(2).map(numbers).collect();
    let test = |rows: &[Vec<f64>]| Test {
        celsius: rows[0][0],
        milliamperes: rows[0][1],
        units: rows.iter().map(|row| row[3..].to_vec()).collect(),
    };
    rows.chunks(20).map(test).collect()
}

fn cells<T: ToString>(values: impl IntoIterator<Item = T>) -> String {
    values.into_iter().map(|value| value.to_string()).collect::<Vec<_>>().join(",")
}

fn each_test(text: &dyn Fn(&Test) -> String) -> String {
    tests().iter().map(text).collect()
}

/// A unit's flux when new, close enough to 100 lm to be mistaken for a percentage.
fn lumens(unit: usize) -> f64 {
    97.0 + (7 * unit % 11) as f64
}

impl Test {
    fn title(&self) -> String {
        format!("{} °C {} mA", self.celsius, self.milliamperes)
    }

    fn mean(&self, time: usize) -> f64 {
        self.units.iter().map(|unit| unit[time]).sum::<f64>() / 20.0
    }

    fn by_unit(&self, row: &dyn Fn(usize, &[f64]) -> String) -> String {
        self.units.iter().zip(1..).map(|(unit, number)| row(number, unit) + "\n").collect()
    }

    fn by_reading(&self, row: &dyn Fn(usize, u32, f64) -> String) -> String {
        self.by_unit(&|number, unit| {
            let each = HOURS.iter().zip(unit).map(|(&hours, &light)| row(number, hours, light));
            each.collect::<Vec<_>>().join("\n")
        })
    }
}

#[track_caller]
fn assert_same(result: &Value, clean: &Value, what: &str) {
    assert_eq!(rows(&result["conditions"]).len(), 6, "{what}");
    for (got, expected) in rows(&result["conditions"]).iter().zip(rows(&clean["conditions"])) {
        for key in ["temperature_k", "current_a", "units", "alpha_per_h", "b"] {
            assert_close(
                &format!("{key} of {what}"),
                number(&got[key]),
                number(&expected[key]),
                1e-6,
            );
        }
    }
}

/// Each table is read as it is, and in capitals with semicolons and decimal commas.
#[track_caller]
fn assert_all_clean(tables: &[String]) {
    let (clean, scratch) = (json(&["lm80", SYNTHETIC_LM80]), Scratch::new());
    for table in tables {
        for text in [table.clone(), table.replace(',', ";").replace('.', ",").to_uppercase()] {
            let result = json(&["lm80", &scratch.write("rapport d'été.csv", &text)]);
            assert_same(&result, &clean, &text[..text.floor_char_boundary(300)]);
        }
    }
}

#[test]
fn blocks_of_units_with_their_statistics() {
    let (plain, later) =
        (cells(HOURS), cells(HOURS[1..].iter().map(|hours| format!("{hours}hrs"))));
    let statistics = |lead: &str| -> String {
        ["Ave", "Median", "St dev", "Min", "Max", "n"]
            .map(|name| format!("{name}{lead},{}\n", cells([20; 10])))
            .concat()
    };
    let numbered = |test: &Test| test.by_unit(&|number, unit| format!("{number},{}", cells(unit)));
    assert_all_clean(&[
        each_test(&|test| {
            let Test { celsius, milliamperes, .. } = test;
            let units = test.by_unit(&|number, unit| format!("#{number},{}", cells(unit)));
            let details = format!(
                "Case temperature (°C),{celsius}\nAmbient (°C),50\nDrive current (mA),{milliamperes}"
            );
            format!("{details}\nSample,{plain}\n{units}{}alpha,3e-6\n\n", statistics(",20"))
        }),
        each_test(&|test| {
            let light =
                test.by_unit(&|n, unit| format!("{n},3.1,{},{}", lumens(n), cells(&unit[1..])));
            let colour = test.by_unit(&|n, _| format!("{n},0.25,0.52,{}", cells([0.0012; 10])));
            let volts = test.by_unit(&|n, _| format!("{n},{}", cells([3.1; 10])));
            format!(
                "{0} (Lumen Maintenance)\nNo,VF(V),Flux(lm),Lumen Maintenance (%)\n,0hr(Initial),0hr(Initial),{later}\n{light}{1}\n\
                 {0} (Chromaticity Shift)\nNo,u',v',{later}\n{colour}\nForward Voltage {0}\nNo,{later}\n{volts}\n",
                test.title(),
                statistics(",3,100")
            )
        }),
        format!(
            "Unit,{plain}\n{}",
            each_test(&|t| format!("{}°C,{}mA\n{}", t.celsius, t.milliamperes, numbered(t)))
        ),
        each_test(&|test| {
            let page = |range: std::ops::Range<usize>| {
                let units = test.by_unit(&|n, unit| format!("{n},{}", cells(&unit[range.clone()])));
                format!(
                    "Unit,{}\n{units}",
                    cells(HOURS[range].iter().map(|hours| format!("{hours} h")))
                )
            };
            format!("{}\n{}{}", test.title(), page(0..7), page(7..11))
        }),
    ]);
}

#[test]
fn absolute_lumens_no_start_and_a_column_for_each_unit() {
    let wide = |header: String, row: &dyn Fn(usize, &[f64]) -> String| {
        let units = |t: &Test| {
            t.by_unit(&|n, unit| format!("{},{},{n},{}", t.celsius, t.milliamperes, row(n, unit)))
        };
        format!("Ts (C),If (mA),id,{header}\n{}", each_test(&units))
    };
    assert_all_clean(&[
        wide(cells(HOURS), &|n, unit| cells(unit.iter().map(|light| light * lumens(n) / 100.0))),
        wide(cells((1..=10).map(|k| format!("LM {k}k h"))), &|_, unit| {
            cells(unit[1..].iter().map(|x| x / 100.0))
        }),
        wide(cells(HOURS), &|n, unit| format!("{},{}", lumens(n), cells(&unit[1..]))),
        each_test(&|test| {
            let row = |time: usize| {
                format!("{},{}\n", HOURS[time], cells(test.units.iter().map(|unit| unit[time])))
            };
            format!(
                "{}\nHours,{}\n{}",
                test.title(),
                cells('A'..='T'),
                (0..11).map(row).collect::<String>()
            )
        }),
    ]);
}

#[test]
fn a_row_for_each_reading_or_for_each_mean() {
    let long = |header: &str, row: &dyn Fn(&Test, usize, u32, f64) -> String| {
        format!(
            "{header}\n{}",
            each_test(&|test| test.by_reading(&|n, hours, light| row(test, n, hours, light)))
        )
    };
    let all = tests();
    let side_by_side = |time: usize| {
        cells(all.iter().map(|test| format!("{},{}", HOURS[time], test.mean(time)))) + "\n"
    };
    assert_all_clean(&[
        long("T (K),I (A),DUT,t (days),Flux (lm),Vf (V),CCT (K)", &|t, n, hours, light| {
            let (kelvin, days) = (t.celsius + 273.15, f64::from(hours) / 24.0);
            format!(
                "{kelvin},{},LED{n},{days},{},3.1,3000",
                t.milliamperes / 1e3,
                light * lumens(n)
            )
        }),
        long("Condition,Unit,Hours,Loss (%)", &|t, n, hours, light| {
            format!("{},{n}A,{hours},{}", t.title(), 100.0 - light)
        }),
        long("Ts (°C),If (mA),Unit,Hours,LM (%)", &|t, n, hours, light| match (n, hours) {
            (1, 0) => format!("{},{},1,0,{light}", t.celsius, t.milliamperes),
            (_, 0) => format!(",,{n},0,{light}"),
            _ => format!(",,,{hours},{light}"),
        }),
        long("temp_c,current_ma,unit,hours,flux", &|t, n, hours, light| match (n, hours) {
            (1 | 5, 0) => format!("n/a,{},{n},0,{light}", t.milliamperes),
            _ => format!("{},{},{n},{hours},{light}", t.celsius, t.milliamperes),
        }),
        format!(
            "Sample size: 20\nTest,{}\n{}",
            cells(HOURS),
            each_test(&|t| format!("{},{}\n", t.title(), cells((0..11).map(|time| t.mean(time)))))
        ),
        format!(
            "n = 20\n{}\n{}\n{}",
            cells(all.iter().map(|test| test.title() + ",")),
            cells(["Hours,Flux"; 6]),
            (0..11).map(side_by_side).collect::<String>()
        ),
    ]);
}

#[test]
fn a_workbook_with_a_cover_and_a_sheet_for_each_test() {
    let result = json(&["lm80", "tests/suite/fit/synthetic_lm80.xlsx"]);
    assert_same(&result, &json(&["lm80", SYNTHETIC_LM80]), "the workbook");
}

#[test]
fn a_first_row_whose_decimals_could_be_thousands_is_not_the_header() {
    let table =
        "unit,0h,1000h,2000h\n1,100,95.361,95.470\n2,100,96.100,95.020\n3,100,97.250,96.500\n";
    let result = json(&["fit", "lumen", &Scratch::new().write("t.csv", table)]);
    assert_eq!(
        (&result["times"][0]["time_h"], &result["times"][0]["units"]),
        (&1000.0.into(), &3.into())
    );
}

#[test]
fn gaps_failed_units_and_slips_are_pointed_out() {
    let text = std::fs::read_to_string(root().join(super::LUMEN)).unwrap();
    let text = text.replacen("99.0,99.1\n", "0,0\n", 1).replacen(",99.7,99.7,", ",,79.7,", 1);
    let result = json(&["lm80", &Scratch::new().write("t.csv", text)]);
    assert_eq!(result["conditions"][0]["units"], 24);
    assert!(
        warns(&result, "3 readings missing")
            && warns(&result, "no light")
            && warns(&result, "`79.7`")
    );
}

#[test]
fn units_that_are_numbered_from_zero_are_not_times() {
    let header = cells((0..20).map(|number| format!("LED{number}")));
    assert_all_clean(&[each_test(&|test| {
        let row = |(time, hours): (usize, &u32)| {
            format!("{hours},{}\n", cells(test.units.iter().map(|unit| unit[time])))
        };
        let rows: String = HOURS.iter().enumerate().map(row).collect();
        format!("{}\nHours,{header}\n{rows}\n", test.title())
    })]);
}
