//! Networks and ladders written as thermal model files and as SPICE.

use std::collections::HashSet;
use std::path::Path;

use crate::input::document::{FORMAT, toml_key, toml_quantity, toml_text};
use crate::thermal::convection::{Convection, Shape};
use crate::thermal::ladder::{Cauer, Foster};
use crate::thermal::{AMBIENT, Law, Network, Place, Solver};
use crate::units::{Dimension, ZERO_CELSIUS};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Format {
    Toml,
    Spice,
}

impl Format {
    /// As a study tells them apart.
    pub fn of(path: &Path) -> Self {
        let is_toml = path.extension().is_some_and(|end| end.eq_ignore_ascii_case("toml"));
        if is_toml { Self::Toml } else { Self::Spice }
    }

    pub fn extension(self) -> &'static str {
        if self == Self::Toml { "toml" } else { "cir" }
    }
}

/// One line, whatever `text` holds.
pub(super) fn comment(mark: &str, text: &str) -> String {
    format!("{mark} {}\n", text.replace(char::is_control, " "))
}

fn pair(key: &str, value: f64, dimension: Dimension) -> String {
    format!("{key} = {}", toml_quantity(value, dimension))
}

/// A network whose nodes all have names, and whose links are each a group.
pub(crate) fn toml(network: &Network, name: &str, remark: &str) -> String {
    let mut text =
        comment("#", remark) + &format!("format = {FORMAT}\nname = {}\n", toml_text(name));
    let ambient = network.nodes[AMBIENT].fixed.unwrap_or(ZERO_CELSIUS);
    text += &format!("{}\n\n[nodes]\n", pair("ambient", ambient, Dimension::TEMPERATURE));
    for (id, node) in network.nodes.iter().enumerate().skip(1) {
        let keys = [
            ("heat", node.heat, Dimension::POWER),
            ("capacity", node.capacity, Dimension::HEAT_CAPACITY),
            ("temperature", node.fixed.unwrap_or(0.0), Dimension::TEMPERATURE),
        ];
        let keys = keys.into_iter().filter(|key| key.1 != 0.0);
        let keys: Vec<_> =
            keys.map(|(key, value, dimension)| pair(key, value, dimension)).collect();
        text +=
            &format!("{} = {{ {} }}\n", toml_key(&network.name(Place::Node(id))), keys.join(", "));
    }
    for link in &network.links {
        let [from, to] = [link.from, link.to].map(|id| network.name(Place::Node(id)));
        let name = &network.groups[link.group.0].name;
        text += "\n[[links]]\n";
        if *name != format!("{from}-{to}") {
            text += &format!("name = {}\n", toml_text(name));
        }
        text +=
            &format!("between = [{}, {}]\n{}\n", toml_text(&from), toml_text(&to), law(&link.law));
    }
    text
}

fn law(law: &Law) -> String {
    match law {
        Law::Conductance(size) => pair("resistance", size.recip(), Dimension::THERMAL_RESISTANCE),
        Law::Radiation { emissivity, area } => format!(
            "radiation = {{ {}, {} }}",
            pair("emissivity", *emissivity, Dimension::NUMBER),
            pair("area", *area, Dimension::AREA)
        ),
        Law::Convection(law) => format!("convection = {{ {} }}", convection(law)),
    }
}

fn convection(&Convection { shape, length, area }: &Convection) -> String {
    let (name, measure) = match shape {
        Shape::VerticalPlate => ("vertical_plate", "height"),
        Shape::HorizontalPlate { facing_up: true } => ("plate_facing_up", "length"),
        Shape::HorizontalPlate { facing_up: false } => ("plate_facing_down", "length"),
        Shape::HorizontalCylinder => ("horizontal_cylinder", "diameter"),
        Shape::Sphere => ("sphere", "diameter"),
        Shape::Fins { .. } => ("fins", "gap"),
    };
    let size = |key: &str, value: f64| pair(key, value, Dimension::LENGTH);
    let mut keys = vec![format!("shape = \"{name}\""), size(measure, length)];
    if let Shape::Fins { height, blade } = shape {
        keys.push(size("height", height));
        if let Some(blade) = blade {
            keys.extend([size("depth", blade.depth), size("thickness", blade.thickness)]);
            keys.push(pair("conductivity", blade.conductivity, Dimension::THERMAL_CONDUCTIVITY));
        }
    }
    keys.push(pair("area", area, Dimension::AREA));
    keys.join(", ")
}

const ANALOGY: &str = "* Volts are degC, amperes are W, ohms are K/W and farads are J/K.\n";

/// Gives out names that any SPICE reads, no two alike.
#[derive(Default)]
struct Names(HashSet<String>);

