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
mod losses;
mod march;
mod mechanism;
mod mission;
mod names;
mod netlist;
mod outcome;
mod point;
mod polynomial;
mod quality;
mod voltage_check;

pub(crate) use attribution::LostLight;
pub(crate) use coupler::Coupler;
pub(crate) use driver::{Drive, Driver, DriverInput, Electrical, Source, WarmDriver};
pub(crate) use ideal::IdealSource;
pub(crate) use lamp::{Conditions, Damage, Emitter, Lamp, Node, Part, Settings, State};
pub(crate) use life::{Event, Life, Step};
pub(crate) use limits::{Cause, L70, Limits};
pub(crate) use march::{Duty, Extent, InService, MAX_STEPS, March, march};
pub(crate) use mechanism::{
    Domain, Effect, Kinetics, Mechanism, RateLaw, Site, Target, ValidRange,
};
pub(crate) use mission::{Interval, Method, Mission, Profile, Summary};
pub(crate) use names::fits;
pub(crate) use netlist::NetlistSource;
pub(crate) use outcome::Outcome;
pub(crate) use point::{EmitterPoint, Point};
