//! Gathers the cards of a netlist and of every file it names, sorted by scope and kind.
//!
//! A card is read no further than its name here, so a fault in an unused one stops nothing.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::cards::{Card, File};
use super::cursor::Cursor;
use super::dialect::Dialect;
use super::{MAX_NESTING, builtin, search};
use crate::error::{Diagnostic, Error, Location, Result, Source};
use crate::input::text;

/// The most files that one netlist may read.
const MAX_FILES: usize = 1000;
const LIBRARY_EXTENSIONS: [&str; 9] =
    [".lib", ".mod", ".model", ".sub", ".dio", ".bjt", ".mos", ".jft", ".prm"];

/// The top level, or the body of a `.subckt`.
#[derive(Debug, Default)]
pub(super) struct Scope {
    pub parent: Option<usize>,
    /// The `.subckt` card, from its name on.
    pub header: Option<Card>,
    pub is_closed: bool,
    pub elements: Vec<Card>,
    /// `.param` and `.func` cards, from the keyword on.
    pub definitions: Vec<Card>,
    pub commands: Vec<Card>,
    /// Each `.model` card, from its type on.
    pub models: FxHashMap<String, Named<Card>>,
    pub subcircuits: FxHashMap<String, Named<usize>>,
}

/// The definition that a name stands for. The netlist's own comes before a library's, and
/// otherwise the first counts.
#[derive(Debug)]
pub(super) struct Named<T> {
    pub definition: T,
    in_library: bool,
    /// A later definition of the same rank.
    pub rival: Option<T>,
}

#[derive(Debug, Default)]
pub(super) struct Library {
    pub title: String,
    pub files: Vec<File>,
    /// The first is the top level.
    pub scopes: Vec<Scope>,
    /// Folders searched after that of the file that names a library.
    pub folders: Vec<PathBuf>,
    /// Libraries that were named but not found.
    pub missing: Vec<String>,
    pub dialect: Dialect,
    pub warnings: Vec<Diagnostic>,
    /// The lines of its `.control` blocks.
    pub control: Vec<Card>,
    /// The files being read, outermost first.
    open: Vec<(PathBuf, Option<String>)>,
    /// Each library read, with its section and scope.
    read: Vec<(PathBuf, Option<String>, usize)>,
}

/// How the cards of one file are taken.
#[derive(Clone, Copy)]
struct Reading<'a> {
    scope: usize,
    in_library: bool,
    section: Option<&'a str>,
}

impl Library {
    pub fn gather(source: &Arc<Source>, lib_paths: &[PathBuf]) -> Result<Self> {
        refuse_schematic(source)?;
        let first_line = source.text.lines().next().unwrap_or_default();
        let second_line = source.text.lines().nth(1).unwrap_or_default();
        let lower = first_line.trim().to_ascii_lowercase();
        let has_title = !lower.starts_with('.') || lower.starts_with(".title");
        let title = if lower.starts_with(".title") { &first_line.trim()[6..] } else { first_line };
        let mut library = Self {
            title: if has_title { title.trim_start_matches('*').trim() } else { "" }.to_owned(),
            scopes: vec![Scope::default()],
            folders: source.path.parent().map(Path::to_owned).into_iter().collect(),
            dialect: Dialect::of_heading(&lower, &second_line.to_ascii_lowercase()),
            open: vec![(source.path.clone(), None)],
            ..Self::default()
        };
        library.folders.extend_from_slice(lib_paths);
        let reading = Reading { scope: 0, in_library: false, section: None };
        library.take(source, if has_title { first_line.len() } else { 0 }, reading)?;
        library.add_built_in()?;
        Ok(library)
    }

