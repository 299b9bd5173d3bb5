//! Why a solve stopped, and the message that tells the user where to look.

use super::equations::Equations;
use super::topology;
use crate::error::{Diagnostic, Error};
use crate::spice::netlist::{ElementId, Netlist};

#[derive(Debug, Clone, Copy)]
pub(super) enum Culprit {
    Element(ElementId),
    /// The equation of this unknown has no solution.
    Unknown(usize),
}

#[derive(Debug)]
pub(super) enum Fault {
    /// No step, however short, could be taken at this time.
    Stalled(f64, Culprit),
    NoOperatingPoint(Culprit),
    /// The limit on steps was reached, most lately on account of this part.
    Overworked(u64, Culprit),
    /// This part's charge or flux never settles.
    Unsettled(ElementId),
    Other(Error),
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Other(error)
    }
}

impl Fault {
    pub fn explain(self, netlist: &Netlist, equations: &Equations) -> Error {
        let (culprit, message, remedy) = match self {
            Self::Other(error) => return error,
            Self::Stalled(time, culprit) => (
                culprit,
                format!("the circuit has no solution that can be followed past {time:.6e} s"),
                "look there for a value that grows without bound, or for ideal sources that \
                 contradict each other; a small series resistance or capacitance often cures it",
            ),
            Self::NoOperatingPoint(culprit) => (
                culprit,
                "the circuit has no DC operating point".into(),
                "give it a DC path, or start from stated initial conditions with `uic` on `.tran`",
            ),
            Self::Overworked(limit, culprit) => (
                culprit,
                format!("the circuit needs more than the limit of {limit} time steps"),
                "damp any ringing there, give a comparator some hysteresis, or simulate less time",
            ),
            Self::Unsettled(element) => (
                Culprit::Element(element),
                "the circuit does not settle to a steady state".into(),
                "check that the load is connected the right way round and that each control loop \
                 can reach its target; a `.tran` run shows what the circuit does",
            ),
        };
        let element = match culprit {
            Culprit::Element(element) => Some(element),
            Culprit::Unknown(unknown) => equations.owners[unknown],
        };
        let fault = match (element.and_then(|id| netlist.elements.get(id)), culprit) {
            (Some(part), _) => {
                Diagnostic::new(format!("{message}: look at `{}`", part.name)).at(&part.location)
            }
            (None, Culprit::Unknown(node)) if node < netlist.nodes.len() => {
                let message = format!("{message}: look at node `{}`", netlist.nodes[node]);
                topology::first_mention(Diagnostic::new(message), netlist, node)
            }
            _ => Diagnostic::new(message),
        };
        Error::from(fault.help(remedy)).unsolved()
    }
}
