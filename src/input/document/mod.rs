//! The reader behind every TOML file: a static [`Shape`] in, a checked tree of SI values out.
//!
//! The reader handles two keys itself: `format`, and `include`, which any table may have and
//! which names files whose keys fill that table in.

mod check;
mod inputs;
mod json_schema;
mod load;
mod outline;
mod schema;
mod setting;
mod stated;
#[cfg(test)]
mod tests;
mod value;
mod write;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use check::suggest;
pub(crate) use inputs::Input;
pub(crate) use json_schema::json_schema;
pub(crate) use load::FORMAT;
pub(crate) use schema::{Key, Range, Shape, Variant, Variants};
pub(crate) use setting::{Setting, split_key};
pub(crate) use stated::Stated;
pub(crate) use value::Value;
pub(crate) use write::{Rewriting, toml_key, toml_quantity, toml_text};

use super::text;
use crate::error::{Error, Files, Result, Source};
use load::Loader;

/// A file that has passed its schema. Clones share their values.
#[derive(Clone)]
pub(crate) struct Document {
    root: Value,
    shape: &'static Shape,
    sources: Arc<[Arc<Source>]>,
}

impl Document {
    /// Reads a file, applies `settings` and checks the result, reporting every fault at once.
    pub fn read(
        path: &Path,
        shape: &'static Shape,
        settings: &[Setting],
        files: &Files,
    ) -> Result<Self> {
        Self::parse(&text::read(path, files)?, shape, settings)
    }

    /// As [`read`](Self::read), from text.
    pub fn parse(
        source: &Arc<Source>,
        shape: &'static Shape,
        settings: &[Setting],
    ) -> Result<Self> {
        let mut loader = Loader::default();
        let root = loader.parse(source)?;
        Self::checked(root, shape, settings, loader)
    }

    /// A copy with further `settings`, checked anew.
    pub fn with(&self, settings: &[Setting]) -> Result<Self> {
        let mut loader = Loader::default();
        loader.sources = self.sources.to_vec();
        Self::checked(self.root.clone(), self.shape, settings, loader)
    }

    fn checked(
        mut root: Value,
        shape: &'static Shape,
        settings: &[Setting],
        mut loader: Loader,
    ) -> Result<Self> {
        let refused =
            settings.iter().filter_map(|each| each.apply(&mut root, shape, &mut loader).err());
        let faults = refused.flat_map(Error::into_diagnostics).collect();
        let root = check::check(&root, shape, &mut loader, faults)?;
        Ok(Self { root, shape, sources: loader.sources.into() })
    }

    /// Its own file, and every file that has been read through its values.
    pub fn paths_read(&self) -> Vec<PathBuf> {
        let mut paths = self.sources.iter().flat_map(|source| source.files.paths()).collect();
        self.root.add_paths_read(&mut paths);
        paths.into_iter().collect()
    }

    /// The top table.
    pub fn root(&self) -> &Value {
        &self.root
    }
}

impl std::fmt::Debug for Document {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.root.fmt(f)
    }
}
