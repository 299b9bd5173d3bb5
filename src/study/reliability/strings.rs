//! LEDs that a netlist draws one by one, in strings side by side.

use super::parts::Reader;
use crate::ageing::hazard::Lifetime;
use crate::cosim::Source;
use crate::error::Diagnostic;
use crate::input::document::Value;
use crate::reliability::{ArrayRisk, Behaviour, Place};
use crate::spice::wiring::Wiring;

impl Reader<'_> {
    /// An open LED ends its own string, and the others then share its current. So in parallel strings
    /// LEDs are not parts that the lamp needs, but an array. A stated structure overrules this.
    pub fn follow_strings(&mut self, hazards: &Value) {
        let Some(lamp) = &self.model.lamp else { return };
        let Source::Netlist(source) = &lamp.source else { return };
        let leds: Vec<usize> = lamp.emitters.iter().map(|emitter| emitter.part).collect();
        let needed: Vec<usize> = leds.iter().filter_map(|&led| self.known[led].component).collect();
        if needed.is_empty() && self.model.array.is_empty() {
            return;
        }
        let (mut banks, in_series) = Wiring::of(&source.netlist).banks(&leds);
        banks.retain(|strings| strings.len() > 1);
        let emitter = |part: usize| lamp.emitter_of(part).expect("the strings are of LEDs");
        let emitters = |string: &Vec<usize>| string.iter().copied().map(emitter).collect();
        self.model.banks = banks.iter().map(|bank| bank.iter().map(emitters).collect()).collect();

        let (mut moved, mut is_followed) = (Vec::new(), in_series);
        for string in banks.iter().flatten() {
            // Where its diodes are alike the first stands for the string, which keeps the patterns few.
            let series = |part: &usize| lamp.emitters[emitter(*part)].series;
            let is_plain = |part: &usize| {
                series(part) == series(&string[0])
                    && self.model.array.iter().all(|risk| risk.emitter != emitter(*part))
            };
            let head = string.iter().all(is_plain).then_some(string[0]);
            for &part in string {
                let Some(component) = self.known[part].component else { continue };
                let Behaviour::Binary { risks, .. } = &self.model.components[component].behaviour
                else {
                    is_followed = false;
                    continue;
                };
                let can_follow = |&(risk, _): &(usize, usize)| {
                    let risk = &self.model.risks[risk];
                    matches!(
                        (risk.hazard.lifetime, risk.place),
                        (Lifetime::Weibull { .. }, Place::Simulated(_))
                    )
                };
                if risks.iter().all(can_follow) {
                    moved.push((component, emitter(head.unwrap_or(part)), risks.clone()));
                } else {
                    is_followed = false;
                }
            }
        }
        for (_, emitter, risks) in &moved {
            let opens = risks.iter().map(|&(risk, _)| ArrayRisk {
                emitter: *emitter,
                risk,
                short_share: 0.0,
            });
            self.model.array.extend(opens);
        }
        self.drop_components(&moved.iter().map(|it| it.0).collect::<Vec<_>>());
        if !is_followed {
            let message =
                "the LEDs are not all in series, but a failure of one is taken to end the lamp";
            let remedy =
                "say which strings it needs in `reliability.phases`, with `parallel` or `at_least`";
            self.warnings.push(
                Diagnostic::warning("led_wiring_not_followed", message)
                    .at(hazards.location())
                    .help(remedy),
            );
        }
    }

    fn drop_components(&mut self, dropped: &[usize]) {
        let mut indices = 0..;
        self.model
            .components
            .retain(|_| indices.next().is_some_and(|index| !dropped.contains(&index)));
        for known in &mut self.known {
            let kept = known.component.filter(|index| !dropped.contains(index));
            known.component =
                kept.map(|index| index - dropped.iter().filter(|&&it| it < index).count());
        }
    }
}
