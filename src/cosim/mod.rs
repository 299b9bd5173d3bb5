//! The coupled loop of circuit, light and heat, and the march through a lamp's life.

mod acceleration;
mod attribution;
mod checks;
mod coupler;
mod driver;
mod ideal;
mod lamp;
mod life;
mod limits;
mod march;
mod mechanism;
mod netlist;
mod polynomial;

pub(crate) use attribution::{LostLight, lost_light};
pub(crate) use coupler::{Coupler, EmitterPoint, Point};
pub(crate) use driver::{Drive, Driver, DriverInput, Electrical, Source};
pub(crate) use ideal::IdealSource;
pub(crate) use lamp::{Conditions, Damage, Emitter, Lamp, Node, Part, Settings, State};
pub(crate) use life::{Event, Life, Step};
pub(crate) use limits::{Cause, Limits};
pub(crate) use march::{Continuous, Duty, Extent, March, march, march_with};
pub(crate) use mechanism::{
    Effect, Kinetics, Mechanism, Site, Tabulated, Target, TestedDecay, ValidRange,
};
pub(crate) use netlist::NetlistSource;
