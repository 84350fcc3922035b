//! The joint in till that Noorishad and Mehran (1982) take from Grisak and Pickens (1980), in
//! metres and days. Three families of cases vary it.

use fissura_analytic::Tang;
use fissura_engine::{Advection, Boundary, Fracture, Model, Rock, Simulation, Solute, Time};

use crate::plot::Curve;
use crate::support::{Cells, Grid, Outcome, evenly, graded, scheme};

/// 1 cm²/s in m²/d.
pub const CM2_PER_S: f64 = 8.64;
/// The length that the paper shows.
pub const OBSERVED: f64 = 0.76;
pub const PROFILE_AXES: [&str; 2] = ["distance along the fracture (m)", "relative concentration"];
const DISPERSIVITY: f64 = 0.76;

/// A half model: the fracture lies along y = 0, with impermeable rock above it.
#[derive(Clone, Copy)]
pub struct Joint {
    pub velocity: f64,
    pub half_aperture: f64,
    pub porosity: f64,
    /// Pore diffusion in the rock, at right angles to the fracture.
    pub diffusion: f64,
    /// Pore diffusion in the rock, parallel to the fracture.
    pub diffusion_along: f64,
    /// In the fracture and in the rock.
    pub retardation: [f64; 2],
    pub decay: f64,
    /// The group that is held at the source's concentration: the fracture's `mouth`, or `left`.
    pub inlet: &'static str,
    pub end: f64,
    /// The model's length and depth. Without them it is large enough to stand for unlimited rock.
    pub size: Option<[f64; 2]>,
}

impl Joint {
    pub const PAPER: Self = Self {
        velocity: 0.75,
        half_aperture: 60e-6,
        porosity: 0.35,
        diffusion: 1e-6 * CM2_PER_S,
        diffusion_along: 0.0,
        retardation: [1.0, 1.0],
        decay: 0.0,
        inlet: "mouth",
        end: 4.0,
        size: None,
    };

    /// The model on a mesh that is graded toward the inlet and the wall.
    pub fn model(&self) -> Outcome<Model> {
        let conductivity = 900.0;
        let penetration = (self.diffusion * self.end / self.retardation[1]).sqrt();
        let [length, depth] = self.size.unwrap_or([10.0, 6.0 * penetration]);
        let xs = graded(0.001, 1.08, length);
        let ys = graded(penetration / 60.0, 1.15, depth);
        let mesh = Grid::new(&xs, &ys, Cells::Quads)
            .point("mouth", [0, 0])
            .mesh()?;
        let rock = Rock::new("domain")
            .conductivity(0.0)
            .porosity(self.porosity)
            .diffusion([self.diffusion_along, self.diffusion])
            .retardation(self.retardation[1]);
        let fracture = Fracture::new("bottom")
            .aperture(self.half_aperture)
            .conductivity(conductivity)
            .dispersivity(DISPERSIVITY)
            .retardation(self.retardation[0]);
        let head = self.velocity * length / conductivity;
        Ok(Model::new(mesh)
            .rock(rock)
            .fracture(fracture)
            .solute(Solute::new("tracer").decay(self.decay))
            .boundary(Boundary::new(self.inlet).head(head).concentration(1.0))
            .boundary(Boundary::new("right").head(0.0))
            .time(Time::until(self.end))
            .numerics(scheme(Advection::Galerkin)))
    }

    /// The solution of Tang et al. (1981), which has no diffusion parallel to the fracture.
    pub fn exact(&self, x: f64, depth: f64, time: f64) -> Outcome<f64> {
        let tang = Tang::new(self.velocity, 2.0 * self.half_aperture)
            .dispersion(DISPERSIVITY * self.velocity)
            .retardation(self.retardation[0])
            .matrix_porosity(self.porosity)
            .matrix_diffusion(self.diffusion)
            .matrix_retardation(self.retardation[1])
            .decay(self.decay);
        Ok(tang.concentration(x, depth, time)?)
    }

    /// The concentration along the observed length of the fracture, at the end.
    pub fn profile(&self, label: &str, simulation: &Simulation) -> Outcome<Curve> {
        Curve::profile(label, simulation, &evenly(0.0, OBSERVED, 38), 0.0, |x| {
            self.exact(x, 0.0, self.end)
        })
    }
}
