//! The `check` command.

mod kind;
mod stored;
mod table;

use std::path::{Path, PathBuf};

use super::Command;
use crate::circuit;
use crate::cli::table::TableFlags;
use crate::error::{Diagnostic, Error, Result};
use crate::input::document::Document;
use crate::input::text;
use crate::report::{Report, Table};
use crate::spice::Deck;
use crate::study::thermal::ModelFile;
use crate::study::{check, check_weather};
use crate::units::number::counted;
use kind::Kind;

/// Find the mistakes in files, without simulating
///
/// A study is checked with its scenarios, its cases and every file that it names.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lampwear check studies/buck_boost_lamp.toml netlists/qr_buck.cir
  lampwear check report.xlsx --as lm80

Exits with 2 if any file has an error. Warnings alone do not change the exit code.")]
pub(super) struct CheckArgs {
    /// A study, block, thermal model, netlist, library, table, weather file, result.json or --out folder
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// What the files are [default: judged from each one's name and contents]
    #[arg(long = "as", value_name = "KIND")]
    kind: Option<Kind>,
    /// A folder to search for a netlist's libraries; may be repeated
    #[arg(long, value_name = "DIR")]
    lib_path: Vec<PathBuf>,
    #[command(flatten)]
    table: TableFlags,
}

impl Command for CheckArgs {
    fn execute(self, report: &mut Report) -> Result<()> {
        let (mut passed, mut faults) = (Vec::new(), Vec::<Diagnostic>::new());
        for path in &self.files {
            let mut warnings = Vec::new();
            let kind = self.kind.map_or_else(|| Kind::of(path), Ok);
            match kind.and_then(|kind| Ok((kind, self.check(path, kind, &mut warnings)?))) {
                Ok((kind, found)) => passed.push((path.display().to_string(), kind, found)),
                Err(error) => {
                    let mut found = error.into_diagnostics();
                    found.retain(|fault| !faults.iter().any(|known| known.repeats(fault)));
                    faults.append(&mut found);
                }
            }
            report.warn_all(warnings);
        }
        Error::unless_empty(faults)?;
        let subject = match passed.as_slice() {
            [(path, ..)] => format!("{path} has"),
            all => format!("The {} have", counted(all.len(), "file")),
        };
        report.headline(match report.warnings().len() {
            0 => format!("{subject} no errors."),
            count => format!("{subject} no errors, but {}.", counted(count, "warning")),
        });
        report.json_table(
            Table::new("files", "")
                .text("path", "File", passed.iter().map(|file| &file.0))
                .text("kind", "Read as", passed.iter().map(|file| file.1.name()))
                .text("checked", "Checked", passed.iter().map(|file| &file.2)),
        );
        Ok(())
    }
}

impl CheckArgs {
    /// Says what was checked, for people.
    fn check(&self, path: &Path, kind: Kind, warnings: &mut Vec<Diagnostic>) -> Result<String> {
        match kind {
            Kind::Study => {
                check::study(&text::read(path, &crate::error::Files::default())?, warnings)?;
                Ok("its keys, names and files".into())
            }
            Kind::Block => {
                let source = text::read(path, &crate::error::Files::default())?;
                let (table, shape, _) = kind::likeliest_table(&Document::top_keys(&source)?);
                check::block(&source, shape)?;
                Ok(format!("its keys, as those of `{table}`; check the study that includes it too"))
            }
            Kind::Thermal => {
                let model = ModelFile::read(path, &[], &crate::error::Files::default())?.model;
                let nodes = counted(model.network().nodes.len(), "node");
                warnings.extend(model.warnings);
                Ok(format!("a network of {nodes}"))
            }
            Kind::Netlist => self.netlist(path, warnings),
            Kind::Library => {
                // With one element more, it reads as a netlist.
                let source = text::read(path, &crate::error::Files::default())?;
                let is_open = |line: &&str| !line.trim().eq_ignore_ascii_case(".end");
                let lines: Vec<_> = source.text.lines().take_while(is_open).collect();
                let netlist = text::from_string(path, lines.join("\n") + "\nRcheck check 0 1\n");
                Deck::parse(&netlist, &self.lib_path)?;
                Ok("its structure; each model is checked with a netlist that uses it".into())
            }
            Kind::Table => table::plain(path, &self.table.options(), warnings),
            Kind::Lm80 => table::lm80(path, &self.table.options(), warnings),
            Kind::Zth => table::zth(path, &self.table.options(), warnings),
            Kind::Weather => {
                warnings.extend(check_weather(path)?);
                Ok("its times, temperatures and humidities".into())
            }
            Kind::Result => stored::check(path),
        }
    }

    fn netlist(&self, path: &Path, warnings: &mut Vec<Diagnostic>) -> Result<String> {
        let deck = Deck::read(path, &self.lib_path, &crate::error::Files::default())?;
        let netlist = deck.netlist();
        warnings.extend(deck.warnings().iter().cloned().chain(circuit::loose_ends(netlist)));
        let checks =
            [circuit::check(netlist), deck.transient(&[]).map(drop), deck.measurements().map(drop)];
        let faults = checks.into_iter().filter_map(Result::err).flat_map(Error::into_diagnostics);
        Error::unless_empty(faults.collect())?;
        let (elements, nodes) = (netlist.elements.len(), netlist.nodes.len());
        Ok(format!("{} and {}", counted(elements, "element"), counted(nodes, "node")))
    }
}
