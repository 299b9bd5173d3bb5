use crate::input::text;
use crate::spice::Deck;
use crate::spice::netlist::Kind;
use crate::spice::network::Core;

const PLANAR: &str = "M1 d g s b t L=2u W=1m\n.model t nmos vto=1 gamma=.5 lambda=.02 tox=50n";
const VERTICAL: &str = "M1 d g s t\n.model t vdmos vto=2 kp=3 lambda=.01 theta=.05 mtriode=1.4 cgdmin=20p cgdmax=600p a=.6";
const BIPOLAR: &str = "Q1 c b e t\n.model t npn is=1e-14 vaf=80 var=20 ikf=.1 ikr=.02 nk=.6 tf=.4n xtf=3 vtf=4 itf=.2 tr=50n rb=40 rbm=4";
const SHORT: &str =
    "M1 d g s b t L=2u W=20u\n.model t nmos vto=.8 tox=30n nsub=2e16 xj=.3u ld=.1u delta=1";
const JFET: &str = "J1 d g s t\n.model t njf vto=-2.2 beta=2m lambda=.02 b=.7 alpha=1e-2 vk=20";

fn transistor(cards: &str) -> Core {
    let netlist = format!("title\n{cards}\n.temp 76.85");
    let deck = Deck::parse(&text::from_string("test", netlist), &[]).unwrap();
    match &deck.netlist().elements[0].kind {
        Kind::Network(network) => network.core.clone().unwrap(),
        other => panic!("{other:?} is no transistor"),
    }
}

fn evaluate(transistor: &Core, inputs: &[f64]) -> (Vec<f64>, Vec<f64>) {
    let count = transistor.currents.len() + transistor.charges.len();
    let (mut values, mut slopes) = (vec![f64::NAN; count], vec![f64::NAN; count * inputs.len()]);
    transistor.law.linearise(inputs, &mut values, &mut slopes);
    (values, slopes)
}

#[test]
fn derivatives_match_finite_differences_in_every_region() {
    let fet: [&[f64]; 3] = [&[-2.0, 0.65, 0.9, 2.1, 6.0], &[-3.1, -0.2, 0.3, 9.0], &[-2.0, 0.2]];
    let junctions: [&[f64]; 3] = [&[-0.1, 0.45, 0.75], &[-0.12, 0.4, 0.7], &[0.05]];
    let crowded = format!("{BIPOLAR} irb=1m");
    let short = [
        "level=2 uexp=.1",
        "level=2 vmax=5e4 neff=2 nfs=1e11 uexp=.15",
        "level=2 lambda=.2",
        "level=3 theta=.1 eta=.1 kappa=.5",
        "level=3 theta=.1 eta=.1 vmax=1e5 nfs=1e11",
    ]
    .map(|level| format!("{SHORT} {level}"));
    let others =
        [(PLANAR, fet), (VERTICAL, fet), (JFET, fet), (BIPOLAR, junctions), (&crowded, junctions)];
    for (cards, grid) in short.iter().map(|cards| (cards.as_str(), fet)).chain(others) {
        let transistor = transistor(cards);
        let width = transistor.inputs.len();
        let points = grid[..width].iter().fold(vec![Vec::new()], |points, axis| {
            points
                .iter()
                .flat_map(|point| axis.iter().map(move |&volts| [point, &[volts][..]].concat()))
                .collect()
        });
        for (point, input) in
            points.iter().flat_map(|point| (0..width).map(move |input| (point, input)))
        {
            let moved = |by: f64| {
                let mut point = point.clone();
                point[input] += by;
                evaluate(&transistor, &point).0
            };
            let ((values, slopes), low, high) =
                (evaluate(&transistor, point), moved(-1e-6), moved(1e-6));
            for (output, value) in values.iter().enumerate() {
                let (slope, estimate) =
                    (slopes[output * width + input], (high[output] - low[output]) / 2e-6);
                // Near its threshold a level-2 current is a small difference, which rounding blurs.
                let rounding = if cards.contains("level=2") && output == 0 { 1e-12 } else { 1e-24 };
                let allowed = 1e-5 * slope.abs() + 1e-7 * value.abs() + rounding;
                assert!(
                    (slope - estimate).abs() <= allowed,
                    "{cards}: output {output} by input {input} at {point:?}: {slope}, not {estimate}"
                );
            }
        }
    }
}

#[test]
fn the_gate_has_meyers_capacitances() {
    let transistor =
        transistor("M1 d g s s t L=1m W=1m\n.model t nmos vto=1 tox=34.5314n tnom=76.85");
    // In nanofarads, of which the whole oxide has one.
    let gate = |vgs: f64, vds: f64| {
        evaluate(&transistor, &[vgs, vds]).1[2..].iter().step_by(2).sum::<f64>() * 1e9
    };
    for (vgs, vds, expected) in
        [(-1.0, 5.0, 1.0), (0.7, 5.0, 0.5), (3.0, 5.0, 2.0 / 3.0), (5.0, 0.0, 1.0)]
    {
        assert!(
            (gate(vgs, vds) - expected).abs() < 1e-4,
            "{} at {vgs} V and {vds} V",
            gate(vgs, vds)
        );
    }
}

#[test]
fn a_free_bulk_has_the_capacitance_of_its_depletion_layer() {
    let cards =
        "M1 s g s b t L=1m W=1m\n.model t nmos vto=1.6 phi=.64 gamma=1.2 tox=34.5314n tnom=76.85";
    // The flat band is at 0 V, and beyond it C = Cox/√(1 + 4·Vgb/γ²).
    for (bulk, expected) in [(3.0, 1.0), (-1.08, 0.5), (-8.64, 0.2)] {
        let by_bulk = evaluate(&transistor(cards), &[0.0, 0.0, bulk]).1[11];
        assert!((-1e9 * by_bulk - expected).abs() < 1e-4, "{by_bulk} at {bulk} V");
    }
}

#[test]
fn the_gate_drain_capacitance_runs_from_its_least_to_its_most() {
    let transistor = transistor(VERTICAL);
    for (vgs, vds, expected) in [(0.0, 1e5, 20e-12), (20.0, 0.0, 600e-12)] {
        assert!((evaluate(&transistor, &[vgs, vds]).1[2] / expected - 1.0).abs() < 1e-3);
    }
}