impl Names {
    fn take(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_lowercase().replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        while !self.0.insert(name.clone()) {
            name.push('_');
        }
        name
    }
}

/// A netlist with its sources. A link that is not linear gets its resistance in `solver`'s state.
pub(crate) fn spice(solver: &Solver, remark: &str) -> String {
    let network = solver.network();
    let (mut node_names, mut names) = (Names::default(), Names::default());
    let nodes: Vec<String> = (network.nodes.iter())
        .map(|node| node.name.as_ref().map_or("0".to_owned(), |name| node_names.take(name)))
        .collect();
    let mut text = comment("*", remark) + ANALOGY;
    let mut card = |letter: char, name: &str, ends: [&str; 2], value: f64| {
        let name =
            if name.starts_with(letter) { name.to_owned() } else { format!("{letter}_{name}") };
        text += &format!("{} {} {} {value:.9e}\n", names.take(&name), ends[0], ends[1]);
    };
    let temperatures = solver.temperatures();
    for link in &network.links {
        let (from, to) = (temperatures[link.from], temperatures[link.to]);
        let from = if from == to { from + 1.0 } else { from };
        let resistance = (from - to) / link.law.flow(from, to);
        card(
            'r',
            &network.groups[link.group.0].name,
            [&nodes[link.from], &nodes[link.to]],
            resistance,
        );
    }
    for capacitor in &network.capacitors {
        let ends = [nodes[capacitor.from].as_str(), &nodes[capacitor.to]];
        card('c', &format!("c_{}_{}", ends[0], ends[1]), ends, capacitor.capacity);
    }
    for (id, (node, name)) in
        network.nodes.iter().zip(&nodes).enumerate().filter(|(_, (_, name))| *name != "0")
    {
        let heat = solver.heat(Place::Node(id));
        if node.fixed.is_some() {
            card('v', &format!("v_{name}"), [name, "0"], temperatures[id] - ZERO_CELSIUS);
        } else if heat != 0.0 {
            card('i', &format!("i_{name}"), ["0", name], heat);
        }
        if node.capacity > 0.0 {
            card('c', &format!("c_{name}"), [name, "0"], node.capacity);
        }
    }
    // The nodes that a netlist shorted to another.
    for region in &network.regions {
        let ends = [&node_names.take(&region.name), nodes[region.shares[0].0].as_str()];
        card('r', &format!("r_{}", ends[0]), ends, 0.0);
    }
    text + ".op\n.end\n"
}

/// A model of one ladder from `junction` to the ambient.
pub(crate) fn ladder_toml(cauer: &Cauer, heat: Option<f64>, remark: &str) -> String {
    let heat = pair("heat", heat.unwrap_or(1.0), Dimension::POWER);
    let mut text = comment("#", remark);
    text += &format!("format = {FORMAT}\n\n[nodes]\njunction = {{ {heat} }}\n\n");
    text += "[[links]]\nbetween = [\"junction\", \"ambient\"]\ncauer = [\n";
    for rung in &cauer.0 {
        let resistance = pair("resistance", rung.resistance, Dimension::THERMAL_RESISTANCE);
        let capacity = pair("capacity", rung.capacity, Dimension::HEAT_CAPACITY);
        text += &format!("    {{ {resistance}, {capacity} }},\n");
    }
    text + "]\n"
}

/// The subcircuits `zth_cauer` and `zth_foster`, each from the junction to the reference.
pub(crate) fn ladder_spice(foster: &Foster, cauer: &Cauer, remark: &str) -> String {
    let subcircuit = |name: &str, stages: Vec<(f64, f64)>, is_grounded: bool| {
        let node = |index: usize| match index {
            0 => "junction".to_owned(),
            _ if index == stages.len() => "reference".to_owned(),
            _ => format!("n{index}"),
        };
        let mut text = format!(".subckt {name} junction reference\n");
        for (index, (resistance, capacity)) in stages.iter().enumerate() {
            let (number, from, to) = (index + 1, node(index), node(index + 1));
            let foot = if is_grounded { "0" } else { &to };
            text += &format!("R{number} {from} {to} {resistance:.9e}\n");
            text += &format!("C{number} {from} {foot} {capacity:.9e}\n");
        }
        text + ".ends\n"
    };
    let rungs = cauer.0.iter().map(|rung| (rung.resistance, rung.capacity));
    let terms = foster.0.iter().map(|term| (term.resistance, term.time_constant / term.resistance));
    comment("*", remark)
        + ANALOGY
        + &subcircuit("zth_cauer", rungs.collect(), true)
        + "* The Foster form holds only while `reference` is at a fixed temperature.\n"
        + &subcircuit("zth_foster", terms.collect(), false)
}
