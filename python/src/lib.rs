//! The native half of the Python package. Options come in and results go out as JSON;
//! `python/lampwear` gives them names and types.

mod analyses;
mod job;

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::prelude::*;

use analyses::{Input, Reportable, TitleBlock};

#[pyclass(frozen, from_py_object, module = "lampwear._native")]
#[derive(Clone)]
struct Study(lampwear::Study);

#[pymethods]
impl Study {
    #[staticmethod]
    fn open(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        job::run(py, None, |_| lampwear::Study::open(path)).map(Self)
    }

    fn name(&self) -> String {
        self.0.name()
    }

    fn with_(&self, py: Python<'_>, key: String, value: String) -> PyResult<Self> {
        let study = self.0.clone();
        job::run(py, None, move |_| study.with(&key, &value)).map(Self)
    }

    fn scenario_names(&self) -> PyResult<Vec<&str>> {
        self.0.scenario_names().map_err(|error| job::failure(&error))
    }

    fn scenario(&self, py: Python<'_>, name: String) -> PyResult<Self> {
        let study = self.0.clone();
        job::run(py, None, move |_| study.scenario(&name)).map(Self)
    }
}

#[pyclass(frozen, module = "lampwear._native")]
struct Answer {
    answer: Box<dyn Reportable>,
    /// How long the Rust function took, against which the benchmark times a call.
    #[pyo3(get)]
    seconds: f64,
}

#[pymethods]
impl Answer {
    fn warnings(&self) -> String {
        job::json(self.answer.warnings())
    }

    fn to_json(&self, py: Python<'_>) -> String {
        py.detach(|| self.answer.to_json())
    }

    fn to_text(&self, py: Python<'_>) -> PyResult<String> {
        py.detach(|| self.answer.to_text()).map_err(|error| job::failure(&error))
    }

    fn to_html(&self, py: Python<'_>, block: TitleBlock) -> PyResult<String> {
        py.detach(|| self.answer.to_html(block)).map_err(|error| job::failure(&error))
    }

    fn save(&self, py: Python<'_>, folder: PathBuf, block: TitleBlock) -> PyResult<()> {
        py.detach(|| self.answer.save(&folder, block)).map_err(|error| job::failure(&error))
    }
}

#[pyfunction]
#[pyo3(signature = (name, inputs, options, progress))]
fn call(
    py: Python<'_>,
    name: &str,
    inputs: Vec<Input>,
    options: &str,
    progress: Option<&Bound<'_, PyAny>>,
) -> PyResult<Answer> {
    let analysis = analyses::prepare(name, inputs, options)?;
    job::run(py, progress, |context| {
        let started = std::time::Instant::now();
        let answer = analysis(context)?;
        Ok(Answer { answer, seconds: started.elapsed().as_secs_f64() })
    })
}

#[pyfunction]
fn schema(kind: &str) -> PyResult<String> {
    analyses::parse(&job::json(kind)).map(lampwear::analysis::schema)
}

#[pyfunction]
fn command_line(py: Python<'_>, arguments: Vec<OsString>, program: PathBuf) -> PyResult<u8> {
    job::run(py, None, move |_| Ok(lampwear::command_line_with(&arguments, Some(program))))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{Answer, Study, call, command_line, job::Failure, schema};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
