//! The laws of an LED: forward voltage, efficacy and droop.
