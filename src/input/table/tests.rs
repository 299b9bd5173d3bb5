use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::error::Result;
use crate::input::text;
use crate::units::Dimension;

const TIME: Role = Role { name: "time", synonyms: &["t", "*time"] };

fn table_with(text: &str, options: &TableOptions) -> Result<Table> {
    Text::new(text::from_string("t.csv", text), options).table()
}

fn table(text: &str) -> Table {
    table_with(text, &TableOptions::default()).unwrap_or_else(|error| panic!("{text}\n{error}"))
}

fn times(text: &str, options: &TableOptions) -> Result<Vec<f64>> {
    let table = table_with(text, options)?;
    Ok(table.times(table.require(&TIME)?, "s")?.into_iter().flatten().collect())
}

fn headers(text: &str) -> Vec<String> {
    table(text).columns().iter().map(|column| column.header.clone()).collect()
}

#[test]
fn every_spelling_of_a_log_gives_the_same_values() {
    let files = [
        "Time,T1\n0,25.5\n60,26\n1200,27.25\n",
        "TIME [MS];t1 (°C)\n0;25,5\n60.000;26\n1.200.000;27,25",
        "sep=;\ntime;T1;\n0;25,5;\n;;\n60;26;\n1\u{a0}200;27,25;\n;;\n",
        "Oven run, lamp 3\n\nInterval,60\nChannels,1\nTime,T1\ns,degC\n0,25.5\n60,26\n1200,27.25\n",
        "# logger 7\n# time_min T1_c\n0 25.5\n1  26\n# door opened\n20\t27.25\n",
        "DATA\n#Time [s]    T1 [K]\n 0.0e0  298.65\n 6.0e1  299.15\n 1.2e3  300.4\n",
        "\"T1\", \"Time, s\"\n\"25.5\", \"0\"\n\"26\", \"60\"\n\"27.25\", \"1,200\"\n",
        "```\n| Time | T1 |\n|---|---:|\n| 0 s | 25.5 °C |\n| 1 min | 26°C |\n| 20 min | 81.05 °F |\n```",
        "Clock,Sensors\nTime,T1/oC\n23:59:30,25.5\n00:00:30,26\n00:19:30,27.25\nAverage,26\nEnd of log\n",
        "Time\tT1\n2024-02-29 23:59:30\t25,5\n2024-03-01 00:00:30\t26\n2024-03-01T01:19:30+01:00\t27,25\n",
        "Date,Time,T1\n1/2/2024,11:59:30 PM,25.5\n1/3/2024,12:00:30 AM,26\n1/3/2024,12:19:30 AM,27.25\n",
        "Time (mm:ss),T1,Remark\n00:00,25.5,start\n01:00,26\n20:00,２7.25,\"two\nlines\"\n",
        "Time,T1\n12:59:30,25.5\n1:00:30,26\nTime,T1\n1:19:30,27.25\n",
        "Time,\tT1\n0,\t25.5\n60,\t26\n1200,\t27.25\n",
        "Time T1\n0,0 25,5\n60,0 26,0\n1200,0 27,25\n",
    ];
    for text in files {
        let table = table(text);
        let read = times(text, &TableOptions::default()).unwrap_or_else(|e| panic!("{text}\n{e}"));
        assert_eq!(read, [0.0, 60.0, 1200.0], "{text}");
        let sensor = table.column("T1").unwrap_or_else(|| panic!("{text}"));
        let kelvin = table.values(sensor, Dimension::TEMPERATURE, Some("degC")).unwrap();
        for (read, expected) in kelvin.iter().zip([298.65, 299.15, 300.4]) {
            assert!((read.unwrap() - expected).abs() < 1e-9, "{text}");
        }
    }
}

#[test]
fn a_header_of_numbers_is_told_from_data() {
    let wide = ["Unit", "0", "1000", "2000"];
    assert_eq!(headers("Unit,0,1000,2000\n1,100,99,98\n2,100,99,97\n"), wide);
    assert_eq!(headers("Title\nTs,55\nUnit,0,1000,2000\nA,100,99,98\nB,100,99,97\n"), wide);
    assert_eq!(headers("Unit,Hours,,\n,0,1000,2000\nA,100,99,98\nB,100,99,97\n"), wide);
    assert_eq!(headers("a,b,c\nid,0h,500h\nA,1,0.9\nB,1,0.8\n"), ["id", "0h", "500h"]);
    assert_eq!(headers("Hours,7,3,5\n0,1,1,1\n500,0.9,0.9,0.8\n"), ["Hours", "7", "3", "5"]);
    assert_eq!(headers("1,25,350\n2,25,350\n3,25,350\n"), ["1", "2", "3"]);
}

