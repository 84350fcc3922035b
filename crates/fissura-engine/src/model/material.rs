//! What rock and fractures are made of.

use super::{PerSolute, Selection, Tensor, Value};

/// Porous rock or soil, on triangles and quads.
#[derive(Clone, Debug, Default)]
pub struct Rock {
    pub(crate) name: String,
    pub(crate) selection: Option<Selection>,
    pub(crate) conductivity: Option<Tensor>,
    pub(crate) porosity: Option<Value>,
    pub(crate) diffusion: PerSolute<Tensor>,
    pub(crate) dispersivity: Option<[Value; 2]>,
    pub(crate) retardation: PerSolute<Value>,
    pub(crate) kd: PerSolute<Value>,
    pub(crate) bulk_density: Option<Value>,
    pub(crate) darcy_flux: Option<[Value; 2]>,
}

impl Rock {
    named!();
    setters! {
        /// Where it lies. The default is the group of its own name.
        selection: Option<Selection>,
        /// Hydraulic conductivity (length / time). 0 is impermeable.
        conductivity: Option<Tensor>,
        /// Water volume per bulk volume.
        porosity: Option<Value>,
        /// Pore-water diffusion coefficient: the flux is −porosity × diffusion × ∇c. Default 0.
        diffusion: PerSolute<Tensor>,
        /// Retardation factor. Default 1.
        retardation: PerSolute<Value>,
        /// Distribution coefficient (volume / mass): R = 1 + bulk density × kd / porosity.
        kd: PerSolute<Value>,
        /// Dry mass per bulk volume.
        bulk_density: Option<Value>,
    }
    pair_setters! {
        /// Dispersivities along and across the flow (length). Default 0.
        dispersivity(longitudinal, transverse),
        /// The Darcy flux under [`Regime::Prescribed`](super::Regime::Prescribed). Default 0.
        darcy_flux(x, y),
    }
}

/// Fractures, on line elements.
#[derive(Clone, Debug, Default)]
pub struct Fracture {
    pub(crate) name: String,
    pub(crate) selection: Option<Selection>,
    pub(crate) aperture: Option<Value>,
    pub(crate) conductivity: Option<Value>,
    pub(crate) porosity: Option<Value>,
    pub(crate) diffusion: PerSolute<Value>,
    pub(crate) dispersivity: Option<Value>,
    pub(crate) retardation: PerSolute<Value>,
    pub(crate) ka: PerSolute<Value>,
    pub(crate) darcy_flux: Option<[Value; 2]>,
}

impl Fracture {
    named!();
    setters! {
        /// Where it lies. The default is the group of its own name.
        selection: Option<Selection>,
        /// The width that is in the model: a half model takes half the true aperture.
        aperture: Option<Value>,
        /// Hydraulic conductivity along it (length / time). The default is the cubic law.
        conductivity: Option<Value>,
        /// Water volume per fracture volume. Default 1.
        porosity: Option<Value>,
        /// Pore-water diffusion coefficient along it. Default 0.
        diffusion: PerSolute<Value>,
        /// Longitudinal dispersivity (length). Default 0.
        dispersivity: Option<Value>,
        /// Retardation factor. Default 1.
        retardation: PerSolute<Value>,
        /// Sorption per wall area (length): R = 1 + walls × ka / (porosity × aperture). A fracture
        /// on the rock's edge has one wall in the model, and any other has two.
        ka: PerSolute<Value>,
    }
    pair_setters! {
        /// The Darcy flux under [`Regime::Prescribed`](super::Regime::Prescribed), projected on
        /// each element. Default 0.
        darcy_flux(x, y),
    }
}

/// A dissolved substance.
#[derive(Clone, Debug, Default)]
pub struct Solute {
    pub(crate) name: String,
    pub(crate) initial: Option<Value>,
    pub(crate) half_life: Option<f64>,
    pub(crate) decay: Option<f64>,
}

impl Solute {
    named!();
    setters! {
        /// The concentration at time 0. Default 0.
        initial: Option<Value>,
        /// Half-life, of the dissolved and the sorbed amount alike.
        half_life: Option<f64>,
        /// First-order decay rate (1 / time), in place of a half-life.
        decay: Option<f64>,
    }

    pub(crate) fn decay_rate(&self) -> f64 {
        let from_half_life = self.half_life.map(|time| std::f64::consts::LN_2 / time);
        self.decay.or(from_half_life).unwrap_or(0.0)
    }
}
