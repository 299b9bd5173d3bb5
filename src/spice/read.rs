//! Reads a netlist into a [`Deck`].

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::build::Builder;
use super::cards::File;
use super::commands::GLOBALS;
use super::compiled::Device;
use super::cursor::Cursor;
use super::deck::{Deck, Sweep};
use super::expand::{Context, Expander};
use super::fields::Block;
use super::formula::Formula;
use super::library::{Library, Scope};
use super::names::{Names, Parameter};
use super::netlist::Netlist;
use super::values::Values;
use crate::error::{Diagnostic, Error, Files, Location, Result, Source};
use crate::input::text;

impl Deck {
    /// Reads a netlist. Libraries are looked for beside it, and then in `lib_paths`.
    pub fn read(path: &Path, lib_paths: &[PathBuf], files: &Files) -> Result<Self> {
        Self::parse(&text::read(path, files)?, lib_paths)
    }

    pub fn parse(source: &Arc<Source>, lib_paths: &[PathBuf]) -> Result<Self> {
        let library = Library::gather(source, lib_paths)?;
        let mut values = Values::default();
        let globals = Block { table: &GLOBALS, first: values.reserve(GLOBALS.fields.len()) };
        let names = Names::with_capacity(library.scopes[0].elements.len());
        let mut expander = Expander::new(&library, names, values, globals);
        expander.place_all()?;
        if expander.placed.is_empty() {
            return Err(Error::input(format!("{} has no elements", source.path.display()))
                .help("a netlist is a title line, then one line for each element"));
        }
        expander.warn_of_lost_first_line();
        let mut commands = expander.read_settings()?;
        expander.read_top_parameters();
        let parts = expander.read_parts()?;
        expander.read_commands(&mut commands)?;
        let measurements = expander.read_measurements(&commands);
        let instances = expander.flat_instances();
        let Expander { names, values, models, warnings, .. } = expander;
        let nodes: Arc<[String]> = names.nodes.as_slice().into();
        let nominal = Netlist {
            nodes: Arc::clone(&nodes),
            elements: Vec::new(),
            instances,
            initial_voltages: Vec::new(),
            held_inductors: Vec::new(),
        };
        let mut deck = Self {
            title: library.title.clone(),
            warnings,
            nominal,
            measurements,
            sweeps: Vec::new(),
            dialect: library.dialect,
            names,
            nodes,
            values,
            globals,
            parts,
            models,
            commands,
        };
        deck.nominal = Builder { deck: &deck, values: &deck.values.nominal }.netlist(None)?;
        let overlong = deck.parts.iter().filter_map(|part| match &part.device {
            Device::Source(_, shape) => shape.overlong(&deck.values.nominal, deck.dialect, part),
            _ => None,
        });
        deck.warnings.extend(overlong);
        for step in std::mem::take(&mut deck.commands.steps) {
            let knob = deck.knob(&step.target).map_err(|error| error.at(&step.location))?;
            deck.sweeps.push(Sweep { name: step.target, knob, values: step.values });
        }
        Ok(deck)
    }

    /// Reads an expression of this circuit's voltages, currents and parameters.
    pub fn signal(&self, expression: &str) -> Result<Formula> {
        let source = text::from_string("the signal", expression);
        let file = File { clean: source.text.to_ascii_lowercase(), source };
        let mut library = Library::default();
        library.scopes.push(Scope::default());
        let mut values = Values::default();
        values.nominal.clone_from(&self.values.nominal);
        let mut expander = Expander::new(&library, self.names.clone(), values, self.globals);
        let known = self
            .names
            .parameters
            .iter()
            .map(|(name, slot)| (name.as_str(), Parameter::Known(*slot)));
        expander.instances[0].parameters.extend(known);
        let mut text = Cursor::new(&file, &(0..file.clean.len()));
        let formula = expander.expression(&mut text, Context::of(0))?;
        if !text.rest().trim().is_empty() {
            return Err(text.expected("an operator").help("write a signal like v(out) or i(R1)"));
        }
        Ok(formula)
    }
}

impl Expander<'_> {
    /// Makes a knob of each sound parameter, used or not. A fault shows where one is used.
    fn read_top_parameters(&mut self) {
        let written =
            self.instances[0].parameters.iter().filter_map(|(name, parameter)| match parameter {
                Parameter::Written(text, _) if std::ptr::eq(text.file, &self.library.files[0]) => {
                    Some((text.span().start, *name))
                }
                _ => None,
            });
        let mut written: Vec<_> = written.collect();
        written.sort_unstable();
        // Each fault costs a search for the nearest name, so a file full of them is cut short.
        let faults = written.into_iter().filter(|(_, name)| self.parameter(name, 0, 0).is_err());
        faults.take(20).count();
    }

    /// SPICE takes the first line for the title, even when it is plainly an element.
    fn warn_of_lost_first_line(&mut self) {
        let source = &self.library.files[0].source;
        let line = source.text.lines().next().unwrap_or_default().to_ascii_lowercase();
        let words: Vec<_> = line.split_whitespace().collect();
        if let [name, first, second, _, ..] = words[..]
            && name.starts_with(|c: char| c.is_ascii_alphabetic())
            && [first, second].iter().all(|end| self.names.nodes.iter().any(|node| node == end))
        {
            let warning = Diagnostic::warning(
                "element_in_title",
                "the first line is the title, so this element is left out",
            )
            .help("add a title line above it");
            self.warnings.push(warning.at(&Location::new(source, 0..line.len())));
        }
    }
}