    /// Defines each built-in subcircuit that is called and that no file defines.
    fn add_built_in(&mut self) -> Result<()> {
        let mut calls = Vec::new();
        for (index, scope) in self.scopes.iter().enumerate() {
            let is_defined = |name: &str| {
                self.enclosing(index).any(|outer| self.scopes[outer].subcircuits.contains_key(name))
            };
            for card in &scope.elements {
                let name = builtin::called_by(self.cursor(card)).filter(|name| !is_defined(name));
                calls.extend(name.map(|name| (name, card.clone(), index == 0 || card.file == 0)));
            }
        }
        if calls.is_empty() {
            return Ok(());
        }
        let scope = self.scopes.len();
        self.scopes.push(Scope::default());
        self.take(&builtin::source(), 0, Reading { scope, in_library: true, section: None })?;
        for (name, card, is_users_own) in calls {
            let definition = self.scopes[scope].subcircuits[name].definition;
            if let (Some(header), true) = (&self.scopes[definition].header, is_users_own) {
                builtin::check_parameters(self.cursor(&card), self.cursor(header))?;
            }
            let named = Named { definition, in_library: true, rival: None };
            self.scopes[0].subcircuits.insert(name.to_owned(), named);
        }
        Ok(())
    }

    pub fn cursor(&self, card: &Card) -> Cursor<'_> {
        Cursor::new(&self.files[card.file], &card.span)
    }

    /// A scope and those that enclose it, innermost first.
    pub fn enclosing(&self, scope: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(scope), |&scope| self.scopes[scope].parent)
    }

    /// Sorts the cards of one file into scopes, and tells whether it has the section asked for.
    fn take(&mut self, source: &Arc<Source>, from: usize, reading: Reading<'_>) -> Result<bool> {
        let (file, spans) = File::split(source, from)?;
        let has_sections = file.clean.contains(".endl");
        let file_index = self.files.len();
        self.files.push(file);
        let (mut scope, mut found) = (reading.scope, reading.section.is_none());
        let mut skip_until: Option<(&str, Location)> = None;
        let mut section: Option<String> = None;
        let span_count = spans.len();
        for (index, span) in spans.into_iter().enumerate() {
            let whole = Card { file: file_index, span };
            let mut cursor = Cursor::new(&self.files[file_index], &whole.span);
            let first = cursor.word();
            let keyword = first.rest();
            if let Some((end, _)) = &skip_until {
                if *end == ".endc" && scope == 0 {
                    self.control.push(whole);
                }
                skip_until = skip_until.clone().filter(|_| !keyword.starts_with(end));
                continue;
            }
            if has_sections && keyword == ".lib" && section_name(cursor).is_some() {
                section = section_name(cursor).map(str::to_owned);
                found |= section.as_deref() == reading.section;
                continue;
            }
            if keyword == ".endl" {
                section = None;
                continue;
            }
            if section.as_deref() != reading.section {
                continue;
            }
            if let Some(simulator) = telltale(keyword, cursor).filter(|_| file_index == 0) {
                self.dialect.suggest(simulator);
            }
            match keyword {
                ".end" if file_index == 0 => break,
                // Vendors close a file's last subcircuit so.
                ".end" if scope != reading.scope && span_count == index + 1 => {
                    self.scopes[scope].is_closed = true;
                    scope = self.scopes[scope].parent.unwrap_or_default();
                }
                ".end" | ".backanno" => {}
                ".control" => {
                    let warning = Diagnostic::warning(
                        "control_block_ignored",
                        "the `.control` block is ignored, but for its analysis and measurements",
                    )
                    .help("commands are never executed; write what changes the circuit outside it");
                    self.warnings.push(warning.at(&first.location()));
                    skip_until = Some((".endc", first.location()));
                }
                ".aliases" => skip_until = Some((".endaliases", first.location())),
                ".param" | ".params" | ".parameter" | ".parameters" | ".func" | ".function" => {
                    self.scopes[scope].definitions.push(whole);
                }
                ".model" => {
                    let name = cursor.word().rest().to_owned();
                    let card = Card { file: file_index, span: cursor.span() };
                    define(&mut self.scopes[scope].models, name, card, reading.in_library);
                }
                ".subckt" | ".macro" => {
                    let header = Some(Card { file: file_index, span: cursor.span() });
                    let name = cursor.word().rest().split('(').next().unwrap_or_default();
                    let (inner, name) = (self.scopes.len(), name.to_owned());
                    define(&mut self.scopes[scope].subcircuits, name, inner, reading.in_library);
                    self.scopes.push(Scope { parent: Some(scope), header, ..Scope::default() });
                    scope = inner;
                }
                ".ends" | ".eom" if scope != reading.scope => {
                    self.scopes[scope].is_closed = true;
                    scope = self.scopes[scope].parent.unwrap_or_default();
                }
                ".lib" | ".inc" | ".incl" | ".include" => {
                    let request = Request::read(cursor, keyword == ".lib");
                    self.include(&request, Reading { scope, section: None, ..reading })?;
                }
                // As in LTspice, a library's own test circuit is no part of the netlist.
                _ if reading.in_library && scope == reading.scope && keyword != ".global" => {}
                _ if keyword.starts_with('.') => self.scopes[scope].commands.push(whole),
                _ => self.scopes[scope].elements.push(whole),
            }
        }
        if let Some((end, start)) = skip_until {
            let error = Error::input(format!("this block has no `{end}`")).at(&start);
            return Err(error.help(format!("close it with `{end}`")));
        }
        if scope != reading.scope && file_index == 0 {
            return Err(self.unclosed(scope));
        }
        while scope != reading.scope {
            scope = self.release_definitions(scope);
        }
        Ok(found)
    }

    /// Hands what follows a library's unclosed subcircuit to the scope outside, and gives that scope.
    fn release_definitions(&mut self, unclosed: usize) -> usize {
        let outer = self.scopes[unclosed].parent.unwrap_or_default();
        for (name, model) in std::mem::take(&mut self.scopes[unclosed].models) {
            self.scopes[outer].models.entry(name).or_insert(model);
        }
        for (name, subcircuit) in std::mem::take(&mut self.scopes[unclosed].subcircuits) {
            self.scopes[outer].subcircuits.entry(name).or_insert(subcircuit);
        }
        outer
    }

    pub fn unclosed(&self, scope: usize) -> Error {
        let name = self.scopes[scope].header.as_ref().map(|card| self.cursor(card).peek_word());
        let error = name.map_or(Error::input("a subcircuit has no `.ends`"), |name| {
            name.error(format!("subcircuit {} has no `.ends`", name.quoted()))
        });
        error.help("add `.ends` after its last element")
    }

    fn include(&mut self, request: &Request, outer: Reading<'_>) -> Result<()> {
        let at = &request.location;
        let found = request.readings.iter().find_map(|(written, section)| {
            Some((search::find(written, &at.source.path, &self.folders)?, section.clone()))
        });
        let Some((path, section)) = found else {
            return self.note_missing(request);
        };
        let identity = (path.canonicalize().unwrap_or_else(|_| path.clone()), section.clone());
        let key = (identity.0.clone(), section.clone(), outer.scope);
        if request.is_library && self.read.contains(&key) {
            return Ok(());
        }
        if self.files.len() == 1 {
            self.open[0].0 = self.open[0].0.canonicalize().unwrap_or_default();
        }
        if self.open.contains(&identity) {
            return Err(Error::input(format!("{} includes itself", path.display()))
                .at(at)
                .help("remove one of the lines that close the circle"));
        }
        if self.open.len() > MAX_NESTING || self.files.len() >= MAX_FILES {
            let limits = format!("{MAX_FILES} files, nested {MAX_NESTING} deep");
            return Err(Error::input(format!("the includes pass the limit of {limits}"))
                .at(at)
                .help("include only the files that the circuit uses"));
        }
        let source = text::read(&path, &at.source.files).map_err(|error| error.at(at))?;
        if source.text.trim_start().starts_with("* LTspice Encrypted File") {
            self.missing.push(format!("{} (it is encrypted)", path.display()));
            return Ok(());
        }
        self.read.push(key);
        self.open.push(identity);
        // A section is taken whole, as ngspice takes it.
        let in_library = outer.in_library || (request.is_library && section.is_none());
        let reading = Reading { in_library, section: section.as_deref(), ..outer };
        if !self.take(&source, 0, reading)? {
            let section = section.unwrap_or_default();
            return Err(Error::input(format!("{} has no section `{section}`", path.display()))
                .at(at)
                .help("name one that the file opens with `.lib NAME`"));
        }
        self.open.pop();
        Ok(())
    }

    /// A library matters only if a model is then missing; an include may hold part of the circuit.
    fn note_missing(&mut self, request: &Request) -> Result<()> {
        let written = request.readings.last().map_or("", |(written, _)| written.as_str());
        let lower = written.to_ascii_lowercase();
        let is_foreign_library = search::is_absolute(written)
            && LIBRARY_EXTENSIONS.iter().any(|extension| lower.ends_with(extension));
        let fault = Diagnostic::warning(
            "missing_include",
            format!("cannot find the included file `{written}`"),
        )
        .at(&request.location)
        .help("put it beside the netlist, or name its folder with ‹lib_path›");
        if !request.is_library && !is_foreign_library {
            return Err(fault.into());
        }
        if !request.is_library {
            self.warnings.push(fault);
        }
        self.missing.extend((!written.is_empty()).then(|| written.to_owned()));
        Ok(())
    }
}

