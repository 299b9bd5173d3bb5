//! A study whose driver, laws or thermal model are a user's own code.

use std::sync::Arc;

use super::Study;
use crate::cosim::{Kinetics, Lamp, PlugIns, Source};
use crate::error::{Error, Result};
use crate::input::document::{Document, Setting, suggest, toml_key, toml_text};

impl Study {
    pub fn with_plug_ins(mut document: Document, plug_ins: PlugIns) -> Result<Self> {
        if let Some((_, nodes)) = &plug_ins.thermal {
            document = document.with(&[nodes_alone(nodes)?])?;
        }
        Ok(Self { plug_ins: Arc::new(plug_ins), ..Self::new(document, None)? })
    }

    /// Whether `key` is a value of the network that only names a plug-in model's nodes.
    pub(super) fn is_replaced(&self, key: &str) -> bool {
        self.plug_ins.thermal.is_some() && key.starts_with("thermal.")
    }

    pub(super) fn plug_in(&self, lamp: &mut Lamp) -> Result<()> {
        if self.plug_ins.driver.is_some() && matches!(lamp.source, Source::Netlist(_)) {
            return Err(self.root()["driver"]
                .error("a plug-in driver replaces an ideal source, but this study has a netlist")
                .help("give `driver.current` and `driver.efficiency` in place of the netlist"));
        }
        for (name, law) in &self.plug_ins.laws {
            let names: Vec<&str> = lamp.mechanisms.iter().map(|each| &*each.name).collect();
            if !names.iter().any(|known| known.eq_ignore_ascii_case(name)) {
                let message = format!("the study has no mechanism `{name}` for the plug-in law");
                return Err(Error::input(message).help(suggest(name, &names)));
            }
            for each in lamp.mechanisms.iter_mut().filter(|it| it.name.eq_ignore_ascii_case(name)) {
                if matches!(each.kinetics, Kinetics::Cycling(_)) {
                    return Err(Error::input(format!("`{name}` wears by cycles, and has no rate"))
                        .help("give the plug-in law a mechanism that runs with time"));
                }
                each.plug_in(law);
            }
        }
        Ok(())
    }
}

/// A network that is never solved. It lets the rest of the study name the nodes.
fn nodes_alone(names: &[String]) -> Result<Setting> {
    let nodes: Vec<_> = names.iter().map(|name| format!("{} = {{}}", toml_key(name))).collect();
    let link = |name: &String| {
        let [link, node] = [&format!("plug-in {name}"), name].map(|text| toml_text(text));
        format!("{{ name = {link}, between = [{node}, \"ambient\"], resistance = \"1 K/W\" }}")
    };
    let (nodes, links) = (nodes.join(", "), names.iter().map(link).collect::<Vec<_>>().join(", "));
    let table = format!("thermal={{ model = {{ nodes = {{ {nodes} }}, links = [{links}] }} }}");
    Setting::parse("the plug-in thermal model", &table)
}
