//! TOML text to an unchecked tree, with its `format` verified and its `include`s merged.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::value::{Data, Entry, Value};
use crate::error::{Diagnostic, Error, Location, MAX_FAULTS, Result, Source};
use crate::input::text;

/// The version of the file formats that this release reads and writes.
pub(crate) const FORMAT: u32 = 1;
/// The most TOML files one document may draw on.
const MAX_FILES: usize = 200;
/// The longest chain of files that include one another.
const MAX_INCLUDE_DEPTH: usize = 16;
/// The largest TOML file, in bytes.
const MAX_TOML_BYTES: usize = 16 << 20;

/// Reads a document's files, and remembers them.
#[derive(Default)]
pub(super) struct Loader {
    pub sources: Vec<Arc<Source>>,
    depth: usize,
}

impl Loader {
    /// The file that the text value `name` names.
    pub fn open(&mut self, name: &Value) -> Result<Value> {
        let path = resolve(name).ok_or_else(|| {
            name.error(format!("expected a file's name, found {}", name.kind()))
                .help("write the path in quotes")
        })?;
        if self.depth >= MAX_INCLUDE_DEPTH || self.sources.len() >= MAX_FILES {
            return Err(name
                .error(format!(
                    "the includes go past the limit of {MAX_INCLUDE_DEPTH} deep or {MAX_FILES} files"
                ))
                .help("look for a file that includes itself, directly or through another"));
        }
        let source = text::read(&path, name.files()).map_err(|error| error.at(&name.location))?;
        self.depth += 1;
        let root = self.parse(&source);
        self.depth -= 1;
        root
    }

    pub fn parse(&mut self, source: &Arc<Source>) -> Result<Value> {
        let start = Location::new(source, 0..0);
        if source.text.len() > MAX_TOML_BYTES {
            let (path, limit) = (source.path.display(), MAX_TOML_BYTES >> 20);
            return Err(Error::input(format!("{path} is larger than the limit of {limit} MB"))
                .help("give a very large thermal network as a SPICE file"));
        }
        self.sources.push(Arc::clone(source));
        let (table, errors) = DeTable::parse_recoverable(&source.text);
        let errors = errors.iter().take(MAX_FAULTS);
        let mut faults: Vec<_> = errors.map(|error| syntax_fault(error, source)).collect();
        faults.sort_by_key(Diagnostic::line);
        faults.dedup_by_key(|fault| fault.line());
        Error::unless_empty(faults)?;

        let mut entries = convert_table(table.get_ref(), &|span| Location::new(source, span));
        check_format(take(&mut entries, "format"), &start)?;
        let mut root = Value::table(entries, &start);
        self.include(&mut root)?;
        Ok(root)
    }

    /// Merges into each table the files it includes. Later files win, and the table wins over all.
    pub fn include(&mut self, value: &mut Value) -> Result<()> {
        match &mut value.data {
            Data::List(items) => {
                Arc::make_mut(items).iter_mut().try_for_each(|item| self.include(item))
            }
            Data::Table(entries) => {
                let entries = Arc::make_mut(entries);
                let names = take(entries, "include");
                entries.iter_mut().try_for_each(|entry| self.include(&mut entry.value))?;
                for name in names.iter().flat_map(Value::items).rev() {
                    merge(value, &self.open(name)?);
                }
                Ok(())
            }
            _ => Ok(()),
        }
    }
}

/// Fills `own` in from `base`. Lists of tables are joined, and another `law` replaces all.
fn merge(own: &mut Value, base: &Value) {
    let laws = [&*own, base].map(|table| table.get("law").and_then(Value::as_text));
    if matches!(laws, [Some(a), Some(b)] if a != b) {
        return;
    }
    match (&mut own.data, &base.data) {
        (Data::Table(own), Data::Table(base)) => {
            let own = Arc::make_mut(own);
            for entry in base.iter() {
                match own.iter_mut().find(|own| own.name == entry.name) {
                    Some(own) => merge(&mut own.value, &entry.value),
                    None => own.push(entry.clone()),
                }
            }
        }
        (Data::List(own), Data::List(base)) if own.first().is_some_and(Value::is_table) => {
            Arc::make_mut(own).splice(0..0, base.iter().cloned());
        }
        _ => {}
    }
}

fn take(entries: &mut Vec<Entry>, name: &str) -> Option<Value> {
    let index = entries.iter().position(|entry| &*entry.name == name)?;
    Some(entries.remove(index).value)
}

