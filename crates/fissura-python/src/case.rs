//! A case as Python hands it over, and whole runs and fits of it.

use std::ops::ControlFlow;
use std::path::PathBuf;

use fissura::{Case, Fit, Mesh, Override, RunOptions};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::threads::Threads;
use crate::{arrays, errors};

/// Points, elements, groups and fields.
type MeshArrays<Bytes> = (Bytes, Bytes, Named<Bytes>, Named<Bytes>);
type Named<Bytes> = Vec<(String, Bytes)>;

/// A case's text and overrides, with any mesh and fields from NumPy.
#[pyclass(frozen, module = "fissura._native")]
pub struct CaseText {
    text: fissura::CaseText,
    overrides: Vec<Override>,
}

impl CaseText {
    pub fn load(&self) -> PyResult<Case> {
        self.text.load(&self.overrides).map_err(errors::of_case)
    }
}

#[pymethods]
impl CaseText {
    #[new]
    fn new(
        text: String,
        file: PathBuf,
        overrides: Vec<String>,
        mesh: Option<MeshArrays<PyBackedBytes>>,
        fields: Named<PyBackedBytes>,
    ) -> PyResult<Self> {
        let mut text = fissura::CaseText::new(text, file);
        if let Some(arrays) = mesh {
            text = text.mesh(build_mesh(arrays)?);
        }
        for (name, values) in fields {
            text = text.field(name, arrays::floats(&values));
        }
        let overrides: PyResult<_> = overrides.iter().map(|text| parse_override(text)).collect();
        Ok(Self {
            text,
            overrides: overrides?,
        })
    }

    /// The text of a case file, in whichever encoding the command accepts.
    #[staticmethod]
    fn read(file: PathBuf) -> PyResult<String> {
        let text = fissura::CaseText::read(file).map_err(errors::of_case)?;
        Ok(text.as_str().to_owned())
    }

    fn json(&self) -> PyResult<String> {
        self.text.json(&self.overrides).map_err(errors::of_case)
    }

    fn mesh(&self, py: Python<'_>) -> PyResult<MeshArrays<Vec<u8>>> {
        let case = Threads::new(0).run(py, |_| self.load())?;
        let mesh = case.model().mesh();
        let groups = mesh.groups().iter();
        let field = |name: &str| Some((name.to_owned(), arrays::pack_floats(mesh.field(name)?)));
        Ok((
            arrays::pack_floats(mesh.points().as_flattened()),
            arrays::pack_elements(mesh.elements()),
            groups
                .map(|group| (group.label(), arrays::pack_indices(group.elements())))
                .collect(),
            mesh.field_names().filter_map(field).collect(),
        ))
    }

    fn run(&self, py: Python<'_>, folder: PathBuf, threads: usize, resume: bool) -> PyResult<()> {
        Threads::new(threads).run(py, |goes_on| {
            let options = RunOptions::default()
                .resume(resume)
                .observer(|_| flow(goes_on()));
            let outcome = fissura::run_with(&self.load()?, folder, options);
            outcome.map(drop).map_err(errors::of_case)
        })
    }

    /// The text of `fit.json`.
    fn fit(&self, py: Python<'_>, folder: Option<PathBuf>, threads: usize) -> PyResult<String> {
        Threads::new(threads).run(py, |goes_on| {
            let case = self.load()?;
            let fit_and_write = || {
                folder.iter().try_for_each(Fit::check_folder)?;
                let fit = fissura::fit(&case, |_| flow(goes_on()))?;
                folder.iter().try_for_each(|folder| fit.write(folder))?;
                Ok(fit.json())
            };
            fit_and_write().map_err(errors::of_case)
        })
    }
}

fn flow(goes_on: bool) -> ControlFlow<()> {
    if goes_on {
        ControlFlow::Continue(())
    } else {
        ControlFlow::Break(())
    }
}

pub fn parse_override(text: &str) -> PyResult<Override> {
    let refuse = |remedy| errors::input(format!("`{text:.80}` is no override\n  help: {remedy}"));
    text.parse().map_err(refuse)
}

fn build_mesh((points, elements, groups, fields): MeshArrays<PyBackedBytes>) -> PyResult<Mesh> {
    let points = arrays::floats(&points).as_chunks().0.to_vec();
    let elements =
        arrays::elements(&elements).ok_or_else(|| errors::input("an element has no nodes"))?;
    let mut mesh = Mesh::new(points, elements).map_err(errors::input)?;
    for (name, members) in groups {
        mesh.add_group(name, arrays::indices(&members))
            .map_err(errors::input)?;
    }
    for (name, values) in fields {
        mesh.add_field(name, arrays::floats(&values))
            .map_err(errors::input)?;
    }
    Ok(mesh)
}
