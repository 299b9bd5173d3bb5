//! The `init` command: copies an example, or drafts a study from a netlist.

mod draft;
mod examples;
mod survey;

use std::path::{Path, PathBuf};

use super::Command;
use super::console::shell_word;
use crate::error::{Diagnostic, Error, Result};
use crate::output::{self, StagedFile};
use crate::report::{Report, Table};
use crate::units::number::counted;
use examples::Example;

/// The name that stands for every example.
const ALL: &str = "all";

/// List the examples, copy one with the files it needs, or draft a study from a netlist
///
/// No file is ever overwritten.
#[derive(clap::Args)]
#[command(
    override_usage = "lampwear init [EXAMPLE] [DIR]\n       lampwear init --from <NETLIST> [DIR]",
    after_help = "\
Examples:
  lampwear init
  lampwear init buck_boost_lamp my_lamp
  lampwear init --from netlists/buck_boost_dc.cir"
)]
pub(super) struct InitArgs {
    /// The example to copy, or `all`
    example: Option<PathBuf>,
    /// The folder to write to [default: the current one]
    #[arg(conflicts_with = "from")]
    dir: Option<PathBuf>,
    /// Draft a study and a thermal model for this SPICE netlist
    #[arg(long, value_name = "NETLIST")]
    from: Option<PathBuf>,
    /// A folder to search for that netlist's libraries; may be repeated
    #[arg(long, value_name = "DIR", requires = "from")]
    lib_path: Vec<PathBuf>,
}

impl Command for InitArgs {
    fn execute(self, report: &mut Report) -> Result<()> {
        match (self.from, self.example) {
            // With no example to name, the first word is the folder.
            (Some(netlist), folder) => {
                draft::write(&netlist, &self.lib_path, &folder.unwrap_or_default(), report)
            }
            (None, Some(name)) => {
                copy(&name.to_string_lossy(), &self.dir.unwrap_or_default(), report)
            }
            (None, None) => {
                list(report);
                Ok(())
            }
        }
    }
}

fn list(report: &mut Report) {
    let all = Example::all();
    let studies = || all.iter().filter(|example| example.is_study());
    let title = |study: &Example| Some(study.table().get("name")?.as_str()?.to_owned());
    report.headline("`lampwear init EXAMPLE` copies an example with the files it needs.");
    report.json_table(
        Table::new("examples", "Studies")
            .text("name", "Example", studies().map(Example::name))
            .text("title", "What it is", studies().map(title)),
    );
    for (folder, heading) in
        [("netlists", "Netlists"), ("thermal_models", "Thermal models"), ("data", "Data")]
    {
        let files = all.iter().filter(|file| file.folder() == folder && !file.is_credits());
        let names: Vec<_> = files.map(Example::shortest_name).collect();
        report.heading(heading);
        report.paragraph(names.join(", "));
        report.json(folder, names);
    }
}

fn copy(name: &str, folder: &Path, report: &mut Report) -> Result<()> {
    let chosen = if name == ALL { None } else { Some(Example::find(name)?) };
    let needed = chosen.map_or_else(Example::all, Example::with_dependencies);
    // Examples share files, so one that is there unchanged is no obstacle.
    let is_new = |file: &&Example| {
        Some(**file) == chosen
            || std::fs::read(folder.join(file.path)).ok().as_deref() != Some(file.contents)
    };
    let files: Vec<_> =
        needed.iter().filter(is_new).map(|file| (folder.join(file.path), file.contents)).collect();
    create_all(&files, report)?;
    let next = chosen.and_then(|example| next_command(&example, folder));
    let next = next.map_or(String::new(), |command| format!("\nNext: {command}"));
    report.headline(format!("Wrote {}.{next}", counted(files.len(), "file")));
    Ok(())
}

fn next_command(example: &Example, folder: &Path) -> Option<String> {
    let has = |key: &str| example.table().contains_key(key);
    let command = match example.folder() {
        "studies" if has("tolerances") => "montecarlo",
        "studies" if has("reliability") => "reliability",
        "studies" => "run",
        "netlists" => "circuit",
        "thermal_models" => "thermal solve",
        _ => return None,
    };
    Some(format!("lampwear {command} {}", path_word(&folder.join(example.path))))
}

fn path_word(path: &Path) -> String {
    shell_word(&path.to_string_lossy())
}

/// Writes all the files, or none if any exists.
fn create_all(files: &[(PathBuf, &[u8])], report: &mut Report) -> Result<()> {
    let in_the_way = files.iter().filter(|(path, _)| path.symlink_metadata().is_ok());
    let refusal = |(path, _): &(PathBuf, _)| {
        Diagnostic::warning(
            "file_exists",
            format!("{} exists already, so nothing was written", path.display()),
        )
        .help("move it away, or name another folder after the other arguments")
    };
    Error::unless_empty(in_the_way.map(refusal).collect())?;
    let staged = files
        .iter()
        .map(|(path, contents)| output::stage(path, contents, &crate::error::Files::default()));
    staged.collect::<Result<Vec<_>>>()?.into_iter().try_for_each(StagedFile::commit_new)?;
    let paths: Vec<_> = files.iter().map(|(path, _)| path.display().to_string()).collect();
    report.listing("Files", paths.iter().map(|path| format!("  {path}\n")).collect::<String>());
    report.json("files", paths);
    Ok(())
}
