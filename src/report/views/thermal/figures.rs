//! Pictures of a solved thermal model.

use std::collections::HashMap;

use super::shared::{KELVIN_PER_WATT, WATTS};
use crate::report::Report;
use crate::report::Unit;
use crate::report::plot::{self, Axis, HeatMap};
use crate::thermal::geometry::{Side, Symmetry};
use crate::thermal::mesh::Mesh;
use crate::thermal::{Law, Place, Solver};

/// The temperature field of a meshed model, or else the diagram of its network.
pub(crate) fn draw(mesh: Option<&Mesh>, solver: &Solver, report: &mut Report) {
    if let Some(mesh) = mesh {
        report.plot("temperature_field", "Temperature field", || temperature_field(mesh, solver));
        report.caption("A section through the body. The lines are the borders of its regions.");
    } else {
        report.plot("thermal_network", "Thermal network", || network_diagram(solver));
        report.caption("Heat flows downwards, from the hottest node. Each link shows its resistance and the heat that it carries.");
    }
}

fn network_diagram(solver: &Solver) -> plot::Network {
    let network = solver.network();
    let mut diagram =
        plot::Network { unit: Unit::Temperature, nodes: Vec::new(), links: Vec::new() };
    let mut indices = HashMap::new();
    let mut index = |place: Place, nodes: &mut Vec<_>| {
        *indices.entry(network.name(place)).or_insert_with_key(|name| {
            let heat = solver.heat(place);
            let note =
                if heat == 0.0 { String::new() } else { format!("{} in", WATTS.show_to(heat, 3)) };
            nodes.push((name.clone(), solver.temperature(place), note));
            nodes.len() - 1
        })
    };
    for (group, flow) in network.groups.iter().zip(solver.group_flows()) {
        let Some((from, to, law)) = &group.whole else { continue };
        let kind = match law {
            Law::Conductance(conductance) => KELVIN_PER_WATT.show_to(conductance.recip(), 3),
            Law::Radiation { .. } => "radiation".to_owned(),
            Law::Convection(_) => "convection".to_owned(),
        };
        let label = format!(
            "{kind}\n{}",
            WATTS.show_to(if flow.abs() < 1e-9 { 0.0 } else { flow.abs() }, 3)
        );
        let ends = [*from, *to].map(|place| index(place, &mut diagram.nodes));
        diagram.links.push((ends[0], ends[1], label));
    }
    diagram
}

/// A revolved body is shown on both sides of its axis.
fn temperature_field(mesh: &Mesh, solver: &Solver) -> HeatMap {
    let grid = &mesh.grid;
    let [mut xs, ys] = grid.lines.clone();
    let mut values = vec![f64::NAN; grid.size()];
    for (cell, _) in grid.filled() {
        values[grid.index(cell)] = solver.temperatures()[mesh.node(cell)];
    }
    let mut outlines = borders(mesh);
    let is_axial = grid.symmetry == Symmetry::Axial;
    if is_axial {
        let has_bore = xs[0] > 0.0;
        let mirrored = |row: &[f64]| {
            let left = row.iter().rev().copied().chain(has_bore.then_some(f64::NAN));
            left.chain(row.iter().copied()).collect::<Vec<_>>()
        };
        values = values.chunks(xs.len() - 1).flat_map(mirrored).collect();
        xs = xs.iter().rev().filter(|&&x| x > 0.0).map(|x| -x).chain(xs.iter().copied()).collect();
        outlines.retain(|line| line.iter().any(|point| point.0 > 0.0));
        let left: Vec<Vec<_>> =
            outlines.iter().map(|line| line.iter().map(|&(x, y)| (-x, y)).collect()).collect();
        outlines.extend(left);
    }
    let [x, y] = if is_axial { ["r", "z"] } else { ["x", "y"] }
        .map(|name| Axis::linear(name, Unit::Si("m")));
    let colour = Axis::linear("Temperature", Unit::Temperature);
    HeatMap { x, y, colour, xs, ys, values, to_scale: true, outlines }
}

/// The faces between regions and around the body, joined into straight runs.
fn borders(mesh: &Mesh) -> Vec<Vec<(f64, f64)>> {
    let grid = &mesh.grid;
    let mut faces = Vec::new();
    for (cell, _) in grid.filled() {
        for (axis, high) in [(0, false), (0, true), (1, false), (1, true)] {
            let beyond =
                grid.neighbour(cell, Side { axis, high }).and_then(|other| mesh.region(other));
            if beyond != mesh.region(cell) && (high || beyond.is_none()) {
                faces.push((axis, cell[axis] + usize::from(high), cell[1 - axis]));
            }
        }
    }
    faces.sort_unstable();
    let runs = faces.chunk_by(|a, b| (a.0, a.1, a.2 + 1) == *b).map(|run| {
        let (axis, line, first) = run[0];
        let at = grid.lines[axis][line];
        let ends = [first, first + run.len()].map(|index| grid.lines[1 - axis][index]);
        ends.map(|along| if axis == 0 { (at, along) } else { (along, at) }).to_vec()
    });
    runs.collect()
}
