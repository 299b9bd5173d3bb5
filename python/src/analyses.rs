//! Every analysis by its name.

use std::path::{Path, PathBuf};

use lampwear::analysis::{self, Answer};
use lampwear::{Context, Diagnostic, Result};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;

#[derive(FromPyObject)]
pub(crate) enum Input {
    Study(super::Study),
    Path(PathBuf),
    Paths(Vec<PathBuf>),
}

impl Input {
    fn study(self) -> PyResult<lampwear::Study> {
        let Self::Study(study) = self else {
            return Err(PyTypeError::new_err("expected a study: use lampwear.Study.open(path)"));
        };
        Ok(study.0)
    }

    fn path(self) -> PyResult<PathBuf> {
        let Self::Path(path) = self else { return Err(PyTypeError::new_err("expected a path")) };
        Ok(path)
    }

    fn paths(self) -> PyResult<Vec<PathBuf>> {
        if let Self::Paths(paths) = self { Ok(paths) } else { Ok(vec![self.path()?]) }
    }
}

/// The author, the revision and the date.
pub(crate) type TitleBlock = (Option<String>, Option<String>, Option<String>);

/// An answer, whatever its result.
pub(crate) trait Reportable: Send + Sync {
    fn warnings(&self) -> &[Diagnostic];
    fn to_json(&self) -> String;
    fn to_text(&self) -> Result<String>;
    fn to_html(&self, block: TitleBlock) -> Result<String>;
    fn save(&self, folder: &Path, block: TitleBlock) -> Result<()>;
}

fn titled<T: Clone>(answer: &Answer<T>, block: TitleBlock) -> Answer<T> {
    let mut answer = answer.clone();
    let own = &mut answer.title_block;
    (own.author, own.revision, own.date) = block;
    answer
}

type Analysis = Box<dyn FnOnce(&Context) -> Result<Box<dyn Reportable>> + Send>;

pub(crate) fn parse<T: serde::de::DeserializeOwned>(json: &str) -> PyResult<T> {
    // By way of a value, so that the message has no place in a text that the user never saw.
    let parsed = serde_json::from_str(json).and_then(serde_json::from_value);
    parsed.map_err(|error| PyValueError::new_err(format!("an option is wrong: {error}")))
}

macro_rules! analyses {
    ($($name:ident($($input:ident: $kind:ident),* $(; $options:ident)?),)*) => {
        /// Checks the arguments of the analysis `name`, which can then run without Python.
        pub(crate) fn prepare(name: &str, inputs: Vec<Input>, json: &str) -> PyResult<Analysis> {
            let mut inputs = inputs.into_iter();
            let mut next = || inputs.next().ok_or_else(|| PyTypeError::new_err("too few inputs"));
            match name {
                $(stringify!($name) => {
                    $(let $input = next()?.$kind()?;)*
                    $(let $options = parse(json)?;)?
                    Ok(Box::new(move |context| {
                        Ok(Box::new(analysis::$name($(&$input,)* $(&$options,)? context)?))
                    }))
                })*
                _ => Err(PyValueError::new_err(format!("there is no analysis `{name}`"))),
            }
        }
    };
}

macro_rules! reportable {
    ($($result:ident,)*) => {$(
        impl Reportable for Answer<analysis::$result> {
            fn warnings(&self) -> &[Diagnostic] {
                &self.warnings
            }

            fn to_json(&self) -> String {
                Self::to_json(self)
            }

            fn to_text(&self) -> Result<String> {
                Self::to_text(self)
            }

            fn to_html(&self, block: TitleBlock) -> Result<String> {
                Self::to_html(&titled(self, block))
            }

            fn save(&self, folder: &Path, block: TitleBlock) -> Result<()> {
                Self::save(&titled(self, block), folder)
            }
        }
    )*};
}

include!("listed.rs");
