//! Unsaturated soil and rock, and soil with a second system of pores.

use super::{PerSolute, Tensor, Value};

/// The curves of van Genuchten (1980) and Mualem (1976). The material's porosity is its saturated
/// water content.
#[doc(alias = "van Genuchten")]
#[derive(Clone, Debug, Default)]
pub struct Retention {
    pub(crate) alpha: Option<Value>,
    pub(crate) n: Option<Value>,
    pub(crate) residual: Option<Value>,
    pub(crate) l: Option<Value>,
}

impl Retention {
    setters! {
        /// Roughly one over the air-entry head (1 / length).
        alpha: Option<Value>,
        /// The pore-size exponent, above 1.
        n: Option<Value>,
        /// The residual water content. Default 0.
        residual: Option<Value>,
        /// Mualem's pore-connectivity exponent. Default 0.5.
        l: Option<Value>,
    }
}

/// Dual permeability (Gerke and van Genuchten 1996): a second flowing system within a
/// [`Rock`](super::Rock), whose own keys then describe the matrix.
///
/// Properties are per volume of their own system. Those for solutes and heat default to the rock's.
#[doc(alias = "dual permeability")]
#[derive(Clone, Debug, Default)]
pub struct Macropores {
    pub(crate) fraction: Option<Value>,
    pub(crate) conductivity: Option<Tensor>,
    pub(crate) porosity: Option<Value>,
    pub(crate) retention: Option<Retention>,
    pub(crate) storage: Option<Value>,
    pub(crate) size: Option<Value>,
    pub(crate) beta: Option<Value>,
    pub(crate) gamma: Option<Value>,
    pub(crate) interface_conductivity: Option<Value>,
    pub(crate) interface_diffusion: PerSolute<Value>,
    pub(crate) diffusion: PerSolute<Tensor>,
    pub(crate) dispersivity: Option<[Value; 2]>,
    pub(crate) retardation: PerSolute<Value>,
    pub(crate) darcy_flux: Option<[Value; 2]>,
}

impl Macropores {
    setters! {
        /// Their share of the bulk volume.
        fraction: Option<Value>,
        /// Their saturated hydraulic conductivity.
        conductivity: Option<Tensor>,
        /// Their saturated water content.
        porosity: Option<Value>,
        /// Their retention curve.
        retention: Option<Retention>,
        /// Their specific storage. Default 0.
        storage: Option<Value>,
        /// The half-width or radius of the matrix blocks.
        size: Option<Value>,
        /// The blocks' geometry coefficient. Default 3, that of slabs.
        beta: Option<Value>,
        /// The scaling coefficient of water transfer. Default 0.4.
        gamma: Option<Value>,
        /// The saturated conductivity of the blocks' surface. It follows the matrix's relative
        /// conductivity. The default is the matrix's conductivity.
        interface_conductivity: Option<Value>,
        /// The diffusion coefficient of the blocks' surface. The default is the matrix's.
        interface_diffusion: PerSolute<Value>,
        /// Their pore-water diffusion coefficient.
        diffusion: PerSolute<Tensor>,
        /// Their retardation factor.
        retardation: PerSolute<Value>,
    }
    pair_setters! {
        /// Their dispersivities along and across the flow.
        dispersivity(longitudinal, transverse),
        /// Their own Darcy flux under prescribed flow. Default 0.
        darcy_flux(x, y),
    }
}

/// One of the two systems of pores in a rock with [`Macropores`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PoreSystem {
    /// The matrix.
    Matrix,
    /// The macropores.
    Macropores,
}
