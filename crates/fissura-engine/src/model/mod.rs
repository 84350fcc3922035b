//! What the caller describes: a mesh, its materials, conditions and settings.
//!
//! Nothing here is checked until a [`Simulation`](crate::Simulation) is made from it.

/// The constructor of a table that is known by its name.
macro_rules! named {
    () => {
        /// One with this name and nothing else given.
        pub fn new(name: impl Into<String>) -> Self {
            let name = name.into();
            Self {
                name,
                ..Self::default()
            }
        }
    };
}

/// A chaining setter for each field, so that a key is declared in one line.
macro_rules! setters {
    () => {};
    ($(#[$doc:meta])* $field:ident: Option<$type:ty>, $($rest:tt)*) => {
        $(#[$doc])*
        #[must_use]
        pub fn $field(mut self, $field: impl Into<$type>) -> Self {
            self.$field = Some($field.into());
            self
        }
        setters!($($rest)*);
    };
    ($(#[$doc:meta])* $field:ident: $type:ty, $($rest:tt)*) => {
        $(#[$doc])*
        #[must_use]
        pub fn $field(mut self, $field: impl Into<$type>) -> Self {
            self.$field = $field.into();
            self
        }
        setters!($($rest)*);
    };
}

/// As `setters`, for fields that hold two values.
macro_rules! pair_setters {
    ($($(#[$doc:meta])* $field:ident($first:ident, $second:ident),)*) => {$(
        $(#[$doc])*
        #[must_use]
        pub fn $field(mut self, $first: impl Into<Value>, $second: impl Into<Value>) -> Self {
            self.$field = Some([$first.into(), $second.into()]);
            self
        }
    )*};
}

mod condition;
mod material;
mod selection;
mod settings;
mod value;

use std::sync::Arc;

use fissura_mesh::Mesh;

pub use condition::{Boundary, Source};
pub use material::{Fracture, Rock, Solute};
pub use selection::Selection;
pub use settings::{Advection, Integrator, Numerics, Regime, Time};
pub(crate) use value::{Form, Moment};
pub use value::{PerSolute, Tensor, Value};

/// A problem to solve, in any consistent units.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) mesh: Arc<Mesh>,
    pub(crate) rocks: Vec<Rock>,
    pub(crate) fractures: Vec<Fracture>,
    pub(crate) solutes: Vec<Solute>,
    pub(crate) boundaries: Vec<Boundary>,
    pub(crate) sources: Vec<Source>,
    pub(crate) regime: Regime,
    pub(crate) time: Option<Time>,
    pub(crate) numerics: Numerics,
    pub(crate) metres: f64,
    pub(crate) seconds: f64,
}

macro_rules! adders {
    ($($(#[$doc:meta])* $method:ident: $type:ty => $list:ident,)*) => {$(
        $(#[$doc])*
        #[must_use]
        pub fn $method(mut self, $method: $type) -> Self {
            self.$list.push($method);
            self
        }
    )*};
}

impl Model {
    /// An empty model on this mesh, in metres and seconds.
    pub fn new(mesh: impl Into<Arc<Mesh>>) -> Self {
        Self {
            mesh: mesh.into(),
            rocks: Vec::new(),
            fractures: Vec::new(),
            solutes: Vec::new(),
            boundaries: Vec::new(),
            sources: Vec::new(),
            regime: Regime::default(),
            time: None,
            numerics: Numerics::default(),
            metres: 1.0,
            seconds: 1.0,
        }
    }

    adders! {
        /// Adds a rock. Each cell needs exactly one.
        rock: Rock => rocks,
        /// Makes line elements fractures.
        fracture: Fracture => fractures,
        /// Adds a solute. A model with none solves the flow alone.
        solute: Solute => solutes,
        /// Adds a boundary. Edges that no boundary names are closed.
        boundary: Boundary => boundaries,
        /// Adds a well or a release.
        source: Source => sources,
    }

    setters! {
        /// Where the flow field comes from.
        regime: Regime,
        /// The span of the run. Without one the steady state is solved.
        time: Option<Time>,
        /// Numerical choices.
        numerics: Numerics,
    }

    /// The units of length and time, in metres and seconds. The cubic law needs them.
    #[must_use]
    pub fn units(mut self, metres: f64, seconds: f64) -> Self {
        (self.metres, self.seconds) = (metres, seconds);
        self
    }

    /// The mesh as it was given.
    pub fn mesh(&self) -> &Mesh {
        &self.mesh
    }
}
