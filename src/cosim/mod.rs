//! The coupled loop of circuit, light and heat, and time stepping through a lamp's life.

mod acceleration;
mod aged;
mod attribution;
mod checks;
mod conditions;
mod convergence;
mod coupled_loop;
mod coupler;
mod criteria;
mod derating;
mod dimming;
mod driver;
mod electrical;
mod full_solve;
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
mod source;
mod start_up;
mod stepper;
mod stress;
mod verify;
mod voltage_check;

pub(crate) use attribution::LostLight;
pub(crate) use conditions::Conditions;
pub(crate) use coupler::Coupler;
pub(crate) use criteria::{L70, Limits, PartRating, Rated};
pub(crate) use driver::{Driver, DriverInput, Need, Reliance};
pub(crate) use electrical::{DARK_CURRENT, Drive, Electrical, Origin, Quality};
pub(crate) use full_solve::WarmDriver;
pub(crate) use lamp::{Damage, Emitter, Lamp, Node, Optic, Part, Settings, State};
pub(crate) use life::{Event, Life, Step, Stop, StopReason};
pub(crate) use limits::Cause;
pub(crate) use mechanism::{
    Domain, Effect, Kinetics, Mechanism, RateLaw, Site, Target, ValidRange,
};
pub(crate) use mission::{Interval, KnownLag, Method, Mission, Profile, Summary, Trust};
pub(crate) use names::fits;
pub(crate) use outcome::Outcome;
pub(crate) use plugged::PlugIns;
pub(crate) use point::{EmitterPoint, OpticPoint, Point};
pub(crate) use reduced::{Accuracy, Pilot, ReducedModel};
pub(crate) use source::{
    Core, Dimmers, Efficiency, Esr, IdealSource, NetlistSource, Passives, Ripple, Source,
};
pub(crate) use start_up::StartUp;
pub(crate) use stepper::{Duty, Extent, InService, MAX_STEPS, Stepper, follow_life};
pub(crate) use verify::SecondOpinion;
