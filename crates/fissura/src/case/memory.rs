//! A case that is not read yet, for callers that hold it, or its mesh, in memory.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use fissura_engine::Simulation;
use fissura_mesh::Mesh;
use serde_json::Value;

use super::document::{Item, Node, Origin};
use super::reader::{Reader, diagnose};
use super::{Case, Override, in_order, keys, spelling};
use crate::error::{Error, Fault};

/// The text of a case, with any mesh and fields that come from memory.
///
/// ```
/// use fissura::{CaseText, Mesh};
///
/// let text = r#"{
///     "mesh": {},
///     "rock": { "domain": { "conductivity": 5 } },
///     "boundary": { "left": { "head": 7 }, "right": { "head": 1 } }
/// }"#;
/// let case = CaseText::new(text, "column.json")
///     .mesh(Mesh::rectangle([0.0, 2.0], [0.0, 1.0], [2, 1])?)
///     .load(&["rock.domain.conductivity=3".parse()?])?;
/// assert_eq!(case.simulation()?.points().len(), 6);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct CaseText {
    pub(super) file: PathBuf,
    pub(super) text: String,
    pub(super) supplied: Supplied,
}

/// What a case takes from memory.
#[derive(Clone, Debug, Default)]
pub(super) struct Supplied {
    pub mesh: Option<Arc<Mesh>>,
    pub fields: Vec<(String, Arc<[f64]>)>,
}

impl CaseText {
    /// TOML or JSON. `file` need not exist: messages name it, and paths are relative to its folder.
    pub fn new(text: impl Into<String>, file: impl Into<PathBuf>) -> Self {
        Self {
            file: file.into(),
            text: text.into(),
            supplied: Supplied::default(),
        }
    }

    /// The text of this file.
    ///
    /// # Errors
    /// [`Error::Input`], if it cannot be read.
    pub fn read(file: impl AsRef<Path>) -> Result<Self, Error> {
        let file = file.as_ref();
        Ok(Self::new(fissura_text::read(file)?, file))
    }

    /// The text itself.
    #[doc(hidden)]
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// The mesh, for a case whose `mesh` table describes none.
    #[must_use]
    pub fn mesh(mut self, mesh: impl Into<Arc<Mesh>>) -> Self {
        self.supplied.mesh = Some(mesh.into());
        self
    }

    /// Adds one value for each element of the mesh, which `{ field = "name" }` then reads.
    #[must_use]
    pub fn field(mut self, name: impl Into<String>, values: Vec<f64>) -> Self {
        self.supplied.fields.push((name.into(), values.into()));
        self
    }

    /// Reads the case, with some values changed.
    ///
    /// # Errors
    /// As for [`Case::load`].
    pub fn load(&self, overrides: &[Override]) -> Result<Case, Error> {
        Case::from_text(self, overrides)
    }

    /// Its keys and values as JSON, with some changed and none checked.
    ///
    /// # Errors
    /// [`Error::Input`], if the text is not TOML or JSON, or an override cannot be applied.
    #[doc(hidden)]
    pub fn json(&self, overrides: &[Override]) -> Result<String, Error> {
        let mut root = Node::parse(&self.text, &self.file)?;
        spelling::regularise(&mut root, &keys::case().about);
        for change in overrides {
            apply(change, &mut root, &self.file)?;
        }
        Ok(to_json(&root).to_string())
    }
}

impl Supplied {
    /// The mesh to solve on, given the one that the case describes.
    pub fn complete(&self, described: Option<Arc<Mesh>>) -> Result<Option<Arc<Mesh>>, Fault> {
        if described.is_some() && self.mesh.is_some() {
            let cause = "it describes a mesh, and another is given in memory";
            return Err(Fault::new(cause, "keep one of the two"));
        }
        let Some(mut mesh) = described.or_else(|| self.mesh.clone()) else {
            return Ok(None);
        };
        for (name, values) in &self.fields {
            Arc::make_mut(&mut mesh).add_field(name, values.to_vec())?;
        }
        Ok(Some(mesh))
    }
}

impl Case {
    /// Changes a boundary or source of a simulation of this case from now on, with the keys and
    /// units of a case: `boundary.inlet.head=3 cm`. See [`Simulation::set_boundary`].
    ///
    /// # Errors
    /// [`Error::Input`] or [`Error::Solve`]. Nothing has changed then.
    pub fn change(&self, simulation: &mut Simulation, change: &Override) -> Result<(), Error> {
        let mut root = Node {
            item: Item::Table(Vec::new()),
            origin: Origin::Override,
        };
        apply(change, &mut root, &self.file)?;
        let mut reader = Reader::new(&self.file, &self.root);
        reader.units = self.units;
        let (mut boundaries, mut sources) = (None, None);
        for (kind, node) in root.entries() {
            reader.within(kind, |reader| match kind.as_str() {
                "boundary" => boundaries = keys::boundary().read(node, reader),
                "source" => sources = keys::source().read(node, reader),
                _ => {
                    let remedy = "change a boundary or a source";
                    reader.report(node, Fault::new("it is fixed during a run", remedy));
                }
            });
        }
        if !reader.diagnostics.is_empty() {
            return Err(in_order(reader.diagnostics));
        }
        let (mut boundaries, mut sources) = (
            boundaries.into_iter().flatten(),
            sources.into_iter().flatten(),
        );
        boundaries
            .try_for_each(|boundary| simulation.set_boundary(boundary))
            .and_then(|()| sources.try_for_each(|source| simulation.set_source(source)))
            .map_err(|error| match error {
                fissura_engine::Error::Input(problems) => in_order(self.place_problems(problems)),
                failure => Error::Solve(failure),
            })
    }
}

fn apply(change: &Override, root: &mut Node, file: &Path) -> Result<(), Error> {
    let refuse = |fault| diagnose(file, Origin::Override, &change.key, fault).into();
    change.apply(root).map_err(refuse)
}

fn to_json(node: &Node) -> Value {
    match &node.item {
        Item::Number(number) => (*number).into(),
        Item::Text(text) => text.as_str().into(),
        Item::Flag(flag) => (*flag).into(),
        Item::List(items) => items.iter().map(to_json).collect(),
        Item::Table(entries) => entries
            .iter()
            .map(|(key, child)| (key.as_str(), to_json(child)))
            .collect(),
        Item::Other(_) => Value::Null,
    }
}