fn check_format(format: Option<Value>, start: &Location) -> Result<()> {
    let remedy = format!("put `format = {FORMAT}` on the first line");
    let Some(format) = format else {
        return Err(Error::input("the file does not state its format").at(start).help(remedy));
    };
    match format.as_number().or_else(|| format.as_text()?.trim().parse().ok()) {
        Some(number) if number == f64::from(FORMAT) => Ok(()),
        Some(number) if number > f64::from(FORMAT) => {
            Err(Error::newer_format(number, FORMAT).at(format.location()))
        }
        _ => Err(format.error("this is not a known format").help(remedy)),
    }
}

/// Whether the fault at `span` is a sound key that another name would mend.
fn is_repeated_key(text: &str, span: &std::ops::Range<usize>) -> bool {
    let is_key = |word: &str| DeTable::parse(&format!("{word} = 0")).is_ok();
    text.get(span.clone()).is_some_and(is_key) && {
        let name = format!("key-at-{}", span.start);
        let renamed = [&text[..span.start], &name, &text[span.end..]].concat();
        let starts = |error: &toml::de::Error| error.span().map(|own| own.start);
        DeTable::parse_recoverable(&renamed).1.iter().all(|it| starts(it) != Some(span.start))
    }
}

fn syntax_fault(error: &toml::de::Error, source: &Arc<Source>) -> Diagnostic {
    let location = Location::new(source, error.span().unwrap_or(0..0));
    let line = source.text.lines().nth(location.line() - 1).unwrap_or_default();
    let remedy = if is_repeated_key(&source.text, &location.span) {
        "give each key once; a repeated table is written [[name]]"
    } else if line.trim_start().starts_with("```") {
        "remove the lines of backticks, which mark code on a page"
    } else if line.contains('\\') {
        "write paths with / or in 'single quotes'"
    } else if line.contains(['“', '”']) {
        "use plain quotes: \""
    } else if line.contains('\u{a0}') {
        "this line has a no-break space, as pasted text often does: type a plain one"
    } else {
        "write `key = value`, with text and quantities in quotes: temperature = \"25 degC\""
    };
    Diagnostic::warning("invalid_toml", format!("not valid TOML: {}", error.message()))
        .at(&location)
        .help(remedy)
}

/// The path that a text value names, seen from the file that holds it.
pub(super) fn resolve(name: &Value) -> Option<PathBuf> {
    let folder = name.location.source.path.parent().unwrap_or(Path::new(""));
    Some(folder.join(name.as_text()?.replace('\\', "/")))
}

/// A value from a command line or a default: TOML if it reads as such, else plain text.
pub(super) fn loose_value(text: &str, location: &Location) -> Value {
    let text = text.trim();
    let may_be_toml = text.starts_with(['[', '{', '"', '\''])
        || ["true", "false"].contains(&text)
        || text.parse::<f64>().is_ok();
    match may_be_toml.then(|| DeValue::parse(text)) {
        Some(Ok(value)) => convert(&value, &|_| location.clone()),
        _ => Value::new(Data::Text(text.into()), location),
    }
}

type Locate<'a> = &'a dyn Fn(std::ops::Range<usize>) -> Location;

fn convert_table(table: &DeTable<'_>, locate: Locate<'_>) -> Vec<Entry> {
    let entries = table.iter().map(|(name, value)| Entry {
        name: name.get_ref().as_ref().into(),
        name_location: locate(name.span()),
        value: convert(value, locate),
        given: true,
        read: None,
    });
    entries.collect()
}

fn convert(value: &Spanned<DeValue<'_>>, locate: Locate<'_>) -> Value {
    let data = match value.get_ref() {
        DeValue::String(text) => Data::Text(text.as_ref().into()),
        DeValue::Integer(integer) => Data::Bare(
            i128::from_str_radix(integer.as_str(), integer.radix()).map_or(f64::NAN, |n| n as f64),
        ),
        DeValue::Float(float) => Data::Bare(float.as_str().parse().unwrap_or(f64::NAN)),
        DeValue::Boolean(boolean) => Data::Boolean(*boolean),
        DeValue::Datetime(moment) => Data::Text(moment.to_string().into()),
        DeValue::Array(items) => {
            Data::List(Arc::new(items.iter().map(|item| convert(item, locate)).collect()))
        }
        DeValue::Table(table) => Data::Table(Arc::new(convert_table(table, locate))),
    };
    Value { data, location: locate(value.span()) }
}
