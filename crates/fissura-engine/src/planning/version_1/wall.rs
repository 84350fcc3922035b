//! What one wall of one fracture element needs.

use crate::support::NodeId;

const MOST_CUTS: f64 = 20.0;

/// The rock cell on one side of one fracture element, or the lack of any.
#[derive(Default)]
pub(super) struct Wall {
    pub ends: [NodeId; 2],
    pub material: usize,
    pub height: f64,
    /// The thickness that its first layer should have.
    pub needed: f64,
    /// The thickness above which results are plainly off.
    pub tolerable: f64,
    /// D / v in the fracture.
    pub dispersion_length: f64,
    /// The water that the fracture carries.
    pub discharge: f64,
    /// Whether a front starts here that neither dispersion nor the rock smooths enough for the mesh.
    pub is_abrupt: bool,
    /// Whether solute moves in time here, with no meshed rock to take it up.
    pub is_bare: bool,
}

impl Wall {
    pub fn cuts(&self) -> u8 {
        (self.height / self.needed)
            .log2()
            .ceil()
            .clamp(0.0, MOST_CUTS) as u8
    }
}
