use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::chart::thin;
use super::scale::{Direction, Ends, Scale};
use super::*;
use crate::report::Unit;

fn labels(axis: &Axis, values: &[f64], length: f64) -> String {
    let mut scale = Scale::over(axis, values).unwrap();
    scale.choose_ticks(length, Direction::Across, Ends::Round);
    scale.ticks.sort_by(|a, b| a.0.total_cmp(&b.0));
    scale.ticks.into_iter().map(|tick| tick.1).collect::<Vec<_>>().join(" ")
}

fn svg(figure: impl Into<Figure>) -> String {
    let (name, title, caption) = (String::new(), "<title>".into(), String::new());
    let plot = Plot { name, title, caption, figure: figure.into() };
    plot.to_svg_file() + &plot.to_inline_svg(NARROW)
}

#[test]
fn ticks_are_round_in_the_unit_that_people_see() {
    let celsius = Axis::linear("", Unit::Temperature);
    assert_eq!(labels(&celsius, &[318.4, 351.8], 300.0), "40 50 60 70 80");
    assert_eq!(labels(&Axis::linear("", Unit::Si("A")), &[0.0, 0.35], 300.0), "0 100 200 300 400");
    assert_eq!(labels(&Axis::log("", Unit::Si("s")), &[1e-6, 1e-3], 300.0), "1e-6 1e-5 1e-4 1e-3");
    assert_eq!(labels(&Axis::linear("", Unit::Count), &[0.0, 2.0], 700.0), "0 1 2");
}

#[test]
fn a_weibull_distribution_is_a_line_whose_slope_is_its_shape() {
    let scale = Scale::over(&Axis::weibull(""), &[0.1, 0.9]).unwrap();
    let height = |time: f64| scale.coordinate(1.0 - (-time.powf(2.5)).exp());
    assert!(((height(1.2) - height(0.3)) / 4f64.ln() - 2.5).abs() < 1e-12);
}

#[test]
fn a_line_that_would_hide_another_has_gaps() {
    let chart = |end: f64| {
        let axis = || Axis::linear("", Unit::Number);
        let under = Series::line("a", [(0.0, 0.0), (0.5, 0.5), (1.0, 1.0)]);
        svg(Chart::new(axis(), axis())
            .with(under)
            .with(Series::line("b", [(0.0, 0.0), (1.0, end)])))
    };
    assert!(chart(1.001).contains("dasharray") && !chart(1.1).contains("dasharray"));
}

#[test]
fn thinning_keeps_a_spike_of_one_sample() {
    let mut pixels: Vec<_> = (0..100_000).map(|i| (f64::from(i) / 200.0, 50.0)).collect();
    (pixels[31_415].1, pixels[31_420].1) = (99.0, 1.0);
    let thinned = thin(&pixels);
    assert!(thinned.len() <= 4 * 500);
    assert!(thinned.contains(&pixels[31_415]) && thinned.contains(&pixels[31_420]));
}

#[test]
fn a_chart_with_no_drawable_point_says_so() {
    let chart = Chart::new(Axis::log("t", Unit::Life), Axis::weibull("F"));
    let points = Series::line("", [(0.0, 0.5), (1.0, 0.0), (f64::NAN, 0.5)]);
    assert!(svg(chart.with(points)).contains("nothing to plot"));
}

fn awkward_number() -> impl Strategy<Value = f64> {
    prop_oneof![any::<f64>(), -2.0..2.0, Just(1.0), Just(f64::NAN), Just(f64::INFINITY)]
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_numbers_and_names_give_a_sound_drawing(
        values in prop::collection::vec(awkward_number(), 0..7),
        spacings in (0..3usize, 0..3usize),
        name in "<script>[ &\"é電\u{1b}a-e]{0,80}",
    ) {
        let axis = |spacing: usize| {
            let (linear, log) = (Axis::linear(&name, Unit::Si("W")), Axis::log(&name, Unit::Life));
            [linear, log, Axis::weibull(&name)][spacing].clone()
        };
        let (x, y) = (axis(spacings.0), axis(spacings.1));
        let pairs = || values.windows(2).map(|pair| (pair[0], pair[1]));
        let first = values.first().copied().unwrap_or(0.0);
        let chart = Chart::new(x.clone(), y.clone())
            .with_all([Series::line(&name, pairs()), Series::points(&name, pairs())])
            .with(Series::band(&name, pairs().map(|(a, b)| (a, b, first))))
            .with(Series::histogram(&name, &values))
            .marker(&name, first, first)
            .vertical_line(&name, first);
        let map = HeatMap {
            x: x.clone(),
            y: y.clone(),
            colour: y.clone(),
            xs: values.clone(),
            ys: vec![first],
            values: values.clone(),
            to_scale: spacings.0 == 0,
            outlines: Vec::new(),
        };
        let network = Network {
            unit: Unit::Temperature,
            nodes: values.iter().map(|&value| (name.clone(), value, name.clone())).collect(),
            links: (0..9).map(|link| (link % 4, link * 5 % 7, name.clone())).collect(),
        };
        let bars = values.iter().map(|&value| (name.clone(), value)).collect();
        let sides = [name.clone(), name.clone()];
        let swings = pairs().map(|(a, b)| (name.clone(), [a, b])).collect();
        let tornado = Tornado { axis: y, base: first, sides, bars: swings };
        for drawing in [svg(chart), svg(map), svg(network), svg(Bars { axis: x, bars }), svg(tornado)] {
            for unsound in ["NaN", "inf ", "inf\"", "<script", "<title", "\u{1b}"] {
                prop_assert!(!drawing.contains(unsound), "{:?}", drawing.lines().find(|line| line.contains(unsound)));
            }
        }
    }
}
