//! What can be learnt from a file that has not passed its schema.

use std::sync::Arc;

use super::check::check_leniently;
use super::load::Loader;
use super::schema::flatten;
use super::{Document, Shape, Value};
use crate::error::{Result, Source};

impl Document {
    /// The keys of a file's top table, with those that it includes.
    pub fn top_keys(source: &Arc<Source>) -> Result<Vec<String>> {
        let root = Loader::default().parse(source)?;
        Ok(root.entries().map(|(key, _)| key.to_owned()).collect())
    }

    /// The tree without its unknown keys and with made-up numbers for its wrong ones, and the
    /// document if that is enough to pass. It serves to look for further faults, never to solve.
    pub fn mended(source: &Arc<Source>, shape: &'static Shape) -> Result<(Value, Option<Self>)> {
        let mut loader = Loader::default();
        let root = check_leniently(&loader.parse(source)?, shape, &mut loader);
        Ok((root.clone(), Self::checked(root, shape, &[], loader).ok()))
    }
}

impl Shape {
    /// Whether a table of this shape may have `key`.
    pub fn has_key(&self, key: &str) -> bool {
        let is_among = |keys| flatten(keys).iter().any(|known| known.name == key);
        match self {
            Self::Table(keys) => is_among(keys),
            Self::Variants(all) => {
                key == all.tag
                    || is_among(all.common)
                    || all.variants.iter().any(|variant| is_among(variant.keys))
            }
            _ => false,
        }
    }

    /// Each key of this table that holds a table or a list of them, with the shape of one.
    pub fn tables(&self) -> Vec<(&'static str, &'static Self)> {
        let Self::Table(keys) = self else { return Vec::new() };
        let each = flatten(keys).into_iter().map(|key| match key.shape {
            Self::List(item) => (key.name, item),
            _ => (key.name, &key.shape),
        });
        each.filter(|(_, shape)| matches!(shape, Self::Table(_) | Self::Variants(_))).collect()
    }
}
