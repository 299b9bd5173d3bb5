//! Fitting the laws of an LED to LM-80 reports and bench data.