#[test]
fn missing_cells_are_none() {
    let table = table("a,b,c\n1,,3\n2,n/a\n#N/A,NaN,4\n4,5,6\n");
    let read = |name| table.values(table.column(name).unwrap(), Dimension::NUMBER, None).unwrap();
    assert_eq!(read("a"), [Some(1.0), Some(2.0), None, Some(4.0)]);
    assert_eq!(read("b"), [None, None, None, Some(5.0)]);
    assert_eq!(read("c"), [Some(3.0), None, Some(4.0), Some(6.0)]);
}

#[test]
fn titles_between_blocks_are_notes() {
    let table = table(
        "Ts = 55 °C\nid,0h,1h,2h\n1,9,8,7\nMean,9,8,7\nTs,85\nid,0h,1h,2h\n1,9,7,5\n2,9,7,5\n3,9,7,5\n4,9,7,5",
    );
    assert_eq!(table.len(), 5);
    assert_eq!(table.notes().collect::<Vec<_>>(), [(0, "Ts = 55 °C"), (1, "Ts,85")]);
}

#[test]
fn a_last_letter_is_a_unit_only_where_it_can_be() {
    let table = table("T_A,Sensor E,Sensor F,oven_f\n50,50,50,50\n");
    let kelvin = |i: usize| {
        table.values(&table.columns()[i], Dimension::TEMPERATURE, Some("degC")).unwrap()[0].unwrap()
    };
    assert_eq!([kelvin(0), kelvin(2), kelvin(3).round()], [323.15, 323.15, 283.0]);
}

#[test]
fn what_is_doubtful_names_its_line_and_the_flag_that_settles_it() {
    let with = |change: fn(&mut TableOptions)| {
        let mut options = TableOptions::default();
        change(&mut options);
        options
    };
    let cases = [
        ("time;y\n0;1\n1,500;2\n", 3, "--decimal", with(|o| o.decimal = Some(Decimal::Comma)), 1.5),
        (
            "time,y\n01/01/2024,1\n01/02/2024,2\n",
            3,
            "--date-order",
            with(|o| o.date_order = Some(DateOrder::Mdy)),
            86400.0,
        ),
        (
            "time,y\n00:00,1\n00:30,2\n",
            3,
            "--unit",
            with(|o| o.unit = [("time".into(), "mm:ss".into())].into()),
            30.0,
        ),
        (
            "time (Std),y\n0,1\n2,2\n",
            1,
            "--unit",
            with(|o| o.unit = [("time".into(), "h".into())].into()),
            7200.0,
        ),
        (
            "Tid,y\n0,1\n2,2\n",
            1,
            "--column",
            with(|o| o.column = [("time".into(), "tid".into())].into()),
            2.0,
        ),
        (
            "on time,off time\n0,0\n2,3\n",
            1,
            "--column",
            with(|o| o.column = [("time".into(), "2".into())].into()),
            3.0,
        ),
    ];
    for (text, line, flag, options, second) in cases {
        let error = times(text, &TableOptions::default()).unwrap_err();
        assert_eq!(error.diagnostics()[0].line(), Some(line), "{error}");
        assert!(error.render(crate::error::Spelling::Flags, false).contains(flag), "{error}");
        assert_eq!(times(text, &options).unwrap(), [0.0, second]);
    }
}

#[test]
fn a_faulty_row_is_never_passed_over() {
    let cases = [
        ("time,y\nabout 0,1\n1,2\n2,3\n", 2, "not a number"),
        ("time,y\n0,1\nsoon,2\n2,3\n", 3, "not a number"),
        ("time,y\n0,1\n1,2,5\n2,3\n3,3\n", 3, "3 cells"),
        ("time,y\n0,1\n1 kg,2\n", 3, "not a unit of time"),
        ("time,y\n0,1\n1,2\n2,3\ntime,z\n0,1\n1,2\n", 5, "second table"),
        ("time,y\n2023-02-28,1\n2023-02-29,1\n", 3, "no valid date"),
    ];
    for (text, line, cause) in cases {
        let error = times(text, &TableOptions::default()).unwrap_err();
        assert_eq!(error.diagnostics()[0].line(), Some(line), "{error}");
        assert!(error.to_string().contains(cause), "{error}");
    }
    for empty in ["", "time,y\n"] {
        assert!(
            times(empty, &TableOptions::default()).unwrap_err().to_string().contains("no rows")
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 1000, ..Default::default() })]

    #[test]
    fn any_text_gives_finite_values_or_an_error(
        text in "(time|T \\(°C\\)|[0-9]{1,4}|[0-9]{1,2}|[-,,,;.:/\t\"#%e µ(\\[]|\n|\n|12:30|1/2/24|Mean){0,60}"
    ) {
        if let Ok(table) = table_with(&text, &TableOptions::default()) {
            for column in table.columns() {
                let times = table.times(column, "s").unwrap_or_default();
                prop_assert!(times.iter().flatten().all(|time| time.is_finite()));
            }
        }
    }
}
