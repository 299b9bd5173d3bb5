//! The structure of `[[reliability.phases]]`, and how long each part conducts in it.

use super::parts::Reader;
use crate::error::{Diagnostic, Result};
use crate::input::document::Value;
use crate::reliability::{Behaviour, Block, Phase};
use crate::study::keys::{at_most, distinct, exactly_one, needed, number_at, refuse, too_many};

const MAX_PHASES: usize = 200;
/// Of parts in all phases together, each part once for each of its levels. Composition recurses
/// that deep when every mention is taken for another part.
const MAX_MENTIONS: usize = 5_000;
/// Shares that were rounded may miss the whole by this much.
const SHARE_TOLERANCE: f64 = 0.011;

impl Reader<'_> {
    pub(super) fn phases(&mut self, list: &Value) -> Result<()> {
        let tables = list.items();
        at_most(tables, MAX_PHASES, "phases")?;
        distinct(tables, "phase")?;
        self.each(list, Self::phase)?;
        let mut duties: Vec<Option<f64>> = vec![None; self.model.components.len()];
        let mut mentions = 0;
        for ((table, share), index) in tables.iter().zip(shares(tables)?).zip(0..) {
            let mut needs = self.model.phases[index].needs.parts();
            mentions += needs
                .iter()
                .map(|&part| self.model.components[part].levels().len() - 1)
                .sum::<usize>();
            if mentions > MAX_MENTIONS {
                return Err(too_many(MAX_MENTIONS, "mentions of parts").at(table.location()));
            }
            needs.sort_unstable();
            needs.dedup();
            let idle = self.idle(&table["idle"], &needs)?;
            for part in needs {
                self.check_repair(part, table)?;
                *duties[part].get_or_insert(0.0) += if idle.contains(&part) { 0.0 } else { share };
            }
        }
        for (component, duty) in self.model.components.iter_mut().zip(duties) {
            component.duty = duty.unwrap_or(1.0).min(1.0);
        }
        Ok(())
    }

    fn phase(&mut self, table: &Value) -> Result<()> {
        let members = self.members(&table["needs"])?;
        let (needs, demand) = (Block::AtLeast(members.len(), members), number_at(table, "demand"));
        let best: Vec<f64> = self
            .model
            .components
            .iter()
            .map(|part| part.levels().into_iter().fold(0.0, f64::max))
            .collect();
        let most = needs.performance(&best);
        if demand.is_some_and(|demand| demand > most * (1.0 + 1e-11)) {
            return Err(table["demand"]
                .error(format!("this demand is never met: the parts give at most {most}"))
                .help("lower it; a series gives no more than its least member"));
        }
        self.model.phases.push(Phase { name: table["name"].text().into(), needs, demand });
        Ok(())
    }

    /// A pattern stands for each of the parts that it picks.
    fn members(&mut self, list: &Value) -> Result<Vec<Block>> {
        let mut members = Vec::new();
        for item in list.items() {
            if item.is_table() {
                members.push(self.block(item)?);
                continue;
            }
            for part in self.named(item)? {
                self.refuse_array(part, item)?;
                members.push(Block::Part(self.component(part)?));
            }
        }
        if members.is_empty() {
            return Err(list.error("this block is empty").help("list its parts, or remove it"));
        }
        Ok(members)
    }

    fn block(&mut self, table: &Value) -> Result<Block> {
        let (kind, list) = exactly_one(table, &["series", "parallel", "sum", "of"])?;
        let members = self.members(list)?;
        if kind != "of" {
            refuse(table, &["at_least"], "without `of`")?;
        }
        Ok(match kind {
            "series" => Block::AtLeast(members.len(), members),
            "parallel" => Block::AtLeast(1, members),
            "sum" => Block::Sum(members),
            _ => {
                let least = needed(table, "at_least", "of")?;
                let (k, n) = (least.count(), members.len());
                if k > n {
                    return Err(least
                        .error(format!("{k} out of {n} can never work"))
                        .help(format!("ask for 1 to {n}")));
                }
                Block::AtLeast(k, members)
            }
        })
    }

    fn idle(&self, list: &Value, needs: &[usize]) -> Result<Vec<usize>> {
        let mut idle = Vec::new();
        for name in list.items() {
            for part in self.named(name)?.into_iter().map(|part| &self.known[part]) {
                idle.push(part.component.filter(|index| needs.contains(index)).ok_or_else(
                    || {
                        name.error(format!("this phase does not need `{}`", part.name))
                            .help("remove it: a part ages only in the phases that need it")
                    },
                )?);
            }
        }
        Ok(idle)
    }

    /// The structure sees only a part's present state, so it cannot know of a lapse that was mended.
    fn check_repair(&mut self, part: usize, phase: &Value) -> Result<()> {
        let component = &self.model.components[part];
        let Behaviour::Chain(states) = &component.behaviour else { return Ok(()) };
        let moves = || {
            states
                .transitions
                .iter()
                .map(|&(from, to, _)| (states.performances[from], states.performances[to]))
        };
        let name = &component.name;
        if let Some(demand) =
            phase.get("demand").filter(|_| moves().any(|(from, to)| 0.0 < from && from < to))
        {
            return Err(demand
                .error(format!("`{name}` can recover, so a demand on it could be missed and then met again"))
                .help("write the whole group as one chain, with zero for each state that misses the demand"));
        }
        if moves().any(|(from, to)| from == 0.0 && to > 0.0) {
            let message = format!(
                "the phases take the first failure of `{name}` as final, though it is repaired"
            );
            let remedy = "to credit repair within a redundant group, write the group as one chain";
            self.warnings.push(Diagnostic::warning("recovery_ignored", message).help(remedy));
        }
        Ok(())
    }
}

/// Each phase's share of the cycle. A lone phase need not state its own.
fn shares(tables: &[Value]) -> Result<Vec<f64>> {
    let share = |table: &Value| {
        number_at(table, "share").or((tables.len() == 1).then_some(1.0)).ok_or_else(|| {
            table
                .error("each of several phases needs its `share` of the cycle")
                .help("add one, such as share = \"40 %\"")
        })
    };
    let shares = tables.iter().map(share).collect::<Result<Vec<f64>>>()?;
    let total: f64 = shares.iter().sum();
    match tables.last() {
        Some(last) if (total - 1.0).abs() > SHARE_TOLERANCE => Err(last["share"]
            .error(format!("the phases' shares add up to {:.1} %", 100.0 * total))
            .help("make them add up to 100 %")),
        _ => Ok(shares.iter().map(|share| share / total).collect()),
    }
}
