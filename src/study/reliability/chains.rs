//! The Markov chains of `[[reliability.chains]]`.

use super::laws;
use super::parts::Reader;
use crate::error::Result;
use crate::input::document::{Value, suggest};
use crate::reliability::{Behaviour, States};
use crate::study::keys::{exactly_one, too_many};

const MAX_STATES: usize = 200;

impl Reader<'_> {
    pub(super) fn chain(&mut self, table: &Value) -> Result<()> {
        let (name, listed) = (&table["name"], &table["states"]);
        if listed.entries().len() > MAX_STATES {
            return Err(too_many(MAX_STATES, "states in a chain").at(listed.location()));
        }
        let (names, performances): (Vec<&str>, Vec<f64>) =
            listed.entries().map(|(state, performance)| (state, performance.number())).unzip();
        if performances.iter().all(|&performance| performance == 0.0) {
            return Err(listed
                .error("no state of this chain works")
                .help("give one a performance above zero"));
        }
        let part = self.find(name.text()).map_or_else(|| self.state(name.text(), table), Ok)?;
        self.refuse_array(part, name)?;
        if self.known[part].component.is_some() {
            return Err(name
                .error(format!("`{}` already has a hazard or a chain", name.text()))
                .help("write each way in which it fails as a transition of one chain"));
        }
        let mut transitions = Vec::new();
        for item in table["transitions"].items() {
            let [from, to] = ["from", "to"].map(|end| state(&names, item[end].text(), &item[end]));
            let (from, to) = (from?, to?);
            if from == to {
                return Err(item["to"]
                    .error("this transition ends where it starts")
                    .help("remove it"));
            }
            let hazard = match exactly_one(item, &["rate", "hazard"])? {
                ("rate", rate) => laws::constant(rate.number()),
                (_, law) => laws::read(law)?,
            };
            transitions.push((
                from,
                to,
                self.add_risk(hazard, part, table).map_err(|error| error.at(item.location()))?,
            ));
        }
        let start = start(table.get("start"), &names)?;
        let names = names.into_iter().map(String::from).collect();
        let component = self.component(part)?;
        self.model.components[component].behaviour =
            Behaviour::Chain(States { names, performances, start, transitions });
        Ok(())
    }
}

fn state(names: &[&str], name: &str, written: &Value) -> Result<usize> {
    let found = names.iter().position(|known| *known == name);
    found.ok_or_else(|| {
        written.error(format!("the chain has no state `{name}`")).help(suggest(name, names))
    })
}

fn start(given: Option<&Value>, names: &[&str]) -> Result<Vec<f64>> {
    let mut start = vec![0.0; names.len()];
    match given {
        None => start[0] = 1.0,
        Some(shares) if shares.is_table() => {
            for (name, share) in shares.entries() {
                start[state(names, name, share)?] = share.number();
            }
            let total: f64 = start.iter().sum();
            if (total - 1.0).abs() > 1e-6 {
                let message = format!("these probabilities add up to {:.4} %", 100.0 * total);
                return Err(shares.error(message).help("make them add up to 100 %"));
            }
            start.iter_mut().for_each(|share| *share /= total);
        }
        Some(name) => start[state(names, name.text(), name)?] = 1.0,
    }
    Ok(start)
}
