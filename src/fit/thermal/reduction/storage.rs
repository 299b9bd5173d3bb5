//! The heat capacities of a reduced network, and how well it then warms up.

use super::reducer::{Reducer, outflows, scales};
use crate::error::Result;
use crate::thermal::{Place, Solver, Transient};

impl Reducer {
    /// Gives each node the capacity that matches the mean delay of its warming (Elmore's), found by
    /// heating every cell a little in proportion to the heat that it holds. Returns the longest delay.
    pub(super) fn add_capacities(&mut self, small: &Solver) -> Result<f64> {
        let nominal = self.case(self.loads(&mut |_| 1.0, 0.0), 1.0)?;
        let (mut nudged, ambient) = (self.full.clone(), self.full.ambient());
        let nodes = self.full.network().nodes.iter().zip(self.full.temperatures());
        let mut held: Vec<f64> =
            nodes.map(|(node, temperature)| node.capacity * (temperature - ambient)).collect();
        for capacitor in &self.full.network().capacitors {
            let [from, to] = [capacitor.from, capacitor.to].map(|id| self.full.temperatures()[id]);
            held[capacitor.from] += capacitor.capacity * (from - to);
            held[capacitor.to] -= capacitor.capacity * (from - to);
        }
        let heat: f64 = self.skeleton.nodes.iter().map(|node| node.heat.abs()).sum();
        let rate = 1e-3 * heat
            / held.iter().map(|joules| joules.abs()).sum::<f64>().max(f64::MIN_POSITIVE);
        held.iter()
            .enumerate()
            .for_each(|(id, joules)| nudged.add_heat(Place::Node(id), rate * joules));
        nudged.solve()?;
        let (cool, warm) = (nominal.temperatures, self.read(&nudged));
        let [before, after] =
            [&cool, &warm].map(|temperatures| outflows(small.network(), temperatures));
        let mut delay: f64 = 0.0;
        for (id, scale) in scales(&cool).into_iter().enumerate() {
            if self.is_free(id) {
                let capacity = (after[id] - before[id]) / (rate * (cool[id] - ambient));
                self.skeleton.nodes[id].capacity =
                    if capacity.is_finite() { capacity.max(0.0) } else { 0.0 };
                delay = delay.max((warm[id] - cool[id]).abs() / (rate * scale));
            }
        }
        Ok(delay)
    }

    /// From a tenth of the longest delay on: a few nodes cannot follow what is much faster.
    pub(super) fn warm_up_error(&self, small: Solver, delay: f64) -> Result<f64> {
        let scales = scales(&self.read(&self.full));
        let mut both = [self.full.clone(), small].map(|mut solver| {
            solver.fill(solver.ambient());
            Transient::new(solver)
        });
        let mut largest: f64 = 0.0;
        for share in [0.1, 0.1, 0.2, 0.4, 0.8, 1.6] {
            both.iter_mut().try_for_each(|transient| transient.hold(share * delay))?;
            let (full, small) = (self.read(&both[0].solver), both[1].solver.temperatures());
            for id in (0..scales.len()).filter(|&id| self.is_wanted[id]) {
                largest = largest.max((small[id] - full[id]).abs() / scales[id]);
            }
        }
        Ok(largest)
    }
}
