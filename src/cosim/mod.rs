//! The coupled loop of circuit, light and heat, and time stepping through a lamp's life.

mod acceleration;
mod aged;
mod attribution;
mod checks;
mod convergence;
mod coupled_loop;
mod coupler;
mod derating;
mod driver;
mod ideal;
mod lamp;
mod life;
mod limits;
mod losses;
mod mechanism;
mod mission;
mod names;
mod netlist;
mod optics;
mod outcome;
mod part_checks;
mod passives;
mod plugged;
mod point;
mod polynomial;
mod quality;
mod reduced;
mod start_up;
mod stepper;
mod verify;
mod voltage_check;

pub(crate) use attribution::LostLight;
pub(crate) use coupler::Coupler;
pub(crate) use derating::{PartRating, Rated};
pub(crate) use driver::{Drive, Driver, DriverInput, Electrical, Need, Origin, Source, WarmDriver};
pub(crate) use ideal::{Efficiency, IdealSource, Ripple};
pub(crate) use lamp::{Conditions, Damage, Emitter, Lamp, Node, Part, Settings, State};
pub(crate) use life::{Event, Life, Step, Stop, StopReason};
pub(crate) use limits::{Cause, L70, Limits};
pub(crate) use mechanism::{
    Domain, Effect, Kinetics, Mechanism, RateLaw, Site, Target, ValidRange,
};
pub(crate) use mission::{Interval, Method, Mission, Profile, Summary};
pub(crate) use names::fits;
pub(crate) use netlist::NetlistSource;
pub(crate) use optics::{Optic, OpticPoint};
pub(crate) use outcome::Outcome;
pub(crate) use passives::{Core, Esr, Passives};
pub(crate) use plugged::PlugIns;
pub(crate) use point::{EmitterPoint, Point};
pub(crate) use quality::Quality;
pub(crate) use reduced::{Accuracy, ReducedModel};
pub(crate) use start_up::StartUp;
pub(crate) use stepper::{Duty, Extent, InService, MAX_STEPS, Stepper, follow_life};
pub(crate) use verify::SecondOpinion;