/// An `.include` or `.lib` card.
struct Request {
    /// The paths and sections that it may mean, since an unquoted path can hold spaces.
    readings: Vec<(String, Option<String>)>,
    is_library: bool,
    location: Location,
}

impl Request {
    fn read(mut cursor: Cursor<'_>, is_library: bool) -> Self {
        cursor.skip_space();
        let written = cursor.written();
        let section = |name: &str| {
            (is_library && !name.trim().is_empty()).then(|| name.trim().to_ascii_lowercase())
        };
        let quoted =
            ['"', '\''].iter().find_map(|&mark| written.strip_prefix(mark)?.split_once(mark));
        let mut readings = Vec::new();
        if let Some((path, after)) = quoted {
            readings.push((path.to_owned(), section(after)));
        } else {
            if let Some((path, last)) = written.rsplit_once([' ', '\t']).filter(|_| is_library) {
                readings.push((path.trim_end().to_owned(), section(last)));
            }
            readings.push((written.to_owned(), None));
        }
        Self { readings, is_library, location: cursor.location() }
    }
}

/// The simulator that alone reads a card, if there is one.
fn telltale(keyword: &str, rest: Cursor<'_>) -> Option<Dialect> {
    match keyword {
        ".backanno" => Some(Dialect::Ltspice),
        ".tran" if rest.rest().contains("startup") => Some(Dialect::Ltspice),
        ".control" => Some(Dialect::Ngspice),
        ".aliases" | ".probe64" => Some(Dialect::Pspice),
        _ => (!keyword.is_ascii() && keyword.contains('§')).then_some(Dialect::Ltspice),
    }
}

