//! Tests of the built command, in one binary so that it links once.

mod circuit;
mod compatibility;
mod devices;
mod explore;
mod first_use;
mod fit;
mod lamps;
mod library;
mod life;
mod mission;
mod plug_ins;
mod population;
mod reliability;
mod report;
mod solver;
mod study;
mod support;
mod tables;
mod thermal;
