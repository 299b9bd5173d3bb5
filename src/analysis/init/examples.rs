//! The example files built into the program, and which of them each one needs.

use crate::error::{Error, Result, nearest};

/// Each file's path in the repository, and its contents.
const FILES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/examples.rs"));

/// Where the origin of the measurements is stated; it goes wherever they go.
const DATA_CREDITS: &str = "data/README.md";

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Example {
    pub path: &'static str,
    pub contents: &'static [u8],
}

impl Example {
    /// Studies come first, and so keep a name that another file shares.
    pub fn all() -> Vec<Self> {
        let mut all: Vec<_> =
            FILES.iter().map(|&(path, contents)| Self { path, contents }).collect();
        all.sort_by_key(|example| !example.is_study());
        all
    }

    /// By its name, its file's name or its path.
    pub fn find(typed: &str) -> Result<Self> {
        let all = Self::all();
        let is_meant = |example: &&Self| {
            let forms = [example.name(), example.file_name(), example.path];
            forms.iter().any(|form| form.eq_ignore_ascii_case(typed))
        };
        all.iter().find(is_meant).copied().ok_or_else(|| {
            let guess = nearest(typed, all.iter().map(Self::name));
            let guess = guess.map_or(String::new(), |name| format!("did you mean `{name}`? "));
            Error::input(format!("there is no example called `{typed}`"))
                .help(guess + "`lampwear init` lists them all")
        })
    }

    pub fn folder(&self) -> &'static str {
        self.path.split_once('/').map_or("", |(folder, _)| folder)
    }

    fn file_name(&self) -> &'static str {
        self.path.split_once('/').map_or(self.path, |(_, name)| name)
    }

    pub fn name(&self) -> &'static str {
        self.file_name().rsplit_once('.').map_or(self.file_name(), |(stem, _)| stem)
    }

    /// What to type to get this file and no other.
    pub fn shortest_name(&self) -> &'static str {
        if Self::find(self.name()).is_ok_and(|found| found == *self) {
            self.name()
        } else {
            self.path
        }
    }

    pub fn is_study(&self) -> bool {
        self.folder() == "studies"
    }

    pub fn is_credits(&self) -> bool {
        self.path == DATA_CREDITS
    }

    /// The top table of a TOML file.
    pub fn table(&self) -> toml::Table {
        String::from_utf8_lossy(self.contents).parse().unwrap_or_default()
    }

    /// This file, then every file that it names, and that those name in turn.
    pub fn with_dependencies(self) -> Vec<Self> {
        let (mut needed, mut others) = (vec![self], Self::all());
        others.retain(|other| *other != self);
        let mut next = 0;
        while let Some(&file) = needed.get(next) {
            needed.extend(others.extract_if(.., |other| file.needs(other)));
            next += 1;
        }
        needed
    }

    fn needs(&self, other: &Self) -> bool {
        if self.folder() == "data" {
            return other.is_credits();
        }
        let names_other = |word: &str| {
            word.strip_prefix("../") == Some(other.path)
                || (word == other.file_name() && self.folder() == other.folder())
        };
        let text = String::from_utf8_lossy(self.contents);
        let statements = text.lines().filter(|line| !line.starts_with(['#', '*']));
        statements.flat_map(|line| line.split(['"', '\'', ' '])).any(names_other)
    }
}