/// The name on a `.lib` card that opens a section rather than naming a file.
fn section_name(mut cursor: Cursor<'_>) -> Option<&str> {
    let name = cursor.word().rest();
    (!cursor.has_more() && !name.is_empty() && !name.contains(['.', '/', '\\'])).then_some(name)
}

fn define<T>(
    names: &mut FxHashMap<String, Named<T>>,
    name: String,
    definition: T,
    in_library: bool,
) {
    match names.get_mut(&name) {
        Some(first) if first.in_library == in_library => first.rival = Some(definition),
        Some(_) if in_library => {}
        _ => drop(names.insert(name, Named { definition, in_library, rival: None })),
    }
}

fn refuse_schematic(source: &Source) -> Result<()> {
    let text = source.text.trim_start();
    let extension = source.path.extension().unwrap_or_default().to_ascii_lowercase();
    let is_ltspice = text.starts_with("Version 4") && text.contains("\nSHEET ");
    let (program, remedy) = if extension == "asc" || is_ltspice {
        ("an LTspice", "in LTspice choose View > SPICE Netlist, and use the .net file it writes")
    } else if extension == "kicad_sch"
        || ["(kicad_sch", "EESchema Schematic"].iter().any(|mark| text.starts_with(mark))
    {
        ("a KiCad", "in KiCad choose File > Export > Netlist, and export from the Spice tab")
    } else if text.starts_with("(export") {
        let message =
            format!("{} is KiCad's board netlist, not a SPICE one", source.path.display());
        return Err(Error::input(message).help("in File > Export > Netlist, use the Spice tab"));
    } else {
        return Ok(());
    };
    let message = format!("{} is {program} schematic, not a netlist", source.path.display());
    Err(Error::input(message).help(remedy))
}
